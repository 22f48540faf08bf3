"""Draws one frame of an outbreak on a network, with its curves beside it."""

from dataclasses import replace

import numpy as np

from epitui.charts.canvas import Canvas
from epitui.charts.grid import Grid, cells
from epitui.charts.look import Look, to_ascii
from epitui.charts.plot import plot, scales
from epitui.charts.scale import Scale
from epitui.ground.results import Axis, Chart, Film

#: The glyph and color number of susceptible, infected and recovered nodes.
STATES = (("○", 0), ("●", 5), ("×", 2))


def frame(chart: Chart, film: Film, index: int, width: int, height: int, look: Look) -> Grid:
    grid, share = Grid(width, height), width * 3 // 5
    if share < 4 or height < 3:
        return grid
    canvas = Canvas(share - 1, height - 1, look.markers)
    places = np.column_stack([Scale.fit(Axis(""), v).share(v) for v in (film.x, film.y)])
    # More links than this only blacken the drawing.
    links = film.links[:: 1 + len(film.links) // (canvas.width * canvas.height // 5 + 1)]
    canvas.strokes(
        places[links[:, 0]],
        places[links[:, 1]],
        f"dim {look.faint}",
        dashed=canvas.width < 40,
        plain=".",
    )
    states, key = film.states[index], cells(f"t = {film.times[index]:.2f}".ljust(10))
    marks = [
        (to_ascii(glyph) if look.markers == "ascii" else glyph, look.color(color))
        for glyph, color in STATES
    ]
    for node in np.argsort(states == 1, kind="stable"):  # the infected on top
        glyph, color = marks[states[node] % len(marks)]
        canvas.mark(places[node, 0], places[node, 1], glyph, f"bold {color}")
    for state, (name, (glyph, color)) in enumerate(zip(film.names, marks, strict=False)):
        count = np.sum(states == state)
        key += cells(f" {glyph} ", color) + cells(
            f"{name if width > 70 else name[:1].upper()} {count} "
        )
    grid.paste(0, 0, canvas)
    grid.put(0, height - 1, key)
    now, (across, up) = film.times[index], scales(chart)
    so_far = replace(
        chart,
        x=Axis(chart.x.label, chart.x.log, *across.value([0, 1])),
        y=Axis(chart.y.label, chart.y.log, *up.value([0, 1])),
        series=[
            replace(s, y=np.where(s.x <= now, s.y, np.nan), marker=glyph, group=color + 1)
            for s, (glyph, color) in zip(chart.series, STATES, strict=False)
        ],
    )
    grid.paste(share, 0, plot(so_far, width - share, height - 1, look, entries=[]).grid)
    return grid
