"""Forecasts from today, against whole outbreaks of which those with the same data are kept."""

from collections import deque

import numpy as np
import pandas as pd
import pytest
from twins.line_lists import World, date, labels, line_list

import epitui
from epitui.fitting import named, today
from epitui.running.runner import Runner
from epitui.studies import catalog
from epitui.studies.compute import compute
from epitui.studies.study import Study

RUNS, TODAY = 4000, 3
#: The days of onset of four people.
LISTED = np.array([0, 1, np.inf, np.inf])


def random_world(seed):
    rng = np.random.default_rng(seed)
    disease = {
        "latent": (1.0, rng.choice([0.4, 1.0]).item()),
        "ill": (1.5, rng.choice([0.5, 1.5]).item()),
        "silent": rng.choice([0, 0.3]).item(),
        "reported": rng.choice([1, 0.6]).item(),
        "immune": rng.choice([0, 0.25]).item(),
        "caution": rng.choice([1, 0.5]).item(),
    }
    numbers = np.triu(rng.integers(1, 18, (4, 4)), 1)
    if seed % 3 == 0:
        return World.roster(rng.permutation([0, 0, 1, 1]), 0.8, 0.7, **disease)
    if seed % 3 == 1:
        return World.pairs(numbers + numbers.T, 0.05, **disease)
    return World.daily_meetings(numbers + numbers.T, 1.6, **disease)


def assert_agrees(summary, name, kept):
    error = kept.std() * np.sqrt(1 / len(kept) + 2 / RUNS)  # runs share presents
    assert summary[name] == pytest.approx(kept.mean(), abs=4 * error), name


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 5))])
def test_named_cases_give_the_future_of_all_outbreaks_with_that_list(seed):
    world, rng = random_world(seed), np.random.default_rng(seed)
    infected, onsets, is_reported = world.outbreaks(rng.uniform(-7, 1, 1_000_000), rng)
    days = np.where(is_reported & (onsets < TODAY), np.floor(onsets), np.inf)
    has_the_list = (days == LISTED).all(axis=1)
    assert has_the_list.sum() > 400
    infected, onsets = infected[has_the_list], onsets[has_the_list]
    is_to_come = (onsets > TODAY) & (onsets < np.inf)

    data = {"file": line_list(LISTED), "today": date(TODAY - 1), "reported": world.reported}
    settings = world.settings() | {"data": data, "runs": RUNS}
    found = epitui.run("network.outbreak", **settings).summary
    assert_agrees(found, "more_cases", is_to_come.sum(axis=1))
    assert_agrees(found, "chance_over", ~is_to_come.any(axis=1))
    assert_agrees(found, "hidden_cases", (infected < TODAY).sum(axis=1) - 2)
    found = epitui.run("network.risk", **settings, until=1, report="p2").summary
    assert_agrees(found, "risk_of_p2", (is_to_come & (onsets < TODAY + 1))[:, 2])


@pytest.mark.parametrize("seed", [3, pytest.param(4, marks=pytest.mark.slow)])
def test_counts_give_the_future_of_all_outbreaks_with_those_counts(seed):
    world, rng = random_world(seed), np.random.default_rng(seed)
    world.immune, counts = 0, [1, 0, 1]  # in a new outbreak, a share is not a chance
    _, onsets, is_reported = world.outbreaks(np.full(100_000, -0.5), rng)
    seen = [(is_reported & (np.floor(onsets) == day)).sum(axis=1) for day in range(TODAY)]
    onsets = onsets[(np.transpose(seen) == counts).all(axis=1)]
    more = ((onsets > TODAY) & (onsets < np.inf)).sum(axis=1)

    table = pd.DataFrame({"date": map(date, range(TODAY)), "cases": counts})
    data = {"file": table, "reported": world.reported, "noise": "binomial", "lead": 0.5}
    settings = world.settings()
    found = epitui.run("network.outbreak", **settings, data=data, initial_state="E", runs=RUNS)
    assert_agrees(found.summary, "more_cases", more)
    assert_agrees(found.summary, "chance_over", more == 0)


WORLD = World.roster([0, 0, 1, 1], 0.8, 0.7)


def forecast(days=LISTED, experiment="network.outbreak", world=WORLD, **changes):
    settings = world.settings() | {"runs": 400} | changes
    settings["data"] = {"file": line_list(days), "today": date(2)} | changes.get("data", {})
    return epitui.run(experiment, **settings)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"days": [0, 1, np.inf, np.inf, 1]}, "the network lacks 1 listed case: 'p4'"),
        ({"immune_nodes": ["p1"]}, "'p1' is listed as a case, but is immune"),
        ({"data": {"lead": 2}}, "data.lead does not apply to named cases"),
        ({"initial_count": 2}, "initial_count does not apply to named cases"),
        ({"data": {"today": "2026-02-01"}}, "before the end of the first count"),
        ({"data": {"today": 5}}, "data.today must be a date"),
        (
            {"model": "S -> E by I at 1; E -> I after fixed(5); I -> R after fixed(1)"},
            "the model cannot produce this list",
        ),
        ({"world": random_world(2), "repeat": False}, "the data reach outside the contacts"),
    ],
)
def test_a_list_that_cannot_be_used_gets_one_line(changes, cause):
    with pytest.raises(epitui.InputError, match=cause) as caught:
        forecast(**changes)
    assert "\n" not in str(caught.value)


