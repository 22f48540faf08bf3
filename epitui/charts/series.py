"""Draws series: symbols for a few points, lines for curves, dots for scatter, tints for spreads."""

import math
from typing import NamedTuple

import numpy as np

from epitui.arrays import Array
from epitui.charts.canvas import EIGHTHS, Canvas
from epitui.charts.grid import BLANK, cells
from epitui.charts.look import Look
from epitui.charts.pens import FAINT, Pen
from epitui.charts.scale import HUGE, Scale, is_inside, transform
from epitui.charts.visible import edges, edges_by_column, is_joined, stretches
from epitui.results import Series

_ARROWS = "→↗↑↖←↙↓↘"
#: The sine of the least angle to an axis for a diagonal arrow, and the columns between two arrows.
_LEAST_SLANT, _ARROW_GAP = 0.15, 6
#: The order in which styles are drawn; later ones cover earlier ones.
_LAYERS = (
    *("span", "arrows", "band", "vertical", "bars", "horizontal"),
    *("cloud", "points", "dashed", "line", "text"),
)
#: Symbols closer than this many columns run together, so only some points get one.
_LEAST_GAP = 3
#: On a categorical axis, a bar takes this share of its category's width.
_NAMED_BAR = 0.7


def draw(
    canvas: Canvas, drawing: list[tuple[Series, Pen]], across: Scale, up: Scale, look: Look
) -> None:
    spans = [(one, pen) for one, pen in drawing if one.style == "span"]
    drawing = sorted(drawing, key=lambda pair: (not pair[1].is_faint, _LAYERS.index(pair[0].style)))
    for one, pen in drawing:
        x, y = across.share(one.x), up.share(one.y)
        match one.style:
            case "line" | "dashed":
                _shade(canvas, one, across, up, pen, look)
                canvas.path(x, y, pen.color, pen.dash, stays_behind=pen.is_faint)
            case "band":
                _shade(canvas, one, across, up, pen, look)
            case "span" if pen.is_faint:
                _shade_stretches(canvas, stretches(one, across), look)
            case "points":
                if is_joined(one, has_names=bool(across.names)):
                    canvas.path(x, y, f"dim {pen.color}", FAINT)
                _error_bars(canvas, one, x, up, pen)
            case "cloud":
                dots = np.column_stack([x, y])
                canvas.strokes(dots, dots, pen.color)
            case "bars":
                _bars(canvas, one, across, up, pen)
            case "vertical":
                _vertical_rules(canvas, x, pen)
            case "horizontal":
                _horizontal_rules(canvas, y, pen)
            case "arrows":
                _arrows(canvas, one, across, up, pen)
    canvas.reveal_covered_curves()
    # No line covers a symbol, and nothing covers words.
    _symbols(canvas, [(one, pen) for one, pen in drawing if one.style == "points"], across, up)
    for one, pen in drawing:
        if one.style == "text":
            _words(canvas, one, across, up, pen)
    for row, (one, pen) in enumerate(spans[: canvas.height // 2]):
        _bracket(canvas, row, one.label, stretches(one, across), pen, look)
    canvas.apply_shades()


def _shade_stretches(canvas: Canvas, shares: Array, look: Look) -> None:
    heights = np.full(canvas.width, np.nan)
    for start, end in shares:
        heights[canvas.cell(start, 0)[0] : canvas.cell(end, 0)[0] + 1] = 1
    if look.has_tints:  # a texture of this size would drown the curves
        canvas.shade(-heights, 2 * heights, look.shade(None))


def _bracket(canvas: Canvas, row: int, label: str, shares: Array, pen: Pen, look: Look) -> None:
    """Draw a span as a rule in one row, behind the curves, and name it where it hides least."""
    color = look.color(-1) if pen.is_faint else pen.color
    is_free = np.array([cell == BLANK for cell in canvas.rows[row]])
    columns = [(canvas.cell(start, 0)[0], canvas.cell(end, 0)[0]) for start, end in shares]
    for first, last in columns:
        for column in filter(is_free.__getitem__, range(first, last + 1)):
            ends = {first: "├", last: "┤", canvas.width - 1: "─"}  # at the edge it may go on
            canvas.write(column, row, ends.get(column, "─"), color)
    text = cells(label, color)[: canvas.width]
    first, last = max(columns, key=lambda ends: ends[1] - ends[0])
    middle = (first + last + 1 - len(text)) // 2
    for other_first, other_last in columns:  # a name on another stretch would hide its end
        is_free[other_first : other_last + 1] &= other_first == first
    is_free[[first, last]] = False
    inside = sorted(range(first + 1, last + 1 - len(text)), key=lambda start: abs(start - middle))
    beside = [last + 2, first - 1 - len(text), max(end for _, end in columns) + 2]
    room = canvas.width - len(text)
    starts = [start for start in (*inside, *beside) if 0 <= start <= room] or [0]
    canvas.put(max(starts, key=lambda start: is_free[start : start + len(text)].sum()), row, text)


class _Symbol(NamedTuple):
    #: The sort key where two fall on one cell: a lone mark wins, then one that is not faint, and
    #: then the one with less `wait`, which rotates among the series.
    is_measured: bool
    wait: int
    cell: tuple[int, int]
    pen: Pen


def _symbols(canvas: Canvas, points: list[tuple[Series, Pen]], across: Scale, up: Scale) -> None:
    """Draw the points' symbols, with series taking turns where they coincide.

    A lone mark, such as an equilibrium, always shows.
    """
    taken: set[tuple[int, int]] = set()
    waiting = []
    for turn, (one, pen) in enumerate(points):
        x, y = across.share(one.x), up.share(one.y)
        inside = is_inside(x) & is_inside(y)
        places = [
            canvas.cell(*np.clip(own, 0, 1)) for own in zip(x[inside], y[inside], strict=True)
        ]
        if one.marker is None:  # no line stands in for the points that have a marker of their own
            places = _spaced(places, turn)
        for count, place in enumerate(places):
            wait = (count - turn) % len(points)
            waiting.append(_Symbol(is_measured=one.marker is None, wait=wait, cell=place, pen=pen))
    for symbol in sorted(waiting, key=lambda own: (own.is_measured, own.pen.is_faint, own.wait)):
        if symbol.cell not in taken:
            taken.add(symbol.cell)
            canvas.write(*symbol.cell, symbol.pen.symbol, symbol.pen.color)


def _spaced(places: list[tuple[int, int]], turn: int) -> list[tuple[int, int]]:
    """Drop the symbols that would touch the one before. Crowded series start staggered."""
    is_crowded = len(places) > 2 and abs(places[1][0] - places[0][0]) < _LEAST_GAP - 1
    kept: list[tuple[int, int]] = []
    first = turn % _LEAST_GAP if is_crowded else 0
    for column, row in places[first:]:
        if not kept or abs(column - kept[-1][0]) >= _LEAST_GAP or abs(row - kept[-1][1]) > 1:
            kept.append((column, row))
    return kept


def _shade(canvas: Canvas, one: Series, across: Scale, up: Scale, pen: Pen, look: Look) -> None:
    if one.error is not None:
        canvas.shade(*edges_by_column(one, across, up, canvas.width), look.shade(pen.number))


def _error_bars(canvas: Canvas, one: Series, x: Array, up: Scale, pen: Pen) -> None:
    low, high = edges(one, up)
    taller_than_a_cell = (high - low) * canvas.height > 1
    bottoms = np.column_stack([x, low])[taller_than_a_cell]
    tops = np.column_stack([x, high])[taller_than_a_cell]
    canvas.strokes(bottoms, tops, f"dim {pen.color}", glyph="|")


def bar_edges(one: Series, *, log: bool, has_names: bool) -> tuple[Array, Array]:
    """Return the left and right ends of bars, each as wide as their least gap on the axis."""
    x = transform(one.x, log)
    gaps = np.diff(np.unique(x[np.abs(x) < HUGE]))
    half = gaps.min() / 2 if len(gaps) else 0.0
    if has_names:
        half = _NAMED_BAR / 2
    with np.errstate(over="ignore"):
        return (10 ** (x - half), 10 ** (x + half)) if log else (x - half, x + half)


def _bars(canvas: Canvas, one: Series, across: Scale, up: Scale, pen: Pen) -> None:
    lefts, rights = map(across.share, bar_edges(one, log=across.log, has_names=bool(across.names)))
    heights = np.clip(up.share(one.y), 0, 1) * (canvas.height - 1) + 0.5
    for left, right, height, value in zip(lefts, rights, heights, one.y, strict=True):
        if not (right >= 0 and left <= 1 and value > 0 and height > 0):
            continue
        first, last = (canvas.cell(np.clip(share, 0, 1), 0)[0] for share in (left, right))
        for level in range(math.ceil(height)):
            block = EIGHTHS[max(1, round(min(height - level, 1) * 8))]
            canvas.write(first, canvas.height - 1 - level, block * max(last - first, 1), pen.color)


def _vertical_rules(canvas: Canvas, x: Array, pen: Pen) -> None:
    for share in x[is_inside(x)]:
        column, _ = canvas.cell(np.clip(share, 0, 1), 0)
        for row in range(canvas.height):
            canvas.write(column, row, pen.symbol, pen.color)


def _horizontal_rules(canvas: Canvas, y: Array, pen: Pen) -> None:
    for share in y[is_inside(y)]:
        canvas.strokes(np.array([[0, share]]), np.array([[1, share]]), pen.color, FAINT)


def _words(canvas: Canvas, one: Series, across: Scale, up: Scale, pen: Pen) -> None:
    text = cells(one.label, f"bold {pen.color}")
    for x, y in zip(across.share(one.x), up.share(one.y), strict=True):
        if 0 <= x <= 1 and 0 <= y <= 1:
            column, row = canvas.cell(x, y)
            start = min(column - len(text) // 2, canvas.width - len(text))
            canvas.put(max(0, start), row, text)


def _arrows(canvas: Canvas, one: Series, across: Scale, up: Scale, pen: Pen) -> None:
    if one.dx is None or one.dy is None:
        return
    with np.errstate(all="ignore"):
        rightward = _axis_velocity(one.dx, one.x, across) * canvas.width
        upward = _axis_velocity(one.dy, one.y, up) * 2 * canvas.height
    # An arrow is diagonal unless the flow is nearly along an axis, so that it shows both signs.
    least = _LEAST_SLANT * np.hypot(rightward, upward)
    signs = [np.sign(own) * (np.abs(own) > least) for own in (upward, rightward)]
    turns = np.where(least > 0, np.arctan2(*signs) / math.tau, np.nan)
    drawn: list[tuple[int, int]] = []
    for x, y, turn in zip(across.share(one.x), up.share(one.y), turns, strict=True):
        if not (np.isfinite(turn) and 0 <= x <= 1 and 0 <= y <= 1):
            continue
        column, row = canvas.cell(x, y)
        if not any(abs(column - at) < _ARROW_GAP and abs(row - on) < 2 for at, on in drawn):
            drawn.append((column, row))
            canvas.mark(
                x, y, _ARROWS[round(turn * len(_ARROWS)) % len(_ARROWS)], f"dim {pen.color}"
            )


def _axis_velocity(change: Array, at: Array, scale: Scale) -> Array:
    """Convert a rate of change at the values `at` from data units to shares of the axis."""
    if scale.log:
        change = change / (at * math.log(10))
    return change / (scale.high - scale.low)
