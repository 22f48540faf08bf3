"""The base of our widgets: a grid of cells, of which only the changed spans are sent."""

from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from epitui.charts.grid import Cell, Grid
from epitui.charts.look import Look

#: About how many bytes are sent for a span, for each of its cells, and for each change of style.
_BYTES_FOR_A_SPAN, _BYTES_FOR_A_CELL, _BYTES_FOR_A_STYLE = 50, 2, 40


class View(Widget):
    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.look = Look()
        self.grid = Grid(0, 0)

    def draw(self, grid: Grid) -> None:
        """Draw the widget's whole content on an empty grid."""
        raise NotImplementedError

    def redraw(self) -> int:
        """Draw anew and refresh what changed; return about how many bytes the terminal is sent."""
        old = self.grid
        self.grid = Grid(*self.size)
        if self.size.area:
            self.draw(self.grid)
        if (old.width, old.height) != self.size:
            self.refresh()
            return self.size.area
        sent = 0
        for row, (before, after) in enumerate(zip(old.rows, self.grid.rows, strict=True)):
            if before != after:
                span = _changed_span(before, after)
                self.refresh(Region(span.start, row, len(span), 1))
                sent += _bytes_for(after, span)
        return sent

    def on_resize(self) -> None:
        self.redraw()

    def render_line(self, y: int) -> Strip:
        segments = self.grid.segments(y) if y < self.grid.height else []
        return Strip(segments).adjust_cell_length(self.size.width).apply_style(self.rich_style)


def _changed_span(before: list[Cell], after: list[Cell]) -> range:
    """Return the columns in which two rows differ, and one more each side for wide characters."""
    changed = [column for column in range(len(after)) if before[column] != after[column]]
    return range(max(changed[0] - 1, 0), min(changed[-1] + 2, len(after)))


def _bytes_for(row: list[Cell], span: range) -> int:
    """Estimate the bytes that the terminal is sent for a span of a row."""
    styles = [style for _, style in row]
    changes = sum(styles[column] != styles[column - 1] for column in span)
    return _BYTES_FOR_A_SPAN + _BYTES_FOR_A_CELL * len(span) + _BYTES_FOR_A_STYLE * changes