def test_a_case_whom_no_contact_reaches_is_imported_and_named():
    apart = World.pairs(np.kron(np.eye(2), 1 - np.eye(2)), 1.0)
    result = forecast([0, np.inf, 2, np.inf], world=apart)
    assert any("imported" in note and "'p2'" in note for note in result.answer_notes)


def test_later_rows_change_no_number_and_are_drawn_hollow():
    with_later = forecast([0, 1, 5, np.inf])
    assert with_later.summary["more_cases"] == forecast().summary["more_cases"]
    (later,) = (own for own in with_later.charts[0].series if own.label == "later")
    assert later.y.sum() == 1


def test_doses_do_nothing_for_those_already_infected():
    found = forecast(experiment="network.control", doses=2, runs=2000).summary
    assert found["random_cases_averted"] == pytest.approx(found["infections_to_come"])
    whole = forecast(runs=2000).summary
    to_come = whole["more_cases"] - whole["hidden_cases"]
    assert found["infections_to_come"] == pytest.approx(to_come, abs=0.08)


def test_a_model_with_reinfection_takes_the_list_as_counts_and_says_so():
    result = forecast(model="sirs", values={"transmission": 2}, until=5)
    assert "hidden_cases" not in result.summary
    assert any("serves as counts" in note for note in result.answer_notes)


def test_counts_that_no_run_can_follow_name_their_day():
    table = pd.DataFrame({"date": map(date, range(3)), "cases": [0, 0, 2]})
    with pytest.raises(epitui.InputError, match=f"the count of 2 at {date(2)}"):
        forecast(
            data={"file": table, "kind": "new"},
            model="S -> I by I at 1; I -> R after fixed(1)",
            initial_count=4,
        )


@pytest.mark.slow
def test_an_outbreak_that_is_long_over_has_the_r_of_its_final_size():
    """Like Abakaliki's smallpox: 30 cases among 120, which the final-size relation puts at 1.15."""
    days = np.full(120, np.inf)
    days[:30] = np.linspace(0, 76, 30).round()
    model = "S -> E by I at transmission / 119; E -> I after gamma(11, 2); I -> R after gamma(8, 3)"
    roster = {"data": pd.DataFrame({"id": labels(120), "town": "a"}), "places": "town"}
    data = {"file": line_list(days), "today": date(150)}
    found = epitui.run("network.fit", network=roster, model=model, data=data).summary
    assert found["fitted_reproduction_number"] == pytest.approx(1.15, abs=0.15)
    assert found["chance_over"] > 0.99


def test_a_saved_forecast_replays_with_the_same_numbers_on_any_number_of_workers():
    WORLD.network["data"].to_csv("roster.csv", index=False)
    first = forecast(network={"file": "roster.csv", "places": "household,everyone"}, workers=1)
    epitui.save(first, "ours.toml")
    assert epitui.run("ours.toml", workers=2).summary == first.summary


MIXED = {"kind": "mixed", "nodes": 60}
COUNTS = {"file": pd.DataFrame({"date": map(date, range(4)), "cases": [2, 5, 9, 8]})}
SIS = "S -> I by I at 2; I -> S at 1"


def test_doses_for_all_avert_all_infections_to_come_and_no_others():
    """Those in a second susceptible compartment are dosed too."""
    model = "S -> I by I at 2; I -> R at 1; S -> P at 0.3; P -> I by I at 1.5"
    settings = {"network": MIXED, "model": model, "data": COUNTS, "initial_count": 4}
    found = epitui.run("network.control", **settings, doses=60, shares=[0], runs=400).summary
    assert found["infections_to_come"] > 1
    assert found["random_cases_averted"] == found["infections_to_come"]


def test_infections_to_come_include_those_of_former_cases():
    settings = {"network": MIXED, "model": SIS, "data": COUNTS, "until": 10, "runs": 40}
    more = epitui.run("network.outbreak", **settings).summary["more_cases"]
    assert more > MIXED["nodes"]
    found = epitui.run("network.control", **settings, shares=[0]).summary
    assert found["infections_to_come"] == pytest.approx(more)


def test_the_points_of_a_sweep_share_a_cut_off_that_counts_from_today():
    model = (
        f"S -> I by I at 2 * (0.1 if m else 1); I -> S at 1; m: from {date(4)} after wait; wait = 0"
    )
    settings = {"network": MIXED, "model": model, "data": COUNTS, "runs": 8}
    found = epitui.run("network.outbreak", **settings, compare={"values.wait": [0, 5]}).summary
    assert [own for name, own in found.items() if name.endswith("until")] == [25, 25]


