"""Browses for a network file."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar

from textual.binding import Binding, BindingType
from textual.widgets import Input, OptionList

from epitui.tui.dialogs import Choice, Picker

_MOST = 1000


class FilePicker(Picker):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "complete")]
    KEYS = "↑↓ choose  tab complete  enter open  esc close"
    PLACEHOLDER = "type part of a name, or a path"

    def __init__(self, folder: Path) -> None:
        super().__init__("Open a network file", [])
        self._folder = folder

    def matching(self, typed: str) -> list[Choice]:
        head, name = os.path.split(typed)
        folder, found = Path(os.path.expanduser(head or self._folder)), []
        with suppress(OSError, ValueError):
            for entry in os.scandir(folder):
                if name.lower() in entry.name.lower() and (name[:1] == "." or entry.name[0] != "."):
                    with suppress(OSError):  # such as a broken link
                        found.append((entry.name != name, not entry.is_dir(), entry.name, entry))
        choices = []
        for *_, entry in sorted(found)[:_MOST]:
            with suppress(OSError):
                size = "" if entry.is_dir() else f"{entry.stat().st_size / 1000:,.0f} kB"
                path = folder / entry.name
                choices.append(
                    Choice(path, entry.name + "/" * entry.is_dir(), size, str(path.absolute()))
                )
        up = Choice(folder / "..", "../", "", os.path.abspath(folder / ".."))  # noqa: PTH100
        return choices + [up] * (name in ("", ".."))

    def take(self, value: Any) -> None:
        if os.path.isdir(value):  # noqa: PTH112
            self.action_complete()
        else:
            self.action_finish(str(value))

    def action_complete(self) -> None:
        if (at := self.query_one(OptionList).highlighted) is None:
            return
        field, choice = self.query_one(Input), self._found[at]
        field.value = os.path.normpath(choice.value).rstrip("/") + "/" * choice.name.endswith("/")
        field.cursor_position = len(field.value)
