"""Names the series: at their right ends where there is room, and otherwise in a legend below."""

from typing import NamedTuple

import numpy as np

from epitui.charts.grid import BLANK, Cell, cells, shorten
from epitui.charts.look import Look
from epitui.charts.pens import Pen, pens, sample
from epitui.charts.scale import Scale, is_inside
from epitui.results import Series

Line = list[Cell]
_GAP = [BLANK] * 2
_CURVES = ("line", "dashed", "points")
#: Labels at the ends take at most this share of the width.
_MOST_MARGIN = 0.27
#: A curve that gets this far across has its end at the edge.
_AT_THE_EDGE = 0.9
_LONGEST, _SHORTEST = 44, 7


class EndLabel(NamedTuple):
    series: Series
    #: As a share of the y axis.
    height: float
    text: Line


class Entry(NamedTuple):
    sample: Line
    label: Line


def place(
    series: list[Series], across: Scale, up: Scale, width: int, rows: int, look: Look
) -> tuple[list[EndLabel], list[Entry]]:
    if len(series) == 1 and series[0].style == "bars":  # the axes say it all
        return [], []
    named = [
        (one, pen)
        for one, pen in zip(series, pens(series, look), strict=True)
        if one.label and one.style != "text"
    ]
    ends = {id(one): _end_label(one, pen, across, up, look) for one, pen in named}
    fitting = {
        key: end for key, end in ends.items() if end and len(end.text) <= _MOST_MARGIN * width
    }
    # One label alone, or only some of a kind, would be harder to find than a legend is.
    curves = [one for one, _ in named if one.style in _CURVES and len(one.x) > 1 and not one.minor]
    if not 2 <= len(fitting) <= rows or not all(id(one) in fitting for one in curves):
        fitting = {}
    legend = [
        Entry(sample(one, pen, look), cells(one.label))
        for one, pen in named
        if id(one) not in fitting
    ]
    return list(fitting.values()), legend


def _end_label(one: Series, pen: Pen, across: Scale, up: Scale, look: Look) -> EndLabel | None:
    if one.style not in _CURVES or across.names:
        return None
    x, y = across.share(one.x), up.share(one.y)
    shown = np.flatnonzero(is_inside(x) & is_inside(y))
    if len(shown) < 2 or x[shown[-1]] < _AT_THE_EDGE:
        return None
    needs_a_sample = look.colorless or look.markers == "ascii"
    before = [*sample(one, pen, look), BLANK] if needs_a_sample else []
    return EndLabel(one, float(y[shown[-1]]), before + cells(one.label, pen.color))


def spread_out(ends: list[EndLabel], rows: int) -> list[tuple[int, Line]]:
    """Each with a row of its own, from the top, as near to its curve as the others allow."""
    ends = sorted(ends, key=lambda end: -end.height)
    places = [round((1 - end.height) * (rows - 1)) for end in ends]
    for i in range(1, len(places)):
        places[i] = max(places[i], places[i - 1] + 1)
    below = rows
    for i in reversed(range(len(places))):
        below = places[i] = min(places[i], below - 1)
    return [(row, end.text) for row, end in zip(places, ends, strict=True)]


def footer(entries: list[Entry], x_label: Line, width: int, most_rows: int) -> list[Line]:
    """The x label at the right of the first line, with the legend flowing around it.

    If there are too many, their labels lose their middles, and only then are some left out.
    """
    for longest in range(_LONGEST, _SHORTEST - 1, -1):
        items = [[*entry.sample, BLANK, *_abridged(entry.label, longest)] for entry in entries]
        lines = _flowed(items, width, first_room=width - len(x_label) - len(_GAP))
        if len(lines) <= most_rows:
            break
    if len(lines) > most_rows:
        more = cells(f"+{sum(map(len, lines[most_rows:]))}")
        lines = lines[:most_rows]
        lines[-1] = [*lines[-1][:-1], more] if len(lines[-1]) > 1 else lines[-1]
    joined = [[cell for item in line for cell in item + _GAP] for line in lines]
    before_the_label = max(0, width - len(x_label))
    joined[0] = (joined[0] + [BLANK] * width)[:before_the_label] + x_label
    return joined


def _flowed(items: list[Line], width: int, first_room: int) -> list[list[Line]]:
    lines: list[list[Line]] = [[]]
    room = first_room
    for item in items:
        if len(item) > room:
            lines.append([])
            room = width
        lines[-1].append(shorten(item, width))
        room -= len(item) + len(_GAP)
    return lines


def _abridged(label: Line, longest: int) -> Line:
    if len(label) <= longest:
        return label
    head = (longest - 1) // 2
    return [*label[:head], ("…", ""), *label[head + 1 - longest :]]
