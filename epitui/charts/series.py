"""Draws series, each told apart by marker as well as by color."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from epitui.charts.canvas import Canvas
from epitui.charts.grid import Cell, cells, shorten
from epitui.charts.look import Look
from epitui.charts.scale import Scale
from epitui.ground.results import Array, Series

_SOLID, _HOLLOW, _RULES = "●■▲◆▼×+*", "○□△◇▽×+*", "┊╎│┃"
_ARROWS = "→↗↑↖←↙↓↘"
_LAYERS = ("arrows", "band", "vertical", "horizontal", "dashed", "line", "points", "text")


@dataclass(frozen=True)
class Pen:
    color: str
    #: Empty for a curve that is the only one of its style.
    marker: str


def color_numbers(series: list[Series]) -> list[int | None]:
    """A group keeps its color whatever else is drawn; guides without a group have none."""
    taken = {s.group - 1 for s in series if s.group}
    free = (number for number in range(len(series) + len(taken)) if number not in taken)
    guides = ("arrows", "vertical", "horizontal", "text")
    return [s.group - 1 if s.group else None if s.style in guides else next(free) for s in series]


def pens(series: list[Series], look: Look) -> list[Pen]:
    styles, rules, found = Counter(s.style for s in series), 0, []
    for one, number in zip(series, color_numbers(series), strict=True):
        marker = (_HOLLOW if one.style == "dashed" else _SOLID)[(number or 0) % len(_SOLID)]
        if one.style == "vertical":
            marker, rules = _RULES[rules % len(_RULES)], rules + 1
        elif one.style != "points" and styles[one.style] == 1:
            marker = ""
        found.append(
            Pen(look.faint if number is None else look.color(number), one.marker or marker)
        )
    return found


def legend(series: list[Series], look: Look) -> list[list[Cell]]:
    samples = {"line": "─{}─", "dashed": "·{}·", "band": "::", "horizontal": "╌╌", "arrows": "→"}
    entries = []
    for one, pen in zip(series, pens(series, look), strict=True):
        if one.label and one.style != "text":
            sample = samples.get(one.style, "{}").format(pen.marker)
            entries.append(cells(sample + " ", pen.color) + shorten(cells(one.label), 44))
    return entries


def draw(canvas: Canvas, series: list[Series], across: Scale, up: Scale, look: Look) -> None:
    drawing = list(zip(series, pens(series, look), strict=True))
    # Guides lie under data, but a lone marker, such as an equilibrium, lies over everything.
    drawing.sort(key=lambda pair: _LAYERS.index(pair[0].style) + 0.5 * bool(pair[0].marker))
    markers: list[tuple[float, float, str, str]] = []
    # Too many markers fuse into a coarse rope; a line with a few of them reads better.
    crowded = any(
        s.style == "points"
        and np.sum(np.abs(across.share(s.x) + 0 * up.share(s.y) - 0.5) <= 0.5) > canvas.width / 2.5
        for s in series
    )
    for number, (one, pen) in enumerate(drawing):
        x, y = across.share(one.x), up.share(one.y)
        match one.style:
            case "line" | "dashed":
                dashed = one.style == "dashed"
                canvas.path(x, y, pen.color, dashed=dashed, plain="." if dashed else "*")
                for i in _spaced(canvas, x, y, 16, number) if pen.marker else ():
                    markers.append((x[i], y[i], pen.marker, pen.color))
            case "points":
                _error_bars(canvas, one, x, up, pen)
                shown = np.flatnonzero((np.abs(x - 0.5) <= 0.501) & (np.abs(y - 0.5) <= 0.501))
                if crowded and len(shown) > 2:
                    canvas.path(x, y, pen.color)
                    shown = _spaced(canvas, x, y, 6, number)
                markers += [(x[i], y[i], pen.marker, pen.color) for i in shown]
            case "band":
                for edge in _edges(one, up):
                    canvas.path(x, edge, f"dim {pen.color}", dashed=True, plain=":")
            case "vertical":
                for at in x:
                    for height in np.linspace(0, 1, 4 * canvas.height):
                        canvas.mark(at, height, pen.marker, pen.color)
            case "horizontal":
                for at in y[np.abs(y - 0.5) <= 0.5]:
                    canvas.write(0, canvas.cell(0, at)[1], "╌" * canvas.width, pen.color)
            case "arrows":
                _arrows(canvas, one, across, up, pen)
    for marker in markers:
        canvas.mark(*marker)
    for one, pen in drawing:
        for x_at, y_at in (
            zip(across.share(one.x), up.share(one.y), strict=True) if one.style == "text" else ()
        ):
            if 0 <= x_at <= 1 and 0 <= y_at <= 1:
                text, (column, row) = cells(one.label, f"bold {pen.color}"), canvas.cell(x_at, y_at)
                canvas.put(
                    max(0, min(column - len(text) // 2, canvas.width - len(text))), row, text
                )


def _edges(one: Series, up: Scale) -> list[Array]:
    if one.error is None:
        return []
    with np.errstate(all="ignore"):
        return [up.share(one.y - one.error), up.share(one.y + one.error)]


def _error_bars(canvas: Canvas, one: Series, x: Array, up: Scale, pen: Pen) -> None:
    if edges := _edges(one, up):
        low, high = np.nan_to_num(edges[0], nan=-1), edges[1]
        tall = (high - low) * canvas.height > 1
        ends = [np.column_stack([x, end])[tall] for end in (low, high)]
        canvas.strokes(ends[0], ends[1], f"dim {pen.color}", plain="|")


def _spaced(canvas: Canvas, x: Array, y: Array, gap: int, number: int) -> Array:
    """Points about `gap` cells apart along a curve, staggered from one curve to the next."""
    inside = np.flatnonzero((np.abs(x - 0.5) <= 0.5) & (np.abs(y - 0.5) <= 0.5))
    if len(inside) < 2:
        return inside
    steps = np.abs(np.diff(x[inside])) * canvas.width
    if (np.diff(x[inside]) < 0).any():  # an orbit, not a function of x
        steps = np.hypot(steps, 2 * canvas.height * np.diff(y[inside]))
    traveled = np.append(0, np.cumsum(steps))
    spacing = max(gap, traveled[-1] / 24)
    # A marker sits in the middle of its cell, so prefer a nearby point that does too.
    off_center = np.abs(y[inside] * (canvas.height - 0.25) % 1 - 0.375)
    targets = np.arange(
        min((0.3 + 0.38 * number) % 1 * spacing, traveled[-1]), traveled[-1] + 1e-9, spacing
    )
    return inside[[np.argmin(off_center + ((traveled - at) / spacing * 2) ** 2) for at in targets]]


def _arrows(canvas: Canvas, one: Series, across: Scale, up: Scale, pen: Pen) -> None:
    if one.dx is None or one.dy is None:
        return
    with np.errstate(all="ignore"):
        rightward, upward = (
            change / (at * math.log(10) if scale.log else 1) / (scale.high - scale.low) * size
            for change, at, scale, size in (
                (one.dx, one.x, across, canvas.width),
                (one.dy, one.y, up, 2 * canvas.height),
            )
        )
    angles = np.arctan2(upward, rightward)
    for x, y, angle in zip(across.share(one.x), up.share(one.y), angles, strict=True):
        if np.isfinite(angle):
            canvas.mark(x, y, _ARROWS[round(angle / (math.pi / 4)) % 8], f"dim {pen.color}")
