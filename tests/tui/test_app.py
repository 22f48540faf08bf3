"""The real app, driven by keys and judged by its screen."""

import asyncio
import json
import threading
from pathlib import Path

import pytest
from driver import driven, opened
from textual import events
from waiting import HANG_SECONDS

import epitui
from epitui.presets import folders, library
from epitui.studies import catalog
from epitui.studies.compute import compute
from epitui.tui.app import Epitui
from epitui.tui.keys import EVERY
from epitui.tui.state.run_loop import StudyJob

THEORY = "preferences.stationary"


@driven
async def test_it_opens_on_a_curve_that_an_arrow_moves():
    async with opened("sis.prevalence", size=(80, 24)) as user:
        before = user.screen
        assert "Prevalence over time (any-neighbor)" in before
        assert sum("⠁" <= glyph <= "⣿" for glyph in before) > 40
        await user.press("right", "right")
        assert "0.22" in user.screen
        assert user.screen.splitlines()[6:16] != before.splitlines()[6:16]
        await user.press("u", "u", "0")
        assert user.screen == before


@driven
async def test_sixteen_presses_make_a_run_at_once_and_one_after_the_last(monkeypatch):
    async with opened(THEORY) as user:
        started, start = [], StudyJob.start
        monkeypatch.setattr(StudyJob, "start", lambda *a: (started.append(a[0].study), start(*a)))
        monkeypatch.setattr(
            "epitui.tui.state.run_loop.PAUSE_SECONDS", 1.5
        )  # the pilot types slowly
        await user.press(*["right"] * 16)
        assert [study.values["spreading_rate"] for study in started] == [1.05, 1.8]


@driven
@pytest.mark.slow
async def test_every_tab_of_every_screen_draws_by_itself(monkeypatch):
    phase = catalog.get("aging.phase")
    monkeypatch.setitem(phase.opening, "sizes", [100, 400])
    async with opened(size=(80, 24)) as user:
        for number, screen in enumerate(catalog.SCREENS, 1):
            await user.press(str(number))
            for experiment in catalog.of_screen(screen):
                assert user.tab.study.experiment is experiment
                await user.until(lambda: user.tab.is_fresh)
                assert experiment.tab in user.screen.splitlines()[1]
                assert "Nothing to draw" not in user.screen
                assert "┤" in user.screen or "t = " in user.screen  # axes, or a film
                await user.press("tab")


@driven
async def test_an_invalid_value_is_refused_in_place_and_the_chart_stays():
    async with opened(THEORY) as user:
        await user.press("enter", *"-1", "enter")
        assert "must be at" in user.screen
        assert "48.7%" in user.screen
        await user.press("ctrl+u", *"0.5", "enter")
        assert "21.5%" in user.screen


@driven
async def test_a_long_job_starts_by_itself_and_can_be_stopped():
    async with opened("sis.phase", "network.nodes=500") as user:
        user.app.explorer.session.change({"steps": 10**8})
        await user.pilot.press("right")
        await user.sees(" left")
        await user.pilot.press("space")
        await user.sees("Stopped")
        assert not user.app.explorer.session.is_busy


@pytest.fixture
def example(monkeypatch):
    """Register the example experiment of docs/contributing.md."""
    monkeypatch.setattr(catalog, "REGISTRY", {e.name: e for e in catalog.everything()})
    page = Path(__file__).parents[2] / "docs" / "contributing.md"
    exec(page.read_text().split("```python")[1].split("```")[0], {"__name__": __name__})


def test_a_new_experiment_is_in_the_command_line(example, cli):
    assert "slope" in cli("describe", "sis.line").out
    assert cli("run", "sis.line", "slope=4", "--json").json["summary"] == {"inverse": 0.25}


@driven
async def test_a_new_experiment_is_in_the_app_where_its_bug_is_only_a_message(example):
    async with opened("sis.prevalence") as user:
        await user.press("shift+tab", "shift+tab")
        assert "1/a 0.5" in user.screen
        await user.press("left", "left")
        assert "ZeroDivisionError" in user.screen
        await user.press("left")
        assert "1/a -1" in user.screen


@driven
async def test_a_users_words_stay_text():
    Path("a.toml").write_text(
        f'format = 1\ntitle = "[/red]"\nexperiment = "{THEORY}"\n'
        '[[compare]]\nlabel = "[b]\\u001b[31m"'
    )
    async with opened("a.toml") as user:
        for key in ("escape", "t", "escape", "i"):
            await user.press(key)
            assert "[b]\\x1b[31m" in user.screen
        assert "[/red]" in user.screen


