"""Shows a file's first rows, and lets the user say what each column is."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Static

from epitui.charts.look import Look
from epitui.errors import InputError, Stopped, Unsettled
from epitui.networks.files.options import Options
from epitui.networks.files.preview import Preview, preview
from epitui.parameters.settings import Settings
from epitui.running.progress import Monitor, monitoring
from epitui.text.colors import BLUE, ORANGE, RED
from epitui.text.display import listed
from epitui.tui.dialogs.file import FilePicker
from epitui.tui.dialogs.parts.dialog import Dialog, text
from epitui.tui.state.roles import ATTRIBUTE, IGNORED, PERSON, Roles
from epitui.tui.widgets.columns import Columns, columns_of

_ROLE_KEYS = {
    "s": "source",
    "t": "target",
    "w": "weight",
    "m": "time",
    "e": "end",
    "l": "duration",
    "g": "groups",
    "L": "layer",
    "p": "places",
    "i": IGNORED,
}
_ROSTER_KEYS = {"s": PERSON} | {key: _ROLE_KEYS[key] for key in "pmelg"} | {"i": ATTRIBUTE}


class ColumnRoles(Dialog[Settings | InputError]):
    """Asks for the columns' roles; returns the settings that read the file so, or a read error."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,shift+tab", "change('move', -1)"),
        Binding("right,tab", "change('move', 1)"),
        Binding("up", "change('next_role', -1)"),
        Binding("down", "change('next_role', 1)"),
        *(Binding(key, f"change('assign', '{role}')") for key, role in _ROLE_KEYS.items()),
        Binding("S", "change('add_to', 'source')"),
        Binding("T", "change('add_to', 'target')"),
        Binding("y", "accept_all"),
        Binding("d", "change('switch_direction')"),
        Binding("u", "change('next_unit')"),
        Binding("c", "change('switch_counting')"),
        Binding("v", "change('switch_everyone')"),
        Binding("f", "nodes_file('groups')"),
        Binding("F", "nodes_file('attributes')"),
        Binding("h", "header"),
        Binding("a", "another"),
        Binding("enter", "accept"),
    ]
    KEYS = "←→ column  ↑↓ role  enter accept  esc cancel"

    @dataclass
    class Read(Message):
        outcome: Preview | InputError

    def __init__(self, path: Path, options: Options, look: Look) -> None:
        super().__init__(f"{path.name}: what are its columns?")
        self._path = path
        self._first_options = options
        self._columns = Columns()
        self._columns.look = look
        self._roles: Roles | None = None
        self._question: Unsettled | None = None
        self._is_reading = True
        self._is_closed = False

    def parts(self) -> Iterable[Widget]:
        return [Static(text("Reading…"), id="reading"), self._columns]

    def takes(self, key: str) -> bool:
        return not self._is_reading or key == "escape"

    def on_mount(self) -> None:
        self._read(self._first_options)

    def on_unmount(self) -> None:
        self._is_closed = True

    def _read(self, options: Options) -> None:
        """Read the file's first rows in a thread, which then posts `Read`."""

        def work() -> None:
            try:
                with monitoring(Monitor(lambda: self._is_closed)):
                    self.post_message(self.Read(preview(self._path, options)))
            except Stopped:
                return
            except InputError as error:
                self.post_message(self.Read(error))
            except Exception as error:  # a bug of ours must not leave the dialog waiting
                self.post_message(self.Read(InputError(f"reading failed with {error!r}")))

        self._is_reading = True
        threading.Thread(target=work, name="epitui-preview", daemon=True).start()

    def on_column_roles_read(self, event: Read) -> None:
        self._is_reading = False
        if isinstance(event.outcome, Preview):
            self._roles = Roles(event.outcome)
            # That a file is a roster needs no question here, where its places are marked.
            questions = (own for own in event.outcome.questions if own.option != "places")
            self._question = self._question or next(questions, None)
            self._show(event.outcome.fault)
        elif self._roles:
            self._show(str(event.outcome))
        else:
            self.action_finish(event.outcome)

    def action_change(self, method: str, *arguments: object) -> None:
        """Call the named method of `Roles`, and show the outcome."""
        if self._roles:
            refusal = getattr(self._roles, method)(*arguments)
            self._show(refusal or "")

    def action_header(self) -> None:
        if self._roles and self._roles.preview.links.has_free_columns:
            self._read(self._roles.with_the_other_header())

    def action_another(self) -> None:
        """Read the file again, with the next answer to the open question."""
        if self._roles and self._question:
            self._read(
                self._roles.with_the_next_answer(self._question.option, self._question.values)
            )

    def action_nodes_file(self, holds: str) -> None:
        """Ask for a file of nodes, which holds their groups or their attributes."""

        def take(file: str | None) -> None:
            if file:
                self.action_change(f"take_{holds}_from", file)

        title = f"Open a file of nodes and {holds}"
        self.app.push_screen(FilePicker(self._path.parent, title), take)

    def action_accept(self) -> None:
        if self._roles:
            try:
                self.action_finish(self._roles.settings())
            except InputError as error:
                self._show(str(error))

    def action_accept_all(self) -> None:
        if self._roles:
            self._roles.take_the_proposals()
            self.action_accept()

    def _show(self, refusal: str) -> None:
        roles = self._roles
        assert roles is not None
        columns = columns_of(
            roles.table,
            lambda place: "" if roles.shown_role(place) == IGNORED else roles.shown_role(place),
            lambda place: roles.suggestion(place) or "",
        )
        self._columns.show(columns, min(roles.selected, len(columns) - 1), self._keys(roles))
        self.query_one("#reading", Static).update(self._reading(roles, refusal))

    def _reading(self, roles: Roles, refusal: str) -> Text:
        """Return the text above the table: a refusal, or how the file was read and what to do."""
        look = self._columns.look
        if refusal:
            return text(refusal, f"bold {look.color(RED)}")
        what, _, _ = roles.preview.links.what.partition(" (")
        key = f"bold {look.color(BLUE)}"
        said = Text()
        if self._question:
            question = self._question.question
            said += text(f"{question[0].upper()}{question[1:]}. ", f"bold {look.color(ORANGE)}")
            if len(self._question.values) == 1:
                return said + text("Mark other columns, or press enter to go on all the same.")
        if roles.is_a_roster:
            what = "a list of stays" if roles.has_times else "a roster"
        elif roles.preview.options.places:
            what = "an edge list"
        said += text(f"Read as {what}. ")
        if self._question:
            said += text("Press ") + text("a", key) + text(" for another reading. ")
        if proposed := [_proposal(roles, role, value) for role, value in roles.proposals().items()]:
            said += (
                Text("\nPress ")
                + text("y", key)
                + text(f" to open it with {listed(proposed)}, or ")
            )
            said += Text.assemble(text("enter", key), " without.")
        elif not self._question:
            said += text("Mark further columns, or just press enter.")
        return said

    def _keys(self, roles: Roles) -> list[dict[str, str]]:
        """Return the two groups of key hints: the roles, and the options with their values."""
        options = roles.options
        switches = {}
        if roles.is_a_roster:
            switches["v"] = f"a place for everyone: {_yes_or_no(roles.has_everyone)}"
            switches["t"] = "target, if it lists links"
        else:
            switches["d"] = f"directed: {_yes_or_no(options.directed)}"
            switches["c"] = f"rows as weights: {_yes_or_no(options.weight == 'count')}"
        if roles.has_times:
            switches["u"] = f"time unit: {options.time_unit}"
        if roles.preview.links.has_free_columns:
            switches["S" if roles.is_a_roster else "S T"] = "add to an id"
            switches["h"] = f"header: {_yes_or_no(any(roles.table.names))}"
        switches["f"] = f"file of groups: {Path(options.groups or 'none').name}"
        switches["F"] = f"of attributes: {Path(options.attributes or 'none').name}"
        return [_ROSTER_KEYS if roles.is_a_roster else _ROLE_KEYS, switches]


def _yes_or_no(is_so: bool) -> str:
    return "yes" if is_so else "no"


def _proposal(roles: Roles, role: str, value: str) -> str:
    """Return a few words for a proposed role, with its value if that is no column of the table."""
    is_shown = any(roles.suggestion(column) == role for column in range(roles.table.width))
    return f"the {role}" if is_shown else f"the {role} ({value})"
