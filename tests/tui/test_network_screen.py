"""The Network screen, and what makes every screen readable, driven by keys."""

from pathlib import Path

from driver import driven, opened

import epitui
from epitui.presets import library
from epitui.tui.state.run_loop import StudyJob

SMALL = ("network.kind=sample", "runs=50")


@driven
async def test_a_fault_in_a_model_shows_at_its_place_and_each_value_gets_a_line():
    async with opened("network.outbreak", *SMALL, size=(80, 24)) as user:
        await user.press("M")
        await user.sees("I -> R at recovery")
        await user.press("ctrl+l", *"S -> I by I at contact; I -> R aftr")
        await user.sees("not 'aftr'")
        lines = user.screen.splitlines()
        row = next(row for row, line in enumerate(lines) if "^" in line)
        assert lines[row].index("^") == lines[row - 1].index("aftr")
        await user.press("backspace", *"er fixed(2); contact = 0.3", "enter", "enter")
        await user.sees("own rules")
        assert user.tab.selected().key == "values.contact"
        before = user.tab.result().summary["final_fraction"]
        await user.press("left")
        assert user.tab.result().summary["final_fraction"] < before


@driven
async def test_the_network_the_model_and_its_values_follow_across_the_tabs():
    words = ("network.kind=sample", "model=seir", "values.onset=3")
    async with opened("network.outbreak", *words) as user:
        for _ in ("Threshold", "Risk", "Control", "Fit", "Watch"):
            await user.press("tab")
            values = user.tab.study.values
            assert (values["network.kind"], values["model"]) == ("sample", "seir")
            assert values["values.onset"] == 3
            assert user.tab.is_fresh


@driven
async def test_a_setting_that_a_tab_lacks_does_not_keep_the_others_from_following():
    async with opened("network.control", *SMALL, "model=seir", "major=0.2", "outcome=I") as user:
        await user.press("tab")
        assert user.tab.study.values["model"] == "seir"
        await user.press("shift+tab")
        assert user.tab.study.values["outcome"] == "I"


@driven
async def test_a_lockdown_from_the_editor_gets_a_switch_and_one_key_shows_what_it_averts():
    async with opened("network.risk", *SMALL, size=(80, 24)) as user:
        await user.press("M")
        await user.sees("campaign")
        await user.press(*["tab"] * 6)
        await user.answer("lockdown: from")
        await user.sees("a averted")
        await user.press("a")
        await user.sees("lockdown averts")
        await user.press("t")
        await user.sees("days in force")
        await user.press("escape", "a")
        while user.tab.selected().key != "measures.lockdown":
            await user.press("down")
        await user.press("right")
        assert user.tab.result().summary["started_lockdown"] == 0


@driven
async def test_the_editor_lets_the_immunized_start_where_no_rule_leads():
    async with opened("network.outbreak", *SMALL, "immune=0.5") as user:
        await user.press("M")
        await user.sees("I -> R at recovery")
        await user.press(*"V -> I by I at 0.1", "enter")
        await user.answer("the immunized will start there")
        assert user.tab.study.values["immune_state"] == "V"
        assert user.tab.result().summary["ever_V"] > 0.45


@driven
async def test_nudging_r_and_the_rate_each_clears_the_other():
    async with opened("network.outbreak", *SMALL, "values.transmission=0.3") as user:
        r0 = user.tab.result().summary["r0"]
        await user.press("up", "up", "right")
        values = user.tab.study.values
        assert values["match.r0"] == round(round(r0, 1) + 0.1, 1)
        assert "values.transmission" not in values
        await user.press("tab")
        assert 0.3 < user.tab.result().summary["transmission"] < 0.4
        await user.press("shift+tab", "down", "down", "right")
        values = user.tab.study.values
        assert (values["match.r0"], values["values.transmission"]) == (None, 0.4)


@driven
async def test_totals_are_previewed_and_fitted_and_one_key_carries_the_draws_along():
    Path("totals.csv").write_text("day,total\n1,3\n2,9\n3,18\n4,24\n5,27\n")
    async with opened("network.fit", "network.kind=sample", "runs=2000", size=(80, 24)) as user:
        await user.sees("nothing to fit yet")
        await user.press("D")
        await user.answer("Open a file of counts", "totals.csv")
        await user.sees("they are: running totals")
        await user.answer("27 new cases")
        await user.sees("Fitted, with 90% intervals")
        await user.until(lambda: user.tab.is_fresh)
        await user.press("d", "tab", "tab")
        assert user.tab.experiment.tab == "Risk"
        assert any("takes transmission from one of" in note for note in user.tab.result().notes)
        await user.press("d")
        assert user.tab.study.values["draws"] is None


