"""Telling whether a file has changed."""

import hashlib
from functools import lru_cache
from os.path import expanduser
from pathlib import Path
from typing import NamedTuple


class Stamp(NamedTuple):
    """A file's metadata, which change when it does. A missing file or a pipe has all zeros."""

    size: int = 0
    modified: int = 0
    inode: int = 0


def stamp(file: str) -> Stamp:
    path = Path(expanduser(file))
    try:
        status = path.stat()
    except (OSError, ValueError):
        return Stamp()
    if not path.is_file():
        return Stamp()
    return Stamp(status.st_size, status.st_mtime_ns, status.st_ino)


def checksum(file: str) -> str | None:
    """Return a file's SHA-256, or None if it cannot be read, or, like a pipe, not twice."""
    current = stamp(file)
    try:
        return _digest(Path(expanduser(file)), current) if any(current) else None
    except OSError:
        return None


@lru_cache(16)
def _digest(path: Path, _: Stamp) -> str:
    """Return a file's SHA-256. The stamp is only part of the cache's key."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
