"""Opens a file of counts: shows its first rows, and lets the user say what they are."""

import asyncio
from collections.abc import Iterable
from pathlib import Path
from typing import Any, ClassVar

from rich.text import Text
from textual.app import App
from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Static

from epitui.charts.look import Look
from epitui.errors import InputError, Unsettled
from epitui.parameters.settings import Settings
from epitui.scenario.data import Data
from epitui.text.colors import ORANGE, RED
from epitui.text.display import printable
from epitui.tui.dialogs.file import FilePicker
from epitui.tui.dialogs.parts.dialog import Dialog, text
from epitui.tui.dialogs.parts.picker import Choice, Picker
from epitui.tui.state.count_roles import CountRoles
from epitui.tui.widgets.columns import Columns, columns_of

_KINDS_IN_WORDS = {
    "new": "new cases",
    "total": "running totals",
    "current": "those ill at the time",
}


async def choose_counts(app: App[Any], folder: Path, look: Look) -> Settings | None:
    """Ask for a file of counts and its columns' roles, and return the settings that read it."""
    file = await app.push_screen_wait(FilePicker(folder, "Open a file of counts or of cases"))
    return await mark_counts(app, Data(file=file), look) if file else None


async def mark_counts(app: App[Any], data: Data, look: Look) -> Settings | None:
    try:
        roles = await asyncio.to_thread(CountRoles, data)
    except Unsettled as question:
        choices = [Choice(name, name) for name in question.values]
        sheet = await app.push_screen_wait(Picker("Which sheet holds the counts?", choices))
        return sheet and await mark_counts(app, data.model_copy(update={"sheet": sheet}), look)
    return await app.push_screen_wait(CountColumns(roles, look))


class CountColumns(Dialog[Settings]):
    """Asks for the columns of times and counts, and returns the settings that read them."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,shift+tab", "move(-1)"),
        Binding("right,tab", "move(1)"),
        Binding("t,m", "assign('time')"),
        Binding("c", "assign('count')"),
        Binding("i", "assign('')"),
        Binding("k", "next_kind"),
        Binding("g", "next_gaps"),
        Binding("o", "next_date_order"),
        Binding("w", "pick_a_series"),
        Binding("enter", "accept"),
    ]
    KEYS = "←→ column  enter accept  esc cancel"

    def __init__(self, roles: CountRoles, look: Look) -> None:
        name = "The counts" if roles.data.is_inline else Path(roles.data.file or "").name
        super().__init__(f"{name}: what are its columns?")
        self._roles = roles
        self._columns = Columns()
        self._columns.look = look

    def parts(self) -> Iterable[Widget]:
        return [Static(id="reading"), self._columns]

    def on_mount(self) -> None:
        self._show()

    def action_move(self, step: int) -> None:
        self._roles.move(step)
        self._show()

    def action_assign(self, role: str) -> None:
        self._roles.assign(role)
        self._show()

    def action_next_kind(self) -> None:
        self._roles.next_kind()
        self._show()

    def action_next_gaps(self) -> None:
        self._roles.next_gaps()
        self._show()

    def action_next_date_order(self) -> None:
        self._roles.next_date_order()
        self._show()

    def action_pick_a_series(self) -> None:
        def take(picked: tuple[int, str] | None) -> None:
            if picked:
                self._roles.pick(*picked)
                self._show()

        choices = [
            Choice((column, condition), label, "", condition, self._roles.table.symbol(column))
            for column, label, condition in self._roles.series()
        ]
        if choices:
            self.app.push_screen(Picker("Which rows are to be read?", choices), take)

    def action_accept(self) -> None:
        try:
            self.action_finish(self._roles.settings())
        except InputError:
            self._show()

    def _show(self) -> None:
        roles, look = self._roles, self._columns.look
        try:
            said = text(roles.reading())
        except InputError as error:
            said = text(str(error), f"bold {look.color(RED)}")
        doubt = text(f"{roles.doubt} ", f"bold {look.color(ORANGE)}") if roles.doubt else Text()
        self.query_one("#reading", Static).update(Text.assemble(doubt, said))
        switches = {}
        if roles.count is not None:
            switches["k"] = f"they are: {_KINDS_IN_WORDS[roles.kind]}"
        if roles.data.where or roles.series():
            switches["w"] = f"rows: {printable(roles.data.where or 'all')}"
        if roles.data.gaps:
            switches["g"] = f"times between rows: {roles.data.gaps}"
        if roles.data.date_order != "auto":
            switches["o"] = f"dates: {roles.data.date_order}"
        keys = {"t": "time", "c": "count (without one, each row is a case)", "i": "ignore"}
        shown = columns_of(roles.table, roles.role_of, lambda _: "")
        self._columns.show(shown, min(roles.selected, len(shown) - 1), [keys, switches])
