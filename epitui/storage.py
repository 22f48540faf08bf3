"""Writing files so that a failure loses nothing."""

import errno
import os
import secrets
import shutil
import stat
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

from epitui.errors import InputError

_ANY_WRITE_PERMISSION = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_FOR_THE_USER = stat.S_IRUSR | stat.S_IWUSR
#: Windows cannot replace a file that is open, as a virus scanner has it for a moment.
_RETRY_SECONDS = (0.02, 0.1, 0.3)


def write_atomically(
    path: Path, data: bytes, *, sources: Iterable[str] = (), make_folder: bool = False
) -> None:
    """Write a temporary file and rename it, so that `path` ends up whole or stays as it was.

    Whoever cannot read one of the files in `sources` cannot read this one.
    """
    _write(path, data, make_folder, lambda group: _closed_by(sources, group))


def write_privately(path: Path, data: bytes) -> None:
    """Write what is stored unasked, in a folder of ours, for the user alone to read."""
    with suppress(OSError):  # writing will say why
        make_private_folder(path.parent)
    _write(path, data, False, lambda _: stat.S_IRWXG | stat.S_IRWXO)


def make_private_folder(folder: Path) -> None:
    folder.mkdir(stat.S_IRWXU, parents=True, exist_ok=True)
    with suppress(OSError):  # a file system without permissions
        folder.chmod(stat.S_IRWXU)


def _write(path: Path, data: bytes, make_folder: bool, closed: Callable[[int], int]) -> None:
    """Write a file without the permissions that `closed` gives for the file's group."""
    target = Path(os.path.realpath(path))
    temporary = _temporary_path_in(target.parent)
    try:
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch(exist_ok=False)  # only to learn the mode and the group that a new file gets
        new = temporary.stat()
        temporary.unlink()
        mode = (target.stat() if target.exists() else new).st_mode & ~closed(new.st_gid)
        with open(temporary, "xb", opener=partial(os.open, mode=_FOR_THE_USER)) as file:
            file.write(data)
            file.flush()
            _sync(file.fileno())
        with suppress(OSError):  # a file system without permissions
            temporary.chmod(stat.S_IMODE(mode))
        _replace(temporary, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _closed_by(sources: Iterable[str], group: int) -> int:
    """Return the permissions that would open a file of `group` to more than one of `sources` is."""
    closed = 0
    for source in sources:
        with suppress(OSError):
            status = Path(source).stat()
            if not stat.S_ISREG(status.st_mode):  # a pipe's mode says nothing of its content
                continue
            is_public = status.st_mode & stat.S_IROTH
            closed |= 0 if is_public else stat.S_IRWXO
            is_for_the_group = (
                status.st_mode & stat.S_IRGRP if status.st_gid == group else is_public
            )
            closed |= 0 if is_for_the_group else stat.S_IRWXG
    return closed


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
