"""The plotting area, drawn by plotext.

plotext's native core aborts the process on a NaN in a line, and on points far outside its limits.
So it is only ever given whole dots inside the canvas: paths are split, clipped and reduced here.
"""

import threading
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import plotext

from epitui.arrays import Array
from epitui.charts.grid import BLANK, Cell, Grid
from epitui.charts.look import Markers
from epitui.charts.pens import SOLID, Dash


class _Resolution(NamedTuple):
    """A marker of plotext, and the dots across and up that one cell holds with it."""

    marker: str
    across: int
    up: int


_RESOLUTIONS = {
    "braille": _Resolution("braille", 2, 4),
    "block": _Resolution("hd", 2, 2),
    "ascii": _Resolution("*", 1, 1),
}
#: A point at most this far outside the canvas counts as on its edge.
_SLACK = 1e-6
#: A curve with more points than this for each column of dots is thinned first.
_MOST_POINTS_IN_A_COLUMN = 8
#: A curve counts as covered if less than the first share of it shows. It then gets a bead in its
#: color once in the second number of columns.
_LEAST_SEEN, _COLUMNS_FOR_A_BEAD = 0.3, 12
EIGHTHS = " ▁▂▃▄▅▆▇█"
_EMPTY_BRAILLE, _FULL_BRAILLE = "⠀", "⣿"
#: plotext has one figure for the whole process.
_lock = threading.Lock()


class Canvas(Grid):
    """A grid of cells on which curves, symbols and bands are drawn.

    Positions are shares of the axes: 0 is the middle of the first cell, and 1 that of the last. So
    a value that has a tick is drawn level with it.
    """

    def __init__(self, width: int, height: int, markers: Markers) -> None:
        super().__init__(width, height)
        self.markers = markers
        in_a_cell = np.array([_RESOLUTIONS[markers].across, _RESOLUTIONS[markers].up])
        self._dots = np.array([width, height]) * in_a_cell
        self._first_dot = (in_a_cell - 1) // 2
        self._dots_in_an_axis = self._dots - in_a_cell
        #: By row and column: from which eighth up to which a band covers the cell, and its shade.
        self._shades: dict[tuple[int, int], tuple[int, int, Cell]] = {}
        #: For each curve, the cell that it has drawn at each row and column.
        self._curves: list[dict[tuple[int, int], Cell]] = []

    def cell(self, x: float, y: float) -> tuple[int, int]:
        """Return the column and the row, counted from the top, of a position."""
        return round(x * (self.width - 1)), self.height - 1 - round(y * (self.height - 1))

    def mark(self, x: float, y: float, glyph: str, style: str) -> None:
        if -_SLACK <= x <= 1 + _SLACK and -_SLACK <= y <= 1 + _SLACK:
            self.write(*self.cell(x, y), glyph, style)

    def shade(self, lows: Array, highs: Array, shade: Cell) -> None:
        """Record a band between two heights in each column, for `apply_shades`."""
        lowest, highest = (edge * (self.height - 1) + 0.5 for edge in (lows, highs))
        # Where the band is steep, each column is extended to touch the one before.
        lowest[1:], highest[1:] = (
            np.where(lowest[1:] > highest[:-1], highest[:-1], lowest[1:]),
            np.where(highest[1:] < lowest[:-1], lowest[:-1], highest[1:]),
        )
        highest = np.maximum(highest, lowest + 1 / 7)  # a narrow stretch leaves no gap
        floors = np.arange(self.height)[::-1, None]
        bottoms, tops = (np.rint(8 * np.clip(own - floors, 0, 1)) for own in (lowest, highest))
        for row, column in np.argwhere(tops > bottoms).tolist():
            bottom, top = int(bottoms[row, column]), int(tops[row, column])
            _, _, other = self._shades.get((row, column), (0, 0, shade))
            if other == shade or top - bottom >= 4:
                self._shades[row, column] = bottom, top, shade

    def apply_shades(self) -> None:
        """Paint the bands, last of all: a tint behind the drawing, or a texture around it.

        A tint's edge in an empty cell is drawn to an eighth of a row.
        """
        for (row, column), (bottom, top, (texture, shade)) in self._shades.items():
            glyph, style = cell = self.rows[row][column]
            is_a_tint, tint = shade.startswith("on "), shade.removeprefix("on ")
            if cell != BLANK:
                has_room = is_a_tint and " on " not in f" {style}"
                cell = (glyph, f"{style} {shade}") if has_room else cell
            elif not is_a_tint or top - bottom == 8:
                cell = (texture, shade) if top - bottom >= 4 else BLANK
            elif bottom <= 8 - top:
                cell = EIGHTHS[top], f"not reverse {tint}"  # by that word, `dim` knows an edge
            else:
                cell = EIGHTHS[bottom], f"reverse {tint}"
            self.rows[row][column] = cell

    def path(
        self, x: Array, y: Array, style: str, dash: Dash = SOLID, *, stays_behind: bool = False
    ) -> None:
        """Draw a line through the points, with a gap at each NaN.

        With `stays_behind`, `reveal_covered_curves` leaves it covered.
        """
        points = _thinned(np.column_stack([x, y]), self._dots[0])
        if len(points):
            # Each point is also a segment, so that one between two gaps shows.
            doubled = np.repeat(points, 2, axis=0)
            drawn = self.strokes(doubled[:-1], doubled[1:], style, dash)
            self._curves += [] if stays_behind else [drawn]

    def reveal_covered_curves(self) -> None:
        """Put beads on a curve for each one that it hides, so that all can be seen."""

        def is_covered(curve: dict[tuple[int, int], Cell]) -> bool:
            seen = sum(self.rows[row][at][1] == style for (row, at), (_, style) in curve.items())
            return seen < _LEAST_SEEN * len(curve)

        covered = list(filter(is_covered, self._curves))
        for turn, curve in enumerate(covered):
            first = _COLUMNS_FOR_A_BEAD * (2 * turn + 1) // (2 * len(covered))
            by_column = {column: (row, style) for (row, column), (_, style) in curve.items()}
            for column in by_column.keys() & range(first, self.width, _COLUMNS_FOR_A_BEAD):
                row, style = by_column[column]
                self.rows[row][column] = ("•", style)

    def strokes(
        self, tails: Array, heads: Array, style: str, dash: Dash = SOLID, glyph: str = ""
    ) -> dict[tuple[int, int], Cell]:
        """Draw straight segments, and return their cells. `glyph` replaces the dash's in ASCII."""
        plain = glyph or dash.glyph
        dots = self._dots_along(*clipped(tails, heads))
        drawn: dict[tuple[int, int], Cell] = {}
        if len(dots) == 0:
            return drawn
        if dash != SOLID and self.markers != "ascii":
            moves = np.abs(np.diff(dots, axis=0)).max(axis=1)
            traveled = np.append(0, np.cumsum(moves))
            is_drawn = np.array([dot == "1" for dot in dash.pattern])
            dots = dots[is_drawn[traveled % len(is_drawn)]]
        distinct = np.unique(dots, axis=0).tobytes()  # as bytes, they can be a key of the cache
        for row, column, glyph in _plot(distinct, self.width, self.height, self.markers):
            under, its_style = self.rows[row][column]
            if its_style.startswith("dim") and not style.startswith("dim"):
                under = " "  # a ghost's dots would only thicken the curve
            if self.markers == "ascii":
                glyph = plain
            elif self.markers == "braille" and _EMPTY_BRAILLE <= under <= _FULL_BRAILLE:
                glyph = chr(ord(glyph) | ord(under))  # keep the dots of both
            self.rows[row][column] = drawn[row, column] = (glyph, style)
        return drawn

    def _dots_along(self, tails: Array, heads: Array) -> Array:
        """Rasterize the segments: return the coordinates of the dots along each."""
        tails = self._first_dot + tails * self._dots_in_an_axis
        heads = self._first_dot + heads * self._dots_in_an_axis
        lengths = np.ceil(np.abs(heads - tails).max(axis=1, initial=0)).astype(int) + 1
        # For each dot: its segment, and how far along that it lies.
        segment = np.repeat(np.arange(len(tails)), lengths)
        along = np.arange(len(segment)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        share = along / np.maximum(lengths[segment] - 1, 1)
        dots = np.rint(tails[segment] + share[:, None] * (heads - tails)[segment])
        return np.clip(dots, 0, self._dots - 1).astype(np.int32)


def _thinned(points: Array, columns: int) -> Array:
    """Downsample a long function of x, keeping the ends, extremes and gaps of each dot column."""
    x, y = points.T
    is_a_function = (np.diff(x) >= 0).all()
    if len(x) <= _MOST_POINTS_IN_A_COLUMN * columns or not is_a_function:
        return points
    # A stretch ends with its column, or where a gap begins or ends.
    column = np.rint(np.clip(x, -1, 2) * columns)
    breaks = (np.diff(column) != 0) | np.diff(np.isnan(y))
    firsts = np.append(0, np.flatnonzero(breaks) + 1)
    stretch = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(x)))
    is_lowest = y == np.minimum.reduceat(y, firsts)[stretch]
    is_highest = y == np.maximum.reduceat(y, firsts)[stretch]
    repeats = np.append(False, y[1:] == y[:-1])
    keep = (is_lowest | is_highest) & ~repeats
    keep[firsts] = True
    keep[firsts - 1] = True
    return points[keep]


