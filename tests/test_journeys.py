"""Users, from the first key to what they leave with."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import village
import workplace
from driver import driven, opened

import epitui
from epitui.presets import folders


@driven
async def test_a_student_tours_a_paper_pins_two_curves_and_exports_a_figure():
    async with opened(size=(80, 24)) as user:
        assert "o presets" in user.screen
        await user.press("o")
        await user.answer("Presets", "preferences-fig1a")
        for following in ("preferences-fig1b", "preferences-fig1b-printed"):
            await user.press("greater_than_sign")
            await user.sees(following)
            assert user.tab.is_fresh
        for key in ("1", "tab", "p", "right", "p", "right", "e"):  # each once its curve is there
            await user.press(key)
        await user.answer("Export to a file", "report.svg")
        await user.sees("Wrote report.svg")
    figure = Path("report.svg").read_text(encoding="utf-8")
    assert all(f"λ={rate}<" in figure for rate in (0.2, 0.21, 0.22))


@pytest.mark.slow
@driven
async def test_a_lecturer_steers_each_live_epidemic_and_replays_one_elsewhere():
    async with opened("sis.live", size=(80, 24)) as user:
        for screen in "4321":
            await user.pilot.press(screen)
            await user.until(lambda: user.tab.is_live and user.tab.playback.step > 3)
            await user.pilot.press("left")
            await user.until(lambda: user.tab.study.values["changes"])
        await user.pilot.press("space", "e")
        await user.answer("Export to a file", "lecture.toml")
        await user.sees("Wrote lecture.toml")
        seen = user.tab.result()
    Path("elsewhere").mkdir()
    shutil.move("lecture.toml", "elsewhere")
    assert epitui.run("elsewhere/lecture.toml").summary == seen.summary


@driven
async def test_an_epidemiologist_leaves_with_a_list_and_a_preset_that_replays_elsewhere():
    workplace.write_files()
    async with opened(size=(80, 24)) as user:
        await user.press("5", "f")
        await user.answer("Open a network file", "contacts.csv")
        await user.sees("time?")
        await user.press("m", "f")
        await user.answer("Open a file of nodes", "staff.csv")
        await user.answer("staff.csv")
        await user.sees("Contacts over time")

        await user.press("M")
        await user.sees("carriers")
        await user.press(*["tab"] * 5)
        await user.answer("silent = 0.3")
        await user.sees("own rules")
        await user.press("enter", *"8", "enter", "tab", "tab")
        await user.sees("Groups most at risk: ward")

        await user.press("tab")
        await user.sees("To make major outbreaks rare")
        await user.press("t", "e")
        await user.answer("Export this table")
        await user.sees("Wrote immunize.csv")
        await user.press("escape", "s")
        await user.answer("Save as a preset", "ours")
        await user.sees("Saved as ours")
        seen = user.tab.result()

    listed = pd.read_csv("immunize.csv")
    assert listed["group"][0] == "ward"
    Path("elsewhere/work").mkdir(parents=True)
    for file in (folders.paths()["ours"], "contacts.csv", "staff.csv"):
        shutil.move(file, "elsewhere/work")
    replayed = epitui.run("elsewhere/work/ours.toml", workers=3)
    assert replayed.summary == seen.summary
    assert replayed.tables["immunize"]["node"] == listed["node"].tolist()


@pytest.mark.slow
def test_a_modeler_compares_sweeps_on_a_cluster_and_gets_who_infected_whom(monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr("epitui.fitting.today._MOST_WITH_DRAWS", 8)
    contacts = workplace.contacts()
    given = {"network": {"data": contacts, "time": "time"}, "runs": 200}
    compared = epitui.run(
        "network.outbreak", **given, values={"transmission": 60}, compare={"model": ["sir", "seir"]}
    )
    assert compared.summary["model=seir.duration"] > compared.summary["model=sir.duration"]

    sweep = {"values.transmission": [5, 20, 80]}
    weeks = pd.date_range("2026-01-05", periods=6, freq="7D")
    north, south = [2, 9, 30, 80, 170, 290], [1, 2, 4, 6, 9, 11]
    totals = pd.DataFrame({"week": [*weeks, *weeks], "cumulative_cases": north + south})
    totals["region"] = ["north"] * 6 + ["south"] * 6
    region = {
        "network": {"kind": "mixed", "nodes": 1000},
        "model": "S -> I by I at transmission * (0.3 if lockdown else 1); I -> R at 0.2;"
        " lockdown: from 2026-02-16 after delay; delay = 0",
        "data": {"file": totals, "where": 'region == "north"'},
    }
    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    loopback["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, **loopback) as cluster:
        swept = epitui.run("network.outbreak", **given, sweep=sweep, scheduler=cluster)
        fitted = epitui.run("network.fit", **region, runs=1500, scheduler=cluster)
    assert fitted.summary["data_cases"] == 290
    waiting = {"values.delay": [0, 7, 21]}
    late = epitui.run("network.outbreak", **region, draws=fitted, sweep=waiting, runs=200)
    assert late.summary["more_cases_trend"] == 1
    assert swept.summary["final_fraction_trend"] == 1
    assert swept.summary == epitui.run("network.outbreak", **given, sweep=sweep).summary

    cases = pd.DataFrame(compared.tables["model=seir.cases"]).dropna()
    met = {frozenset(pair) for pair in zip(contacts["person"], contacts["other"], strict=True)}
    assert len(cases) > 2
    assert all({*pair} in met for pair in zip(cases["case"], cases["infector"], strict=True))


@pytest.mark.slow
@driven
async def test_a_field_epidemiologist_learns_how_many_more_who_is_next_and_what_helps(monkeypatch):
    for budget in ("_WORK", "_WORK_IF_FREED"):  # other tests check the numbers
        monkeypatch.setattr(f"epitui.fitting.named.{budget}", 1e7)
    monkeypatch.setattr("epitui.fitting.today._MOST_WITH_DRAWS", 8)
    monkeypatch.setattr("epitui.scenario.runs._MOST_RUNS", 200)
    roster, onsets = village.tables()
    roster.to_csv("roster.csv", index=False)
    onsets = onsets.sort_values("onset")
    onsets[:12].to_csv("onsets.csv", index=False)
    async with opened("roster.csv", size=(80, 24)) as user:
        await user.sees("Read as a roster")
        await user.press("enter", "M")
        await user.sees("layers")
        await user.press("tab")
        await user.answer("in_school")
        await user.press("D")
        await user.answer("Open a file of counts", "onsets.csv")
        await user.answer("a list of 12 cases")
        await user.sees("more cases")
        assert "fitted_in_school" in user.tab.result().summary

        await user.press("d", "tab", "tab")
        await user.sees("Most likely: p")
        await user.press("A")
        await user.answer("Add a measure", "close school")
        await user.sees("infections still to come")
        await user.press("A")
        await user.answer("Add a measure", "vaccinate")
        await user.press("right")
        await user.sees("each alone averts: closure")
        assert user.tab.study.values["values.campaign_in"] == 1
        await user.press("N")
        assert "more_cases" not in user.tab.result().summary
        await user.press("N")
        yesterday = user.tab.result().answers[-1]

        onsets[:16].to_csv("onsets.csv", index=False)
        await user.press("space")
        await user.until(lambda: user.tab.result().answers[-1] != yesterday)
        await user.press("e")
        await user.answer("Export to a file", "ours.toml")
        await user.sees("pass it on with")
        seen = user.tab.result()

    assert any("a list of 16 cases" in note for note in seen.notes)
    Path("elsewhere").mkdir()
    for file in ("ours.toml", "roster.csv", "onsets.csv"):
        shutil.move(file, "elsewhere")
    assert epitui.run("elsewhere/ours.toml").summary == seen.summary
