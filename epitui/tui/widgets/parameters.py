"""The panel of parameters, one to a line, with the selected one explained below."""

from dataclasses import dataclass
from pathlib import Path

from textual import events
from textual.message import Message
from textual.widgets import Input

from epitui.charts.grid import Grid, cells, shorten
from epitui.charts.lines import Line, clip, wrap
from epitui.charts.look import Look
from epitui.charts.slider import slider
from epitui.parameters.settings import Entry, Heading
from epitui.parameters.values import to_text
from epitui.text.colors import BLUE, RED
from epitui.text.display import counted, unwrap
from epitui.tui.widgets.view import View

#: The fewest rows for the selected parameter's help, and for the list, which comes first.
_LEAST_HELP_ROWS, _LEAST_LIST_ROWS = 4, 3
#: Rows reserved for the help, so that the texts below do not come and go with its length.
_ROWS_KEPT_FOR_HELP = 6
#: The track stays put while a value grows up to this width.
_SLIDER_WIDTH, _VALUE_WIDTH = 24, 7


@dataclass(frozen=True)
class Listing:
    """All that the parameter panel shows."""

    entries: list[Entry | Heading]
    selected: Entry | Heading
    #: The keys of the parameters that a comparison or a sweep sets.
    varied: set[str]
    #: Where theory has the infection set in, by key.
    thresholds: dict[str, float]
    #: Why the last value was refused.
    refusal: str
    #: The keys that lead on from the folded line.
    hint: str
    #: The model's rule, and what the preset or the experiment shows.
    rule: str
    about: str

    def slider(self, width: int, look: Look) -> Line:
        """Return the selected parameter's slider, if it has one."""
        entry = self.selected
        if isinstance(entry, Heading) or entry.key in self.varied or entry.span is None:
            return []
        value = entry.fallback if entry.value is None else entry.value
        if not isinstance(value, int | float):
            return []
        threshold = self.thresholds.get(entry.key)
        return slider(value, entry.span, threshold, width, look, log=not entry.about.step)


