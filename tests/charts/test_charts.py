"""Charts draw what they are given, and no data or size makes them crash."""

from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len
from rich.color import Color, ColorSystem

from epitui.charts import data
from epitui.charts.grid import cells
from epitui.charts.look import MARKERS, Look, to_ascii
from epitui.charts.plot import plot
from epitui.charts.scale import Scale
from epitui.results import Axis, Chart, HeatMap, Series, Style

NUMBERS = (
    st.floats() | st.sampled_from([0, 1, -1, 1e-300, 1e300, 1 + 1e-15, 5e-324]) | st.floats(-3, 3)
)
STYLES = st.sampled_from(get_args(Style))
AXES = st.builds(Axis, st.text(max_size=9), st.booleans(), st.none() | NUMBERS, st.none() | NUMBERS)


@st.composite
def series(draw):
    x, y, error = np.reshape(
        draw(st.lists(st.tuples(NUMBERS, NUMBERS, NUMBERS), max_size=6)), (-1, 3)
    ).T
    return Series(draw(st.text(max_size=20)), x, y, draw(STYLES), error, error, y)


@st.composite
def heat_maps(draw):
    x, y = (draw(st.lists(NUMBERS, min_size=1, max_size=3)) for _ in "xy")
    return HeatMap("z", x, y, [[draw(NUMBERS) for _ in x] for _ in y], draw(st.booleans()))


@settings(max_examples=600)
@given(
    st.builds(
        Chart, st.just(""), AXES, AXES, st.lists(series(), max_size=3), st.none() | heat_maps()
    ),
    st.integers(0, 90),
    st.integers(0, 25),
    st.builds(Look, st.sampled_from(MARKERS), st.booleans(), st.booleans()),
)
def test_any_data_at_any_size_gives_a_picture_of_that_size(chart, width, height, look):
    drawn = plot(chart, width, height, look)
    lines = ["".join(s.text for s in drawn.grid.segments(row)) for row in range(height)]
    assert [cell_len(line) for line in lines] == [width] * height
    assert "\x1b" not in "".join(lines)
    assert isinstance(data.reading(chart, drawn, 0.5, 0.5), list)


def inked(drawn):
    """Return the (column, row) of each cell of the plotting area that is not blank."""
    rows = drawn.grid.rows[drawn.top : drawn.top + drawn.height]
    return {
        (c, r)
        for r, row in enumerate(rows)
        for c, (glyph, _) in enumerate(row[drawn.left :])
        if glyph != " "
    }


def chart(*curves, log=False):
    return Chart("", Axis("x", log), Axis("y", log), list(curves))


@pytest.mark.parametrize("markers", MARKERS)
def test_a_power_law_is_the_diagonal_of_log_axes(markers):
    x = np.geomspace(1, 1e4, 50)
    drawn = plot(chart(Series("s", x, x**-2), log=True), 60, 20, Look(markers))
    assert len(inked(drawn)) >= 0.9 * drawn.width
    for column, row in inked(drawn):
        place = drawn.across.value(column / (drawn.width - 1))
        assert abs((1 - drawn.up.share(place**-2)) * (drawn.height - 1) - row) <= 1


def test_a_million_points_keep_their_one_spike_and_their_gap():
    y = np.zeros(10**6)
    y[250_000], y[600_000:800_000] = 1, np.nan
    drawn = plot(chart(Series("s", np.arange(10**6), y)), 84, 20, Look())
    spike, gap, resumed = drawn.across.share([250_000, 600_000, 800_000]) * (drawn.width - 1)
    top = round((1 - drawn.up.share(1)) * (drawn.height - 1))
    columns = {column for column, row in inked(drawn) if row == top}
    assert columns
    assert all(abs(column - spike) <= 1 for column in columns)
    assert not any(gap + 1 < column < resumed - 1 for column, _ in inked(drawn))


def test_a_mark_on_a_wide_character_takes_no_cell_of_its_own():
    assert cells("か\u3099x") == [("か\u3099", ""), ("", ""), ("x", "")]


def test_ticks_are_round():
    assert [t for _, t in Scale.fit(Axis(""), [0, 0.43], roomy=True).ticks(3)] == [
        "0",
        "0.2",
        "0.4",
    ]
    assert [t for _, t in Scale.fit(Axis("", True), [1e-6, 0.5]).ticks(3)] == [
        "10⁻⁶",
        "10⁻⁴",
        "10⁻²",
    ]


UP, DOWN = Series("up", [0, 1], [0, 1]), Series("down", [0, 1], [1, 0])


def test_curves_carry_no_symbols_and_are_named_at_their_ends():
    lines = plot(chart(UP, DOWN), 60, 16, Look()).grid.text().splitlines()
    assert next(line for line in lines if line.lstrip().startswith("1┤")).rstrip().endswith(" up")
    assert next(line for line in lines if line.lstrip().startswith("0┤")).rstrip().endswith(" down")
    assert not {"●", "■"} & set("".join(lines))


def test_without_color_curves_differ_by_their_dashes():
    text = plot(chart(UP, DOWN), 60, 16, Look(colorless=True)).grid.text()
    assert "── up" in text
    assert "·· down" in text


