"""Checksums of the source code, to detect a stale cached kernel, saved result or worker.

Each covers a layer of the package and all that it can import, as the import contracts have it.
"""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from epitui.version import __version__

PACKAGE = Path(__file__).parents[1]
_ABOVE_TASKS = ("cli", "tui", "api.py", "export", "charts", "presets")
_ABOVE_KERNELS = (*_ABOVE_TASKS, "experiments", "scenario", "studies")


def checksum(files: Iterable[Path]) -> str:
    """Return the SHA-256 of the version and these files, whichever line ends they have."""
    digest = hashlib.sha256(__version__.encode())
    for file in sorted(files, key=lambda file: file.parts):
        digest.update(file.name.encode(errors="replace"))
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def python_files(folder: Path) -> list[Path]:
    """Return the Python files directly in a folder, without the lock files that editors leave."""
    return list(folder.glob("[!.]*.py"))


def kernel_files() -> list[Path]:
    """Return every file of the package whose functions or constants a kernel could use."""
    return _files_but(_ABOVE_KERNELS)


@cache
def of_kernels() -> str:
    """Return the checksum of `kernel_files` as they were when this process first asked."""
    return checksum(kernel_files())


@cache
def of_tasks() -> str:
    """Return the checksum of all that a task could run: the kernels and the experiments."""
    return checksum(_files_but(_ABOVE_TASKS))


def _files_but(skipped: tuple[str, ...]) -> list[Path]:
    files = [file for file in python_files(PACKAGE) if file.name not in skipped]
    for folder in PACKAGE.glob("*/"):
        if folder.name not in skipped:
            files += folder.rglob("[!.]*.py")
    return files
