"""A scrolling page of text, and the headings and tables for such pages."""

from collections.abc import Iterable
from typing import ClassVar

from rich.console import RenderableType
from rich.table import Table
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widget import Widget
from textual.widgets import Static

from epitui.tui.dialogs.parts.dialog import Dialog, text


class Reader(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,i,question_mark,enter", "finish")]
    KEYS = "↑↓ scroll  esc close"

    def __init__(self, title: str, content: list[RenderableType]) -> None:
        super().__init__(title)
        self._content = content

    def parts(self) -> Iterable[Widget]:
        return [VerticalScroll(*(Static(item, markup=False) for item in self._content))]


def heading(words: str) -> RenderableType:
    return text(words, "bold underline")


def pairs(rows: Iterable[tuple[str, str]], least_width: int = 0) -> Table:
    """Return a table of names in bold, with their values in a second column."""
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", min_width=least_width)
    table.add_column()
    for name, value in rows:
        table.add_row(text(name), text(value))
    return table
