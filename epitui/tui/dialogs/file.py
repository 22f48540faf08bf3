"""Browse for a file."""

import math
import os
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar

from textual.binding import Binding, BindingType
from textual.widgets import Input, OptionList

from epitui.tui.dialogs.parts.picker import Choice, Picker

#: The most files listed. More would make each key slow, and typing narrows the list.
_MOST = 1000


def _entries(folder: Path, part: str) -> list[os.DirEntry[str]]:
    """Return a folder's entries with `part` in their names: an exact match, folders, then files."""
    found = []
    with suppress(OSError, ValueError), os.scandir(folder) as entries:
        for entry in entries:
            hidden = entry.name.startswith(".") and not part.startswith(".")
            if part.lower() in entry.name.lower() and not hidden:
                with suppress(OSError):  # such as a broken link
                    rank = entry.name != part, not entry.is_dir(), entry.name
                    found.append((rank, entry))
    return [entry for _, entry in sorted(found)]


def _choice(path: Path) -> Choice:
    if path.is_dir():
        return Choice(path, f"{path.name}/", "", str(path.absolute()))
    size = f"{math.ceil(path.stat().st_size / 1000):,} kB"
    return Choice(path, path.name, size, str(path.absolute()))


class FilePicker(Picker):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "complete")]
    KEYS = "↑↓ choose  tab complete  enter open  esc close"
    PLACEHOLDER = "type part of a name, or a path"

    def __init__(self, folder: Path, title: str) -> None:
        super().__init__(title, [])
        self._folder = folder

    def matching(self, typed: str) -> list[Choice]:
        head, name = os.path.split(typed)
        folder = Path(os.path.expanduser(head or self._folder))
        choices = []
        for entry in _entries(folder, name)[:_MOST]:
            with suppress(OSError):
                choices.append(_choice(folder / entry.name))
        if name in ("", ".."):
            up = folder / ".."
            choices.append(Choice(up, "../", "", os.path.abspath(up)))  # noqa: PTH100
        return choices

    def take(self, value: Any) -> None:
        if os.path.isdir(value):  # noqa: PTH112
            self.action_complete()
        else:
            self.action_finish(str(value))

    def action_complete(self) -> None:
        choice = self._choice_at(self.query_one(OptionList).highlighted)
        if choice is None:
            return
        field = self.query_one(Input)
        path = os.path.normpath(choice.value)
        is_folder = choice.name.endswith("/")
        if is_folder and not path.endswith(os.sep):
            path += os.sep
        field.value = path
        field.cursor_position = len(field.value)
