"""Draws series, each told apart by marker as well as by color."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from epitui.charts.canvas import Canvas
from epitui.charts.grid import Cell, cells, shorten
from epitui.charts.look import Look
from epitui.charts.scale import Scale, is_inside
from epitui.results import Array, Series

_SOLID, _HOLLOW, _RULES = "●■▲◆▼×+*", "○□△◇▽×+*", "┊╎│┃"
_ARROWS = "→↗↑↖←↙↓↘"
#: From the bottom up.
_LAYERS = (
    "arrows",
    "band",
    "vertical",
    "horizontal",
    "bars",
    "dashed",
    "line",
    "cloud",
    "points",
    "text",
)
_GUIDES = ("arrows", "vertical", "horizontal", "text")
#: In the legend, with {} for the marker.
_SAMPLES = {"line": "─{}─", "dashed": "·{}·", "band": "::", "horizontal": "╌╌", "arrows": "→"}
_LONGEST_LABEL = 44
#: Points with fewer columns each fuse into a rope; a line with a few markers reads better.
_LEAST_COLUMNS_FOR_A_POINT = 2.5
#: The cells between the markers on a curve, and on such a line.
_CURVE_GAP, _CROWD_GAP = 16, 6
_MOST_MARKERS = 24


@dataclass(frozen=True)
class Pen:
    color: str
    #: Empty for a curve that is the only one of its style.
    marker: str


def color_numbers(series: list[Series]) -> list[int | None]:
    """A group keeps its color whatever else is drawn; guides without a group have none."""
    taken = {one.group - 1 for one in series if one.group}
    free = (number for number in itertools.count() if number not in taken)
    numbers: list[int | None] = []
    for one in series:
        if one.group:
            numbers.append(one.group - 1)
        elif one.style in _GUIDES:
            numbers.append(None)
        else:
            numbers.append(next(free))
    return numbers


def pens(series: list[Series], look: Look) -> list[Pen]:
    of_each_style = Counter(one.style for one in series)
    rules = itertools.cycle(_RULES)
    found = []
    for one, number in zip(series, color_numbers(series), strict=True):
        if one.style == "vertical":
            marker = next(rules)
        elif one.style != "points" and of_each_style[one.style] == 1:
            marker = ""
        else:
            markers = _HOLLOW if one.style == "dashed" else _SOLID
            marker = markers[(number or 0) % len(markers)]
        color = look.faint if number is None else look.color(number)
        found.append(Pen(color, one.marker or marker))
    return found


def legend(series: list[Series], look: Look) -> list[list[Cell]]:
    entries = []
    for one, pen in zip(series, pens(series, look), strict=True):
        if one.label and one.style != "text":
            sample = _SAMPLES.get(one.style, "{}").format(pen.marker)
            label = shorten(cells(one.label), _LONGEST_LABEL)
            entries.append(cells(sample + " ", pen.color) + label)
    return entries


def draw(canvas: Canvas, series: list[Series], across: Scale, up: Scale, look: Look) -> None:
    def layer(pair: tuple[Series, Pen]) -> tuple[int, bool]:
        """Guides lie under data, and a lone marker, such as an equilibrium, lies over them."""
        one, _ = pair
        return _LAYERS.index(one.style), bool(one.marker)

    drawing = sorted(zip(series, pens(series, look), strict=True), key=layer)
    crowded = any(_is_crowded(one, canvas, across, up) for one in series)
    markers = []
    for number, (one, pen) in enumerate(drawing):
        x, y = across.share(one.x), up.share(one.y)
        marked: Iterable[int] = ()
        match one.style:
            case "line" | "dashed":
                dashed = one.style == "dashed"
                canvas.path(x, y, pen.color, dashed=dashed, plain="." if dashed else "*")
                if pen.marker:
                    marked = _spaced(canvas, x, y, _CURVE_GAP, number)
            case "points":
                _error_bars(canvas, one, x, up, pen)
                marked = shown = np.flatnonzero(is_inside(x) & is_inside(y))
                if crowded and len(shown) > 2:
                    canvas.path(x, y, pen.color)
                    marked = _spaced(canvas, x, y, _CROWD_GAP, number)
            case "band":
                for edge in _edges(one, up):
                    canvas.path(x, edge, f"dim {pen.color}", dashed=True, plain=":")
            case "vertical":
                _vertical_rules(canvas, x, pen)
            case "horizontal":
                _horizontal_rules(canvas, y, pen)
            case "arrows":
                _arrows(canvas, one, across, up, pen)
        markers += [(x[i], y[i], pen.marker, pen.color) for i in marked]
    # No line covers a marker, and nothing covers words.
    for marker in markers:
        canvas.mark(*marker)
    for one, pen in drawing:
        if one.style == "text":
            _words(canvas, one, across, up, pen)


def _is_crowded(one: Series, canvas: Canvas, across: Scale, up: Scale) -> bool:
    if one.style != "points":
        return False
    shown = is_inside(across.share(one.x)) & np.isfinite(up.share(one.y))
    return bool(shown.sum() > canvas.width / _LEAST_COLUMNS_FOR_A_POINT)


def _vertical_rules(canvas: Canvas, x: Array, pen: Pen) -> None:
    for share in x[is_inside(x)]:
        column, _ = canvas.cell(np.clip(share, 0, 1), 0)
        for row in range(canvas.height):
            canvas.write(column, row, pen.marker, pen.color)


def _horizontal_rules(canvas: Canvas, y: Array, pen: Pen) -> None:
    for share in y[is_inside(y)]:
        _, row = canvas.cell(0, np.clip(share, 0, 1))
        canvas.write(0, row, "╌" * canvas.width, pen.color)


def _words(canvas: Canvas, one: Series, across: Scale, up: Scale, pen: Pen) -> None:
    text = cells(one.label, f"bold {pen.color}")
    for x, y in zip(across.share(one.x), up.share(one.y), strict=True):
        if 0 <= x <= 1 and 0 <= y <= 1:
            column, row = canvas.cell(x, y)
            start = min(column - len(text) // 2, canvas.width - len(text))
            canvas.put(max(0, start), row, text)


def _edges(one: Series, up: Scale) -> list[Array]:
    if one.error is None:
        return []
    with np.errstate(all="ignore"):
        return [up.share(one.y - one.error), up.share(one.y + one.error)]


def _error_bars(canvas: Canvas, one: Series, x: Array, up: Scale, pen: Pen) -> None:
    if one.error is None:
        return
    low, high = _edges(one, up)
    low = np.nan_to_num(low, nan=-1)  # below 0 on a log axis, so off the chart
    taller_than_a_cell = (high - low) * canvas.height > 1
    bottoms = np.column_stack([x, low])[taller_than_a_cell]
    tops = np.column_stack([x, high])[taller_than_a_cell]
    canvas.strokes(bottoms, tops, f"dim {pen.color}", plain="|")


def _spaced(canvas: Canvas, x: Array, y: Array, gap: int, number: int) -> Array:
    """Points about `gap` cells apart along a curve, staggered from one curve to the next."""
    inside = np.flatnonzero(is_inside(x) & is_inside(y))
    if len(inside) < 2:
        return inside
    x, y = x[inside], y[inside]
    steps = np.abs(np.diff(x)) * canvas.width
    is_an_orbit = (np.diff(x) < 0).any()
    if is_an_orbit:
        steps = np.hypot(steps, 2 * canvas.height * np.diff(y))  # a cell is twice as tall as wide
    traveled = np.append(0, np.cumsum(steps))
    spacing = max(gap, traveled[-1] / _MOST_MARKERS)
    # Steps of the golden section keep any few curves' markers apart.
    first = min((0.3 + 0.38 * number) % 1 * spacing, traveled[-1])
    targets = first + spacing * np.arange((traveled[-1] - first) // spacing + 1)
    # A marker sits in the middle of its cell, so prefer a nearby point that does too.
    off_center = np.abs(y * (canvas.height - 0.25) % 1 - 0.375)
    best = [np.argmin(off_center + (2 * (traveled - target) / spacing) ** 2) for target in targets]
    return inside[best]


def _arrows(canvas: Canvas, one: Series, across: Scale, up: Scale, pen: Pen) -> None:
    if one.dx is None or one.dy is None:
        return
    with np.errstate(all="ignore"):
        rightward = _speed(one.dx, one.x, across) * canvas.width
        upward = _speed(one.dy, one.y, up) * 2 * canvas.height
    turns = np.arctan2(upward, rightward) / math.tau
    for x, y, turn in zip(across.share(one.x), up.share(one.y), turns, strict=True):
        if np.isfinite(turn):
            arrow = _ARROWS[round(turn * len(_ARROWS)) % len(_ARROWS)]
            canvas.mark(x, y, arrow, f"dim {pen.color}")


def _speed(change: Array, at: Array, scale: Scale) -> Array:
    """In shares of the axis."""
    if scale.log:
        change = change / (at * math.log(10))
    return change / (scale.high - scale.low)