@driven
async def test_a_preset_is_found_by_search_and_shows_its_claim_until_the_physics_changes():
    async with opened(THEORY) as user:
        await user.press("o")
        await user.answer("Presets", "curing restores")
        await user.sees("✓ its claim holds")
        await user.press("n")
        assert "✓ its claim holds" in user.screen
        await user.press("right")
        assert "its claim" not in user.screen
        await user.press("r")
        await user.press("i")
        assert "reproduced" in user.screen


@driven
async def test_pins_are_labeled_by_what_differs_and_save_as_a_comparison():
    async with opened(THEORY) as user:
        await user.press("p", "right")
        await user.press("s")
        await user.answer("Save as a preset", "mine")
        await user.sees("Saved as mine")
        assert "λ=1 " in user.screen
        assert "λ=1.05" in user.screen
        assert epitui.run("mine").summary == user.tab.result().summary
        await user.press("P")
        assert "λ=1.05" not in user.screen


@driven
async def test_a_sweep_from_the_keyboard_makes_a_map_that_the_cursor_reads():
    async with opened(THEORY) as user:
        await user.press("w")
        await user.answer("Sweep which", "alpha")
        await user.answer("Values of alpha", "0:1:3")
        await user.answer("A second one", "beta")
        await user.answer("Values of beta", "0.5,1,1.5")
        await user.answer("Draw which", "threshold")
        await user.sees("Threshold λc against α and β")
        await user.press("c")
        assert "λc: 0.375   at cure policy α 0.5, preference β 1" in user.screen


@driven
async def test_zoom_log_axes_and_the_table():
    async with opened(THEORY) as user:
        before = user.screen
        await user.press("plus")
        assert "1.2" in user.screen
        await user.press("0")
        assert user.screen == before
        await user.press("y")
        assert "10⁻" in user.screen
        await user.press("t")
        assert "0.031746" in user.screen


@driven
async def test_export_asks_before_it_overwrites_and_a_failure_is_a_message():
    Path("a.txt").write_text("old")
    async with opened(THEORY) as user:
        for reply, kept in (("n", True), ("y", False)):
            await user.press("e")
            await user.answer("Export to a file", "a.txt")
            await user.sees("Overwrite?")
            await user.press(reply)
            await user.until(lambda: not user.app.workers)
            assert (Path("a.txt").read_text() == "old") == kept
        await user.press("e")
        await user.answer("Export to a file", "no/a.txt")
        assert "does not exist" in user.screen


def hold_runs_after_their_first_result(monkeypatch):
    """Return an event that lets them go on."""
    go_on = threading.Event()

    def held(study, runner):
        for result in compute(study, runner):
            yield result
            assert go_on.wait(HANG_SECONDS)

    monkeypatch.setattr("epitui.tui.state.run_loop.compute", held)
    return go_on


@driven
async def test_a_run_that_ends_while_its_file_is_named_is_exported_whole(monkeypatch):
    async with opened(THEORY) as user:
        go_on = hold_runs_after_their_first_result(monkeypatch)
        await user.pilot.press("right")
        await user.until(lambda: user.tab.result().partial)
        await user.pilot.press("e")
        await user.sees("Export to a file")
        go_on.set()
        await user.until(lambda: user.tab.is_fresh)
        await user.answer("Export to a file", "whole.json")
        await user.sees("Wrote whole.json.")
    assert not json.loads(Path("whole.json").read_text(encoding="utf-8"))["partial"]


@driven
async def test_a_message_stops_hiding_the_answer_once_the_status_line_has_room(monkeypatch):
    monkeypatch.setattr(Epitui, "NOTIFICATION_TIMEOUT", HANG_SECONDS)
    async with opened(THEORY) as user:
        go_on = hold_runs_after_their_first_result(monkeypatch)
        await user.pilot.press("right")
        await user.until(lambda: user.tab.result().partial)
        user.app.explorer._update("Something was done.")
        await user.sees("▌ Something was done.")
        go_on.set()
        await user.until(lambda: "▌ Something was done." not in user.screen)
        await user.sees("Something was done.")


@driven
async def test_a_file_from_the_picker_is_then_offered_on_other_screens():
    Path("data").mkdir()
    Path("data/[b]ward.csv").write_text("from,to\n[bold]a,b\nb,c\n")
    async with opened("network.summary", size=(120, 36)) as user:
        await user.press("f")
        await user.answer("Open a network file", "data")
        await user.answer("[b]ward.csv")
        await user.answer("[bold]a")
        await user.press("i")
        await user.answer("[bold]a (1)")
        for screen in "13":
            await user.press(screen, "enter", "escape")
            user.tab.selected_key = "network.kind"
            for _ in user.tab.selected().choices:
                if user.tab.file is None:
                    await user.press("left")
            assert "[b]ward.csv" in user.screen
            assert user.tab.is_fresh


