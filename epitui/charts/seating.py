"""Gives each node of a film a seat of its own on the screen, as large as there is room for."""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from epitui.arrays import Array
from epitui.charts.grid import Cell, cells, shorten
from epitui.charts.scale import Scale
from epitui.results import Axis, Film


class _Size(NamedTuple):
    """Of a node, and of its seat, in cells."""

    width: int
    height: int
    across: int
    down: int


_SIZES = (
    _Size(4, 2, 6, 3),
    _Size(2, 1, 4, 2),
    _Size(2, 1, 3, 2),
    _Size(2, 1, 3, 1),
    _Size(1, 1, 2, 1),
    _Size(1, 1, 1, 1),
)
#: A drawing keeps its shape only if it has this many seats for a node.
_SEATS_FOR_A_NODE = 2
_GAP_BETWEEN_GROUPS = 2


@dataclass(frozen=True)
class Seating:
    #: Of each node's upper left cell.
    columns: Array
    rows: Array
    node_width: int
    node_height: int
    captions: list[tuple[int, int, list[Cell]]] = field(default_factory=list)

    def centers(self, width: int, height: int) -> Array:
        """As shares of the picture, from the lower left."""
        x = (self.columns + (self.node_width - 1) / 2) / max(width - 1, 1)
        y = 1 - (self.rows + (self.node_height - 1) / 2) / max(height - 1, 1)
        return np.column_stack([x, y])


@lru_cache(4)
def seating(film: Film, width: int, height: int) -> Seating:
    for size in _SIZES if film.group_of is not None else ():
        for per_row in range(min(len(film.groups), width // 4), 0, -1):
            if seats := _by_group(film, width, height, size, per_row):
                return seats
    return _by_position(film, width, height)


def _by_group(film: Film, width: int, height: int, size: _Size, per_row: int) -> Seating | None:
    """A named block for each group, with so many side by side. None if they do not fit."""
    room = (width + _GAP_BETWEEN_GROUPS) // per_row
    across = (room - _GAP_BETWEEN_GROUPS + size.across - size.width) // size.across
    names = [cells(name, "bold") for name in film.groups]
    is_legible = room > min(max(map(len, names)), 6)
    # Blocks that are about as wide as tall read as groups, and long strips do not.
    largest = np.bincount(film.group_of).max() if film.group_of is not None else 0
    if across < 1 or not is_legible or (per_row > 1 and across < math.sqrt(largest) / 2):
        return None
    columns, rows = np.zeros((2, len(film.x)), int)
    captions = []
    top = bottom = 0
    for group, name in enumerate(names):
        if group % per_row == 0 and group > 0:
            top = bottom + (1 if size.down > 1 else 0)
        left = group % per_row * room
        members = np.flatnonzero(film.group_of == group)
        lines, places = np.divmod(np.arange(len(members)), across)
        columns[members] = left + places * size.across
        rows[members] = top + 1 + lines * size.down
        captions.append((left, top, shorten(name, room - 1)))
        bottom = max(bottom, top + 1 + lines.max(initial=0) * size.down + size.height)
    if bottom > height:
        return None
    margin = (height - bottom) // 2
    captions = [(left, top + margin, name) for left, top, name in captions]
    return Seating(columns, rows + margin, size.width, size.height, captions)


def _by_position(film: Film, width: int, height: int) -> Seating:
    """The seats nearest to the film's own positions. With too few, nodes share them."""
    nodes = len(film.x)
    roomy = [
        size
        for size in _SIZES
        if (width // size.across) * (height // size.down) >= _SEATS_FOR_A_NODE * nodes
    ]
    size = roomy[0] if roomy else _SIZES[-1]
    across, down = max(width // size.across, 1), max(height // size.down, 1)
    x = np.nan_to_num(Scale.fit(Axis(""), film.x).share(film.x)) * (across - 1)
    y = np.nan_to_num(1 - Scale.fit(Axis(""), film.y).share(film.y)) * (down - 1)
    columns, rows = np.rint(x).astype(int), np.rint(y).astype(int)
    if nodes <= across * down:
        seat_rows, seat_columns = np.divmod(np.arange(across * down), across)
        distances = (x[:, None] - seat_columns) ** 2 + (y[:, None] - seat_rows) ** 2
        _, seats = scipy.optimize.linear_sum_assignment(distances)
        columns, rows = seat_columns[seats], seat_rows[seats]
    return Seating(columns * size.across, rows * size.down, size.width, size.height)
