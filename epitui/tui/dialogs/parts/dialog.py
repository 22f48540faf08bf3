"""The frame that every dialog has."""

from collections.abc import Iterable
from typing import ClassVar, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Input

from epitui.text.display import printable

T = TypeVar("T")


def text(words: str, style: str = "") -> Text:
    """Return `words` as styled text, with control characters escaped and no markup read."""
    return Text(printable(words), style)


def text_field(value: str = "", placeholder: str = "") -> Input:
    field = Input(value, placeholder, compact=True)
    field.cursor_blink = False  # an idle app sends nothing
    return field


class Dialog(ModalScreen[T | None]):
    """A framed modal screen, which returns its answer, or None if it is closed without one."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "finish")]
    KEYS = "esc close"

    def __init__(self, title: str) -> None:
        super().__init__()
        self._title = title

    def parts(self) -> Iterable[Widget]:
        """Return the widgets inside the frame, from top to bottom."""
        raise NotImplementedError

    def takes(self, key: str) -> bool:
        """Return whether the dialog is ready for a key. One with a text field needs the focus."""
        return bool(self.focused) or not self.query(Input)

    def compose(self) -> ComposeResult:
        box = Vertical(*self.parts())
        box.border_title = text(self._title)
        box.border_subtitle = self.KEYS
        yield box

    def action_finish(self, result: T | None = None) -> None:
        if self.is_current:  # a second key may arrive before the first has closed it
            self.dismiss(result)
