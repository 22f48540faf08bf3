"""Draws one frame of an outbreak on a network, with its curves beside it."""

from dataclasses import replace

import numpy as np

from epitui.charts.canvas import Canvas
from epitui.charts.grid import Grid, cells
from epitui.charts.look import Look, to_ascii
from epitui.charts.plot import plot, scales
from epitui.charts.scale import Scale
from epitui.ground.results import Axis, Chart, Film
from epitui.ground.text import number

#: The glyph and color number of susceptible, infected and recovered nodes.
_STATES = (("○", 0), ("●", 5), ("×", 2))


def frame(chart: Chart, film: Film, index: int, width: int, height: int, look: Look) -> Grid:
    grid, share = Grid(width, height), width * 3 // 5
    if share < 4 or height < 3:
        return grid
    canvas = Canvas(share - 1, height - 1, look.markers)
    places = np.column_stack([Scale.fit(Axis(""), v).share(v) for v in (film.x, film.y)])
    # More links than this only blacken the drawing.
    links = film.links[:: 1 + len(film.links) // (canvas.width * canvas.height // 5 + 1)]
    canvas.strokes(*places[links.T], f"dim {look.faint}", dashed=True, plain=".")
    states, key = film.states[index], cells(f"t = {number(film.times[index])}".ljust(10))
    for state in sorted(range(len(film.names)), key=lambda state: state == 1):  # infected on top
        glyph, color = _STATES[state % len(_STATES)]
        glyph = to_ascii(glyph) if look.markers == "ascii" else glyph
        for x, y in places[states == state]:
            canvas.mark(x, y, glyph, f"bold {look.color(color)}")
        name = film.names[state] if width > 70 else film.names[state][0].upper()
        key += cells(f" {glyph} ", look.color(color)) + cells(f"{name} {np.sum(states == state)} ")
    grid.paste(0, 0, canvas)
    grid.put(0, height - 1, key)
    now, (across, up) = film.times[index], scales(chart)
    so_far = replace(
        chart,
        x=Axis(chart.x.label, chart.x.log, *across.value([0, 1])),
        y=Axis(chart.y.label, chart.y.log, *up.value([0, 1])),
        series=[replace(s, y=np.where(s.x <= now, s.y, np.nan)) for s in chart.series],
    )
    grid.paste(share, 0, plot(so_far, width - share, height - 1, look).grid)
    return grid
