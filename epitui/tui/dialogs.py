"""Dialogs. Users' words reach them as `Text`, never as markup."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, ClassVar, NamedTuple, TypeVar

from rich.cells import chop_cells
from rich.console import RenderableType
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import DataTable, Input, OptionList, Static

from epitui.errors import InputError
from epitui.text.display import printable

T = TypeVar("T")
_MOST_ROWS = 5000
#: The choices that set the width of the names; one long name far down should not cramp them.
_ALIGNED = 15


def text(words: str, style: str = "") -> Text:
    return Text(printable(words), style)


def _input(value: str = "", placeholder: str = "") -> Input:
    field = Input(value, placeholder, compact=True)
    field.cursor_blink = False  # an idle app sends nothing
    return field


class Dialog(ModalScreen[T | None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "finish")]
    KEYS = "esc close"

    def __init__(self, title: str) -> None:
        super().__init__()
        self._title = title

    def parts(self) -> Iterable[Widget]:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        box = Vertical(*self.parts())
        box.border_title, box.border_subtitle = text(self._title), self.KEYS
        yield box

    def action_finish(self, result: T | None = None) -> None:
        if self.is_current:  # a second key may arrive before the first has closed it
            self.dismiss(result)


class Choice(NamedTuple):
    value: Any
    name: str
    label: str = ""
    detail: str = ""


class Picker(Dialog[Any]):
    """Choose from a list, narrowed by the words typed."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(key, f"scroll_list('{action}')")
        for key, action in {
            "up": "cursor_up", "down": "cursor_down", "pageup": "page_up", "pagedown": "page_down"
        }.items()
    ]  # fmt: skip
    KEYS = "↑↓ choose  enter take  esc close"
    PLACEHOLDER = "type to search"

    def __init__(self, title: str, choices: list[Choice], first: Any = None) -> None:
        super().__init__(title)
        self._choices, self._first = choices, first
        self._found: list[Choice] = []

    def parts(self) -> Iterable[Widget]:
        options = OptionList(compact=True)
        options.can_focus = False
        return _input("", self.PLACEHOLDER), options, Static(id="detail")

    def matching(self, typed: str) -> list[Choice]:
        def holds(words: str) -> bool:
            return all(word in words.lower() for word in typed.lower().split())

        found = [c for c in self._choices if holds(f"{c.name} {c.label} {c.detail}")]
        return sorted(
            found, key=lambda c: (c.name != typed, not holds(c.name), not holds(c.name + c.label))
        )

    def on_mount(self) -> None:
        self.narrow("")

    def on_input_changed(self, event: Input.Changed) -> None:
        self.narrow(event.value)

    def narrow(self, typed: str) -> None:
        self._found, options = self.matching(typed), self.query_one(OptionList)
        longest = max((len(choice.name) for choice in self._found[:_ALIGNED]), default=0)
        width = min(longest, self.app.size.width // 2) + 2
        options.set_options(
            [
                text(f"{c.name}  ".ljust(width), "bold") + text(c.label, "not bold")
                for c in self._found
            ]
        )
        values = [choice.value for choice in self._found]
        if self._found:
            options.highlighted = (
                values.index(self._first) if self._first in values and not typed else 0
            )
        else:
            self.query_one("#detail", Static).update("Nothing matches.")

    def action_scroll_list(self, action: str) -> None:
        getattr(self.query_one(OptionList), f"action_{action}")()

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if event.option_index < len(self._found):
            self.query_one("#detail", Static).update(text(self._found[event.option_index].detail))

    def on_input_submitted(self) -> None:
        self.query_one(OptionList).action_select()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.take(self._found[event.option_index].value)

    def take(self, value: Any) -> None:
        self.action_finish(value)


class Prompt(Dialog[T]):
    """Ask for a line. `read` turns it into the answer, or refuses it with an `InputError`."""

    KEYS = "enter accept  esc cancel"

    def __init__(self, title: str, value: str, detail: str, read: Callable[[str], T]) -> None:
        super().__init__(title)
        self._value, self._detail, self._read = value, detail, read

    def parts(self) -> Iterable[Widget]:
        return _input(self._value), Static(text(self._detail), id="detail")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        try:
            self.action_finish(self._read(event.value.strip()))
        except InputError as error:
            self.query_one("#detail", Static).update(text(str(error), "bold red"))


class Confirm(Dialog[bool]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("y", "finish(True)"), Binding("n", "finish")]
    KEYS = "y yes  n no"

    def __init__(self, title: str, question: str) -> None:
        super().__init__(title)
        self._question = question

    def parts(self) -> Iterable[Widget]:
        return [Static(text(self._question))]


class Reader(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,i,question_mark,enter", "finish")]
    KEYS = "↑↓ scroll  esc close"

    def __init__(self, title: str, *content: RenderableType) -> None:
        super().__init__(title)
        self._content = content

    def parts(self) -> Iterable[Widget]:
        return [VerticalScroll(*(Static(item, markup=False) for item in self._content))]


class Copied(ModalScreen[None]):
    """A long line from edge to edge, for terminals that keep their clipboard to themselves."""

    def __init__(self, line: str) -> None:
        super().__init__()
        self._line = printable(line)

    def compose(self) -> ComposeResult:
        rows = chop_cells(self._line, self.app.size.width)
        heading = Text("Copied, if your terminal allows it. Any key closes this.\n", "bold")
        yield Static(heading + Text("\n".join(rows), "not bold"))

    def on_key(self, event: events.Key) -> None:
        event.stop()
        if self.is_current:
            self.dismiss()


class Table(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,t", "finish")]
    KEYS = Reader.KEYS

    def __init__(self, title: str, names: list[str], rows: Iterator[list[str]]) -> None:
        self._names, self._rows = names, list(islice(rows, _MOST_ROWS))
        super().__init__(
            title
            + f" (the first {_MOST_ROWS:,} rows; export has all)" * (next(rows, None) is not None)
        )

    def parts(self) -> Iterable[Widget]:
        return [DataTable(cursor_type="row")]

    def on_mount(self) -> None:
        table = self.query_one(DataTable)
        table.add_columns(*map(text, self._names))
        table.add_rows([*map(text, row)] for row in self._rows)
