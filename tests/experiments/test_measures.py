"""Measures, outcomes, subsets and doses as a user meets them."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import epitui
from epitui.charts.look import Look
from epitui.charts.plot import plot
from epitui.models.parser import parse

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SIR = "S -> I by I at 0.6 * {}; I -> H (0.5 if node.age >= 65 else 0) or R at 1"
LOCKDOWN = SIR.format("(0.1 if lockdown else 1)") + "; lockdown: from cases >= trigger; trigger = 4"
LEAKY = "S -> I by I at 1; V -> I by I at 0.25; I -> R at 1"
#: Ten nurses who all meet, each with two old patients of their own.
NURSES = [f"n{number}" for number in range(10)]
PATIENTS = [f"p{number}" for number in range(20)]
WARD = {
    "data": pd.DataFrame(
        [*nx.complete_graph(NURSES).edges, *zip(NURSES * 2, PATIENTS, strict=True)],
        columns=["from", "to"],
    ),
    "attributes": pd.DataFrame(
        {
            "id": NURSES + PATIENTS,
            "role": ["nurse"] * 10 + ["patient"] * 20,
            "age": [*range(30, 40), *range(70, 90)],
            "code": [f"{number:03}" for number in range(30)],
        }
    ),
    "groups": "role",
}


def run(tab, **given):
    return epitui.run(f"network.{tab}", **{"network": WARD, "runs": 2000} | given)


def rows(table):
    return pd.DataFrame(table).set_index(next(iter(table)))


# What measures avert


def test_the_table_of_measures_agrees_with_switching_them_by_hand():
    model = f"{LOCKDOWN}; S -> V at 2 if drive else 0; drive: from 0.5 for 1"
    compared = run("outbreak", model=model, compare_measures=True, outcome="H")
    table = rows(compared.tables["measures"])
    assert list(table.index) == ["no measure", "lockdown", "drive", "all measures"]
    for label, off in (
        ("no measure", "lockdown drive"),
        ("drive", "lockdown"),
        ("all measures", ""),
    ):
        by_hand = run("outbreak", model=model, measures=dict.fromkeys(off.split(), "no")).summary
        assert table["cases"][label] == pytest.approx(30 * by_hand["final_fraction"])
        assert table["outcomes"][label] == pytest.approx(30 * by_hand["ever_H"])
    assert table["days_in_force"]["drive"] == 1
    averted = table["cases"]["no measure"] - table["cases"]["lockdown"]
    assert compared.summary["cases_averted_by_lockdown"] == pytest.approx(averted)
    assert 0 < 5 * compared.summary["outcomes_averted_error"] < compared.summary["outcomes_averted"]


def test_a_measure_that_starts_too_late_averts_exactly_nothing():
    result = run("outbreak", model=LOCKDOWN, values={"trigger": 30}, compare_measures=True)
    assert result.summary["cases_averted"] == result.summary["cases_averted_error"] == 0
    assert "cannot tell that from nothing" in result.answers[0]


def test_a_sweep_of_the_trigger_shows_the_cost_of_waiting():
    result = run("outbreak", model=LOCKDOWN, sweep={"values.trigger": [2, 6, 14]})
    assert result.summary["final_fraction_trend"] == 1


def test_a_sweep_of_what_is_averted_makes_the_comparison_or_says_that_there_is_nothing():
    sweep = {"sweep": {"initial_count": [1, 2]}, "of": "cases_averted", "runs": 200}
    assert run("outbreak", model=LOCKDOWN, **sweep).summary["cases_averted_min"] > 1
    assert "No point has a value of cases_averted." in run("outbreak", **sweep).warnings


def test_those_who_are_immune_already_get_no_dose():
    Path("immune.csv").write_text("Case No,Villager ID,Onset\n1,n1,2026-01-05\n2,n2,2026-01-06\n")
    result = run("control", doses=20, runs=20, immune_nodes="immune.csv")
    assert {"n0", "n1", "n2"} & {*result.tables["immunize"]["node"]} == {"n0"}


def test_an_attribute_without_its_owner_is_not_taken_for_a_missing_value():
    with pytest.raises(epitui.InputError, match=r"did you mean node\.age"):
        run("outbreak", model="S -> I by I at 1 if age > 65 else 2")


def test_a_rate_may_be_given_as_a_quotient():
    assert (
        run("outbreak", values={"recovery": "1/4"}, runs=1).parameters["values"]["recovery"] == 0.25
    )


@pytest.mark.parametrize("tab", ["outbreak", "watch"])
def test_the_time_in_force_is_shaded_and_survives_saving(tab):
    model = "S -> I by I at 0.1 if closure else 1; I -> S at 0.1; closure: from 2 until 6"
    given = {"runs": 50} if tab == "outbreak" else {}
    result = epitui.run(
        f"network.{tab}", network={"name": "karate"}, model=model, until=10, **given
    )
    epitui.save(result, "saved.json")
    for chart in (result.charts[0], epitui.run("saved.json").charts[0]):
        (shaded,) = (one for one in chart.series if one.style == "span")
        assert shaded.x == pytest.approx([2, 6], abs=0.13)
    grid = plot(chart, 78, 16, Look()).grid
    assert "─closure─" in "".join(text for row in grid.rows for text, _ in row)


def test_an_endless_model_runs_on_past_its_last_measure():
    model = "S -> I by I at 0.1 if m else 1; I -> S at 1; m: from 100 for 50"
    assert run("outbreak", model=model, runs=4).summary["until"] == 170


@pytest.mark.parametrize(
    ("measure", "warning"),
    [
        ("m: from 10", "m never starts: runs are cut off before"),
        ("m: from I >= 1 after 12", "m never starts: runs are cut off before"),
        ("m: from I > 100%", "cannot hold among 30 nodes"),
        ("m: from 5 until 3", "its end is no later than its start"),
        ("m: from I >= 5 until I <= 5", "m cannot start as the count rises"),
    ],
)
def test_a_measure_that_can_do_nothing_gets_a_warning(measure, warning):
    result = run("outbreak", model=f"{SIR.format('m')}; {measure}", until=10, runs=4)
    assert any(warning in own for own in result.warnings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("m: 5", "write a measure as m: from"),
        ("m: from 1; m: from 2", "two measures named 'm'"),
        ("m: from 1; m = 2", "both a measure and a value"),
        ("I: from 1", "both a measure and a compartment"),
        ("m: from case >= 5", "did you mean 'cases'"),
        ("m: from cases >= 5; cases = 3", "is a value of this model"),
        ("m: from I >= 2 and R < 4", "one comparison"),
        ("m: from 2 <= I", "one comparison"),
        ("m: from 2026-03-02; R -> S at m", "data.file"),
        ("m: from today; R -> S at m", "data.file"),
        ("m: from 5%", "one comparison"),
        ("m: from 1 until 4 for 2", "either until or for"),
        ("m: from node.age", "cannot depend on node.age"),
        ("m: from 1; n: from 2 * m", "cannot depend on m"),
        ("m: from 1; n: from 2; R -> S at m", "no formula uses n"),
        ("m: from 1 for -2; R -> S at m", "cannot be negative"),
        ("m: from 1; R -> S at 1 - 2 * m", "the rate is negative under m"),
        ("masks: from 1; R -> S at 1 if mask else 2", "did you mean 'masks'"),
        ("; ".join(f"m{number}: from 1" for number in range(9)), "at most 8 measures"),
    ],
)
def test_a_faulty_measure_is_refused_with_its_cause(text, cause):
    with pytest.raises(epitui.InputError, match=cause):
        run("outbreak", model=f"S -> I by I at 1; I -> R at 1; {text}")


def test_an_unknown_switch_is_refused():
    with pytest.raises(epitui.InputError, match=r"it has measures\.lockdown"):
        run("outbreak", model=LOCKDOWN, measures={"lockdwn": False})


def test_the_words_of_measures_can_still_be_names():
    syntax = parse("S -> cases by cases at from * for; m: from cases >= until for for; R -> S at m")
    assert list(syntax.names) == ["from", "for", "until"]
    assert syntax.measures["m"].start.counted.text in syntax.compartments


# Outcomes


def test_every_tab_counts_the_outcome_in_place_of_cases():
    given = {"model": SIR.format("b") + "; b = 1", "runs": 4000}
    outbreak = run("outbreak", **given).summary
    risk = run("risk", outcome="H", report="n0,p0", **given).summary
    threshold = run("threshold", outcome="H", rates=1, **given).summary
    control = run("control", outcome="H", shares=0, report=0, **given).summary
    for found in (risk["mean_risk"], threshold["final_fraction_at_1"], control["hubs_at_0"]):
        assert found == pytest.approx(outbreak["ever_H"], abs=6 * outbreak["ever_H_error"])
    assert risk["risk_of_n0"] == 0 < risk["risk_of_p0"] < 0.5
    assert risk["influence_of_p0"] < outbreak["final_fraction"] / 2


def test_an_outcome_is_counted_where_percolation_would_count_cases():
    given = {
        "network": nx.path_graph(2),
        "model": "S -> I by I at b; I -> H (0.2) or R at 1; b = 1",
    }
    risk = run("risk", outcome="H", report=0, runs=20_000, **given).summary
    threshold = run("threshold", outcome="H", rates=1, runs=20_000, **given).summary
    for found in (risk["influence_of_0"], threshold["final_fraction_at_1"]):
        assert found == pytest.approx(0.2 * 1.5 / 2, abs=0.008)


# Who is immune, and who is first


def test_the_immunized_start_in_their_compartment_where_its_rules_apply():
    given = {"network": nx.path_graph(2), "immune_nodes": 1, "immune_state": "V", "runs": 20_000}
    summary = run("outbreak", model=LEAKY, **given).summary
    assert summary["ever_V"] == 0.5
    assert summary["end_V"] == pytest.approx(0.8 / 2, abs=0.006)
    waning = run("outbreak", model="S -> I by I at 1; V -> S at 1; I -> R at 1", **given).summary
    assert waning["final_fraction"] == pytest.approx((1 + 1 / 4) / 2, abs=0.006)


def test_first_cases_and_doses_stay_among_those_chosen():
    given = {"model": "S -> I by I at 0; I -> R at 1", "initial_among": "age >= 80"}
    risks = rows(run("risk", **given).tables["nodes"])["risk"]
    assert set(risks[risks > 0].index) == set(PATIENTS[10:])
    given = {"model": "S -> I at 1", "immune": 0.2, "immune_among": "nurse", "initial_count": 0}
    by_group = rows(run("risk", **given).tables["groups"])["risk"]
    assert by_group.to_dict() == pytest.approx({"patient": 1, "nurse": 0.8})


@pytest.mark.parametrize("tab", ["outbreak", "threshold"])
def test_shortcuts_draw_first_cases_among_those_chosen_too(tab, monkeypatch):
    monkeypatch.setattr("epitui.dynamics.general.simulator.advance", None)  # the engine
    given = {"values": {"transmission": 1}, "immune_nodes": "nurse", "initial_among": "patient"}
    summary = run(tab, **given, **({"rates": 1} if tab == "threshold" else {})).summary
    assert summary.get("final_fraction", summary.get("final_fraction_at_1")) == pytest.approx(
        1 / 30
    )
    chain = {"network": nx.path_graph(3), "initial_among": "degree == 2", "runs": 20_000}
    summary = run(tab, values={"transmission": 1}, **chain).summary
    size = summary.get("final_fraction", summary.get("final_fraction_at_1"))
    assert size == pytest.approx(2 / 3, abs=0.01)


def test_a_label_wins_over_a_group_of_its_name():
    graph = nx.path_graph(["a", "b", "c"])
    nx.set_node_attributes(graph, {"a": "x", "b": "a", "c": "a"}, "team")
    network = {"data": graph, "groups": "team"}
    given = {"model": "S -> I at 1", "initial_count": 0, "immune_nodes": "a"}
    assert run("outbreak", network=network, **given).summary["final_fraction"] == pytest.approx(
        2 / 3
    )


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"initial_among": "nurses"}, "no group 'nurses'; did you mean 'nurse'"),
        ({"immune_nodes": "nurses"}, "no node or group is named 'nurses'"),
        ({"initial_among": "agee > 3"}, "did you mean 'age'"),
        ({"initial_among": "age > 200"}, "holds for no node"),
        ({"initial_among": "nurse", "immune_nodes": "nurse"}, "leaves 0 nodes"),
        ({"model": LEAKY}, "set immune_state=V"),
        ({"immune_state": "I"}, "counts as infected"),
        ({"outcome": "h"}, "unknown outcome"),
        ({"rank_by": "role"}, "role is no number for 'n0'"),
        ({"strategy": "ranked"}, "needs rank_by"),
    ],
)
def test_a_wrong_choice_of_people_is_refused_with_its_cause(given, cause):
    with pytest.raises(epitui.InputError, match=cause):
        run("control", **given)


@pytest.mark.parametrize(
    ("tab", "given", "warning"),
    [
        ("outbreak", {"immune": 0.9, "initial_among": "nurse"}, "too few to be first cases"),
    ],
)
def test_too_few_people_to_choose_from_is_a_warning(tab, given, warning):
    assert any(warning in own for own in run(tab, runs=20, **given).warnings)


def test_a_share_is_of_those_among_whom_it_is_drawn_and_the_answer_counts_them():
    result = run("outbreak", immune=0.3, immune_among="nurse", model="S -> I at 1", runs=20)
    assert result.summary["final_fraction"] == pytest.approx(27 / 30)
    assert "3 of" in " ".join(result.answer_notes)
    given = {"model": "S -> I at 1", "shares": "0,0.5", "report": 0.5, "runs": 20}
    summary = run("control", immune_among="nurse", **given).summary
    assert summary["random_at_0.5"] == pytest.approx(25 / 30)


# Doses


def test_a_dose_averts_its_own_case_and_those_behind_it():
    # On a chain from its end, the next node falls ill with chance 1/2, and the last with 1/4.
    given = {"values": {"transmission": 1}, "initial_nodes": 0, "shares": 0, "runs": 20_000}
    result = run("control", network=nx.path_graph(3), doses=1, **given)
    assert result.summary["hubs_cases_averted"] == pytest.approx(3 / 4, abs=0.02)
    assert result.summary["random_cases_per_dose"] == pytest.approx(1 / 2, abs=0.02)
    assert "the noise cannot tell" in result.answers[0]
    assert result.tables["immunize"]["node"] == ["1"]


def test_the_verdict_turns_with_the_outcome_and_the_list_has_the_attributes():
    model = "S -> I by I at 5; I -> H (1 if node.age >= 87 else 0) or R at 1"
    given = {"model": model, "rank_by": "age", "strategy": "ranked", "doses": 3, "shares": 0}
    result = run("control", outcome="H", list_attributes="code", **given)
    assert "ranked by age wins" in result.answers[0]
    assert "ranked" not in run("control", **given).answers[0]
    epitui.save(result, "list.csv", table="immunize")
    listed = pd.read_csv("list.csv", dtype=str)
    assert listed[["node", "age", "code"]].to_numpy().tolist()[0] == ["p19", "89", "029"]
    again = run("outbreak", model=model, immune_nodes=str(Path("list.csv")))
    assert again.summary["ever_H"] == 0
