"""A chart's data as a table."""

import math
from collections.abc import Iterable
from itertools import islice
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import DataTable

from epitui.charts import data
from epitui.results import Chart
from epitui.tui.dialogs.parts.dialog import Dialog, text

#: More would take seconds to lay out.
_MOST_ROWS = 5000


class Table(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,t", "finish")]
    KEYS = "↑↓ scroll  esc close"

    def __init__(self, chart: Chart) -> None:
        rows = list(islice(data.rows(chart), _MOST_ROWS + 1))
        title = chart.title
        if len(rows) > _MOST_ROWS:
            title += f" (the first {_MOST_ROWS:,} rows; export has all)"
        super().__init__(title)
        self._chart = chart
        self._rows = rows[:_MOST_ROWS]

    def parts(self) -> Iterable[Widget]:
        return [DataTable(cursor_type="row")]

    def on_mount(self) -> None:
        chart = self._chart
        table = self.query_one(DataTable)
        last_column = chart.heat.label if chart.heat else "error"
        table.add_columns(*map(text, ["series", chart.x.label, chart.y.label, last_column]))
        for row in self._rows:
            numbers = [row.x, row.y, row.value if chart.heat else row.error]
            table.add_row(text(row.label), *(text(_written(number)) for number in numbers))


def _written(number: float) -> str:
    return f"{number:.6g}" if math.isfinite(number) else ""
