"""Telling whether a file has changed, and holding a job to one version of it."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from epitui.errors import InputError
from epitui.running.progress import checkpoint

#: The limit on the size of a user's file, unpacked.
MOST_BYTES = 2_000_000_000
_PIECE_BYTES = 1 << 24
_MOST_TRIES = 3
_MOST_KNOWN = 64


class Stamp(NamedTuple):
    """A file's metadata, which change when it does. A missing file or a pipe has all zeros."""

    size: int = 0
    modified: int = 0
    inode: int = 0


class Version(NamedTuple):
    stamp: Stamp
    checksum: str
    #: None if the checksum was known, and the file has not been read.
    data: bytes | None


#: The versions of files that one job sees, by their `full_path`.
Snapshot = dict[str, Version]

_snapshot: ContextVar[Snapshot | None] = ContextVar("snapshot", default=None)
_known_checksums: dict[tuple[str, Stamp], str] = {}


def full_path(file: str | Path) -> str:
    return os.path.abspath(os.path.expanduser(file))  # noqa: PTH100


def snapshot_of(files: Iterable[str], *, with_their_bytes: bool) -> Snapshot:
    """Return the present versions of those files that can be read twice."""
    versions = {path: _version(path, with_their_bytes) for path in map(full_path, files)}
    return {path: version for path, version in versions.items() if version}


@contextmanager
def seeing(snapshot: Snapshot) -> Iterator[None]:
    """Let this thread see these versions, whatever is saved over them."""
    token = _snapshot.set(snapshot)
    try:
        yield
    finally:
        _snapshot.reset(token)


def _seen(file: str | Path) -> Version | None:
    return (_snapshot.get() or {}).get(full_path(file))


def stamp(file: str) -> Stamp:
    return version.stamp if (version := _seen(file)) else _stamp_now(full_path(file))


def checksum(file: str) -> str | None:
    """Return a file's SHA-256, or None if it cannot be read, or, like a pipe, not twice."""
    version = _seen(file) or _version(full_path(file), with_its_bytes=False)
    return version.checksum if version else None


def bytes_seen(path: Path) -> bytes | None:
    """Return the bytes of the version that this job sees, if it is held to one."""
    version = _seen(path)
    if version is None or version.data is not None:
        return version and version.data
    now = _version(full_path(path), with_its_bytes=True)
    if now is None or now.checksum != version.checksum:
        raise InputError("it changed as the run began; run it again")
    return now.data


def _stamp_now(path: str) -> Stamp:
    with suppress(OSError, ValueError):
        if Path(path).is_file():
            status = Path(path).stat()
            return Stamp(status.st_size, status.st_mtime_ns, status.st_ino)
    return Stamp()


def _version(path: str, with_its_bytes: bool) -> Version | None:
    """Return a file's present version, read again if it changes meanwhile."""
    for _ in range(_MOST_TRIES):
        before = _stamp_now(path)
        if not any(before) or before.size >= MOST_BYTES:  # its reader will say what is wrong
            return None
        if not with_its_bytes and (known := _known_checksums.get((path, before))):
            return Version(before, known, None)
        digest, pieces = hashlib.sha256(), []
        try:
            with Path(path).open("rb") as file:
                while piece := file.read(_PIECE_BYTES):
                    checkpoint(doing="reading the file")
                    digest.update(piece)
                    pieces.append(piece)
        except OSError:
            return None
        if _stamp_now(path) == before:
            if len(_known_checksums) >= _MOST_KNOWN:
                _known_checksums.clear()
            _known_checksums[path, before] = digest.hexdigest()
            return Version(before, digest.hexdigest(), b"".join(pieces))
    raise InputError(f"{path} is being written to; try again once it is saved")