def clipped(tails: Array, heads: Array) -> tuple[Array, Array]:
    """Return the parts of the segments inside the unit square (Liang–Barsky clipping)."""
    finite = np.isfinite(tails + heads).all(axis=1)
    steps = (heads - tails)[finite]
    tails = tails[finite]
    with np.errstate(all="ignore"):
        at_the_edges = [(-_SLACK - tails) / steps, (1 + _SLACK - tails) / steps]
    enter, leave = np.sort(at_the_edges, axis=0)
    first = enter.max(axis=1, initial=0)
    last = leave.min(axis=1, initial=1)
    seen = first <= last

    def at(shares: Array) -> Array:
        return np.clip(tails[seen] + shares[seen, None] * steps[seen], 0, 1)

    return at(first), at(last)


@lru_cache(64)
def _plot(dots: bytes, width: int, height: int, markers: Markers) -> list[tuple[int, int, str]]:
    """Return the row, column and glyph of each cell that has any of the dots, using plotext."""
    resolution = _RESOLUTIONS[markers]
    centers = np.frombuffer(dots, np.int32).reshape(-1, 2) + 0.5
    x, y = (centers / [resolution.across, resolution.up]).T.tolist()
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
        figure.draw(figure.signal(x, y, marker=resolution.marker))
        lines = figure.build().string(colorless=True).splitlines()
    return [
        (row, column, glyph)
        for row, line in enumerate(lines[:height])
        for column, glyph in enumerate(line[:width])
        if glyph != " "
    ]
