"""Choose a parameter's value from its list."""

from pathlib import Path
from typing import Any

from textual.app import App

from epitui.parameters.settings import Entry, Settings
from epitui.parameters.values import to_text
from epitui.text.display import unwrap
from epitui.tui.dialogs.parts.picker import Choice, Picker


async def choose_value(app: App[Any], entry: Entry, file: Settings) -> Settings | None:
    """Ask for a parameter's value, and return the changes to make.

    Among the kinds of network, the `file` that the user opened comes first.
    """
    choices = [_choice(entry, value) for value in entry.choices]
    if file and entry.kind and "file" in entry.choices:
        name = Path(file["network.file"]).name
        choices.insert(0, Choice(file, name, "the file that you opened"))
    return await app.push_screen_wait(Picker(entry.about.label, choices, {entry.key: entry.value}))


def _choice(entry: Entry, value: Any) -> Choice:
    if entry.kind is None:
        return Choice({entry.key: value}, to_text(value), detail=entry.about.help)
    kind = entry.kind.every_kind()[value]
    return Choice({entry.key: value}, value, kind.title, unwrap(kind.__doc__))
