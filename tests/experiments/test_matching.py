"""Setting a value from a known R, and taking values from a table of draws."""

import math
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import epitui

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

#: Each case has two further neighbors, so R₀ is twice a link's chance to transmit.
CUBIC = nx.random_regular_graph(3, 200, seed=1)
#: The center is the first case, and nobody competes for its five leaves.
STAR = {"network": nx.star_graph(5), "initial_nodes": 0}


def run(tab="outbreak", **given):
    return epitui.run(f"network.{tab}", **{"network": CUBIC, "runs": 200} | given)


@pytest.mark.parametrize(
    ("given", "name", "exact"),
    [
        ({}, "transmission", 3),
        ({"model": "S -> I by I at b; I -> R after fixed(2)"}, "b", math.log(4) / 2),
        ({"model": "S -> E by I at 2 * b; S -> E by E at 0; E -> I at 1; I -> R at 1"}, "b", 1.5),
        ({"vary": "recovery", "values": {"transmission": 1}}, "recovery", 1 / 3),
        ({"model": "S -> I by I at runs; I -> R at 1"}, "values.runs", 3),
        ({"network": {"kind": "mixed", "nodes": 52}}, "transmission", 52 * 0.03 / 0.97),
    ],
)
def test_r0_is_matched_exactly(given, name, exact):
    summary = run(match={"r0": 1.5}, **given).summary
    assert summary[name] == pytest.approx(exact, rel=1e-4)
    assert summary["r0"] == pytest.approx(1.5, rel=1e-4)


@pytest.mark.parametrize("tab", ["outbreak", "threshold", "risk", "control"])
def test_the_match_ignores_immunity_and_measures_so_that_they_show_their_effect(tab):
    model = """S -> I by I at transmission * (0.5 if masks else 1); I -> R at 1; masks: from 0
        S -> V at masks; V -> I by I at transmission / 9"""
    given = {"model": model, "immune": 0.3, "immune_state": "V", "distancing": 0.5, "runs": 4}
    assert run(tab, match={"r0": 1.5}, **given).summary["transmission"] == pytest.approx(3, 1e-4)


@pytest.mark.parametrize("model", ["sir", "seirs"])
def test_a_first_cases_r_is_matched_within_its_noise(model):
    given = STAR | {"model": model, "match": {"reproduction_number": 2}, "runs": 20_000}
    summary = run(**given).summary
    assert summary["reproduction_number"] == pytest.approx(2, abs=0.06)
    if model == "sir":
        assert summary["transmission"] == pytest.approx(2 / 3, rel=0.03)


@pytest.mark.parametrize(
    "network", [{"kind": "town", "nodes": 300}, {"kind": "activity", "nodes": 60}]
)
def test_a_first_cases_r_is_matched_in_places_and_with_times(network):
    given = {"network": network, "networks": 1, "runs": 10_000}
    summary = run(match={"reproduction_number": 0.6}, **given).summary
    assert summary["reproduction_number"] == pytest.approx(0.6, abs=0.04)
    assert summary["r0"] is None


def test_each_compared_model_is_matched_by_itself_and_r_can_be_swept():
    models = {f"own{n}": {"model": f"S -> I by I at transmission; I -> R at {n}"} for n in (1, 2)}
    compared = run(match={"r0": 1}, compare=models).summary
    rates = [compared[f"{name}.transmission"] for name in models]
    assert rates == pytest.approx([1, 2], rel=1e-4)
    assert run(sweep={"match.r0": [0.5, 1.2, 1.7]}).summary["final_fraction_trend"] == 1


def test_a_tree_has_an_r0_of_0():
    tree = nx.random_labeled_tree(300, seed=1)
    assert run(network=tree).summary["r0"] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"match": {"r0": 2.5}}, "at most about 2"),
        (STAR | {"match": {"reproduction_number": 6}}, "at most about (5|4.9)"),
        ({"match": {"r0": 1, "reproduction_number": 1}}, "not both"),
        ({"match": {"r0": 1}, "values": {"transmission": 1}}, "values.transmission or a match"),
        ({"match": {"r0": 1}, "network": {"kind": "town"}}, "set match.reproduction_number"),
        ({"match": {"r0": 1}, "model": "S -> I by I at a * b; a = 1; b = 1"}, "vary .* a or b"),
        ({"match": {"r0": 1}, "draws": {"recovery": [1, 2]}}, "a match or draws"),
        ({"draws": {"beta": [1, 2]}}, "no column named transmission or recovery"),
        ({"draws": {"recovery": [1, None]}}, "empty or no number"),
        (
            {"draws": {"recovery": [1, -2]}, "values": {"transmission": 1}},
            "rate is negative at recovery = -2",
        ),
    ],
)
def test_what_cannot_be_met_is_refused_with_its_cause(given, cause):
    with pytest.raises(epitui.InputError, match=cause):
        run(**given)


def test_a_target_near_the_limit_and_a_gap_made_by_hubs_are_said():
    assert any("close to the most" in own for own in run(match={"r0": 1.95}).warnings)
    assert not run(match={"r0": 1.5}).warnings
    notes = run(network={"kind": "ba", "nodes": 1000}, match={"r0": 3}).notes
    assert any("seeks out the hubs" in note for note in notes)


# Draws


@pytest.mark.parametrize("more", ["", "; R -> S at 1e-9"])  # by shortest paths, and by events
def test_each_run_takes_its_values_from_one_row(more):
    draws = pd.DataFrame({"b": [0.1, 2.0], "stay": [5.0, 0.5], "lp__": [-3, -4]})
    model = f"S -> I by I at b; I -> R after fixed(stay){more}"
    summary = run(**STAR, model=model, draws=draws, until=50, runs=20_000).summary
    exact = 5 * np.mean(1 - np.exp(-draws["b"] * draws["stay"]))
    assert abs(summary["reproduction_number"] - exact) < 4 * summary["reproduction_number_error"]


def test_a_measures_numbers_and_a_gamma_duration_can_be_drawn():
    model = "S -> I by I at 0 * m; I -> R after gamma(mean, 1); m: from begin until 10"
    draws = {"mean": [2, 6], "begin": [1, 5]}
    summary = run(**STAR, model=model, draws=draws, runs=20_000).summary
    assert summary["duration"] == pytest.approx(4, abs=0.06)
    assert summary["in_force_m"] == pytest.approx(7, abs=0.06)


@pytest.mark.parametrize("tab", ["outbreak", "threshold", "risk", "control"])
def test_a_preset_holds_the_draws_of_a_file(tab):
    Path("stan.csv").write_text("# comment\nlp__,transmission,recovery\n-1,2,1\n-2,3,1.5\n")
    result = run(tab, network={"name": "karate"}, draws="stan.csv", runs=8)
    epitui.save(result, "kept.toml")
    Path("stan.csv").unlink()
    assert epitui.run("kept.toml").summary == result.summary