class ParameterPanel(View):
    @dataclass
    class Selected(Message):
        key: str

    @dataclass
    class Scrolled(Message):
        step: int

    @dataclass
    class Nudged(Message):
        step: int

    class EditWanted(Message):
        """The selected line was clicked."""

    @dataclass
    class Typed(Message):
        key: str
        text: str

    def __init__(self, listing: Listing) -> None:
        super().__init__()
        self._listing = listing
        self.border_title = "Parameters"
        self._top = 0
        self._editor: Input | None = None

    def show(self, listing: Listing) -> None:
        self._listing = listing
        self.redraw()

    # Typing a value

    @property
    def is_editing(self) -> bool:
        return self._editor is not None

    def edit(self, entry: Entry) -> None:
        """Open a text field for the value, below the parameter's line."""
        row = self._listing.entries.index(entry) - self._top
        self._editor = Input(to_text(entry.value), compact=True, name=entry.key)
        self._editor.cursor_blink = False  # an idle app sends nothing
        self._editor.styles.offset = (0, row + 1)
        self.mount(self._editor)
        self._editor.focus()

    def close_editor(self) -> None:
        if self._editor:
            self._editor.remove()
            self._editor = None
            self.screen.set_focus(None)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.post_message(self.Typed(event.input.name or "", event.value))

    # Drawing

    @property
    def _rows(self) -> int:
        """The number of rows that the list of parameters takes."""
        room = max(self.size.height - _LEAST_HELP_ROWS - 1, _LEAST_LIST_ROWS)
        return min(len(self._listing.entries), room)

    def draw(self, grid: Grid) -> None:
        self._scroll_to_selected()
        shown = self._listing.entries[self._top : self._top + self._rows]
        for row, entry in enumerate(shown):
            if isinstance(entry, Heading):
                grid.put(0, row, self._heading(entry))
            else:
                grid.put(0, row, self._line(entry, grid.width))
        self._draw_more(grid)
        self._draw_explanation(grid)

    def _scroll_to_selected(self) -> None:
        entries = self._listing.entries
        place = entries.index(self._listing.selected)
        highest = max(0, place - self._rows + 1)
        has_a_heading = place > 0 and isinstance(entries[place - 1], Heading) and self._rows > 1
        lowest = min(place - 1 if has_a_heading else place, len(entries) - self._rows)
        self._top = min(max(self._top, highest), lowest)

    def _heading(self, heading: Heading) -> Line:
        accent = self.look.color(BLUE)
        is_selected = heading == self._listing.selected
        line = cells("▌" if is_selected else "", accent) + cells(heading.key, f"bold {accent}")
        if heading.can_fold:
            line += cells(" ▸" if heading.is_folded else " ▼", accent)
        return line

    def _line(self, entry: Entry, width: int) -> Line:
        accent = self.look.color(BLUE)
        is_selected = entry == self._listing.selected
        style = "bold" if is_selected else ""
        name = cells("▌" if is_selected else " ", accent) + shorten(
            cells(entry.about.label, style), width * 2 // 3
        )
        if entry.about.symbol:
            name += cells(f" {entry.about.symbol}", accent)
        if entry.key in self._listing.varied:
            value = cells("varied", "italic")
        else:
            value = cells(_shown_value(entry), f"{style} italic" if entry.value is None else style)

        room = width - len(name) - 2
        with_arrows = cells("◂ ", accent) + value + cells(" ▸", accent)
        takes_arrows = entry.base is not str or entry.choices or entry.about.examples
        if is_selected and takes_arrows and len(with_arrows) <= room + 1:
            value = with_arrows
        elif len(value) < room:
            value += cells("  ")  # in line with a value between arrows
        else:
            value = shorten(value, room) + cells(" ")
        return name + cells(" " * (width - len(name) - len(value))) + value

    def _draw_more(self, grid: Grid) -> None:
        """Draw arrows below the list if it goes on above or below."""
        arrows = ""
        if self._top > 0:
            arrows += "↑"
        if self._top + self._rows < len(self._listing.entries):
            arrows += "↓"
        if arrows:
            text = f"{arrows} more"
            grid.write(grid.width - len(text) - 1, self._rows, text, self.look.faint)

    def _draw_explanation(self, grid: Grid) -> None:
        """Draw the refusal, or else the selected parameter's help, below the list."""
        listing = self._listing
        width = grid.width - 2
        room = grid.height - self._rows - 1
        style = f"bold {self.look.color(RED)}" if listing.refusal else self.look.faint
        lines = wrap(listing.refusal or self._help(), width, style)
        if not listing.refusal and (track := listing.slider(width, self.look)):
            lines = [track, *lines]
        if listing.refusal and len(lines) > room:  # it may cover parameters, to be read whole
            room = min(len(lines), grid.height - 1)
            grid.paste(0, grid.height - room, Grid(grid.width, room))
        for row, line in enumerate(clip(lines, width, room, cells("…", style)), grid.height - room):
            grid.put(1, row, line)
        self._draw_background(grid, room - max(len(lines) + 1, _ROWS_KEPT_FOR_HELP))

    def _draw_background(self, grid: Grid, room: int) -> None:
        """Draw "What to look for" and the model's rule at the bottom, each if it fits whole."""
        first_paragraph, _, _ = self._listing.about.partition("\n")
        bottom = grid.height
        for title, text in (
            ("What to look for", first_paragraph),
            ("The rule", self._listing.rule),
        ):
            block = [cells(title, f"bold {self.look.color(BLUE)}")]
            for paragraph in text.splitlines():
                block += [cells(" ") + line for line in wrap(paragraph, grid.width - 2)]
            if text and len(block) <= room:
                for row, line in enumerate(block, bottom - len(block)):
                    grid.put(0, row, line)
                bottom -= len(block) + 1
                room -= len(block) + 1

    def _help(self) -> str:
        entry = self._listing.selected
        if isinstance(entry, Heading):
            return (
                "→ or enter opens these settings." if entry.is_folded else "← or enter folds these."
            )
        text = unwrap(entry.kind.__doc__) if entry.kind else entry.about.help
        if threshold := self._listing.thresholds.get(entry.key):
            text = f"┃ threshold, {threshold:.3g}. {text}"
        if entry.key in self._listing.varied:
            return f"Varied in this view; a change fixes it at one value. {text}"
        return text

    # The mouse

    def on_click(self, event: events.Click) -> None:
        place = event.get_content_offset(self)
        if isinstance(event.widget, Input) or place is None or place.y >= self._rows:
            return
        self.close_editor()
        entry = self._listing.entries[self._top + place.y]
        near = [glyph for glyph, _ in self.grid.rows[place.y][max(place.x - 1, 0) : place.x + 2]]
        if isinstance(entry, Heading) and not entry.can_fold:
            return
        if isinstance(entry, Heading):
            self.post_message(self.Selected(entry.key))
            self.post_message(self.EditWanted())
        elif entry != self._listing.selected:
            self.post_message(self.Selected(entry.key))
        elif "◂" in near:
            self.post_message(self.Nudged(-1))
        elif "▸" in near:
            self.post_message(self.Nudged(1))
        else:
            self.post_message(self.EditWanted())

    def on_mouse_scroll_down(self) -> None:
        if not self.is_editing:
            self.post_message(self.Scrolled(1))

    def on_mouse_scroll_up(self) -> None:
        if not self.is_editing:
            self.post_message(self.Scrolled(-1))


