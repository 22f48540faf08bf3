"""A table's first rows, with each column's role above it."""

from collections.abc import Callable
from dataclasses import dataclass

from epitui.charts.grid import Grid, cells, shorten
from epitui.charts.lines import flow
from epitui.tables.table import Table
from epitui.text.colors import BLUE, GREEN, ORANGE, PINK, YELLOW
from epitui.tui.widgets.view import View

_LEAST_WIDTH, _MOST_WIDTH, _GAP = 9, 20, 1
_SHOWN_ROWS, _MOST_COLUMNS = 12, 200
_ROLE_COLORS = {
    "names": BLUE,
    "count": ORANGE,
    "source": BLUE,
    "target": BLUE,
    "both": BLUE,
    "weight": ORANGE,
    "time": GREEN,
    "end": GREEN,
    "duration": GREEN,
    "groups": PINK,
    "layer": YELLOW,
    "person": BLUE,
    "places": ORANGE,
    "attribute": PINK,
}


@dataclass(frozen=True)
class Column:
    name: str
    cells: list[str]
    #: Empty if the column is ignored.
    role: str
    #: The role proposed for an ignored column, if any.
    likely_role: str


def columns_of(
    table: Table, role_of: Callable[[int], str], likely_role_of: Callable[[int], str]
) -> list[Column]:
    """Return a table's first rows, as columns with these roles."""
    return [
        Column(
            name=table.name(place) or f"column {place + 1}",
            cells=[row[place] for row in table.sample[:_SHOWN_ROWS]],
            role=role_of(place),
            likely_role=likely_role_of(place),
        )
        for place in range(min(table.width, _MOST_COLUMNS))
    ]


class Columns(View):
    def __init__(self) -> None:
        super().__init__()
        self._columns: list[Column] = []
        self._selected = 0
        self._keys: list[dict[str, str]] = []

    def show(self, columns: list[Column], selected: int, keys: list[dict[str, str]]) -> None:
        """Show the columns. Each dict in `keys` maps keys to their words, on a new line below."""
        self._keys = keys
        self._columns = columns
        self._selected = selected
        self.redraw()

    def draw(self, grid: Grid) -> None:
        accent = f"bold {self.look.color(BLUE)}"
        lines = []
        for keys in self._keys:
            items = [cells(key, accent) + cells(f" {words}") for key, words in keys.items()]
            lines += flow(items, grid.width, gap=2)
        table = Grid(grid.width, grid.height - len(lines) - 1)
        self._draw_table(table)
        grid.paste(0, 0, table)
        for row, line in enumerate(lines, table.height + 1):
            grid.put(0, row, line)

    def _draw_table(self, grid: Grid) -> None:
        widths = [self._width(column) for column in self._columns]
        first = 0
        while first < self._selected and sum(widths[first : self._selected + 1]) > grid.width - 2:
            first += 1
        left = 0
        if first > 0:
            grid.write(0, 0, "◂", self.look.color(BLUE))
            left = 1
        for place in range(first, len(self._columns)):
            if left + widths[place] > grid.width:
                grid.write(grid.width - 1, 0, "▸", self.look.color(BLUE))
                break
            self._draw_column(grid, place, left, widths[place] - _GAP)
            left += widths[place]

    def _width(self, column: Column) -> int:
        longest = max(len(cells(text)) for text in [column.name, *column.cells])
        return min(max(longest, _LEAST_WIDTH), _MOST_WIDTH) + 1 + _GAP

    def _draw_column(self, grid: Grid, place: int, left: int, width: int) -> None:
        column = self._columns[place]
        is_selected = place == self._selected
        color = self.look.color(_ROLE_COLORS[column.role]) if column.role else self.look.faint
        role = column.role or (f"{column.likely_role}?" if column.likely_role else "ignore")
        lines = [
            cells(role, f"bold {color}" if column.role or is_selected else color),
            cells(column.name, f"underline {color}"),
            *(cells(text, "" if column.role else self.look.faint) for text in column.cells),
        ]
        bar = cells("▌" if is_selected else " ", self.look.color(YELLOW))
        for row, line in enumerate(lines):
            grid.put(left, row, bar + shorten(line, width - 1))
