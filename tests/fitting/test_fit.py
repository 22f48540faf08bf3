"""Fits, against exact posteriors and as a user meets them."""

import math
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy
from calibration_of_fits import SETTINGS, coverage, ranks

import epitui
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.simulator import Simulator
from epitui.dynamics.general.snapshots import Snapshots
from epitui.fitting.setup import set_up
from epitui.fitting.simulation import simulate
from epitui.running.runner import Runner
from epitui.scenario.scenario import Scenario
from epitui.scenario.shortcuts import Shortcuts
from epitui.studies import catalog
from epitui.studies.study import Study

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

#: Forty first cases recover by themselves, so the daily recoveries are multinomial.
RECOVERIES = {
    "network": nx.path_graph(40),
    "model": "S -> I by I at 0; I -> R at rate",
    "initial_count": 40,
    "fit": {"rate": "0.02:2"},
    "runs": 10_000,
}
DAILY = [11, 9, 4, 6, 2]


def fit(counts=DAILY, data=(), **given):
    table = pd.DataFrame({"day": range(1, len(counts) + 1), "n": counts})
    data = {"file": table, "compartment": "R", "noise": "binomial", "kind": "new"} | dict(data)
    return epitui.run("network.fit", data=data, **RECOVERIES | given)


def assert_has_the_posterior(summary, name, grid, density):
    exact = np.interp([0.05, 0.5, 0.95], np.cumsum(density) / density.sum(), grid)
    found = [summary[f"{level}_{name}"] for level in ("low", "fitted", "high")]
    assert found == pytest.approx(exact, abs=0.12 * (exact[2] - exact[0]))


@pytest.mark.parametrize(("reported", "lead", "prior"), [(1, 0, ""), (0.9, 0.5, ":log")])
def test_the_posterior_of_multinomial_counts_is_the_exact_one(reported, lead, prior):
    rates = np.linspace(0.02, 2, 4000)
    chances = -reported * np.diff(np.exp(-np.outer(rates, lead + np.arange(6))))
    unseen = (1 - chances.sum(axis=1)) ** (40 - sum(DAILY))
    density = (chances**DAILY).prod(axis=1) * unseen / (rates if prior else 1)
    result = fit(data={"reported": reported, "lead": lead}, fit={"rate": f"0.02:2{prior}"})
    assert_has_the_posterior(result.summary, "rate", rates, density)
    assert result.summary["agreement"] > 0.1


def test_the_posterior_of_a_final_size_is_the_exact_one():
    summary = epitui.run(
        "network.fit",
        network=nx.star_graph(20),
        model="S -> I by I at b; I -> R after fixed(1)",
        initial_nodes=0,
        data={"final": 8},
        fit={"b": "0:3"},
        runs=10_000,
    ).summary
    rates = np.linspace(0, 3, 4000)
    assert_has_the_posterior(summary, "b", rates, scipy.stats.binom.pmf(7, 20, 1 - np.exp(-rates)))


def test_the_forecast_goes_on_from_the_counts():
    table = pd.DataFrame(fit(forecast=30).tables["counts"])
    assert table["count"].count() == 5
    assert len(table) == 35
    # Eight are left, and each recovers on the next day with a chance near 0.27.
    assert table.loc[5, ["low", "median", "high"]].tolist() == pytest.approx([0, 2, 5], abs=1)


@pytest.mark.parametrize("model", ["seir", "S -> E by I at 1; E -> I after fixed(1); I -> R at 1"])
@pytest.mark.parametrize("compartment", range(4))
def test_both_kernels_take_the_same_snapshots(model, compartment):
    given = {"network.name": "karate", "model": model, "initial_count": 2}
    given |= {"values.transmission": 1} if model == "seir" else {}
    p = Study.of(catalog.get("network.outbreak"), given).parameters()
    scenario = Scenario(p, p.first_network())
    assert scenario.shortcuts.shortest_paths(scenario.model)
    taken = []
    for simulator in (scenario.simulator(), Simulator(scenario.model, scenario.setting)):
        own = Snapshots.at(compartment, [0, 1, 2.5, 1000], np.linspace(0, 1, 30), end_the_run=False)
        log = simulator.fill(Log.empty(30, 4), scenario.conditions(np.arange(30)), snapshots=own)
        assert own.counts[:, -1].tolist() == log.by_compartment["end"][:, compartment].tolist()
        taken.append([own.counts.tolist(), own.entries.tolist()])
    assert taken[0] == taken[1]


