"""Lays out a chart: axes, plotting area, and the legend outside it."""

from dataclasses import dataclass, replace

import numpy as np

from epitui.charts import heat, series
from epitui.charts.canvas import Canvas
from epitui.charts.grid import BLANK, Cell, Grid, cells, shorten
from epitui.charts.look import Look, to_ascii
from epitui.charts.scale import Scale, transform
from epitui.ground.results import Array, Chart

_GAP = [BLANK] * 2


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
        xs.append(one.x[np.isfinite(transform(one.y, chart.y.log)) | (one.style == "vertical")])
    across = Scale.fit(chart.x, _joined(xs))
    ys = [chart.heat.y] if chart.heat else []
    for one in chart.series:
        seen = ~(np.abs(across.share(one.x) - 0.5) > 0.501)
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
    grid, (across, up) = Grid(width, height), scales(chart)
    if entries is None:
        entries = heat.legend(chart.heat, look) if chart.heat else []
        entries += series.legend(chart.series, look)
    footer = _footer(entries, cells(chart.x.label, "italic"), width, max(1, height // 4))
    rows = height - 3 - len(footer)
    y_ticks = up.ticks(min(rows // 2, 3 + rows // 6))
    left = max((len(label) for _, label in y_ticks), default=0) + 1
    columns = width - left
    if rows < 2 or columns < 8:
        grid.write(0, 0, "Too small to draw", look.faint)
        return Plot(grid, across, up)
    canvas = Canvas(columns, rows, look.markers)
    if chart.heat:
        heat.draw(canvas, chart.heat, across, up, look)
    series.draw(canvas, chart.series, across, up, look)
    if not chart.heat and all(cell == BLANK for row in canvas.rows for cell in row):
        canvas.write(2, rows // 2, "Nothing to draw on these axes yet", look.faint)
    grid.paste(left, 1, canvas)
    grid.write(0, 0, chart.y.label, "italic")
    for row in range(rows):
        grid.write(left - 1, 1 + row, "│", look.faint)
    for share, label in y_ticks:
        grid.write(0, 1 + canvas.cell(0, share)[1], label.rjust(left - 1) + "┤", look.faint)
    grid.write(left - 1, rows + 1, "└" + "─" * columns, look.faint)
    free = 0
    for share, label in across.ticks(min(columns // 7, 4 + columns // 25)):
        column = left + canvas.cell(share, 0)[0]
        start = max(0, min(column - len(label) // 2, width - len(label)))
        if start >= free:
            grid.write(column, rows + 1, "┬", look.faint)
            grid.write(start, rows + 2, label, look.faint)
            free = start + len(label) + 1
    for row, content in enumerate(footer, rows + 3):
        grid.put(0, row, content)
    if look.markers == "ascii":
        for row in range(1, rows + 3):
            grid.rows[row] = [_plain(cell) for cell in grid.rows[row]]
        for content in grid.rows[rows + 3 :]:
            content[:] = [
                _plain(cell) if cell[1] != "italic" and cell[1] else cell for cell in content
            ]
    return Plot(grid, across, up, left, 1, columns, rows)


def _plain(cell: Cell) -> Cell:
    return to_ascii(cell[0])[:1], cell[1]


def _footer(
    entries: list[list[Cell]], label: list[Cell], width: int, most: int
) -> list[list[Cell]]:
    """The x label at the right of the first line, with the legend flowing around it."""
    lines: list[list[Cell]] = [[]]
    for count, entry in enumerate(entries):
        room = width - (len(label) + 2 if len(lines) == 1 else 0)
        if len(lines[-1]) + len(entry) > room:
            if len(lines) == most:
                more = cells(f"+{len(entries) - count}")
                lines[-1] = shorten(lines[-1], room - len(more)) + more
                break
            lines.append([])
        lines[-1] += shorten(entry, width) + _GAP
    lines[0] = (lines[0] + [BLANK] * width)[: max(0, width - len(label))] + label
    return lines


def with_logs(chart: Chart, x: bool, y: bool) -> Chart:
    """The chart with either axis switched between linear and logarithmic."""
    return replace(
        chart, x=replace(chart.x, log=chart.x.log != x), y=replace(chart.y, log=chart.y.log != y)
    )
