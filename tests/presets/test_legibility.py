"""Every preset's charts have room on a small terminal, and are fit to print."""

import csv
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from driver import driven, opened
from small_sizes import PRESETS, small_result

import epitui
from epitui.charts import frame
from epitui.charts.framing import framed
from epitui.charts.grid import Grid
from epitui.charts.look import Look
from epitui.charts.pens import color_numbers
from epitui.charts.plot import plot
from epitui.charts.report import report
from epitui.export.figure import page
from epitui.presets import library
from epitui.results import Ink
from epitui.studies import catalog

#: What 80×24 leaves for the frame, with the panel folded and an answer of two lines.
FRAME = 80, 17
LEAST_COLUMNS, LEAST_ROWS = 57, 12


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_gives_its_claims_and_is_legible_on_a_terminal_and_on_paper(name):
    preset, result = library.find(name), small_result(name)
    check_what_it_names(preset, result)
    check_room(preset, framed(result.charts[preset.chart - 1], preset.framing))
    check_one_color_for_a_label(result)
    figure = page(result)
    figure.draw_without_rendering()
    check_nothing_is_clipped(figure)
    for part in figure.subfigs:
        check_nothing_looks_alike(part)


def check_what_it_names(preset, result):
    assert preset.title
    assert preset.about
    assert all(chart.title and chart.x.label and chart.y.label for chart in result.charts)
    assert list(report(result, catalog.get(result.experiment), "", 48, 15, Look()))
    full = preset.sized(True)
    for claim in preset.claims:
        assert "{measured}" in claim.sentence
        for number in filter(None, (claim.name, claim.minus, claim.over)):
            assert number in result.summary
            assert not full.compare or number.startswith(tuple(full.compare))


def check_room(preset, chart):
    grid = Grid(*FRAME)
    hints = [frame.Hint("v: chart 1 of 3", "v 1/3")]
    inside = frame.draw(grid, preset.heading, chart.x.label, chart.y.label, hints, Look())
    assert preset.heading in grid.text().splitlines()[0]
    if not chart.film:
        drawn = plot(chart, inside.width, inside.height, Look(), names_axes=False)
        assert drawn.width >= LEAST_COLUMNS
        assert drawn.height >= LEAST_ROWS
        assert "…" not in drawn.grid.text()


def check_one_color_for_a_label(result):
    colors = defaultdict(set)
    for chart in result.charts:
        for series, color in zip(chart.series, color_numbers(chart.series), strict=True):
            colors[series.setting or series.label] |= {color} - {None, Ink.PLAIN - 1}
    assert all(len(used) <= 1 for used in colors.values()), dict(colors)


def check_nothing_is_clipped(figure):
    sheet, drawn = figure.bbox_inches, figure.get_tightbbox()
    assert sheet.contains(*drawn.min)
    assert sheet.contains(*drawn.max)


def check_nothing_looks_alike(part):
    def look_of(line):
        return line.get_color(), line._unscaled_dash_pattern, line.get_marker()

    for legend in part.legends:
        assert len({text.get_text() for text in legend.texts}) == len(legend.texts)
    if part.legends:
        # Thin lines join points, caps end error bars, and one series of rules has several lines.
        curves = [
            line
            for line in part.axes[0].lines
            if line.get_linewidth() > 1 and len(line.get_xdata()) > 2
        ]
        for one, other in combinations(curves, 2):
            assert look_of(one) != look_of(other)


def test_in_a_comparison_color_tells_the_setting_and_dash_the_curve():
    (legend,) = page(small_result("growing-fig4c")).subfigs[1].legends
    settings, curves = ["none", "10%", "20%", "30%"], ["susceptible", "hidden", "infectious"]
    assert [text.get_text() for text in legend.texts] == [*settings, *curves, "recovered"]


def test_final_sizes_leave_the_gap_between_their_humps_empty():
    result = epitui.run("aging-sir", network={"nodes": 4000})
    bars, _ = result.charts[1].series
    assert bars.style == "bars"
    assert bars.y.sum() == pytest.approx(1)
    assert not bars.y[(bars.x > 64) & (bars.x < 1024)].any()


def test_a_csv_names_each_band_and_gives_its_limits(cli):
    cli("run", "network.outbreak", "network.nodes=200", "--chart", "1", "--out", "a.csv")
    with Path("a.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert len({row["chart"] for row in rows} - {"summary"}) == 1
    for name in "SIR":
        median = [float(row["y"]) for row in rows if row["series"] == name]
        low, high = np.transpose(
            [(row["low"], row["high"]) for row in rows if row["series"] == f"{name} quartiles"]
        ).astype(float)
        assert (low - 1e-12 <= median).all()
        assert (median <= high + 1e-12).all()
        assert (low < high).any()


def test_a_chart_that_does_not_exist_is_refused(cli):
    outcome = cli("run", "preferences-eq20", "--chart", "3", "--out", "a.png")
    assert outcome.status != 0
    assert not Path("a.png").exists()


@driven
async def test_a_preset_opens_folded_and_the_arrows_adjust_and_unfold():
    async with opened("preferences-eq20", size=(80, 24)) as user:
        area = user.app.explorer.parts.chart.area
        assert area.width >= LEAST_COLUMNS
        assert area.height >= LEAST_ROWS
        assert "Eq. 20: Does curing hubs restore a threshold?" in user.screen
        await user.press("right")
        assert "Yes. With the cure policy α = 0.6" in user.screen
        assert "Parameters" not in user.screen
        await user.press("down")
        assert "Parameters" in user.screen


@driven
async def test_a_tall_panel_gives_the_rule_and_what_to_look_for():
    async with opened("preferences-eq20", size=(140, 45)) as user:
        for words in ("The rule", "Degrees follow", "What to look for", "The integral of Eq. 18"):
            assert words in user.screen


@driven
async def test_a_resize_in_mid_run_leaves_no_empty_boxes():
    async with opened("sis.phase", "network.nodes=300", size=(140, 45)) as user:
        assert user.screen.count("╭") > 2
        user.app.explorer.session.change({"runs": 10**6})
        await user.pilot.press("right")
        await user.until(lambda: user.app.explorer.session.run)
        await user.pilot.resize_terminal(80, 24)
        await user.until(lambda: user.screen.count("╭") <= 2)
        assert user.app.explorer.session.is_busy
        await user.press("space")


@driven
async def test_the_app_exports_the_chart_in_view_or_all():
    def charts_in(name):
        with Path(name).open(encoding="utf-8-sig") as file:
            return {row["chart"] for row in csv.DictReader(file)} - {"summary"}

    async with opened("preferences.stationary") as user:
        await user.press("v", "e")
        await user.answer("Export to a file", "one.csv")
        await user.sees("Wrote one.csv")
        await user.press("e")
        await user.sees("all 2 charts")
        await user.press("tab")
        await user.answer("Export to a file", "all.csv")
        await user.sees("Wrote all.csv")
    assert charts_in("one.csv") == {"Prevalence by degree class"}
    assert len(charts_in("all.csv")) == 2
