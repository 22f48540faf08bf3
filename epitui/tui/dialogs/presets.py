"""Choose a preset."""

import asyncio
from typing import Any

from textual.app import App

from epitui.errors import InputError
from epitui.presets import folders, library
from epitui.presets.preset import Preset
from epitui.tui.dialogs.parts.picker import Choice, Picker


async def choose_preset(app: App[Any], present: Preset) -> Preset | None:
    """Ask for a preset, starting at the present one or else at its screen's first.

    Choosing an unreadable preset raises its error.
    """
    presets, faults = await asyncio.to_thread(library.listing)
    own = [preset for preset in presets if preset.name == present.name]
    own += [preset for preset in presets if preset.name.startswith(present.study.experiment.screen)]
    choices = [_choice(preset) for preset in presets]
    choices += [Choice(fault, "(unreadable)", str(fault), str(fault)) for fault in faults]
    chosen = await app.push_screen_wait(Picker("Presets", choices, first=own[0] if own else None))
    if isinstance(chosen, InputError):
        raise chosen
    return chosen


def _choice(preset: Preset) -> Choice:
    detail = f"{preset.title}. {preset.about}"
    return Choice(
        preset, preset.name, preset.question or preset.title, detail, folders.paper_of(preset.name)
    )
