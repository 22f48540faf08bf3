"""Repeating contacts, the cut-off of endless runs, and the unit of time."""

import math
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epitui

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
KARATE = nx.karate_club_graph()


def one_working_day(until_hour=8):
    """Ann meets Bob in its first hour, and two others meet in its last."""
    Path("day.csv").write_text(f"a,b,from,to\nann,bob,0,1\ncy,di,{until_hour - 1},{until_hour}\n")
    network = {"file": "day.csv", "columns": "a,b", "time": "from", "end": "to"}
    model = "S -> I by I at b; I -> R after fixed(6); b = 2.4"
    return {"network": network | {"time_unit": "hour"}, "model": model, "initial_nodes": "ann"}


@pytest.mark.parametrize(
    ("more", "hours"),
    [
        ({}, 6),
        ({"period": 1 / 3, "start": 0}, 18),
        ({"period": 2, "start": "random"}, 3),
        ({"period": 1, "timing": "averaged"}, 6),
        ({"period": 7, "start": 0.5}, 0),
        ({"repeat": False}, 1),
    ],
)
def test_the_period_says_how_often_a_contact_comes_again(more, hours):
    summary = epitui.run("network.outbreak", **one_working_day(), **more, runs=20_000).summary
    truth = 1 - math.exp(-0.1 * hours)
    assert abs(summary["reproduction_number"] - truth) <= 4.5 * math.sqrt(truth * (1 - truth) / 2e4)


def test_a_period_below_the_span_is_refused_with_a_span_that_can_be_typed():
    with pytest.raises(epitui.InputError, match=r"span of the contacts, 0\.3333333333 days"):
        epitui.run("network.outbreak", **one_working_day(), period=0.25)
    assert epitui.run("network.outbreak", **one_working_day(), period=0.3333333333, runs=2)


@pytest.mark.parametrize(
    ("hours", "more", "note"),
    [
        (8, {}, "1 day"),
        (25, {}, "2 days"),
        (48, {}, "2 days"),
        (8, {"period": 7}, "7 days"),
        (8, {"repeat": False}, ""),
    ],
)
def test_contacts_repeat_after_whole_days_and_the_user_is_told(hours, more, note):
    result = epitui.run("network.outbreak", **one_working_day(hours), **more, runs=2)
    assert not result.warnings
    about_it = [one for one in result.notes if "repeat" in one]
    assert [note in one for one in about_it] == ([True] if note else [])


@pytest.mark.parametrize("tab", ["risk", "control"])
def test_ranking_people_from_a_fixed_start_gets_a_warning(tab):
    given = one_working_day() | {"period": 1, "runs": 2}
    assert "start=random" in epitui.run(f"network.{tab}", **given, start=0).warnings[0]
    assert not epitui.run(f"network.{tab}", **given).warnings


@pytest.mark.parametrize(("unit", "days"), [("week", 21), ("millisecond", 3 / 86_400_000)])
def test_times_may_count_weeks_or_milliseconds(unit, days):
    Path("c.csv").write_text("source,target,t\na,b,1\nb,c,2\nc,d,3\n")
    network = {"file": "c.csv", "time": "t", "time_unit": unit}
    assert epitui.run("network.summary", network=network).summary["span"] == pytest.approx(days)


SLOW_SIS = {"network": KARATE, "model": "S -> I by I at 0.3; I -> S at g; g = 1", "runs": 100}


def test_the_points_of_a_sweep_share_the_longest_cutoff_and_say_so():
    swept = epitui.run("network.outbreak", **SLOW_SIS, sweep={"values.g": [0.1, 0.5, 1, 2, 4]})
    assert swept.summary["until"] == 200
    assert "This model may never end, so until = 200." in swept.answer_notes
    by_hand = epitui.run("network.outbreak", **SLOW_SIS, values={"g": 1}, until=200)
    assert swept.charts[0].series[0].y[2] == by_hand.summary["final_fraction"]


@pytest.mark.parametrize("tab", ["outbreak", "threshold", "risk", "control", "watch"])
def test_endless_settings_of_a_comparison_share_a_cutoff_and_the_others_have_none(tab):
    compare = {name: {"model": name} for name in ("sir", "sis", "sirs")}
    few = {} if tab == "watch" else {"runs": 2}
    summary = epitui.run(f"network.{tab}", network=KARATE, compare=compare, **few).summary
    assert summary["sis.until"] == summary["sirs.until"] == 200
    assert "sir.until" not in summary


def test_the_cutoff_counts_from_the_last_change_of_distancing():
    late = {"network": KARATE, "model": "sis", "values": {"transmission": 2}, "runs": 50}
    late |= {"initial_count": 10, "distancing": 1, "distancing_from": 30}
    summary = epitui.run("network.outbreak", **late).summary
    assert (summary["until"], summary["end_I"]) == (50, 0)
    assert epitui.run("network.outbreak", **late, distancing_until=45).summary["until"] == 65
    assert "never starts" in epitui.run("network.outbreak", **late, until=20).warnings[0]


#: Each `{n}` is n units of time, and each rate is divided by the unit `u`.
COINCIDING = [
    "S -> I by I after fixed({1}); I -> R after fixed({3})",
    "S -> I by I after fixed({2}); I -> S after fixed({3})",
    "S -> I by I after fixed({3}); I -> R after fixed(3 * {1})",
    "S -> E by I after fixed({1}); E -> I after fixed({2}); I -> S after fixed({7})",
    "S -> I by I after fixed({1}); I -> R after fixed({3}); S -> I at 0.002 / u",
    "S -> I by I at 0.1 / u; I -> A (0.5) or B after fixed({1}); A -> R after fixed({2});"
    " B -> C after fixed({1}); C -> D after fixed({1}); D -> R after fixed({7})",
]


@settings(max_examples=60)
@given(
    st.sampled_from(COINCIDING),
    st.sampled_from([0.1, 0.7, 1 / 3, 1 / 24, 1e-7, 86_400.1]),
    st.sampled_from([{}, {"until": 9}, {"until": 12, "distancing_from": 3, "distancing_until": 6}]),
    st.sampled_from([nx.path_graph(12), KARATE]),
)
def test_no_result_depends_on_the_unit_of_time(text, unit, times, graph):
    def in_units_of(unit):
        model = text.format(*(repr(count * unit) for count in range(8))).replace("/ u", f"/ {unit}")
        scaled = {name: time * unit for name, time in times.items()}
        return epitui.run(
            "network.outbreak",
            network=graph,
            model=model,
            initial_nodes=[0, 5],
            distancing=0.5 if "distancing_from" in times else 0,
            runs=16,
            **scaled,
        ).summary

    whole, other = in_units_of(1), in_units_of(unit)
    assert other["duration"] == pytest.approx(whole["duration"] * unit)
    for name in whole:
        if name.startswith(("final", "peak", "ever", "end", "repro")) and "error" not in name:
            assert other[name] == pytest.approx(whole[name]), name


def test_on_a_chain_three_are_infected_at_once():
    model = "S -> I by I after fixed(0.1); I -> R after fixed(0.3)"
    given = {"network": nx.path_graph(10), "model": model, "initial_nodes": [0], "runs": 2}
    assert epitui.run("network.outbreak", **given).summary["peak_I"] == pytest.approx(0.3)
