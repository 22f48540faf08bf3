"""A run depends on the seed, its network and its number alone, on every tab that shows it."""

import numpy as np
import pandas as pd
import pytest

import epitui

TOWN = {"kind": "town", "nodes": 300}
SETTINGS = {
    "one network": {"network": {"name": "karate"}},
    "many networks": {"network": {"kind": "er", "nodes": 200}, "networks": 3},
    "immune": {"network": {"name": "karate"}, "immune": 0.2, "initial_count": 2},
    "places": {"network": TOWN, "model": "seir"},
    "measures": {"network": TOWN, "model": "town", "distancing": 0.3, "distancing_from": 5},
    "times": {"network": {"kind": "activity", "nodes": 80}, "model": "sis", "until": 30},
    "draws": {"network": TOWN, "draws": {"transmission": [0.2, 0.7, 40]}},
}


@pytest.mark.parametrize("given", SETTINGS.values(), ids=SETTINGS)
def test_more_runs_leave_the_earlier_ones_as_they_are(given):
    few, more = (
        pd.DataFrame(epitui.run("network.outbreak", **given, runs=runs).tables["runs"])
        for runs in (9, 128)
    )
    assert few["cases"].nunique() > 2
    pd.testing.assert_frame_equal(few, more[: len(few)])


@pytest.mark.parametrize("given", SETTINGS.values(), ids=SETTINGS)
def test_watch_shows_the_run_that_outbreak_lists(given):
    listed = epitui.run("network.outbreak", **given, runs=20).tables
    runs = listed["runs"]
    for place in np.argsort(runs["cases"])[[0, -1]]:
        watched = epitui.run("network.watch", **given, run=int(runs["run"][place]))
        assert watched.summary["reached"] == runs["cases"][place]
        assert watched.summary["peak"] == runs["peak"][place]
    if "until" not in given and "immune" not in given:
        susceptible = watched.charts[0].series[0].y
        assert susceptible[0] + 1 - susceptible[-1] == runs["cases"][place]


def test_control_gives_a_run_the_same_doses_in_any_batch(monkeypatch):
    given = {"network": {"name": "karate"}, "immune": 0.1, "report": 0.2, "runs": 60}
    whole = epitui.run("network.control", **given).summary
    monkeypatch.setattr("epitui.studies.ensemble._TASKS", 5)
    assert epitui.run("network.control", **given).summary["random_at_0.2"] == pytest.approx(
        whole["random_at_0.2"]
    )


def test_distancing_is_a_measure_like_one_that_the_user_writes():
    given = {"network": {"name": "karate"}, "compare_measures": True, "runs": 200}
    written = "S -> I by I at 0.8 * (0.25 if distancing else 1); I -> R at 1"
    by_hand = epitui.run(
        "network.outbreak", **given, model=f"{written}; distancing: from 1 until 3"
    )
    given |= {"distancing": 0.75, "distancing_from": 1, "distancing_until": 3}
    setting = epitui.run("network.outbreak", **given, values={"transmission": 0.8})
    assert setting.summary == by_hand.summary
    assert setting.summary["cases_averted_by_distancing"] > 1


def test_process_is_a_spelling_of_model():
    spelled = epitui.run("network.watch", process="sis", spreading_rate=0.7)
    plain = epitui.run("network.watch", model="sis", values={"transmission": 0.7})
    assert (spelled.parameters, spelled.summary) == (plain.parameters, plain.summary)
