"""What the app remembers between starts. It works without: a failure here is never an error."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

from epitui.errors import InputError
from epitui.storage import write_atomically


def _choices_path() -> Path:
    return platformdirs.user_config_path("epitui") / "display.json"


def choices() -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(_choices_path().read_bytes()))
    return {}


def choose(**changes: Any) -> None:
    keep(_choices_path(), json.dumps(choices() | changes))


def last_path(model: str) -> Path:
    """The preset that holds a screen's last settings."""
    return platformdirs.user_state_path("epitui") / f"{model}.toml"


def keep(path: Path, text: str) -> None:
    with suppress(InputError, UnicodeError):
        write_atomically(path, text.encode(), make_folder=True)
