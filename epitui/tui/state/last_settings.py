"""Each screen's last settings, kept between starts. A failure here is never an error."""

from contextlib import suppress
from pathlib import Path

import platformdirs

from epitui.errors import InputError
from epitui.presets import files
from epitui.presets.preset import Preset
from epitui.storage import write_privately


def read(screen: str) -> Preset | None:
    try:
        return files.read(_path(screen))
    except InputError:
        return None


def write(preset: Preset) -> None:
    with suppress(InputError):
        content = files.preset_text(preset, folder=None).encode()
        write_privately(_path(preset.study.experiment.screen), content)


def _path(screen: str) -> Path:
    return platformdirs.user_state_path("epitui") / f"{screen}.toml"
