"""What the app decides, without a terminal."""

import queue
import subprocess
import sys
from pathlib import Path

import pytest
from waiting import HANG_SECONDS

from epitui.presets import library
from epitui.running.where import Where
from epitui.studies import catalog
from epitui.tui.state import captions
from epitui.tui.state.session import Session
from epitui.tui.state.tab import Tab


def settle(session):
    """Start the requested run and wait for the job, as the main screen would."""
    finished = queue.Queue()
    session.start(finished.put)
    if session.run:
        session.finish(finished.get(timeout=HANG_SECONDS))


def opened(name):
    session = Session(Tab.opening(catalog.get(name)), Where(workers=1))
    session.open(session.tab)
    settle(session)
    return session


def rate(session):
    return session.tab.study.values["spreading_rate"]


def test_the_state_loads_no_textual():
    code = "import sys, epitui.tui.state.captions; sys.exit('textual' in sys.modules)"
    assert subprocess.call([sys.executable, "-c", code]) == 0


def test_however_long_a_run_is_it_starts_by_itself():
    session = opened("preferences.simulation")
    session.change({"runs": 10**6})
    session.start(lambda _: None)
    assert session.run is not None
    session.stop()


def test_what_does_not_fit_this_machine_is_refused(monkeypatch):
    session = opened("preferences.simulation")
    monkeypatch.setattr("epitui.running.machine.free_memory", lambda: 1e9)
    session.change({"nodes": 10**8})
    settle(session)
    assert "1.0 GB is free" in session.error


def test_changes_are_undone_in_order_and_a_refused_one_changes_nothing():
    session = opened("preferences.stationary")
    assert not session.change({"spreading_rate": -1})
    assert "at least 0" in session.refusal
    assert session.tab.is_fresh
    session.nudge(10)
    session.nudge(-1)
    assert (rate(session), session.refusal) == (1.45, "")
    assert [session.undo(), rate(session), session.undo(), rate(session)] == ["", 1.5, "", 1]
    assert not session.is_busy  # the result on screen is still that of these settings
    assert "nothing to undo" in session.undo()


def test_the_result_of_a_replaced_run_is_not_shown():
    session = opened("preferences.stationary")
    finished = queue.Queue()
    session.change({"spreading_rate": 2})
    session.start(finished.put)
    overtaken = finished.get(timeout=HANG_SECONDS)
    session.change({"spreading_rate": 3})
    session.finish(overtaken)
    assert session.tab.shown.study.values["spreading_rate"] == 1
    session.run_or_stop()
    assert captions.chart_hints(session, session.tab.result(), 0)[0].long == "earlier settings"


def test_pins_are_named_by_what_differs_and_become_a_comparison():
    session = opened("preferences.stationary")
    session.pin()
    session.change({"alpha": 0.5})
    settle(session)
    assert session.tab.result().summary["α=0.5.threshold"] == pytest.approx(0.375)
    saved = session.tab.as_preset(session.tab.study).study
    assert saved.compare == {"α=0": {"alpha": 0}, "α=0.5": {}}


def test_a_file_follows_only_to_untouched_tabs_of_its_screen():
    Path("ward.csv").write_text("from,to\na,b\nb,c\n")
    session = opened("network.summary")
    session.open_file({"network.file": "ward.csv"})
    settle(session)
    assert session.tabs.of_experiment("network.watch").study.values["network.file"] == "ward.csv"
    session.open(session.tabs.of_screen("sis"))
    assert "network.file" not in session.tab.study.values
    assert "ward.csv is on offer" in session.remark.text


def test_the_next_start_offers_the_last_settings():
    first = opened("preferences.stationary")
    first.change({"spreading_rate": 2})
    settle(first)
    second = opened("preferences.stationary")
    assert "b brings back" in second.remark.text
    second.bring_back()
    assert rate(second) == 2


def with_a_file_of_times(tab):
    Path("day.csv").write_text("source,target,hour\na,b,0\nb,c,1\nc,a,31\n")
    session = opened(tab)
    times = {"network.time": "hour", "network.time_unit": "hour"}
    session.open_file({"network.file": "day.csv"} | times)
    settle(session)
    return session


@pytest.mark.parametrize("tab", ["network.summary", "network.outbreak"])
def test_a_period_holds_for_every_tab_until_another_file_comes(tab):
    session = with_a_file_of_times("network.outbreak")
    session.change({"period": 7})
    session.open(session.tabs.of_experiment("network.risk"))
    assert session.tab.study.values["period"] == 7
    session.open(session.tabs.of_experiment(tab))
    Path("other.csv").write_text("a,b\nb,c\n")
    session.open_file({"network.file": "other.csv", "network.time": None})
    session.open(session.tabs.of_experiment("network.risk"))
    assert session.tab.study.values["period"] is None


def test_a_reset_takes_the_tabs_own_settings_then_the_shared_ones_and_never_the_file_or_model():
    session = with_a_file_of_times("network.threshold")
    session.change({"model": "S -> I by I at b; I -> R at 1", "values.b": 3})
    mine = session.tab.study
    session.change({"rates": "1,2", "distancing": 0.5})
    assert "r again" in session.reset()
    assert session.tab.study == mine.changed({"distancing": 0.5})
    for _ in range(2):
        assert "your own file and model" in session.reset()
        assert session.tab.study == mine


def test_a_preset_of_the_network_screen_resets_to_itself():
    session = Session(Tab.of(library.find("network-timing")), Where(workers=1))
    session.change({"model": "seir", "values.transmission": 3, "timing": "averaged"})
    session.reset()
    assert session.tab.study == session.tab.preset.study


def test_pins_of_an_endless_model_replay_with_the_cutoffs_that_they_had():
    session = opened("network.outbreak")
    for changes in ({"model": "sis", "network.nodes": 50, "runs": 4}, {"values.recovery": 0.5}):
        session.change(changes)
        settle(session)
        session.pin()
    saved = session.tab.as_preset(session.tab.study).study
    assert [setting.values["until"] for _, setting in saved.settings()] == [20, 40]


def test_changing_a_value_keeps_the_matched_rate_and_r_follows():
    session = opened("network.outbreak")
    settle(session)
    first = session.tab.result().summary
    session.change({"values.recovery": 2})
    settle(session)
    second = session.tab.result().summary
    assert session.tab.study.values["values.transmission"] == pytest.approx(first["transmission"])
    assert second["reproduction_number"] < 0.75 * first["reproduction_number"]
