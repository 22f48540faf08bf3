"""What a user gets without setting anything: the right number, or a question."""

import json
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import epitui

DEFAULTS = Path(__file__).parent / "fixtures" / "defaults"
CASES = json.loads((DEFAULTS / "cases.json").read_text(encoding="utf-8"))
REGULAR = nx.random_regular_graph(8, 600, seed=1)
ISOLATION = "S -> I by I at transmission; I -> Q at tests; I -> R at 1; tests = 0"


def outbreak(**given):
    return epitui.run("network.outbreak", **{"network": REGULAR, "runs": 2000} | given)


@pytest.mark.parametrize("case", CASES, ids=[str(next(iter(c["with"].values()))) for c in CASES])
def test_a_case_with_a_known_answer(case, cli, monkeypatch):
    monkeypatch.chdir(DEFAULTS)
    done = cli("run", case["run"], *(f"{key}={own}" for key, own in case["with"].items()), "--json")
    if done.status or "expect" not in case:
        assert re.search(case["refuse"], done.err)
        return
    for name, (low, high) in case["expect"].items():
        assert low <= done.json["summary"][name] <= high


# The rate


def test_an_unset_rate_gives_a_first_case_two_others_and_the_answer_says_so():
    result = outbreak()
    # Each of 8 neighbors is infected with chance b / (b + 1).
    assert result.summary["transmission"] == pytest.approx(1 / 3, rel=0.05)
    assert "R = 2" in " ".join(result.answer_notes)
    assert not result.warnings


def test_where_two_is_out_of_reach_the_rate_gives_three_quarters_of_the_most():
    summary = outbreak(network=nx.cycle_graph(200), runs=8000).summary
    assert summary["reproduction_number"] == pytest.approx(1.5, abs=0.06)


@pytest.mark.parametrize("match", [{}, {"match": {"reproduction_number": 2}}])
def test_a_comparison_keeps_the_first_rate_and_gives_each_settings_r(match):
    summary = outbreak(model=ISOLATION, compare={"values.tests": [0, 4]}, **match).summary
    rate = summary["values.tests=0.transmission"]
    assert summary["values.tests=4.transmission"] == rate
    truth = 8 * rate / (rate + 5)
    assert summary["values.tests=4.reproduction_number"] == pytest.approx(truth, abs=0.07)


def test_a_sweep_keeps_the_first_rate():
    swept = outbreak(model=ISOLATION, sweep={"values.tests": [0, 2, 4]})
    rate = outbreak(model=ISOLATION).summary["transmission"]
    alone = outbreak(model=ISOLATION, values={"transmission": rate, "tests": 4})
    assert swept.charts[0].series[0].y[2] == pytest.approx(alone.summary["final_fraction"])


def test_another_network_is_matched_anew():
    summary = outbreak(
        network={"kind": "er", "nodes": 500}, compare={"network.mean_degree": [6, 12]}
    )
    rates = [summary.summary[f"network.mean_degree={degree}.transmission"] for degree in (6, 12)]
    assert rates == pytest.approx([2 / 4, 2 / 10], rel=0.1)


# Draws


PAIR = {"network": nx.path_graph(2), "model": "S -> I by I at b; I -> R at 1"}


def test_draws_count_by_their_weights():
    summary = outbreak(**PAIR, draws={"b": [0, 1e6], "weight": [1, 9]}, runs=8000).summary
    assert summary["reproduction_number"] == pytest.approx(0.9, abs=0.02)


def test_draws_of_a_value_that_is_also_given_are_refused():
    with pytest.raises(epitui.InputError, match="draws"):
        outbreak(**PAIR, draws={"b": [1, 2]}, values={"b": 3})


def test_every_draw_is_used_with_a_formula_of_a_continuous_attribute():
    """Only one draw in a hundred transmits, so a few of them would give 0 or far too much."""
    people = pd.DataFrame({"id": range(400), "age": np.linspace(20, 80, 400)})
    pairs = pd.DataFrame({"from": range(0, 400, 2), "to": range(1, 400, 2)})
    summary = outbreak(
        network={"data": pairs, "attributes": people},
        model="S -> I by I at b * node.age; I -> R at 1",
        draws={"b": [1e6 if n % 100 == 7 else n * 1e-12 for n in range(1000)]},
        runs=3000,
    ).summary
    assert summary["reproduction_number"] == pytest.approx(0.01, abs=0.007)


# People


def test_where_most_people_cannot_be_reached_the_answer_says_so():
    homes = pd.DataFrame({"id": range(60), "household": [n // 3 for n in range(60)]})
    result = outbreak(network={"data": homes, "places": "household"}, runs=50)
    assert "reach" in " ".join(result.answer_notes)


def test_an_empty_cell_equals_no_text():
    people = pd.DataFrame({"id": range(4), "form": ["a", None, " A", "b"]})
    network = {"data": pd.DataFrame({"from": [0, 2], "to": [1, 3]}), "attributes": people}
    model = 'S -> I at 1 if node.form == "a" else 0'
    assert outbreak(network=network, model=model, initial_count=0).summary["final_fraction"] == 0.5


# Stationary numbers


AGING = {"network": {"kind": "aging", "aging": 6, "nodes": 3000}, "runs": 8}


def test_a_run_of_default_length_goes_on_until_it_has_settled():
    settled = epitui.run("sis.prevalence", **AGING).summary
    long = epitui.run("sis.prevalence", **AGING, steps=6000).summary
    assert settled["prevalence"] == pytest.approx(long["prevalence"], abs=0.015)


def test_a_run_that_is_too_short_gives_no_prevalence_and_says_why():
    result = epitui.run("sis.prevalence", network={"kind": "ws"}, initial=0.001, steps=20)
    assert result.summary["prevalence"] is None
    assert "not settled" in " ".join([*result.answers, *result.notes])


def test_the_error_of_an_exponent_covers_what_another_grid_gives():
    found = [
        epitui.run("sis.phase", network={"kind": "ws"}, rates=rates).summary
        for rates in ("0.1:0.5:17", "0.15:0.22:15")
    ]
    coarse, fine = ((own["exponent"], own["exponent_error"]) for own in found)
    assert coarse[0] is None or abs(coarse[0] - fine[0]) < 2 * (coarse[1] + fine[1])


def test_the_default_r_is_2_on_a_large_network_where_it_can_be_reached():
    # By shortest paths on this kind of network, R is 1.4 at a rate of 0.32, and 2.4 at 1.
    result = epitui.run("network.outbreak", runs=2)
    assert 0.45 < result.summary["transmission"] < 0.9
    assert "three quarters" not in " ".join(result.notes)
