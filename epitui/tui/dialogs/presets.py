"""Choose a preset."""

import asyncio
from typing import Any

from textual.app import App

from epitui.errors import InputError
from epitui.presets import library
from epitui.presets.preset import Preset
from epitui.tui.dialogs.parts.picker import Choice, Picker


async def choose_preset(app: App[Any], screen: str) -> Preset | None:
    """Those of this screen come first. Choosing one that cannot be read raises its error."""
    presets, faults = await asyncio.to_thread(library.listing)
    presets.sort(key=lambda preset: preset.study.experiment.model != screen)
    choices = [Choice(preset, preset.name, preset.title, preset.about) for preset in presets]
    choices += [Choice(fault, "(unreadable)", str(fault), str(fault)) for fault in faults]
    chosen = await app.push_screen_wait(Picker("Presets", choices))
    if isinstance(chosen, InputError):
        raise chosen
    return chosen
