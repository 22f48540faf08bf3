"""Checksums of the source code, to detect a stale saved result, worker or folder of kernels."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from epitui.version import __version__

PACKAGE = Path(__file__).parents[1]
#: Without the lock files that editors leave.
_SOURCE = "[!.]*.py"
_ABOVE_TASKS = ("cli", "tui", "api.py", "export", "charts", "presets")


def checksum(files: Iterable[Path]) -> str:
    """Return the SHA-256 of the version and these files, whichever line ends they have."""
    digest = hashlib.sha256(__version__.encode())
    for file in sorted(files, key=lambda file: file.parts):
        digest.update(file.name.encode(errors="replace"))
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@cache
def of_the_compiler() -> str:
    """Return the checksum of the code by which every kernel is compiled."""
    return checksum((PACKAGE / "compiling").glob(_SOURCE))


@cache
def of_tasks() -> str:
    """Return the checksum of all that a task could run, as the import contracts have it."""
    files = PACKAGE.rglob(_SOURCE)
    return checksum(own for own in files if own.relative_to(PACKAGE).parts[0] not in _ABOVE_TASKS)
