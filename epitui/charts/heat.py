"""Draws a heat map and its color bar."""

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array
from epitui.charts.canvas import Canvas
from epitui.charts.grid import BLANK, Cell, cells
from epitui.charts.look import Look
from epitui.charts.scale import Scale
from epitui.results import Axis, HeatMap
from epitui.text.colors import RED

# Five stops along the viridis color map, which also reads in gray.
_STOPS = np.array([[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]])
_LEVELS = 24
_REGIONS = "╱×○+"
_SHADES, _ASCII_SHADES = "·░▒▓█", ".:-=+*#@"
#: The color level of a cell that has no value.
_NO_VALUE = -1
_CELLS_IN_THE_LEGEND = 10
_NEAR_ZERO = 0.05


def _color(level: int) -> str:
    along_the_stops = np.linspace(0, len(_STOPS) - 1, _LEVELS)[level]
    channels = [np.interp(along_the_stops, range(len(_STOPS)), part) for part in _STOPS.T]
    return "#" + "".join(f"{round(channel):02x}" for channel in channels)


_COLORS = [_color(level) for level in range(_LEVELS)]


def nearest(grid: Array, scale: Scale, shares: Array) -> NDArray[np.intp]:
    """Return the index of the grid value closest to each position on an axis."""
    distance = np.abs(scale.share(grid)[None, :] - shares[:, None])
    return np.nan_to_num(distance, nan=np.inf).argmin(1)


def value_scale(heat: HeatMap) -> Scale:
    values = heat.values if heat.region is None else heat.values[heat.region == 0]
    values = np.append(values, heat.held)
    known = values[np.isfinite(values)]
    # A bar that starts at 0.0001 would suggest that this is the least there is.
    nears_zero = not heat.log and len(known) and 0 <= known.min() < _NEAR_ZERO * known.max()
    return Scale.fit(Axis("", heat.log, low=0 if nears_zero else None), values)


def _is_in_color(look: Look) -> bool:
    return look.many_colors and look.markers != "ascii"


def _shade(level: int, look: Look) -> Cell:
    if _is_in_color(look):
        return " ", f"on {_COLORS[level]}"
    shades = _ASCII_SHADES if look.markers == "ascii" else _SHADES
    return shades[level * len(shades) // _LEVELS], ""


def _region(index: int, look: Look) -> Cell:
    color = look.color(RED) if index % 2 == 0 else look.faint
    return _REGIONS[index % len(_REGIONS)], color


def draw(canvas: Canvas, heat: HeatMap, across: Scale, up: Scale, look: Look) -> None:
    """Fill the canvas with the heat map. In color, a cell shows two values, one in each half."""
    if not heat.values.size:
        return
    x, y = np.linspace(0, 1, canvas.width), np.linspace(1, 0, canvas.height)
    quarter = 0.25 / max(canvas.height - 1, 1)
    columns = nearest(heat.x, across, x)
    halves = nearest(heat.y, up, np.column_stack([y + quarter, y - quarter]).ravel())
    shares = value_scale(heat).share(heat.values)
    regions = np.zeros(shares.shape, int) if heat.region is None else heat.region
    levels = np.rint(np.clip(shares, 0, 1) * (_LEVELS - 1))
    levels = np.where(np.isnan(shares) | (regions > 0), _NO_VALUE, levels).astype(int)
    shown = np.ix_(halves, columns)
    level_at, region_at = levels[shown].tolist(), regions[shown].tolist()
    for row in _covered(heat.y, up, y):
        for column in _covered(heat.x, across, x):
            region = region_at[2 * row][column]
            if region > 0:
                cell = _region(region - 1, look)
            else:
                cell = _two_levels(level_at[2 * row][column], level_at[2 * row + 1][column], look)
            canvas.rows[row][column] = cell


def _covered(grid: Array, scale: Scale, places: Array) -> list[int]:
    """Return the cells of an axis that the map covers, since the axis may go on beyond it."""
    shares = scale.share(grid)
    shares = np.unique(shares[np.isfinite(shares)])
    if len(shares) < 2:
        return list(range(len(places)))
    half_cell = max(np.diff(shares).min(), 1 / len(places)) / 2
    return np.flatnonzero(
        (places >= shares[0] - half_cell) & (places <= shares[-1] + half_cell)
    ).tolist()


def _two_levels(upper: int, lower: int, look: Look) -> Cell:
    if upper == _NO_VALUE:
        return BLANK
    if _is_in_color(look) and lower not in (upper, _NO_VALUE):
        return "▄", f"{_COLORS[lower]} on {_COLORS[upper]}"
    return _shade(upper, look)


def legend(heat: HeatMap, look: Look) -> list[list[Cell]]:
    """Return the legend's entries: the color bar, and each region that occurs."""
    entries = []
    if np.isfinite(heat.values).any():
        low, high = value_scale(heat).value([0, 1])
        levels = np.linspace(0, _LEVELS - 1, _CELLS_IN_THE_LEGEND).astype(int)
        bar = [_shade(level, look) for level in levels]
        label = f"{heat.label} (log)" if heat.log else heat.label
        entries.append(cells(f"{label} {low:.2g} ") + bar + cells(f" {high:.3g}"))
    for index, name in enumerate(heat.regions):
        if heat.region is not None and (heat.region == index + 1).any():
            entries.append([_region(index, look)] * 2 + cells(f" {name}"))
    return entries
