"""Ask before a file is replaced."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, ClassVar

from textual.app import App
from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Static

from epitui.tui.dialogs.parts.dialog import Dialog, text


class Confirm(Dialog[bool]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("y", "finish(True)"), Binding("n", "finish")]
    KEYS = "y yes  n no"

    def __init__(self, title: str, question: str) -> None:
        super().__init__(title)
        self._question = question

    def parts(self) -> Iterable[Widget]:
        return [Static(text(self._question))]


async def may_write(app: App[Any], path: Path) -> bool:
    """Return whether `path` may be written: it is new, or the user agrees to replace it."""
    if not os.path.lexists(path):
        return True
    return bool(await app.push_screen_wait(Confirm("Overwrite?", f"{path} exists. Replace it?")))
