"""Draws one frame of an outbreak on a network, with its curves beside it."""

from dataclasses import replace

import numpy as np

from epitui.charts.canvas import Canvas
from epitui.charts.grid import Cell, Grid, cells, shorten
from epitui.charts.look import Look, to_ascii
from epitui.charts.node_layout import NodeLayout, node_layout
from epitui.charts.pens import FAINT
from epitui.charts.plot import plot, scales
from epitui.results import Axis, Chart, Film
from epitui.text.colors import BLUE, GREEN, RED, YELLOW

#: For a film whose curves do not say: the symbol and color of susceptible, infected and recovered.
_PLAIN_STATES = (("○", BLUE), ("●", RED), ("×", GREEN))
#: What a large node is filled with, so that states differ without color too.
_FILLS = {"○": "░", "◐": "▓", "●": "█", "◆": "▞", "×": "▒", "·": "·"}
#: Links are drawn only if each gets this many cells, since more only blacken the picture.
_CELLS_FOR_A_LINK = 12
#: A narrower frame has no room for the curves.
_LEAST_FOR_CURVES = 64


def frame(chart: Chart, film: Film, index: int, width: int, height: int, look: Look) -> Grid:
    """Draw frame `index`: the network, a key with counts and, if there is room, the curves."""
    grid = Grid(width, height)
    if width < 8 or height < 3:
        return grid
    split = width * 5 // 8 if width >= _LEAST_FOR_CURVES else width
    states = marks(chart, film)
    canvas = Canvas(split - 1, height - 1, look.markers)
    layout = node_layout(film, canvas.width, canvas.height)
    _draw_links(canvas, film, index, layout, look)
    _draw_nodes(canvas, film, index, states, layout, look)
    grid.paste(0, 0, canvas)
    grid.put(0, height - 1, _key(film, index, states, layout, width, look))
    if split < width:
        curves = _so_far(chart, states, film.times[index])
        grid.paste(split, 0, plot(curves, width - split, height - 1, look, names_series=False).grid)
    return grid


def marks(chart: Chart, film: Film) -> list[tuple[str, int | None]]:
    """Return each state's symbol and color: those of its curve, or a faint dot if it has none."""
    found: list[tuple[str, int | None]] = []
    curves = [one for one in chart.series if not one.is_a_guide]
    for state in range(len(film.names)):
        if state >= len(curves):
            found.append(("·", None))
        elif (curve := curves[state]).marker and curve.group:
            found.append((curve.marker, curve.group - 1))
        else:
            found.append(_PLAIN_STATES[state % len(_PLAIN_STATES)])
    return found


def _cell(symbol: str, color: int | None, layout: NodeLayout, look: Look) -> Cell:
    glyph = _FILLS.get(symbol, symbol) if layout.node_width > 1 else symbol
    style = look.faint if color is None else look.color(color)
    return to_ascii(glyph) if look.markers == "ascii" else glyph, style


def _draw_links(canvas: Canvas, film: Film, index: int, layout: NodeLayout, look: Look) -> None:
    centers = layout.centers(canvas.width, canvas.height)
    links = film.links
    if film.contacts is not None:
        links = film.contacts[film.contacts[:, 0] == index, 1:]
    most = canvas.width * canvas.height // _CELLS_FOR_A_LINK
    if film.contacts is not None or len(links) <= most:
        tails, heads = links[:most].T
        canvas.strokes(centers[tails], centers[heads], f"dim {look.faint}", FAINT)
    if film.transmissions is not None and index < len(film.times) - 1:  # the last frame stays
        _, tails, heads = film.transmissions[film.transmissions[:, 0] == index][:most].T
        canvas.strokes(centers[tails], centers[heads], f"bold {look.color(YELLOW)}")


def _draw_nodes(
    canvas: Canvas,
    film: Film,
    index: int,
    state_marks: list[tuple[str, int | None]],
    layout: NodeLayout,
    look: Look,
) -> None:
    for column, row, name in layout.captions:
        canvas.put(column, row, name)
    fills = [
        [_cell(symbol, color, layout, look)] * layout.node_width for symbol, color in state_marks
    ]
    states = film.states[index] % len(state_marks)
    # The infected come last, and so lie on top where nodes share a position.
    for node in np.argsort(film.is_infected(states), kind="stable"):
        for line in range(layout.node_height):
            canvas.put(layout.columns[node], layout.rows[node] + line, fills[states[node]])


def _key(
    film: Film,
    index: int,
    state_marks: list[tuple[str, int | None]],
    layout: NodeLayout,
    width: int,
    look: Look,
) -> list[Cell]:
    """Return the line with the time and each state's count, abbreviated until it fits."""
    for letters, gap in ((None, " "), (3, " "), (3, ""), (1, "")):
        key = cells(f"t = {film.times[index]:.2f}".ljust(10))
        for state, (name, (symbol, color)) in enumerate(zip(film.names, state_marks, strict=True)):
            count = np.sum(film.states[index] == state)
            key += [*cells(" "), _cell(symbol, color, layout, look)]
            key += cells(f"{gap}{name[:letters]} {count}{gap}")
        if len(key) <= width:
            break
    return shorten(key, width)


def _so_far(chart: Chart, state_marks: list[tuple[str, int | None]], now: float) -> Chart:
    """Return the chart with its curves cut off at `now`, on the axes of the whole outbreak."""
    across, up = scales(chart)
    series = [
        replace(one, y=np.where(one.x <= now, one.y, np.nan), group=(color or 0) + 1)
        for one, (_, color) in zip(chart.series, state_marks, strict=False)
        if not one.is_a_guide
    ]
    series += [replace(one, x=one.x.clip(max=now)) for one in chart.series if one.style == "span"]
    x = Axis(chart.x.label, chart.x.log, *across.value([0, 1]))
    y = Axis(chart.y.label, chart.y.log, *up.value([0, 1]))
    return replace(chart, x=x, y=y, series=series)
