"""Export the result to a file."""

import asyncio
import os
from pathlib import Path
from typing import Any

from textual.app import App

from epitui.charts.look import Look
from epitui.export import formats
from epitui.presets.preset import Preset
from epitui.results import Result
from epitui.tui.dialogs.parts.confirm import may_write
from epitui.tui.dialogs.parts.prompt import Prompt

_ENDINGS = (
    "The ending chooses: .csv the data, .json the whole result, .toml a preset to pass on, .txt"
    " the charts as text, .png .svg or .pdf a figure of all charts."
)


async def export(app: App[Any], preset: Preset, result: Result, look: Look) -> str:
    """Return what to tell the user."""

    def read(name: str) -> Path:
        path = Path(os.path.expanduser(name.replace("\0", "")))
        formats.check(path, preset.study)
        return path

    suggestion = f"{preset.study.experiment.name.replace('.', '-')}.csv"
    path = await app.push_screen_wait(Prompt("Export to a file", suggestion, _ENDINGS, read))
    if path is None or not await may_write(app, path):
        return ""
    if copy := await asyncio.to_thread(formats.write, path, preset, result, look):
        return f"Wrote {path}, marked partial. The earlier file is now {copy}."
    return f"Wrote {path}, marked partial." if result.partial else f"Wrote {path}."
