"""Open a network file: choose it, mark its columns, and settle ambiguities."""

from pathlib import Path
from typing import Any

from textual.app import App

from epitui.charts.look import Look
from epitui.errors import InputError, Unsettled
from epitui.networks.kinds.file import File
from epitui.parameters.settings import Settings
from epitui.tui.dialogs.file import FilePicker
from epitui.tui.dialogs.parts.picker import Choice, Picker

#: The options that are settled in the dialog of columns, where the user sees the first rows.
_SHOWN_IN_THE_ROWS = ("columns", "header", "format", "sheet", "places")


async def choose_file(app: App[Any], folder: Path, look: Look) -> Settings | None:
    """Ask for a network file and its columns' roles, and return the settings that read it.

    Every option starts at its default, since those of the last file need not suit this one.
    """
    file = await app.push_screen_wait(FilePicker(folder, "Open a network file"))
    return await mark_columns(app, File(file=file), look) if file else None


async def mark_columns(app: App[Any], source: File, look: Look) -> Settings | None:
    """Ask for the roles of a file's columns, and return the settings that read it so."""
    from epitui.tui.dialogs.columns import ColumnRoles  # it loads all the readers

    marked = await app.push_screen_wait(ColumnRoles(source.path, source.options(), look))
    if isinstance(marked, InputError):
        raise marked
    return None if marked is None else {"network.file": source.file} | marked


async def settle(app: App[Any], source: File, open_one: Unsettled, look: Look) -> Settings | None:
    """Ask the user to settle an ambiguous option of a file, and return the changes to make."""
    joins_two_columns = open_one.option == "places" and source.places  # which no key can mark
    if open_one.option in _SHOWN_IN_THE_ROWS and not joins_two_columns:
        return await mark_columns(app, source, look)
    return await answer(app, open_one)


async def answer(app: App[Any], open_one: Unsettled) -> Settings | None:
    """Offer the answers to a question, and return the change that the chosen one makes."""
    key = f"{open_one.group}.{open_one.option}"
    choices = [Choice({key: value}, value, detail=str(open_one)) for value in open_one.values]
    return await app.push_screen_wait(
        Picker(f"Which {open_one.option.replace('_', ' ')}?", choices)
    )
