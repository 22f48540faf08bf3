"""A window on a table of any length. It asks only for the rows that it shows."""

from collections.abc import Callable
from dataclasses import dataclass

from epitui.charts.grid import BLANK, Cell, Grid, cells, shorten
from epitui.text.colors import BLUE, YELLOW
from epitui.tui.widgets.view import View

_MOST_WIDTH, _GAP = 30, 2


@dataclass(frozen=True)
class Window:
    """What to show of a table: its headings, its `count` of rows, and the selected cell.

    `texts` returns the formatted cells of one row.
    """

    headings: list[str]
    is_text: list[bool]
    count: int
    texts: Callable[[int], list[str]]
    row: int
    column: int


class RowsView(View):
    def __init__(self) -> None:
        super().__init__()
        self._window: Window | None = None
        self._top = 0
        self._widths: dict[str, int] = {}

    @property
    def page(self) -> int:
        """The number of rows that fit below the headings."""
        return max(self.size.height - 1, 1)

    def show(self, window: Window) -> None:
        self._window = window
        self.redraw()

    def draw(self, grid: Grid) -> None:
        window = self._window
        if window is None or not window.headings:
            return
        self._top = min(max(self._top, window.row - self.page + 1), window.row)
        places = range(self._top, min(self._top + self.page, window.count))
        rows = [window.headings, *map(window.texts, places)]
        widths = [self._width(column) for column in zip(*rows, strict=True)]
        shown = self._columns_shown(widths, window.column, grid.width - 2)
        for line, texts in enumerate(rows):
            is_selected = line > 0 and places[line - 1] == window.row
            content = cells("▌" if is_selected else " ", self.look.color(YELLOW))
            for column in shown:
                style = "bold" if is_selected else ""
                if line == 0 and column == window.column:
                    style = f"bold underline {self.look.color(YELLOW)}"
                elif line == 0:
                    style = self.look.faint
                content += _padded(
                    cells(texts[column], style), widths[column], window.is_text[column]
                )
            grid.put(0, line, content)
        if shown[-1] < len(widths) - 1:
            grid.write(grid.width - 1, 0, "▸", self.look.color(BLUE))

    def _width(self, column: tuple[str, ...]) -> int:
        """Return a column's width, which only grows, so that scrolling does not shift columns."""
        heading = column[0].rstrip(" ↓↑")
        longest = max(len(cells(heading)) + 2, *(len(cells(text)) for text in column))
        self._widths[heading] = min(max(longest, self._widths.get(heading, 0)), _MOST_WIDTH)
        return self._widths[heading]

    def _columns_shown(self, widths: list[int], selected: int, room: int) -> list[int]:
        """Return the columns that fit: the first, naming the rows, and those near `selected`."""
        for first in range(1, max(selected, 1) + 1):
            shown = [0]
            for column in range(first, len(widths)):
                if sum(widths[own] + _GAP for own in [*shown, column]) - _GAP > room:
                    break
                shown.append(column)
            if selected in shown:
                break
        return shown


def _padded(text: list[Cell], width: int, is_text: bool) -> list[Cell]:
    """Return a cell padded to `width`: text aligned left, and numbers right."""
    text = shorten(text, width)
    padding = [BLANK] * (width - len(text))
    return (text + padding if is_text else padding + text) + [BLANK] * _GAP