def test_points_that_coincide_take_turns_and_are_joined():
    x = np.linspace(0, 1, 4)
    alike = [Series(name, x, x, "points") for name in "ab"]
    drawn = plot(chart(*alike), 60, 16, Look())
    area = "".join(line[: drawn.left + drawn.width] for line in drawn.grid.text().splitlines())
    assert (area.count("●"), area.count("■")) == (2, 2)
    assert sum("⠁" <= glyph <= "⣿" for glyph in area) > 15


def test_a_band_is_a_tint_behind_its_curve():
    x = np.linspace(0, 1, 9)
    drawn = plot(chart(Series("mean", x, x * 0, error=x * 0 + 1), UP), 60, 16, Look())
    on_the_band = [glyph for row in drawn.grid.rows for glyph, style in row if "on #" in style]
    assert " " in on_the_band
    assert any("⠁" <= glyph <= "⣿" for glyph in on_the_band)


def area_of(drawn):
    lines = drawn.grid.text().splitlines()[drawn.top : drawn.top + drawn.height]
    return [line[drawn.left : drawn.left + drawn.width] for line in lines]


def is_braille(text):
    return all("⠁" <= glyph <= "⣿" for glyph in text.replace(" ", ""))


def test_many_precise_points_become_a_line_and_noisy_ones_keep_their_symbols():
    x = np.linspace(0, 1, 20)
    precise, noisy = (Series("s", x, x, "points", 0 * x + error) for error in (1e-4, 0.2))
    assert is_braille("".join(area_of(plot(chart(precise), 70, 18, Look()))))
    assert "●" in "".join(area_of(plot(chart(noisy), 70, 18, Look())))


def test_a_scatter_is_dots():
    x, y = np.random.default_rng(0).random((2, 30))
    drawn = plot(chart(Series("s", x, y, "cloud")), 70, 18, Look())
    assert is_braille("".join(area_of(drawn)))
    assert 25 <= len(inked(drawn)) <= 30


@given(st.floats(1e-3, 1e6), st.floats(1e-3, 1e6), st.integers(60, 140), st.integers(12, 45))
def test_equal_steps_get_equal_gaps_and_zero_lies_on_its_tick(right, top, width, height):
    curve = Series("s", [0, right / 2, right], [0, 0, top])
    drawn = plot(chart(curve), width, height, Look())
    lines = drawn.grid.text().splitlines()
    rows = [row for row, line in enumerate(lines) if "┤" in line]
    columns = [at for at, glyph in enumerate(lines[drawn.top + drawn.height]) if glyph == "┬"]
    assert len(set(np.diff(rows))) == len(set(np.diff(columns))) == 1
    zero = lines[rows[-1]]
    assert zero.lstrip().startswith("0┤")
    assert " " not in zero[drawn.left : drawn.left + drawn.width // 3]


@given(st.lists(st.floats(0, 0.4), min_size=12, max_size=12))
def test_a_band_is_continuous_or_absent(spreads):
    x = np.linspace(0, 1, 12)
    spread = Series("spread", x, x, "band", spreads, group=1)
    drawn = plot(chart(Series("mean", x, x, group=1), spread), 70, 18, Look())
    rows = drawn.grid.rows[drawn.top : drawn.top + drawn.height]
    _, tint = Look().shade(0)
    tinted = sorted({at for row in rows for at, (_, own) in enumerate(row) if tint[-7:] in own})
    assert ("spread" in drawn.grid.text()) == bool(tinted)
    assert not tinted or tinted == list(range(tinted[0], tinted[-1] + 1))


def test_a_legend_names_nothing_that_is_not_drawn():
    unseen = [
        Series("beyond", [0, 1], [5, 6]),
        Series("unknown", [0, 1], [np.nan, np.nan]),
        Series("rule", [3], [np.nan], "vertical"),
    ]
    framed = Chart("", Axis("x", high=1), Axis("y", high=1), [UP, *unseen])
    text = plot(framed, 70, 18, Look()).grid.text()
    assert "up" in text
    assert not any(one.label in text for one in unseen)


def test_many_pins_all_keep_a_label():
    pins = [Series(f"spreading rate={i / 10}", [0, 0.5], [0, i]) for i in range(1, 10)]
    text = plot(chart(*pins, UP), 47, 17, Look()).grid.text()
    assert all(f"0.{i}" in text.split("┬")[-1] for i in range(1, 10))


@pytest.mark.parametrize("dark", [True, False])
def test_the_colors_stay_apart_among_sixteen(dark):
    look = Look(dark=dark, many_colors=False)
    rounded = {Color.parse(look.color(i)).downgrade(ColorSystem.STANDARD).number for i in range(8)}
    assert len(rounded) == 8


def test_ascii_markers_need_no_other_glyphs():
    heat = HeatMap(
        "z", [0, 1], [0, 1], [[0, 1], [2, 3]], region=[[1, 0], [0, 0]], regions=("none",)
    )
    both = Chart(
        "",
        Axis("x"),
        Axis("y", True),
        [Series("a", [0, 1], [1e-9, 1]), Series("b", [0], [1], "points")],
        heat,
    )
    assert plot(both, 60, 16, Look("ascii")).grid.text().isascii()
    assert to_ascii("Erdős λ ≥ ρ₀ 漢") == "Erdos l > r0 ??"
