"""The state of a table being read: its sort order, the selected row and column, and search."""

import math
from typing import Any

import numpy as np

from epitui.charts import data
from epitui.results import Axis, Chart, Table
from epitui.text.display import number

#: A row with one of these columns is about a node.
_NODE_COLUMNS = ("node", "case")


def of_chart(chart: Chart) -> Table:
    """Return a chart's data as a table, with a row for each point."""
    rows = list(data.rows(chart))
    last = np.array([row.value if chart.heat else row.error for row in rows], float)
    columns = [
        ("series", [row.label for row in rows]),
        (chart.x.label, _along(chart.x, [row.x for row in rows])),
        (chart.y.label, _along(chart.y, [row.y for row in rows])),
        (chart.heat.label if chart.heat else "error", last),
    ]
    if any(series.style == "band" for series in chart.series):
        columns.append(("low", np.array([row.low for row in rows], float)))
        columns.append(("high", np.array([row.high for row in rows], float)))
    table: Table = {}
    for name, values in columns:
        table[f"{name} " if name in table else name] = values
    return table


def _sort_key(text: str) -> tuple[float, str]:
    """Return a key that sorts numeric labels first, 9 before 10, and then others ignoring case."""
    return (len(text), text) if text.isdigit() else (math.inf, text.casefold())


def _along(axis: Axis, values: list[float]) -> Any:
    """Return coordinates on an axis as a column: names if the axis has any, or else numbers."""
    return [axis.word(value) for value in values] if axis.names else np.array(values, float)


class TableState:
    """A table with its row order and selection. A column NAME_error shows within column NAME."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.names = [
            name for name in table if name.removesuffix("_error") not in set(table) - {name}
        ]
        self.order = np.arange(len(next(iter(table.values()), [])))
        self.row = 0
        self.column = 0
        #: The column by which the rows are sorted, and whether in descending order.
        self.sorting: tuple[int, bool] | None = None

    def __len__(self) -> int:
        return len(self.order)

    def is_text(self, name: str) -> bool:
        return not isinstance(self.table[name], np.ndarray)

    def texts(self, place: int) -> list[str]:
        """Return the formatted cells of the row at `place` in the current order."""
        row = self.order[place]
        return [self._text(name, row) for name in self.names]

    def _text(self, name: str, row: int) -> str:
        value = self.table[name][row]
        if self.is_text(name):
            return value or ""
        if isinstance(value, np.integer):
            return f"{value:,}"
        errors = self.table.get(f"{name}_error")
        if errors is not None and not self.is_text(f"{name}_error"):
            return number(value, errors[row])
        return f"{value:.6g}" if math.isfinite(value) else ""

    def move(self, rows: int, columns: int = 0) -> None:
        self.row = max(min(self.row + rows, len(self) - 1), 0)
        self.column = max(min(self.column + columns, len(self.names) - 1), 0)

    def sort(self) -> None:
        """Sort by the selected column: numbers descending, text ascending. A repeat reverses."""
        if not self.names:
            return
        name = self.names[self.column]
        is_again = self.sorting is not None and self.sorting[0] == self.column
        falling = not self.sorting[1] if self.sorting and is_again else not self.is_text(name)
        if self.is_text(name):
            keys = [_sort_key(text) for text in self._column(name)]
            order = sorted(range(len(keys)), key=keys.__getitem__, reverse=falling)
            self.order = np.array(order, int)
        else:  # NaNs come last either way
            numbers = -self.table[name] if falling else self.table[name]
            self.order = np.argsort(numbers, kind="stable")
        self.sorting = (self.column, falling)
        self.row = 0

    def _column(self, name: str) -> list[str]:
        return [text or "" for text in self.table[name]]

    def find(self, wanted: str) -> bool:
        """Select the next row with the text `wanted`, and return whether there is one.

        Whole labels are tried first, and then parts of labels.
        """
        columns = [self._column(name) for name in self.names if self.is_text(name)]
        folded = wanted.casefold()
        for matches in (wanted.__eq__, lambda text: folded in text.casefold()):
            for column in columns:
                places = np.flatnonzero(
                    np.fromiter(map(matches, column), bool, len(column))[self.order]
                )
                if len(places):
                    self.row = int(places[np.searchsorted(places, self.row, "right") % len(places)])
                    return True
        return False

    @property
    def node(self) -> Any:
        """The label of the selected row's node, if it has one."""
        for name in _NODE_COLUMNS:
            if name in self.table and self.is_text(name) and len(self):
                return self.table[name][self.order[self.row]]
        return None

    def as_seen(self) -> Table:
        """Return the table with its rows in the current order."""
        rows = self.order.tolist()
        return {
            name: [values[row] for row in rows] if self.is_text(name) else values[self.order]
            for name, values in self.table.items()
        }
