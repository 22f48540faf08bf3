"""The base of our widgets: a grid of cells, of which only the changed spans are sent."""

from typing import TYPE_CHECKING, cast

from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from epitui.charts.grid import Cell, Grid, cells
from epitui.charts.look import Look

if TYPE_CHECKING:
    from epitui.tui.app import Epitui


class View(Widget):
    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.grid = Grid(0, 0)

    @property
    def look(self) -> Look:
        return cast("Epitui", self.app).look

    def draw(self, grid: Grid) -> None:
        raise NotImplementedError

    def redraw(self) -> int:
        """Returns about how many bytes that sends."""
        old, self.grid = self.grid, Grid(*self.size)
        if self.size.area:
            self.draw(self.grid)
        if (old.width, old.height) != self.size:
            self.refresh()
            return self.size.area
        sent = 0
        for row, (before, after) in enumerate(zip(old.rows, self.grid.rows, strict=True)):
            if before != after:
                changed = [i for i, (a, b) in enumerate(zip(before, after, strict=True)) if a != b]
                first, last = max(changed[0] - 1, 0), min(changed[-1] + 2, len(after))
                self.refresh(Region(first, row, last - first, 1))
                runs = sum(after[i][1] != after[i - 1][1] for i in range(first, last))
                sent += 50 + 2 * (last - first) + 40 * runs
        return sent

    def on_resize(self) -> None:
        self.redraw()

    def render_line(self, y: int) -> Strip:
        segments = self.grid.segments(y) if y < self.grid.height else []
        return Strip(segments).adjust_cell_length(self.size.width).apply_style(self.rich_style)


def words(text: str, style: str = "") -> list[list[Cell]]:
    return [cells(word, style) for word in text.split(" ")]


def flow(items: list[list[Cell]], width: int, gap: int = 1) -> list[list[Cell]]:
    """Items in lines, of which one that is too long is folded."""
    lines: list[list[Cell]] = []
    for item in items:
        if lines and len(lines[-1]) + gap + len(item) <= width:
            lines[-1] += cells(" " * gap) + item
        else:
            lines += [item[start : start + width] for start in range(0, len(item), max(width, 1))]
    return lines


def clip(lines: list[list[Cell]], width: int, height: int, more: list[Cell]) -> list[list[Cell]]:
    """At most `height` lines, ending in `more` if some were left out."""
    if len(lines) <= height or height < 1:
        return lines[: max(height, 0)]
    return [*lines[: height - 1], lines[height - 1][: max(0, width - len(more))] + more]
