"""Save the settings as one of the user's presets."""

import asyncio
import re
from dataclasses import replace
from typing import Any

from textual.app import App

from epitui.errors import InputError
from epitui.presets import files, folders
from epitui.presets.preset import Preset
from epitui.storage import write_atomically
from epitui.studies import catalog
from epitui.tui.dialogs.parts.confirm import may_write
from epitui.tui.dialogs.parts.prompt import Prompt

_NAME = re.compile(r"\w[\w.+ -]{0,80}")


async def save(app: App[Any], preset: Preset) -> str:
    """Ask for a name, save the preset under it, and return a message for the user."""
    folder = folders.user_folder()
    suggestion = f"my-{preset.study.experiment.name.replace('.', '-')}"
    where = f"It goes into {folder}. To pass one on, export it (e) as .toml."
    prompt = Prompt("Save as a preset", suggestion, where, _read_name)
    name = await app.push_screen_wait(prompt)
    if name is None:
        return ""
    path = folder / f"{name}.toml"
    if not await may_write(app, path):
        return ""
    if not preset.claims:  # one with claims is still the paper's figure, and keeps its title
        preset = replace(preset, title=name)
    content = await asyncio.to_thread(files.preset_text, preset, folder)
    write_atomically(path, content.encode(), sources=preset.study.all_files(), make_folder=True)
    return f"Saved as {name}: it is now among the presets (o)."


def _read_name(typed: str) -> str:
    name = typed.removesuffix(".toml")
    if not _NAME.fullmatch(name):
        raise InputError("a name takes letters, digits, spaces and . + - _")
    if name in folders.paths(folders.BUILT_IN) or catalog.lookup(name):
        raise InputError(f"'{name}' is built in; choose another name")
    return name
