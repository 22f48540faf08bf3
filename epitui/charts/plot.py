"""Lays out a chart: axes, plotting area, and the legend outside it."""

from dataclasses import dataclass

import numpy as np

from epitui.charts import heat, labels, series
from epitui.charts.canvas import Canvas
from epitui.charts.grid import BLANK, Cell, Grid, cells, shorten
from epitui.charts.look import Look, to_ascii
from epitui.charts.scale import Scale, is_inside, transform
from epitui.results import Array, Chart

_SHORTEST_NAME = 4
#: The y label above the plotting area, and the axis and its numbers below.
_ROWS_AROUND = 3
_LEAST_COLUMNS, _LEAST_ROWS = 8, 2


@dataclass(frozen=True)
class Plot:
    """A drawn chart, and where its plotting area lies in the grid."""

    grid: Grid
    across: Scale
    up: Scale
    left: int = 0
    top: int = 0
    width: int = 0
    height: int = 0


def scales(chart: Chart) -> tuple[Scale, Scale]:
    """Each axis spans only what the other can show."""
    xs = [chart.heat.x] if chart.heat else []
    for one in chart.series:
        if one.style == "vertical":
            xs.append(one.x)
        elif one.style == "bars":
            half = series.bar_width(one, bool(chart.x.names)) / 2
            xs += [one.x - half, one.x + half]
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
    return across, Scale.fit(chart.y, _joined(ys), roomy=not chart.heat)


def _joined(arrays: list[Array]) -> Array:
    return np.concatenate([np.empty(0), *arrays])


def plot(chart: Chart, width: int, height: int, look: Look, *, is_labeled: bool = True) -> Plot:
    """Draw everything but the title. Unless `is_labeled`, nothing names the series."""
    grid = Grid(width, height)
    across, up = scales(chart)
    ends: list[labels.EndLabel] = []
    entries: list[labels.Entry] = []
    if is_labeled:
        ends, entries = labels.place(
            chart.series, across, up, width, height - _ROWS_AROUND - 2, look
        )
    if is_labeled and chart.heat:
        entries = [labels.Entry(entry, []) for entry in heat.legend(chart.heat, look)] + entries
    footer = labels.footer(entries, cells(chart.x.label, "italic"), width, max(1, height // 4))
    margin = max((len(end.text) + 1 for end in ends), default=0)
    is_staggered = _names_crowd(across, width)
    rows = height - _ROWS_AROUND - len(footer) - (1 if is_staggered else 0)
    # Ticks come every other row at first, and ever more sparsely on a taller chart.
    y_ticks = up.ticks(min(rows // 2, 3 + rows // 6))
    left = max((len(cells(label)) for _, label in y_ticks), default=0) + 1
    columns = width - left - margin
    if rows < _LEAST_ROWS or columns < _LEAST_COLUMNS:
        grid.write(0, 0, "Too small to draw", look.faint)
        return Plot(grid, across, up)

    canvas = _area(chart, Canvas(columns, rows, look.markers), across, up, look)
    grid.write(0, 0, chart.y.label, "italic")
    grid.paste(left, 1, canvas)
    _draw_y_axis(grid, canvas, left, y_ticks, look)
    _draw_x_axis(grid, canvas, left, across, is_staggered, look)
    if look.markers == "ascii":
        _make_ascii(grid)
    for row, text in labels.spread_out(ends, rows):
        grid.put(left + columns + 1, 1 + max(row, -1), _with_ascii_samples(text, look))
    for row, content in enumerate(footer, height - len(footer)):
        grid.put(0, row, _with_ascii_samples(content, look))
    return Plot(grid, across, up, left=left, top=1, width=columns, height=rows)


def _names_crowd(across: Scale, width: int) -> bool:
    """Whether the names of the x axis need two rows."""
    names = [name for _, name in across.ticks(0)] if across.names else []
    return len(names) * (max(map(len, names), default=0) + 1) > width - _LEAST_COLUMNS


def _area(chart: Chart, canvas: Canvas, across: Scale, up: Scale, look: Look) -> Canvas:
    if chart.heat:
        heat.draw(canvas, chart.heat, across, up, look)
    series.draw(canvas, chart.series, across, up, look)
    if not chart.heat and all(cell == BLANK for row in canvas.rows for cell in row):
        canvas.write(2, canvas.height // 2, "Nothing to draw on these axes yet", look.faint)
    return canvas


def _draw_y_axis(
    grid: Grid, canvas: Canvas, left: int, ticks: list[tuple[float, str]], look: Look
) -> None:
    for row in range(canvas.height):
        grid.write(left - 1, 1 + row, "│", look.faint)
    for share, label in ticks:
        _, row = canvas.cell(0, share)
        grid.write(0, 1 + row, label.rjust(left - 1) + "┤", look.faint)


def _draw_x_axis(
    grid: Grid, canvas: Canvas, left: int, across: Scale, is_staggered: bool, look: Look
) -> None:
    row = canvas.height + 1
    grid.write(left - 1, row, "└" + "─" * canvas.width, look.faint)
    # Ticks come every seven columns at first, and ever more sparsely on a wider chart.
    ticks = across.ticks(min(canvas.width // 7, 4 + canvas.width // 25))
    first_free = [0, 0] if is_staggered else [0]
    for count, (share, label) in enumerate(ticks):
        text = cells(label, look.faint)
        if is_staggered:
            text = shorten(text, max(2 * canvas.width // len(ticks) - 1, _SHORTEST_NAME))
        line = count % len(first_free)
        column = left + canvas.cell(share, 0)[0]
        start = max(0, min(column - len(text) // 2, grid.width - len(text)))
        if start >= first_free[line]:
            grid.write(column, row, "┬", look.faint)
            grid.put(start, row + 1 + line, text)
            first_free[line] = start + len(text) + 1


def _make_ascii(grid: Grid) -> None:
    """All but the label of the y axis."""
    for row in range(1, grid.height):
        grid.rows[row] = [(to_ascii(text)[:1], style) for text, style in grid.rows[row]]


def _with_ascii_samples(line: list[Cell], look: Look) -> list[Cell]:
    """The letters of labels stay as they are."""
    if look.markers != "ascii":
        return line
    return [
        (text if text.isalnum() or style in ("", "italic") else to_ascii(text)[:1], style)
        for text, style in line
    ]