@pytest.mark.slow
def test_intervals_hold_the_truth_as_often_as_they_say(monkeypatch):
    # With so few and so short runs, the time would go to tasks and to unused proposals.
    monkeypatch.setattr("epitui.fitting.rounds._TASKS", 1)
    monkeypatch.setattr("epitui.fitting.rounds._PROPOSALS_AT_ONCE", 2000)
    trials = 200
    held, false_alarms, _ = coverage(
        ranks(next(iter(SETTINGS)), own, 1500) for own in range(trials)
    )
    # Too wide is as wrong as too narrow.
    assert held == pytest.approx(dict.fromkeys(held, 0.9), abs=3 * math.sqrt(0.09 / trials))
    assert false_alarms <= 0.03


def test_counts_that_no_value_gives_get_a_warning_and_no_forecast():
    result = fit([0, 0, 30, 0, 0, 0, 8])
    assert result.summary["agreement"] <= 0.01
    assert result.warnings[0].startswith("No value gives data like these")
    assert len(result.tables["counts"]["time"]) == 7
    assert "implied_cases" not in result.summary


@pytest.mark.parametrize(
    ("given", "warning"),
    [
        ({"fit": {"rate": "0.02:0.28"}}, "rate presses against its limit of 0.28"),
        (
            {"model": "S -> I by I at b; I -> R at rate", "fit": {"rate": "0.1:1", "b": "1:2"}},
            "hardly narrow b",
        ),
    ],
)
def test_a_value_that_the_data_do_not_settle_gets_a_warning(given, warning):
    assert any(warning in own for own in fit(runs=3000, **given).warnings)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"counts": [30, 20]}, "50 cases, but the network has only 40 nodes"),
        ({"fit": {"rat": "0:1"}}, "does not use fit.rat"),
        ({"fit": {"rate": "2:1"}}, "LOW below HIGH"),
        ({"fit": {"rate": "0:1:log"}}, "above 0"),
        ({"fit": {"rate": "-1:2"}}, "negative"),
        ({"fit": {"rate": "0:1", "reported": "0:2"}}, "between 0 and 1"),
        ({"data": {"compartment": "H"}}, "unknown data.compartment"),
        ({"data": {"compartment": "S"}}, "no new entries"),
        ({"until": 3}, "the counts go on to 5"),
        ({"match": {"r0": 2}}, "takes no match"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(given, cause):
    with pytest.raises(epitui.InputError, match=cause):
        fit(**given)


def test_a_value_named_like_one_of_the_counts_is_fitted_apart_from_it():
    ranges = {"values.lead": "0.02:2", "lead": "0:0.01"}
    summary = fit(model="S -> I by I at 0; I -> R at lead", fit=ranges, runs=2000).summary
    assert summary["fitted_lead"] < 0.01 < 0.2 < summary["fitted_values.lead"]


def test_a_preset_replays_a_fit_without_what_it_does_not_need_of_a_list_of_cases():
    onsets = pd.to_datetime("2025-03-01") + pd.to_timedelta([0, 0, 1, 2, 2, 2, 4], unit="D")
    cases = pd.DataFrame({"name": [f"secret{row}" for row in range(7)], "onset": onsets})
    given = {"network": {"name": "karate"}, "immune": 0.1, "runs": 1000}
    result = epitui.run("network.fit", data=cases, workers=1, **given)
    epitui.save(result, "fit.toml")
    assert "secret" not in Path("fit.toml").read_text()
    assert epitui.run("fit.toml", workers=3).summary == result.summary
    assert (
        epitui.run("network.risk", draws=result.tables["draws"], **given).summary["mean_risk"] > 0
    )


@pytest.mark.parametrize("kind", ["new", "current"])
def test_runs_on_counts_alone_are_those_on_people(kind, monkeypatch):
    model = """S -> E by I at b; E -> I (0.7) or R at 1; I -> R at 0.4; R -> S at 0.3
        I -> R by I at 0.5; S -> E at 0.01"""
    data = {"file": "day,n\n1,1\n2,0\n4,1\n", "kind": kind, "gaps": "covered", "lead": 1.5}
    given = {"network": {"kind": "mixed", "nodes": 12}, "model": model, "initial_count": 2}
    p = Study.of(catalog.get("network.fit"), given | {"data": data}).parameters()
    with Runner() as runner:
        fit = set_up(p, runner).fit
    runs = 20_000

    def counts():
        values = {"b": np.resize([0.5, 3.0], runs)}
        found = simulate(fit.p, fit.network, fit.design, values, np.arange(runs), True).counts
        return found.reshape(runs // 2, -1)

    on_counts = counts()
    monkeypatch.setattr(Shortcuts, "only_counts", lambda *_: False)
    on_people = counts()
    assert not np.array_equal(on_counts, on_people)
    error = on_people.std(axis=0) * np.sqrt(4 / runs)
    assert (np.abs(on_counts.mean(axis=0) - on_people.mean(axis=0)) < 4 * error).all()