def test_a_matched_rate_does_not_depend_on_the_day_on_which_the_data_begin():
    world = random_world(2)
    settings = world.settings() | {"model": "seir", "values": {}, "runs": 8, "period": 7}
    settings["match"] = {"reproduction_number": 0.3}
    without = epitui.run("network.outbreak", **settings).summary["transmission"]
    data = {"file": line_list(np.array([2, np.inf, np.inf, np.inf]))}
    assert epitui.run("network.outbreak", **settings, data=data).summary["transmission"] == without


@pytest.mark.slow
def test_errors_from_today_cover_the_scatter_between_seeds(monkeypatch):
    """With few presents for many runs, the scatter is that of the presents."""
    monkeypatch.setattr("epitui.fitting.today._MOST_PRESENTS", 40)
    monkeypatch.setattr("epitui.fitting.named._WORK", 2e6)
    settings = {"experiment": "network.risk", "until": 1, "report": "p2", "runs": 2000}
    found = [forecast(**settings, seed=seed).summary for seed in range(12)]
    risks, errors = np.transpose([(own["risk_of_p2"], own["risk_of_p2_error"]) for own in found])
    assert 0.7 < errors.mean() / risks.std(ddof=1) < 3


def test_a_few_rows_have_the_means_and_spreads_of_all_draws():
    draws = np.random.default_rng(1)
    table = {"a": draws.normal(size=1000), "b": draws.gamma(2, size=1000)}
    rows = pd.DataFrame(today._some_rows(table, np.full(1000, 0.001), 16, seed=1))
    for name, column in table.items():
        assert rows[name].mean() == pytest.approx(column.mean(), abs=0.1 * column.std())
        assert rows[name].std(ddof=0) == pytest.approx(column.std(), rel=0.15)


def test_a_forecast_names_its_measures_and_those_that_began_before_today():
    for tab in ("network.outbreak", "network.risk"):
        result = forecast(experiment=tab, distancing=0.5, runs=8)
        assert "with caution and distancing" in result.answers[0]
        assert "distancing began 3 days before today." in result.answer_notes


def test_a_date_as_a_value_is_refused_and_not_subtracted():
    model = "S -> I by I at 0 if m else 2; I -> R at 1; m: from day; day = 2026-12-21"
    with pytest.raises(epitui.InputError, match="from 2026-12-21 after delay"):
        forecast(model=model)


def test_a_list_that_every_replay_repeats_agrees_fully(monkeypatch):
    """One case infects its household at once, and they fall ill three and a half days later."""
    model = "S -> E by I at rate; E -> I after gamma(3.5, 0.05); I -> R after gamma(1, 0.1)"
    monkeypatch.setattr(named, "_MOST_ROUNDS", 2)  # such a list says nothing of the rate
    data = {"file": line_list(np.array([0, 3, 3, 3]))}
    settings = {"network": WORLD.network, "model": model, "fit": {"rate": "200:400"}}
    assert epitui.run("network.fit", **settings, data=data).summary["agreement"] == 1


@pytest.mark.parametrize(
    ("change", "is_sampled_anew"),
    [
        ({"values.delay": 2}, False),
        ({"values.doses": 3}, False),
        ({"measures.campaign": False}, False),
        ({"values.rate": 2}, True),
        ({"values.began": 2}, True),
        ({"measures.caution": False}, True),
        ({"data.today": date(3)}, True),
        ({"immune": 0.2}, True),
        ({"seed": 2}, True),
    ],
)
def test_the_present_is_kept_while_only_the_future_changes(monkeypatch, change, is_sampled_anew):
    model = f"""S -> E by I at rate * (0.5 if caution else 1); E -> I at 1; I -> R at 1; rate = 1
        S -> V at doses if campaign else 0; doses = 1; campaign: from today after delay; delay = 1
        caution: from {date(0)} after began; began = 1"""
    WORLD.network["data"].to_csv("roster.csv", index=False)
    line_list(LISTED).to_csv("onsets.csv", index=False)
    settings = {"network.file": "roster.csv", "network.places": "household,everyone", "runs": 200}
    settings |= {"model": model, "data.file": "onsets.csv", "data.today": date(2)}
    study, carried = Study.of(catalog.get("network.outbreak"), settings), {}
    monkeypatch.setattr(named, "_MOST_SWEEPS", 500)

    def summary(study, carried):
        with Runner() as runner:
            runner.carried = carried
            return deque(compute(study, runner), 1)[0].summary

    first, keys = summary(study, carried), list(carried)
    assert summary(study.changed(change), carried) == summary(study.changed(change), {}) != first
    assert (list(carried) != keys) == is_sampled_anew
