"""Writing files so that a failure loses nothing."""

import errno
import os
import secrets
import shutil
import stat
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

from epitui.errors import InputError

_ANY_WRITE_PERMISSION = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
#: Windows cannot replace a file that is open, as a virus scanner has it for a moment.
_RETRY_SECONDS = (0.02, 0.1, 0.3)


def write_atomically(path: Path, data: bytes, *, make_folder: bool = False) -> None:
    """Write a temporary file and rename it, so that `path` ends up whole or stays as it was."""
    target = Path(os.path.realpath(path))
    temporary = _temporary_path_in(target.parent)
    try:
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            _sync(file.fileno())
        with suppress(OSError):  # a new file, or a file system without permissions
            shutil.copymode(target, temporary)
        _replace(temporary, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def keep_a_copy(path: Path) -> Path | None:
    """Copy a file that is about to be replaced to a free name beside it, and return that name."""
    if not path.is_file():
        return None
    copy = path.with_stem(f"{path.stem}.previous")
    numbers = count(2)
    while os.path.lexists(copy):
        copy = path.with_stem(f"{path.stem}.previous-{next(numbers)}")
    try:
        shutil.copy2(path, copy)
    except OSError as error:
        with suppress(OSError):
            copy.unlink()
        raise InputError(
            f"cannot keep {path} as {copy}, so it was not replaced: {error.strerror}"
        ) from None
    return copy


def check_writable(path: Path) -> None:
    """Raise an `InputError` that says why, if `path` cannot be written."""
    try:
        fault = _fault(path)
    except OSError as error:
        fault = error.strerror
    if fault:
        raise InputError(f"cannot write {path}: {fault}")


def _fault(path: Path) -> str | None:
    folder = Path(os.path.realpath(path)).parent
    if not folder.is_dir():
        return "its folder does not exist"
    if path.is_dir():
        return "it is a folder"
    if not _takes_files(folder):
        return "its folder is read-only"
    if path.exists() and not path.stat().st_mode & _ANY_WRITE_PERMISSION:
        return "it is read-only"
    return None


def _takes_files(folder: Path) -> bool:
    """Whether a file can be made in the folder, by trying: on Windows, os.access always says so."""
    probe = _temporary_path_in(folder)
    try:
        probe.touch(exist_ok=False)
    except PermissionError:
        return False
    with suppress(OSError):
        probe.unlink()
    return True


def _temporary_path_in(folder: Path) -> Path:
    return folder / f".epitui-{secrets.token_hex(4)}.tmp"


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        unsupported = error.errno in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS)
        if not unsupported:  # as it is on some network shares
            raise


def _replace(temporary: Path, target: Path) -> None:
    """Rename `temporary` to `target`, retrying while Windows has the target locked."""
    for seconds in _RETRY_SECONDS:
        try:
            temporary.replace(target)
            return
        except PermissionError:
            time.sleep(seconds)
    temporary.replace(target)
