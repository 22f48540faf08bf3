"""Draws one frame of an outbreak on a network, with its curves beside it."""

from dataclasses import replace

import numpy as np

from epitui.charts.canvas import Canvas
from epitui.charts.grid import Cell, Grid, cells
from epitui.charts.look import Look, to_ascii
from epitui.charts.plot import plot, scales
from epitui.charts.scale import Scale
from epitui.results import Axis, Chart, Film

#: The glyph and color number of susceptible, infected and recovered nodes.
STATES = (("○", 0), ("●", 5), ("×", 2))
_INFECTED = 1
#: A drawing gets at most one link for this many cells, since more only blacken it.
_CELLS_FOR_A_LINK = 5
#: In a narrower drawing the links are dashed, and in a narrower frame the states go by initials.
_LEAST_FOR_SOLID_LINKS, _LEAST_FOR_NAMES = 40, 71


def frame(chart: Chart, film: Film, index: int, width: int, height: int, look: Look) -> Grid:
    grid = Grid(width, height)
    split = width * 3 // 5
    if split < 4 or height < 3:
        return grid
    grid.paste(0, 0, _drawing(film, index, Canvas(split - 1, height - 1, look.markers), look))
    grid.put(0, height - 1, _key(film, index, width, look))
    curves = _so_far(chart, film.times[index])
    grid.paste(split, 0, plot(curves, width - split, height - 1, look, entries=[]).grid)
    return grid


def _marks(look: Look) -> list[Cell]:
    """The glyph and color of each state."""
    return [
        (to_ascii(glyph) if look.markers == "ascii" else glyph, look.color(color))
        for glyph, color in STATES
    ]


def _drawing(film: Film, index: int, canvas: Canvas, look: Look) -> Canvas:
    x = Scale.fit(Axis(""), film.x).share(film.x)
    y = Scale.fit(Axis(""), film.y).share(film.y)
    places = np.column_stack([x, y])
    most_links = canvas.width * canvas.height // _CELLS_FOR_A_LINK + 1
    stride = 1 + len(film.links) // most_links
    tails, heads = film.links[::stride].T
    dashed = canvas.width < _LEAST_FOR_SOLID_LINKS
    canvas.strokes(places[tails], places[heads], f"dim {look.faint}", dashed=dashed, plain=".")
    states = film.states[index]
    marks = _marks(look)
    for node in np.argsort(states == _INFECTED, kind="stable"):  # the infected on top
        glyph, color = marks[states[node] % len(marks)]
        canvas.mark(x[node], y[node], glyph, f"bold {color}")
    return canvas


def _key(film: Film, index: int, width: int, look: Look) -> list[Cell]:
    key = cells(f"t = {film.times[index]:.2f}".ljust(10))
    for state, (name, (glyph, color)) in enumerate(zip(film.names, _marks(look), strict=False)):
        word = name if width >= _LEAST_FOR_NAMES else name[:1].upper()
        count = np.sum(film.states[index] == state)
        key += cells(f" {glyph} ", color) + cells(f"{word} {count} ")
    return key


def _so_far(chart: Chart, now: float) -> Chart:
    """The curves up to now, on the axes of the whole."""
    across, up = scales(chart)
    series = [
        replace(one, y=np.where(one.x <= now, one.y, np.nan), marker=glyph, group=color + 1)
        for one, (glyph, color) in zip(chart.series, STATES, strict=False)
    ]
    x = Axis(chart.x.label, chart.x.log, *across.value([0, 1]))
    y = Axis(chart.y.label, chart.y.log, *up.value([0, 1]))
    return replace(chart, x=x, y=y, series=series)
