"""The frame around a chart, which holds its title, the names of its axes, and hints at keys.

Nothing in it is cut: what finds no room in the border takes a row inside.
"""

from collections.abc import Sequence
from typing import NamedTuple

from epitui.charts.grid import Grid, cells
from epitui.charts.lines import Line, wrap
from epitui.charts.look import Look

#: The columns that a border needs for its two ends, and between two texts.
_ENDS, _BETWEEN = 6, 4
#: A title may take this share of the rows, which only a user's very long one would.
_MOST_TITLE_SHARE = 0.3


class Hint(NamedTuple):
    """A hint at what a key does, in full and for a narrow frame."""

    long: str
    short: str


class Inside(NamedTuple):
    """The rectangle of cells that is left for the chart inside a frame."""

    left: int
    top: int
    width: int
    height: int


def draw(
    grid: Grid, title: str, x_name: str, y_name: str, hints: Sequence[Hint], look: Look
) -> Inside:
    """Draw the frame along the grid's edges, and return the room that is left in it."""
    room = grid.width - _ENDS
    heading, *above = wrap(title, room, "bold") or [[]]
    above = above[: int(_MOST_TITLE_SHARE * grid.height)]
    x = cells(f"{x_name} →", "italic") if x_name else []
    y = cells(f"↑ {y_name}", "italic") if y_name else []
    long, short = (cells(" · ".join(form), look.faint) for form in _both_forms(hints))
    top_right: Line = []
    bottom_left: Line = []
    below: list[Line] = []
    if not above and _fits(room, heading, y):
        top_right = y
    elif _fits(room, y, x, short):
        bottom_left = y
    else:
        above += wrap(f"↑ {y_name}", room, "italic") if y_name else []
    if not _fits(room, bottom_left, x, short):
        below = wrap(f"{x_name} →", room, "italic") if x_name else []
        x = []
    hint = long if _fits(room, bottom_left, x, long) else short

    line = f"dim {look.faint}"
    for row in range(grid.height):
        grid.write(0, row, "│", line)
        grid.write(grid.width - 1, row, "│", line)
    _border(grid, 0, "╭╮", heading, [top_right], line)
    _border(grid, grid.height - 1, "╰╯", bottom_left, [x, hint], line)
    for row, text in enumerate(above, 1):
        grid.put(3, row, text)
    for row, text in enumerate(below, grid.height - 1 - len(below)):
        grid.put(grid.width - 3 - len(text), row, text)
    height = grid.height - 2 - len(above) - len(below)
    return Inside(1, 1 + len(above), max(grid.width - 2, 0), max(height, 0))


def _both_forms(hints: Sequence[Hint]) -> tuple[list[str], list[str]]:
    return [hint.long for hint in hints], [hint.short for hint in hints]


def _fits(room: int, *texts: Line) -> bool:
    lengths = [len(text) for text in texts if text]
    return sum(lengths) + _BETWEEN * (len(lengths) - 1) <= room


def _border(grid: Grid, row: int, corners: str, left: Line, right: list[Line], line: str) -> None:
    grid.write(0, row, corners[0] + "─" * (grid.width - 2) + corners[1], line)
    space = cells(" ")
    if left:
        grid.put(2, row, space + left + space)
    end = grid.width - 2
    for text in filter(None, reversed(right)):
        grid.put(max(end - len(text) - 2, 1), row, space + text + space)
        end -= len(text) + _BETWEEN
