"""A result's tables and the chart's data: to scroll, sort, search and export."""

import asyncio
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import ClassVar, NamedTuple

from textual import events
from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Static

from epitui.charts.look import Look
from epitui.errors import InputError
from epitui.export.tables import check_table_file, write_table
from epitui.results import Table
from epitui.studies.study import Study
from epitui.tui.dialogs.parts.confirm import may_write
from epitui.tui.dialogs.parts.dialog import Dialog, text
from epitui.tui.dialogs.parts.prompt import Prompt
from epitui.tui.state.table import TableState
from epitui.tui.widgets.rows import RowsView, Window

#: A move by so many rows reaches either end of any table.
_FAR = 10**9
_WHEEL_ROWS = 3


class NodeChoice(NamedTuple):
    """A node's label, and the role that the user gave it: "first case" or "immune"."""

    role: str
    label: str


class Tables(Dialog[NodeChoice]):
    """The table browser. It returns a `NodeChoice` if the user marks a node."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q,t", "finish"),
        Binding("up", "move(-1, 0)"),
        Binding("down", "move(1, 0)"),
        Binding("left", "move(0, -1)"),
        Binding("right", "move(0, 1)"),
        Binding("home", f"move({-_FAR}, 0)"),
        Binding("end", f"move({_FAR}, 0)"),
        Binding("pageup", "page(-1)"),
        Binding("pagedown,space", "page(1)"),
        Binding("tab", "table(1)"),
        Binding("shift+tab", "table(-1)"),
        Binding("s,enter", "sort"),
        Binding("slash", "find"),
        Binding("e", "export"),
        Binding("f", "choose('first case')"),
        Binding("i", "choose('immune')"),
    ]
    KEYS = "arrows move  s sort  / find  e export  esc close"

    def __init__(self, tables: dict[str, Table], study: Study, look: Look) -> None:
        super().__init__("Tables")
        self._tables = {name: TableState(table) for name, table in tables.items()}
        self._shown = next(iter(tables))
        self._study = study
        self._rows = RowsView()
        self._rows.look = look
        self._sought = ""

    @property
    def _table(self) -> TableState:
        return self._tables[self._shown]

    def parts(self) -> Iterable[Widget]:
        return [Static(id="names"), self._rows, Static(id="meaning"), Static(id="hint")]

    def on_mount(self) -> None:
        self._show()

    def _show(self, said: str = "") -> None:
        table = self._table
        headings = [name.replace("_", " ") for name in table.names]
        if table.sorting:
            column, falling = table.sorting
            headings[column] += " ↓" if falling else " ↑"
        is_text = [table.is_text(name) for name in table.names]
        self._rows.show(Window(headings, is_text, len(table), table.texts, table.row, table.column))
        title = text(self._shown, "bold") + text(
            f"  row {min(table.row + 1, len(table)):,} of {len(table):,}", "not bold"
        )
        if len(self._tables) > 1:
            title += text(f"   tab: {self._neighbor(1)}", "not bold dim")
        self.query_one("#names", Static).update(title)
        name = table.names[table.column] if table.names else ""
        meaning = self._study.experiment.columns.get(name, "")
        explained = text(f"{name.replace('_', ' ')}: ", "bold") + text(meaning, "not bold")
        self.query_one("#meaning", Static).update(explained if meaning else "")
        if not said and table.node is not None:
            said = f"f makes {table.node} the first case, and i immune."
        self.query_one("#hint", Static).update(text(said))

    def _neighbor(self, step: int) -> str:
        names = list(self._tables)
        return names[(names.index(self._shown) + step) % len(names)]

    def action_move(self, rows: int, columns: int) -> None:
        self._table.move(rows, columns)
        self._show()

    def action_page(self, pages: int) -> None:
        self.action_move(pages * self._rows.page, 0)

    def on_mouse_scroll_down(self, _: events.MouseScrollDown) -> None:
        self.action_move(_WHEEL_ROWS, 0)

    def on_mouse_scroll_up(self, _: events.MouseScrollUp) -> None:
        self.action_move(-_WHEEL_ROWS, 0)

    def action_table(self, step: int) -> None:
        self._shown = self._neighbor(step)
        self._show()

    def action_sort(self) -> None:
        self._table.sort()
        self._show()

    def action_choose(self, role: str) -> None:
        if self._table.node is not None:
            self.action_finish(NodeChoice(role, self._table.node))

    def action_find(self) -> None:
        def find(wanted: str | None) -> None:
            if wanted:
                self._sought = wanted
                self._show("" if self._table.find(wanted) else f"No row has '{wanted}'.")

        self.app.push_screen(Prompt("Find", self._sought, "A label, or a part of one.", str), find)

    def action_export(self) -> None:
        def read(name: str) -> Path:
            path = Path(os.path.expanduser(name.replace("\0", "")))
            check_table_file(path, self._study)
            return path

        async def export(path: Path) -> None:
            try:
                if await may_write(self.app, path):
                    self._show(f"Writing {path}…")
                    await asyncio.to_thread(write_table, path, self._table.as_seen(), self._study)
                    self._show(f"Wrote {path}.")
            except InputError as error:
                self._show(str(error))

        def start(path: Path | None) -> None:
            if path:
                self.run_worker(export(path))

        suggestion = re.sub(r"\W+", "-", self._shown).strip("-")[:40] + ".csv"
        prompt = Prompt("Export this table", suggestion, "As .csv or .json, in this order.", read)
        self.app.push_screen(prompt, start)
