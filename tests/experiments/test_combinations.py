"""Tabs, contacts, models, measures, matches, sweeps and comparisons, combined at random.

For a long run, set COMBINATIONS to the number of trials.
"""

import os
import random
import re
from pathlib import Path

import pytest

import epitui

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TRIALS = int(os.environ.get("COMBINATIONS", "27"))
PEOPLE = 40
NETWORKS = {
    "plain": {"name": "karate"},
    "random": {"kind": "er", "nodes": PEOPLE},
    "mixed": {"kind": "mixed", "nodes": PEOPLE},
    "town": {"kind": "town", "nodes": PEOPLE},
    "roster": {"file": "people.csv", "places": "home,work"},
    "layers": {
        "file": "links.csv",
        "layer": "setting",
        "weight": "hours",
        "attributes": "people.csv",
    },
    "directed": {"file": "links.csv", "directed": True, "attributes": "people.csv"},
    "timed": {"file": "links.csv", "time": "day", "time_unit": "day", "attributes": "people.csv"},
}
WITH_AGES = ("town", "roster", "layers", "directed", "timed")
#: Every duration is a multiple of `unit`, and every rate is divided by it.
INFECTION = "S -> I by I at b / unit * {}"
COURSES = [
    "I -> R at 1 / unit",
    "I -> H (0.3) or R after gamma(unit, unit / 2); H -> R after fixed(unit)",
    "I -> R after fixed(0.7 * unit); R -> S at 0.5 / unit",
    "I -> R at 1 / unit; I -> Q at 0.5 / unit; I -> Q by Q at 1 / unit; Q -> R after fixed(unit)",
    "I -> R at 1 / unit; S -> V at 0.1 / unit; V -> I by I at b / unit / 5",
]
MEASURES = [
    "m: from unit until 3 * unit",
    "m: from I >= 3 after unit / 2 for unit",
    "m: from cases >= 10% until I < 2",
]


@pytest.fixture(autouse=True)
def _files():
    draws = random.Random(1)
    people = [f"p{n},{draws.randint(1, 90)},h{n // 3},w{n % 4}" for n in range(PEOPLE)]
    Path("people.csv").write_text("\n".join(["id,age,home,work", *people]))
    links = [
        f"p{n % PEOPLE},p{(n + draws.randint(1, 9)) % PEOPLE},{'ab'[n % 2]},{1 + n % 3},{n % 5}"
        for n in range(4 * PEOPLE)
    ]
    Path("links.csv").write_text("\n".join(["from,to,setting,hours,day", *links]))
    Path("counts.csv").write_text("day,cases\n1,2\n2,4\n3,1\n")
    Path("draws.csv").write_text("b\n0.4\n0.9\n")


def drawn_at_random(draws):
    """Return a tab, the kind of its contacts, and its settings."""

    def sometimes(chance, **settings):
        return settings if draws.random() < chance else {}

    tab = draws.choice(["outbreak", "outbreak", "threshold", "risk", "control", "watch", "fit"])
    kind = draws.choice(list(NETWORKS))
    has_ages, has_a_measure = kind in WITH_AGES, draws.random() < 0.5
    factors = ["1", *["(0.3 if m else 1)"] * has_a_measure]
    factors += ["(0.5 + node.age / 90)"] * (has_ages and draws.random() < 0.5)
    course = draws.choice(COURSES)
    measure = [draws.choice(MEASURES)] * has_a_measure
    model = [INFECTION.format(" * ".join(factors)), course, *measure, "b = 0.7; unit = 1"]
    given = {"network": NETWORKS[kind], "model": "; ".join(model), "seed": draws.randrange(99)}
    given |= sometimes(0.3, initial_count=3) | sometimes(0.2, first_cases="hubs")
    given |= sometimes(0.3, immune=0.2) | sometimes(0.2, distancing=0.5) | sometimes(0.3, until=4)
    given |= sometimes(0.5 * ("V" in course), immune_state="V")
    given |= sometimes(0.3 * has_ages, initial_among="age > 30")
    is_given_doses = "immune" in given or tab == "control"
    given |= sometimes(0.3 * has_ages * is_given_doses, immune_among="age < 70")
    if tab == "fit":
        return tab, kind, given | {"data": {"file": "counts.csv"}, "vary": "b", "runs": 1000}
    given |= draws.choice(
        [
            {},
            {},
            {"match": {"r0": 1.2}},
            {"match": {"reproduction_number": 0.8}},
            {"draws": "draws.csv"},
        ]
    )
    given |= {"vary": "b"} if "match" in given or tab == "threshold" else {}
    if tab != "watch":
        given |= {"runs": 6} | sometimes(0.3 * (tab != "outbreak"), outcome="R")
        given |= {"networks": 2} if tab != "risk" else {}
    given |= {
        "outbreak": sometimes(0.5 * has_a_measure, compare_measures=True),
        "threshold": {"rates": "0.3,1", "report": 1},
        "control": {"shares": "0,0.3", "report": 0.3, "doses": 5}
        | sometimes(0.5 * has_ages, rank_by="age"),
    }.get(tab, {})
    varied = [{}, {}, {"sweep": {"initial_count": [1, 2]}}, {"compare": {"immune": [0, 0.1]}}]
    return tab, kind, given | draws.choice(varied)