@driven
async def test_a_file_follows_to_the_next_tab_and_is_listed_by_name_on_other_screens():
    Path("ward.csv").write_text("from,to\na,b\nb,c\n")
    async with opened("ward.csv") as user:
        await user.answer("source")
        await user.press("tab")
        assert "ward.csv" in user.screen
        assert user.tab.experiment.tab == "Outbreak"
        await user.press("3")
        assert "ward.csv is on offer" in user.screen
        user.tab.selected_key = "network.kind"
        await user.press("enter", *"ward", "enter")
        assert user.tab.study.values["network.file"] == "ward.csv"


@driven
async def test_a_burst_of_keys_reaches_the_dialogs_that_it_opens():
    async with opened(THEORY) as user:
        for key in ["o", *"memory", "enter", "enter", *"0.7", "enter", "s", *"mine", "enter"]:
            user.app.post_message(events.Key(key, key if len(key) == 1 else None))
        await user.until(lambda: "mine" in folders.paths())
        assert user.tab.preset.name == "preferences-memory"
        assert 0.7 in library.find("mine").study.values.values()
        assert user.app.choices.markers == "braille"


@driven
async def test_a_pin_during_a_run_is_taken_when_it_ends(monkeypatch):
    monkeypatch.setattr("epitui.tui.state.run_loop.PAUSE_SECONDS", 1.5)
    async with opened(THEORY) as user:
        await user.press("right", "right", "p")
        assert [pin.study.values["spreading_rate"] for pin in user.tab.pins.outcomes] == [1.1]


@driven
async def test_sweeping_a_choice_compares_them_and_a_long_command_is_shown_whole():
    async with opened(THEORY, size=(80, 24)) as user:
        await user.press("w")
        await user.answer("Sweep which", "equation")
        assert list(user.tab.study.compare) == ["simplified", "exact"]
        await user.press("l")
        assert "--setting 'exact equation=exact'" in user.app.clipboard
        assert user.app.clipboard in user.screen.replace("\n", "")


@driven
async def test_a_film_plays_pauses_and_steps():
    async with opened("network-watch", size=(120, 36)) as user:
        chart = user.app.explorer.parts.chart
        await user.until(lambda: chart.frame > 1)
        await user.press("space")
        paused, frame = user.screen, chart.frame
        await asyncio.sleep(0.4)
        assert user.screen == paused
        await user.press("full_stop")
        assert chart.frame == frame + 1
        assert user.screen != paused


@driven
async def test_help_palette_and_mouse():
    async with opened(THEORY) as user:
        await user.press("question_mark")
        assert "Help: th" in user.screen
        await user.press("escape", "ctrl+p", *"phase portrait")
        await user.answer("Go to Growing")
        await user.sees("stable spiral")
        await user.pilot.click(offset=(user.screen.index("2 Preferences"), 0))
        await user.sees("Stationary prevalence")
        row = next(i for i, line in enumerate(user.screen.splitlines()) if "◂ 1 ▸" in line)
        await user.pilot.click(offset=(user.screen.splitlines()[row].index("▸"), row))
        await user.sees("1.05")


@driven
async def test_markers_and_theme_are_remembered_and_a_small_terminal_is_told_so():
    async with opened(THEORY) as user:
        await user.press("m", "m", "T")
    async with opened(THEORY) as user:
        assert not user.app.explorer.parts.chart.look.dark
        assert "***" in user.screen
        await user.pilot.resize_terminal(40, 10)
        await user.sees("too small")
        await user.pilot.resize_terminal(80, 24)
        await user.sees("***")


@driven
async def test_paging_a_list_that_has_no_room_does_nothing():
    async with opened(THEORY, size=(38, 2)) as user:
        await user.press("o", "pagedown", "pageup")
        await user.pilot.resize_terminal(80, 24)
        await user.sees("Presets")


@driven
async def test_a_key_that_arrives_as_the_app_closes_is_dropped():
    async with opened(THEORY) as user:
        late = user.app._released = events.Key("escape", None)
    await user.app.on_event(late)
    assert not user.app.waiting_input


def test_no_binding_takes_a_key_that_terminals_own():
    taken = {binding.key for binding in Epitui.BINDINGS} | {
        k for a in EVERY for k in a.keys.split(",")
    }
    assert not taken & {"ctrl+a", "ctrl+b", "ctrl+s", "ctrl+z"}
