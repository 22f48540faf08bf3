"""Lays out a chart: axes, plotting area, and the legend outside it."""

from dataclasses import dataclass

import numpy as np

from epitui.arrays import Array
from epitui.charts import alignment, heat, labels, series, visible
from epitui.charts.canvas import Canvas
from epitui.charts.grid import BLANK, Cell, Grid, cells, shorten
from epitui.charts.labels import SeriesWithPens
from epitui.charts.lines import Line
from epitui.charts.look import Look, to_ascii
from epitui.charts.pens import pens
from epitui.charts.scale import Scale, is_inside, transform
from epitui.results import Chart, Series

_SHORTEST_NAME = 4
#: The rows that the x axis and its tick labels take.
_ROWS_BELOW = 2
_LEAST_COLUMNS, _LEAST_ROWS = 8, 2
#: Labels at the right take at most this share of the width, which at 80 columns leaves 57 or more.
_MOST_MARGIN = 0.18


@dataclass(frozen=True)
class Plot:
    """A drawn chart, and where its plotting area lies in the grid."""

    grid: Grid
    #: The x axis and the y axis.
    across: Scale
    up: Scale
    left: int = 0
    top: int = 0
    width: int = 0
    height: int = 0


def scales(chart: Chart, *, roomy: bool = False) -> tuple[Scale, Scale]:
    """Return the x and y axes that just hold the data. Each spans only what the other can show."""
    xs = [chart.heat.x] if chart.heat else []
    for one in chart.series:
        if one.style == "vertical":
            xs.append(one.x)
        elif one.style == "bars":
            xs += series.bar_edges(one, log=chart.x.log, has_names=bool(chart.x.names))
        else:
            xs.append(one.x[np.isfinite(transform(one.y, chart.y.log))])
    across = Scale.fit(chart.x, _joined(xs))
    ys = [chart.heat.y] if chart.heat else []
    for one in chart.series:
        shares = across.share(one.x)
        seen = is_inside(shares) | np.isnan(shares)  # a horizontal rule has no x
        ys.append(one.y[seen])
        if one.style in ("band", "bars") and one.error is not None:
            with np.errstate(all="ignore"):
                ys.append((one.y + one.error)[seen])
    return across, Scale.fit(chart.y, _joined(ys), roomy=roomy and not chart.heat)


def _joined(arrays: list[Array]) -> Array:
    return np.concatenate([np.empty(0), *arrays])


def drawn_with(chart_series: list[Series], across: Scale, up: Scale, look: Look) -> SeriesWithPens:
    """Return the visible series with their pens, which do not depend on what is visible."""
    every = zip(chart_series, pens(chart_series, look), strict=True)
    return [(one, pen) for one, pen in every if visible.is_visible(one, across, up)]


@dataclass(frozen=True)
class _Legend:
    """The names of the series: at their ends, in a list at the right, and in lines below."""

    ends: list[labels.EndLabel]
    beside: list[Line]
    below: list[Line]

    @property
    def margin(self) -> int:
        texts = [end.text for end in self.ends] + self.beside
        return max((len(text) + 1 for text in texts), default=0)