def sizes(summary):
    """Return the numbers that have no unit of time."""
    timed = ("duration", "interval", "until", "in_force", "error")
    known = {name: own for name, own in summary.items() if own is not None}
    return {name: own for name, own in known.items() if not any(word in name for word in timed)}


@pytest.mark.parametrize("trial", range(TRIALS))
def test_a_combination_is_consistent_or_refused_in_a_line(trial):
    tab, kind, given = drawn_at_random(random.Random(trial))

    def run(**changes):
        return epitui.run(f"network.{tab}", **given | changes)

    try:
        result = run()
    except epitui.InputError as error:
        assert "\n" not in str(error)
        is_out_of_reach = re.search(
            r"no value of b gives|set match\.reproduction_number", str(error)
        )
        assert "match" in given and is_out_of_reach, error
        return
    summary = result.summary
    if "final_fraction" in summary and tab == "outbreak" and "immune_among" not in given:
        outside = 0 if "immune_state" in given else given.get("immune", 0)
        ends = sum(own for name, own in sizes(summary).items() if name.startswith("end_"))
        assert ends == pytest.approx(1 - outside, abs=0.02)
        assert summary["final_fraction"] == pytest.approx(summary["ever_I"])

    epitui.save(result, "saved.toml")
    assert epitui.run("saved.toml", workers=1).summary == summary

    if "distancing" not in given:
        with pytest.raises(epitui.InputError, match="distancing_from has no effect"):
            run(distancing_from=2)

    # Elsewhere the time of an event goes into later draws, so only the distribution is the same.
    has_fixed_draws = not any(rule in given["model"] for rule in ("R -> S", "-> Q", "-> V"))
    is_static = kind in ("plain", "random", "layers", "directed")
    if has_fixed_draws and is_static and tab != "fit" and "match" not in given:
        longer = run(values={"unit": 8}, until=8 * given["until"] if "until" in given else None)
        assert sizes(longer.summary) == pytest.approx(sizes(summary), rel=1e-4)


#: The data may be such that a drawn scenario cannot have produced them.
CANNOT_BE = "no run can follow|cannot produce|no value of b|set match|the data have dates, but"


@pytest.mark.slow
@pytest.mark.parametrize("trial", range(TRIALS // 3))
def test_a_combination_goes_on_from_today_or_is_refused_in_a_line(trial):
    draws, tab = random.Random(trial), "fit"
    while tab in ("fit", "threshold"):
        tab, kind, given = drawn_at_random(draws)
    left_out = ("initial_count", "initial_among", "first_cases", "networks", "sweep", "compare")
    given = {key: own for key, own in given.items() if key not in left_out}
    given["model"] = given["model"].replace("from unit until 3 * unit", "from today for unit")
    given["data"] = {"file": "counts.csv", "reported": draws.choice([1, 0.7])}
    if is_named := draws.random() < 0.6:
        prefix = "p" if "file" in NETWORKS[kind] else ""
        Path("cases.csv").write_text(f"id,day\n{prefix}1,1\n{prefix}2,2\n{prefix}3,2\n")
        given["data"] |= {"file": "cases.csv", "id": "id"}
    try:
        result = epitui.run(f"network.{tab}", **given)
    except epitui.InputError as error:
        assert "\n" not in str(error)
        assert re.search(CANNOT_BE, str(error)), error
        return
    summary = result.summary
    if tab == "outbreak":
        assert summary["more_cases_low"] <= summary["more_cases_high"]
        assert (summary["chance_over"] == 1) == (summary["more_cases"] == 0)
        if is_named and "hidden_cases" in summary:
            assert summary["hidden_cases"] >= 0
            assert (result.tables["runs"]["cases"] >= 3 + result.tables["runs"]["more_cases"]).all()
    if tab == "control":
        assert summary["random_cases_averted"] <= summary["infections_to_come"] + 1e-9
    epitui.save(result, "saved.toml")
    assert epitui.run("saved.toml", workers=1).summary == summary
