"""Lays out a film's nodes on the terminal's cells, as large as there is room for.

The picture is divided into equal slots, each for one node and the space around it. Nodes fill them
in a block for each group, or else by a linear assignment that keeps the film's graph layout.
"""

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
    """The size in cells of a node (`width`, `height`) and of its slot (`across`, `down`)."""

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
#: A drawing keeps its shape only if it has this many slots for a node.
_SLOTS_FOR_A_NODE = 2
_GAP_BETWEEN_GROUPS = 2


@dataclass(frozen=True)
class NodeLayout:
    """Where each node is drawn, and how large, in cells."""

    #: The column and the row of each node's upper left cell.
    columns: Array
    rows: Array
    node_width: int
    node_height: int
    #: The column, row and text of each group's name.
    captions: list[tuple[int, int, list[Cell]]] = field(default_factory=list)

    def centers(self, width: int, height: int) -> Array:
        """Return the nodes' centers as shares of the picture, from the lower left."""
        x = (self.columns + (self.node_width - 1) / 2) / max(width - 1, 1)
        y = 1 - (self.rows + (self.node_height - 1) / 2) / max(height - 1, 1)
        return np.column_stack([x, y])


@lru_cache(4)
def node_layout(film: Film, width: int, height: int) -> NodeLayout:
    """Lay out the nodes by group, if the film has groups and they fit, or else by position."""
    for size in _SIZES if film.group_of is not None else ():
        for per_row in range(min(len(film.groups), width // 4), 0, -1):
            if layout := _by_group(film, width, height, size, per_row):
                return layout
    return _by_position(film, width, height)


def _by_group(film: Film, width: int, height: int, size: _Size, per_row: int) -> NodeLayout | None:
    """Lay out a named block for each group, `per_row` side by side; None if they do not fit."""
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
    return NodeLayout(columns, rows + margin, size.width, size.height, captions)


def _by_position(film: Film, width: int, height: int) -> NodeLayout:
    """Assign nodes to slots with the least total squared distance from the film's positions.

    If there are fewer slots than nodes, each node takes its nearest, and some overlap.
    """
    nodes = len(film.x)
    roomy = [
        size
        for size in _SIZES
        if (width // size.across) * (height // size.down) >= _SLOTS_FOR_A_NODE * nodes
    ]
    size = roomy[0] if roomy else _SIZES[-1]
    across, down = max(width // size.across, 1), max(height // size.down, 1)
    x = np.nan_to_num(Scale.fit(Axis(""), film.x).share(film.x)) * (across - 1)
    y = np.nan_to_num(1 - Scale.fit(Axis(""), film.y).share(film.y)) * (down - 1)
    columns, rows = np.rint(x).astype(int), np.rint(y).astype(int)
    if nodes <= across * down:
        slot_rows, slot_columns = np.divmod(np.arange(across * down), across)
        distances = (x[:, None] - slot_columns) ** 2 + (y[:, None] - slot_rows) ** 2
        _, slots = scipy.optimize.linear_sum_assignment(distances)
        columns, rows = slot_columns[slots], slot_rows[slots]
    return NodeLayout(columns * size.across, rows * size.down, size.width, size.height)
