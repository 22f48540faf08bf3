"""Writing files so that a failure loses nothing."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from epitui.ground.errors import InputError


def write_atomically(path: Path, data: bytes, *, make_folder: bool = False) -> None:
    """The file ends up whole or stays as it was."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".epitui-{secrets.token_hex(4)}.tmp")
    try:
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def check_writable(path: Path) -> None:
    try:
        folder = Path(os.path.realpath(path)).parent
        faults = {
            "its folder does not exist": not folder.is_dir(),
            "it is a folder": path.is_dir(),
            "its folder is read-only": not os.access(folder, os.W_OK),
            "it is read-only": path.exists() and not path.stat().st_mode & 0o222,
        }
    except OSError as error:
        faults = {str(error.strerror): True}
    for fault, found in faults.items():
        if found:
            raise InputError(f"cannot write {path}: {fault}")