class ParameterLine(View):
    """The panel folded to one line: the selected parameter, and as many others as fit."""

    class Clicked(Message):
        pass

    def __init__(self, listing: Listing) -> None:
        super().__init__()
        self._listing = listing

    def show(self, listing: Listing) -> None:
        self._listing = listing
        self.redraw()

    def draw(self, grid: Grid) -> None:
        listing = self._listing
        if listing.refusal:
            grid.write(1, 0, listing.refusal, f"bold {self.look.color(RED)}")
            return
        room = grid.width - len(listing.hint) - 4
        others = [
            entry
            for entry in listing.entries
            if entry != listing.selected and entry.key not in listing.varied
        ]
        line: Line = []
        for entry in [listing.selected, *others]:
            item = self._item(entry) if isinstance(entry, Entry) else []
            if line and len(line) + len(item) > room:
                break  # a later one that fits would seem to matter more than it does
            line += item + cells("   " if item else "")
        grid.put(1, 0, shorten(line, room + 3))
        grid.write(grid.width - len(listing.hint) - 1, 0, listing.hint, self.look.faint)

    def _item(self, entry: Entry) -> Line:
        accent = self.look.color(BLUE)
        is_selected = entry == self._listing.selected
        name = cells(f"{entry.about.label} ", "bold" if is_selected else self.look.faint)
        if entry.about.symbol:
            name += cells(f"{entry.about.symbol} ", accent)
        if not is_selected:
            is_unset = entry.value is None and entry.fallback is None
            return [] if is_unset else name + cells(_shown_value(entry))
        value = cells(_shown_value(entry), "bold")
        if track := self._listing.slider(_SLIDER_WIDTH, self.look):
            return name + value + cells(" " * max(_VALUE_WIDTH - len(value), 2)) + track
        return name + cells("◂ ", accent) + value + cells(" ▸", accent)

    def on_click(self) -> None:
        self.post_message(self.Clicked())


def _shown_value(entry: Entry) -> str:
    if entry.kind:
        return entry.kind.title
    if entry.value is None and entry.fallback is not None:
        return entry.fallback if isinstance(entry.fallback, str) else f"{entry.fallback:,.4g}"
    if entry.key in ("draws", "data.file") and "\n" in (entry.value or ""):
        return counted(entry.value.strip().count("\n"), "row")
    if (
        entry.key in ("network.file", "network.groups", "network.attributes", "data.file")
        and entry.value
    ):
        return Path(entry.value).name
    if entry.about.examples and entry.value and not entry.value.isidentifier():
        return "own rules"
    if type(entry.value) is int and entry.key != "seed":
        return f"{entry.value:,}"
    return to_text(entry.value) or "–"
