"""Each press of an arrow shows its effect, and leaves nothing false on the screen."""

import queue
from dataclasses import replace

import numpy as np
import pytest
from driver import driven, opened
from small_sizes import small
from waiting import HANG_SECONDS

import epitui
from epitui.charts.heat import value_scale
from epitui.charts.look import Look
from epitui.charts.plot import plot, scales
from epitui.presets import folders, library
from epitui.running.where import Where
from epitui.studies import catalog
from epitui.studies.study import Study
from epitui.tui.state.nudge import nudged
from epitui.tui.state.session import Session
from epitui.tui.state.tab import Tab

PRESETS = [name for name in folders.paths(folders.BUILT_IN) if not name.startswith("network")]
#: These show nothing at the smallest sizes.
NEAR_THE_THRESHOLD = {
    "sis-fig2": {"network.nodes": 10_000, "networks": 1},
    "sis-fig5-inset": {"network.nodes": 3000, "networks": 1},
    "sis-fig6": {"network.nodes": 3000, "networks": 1},
    "sis-fig7": {"network.nodes": 3000, "networks": 1, "steps": 100},
}
PAPERS = [one for one in catalog.everything() if one.screen != "network"]


def settled(session):
    finished = queue.Queue()
    session.start(finished.put)
    if session.run:
        session.finish(finished.get(timeout=HANG_SECONDS))
    assert not (session.error or session.refusal)
    return session.tab


def session_of(preset):
    session = Session(Tab.of(preset), Where(workers=1))
    session.open(session.tab)
    settled(session)
    return session


def drawn(tab):
    return repr([(one.x.tolist(), one.y.tolist()) for one in tab.result().charts[tab.chart].series])


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PRESETS if "-live-" not in name])
def test_each_presets_slider_changes_its_chart_from_end_to_end(name):
    preset = library.find(name)
    key = preset.slider.parameter
    is_simulated = "runs" in preset.study.values
    is_near_the_threshold = name in NEAR_THE_THRESHOLD
    if is_near_the_threshold:
        preset = replace(preset, study=preset.study.changed(NEAR_THE_THRESHOLD[name]))
    elif is_simulated:
        preset = replace(preset, study=small(preset.study))
    if key == "network.nodes":
        nodes = (10_000, 20_000) if is_near_the_threshold else (300, 2000)
        preset = replace(preset, slider=preset.slider.model_copy(update={"range": nodes}))
    session = session_of(preset)
    assert session.tab.selected().key == key
    seen = {}
    for presses in (-100, 1, 100):
        session.nudge(presses)
        tab = settled(session)
        chart = tab.result().charts[tab.chart]
        seen[tab.study.values[key]] = drawn(tab) + repr(chart.heat and chart.heat.values.tolist())
        assert tab.answer() or tab.result().answers or tab.study.compare
        assert "nan" not in tab.answer() + " ".join(tab.result().answers)
    # At a small size an infection may die out at two of them.
    assert len(set(seen.values())) >= (2 if is_simulated else len(seen)) > 1


@pytest.mark.parametrize("experiment", PAPERS, ids=lambda one: one.name)
def test_arrows_stay_in_range_and_never_leave_a_speck(experiment):
    for entry in Study.of(experiment).entries().values():
        if entry.span is None or entry.value is None:
            continue
        for direction in (-1, 1):
            moved = entry
            for _ in range(250):
                moved = replace(moved, value=nudged(moved, direction))
            assert moved.value == 0 or entry.span[0] <= moved.value <= entry.span[1], entry.key
            assert entry.about.allows(moved.value)


def test_the_axes_hold_and_the_last_curve_stays_as_a_ghost():
    session = session_of(library.find("sis.prevalence"))
    (before,) = session.tab.charts()
    session.nudge(-3)
    (after,) = settled(session).charts()
    assert [(own.low, own.high) for own in scales(after)] == [
        (own.low, own.high) for own in scales(before)
    ]
    (ghost,) = (one for one in after.series if not one.label)
    assert np.array_equal(ghost.y, before.series[0].y)
    session.change({"rule": "per-link"})
    assert all(one.label for one in settled(session).charts()[0].series)


