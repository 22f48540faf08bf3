"""Draws a heat map and its scale."""

import numpy as np
from numpy.typing import NDArray

from epitui.charts.canvas import Canvas
from epitui.charts.grid import BLANK, Cell, cells
from epitui.charts.look import Look
from epitui.charts.scale import Scale
from epitui.ground.results import Array, Axis, HeatMap

# Five stops along the viridis color map, which also reads in gray.
_STOPS = np.array([[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]])
_LEVELS = 24
_COLORS = [
    "#" + "".join(f"{round(np.interp(at, range(5), part)):02x}" for part in _STOPS.T)
    for at in np.linspace(0, 4, _LEVELS)
]
_REGIONS = "╱×○+"


def nearest(grid: Array, scale: Scale, shares: Array) -> NDArray[np.intp]:
    """For each position on an axis, the index of the closest grid value."""
    distance = np.abs(scale.share(grid)[None, :] - shares[:, None])
    return np.nan_to_num(distance, nan=np.inf).argmin(1)


def _value_scale(heat: HeatMap) -> Scale:
    values = heat.values if heat.region is None else heat.values[heat.region == 0]
    return Scale.fit(Axis("", heat.log), values)


def _shade(level: int, look: Look) -> Cell:
    if look.many_colors and look.markers != "ascii":
        return " ", f"on {_COLORS[level]}"
    ramp = ".:-=+*#@" if look.markers == "ascii" else "·░▒▓█"
    return ramp[level * len(ramp) // _LEVELS], ""


def _region(index: int, look: Look) -> Cell:
    return _REGIONS[index % len(_REGIONS)], look.faint if index % 2 else look.color(5)


def draw(canvas: Canvas, heat: HeatMap, across: Scale, up: Scale, look: Look) -> None:
    if not heat.values.size:
        return
    columns = nearest(heat.x, across, np.linspace(0, 1, canvas.width))
    halves = nearest(heat.y, up, np.linspace(1, 0, 2 * canvas.height))
    shares = _value_scale(heat).share(heat.values)
    levels = np.where(np.isnan(shares), -1, np.rint(np.clip(shares, 0, 1) * (_LEVELS - 1)))
    if heat.region is not None:
        levels = np.where(heat.region > 0, -1.0 - heat.region, levels)
    picked = levels[np.ix_(halves, columns)].astype(int).tolist()
    for row, (uppers, lowers) in enumerate(zip(picked[::2], picked[1::2], strict=True)):
        for column, (upper, lower) in enumerate(zip(uppers, lowers, strict=True)):
            if upper < 0:
                cell = BLANK if upper == -1 else _region(-2 - upper, look)
            elif (cell := _shade(upper, look))[1] and 0 <= lower != upper:
                cell = "▄", f"{_COLORS[lower]} {cell[1]}"
            canvas.rows[row][column] = cell


def legend(heat: HeatMap, look: Look) -> list[list[Cell]]:
    entries = []
    if np.isfinite(heat.values).any():
        low, high = _value_scale(heat).value([0, 1])
        bar = [_shade(level, look) for level in np.linspace(0, _LEVELS - 1, 10).astype(int)]
        label = heat.label + " (log)" * heat.log
        entries.append(cells(f"{label} {low:.3g} ") + bar + cells(f" {high:.3g}"))
    for index, name in enumerate(heat.regions):
        if heat.region is not None and (heat.region == index + 1).any():
            entries.append([_region(index, look)] * 2 + cells(f" {name}"))
    return entries
