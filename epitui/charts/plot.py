"""Lays out a chart: axes, plotting area, and the legend outside it."""

from dataclasses import dataclass, replace

import numpy as np

from epitui.charts import heat, series
from epitui.charts.canvas import Canvas
from epitui.charts.grid import BLANK, Cell, Grid, cells, shorten
from epitui.charts.look import Look, to_ascii
from epitui.charts.scale import Scale, is_inside, transform
from epitui.results import Array, Axis, Chart

_GAP = [BLANK] * 2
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
        else:
            xs.append(one.x[np.isfinite(transform(one.y, chart.y.log))])
    across = Scale.fit(chart.x, _joined(xs))
    ys = [chart.heat.y] if chart.heat else []
    for one in chart.series:
        shares = across.share(one.x)
        seen = is_inside(shares) | np.isnan(shares)  # a horizontal rule has no x
        ys.append(one.y[seen])
        if one.style == "band" and one.error is not None:
            with np.errstate(all="ignore"):
                ys.append((one.y + one.error)[seen])
    return across, Scale.fit(chart.y, _joined(ys), roomy=not chart.heat)


def _joined(arrays: list[Array]) -> Array:
    return np.concatenate([np.empty(0), *arrays])


def plot(
    chart: Chart, width: int, height: int, look: Look, entries: list[list[Cell]] | None = None
) -> Plot:
    """Draw everything but the title. `entries` replaces the legend."""
    grid = Grid(width, height)
    across, up = scales(chart)
    if entries is None:
        entries = _legend(chart, look)
    footer = _footer(entries, cells(chart.x.label, "italic"), width, most=max(1, height // 4))
    rows = height - _ROWS_AROUND - len(footer)
    # Ticks come every other row at first, and ever more sparsely on a taller chart.
    y_ticks = up.ticks(min(rows // 2, 3 + rows // 6))
    left = max((len(label) for _, label in y_ticks), default=0) + 1
    columns = width - left
    if rows < _LEAST_ROWS or columns < _LEAST_COLUMNS:
        grid.write(0, 0, "Too small to draw", look.faint)
        return Plot(grid, across, up)

    canvas = _area(chart, Canvas(columns, rows, look.markers), across, up, look)
    grid.write(0, 0, chart.y.label, "italic")
    grid.paste(left, 1, canvas)
    _draw_y_axis(grid, canvas, left, y_ticks, look)
    _draw_x_axis(grid, canvas, left, across, look)
    for row, content in enumerate(footer, rows + _ROWS_AROUND):
        grid.put(0, row, content)
    if look.markers == "ascii":
        _make_ascii(grid, first_footer_row=rows + _ROWS_AROUND)
    return Plot(grid, across, up, left=left, top=1, width=columns, height=rows)


def _legend(chart: Chart, look: Look) -> list[list[Cell]]:
    of_the_map = heat.legend(chart.heat, look) if chart.heat else []
    return of_the_map + series.legend(chart.series, look)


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


def _draw_x_axis(grid: Grid, canvas: Canvas, left: int, across: Scale, look: Look) -> None:
    row = canvas.height + 1
    grid.write(left - 1, row, "└" + "─" * canvas.width, look.faint)
    first_free = 0
    # Ticks come every seven columns at first, and ever more sparsely on a wider chart.
    for share, label in across.ticks(min(canvas.width // 7, 4 + canvas.width // 25)):
        column = left + canvas.cell(share, 0)[0]
        start = max(0, min(column - len(label) // 2, grid.width - len(label)))
        if start >= first_free:
            grid.write(column, row, "┬", look.faint)
            grid.write(start, row + 1, label, look.faint)
            first_free = start + len(label) + 1


def _make_ascii(grid: Grid, first_footer_row: int) -> None:
    """All that is drawn. The words of labels, which are italic or unstyled, stay as they are."""
    for row in range(1, grid.height):
        for column, (text, style) in enumerate(grid.rows[row]):
            is_a_word = row >= first_footer_row and style in ("", "italic")
            if not is_a_word:
                grid.rows[row][column] = (to_ascii(text)[:1], style)


def _footer(
    entries: list[list[Cell]], label: list[Cell], width: int, most: int
) -> list[list[Cell]]:
    """The x label at the right of the first line, with the legend flowing around it."""
    lines: list[list[Cell]] = [[]]
    room = width - len(label) - len(_GAP)
    for count, entry in enumerate(entries):
        if len(lines[-1]) + len(entry) > room:
            if len(lines) == most:
                more = cells(f"+{len(entries) - count}")
                lines[-1] = shorten(lines[-1], room - len(more)) + more
                break
            lines.append([])
            room = width
        lines[-1] += shorten(entry, width) + _GAP
    before_the_label = max(0, width - len(label))
    padded = lines[0] + [BLANK] * width
    lines[0] = padded[:before_the_label] + label
    return lines


def with_logs(chart: Chart, x: bool, y: bool) -> Chart:
    """The chart with either axis switched between linear and logarithmic."""
    return replace(
        chart, x=_switched(chart.x) if x else chart.x, y=_switched(chart.y) if y else chart.y
    )


def _switched(axis: Axis) -> Axis:
    return axis if axis.names else replace(axis, log=not axis.log)