@driven
async def test_a_node_is_found_in_the_table_and_one_key_makes_it_immune_or_the_first_case():
    async with opened("network.risk", *SMALL) as user:
        await user.press("t", "slash")
        await user.answer("Find", "cosette")
        await user.sees("f makes Cosette")
        await user.press("i")
        await user.sees("Cosette is now immune")
        await user.press("t", "right", "s")
        await user.sees("f makes Valjean")  # the highest degree
        await user.press("f")
        await user.until(lambda: user.tab.study.values["initial_nodes"] and user.tab.is_fresh)
        table = user.tab.result().tables["nodes"]
        risk = dict(zip(table["node"], table["risk"], strict=True))
        assert (risk["Valjean"], risk["Cosette"]) == (1, 0)
        await user.press("t", "e")
        await user.answer("Export this table")
        await user.sees("Wrote nodes.csv")
        assert '"Valjean"' in Path("nodes.csv").read_text().splitlines()[1]


@driven
async def test_the_panel_folds_what_is_seldom_touched_and_hides_what_changes_nothing():
    async with opened("preferences.stationary") as user:
        assert "Sampling" not in user.screen
        await user.press("1")
        assert "Sampling ▸" in user.screen
        assert "Seed" not in user.screen
        await user.press("up", "enter")
        assert "Seed" in user.screen


@driven
async def test_an_error_in_the_panel_uses_its_labels():
    async with opened("preferences.stationary") as user:
        await user.press("enter", *"-1", "enter")
        assert "Spreading rate must be" in user.screen


@driven
async def test_compared_settings_are_a_table_here_and_on_the_command_line(cli):
    async with opened("preferences.stationary", size=(80, 24)) as user:
        await user.press("p", "right")
        await user.press("s")
        await user.answer("Save as a preset", "mine")
        await user.sees("Saved as mine")
        table = [line.split() for line in user.screen.splitlines()[-5:-2]]
    assert [row[0] for row in table[1:]] == ["λ=1", "λ=1.05"]
    printed = [line.split() for line in cli("run", "mine").out.splitlines()]
    assert all(row in printed for row in table)


@driven
async def test_a_large_terminal_shows_the_other_charts_too():
    async with opened("network.outbreak", *SMALL, size=(140, 45)) as user:
        assert "Final sizes" in user.screen
        await user.pilot.resize_terminal(80, 24)
        await user.until(lambda: "Final sizes" not in user.screen)


@driven
async def test_the_tour_goes_by_figure_and_a_tab_keeps_its_result(monkeypatch):
    async with opened("preferences-fig1a") as user:
        await user.press("greater_than_sign")
        assert f"Fig. 1b: {user.tab.preset.question}" in user.screen
        await user.press("1")
        started = []
        monkeypatch.setattr(StudyJob, "start", started.append)
        await user.press("2")
        assert user.tab.is_fresh
        assert not started


@driven
async def test_zoom_and_log_axes_are_saved_in_a_preset():
    async with opened("preferences.stationary") as user:
        await user.press("y", "plus", "s")
        await user.answer("Save as a preset", "mine")
        await user.sees("Saved as mine")
        chart = user.app.explorer.parts.chart.chart
    async with opened("mine") as user:
        again = user.app.explorer.parts.chart.chart
    assert again.y.log
    assert (again.x, again.y) == (chart.x, chart.y)
    assert epitui.run("mine").summary


def test_every_preset_asks_a_question():
    presets, _ = library.listing()
    assert all(preset.question.endswith("?") for preset in presets)


@driven
async def test_an_r_for_a_model_with_two_rates_asks_which_and_survives_further_changes():
    model = "model=S -> I by I at a; S -> I by A at b; I -> A at 1; A -> R at 1; a = 1; b = 1"
    async with opened("network.outbreak", "network.name=karate", model, "runs=8") as user:
        await user.press("up", "enter", "2", "enter")
        assert "rate of transmission: a or b" in user.screen
        await user.press("down", "down", "enter", "0", "enter")
        assert "rate of transmission: a or b" in user.screen
        await user.press("down", "enter", "a", "enter")
        assert "a" in user.tab.result().summary
