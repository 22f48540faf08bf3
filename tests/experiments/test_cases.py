"""Who counts as a case, by what a user would expect to be true."""

import networkx as nx
import numpy as np
import pytest

import epitui
from epitui.models.named import syntax_of
from epitui.models.resolve import resolve
from epitui.tui.state.model_text import check

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
KARATE, RING, STAR = nx.karate_club_graph(), nx.cycle_graph(50), nx.star_graph(6)
SIR = "S -> I by I at 0.5; I -> R at 1"


def outbreak(model, network=KARATE, runs=4000, **settings):
    return epitui.run("network.outbreak", network=network, model=model, runs=runs, **settings)


def is_near(summary, name, truth):
    return abs(summary[name] - truth) <= 4.5 * summary[f"{name}_error"]


@pytest.mark.parametrize(
    ("text", "infected", "noted"),
    [
        ("S -> E by I at 1; E -> I at 1; I -> R at 1; R -> S at 1; S -> E at 1", "EI", ""),
        ("S -> I by I at 1; I -> Q at 1; S -> V by Q at 1; Q -> R at 1", "I", ""),
        ("S -> I by I at 1; I -> Q at 1; I -> Q by Q at 1", "I", ""),
        ("S -> I by I at 1; V -> I by I at 1; S -> V at 1; V -> I at 1", "I", ""),
        ("S -> E by I at 1; S -> E by A at 0; E -> A (0.3) or I at 1", "EIA", ""),
        ("S -> I by I at 1; I -> L at 1; L -> I at 1; L -> R at 1", "IL", ""),
        ("S -> I by I at 1; S -> A by I at 1; A -> R at 1", "IA", "in A"),
        ("S -> I by I at 1; S -> J at 1; S -> J by J at 1", "IJ", "in J"),
        ("S -> I by I at 1; S -> V at 1; V -> I at 1", "IV", "in V"),
        ("S -> I (0.3) or R by I at 1; I -> R at 1", "I", "to R"),
        ("S -> I (0.3) or S by I at 1; I -> R at 1", "I", ""),
        ("S -> I by I at 1; S -> A by I at 1; infected: I", "I", ""),
    ],
)
def test_the_infected_are_worked_out_with_a_note_where_there_is_doubt(text, infected, noted):
    model = resolve(syntax_of(text), {})
    assert "".join(model.compartments[place] for place in sorted(model.infected)) == infected
    doubts = [note for note in model.notes if "infected:" in note and "no infections" not in note]
    assert [noted in doubt for doubt in doubts] == ([True] if noted else [])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("infected: J", "unknown compartment 'J'"),
        ("infected: S", "everyone starts in S"),
        ("infected:", "expected a compartment"),
        ("infected: I R", "',' between"),
        ("infectious: I", "or write infected: E, I"),
        ("infected: I; infected: R", "in one line"),
    ],
)
def test_a_wrong_line_of_the_infected_is_refused(line, cause):
    with pytest.raises(epitui.InputError, match=cause):
        outbreak(f"{SIR}; {line}")


@pytest.mark.parametrize(
    "vaccine",
    ["S -> V at 0.5", "S -> V by R at 5", "S -> V by R after fixed(0.1); V -> I by I at 0.05"],
)
def test_a_vaccine_never_adds_cases(vaccine):
    without = outbreak(SIR).summary["final_fraction"]
    summary = outbreak(f"{SIR}; {vaccine}").summary
    assert summary["ever_V"] > 0.1
    assert summary["final_fraction"] == pytest.approx(summary["ever_I"])
    assert summary["final_fraction"] < without


def test_those_infected_from_outside_are_cases_and_r_never_exceeds_the_degree():
    result = outbreak("S -> I by I at 0.1; S -> I at 0.05; I -> R at 1", RING)
    assert result.summary["final_fraction"] == 1
    assert 0.15 < result.summary["reproduction_number"] < 2 * 0.1 / 1.1
    cases = result.tables["cases"]
    assert len(cases["case"]) == 50
    assert [one is None for one in cases["infector"]] == list(cases["generation"] == 0)


def test_r_counts_only_what_a_first_case_does_before_an_import_gets_there():
    model = "S -> I by I at 2; S -> I at 0.5; I -> R at 1"
    summary = outbreak(model, STAR, 20_000, initial_nodes=[0]).summary
    assert is_near(summary, "reproduction_number", 6 * 2 / (2 + 0.5 + 1))


def test_a_first_case_that_starts_outside_the_infected_stays_one():
    model = "S -> I by I at 2; W -> I at 1; I -> R at 1; infected: I"
    summary = outbreak(model, STAR, initial_nodes=[0], initial_state="W").summary
    assert is_near(summary, "reproduction_number", 6 * 2 / 3)


@pytest.mark.parametrize(("line", "share"), [("", 1), ("; infected: I", 0.25)])
@pytest.mark.parametrize("tab", ["outbreak", "threshold", "risk"])
def test_the_line_says_whether_another_branch_makes_a_case_on_every_tab(tab, line, share):
    given = {"network": STAR, "initial_nodes": [0], "runs": 8000}
    given["model"] = f"S -> I (0.25) or R by I at b; I -> R at 1; b = 1{line}"
    name = {"outbreak": "final_fraction", "threshold": "final_fraction_at_1", "risk": "mean_risk"}
    summary = epitui.run(f"network.{tab}", **given).summary
    assert is_near(summary, name[tab], (1 + 6 * share / 2) / 7)


@pytest.mark.parametrize("tracing", ["at 2", "after fixed(0.1)"])
def test_distancing_stops_infection_and_leaves_tracing_as_it_is(tracing):
    model = f"S -> I by I at 9; I -> R at 1; I -> Q at 0.3; I -> Q by Q {tracing}"
    everyone = {"initial": 1, "runs": 500}
    plain, distanced = (outbreak(model, **everyone, distancing=share) for share in (0, 1))
    assert distanced.summary["ever_Q"] == plain.summary["ever_Q"] > 0.4
    assert outbreak(model, distancing=1, runs=50).summary["reproduction_number"] == 0
    assert any("I -> Q by Q" in note and "infected: I" in note for note in plain.notes)


def test_the_film_lights_no_link_for_a_vaccination():
    model = "S -> V by R at 9; S -> I by I at 1; I -> R at 1"
    result = epitui.run("network.watch", model=model, initial_state="I", takes_off=True)
    film = result.charts[0].film
    assert (film.states[-1] == film.names.index("V")).any()
    assert result.summary["reached"] == np.sum(film.states[-1] == film.names.index("R"))
    assert len(film.transmissions) == result.summary["reached"] - 1


def test_a_value_that_no_rule_uses_is_refused():
    with pytest.raises(epitui.InputError, match=r"no rule uses R0.*match\.r0"):
        outbreak(f"{SIR}; R0 = 1.8", runs=16)
    assert not check(f"{SIR}; R0 = 1.8", {}, None).is_usable
    derived = "S -> I by I at b; I -> R at 1; b = R0 / 4; R0 = 1.8"
    assert not outbreak(derived, runs=16).warnings
    with pytest.raises(epitui.InputError, match="would change nothing"):
        outbreak(derived, runs=16, values={"b": 1, "R0": 2})
