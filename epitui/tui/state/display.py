"""The user's choice of markers and theme, kept between starts."""

import json
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import platformdirs

from epitui.charts.look import MARKERS, Markers
from epitui.errors import InputError
from epitui.storage import write_privately

#: The last number of COLORFGBG, in terminals whose background is light gray or white.
_LIGHT_BACKGROUNDS = ("7", "15")


@dataclass
class Display:
    markers: Markers
    light: bool

    @classmethod
    def remembered(cls, *, only_ascii: bool) -> "Display":
        """Return the saved choices, with defaults that suit the terminal."""
        saved = _saved()
        markers: Markers = "braille"
        if only_ascii:
            markers = "ascii"
        elif saved.get("markers") in MARKERS:
            markers = saved["markers"]
        _, _, background = os.environ.get("COLORFGBG", "").rpartition(";")
        light = saved.get("light", background in _LIGHT_BACKGROUNDS)
        return cls(markers, light=light is True)

    def choose_markers(self, markers: Markers) -> None:
        self.markers = markers
        _save(markers=markers)

    def next_markers(self) -> None:
        following = (MARKERS.index(self.markers) + 1) % len(MARKERS)
        self.choose_markers(MARKERS[following])

    def switch_theme(self) -> None:
        self.light = not self.light
        _save(light=self.light)


def _path() -> Path:
    return platformdirs.user_config_path("epitui") / "display.json"


def _saved() -> dict[str, Any]:
    try:
        return dict(json.loads(_path().read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _save(**changes: Any) -> None:
    """Save the changed choices, ignoring failure: the app must work without a writable home."""
    with suppress(InputError):
        write_privately(_path(), json.dumps(_saved() | changes).encode())
