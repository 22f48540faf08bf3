"""Names the series: at their right ends where there is room, and otherwise in a legend."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epitui.charts.grid import BLANK, cells, shorten
from epitui.charts.lines import Line
from epitui.charts.look import Look
from epitui.charts.pens import SOLID, Pen, curve_names, sample
from epitui.charts.scale import Scale, is_inside
from epitui.results import Series

SeriesWithPens = list[tuple[Series, Pen]]
_GAP = [BLANK] * 2
_CURVES = ("line", "dashed", "points")
#: A curve can be labeled at its end only if it gets to this share of the x axis.
_AT_THE_EDGE = 0.9
#: A label is never abridged to fewer cells than this.
_SHORTEST = 7
#: A comparison of more curves than this gets a key of colors and a key of dashes.
_MOST_NAMED_ONE_BY_ONE = 4


class EndLabel(NamedTuple):
    """A series' name, written beside the right end of its curve."""

    series: Series
    #: Where the curve ends, as a share of the y axis.
    height: float
    text: Line


class LegendEntry(NamedTuple):
    """A sample of a series' line or symbol, and its label."""

    sample: Line
    label: Line

    @property
    def text(self) -> Line:
        return [*self.sample, BLANK, *self.label] if self.label else self.sample


def to_be_named(drawn: SeriesWithPens, y_label: str) -> SeriesWithPens:
    """Return the series that need a label: those that the axes and the title do not name."""
    drawn = [(one, pen) for one, pen in drawn if one.label]
    if len(drawn) == 1 and (drawn[0][0].style in ("bars", "cloud") or drawn[0][0].label == y_label):
        return []
    has_many_bands = sum(one.style == "band" for one, _ in drawn) > 2  # each in its curve's color
    return [
        (one, pen)
        for one, pen in drawn
        if one.style not in ("text", "span") and not (one.style == "band" and has_many_bands)
    ]


def at_the_ends(
    named: SeriesWithPens, across: Scale, up: Scale, most_columns: int, rows: int, look: Look
) -> list[EndLabel]:
    """Return the labels that can stand at their curves' right ends."""
    if _has_two_keys(named, look):
        return []
    ends = [_end_label(one, pen, across, up, look) for one, pen in named]
    fitting = [end for end in ends if end and len(end.text) <= most_columns]
    labeled = [end.series for end in fitting]
    # One label alone, or only some of a kind, would be harder to find than a legend is.
    missing = [
        one for one, _ in named if one.style in _CURVES and len(one.x) > 1 and one not in labeled
    ]
    if missing:
        fitting = [end for end in fitting if not end.series.minor]
    is_whole = all(one.minor for one in missing)
    return fitting if is_whole and 2 <= len(fitting) <= rows else []


def in_the_legend(named: SeriesWithPens, look: Look) -> SeriesWithPens:
    """Return what a legend lists. In a large comparison, that is each color and each dash once."""
    if not _has_two_keys(named, look):
        return named
    compared = [(one, pen) for one, pen in named if one.curve]
    settings = {
        one.setting: (replace(one, label=one.setting, style="line"), _solid(pen))
        for one, pen in compared
    }
    curves = []
    for name in curve_names([one for one, _ in compared]):
        one, pen = next((one, pen) for one, pen in compared if one.curve == name)
        curves.append((replace(one, label=name), replace(pen, color=look.color(-1), number=None)))
    return [*settings.values(), *curves, *((one, pen) for one, pen in named if not one.curve)]


def entries(listed: SeriesWithPens, look: Look) -> list[LegendEntry]:
    return [LegendEntry(sample(one, pen, look), cells(one.label)) for one, pen in listed]


def _solid(pen: Pen) -> Pen:
    return replace(pen, dash=SOLID, variant=0)


def _has_two_keys(named: SeriesWithPens, look: Look) -> bool:
    """Whether the legend lists colors (settings) and dashes (curves) apart, not each pair."""
    compared = [one for one, _ in named if one.curve]
    return len(compared) > _MOST_NAMED_ONE_BY_ONE and not look.needs_patterns


def right_end(one: Series, across: Scale, up: Scale) -> tuple[float, float]:
    """Return where a curve's visible part ends on the right, as shares; NaN if it has none."""
    x, y = across.share(one.x), up.share(one.y)
    shown = np.flatnonzero(is_inside(x) & is_inside(y))
    if len(shown) < 2:
        return np.nan, np.nan
    end = shown[-1] if x[shown[-1]] >= x[shown[0]] else shown[0]
    return float(x[end]), float(y[end])


def _end_label(one: Series, pen: Pen, across: Scale, up: Scale, look: Look) -> EndLabel | None:
    if one.style not in _CURVES or across.names:
        return None
    x, y = right_end(one, across, up)
    if not x >= _AT_THE_EDGE:
        return None
    before = [*sample(one, pen, look), BLANK] if look.needs_patterns or pen.variant else []
    return EndLabel(one, y, before + cells(one.label, pen.color))


def spread_out(ends: list[EndLabel], rows: int) -> list[tuple[int, Line]]:
    """Give each end label a row of its own, counted from the top, as near its curve as possible."""
    ends = sorted(ends, key=lambda end: -end.height)
    places = [round((1 - end.height) * (rows - 1)) for end in ends]
    for i in range(1, len(places)):
        places[i] = max(places[i], places[i - 1] + 1)
    below = rows
    for i in reversed(range(len(places))):
        below = places[i] = min(places[i], below - 1)
    return [(row, end.text) for row, end in zip(places, ends, strict=True)]


def footer(legend: list[LegendEntry], x_label: Line, width: int, most_rows: int) -> list[Line]:
    """Return the legend's lines, with any x label at the right of the first.

    If they exceed `most_rows`, labels are abridged in the middle, and only then are some left out.
    """
    if not (legend or x_label):
        return []
    first_room = width - len(x_label) - len(_GAP) if x_label else width
    longest = min(max((len(entry.label) for entry in legend), default=0), width)
    while True:
        items = [
            LegendEntry(entry.sample, _abridged(entry.label, longest)).text for entry in legend
        ]
        lines = _flowed(items, width, first_room)
        if len(lines) <= most_rows or longest <= _SHORTEST:
            break
        longest -= 1
    if len(lines) > most_rows:
        more = cells(f"+{sum(map(len, lines[most_rows:])) + 1}")
        lines = lines[:most_rows]
        lines[-1] = [*lines[-1][:-1], more] if len(lines[-1]) > 1 else lines[-1]
    joined = [[cell for item in line for cell in item + _GAP] for line in lines]
    joined[0] = (joined[0] + [BLANK] * width)[: max(0, width - len(x_label))] + x_label
    return joined


def _flowed(items: list[Line], width: int, first_room: int) -> list[list[Line]]:
    lines: list[list[Line]] = [[]]
    room = first_room
    for item in items:
        if len(item) > room and room < width:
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
