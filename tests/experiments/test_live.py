"""Live runs: against the models' other tabs, and against their own replays."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epitui
from epitui.errors import InputError
from epitui.experiments.live.changes import MOST_CHANGES, Change, parsed, written
from epitui.running.runner import Runner
from epitui.studies import catalog
from epitui.studies.compute import compute
from epitui.studies.study import Study

#: For each model, a small start and some changes to choose from.
MODELS = {
    "sis.live": (
        {"network.nodes": 300, "initial": 0.3},
        "spreading_rate=0.6 recovery=0.5 rule=per-link rule=continuous immune=0.1 immune=0"
        " strategy=hubs keep=0.5",
    ),
    "preferences.live": ({"nodes": 300}, "spreading_rate=1 alpha=0.5 beta=0"),
    "aging.live": ({"network.nodes": 300}, "keep=0.5 keep=1 network.aging=2"),
    "growing.live": ({"nodes": 4000}, "growth=0 growth=100 execution=0.5 immunization=hubs"),
}


def result_of(name, values, carried=None):
    with Runner() as runner:
        runner.carried = {} if carried is None else carried
        *_, last = compute(Study.of(catalog.get(name), values), runner)
    return last


def curve(result):
    return result.charts[0].series[0].y


@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=8, deadline=None)
@given(data=st.data())
def test_any_way_of_getting_there_gives_the_replay_and_keeps_the_past(name, data):
    start, words = MODELS[name]
    carried, changes, step = {}, [], 0
    for _ in range(6):
        step = data.draw(st.integers(max(step - 30, 0), step + 45))
        changes = [change for change in changes if change.step < step]
        before = result_of(name, start | {"steps": step, "changes": written(changes)}, carried)
        changes += parsed(f"{step} {data.draw(st.sampled_from([*words.split(), 'infect=2']))}")
        values = start | {"steps": step + 3, "changes": written(changes)}
        session = result_of(name, values, carried)
        assert np.array_equal(curve(session)[: step + 1], curve(before))
    replay = result_of(name, values)
    assert np.array_equal(curve(session), curve(replay))
    assert np.array_equal(session.charts[0].crowd.states, replay.charts[0].crowd.states)
    assert (session.summary, session.answers) == (replay.summary, replay.answers)


@pytest.mark.parametrize("change", ["rule=continuous", "immune=0.02 strategy=hubs", "keep=0.7"])
def test_sis_settles_where_a_run_with_those_values_from_the_start_does(change):
    common = {"spreading_rate": 0.4, "recovery": 0.5, "initial": 0.5}
    live = epitui.run("sis.live", **common, steps=500, changes=f"100 {change}")
    other = epitui.run(
        "sis.prevalence", **common, **dict(parsed(f"0 {change}")[0].settings), runs=2
    )
    assert live.summary["prevalence"] == pytest.approx(other.summary["prevalence"], abs=0.01)


def test_rumors_reach_as_far_as_on_the_outbreak_tab():
    live = epitui.run("aging.live", steps=3000, changes="50 keep=0.6").summary
    other = epitui.run("aging.outbreak", keep=0.6, runs=20).summary
    assert live["global_fraction"] == pytest.approx(other["global_fraction"], abs=0.02)


def test_a_rumor_stops_where_it_is_when_all_links_go():
    heard = curve(epitui.run("aging.live", steps=10, changes="9 keep=0"))
    assert heard[8] < heard[9] == heard[10]


def test_a_virus_does_not_notice_that_its_network_is_grown_further_ahead(monkeypatch):
    values = {"steps": 200, "immunization": "hubs"}
    in_pieces = curve(result_of("growing.live", values))
    monkeypatch.setattr("epitui.experiments.growing.live._FIRST_ROOM", 20_000)
    assert in_pieces[150] > 0
    assert np.array_equal(in_pieces, curve(result_of("growing.live", values)))


def test_only_a_new_case_brings_a_dead_epidemic_back():
    changes = "20 spreading_rate=0; 150 spreading_rate=1"
    dead = epitui.run("sis.live", steps=300, changes=changes)
    assert dead.summary["prevalence"] == 0
    assert "Only a new case" in dead.answers[0]
    relit = epitui.run("sis.live", steps=300, changes=f"{changes} infect=20")
    assert relit.summary["prevalence"] > 0.3


def test_a_slow_sweep_leaves_a_point_near_the_mean_field_at_each_rate():
    changes = "100 spreading_rate=0.4; 200 spreading_rate=0.6; 202 spreading_rate=0.8"
    result = epitui.run("sis.live", steps=300, changes=changes)
    theory, points, _ = result.charts[1].series
    assert points.x.tolist() == [0.2, 0.4, 0.8]
    assert points.y == pytest.approx(np.interp(points.x, theory.x, theory.y), abs=0.03)
    assert "λ = 0.8, the share infected rose from" in result.answers[0]


@pytest.mark.parametrize(
    ("name", "nothing", "much"),
    [
        ("sis.live", "spreading_rate=0.200001", "spreading_rate=0.3"),
        ("aging.live", "keep=0.99999", "keep=0.05"),
    ],
)
def test_the_sentence_tells_an_effect_from_chance(name, nothing, much):
    def effects_claimed(change):
        sentences = [
            result_of(name, {"seed": seed, "steps": 450, "changes": f"250 {change}"}).answers[0]
            for seed in range(8)
        ]
        return sum(" rose " in one or " fell " in one for one in sentences)

    assert effects_claimed(nothing) == 0
    assert effects_claimed(much) >= 6


def test_a_virus_that_comes_in_waves_is_never_said_to_have_settled():
    carried = {}
    for steps in range(250, 500, 25):
        values = {"steps": steps, "changes": "200 growth=60"}
        assert "Waves also come" in result_of("growing.live", values, carried).answers[0]


def test_changes_may_be_typed_loosely():
    assert parsed(" 9 keep = 0.5 infect=1;\n3 rule=per-link; 9 infect=2;") == (
        Change(3, (("rule", "per-link"),)),
        Change(9, (("keep", "0.5"),), cases=3),
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ("spreading_rate=0.4", "not a step followed by"),
        ("-5 keep=1", "not a step followed by"),
        ("5", "not a step followed by"),
        ("5 keep=0.5, 9 keep=1", "put ; between"),
        ("5 spreding_rate=1", "did you mean spreading_rate"),
        ("5 network.nodes=50", "cannot change during a run"),
        ("5 keep=2", "at step 5, keep must be"),
        ("5 recovery=1; 9 spreading_rate=2", "at step 9, spreading_rate × recovery"),
        ("5 keep=0.1 keep=0.2", "two values"),
        ("5 infect=0.5", "whole number"),
        ("301 keep=0.5", "comes after the last"),
        ("1 infect=1;" * (MOST_CHANGES + 1), "at most 1,000"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_change_gets_one_line(changes, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        epitui.run("sis.live", changes=changes)
    assert "\n" not in str(refusal.value)
