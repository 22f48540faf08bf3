"""The plotting area, drawn by plotext.

plotext's native core aborts the process on a NaN in a line, and on points far outside its limits.
So it is only ever given whole dots inside the canvas: paths are split, clipped and reduced here.
"""

import threading
from functools import lru_cache

import numpy as np
import plotext

from epitui.charts.grid import Grid
from epitui.charts.look import Markers
from epitui.ground.results import Array

#: plotext's marker, and the dots that a cell holds across and up.
_KINDS = {"braille": ("braille", 2, 4), "block": ("hd", 2, 2), "ascii": ("*", 1, 1)}
_lock = threading.Lock()


class Canvas(Grid):
    """Positions are shares of the width and the height, from the lower left."""

    def __init__(self, width: int, height: int, markers: Markers) -> None:
        super().__init__(width, height)
        self.markers = markers
        self._dots = np.array([width, height]) * _KINDS[markers][1:]

    def cell(self, x: float, y: float) -> tuple[int, int]:
        """The column and the row from the top."""
        column, up = np.rint(np.array([x, y]) * (self._dots - 1)) // _KINDS[self.markers][1:]
        return int(column), self.height - 1 - int(up)

    def mark(self, x: float, y: float, glyph: str, style: str) -> None:
        if -1e-6 <= x <= 1 + 1e-6 and -1e-6 <= y <= 1 + 1e-6:
            self.write(*self.cell(x, y), glyph, style)

    def path(
        self, x: Array, y: Array, style: str, *, dashed: bool = False, plain: str = "*"
    ) -> None:
        """Join the points, with a gap at each NaN. `plain` is the glyph for ASCII."""
        points = _thinned(np.column_stack([x, y]), self._dots[0])
        if len(points):
            # Each point is also a segment, so that one between two gaps shows.
            doubled = np.repeat(points, 2, axis=0)
            self.strokes(doubled[:-1], doubled[1:], style, dashed=dashed, plain=plain)

    def strokes(
        self, tails: Array, heads: Array, style: str, *, dashed: bool = False, plain: str = "*"
    ) -> None:
        """Draw straight segments."""
        tails, heads = (ends * (self._dots - 1) for ends in _clipped(tails, heads))
        lengths = np.ceil(np.abs(heads - tails).max(1, initial=0)).astype(int) + 1
        segment = np.repeat(np.arange(len(tails)), lengths)
        along = np.arange(len(segment)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        share = (along / np.maximum(lengths[segment] - 1, 1))[:, None]
        dots = np.rint(tails[segment] + share * (heads - tails)[segment]).astype(np.int32)
        dots = np.clip(dots, 0, self._dots - 1).astype(np.int32)
        if dashed and len(dots) and self.markers != "ascii":
            traveled = np.append(0, np.cumsum(np.abs(np.diff(dots, axis=0)).max(1)))
            dots = dots[traveled % 3 == 0]
        if len(dots):
            drawn = _plot(np.unique(dots, axis=0).tobytes(), self.width, self.height, self.markers)
            for row, column, glyph in drawn:
                under = self.rows[row][column][0]
                if self.markers == "braille" and "⠀" <= under <= "⣿":  # keep the dots of both
                    glyph = chr(ord(glyph) | ord(under))
                self.rows[row][column] = (plain if self.markers == "ascii" else glyph, style)


def _thinned(points: Array, columns: int) -> Array:
    """For a long function of x, keep the ends, peaks and gaps of each column of dots."""
    x, y = points.T
    if len(x) <= 8 * columns or not (np.diff(x) >= 0).all():
        return points
    column = np.rint(np.clip(x, -1, 2) * columns)
    firsts = np.append(0, np.flatnonzero(np.diff(column) + np.diff(np.isnan(y))) + 1)
    run = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(x)))
    keep = (y == np.minimum.reduceat(y, firsts)[run]) | (y == np.maximum.reduceat(y, firsts)[run])
    keep[1:] &= y[1:] != y[:-1]
    keep[firsts] = keep[firsts - 1] = True
    return points[keep]


def _clipped(tails: Array, heads: Array) -> tuple[Array, Array]:
    """The parts of the segments inside the unit square (Liang–Barsky)."""
    finite = np.isfinite(tails + heads).all(1)
    tails, step = tails[finite], (heads - tails)[finite]
    with np.errstate(all="ignore"):
        enter, leave = np.sort([(-1e-6 - tails) / step, (1 + 1e-6 - tails) / step], axis=0)
    first, last = enter.max(1, initial=0), leave.min(1, initial=1)
    seen = first <= last
    ends = (tails[seen] + share[seen, None] * step[seen] for share in (first, last))
    tails, heads = (np.clip(end, 0, 1) for end in ends)
    return tails, heads


@lru_cache(64)
def _plot(dots: bytes, width: int, height: int, markers: Markers) -> list[tuple[int, int, str]]:
    marker, *in_cell = _KINDS[markers]
    x, y = ((np.frombuffer(dots, np.int32).reshape(-1, 2) + 0.5) / in_cell).T.tolist()
    with _lock:
        plotext.terminal.limit(False, False)
        figure = plotext.figure
        figure.clear()
        figure.plot_size(width, height)
        figure.axes(False)
        for name, cells in (("x", width), ("y", height)):
            ruler = figure.ruler(name)
            ruler.lim(0, cells)
            ruler.alignment(lim="edge")
            ruler.frequency(0)
        figure.draw(figure.signal(x, y, marker=marker))
        lines = figure.build().string(colorless=True).splitlines()
    return [
        (row, column, glyph)
        for row, line in enumerate(lines[:height])
        for column, glyph in enumerate(line[:width])
        if glyph != " "
    ]