def plot(
    chart: Chart,
    width: int,
    height: int,
    look: Look,
    *,
    names_series: bool = True,
    names_axes: bool = True,
) -> Plot:
    """Draw everything but the title. A frame around it may name the axes instead."""
    grid = Grid(width, height)
    across, up = scales(chart)
    top = 1 if names_axes else 0
    is_staggered = _names_crowd(across, width)
    rows = height - top - _ROWS_BELOW - (1 if is_staggered else 0)
    drawn = drawn_with(visible.as_drawn(chart.series, across, up, rows - 1), across, up, look)
    x_label = cells(chart.x.label, "italic") if names_axes else []
    legend = _legend(chart, drawn if names_series else [], x_label, width, rows, look)
    rows -= len(legend.below)
    up = alignment.for_rows(up, rows) if rows >= _LEAST_ROWS else up
    # Ticks that are not aligned come every other row at first, and then ever more sparsely.
    y_ticks = up.ticks(min(rows // 2, 3 + rows // 6))
    left = max((len(cells(label)) for _, label in y_ticks), default=0) + 1
    columns = width - left - legend.margin
    if rows < _LEAST_ROWS or columns < _LEAST_COLUMNS:
        grid.write(0, 0, "Too small to draw", look.faint)
        return Plot(grid, across, up)

    across = alignment.for_columns(across, columns)
    canvas = _area(chart, drawn, Canvas(columns, rows, look.markers), across, up, look)
    area = Plot(grid, across, up, left=left, top=top, width=columns, height=rows)
    grid.paste(left, top, canvas)
    _draw_y_axis(area, canvas, y_ticks, look)
    _draw_x_axis(area, canvas, is_staggered, look)
    if look.markers == "ascii":
        _make_ascii(grid)
    if names_axes:
        grid.write(0, 0, chart.y.label, "italic")
    _draw_legend(area, legend, look)
    return area


def _legend(
    chart: Chart, drawn: SeriesWithPens, x_label: Line, width: int, rows: int, look: Look
) -> _Legend:
    """Decide where each series is named: at its end, beside the chart, or below it."""
    most_columns = int(_MOST_MARGIN * width) - 1
    named = labels.to_be_named(drawn, chart.y.label)
    ends = labels.at_the_ends(named, *scales(chart), most_columns, rows - 2, look)
    if ends and len(ends) < len(named):  # one legend is easier to read than two, if it is short
        whole = labels.footer(labels.entries(named, look), x_label, width, most_rows=2)
        ends = [] if len(whole) == 1 else ends
    at_their_ends = [end.series for end in ends]
    others = [(one, pen) for one, pen in named if one not in at_their_ends]
    entries = labels.entries(labels.in_the_legend(others, look), look)
    if chart.heat:
        entries = [
            labels.LegendEntry(entry, []) for entry in heat.legend(chart.heat, look)
        ] + entries
    below = labels.footer(entries, x_label, width, most_rows=max(1, rows // 2))
    is_narrow = all(len(entry.text) <= most_columns for entry in entries)
    if len(below) > 1 and is_narrow and not ends and len(entries) < rows:  # rows are scarcer
        return _Legend([], [entry.text for entry in entries], labels.footer([], x_label, width, 1))
    return _Legend(ends, [], below)


def _draw_legend(area: Plot, legend: _Legend, look: Look) -> None:
    grid, right = area.grid, area.left + area.width
    for row, text in enumerate(legend.beside, area.top):
        grid.put(right + 1, row, _with_ascii_samples(text, look))
    # The axis may go on beyond the curves, and their labels should not.
    in_the_area = [row[:right] for row in grid.rows[area.top : area.top + area.height]]
    while legend.ends and all(row[right - 1] == BLANK for row in in_the_area):
        right -= 1
    ends = [
        end._replace(height=labels.right_end(end.series, area.across, area.up)[1])
        for end in legend.ends
    ]
    for row, text in labels.spread_out(ends, area.height):
        grid.put(right + 1, area.top + row, _with_ascii_samples(text, look))
    for row, content in enumerate(legend.below, grid.height - len(legend.below)):
        grid.put(0, row, _with_ascii_samples(content, look))


def _names_crowd(across: Scale, width: int) -> bool:
    """Whether the category names along the x axis need two rows."""
    names = [name for _, name in across.ticks(0)] if across.names else []
    return len(names) * (max(map(len, names), default=0) + 1) > width - _LEAST_COLUMNS


def _area(
    chart: Chart, drawn: SeriesWithPens, canvas: Canvas, across: Scale, up: Scale, look: Look
) -> Canvas:
    if chart.heat:
        heat.draw(canvas, chart.heat, across, up, look)
    series.draw(canvas, drawn, across, up, look)
    if not chart.heat and not drawn:
        canvas.write(2, canvas.height // 2, "Nothing to draw on these axes yet", look.faint)
    return canvas


def _draw_y_axis(area: Plot, canvas: Canvas, ticks: list[tuple[float, str]], look: Look) -> None:
    for row in range(area.height):
        area.grid.write(area.left - 1, area.top + row, "│", look.faint)
    for share, label in ticks:
        _, row = canvas.cell(0, share)
        area.grid.write(0, area.top + row, label.rjust(area.left - 1) + "┤", look.faint)


def _draw_x_axis(area: Plot, canvas: Canvas, is_staggered: bool, look: Look) -> None:
    grid, row = area.grid, area.top + area.height
    grid.write(area.left - 1, row, "└" + "─" * area.width, look.faint)
    # Ticks that are not aligned come every seven columns at first, and then ever more sparsely.
    ticks = area.across.ticks(min(area.width // 7, 4 + area.width // 25))
    first_free = [0, 0] if is_staggered else [0]
    for count, (share, label) in enumerate(ticks):
        text = cells(label, look.faint)
        if is_staggered:
            text = shorten(text, max(2 * area.width // len(ticks) - 1, _SHORTEST_NAME))
        line = count % len(first_free)
        column = area.left + canvas.cell(share, 0)[0]
        start = max(0, min(column - len(text) // 2, grid.width - len(text)))
        if start >= first_free[line]:
            grid.write(column, row, "┬", look.faint)
            grid.put(start, row + 1 + line, text)
            first_free[line] = start + len(text) + 1


def _make_ascii(grid: Grid) -> None:
    grid.rows = [[(to_ascii(text)[:1], style) for text, style in row] for row in grid.rows]


def _with_ascii_samples(line: list[Cell], look: Look) -> list[Cell]:
    """In ASCII mode, convert a legend line's samples, but not the letters of its labels."""
    if look.markers != "ascii":
        return line
    return [
        (text if text.isalnum() or style in ("", "italic") else to_ascii(text)[:1], style)
        for text, style in line
    ]
