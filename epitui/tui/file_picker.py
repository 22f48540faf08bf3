"""Browses for a network file."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from textual.widgets import Input

from epitui.tui.dialogs import Choice, Picker

_MOST = 1000


class FilePicker(Picker):
    KEYS = "↑↓ choose  enter open  esc close"
    PLACEHOLDER = "type part of a name, or a path"

    def __init__(self) -> None:
        super().__init__("Open a network file", [])

    def matching(self, typed: str) -> list[Choice]:
        head, name = os.path.split(typed)
        folder, found = Path(os.path.expanduser(head)), []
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
        if not os.path.isdir(value):  # noqa: PTH112
            self.action_finish(str(value))
            return
        field = self.query_one(Input)
        field.value = os.path.join(os.path.normpath(value), "")  # noqa: PTH118
        field.cursor_position = len(field.value)
