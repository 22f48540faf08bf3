"""The parameters, one to a line, with the selected one explained below."""

from dataclasses import dataclass
from pathlib import Path

from textual import events
from textual.message import Message
from textual.widgets import Input

from epitui.charts.grid import Cell, Grid, cells, shorten
from epitui.parameters.settings import Entry
from epitui.parameters.values import to_text
from epitui.text.display import unwrap
from epitui.tui.bench import Bench
from epitui.tui.view import View, clip, flow, words

_LEAST_HELP = 4


def shown_value(entry: Entry) -> str:
    if entry.kind:
        return entry.kind.title
    if entry.key == "network.file":
        return Path(entry.value).name
    if type(entry.value) is int and entry.key != "seed":
        return f"{entry.value:,}"
    return to_text(entry.value) or "–"


class Panel(View):
    BORDER_TITLE = "Parameters"

    @dataclass
    class Typed(Message):
        key: str
        text: str

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench, self.error = bench, ""
        self._top = 0
        self._editor: Input | None = None

    @property
    def entries(self) -> list[Entry]:
        """Those that apply to the study, or to one of its compared settings."""
        study = self.bench.study
        used = {e.key for _, one in study.settings() for e in one.entries().values() if e.applies}
        return [entry for entry in study.entries().values() if entry.key in used]

    @property
    def selected(self) -> Entry:
        """At first one that an arrow key does something interesting to."""
        entries, varied = self.entries, self.bench.study.varied
        free = [entry for entry in entries if entry.key not in varied]
        likely = [e for e in reversed(free) if e.about.lead] + [e for e in free if e.is_number]
        return next((e for e in entries if e.key == self.bench.selected), [*likely, *entries][0])

    @property
    def editing(self) -> bool:
        return self._editor is not None

    def move(self, step: int) -> None:
        keys = [entry.key for entry in self.entries]
        self.bench.selected = keys[(keys.index(self.selected.key) + step) % len(keys)]
        self.refuse("")

    def refuse(self, error: str) -> None:
        self.error = error
        self.redraw()

    def edit(self) -> None:
        entry = self.selected
        row = [e.key for e in self.entries].index(entry.key) - self._top
        self._editor = editor = Input(to_text(entry.value), compact=True, name=entry.key)
        editor.cursor_blink = False
        editor.styles.offset = (0, row + 1)
        self.mount(editor)
        editor.focus()

    def close_editor(self) -> None:
        if editor := self._editor:
            self._editor = None
            editor.remove()
            self.screen.set_focus(None)
            self.refuse("")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.post_message(self.Typed(event.input.name or "", event.value))

    def _rows(self, count: int) -> int:
        return min(count, max(self.size.height - _LEAST_HELP - 1, 3))

    def draw(self, grid: Grid) -> None:
        entries, selected, look = self.entries, self.selected, self.look
        rows, at = self._rows(len(entries)), entries.index(selected)
        self._top = top = max(0, min(max(self._top, at - rows + 1), at, len(entries) - rows))
        for row, entry in enumerate(entries[top : top + rows]):
            grid.put(0, row, self._line(entry, entry == selected, grid.width))
        if hidden := "↑" * (top > 0) + "↓" * (top + rows < len(entries)):
            grid.write(grid.width - 8, rows, f"{hidden} more".rjust(7), look.faint)
        text = unwrap(selected.kind.__doc__) if selected.kind else selected.about.help
        if selected.key in self.bench.study.varied:
            text = f"Varied in this view; changing it keeps one value. {text}"
        style = f"bold {look.color(5)}" if self.error else look.faint
        lines = flow(words(self.error or text, style), grid.width - 2)
        room = grid.height - rows - 1
        if self.error and len(lines) > room:  # an error may cover parameters, to be read whole
            room = min(len(lines), grid.height - 1)
            grid.paste(0, grid.height - room, Grid(grid.width, room))
        first = grid.height - room
        about = flow(words(self.bench.preset.about.partition("\n")[0], "italic"), grid.width - 2)
        if room >= len(about) + 8 > len(lines) + len(about):
            lines += [[]] * (room - len(lines) - len(about)) + about
        for row, line in enumerate(clip(lines, grid.width - 2, room, cells("…", style)), first):
            grid.put(1, row, line)

    def _line(self, entry: Entry, selected: bool, width: int) -> list[Cell]:
        accent = self.look.color(0)
        varied = entry.key in self.bench.study.varied
        value = cells(
            "varied" if varied else shown_value(entry), "italic" if varied else "bold" * selected
        )
        name = cells(entry.about.label, "bold" * selected) + cells(
            f" {entry.about.symbol}".rstrip(), accent
        )
        room = width - len(name) - 3
        if selected and len(value) + 3 <= room and (entry.base is not str or entry.choices):
            value = cells("◂ ", accent) + value + cells(" ▸", accent)
        else:
            value = shorten(value, room) + cells("  "[: 1 + (len(value) < room)])
        start = cells("▌" if selected else " ", accent) + name
        return start + cells(" " * (width - len(start) - len(value))) + value

    async def on_click(self, event: events.Click) -> None:
        place, entries = event.get_content_offset(self), self.entries
        if isinstance(event.widget, Input) or not place or place.y >= self._rows(len(entries)):
            return
        self.close_editor()
        entry = entries[self._top + place.y]
        if entry != self.selected:
            self.bench.selected = entry.key
            self.refuse("")
            return
        near = "".join(
            glyph for glyph, _ in self.grid.rows[place.y][max(place.x - 1, 0) : place.x + 2]
        )
        action = "right(-1)" if "◂" in near else "right(1)" if "▸" in near else "edit"
        await self.screen.run_action(action)

    def on_mouse_scroll_down(self) -> None:
        if not self.editing:
            self.move(1)

    def on_mouse_scroll_up(self) -> None:
        if not self.editing:
            self.move(-1)
