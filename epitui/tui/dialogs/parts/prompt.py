"""Ask for a line of text."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from textual.widget import Widget
from textual.widgets import Input, Static

from epitui.errors import InputError
from epitui.tui.dialogs.parts.dialog import Dialog, text, text_field

T = TypeVar("T")


class Prompt(Dialog[T]):
    """A text field. `read` turns its line into the answer, or refuses it with an `InputError`."""

    KEYS = "enter accept  esc cancel"

    def __init__(self, title: str, value: str, detail: str, read: Callable[[str], T]) -> None:
        super().__init__(title)
        self._value = value
        self._detail = detail
        self._read = read

    def parts(self) -> Iterable[Widget]:
        return [text_field(self._value), Static(text(self._detail), id="detail")]

    def on_input_submitted(self, event: Input.Submitted) -> None:
        try:
            self.action_finish(self._read(event.value.strip()))
        except InputError as error:
            self.query_one("#detail", Static).update(text(str(error), "bold red"))
