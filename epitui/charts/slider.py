"""Draws a value as a knob on a track over its useful range."""

import numpy as np

from epitui.charts.grid import cells
from epitui.charts.lines import Line
from epitui.charts.look import Look
from epitui.text.colors import BLUE, ORANGE

_LEAST_TRACK = 6


def slider(
    value: float,
    span: tuple[float, float],
    threshold: float | None,
    width: int,
    look: Look,
    *,
    log: bool,
) -> Line:
    """Return the track between its two ends, with any threshold; or nothing if too short."""
    ends = [cells(text, look.faint) for text in (f"{_short(span[0])} ", f" {_short(span[1])}")]
    length = width - sum(map(len, ends))
    if length < _LEAST_TRACK or span[0] >= span[1]:
        return []

    def place(number: float) -> int:
        on_the_track = np.array([np.clip(number, *span), *span])
        at, low, high = np.log(on_the_track) if log and span[0] > 0 else on_the_track
        return round((at - low) / (high - low) * (length - 1))

    knob = place(value)
    track = cells("━" * knob + "●", look.color(BLUE)) + cells("─" * (length - knob - 1), look.faint)
    if threshold is not None and span[0] < threshold < span[1]:
        at = place(threshold)
        track[at] = ("●" if at == knob else "┃", look.color(ORANGE))
    return ends[0] + track + ends[1]


def _short(number: float) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e4, "k")):
        if number >= size:
            return f"{number / (1e3 if letter == 'k' else size):g}{letter}"
    return f"{number:.3g}" if number < 1000 else f"{number:.0f}"
