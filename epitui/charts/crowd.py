"""Draws a live run's people beside its curve.

The healthy and the infected share a color, since each change of color costs a slow line as much as
twenty people do.
"""

from dataclasses import replace

import numpy as np

from epitui.charts.grid import Grid, cells
from epitui.charts.lines import Line
from epitui.charts.look import Look, to_ascii
from epitui.charts.plot import Plot, plot
from epitui.results import Chart, Crowd
from epitui.text.colors import GREEN, RED

_IMMUNE = "■"
#: The usual lookalikes would make the full mark the smaller one.
_IN_ASCII = {"○": "o", "●": "@"}
_MOST_LINES_IN_A_ROW = 3
#: The people take this share of the width, within these numbers of columns.
_SHARE, _LEAST_COLUMNS, _MOST_COLUMNS = 0.2, 10, 16
_LEAST_FOR_THE_CURVE = 26
_SHARE_COLUMNS = 6


def beside_its_curve(
    chart: Chart, crowd: Crowd, width: int, height: int, look: Look, *, names_axes: bool = True
) -> Plot:
    """Draw the people at the left, if there is room, and the chart at the right."""
    people = _people(
        crowd, int(np.clip(_SHARE * width, _LEAST_COLUMNS, _MOST_COLUMNS)), height, look
    )
    has_room = width - people.width >= _LEAST_FOR_THE_CURVE and height >= len(crowd.labels) + 2
    left = people.width if has_room else 0
    curve = plot(chart, width - left, height, look, names_series=False, names_axes=names_axes)
    grid = Grid(width, height)
    if has_room:
        grid.paste(0, 0, people)
    grid.paste(left, 0, curve.grid)
    return replace(curve, grid=grid, left=left + curve.left)


def _people(crowd: Crowd, columns: int, height: int, look: Look) -> Grid:
    left = max(map(len, [crowd.heading, *crowd.labels])) + 1
    grid = Grid(left + columns + _SHARE_COLUMNS * len(crowd.shares) + 2, height)
    rows = len(crowd.labels)
    pitch = min(max((height - 2) // rows, 1), _MOST_LINES_IN_A_ROW + 1)
    lines = pitch - 1 if pitch > 2 else pitch
    top = max(height - 2 - rows * pitch + pitch - lines, 0) // 2
    names = "".join(name.rjust(_SHARE_COLUMNS) for name in crowd.shares)
    grid.write(0, top, crowd.heading.rjust(left - 1) + " " * (columns + 1) + names, look.faint)
    symbols = list(crowd.key)
    for row, states in enumerate(crowd.symbols(lines * columns)):
        first_line = top + 1 + row * pitch
        grid.write(0, first_line, crowd.labels[row].rjust(left - 1), look.faint)
        shown = [symbols[state] for state in states if state >= 0]
        shown.sort(key=lambda symbol: symbol != _IMMUNE)
        for line in range(lines):
            own = shown[line * columns : (line + 1) * columns]
            grid.put(left, first_line + line, _marks(own, look))
        shares = [own[row] for own in crowd.shares.values() if np.isfinite(own[row])]
        text = "".join(f"{share:{_SHARE_COLUMNS}.0%}" for share in shares)
        grid.write(left + columns, first_line, text, look.color(RED))
    key: Line = []
    for symbol, meaning in crowd.key.items():
        key += _marks([symbol], look) + cells(f" {meaning}  ", look.faint) if meaning else []
    grid.put(max(min(left, grid.width - len(key)), 0), min(top + 1 + rows * pitch, height - 1), key)
    return grid


def _marks(symbols: list[str], look: Look) -> Line:
    return [
        (
            to_ascii(_IN_ASCII.get(symbol, symbol)) if look.markers == "ascii" else symbol,
            look.color(GREEN if symbol == _IMMUNE else RED),
        )
        for symbol in symbols
    ]