@pytest.mark.parametrize("name", ["aging-structure", "aging-sir"])
def test_many_curves_and_bars_leave_no_ghosts(name):
    preset = library.find(name)
    session = session_of(replace(preset, study=small(preset.study)))
    session.nudge(1)
    tab = settled(session)
    assert tab.before
    assert all(one.label for one in tab.charts()[tab.chart].series)


def test_the_extinction_sentence_turns_at_each_critical_rate():
    session = session_of(library.find("growing-extinction"))
    for rate, verdict in {0: "too little", 1.2: "only with hubs", 1.3: "either way"}.items():
        session.change({"immune_rate": rate})
        assert verdict in settled(session).answer()


def test_a_maps_colors_hold():
    session = session_of(library.find("preferences-fig2-map"))
    (before,) = session.tab.charts()
    session.nudge(-3)
    (after,) = settled(session).charts()
    assert after.heat.values.max() < before.heat.values.max()
    assert value_scale(after.heat) == value_scale(before.heat)


def test_a_sentence_holds_only_under_its_premises():
    preset = library.find("growing-fig4d")
    session = session_of(replace(preset, study=preset.study.changed({"runs": 8})))
    assert session.tab.answer()
    session.change({"detection": 0.5})
    assert settled(session).answer() == ""


def test_two_zeros_agree():
    session = session_of(library.find("preferences-simulation"))
    session.change({"spreading_rate": 0})
    assert settled(session).answer().startswith("Yes.")


def test_a_band_has_edges_finer_than_a_cell():
    (chart,) = epitui.run("sis.prevalence", initial=0.002).charts
    assert len(set(plot(chart, 70, 16, Look()).grid.text()) & set("▁▂▃▄▅▆▇")) > 2


@pytest.mark.parametrize("strategy", ["random", "hubs"])
def test_immunizing_on_prevalence_agrees_with_the_immunization_tab(strategy):
    given = {"spreading_rate": 0.4, "steps": 200}
    ours = epitui.run("sis.prevalence", **given, immune=0.05, strategy=strategy).summary
    (chart,) = epitui.run("sis.immunization", **given, shares=[0.05]).charts
    (theirs,) = (one.y[0] for one in chart.series if one.label == strategy)
    assert ours["prevalence"] == pytest.approx(theirs, abs=0.005)


def test_keeping_half_the_links_doubles_the_threshold_of_a_random_graph():
    given = {
        "network": {"kind": "er", "nodes": 3000, "mean_degree": 20},
        "steps": 50,
        "networks": 1,
    }
    full, half = (epitui.run("sis.susceptibility", **given, keep=keep).summary for keep in (1, 0.5))
    assert full["mean_field_threshold"] == pytest.approx(1 / 21, rel=0.03)
    assert half["mean_field_threshold"] == pytest.approx(1 / 11, rel=0.03)


@driven
async def test_the_slider_marks_the_threshold_and_the_frame_names_the_ghost():
    async with opened("growing-fig8a", size=(80, 24)) as user:
        assert "┃" in user.screen.splitlines()[2]
        await user.press("right")
        assert "gray: δ=0.2" in user.screen
        await user.press("0")
        assert "gray" not in user.screen


@driven
async def test_the_old_chart_stays_dimmed_while_a_comparison_has_nothing_to_draw():
    words = "sis-fig8", "network.nodes=20000", "steps=40"
    async with opened(*words, size=(80, 24)) as user:
        session = user.app.explorer.session
        session.change({"steps": 10**7})
        await user.pilot.press("right")
        await user.until(lambda: session.run and session.run.latest)
        assert not session.take_latest()
        await user.sees("earlier settings")
        assert "Nothing to draw" not in user.screen
        await user.press("space")
