"""Saves a long job's finished tasks on disk, so that the same job can resume after a stop.

A job has a folder of files, called pieces. Each holds a checksum and the results of some tasks. The
checksum also covers the code and the network, so a piece from other code or another network fails
it as a damaged one does, and its tasks are computed again. A disk error never fails the job; it
only leaves results unsaved.
"""

import hashlib
import json
import shutil
import stat
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from epitui.running import source_code
from epitui.running.plain_data import decode, encode
from epitui.storage import make_private_folder

#: A job starts saving once its tasks have taken `LONG_SECONDS`, and then every `PIECE_SECONDS`.
LONG_SECONDS = 5.0
PIECE_SECONDS = 1.0
#: The limits on disk space, for one job and for all abandoned jobs together.
MOST_BYTES_OF_A_JOB, MOST_BYTES = 1e9, 2e9
MOST_DAYS = 30
_DAY = 86_400


def folder_of_jobs() -> Path:
    return platformdirs.user_state_path("epitui") / "jobs"


class Journal:
    """The saved task results of one job.

    A job runs its sequences of tasks one after another and always in the same order, so a sequence
    is identified by its number.
    """

    def __init__(self, job: str, *, fresh: bool = False) -> None:
        """Open the journal of `job`, which is any text that is the same for the same work."""
        self._folder = folder_of_jobs() / hashlib.sha256(job.encode()).hexdigest()[:24]
        if fresh:
            self.remove()
        self._sequences = 0
        self._seconds = 0.0
        self._due = LONG_SECONDS
        self._bytes = 0
        self._unwritten: dict[TaskSequence, dict[int, Any]] = {}
        #: The pieces found on disk, by sequence number: each one's first task and path.
        self._pieces: dict[str, list[tuple[int, Path]]] = {}
        with suppress(OSError):
            for path in self._folder.iterdir():
                self._bytes += path.stat().st_size
                sequence, first, *_ = [*path.name.split("-"), ""]
                if first.isdecimal():
                    self._pieces.setdefault(sequence, []).append((int(first), path))

    def next_sequence(self, checksum: Callable[[], str] = str) -> "TaskSequence":
        """Begin the job's next sequence of tasks, with any pieces that were saved for it.

        `checksum` returns that of the tasks' inputs beyond the job's settings.
        """
        self._sequences += 1
        pieces = sorted(self._pieces.pop(str(self._sequences), []), reverse=True)
        return TaskSequence(self._sequences, pieces, checksum)

    def add(self, sequence: "TaskSequence", task: int, result: Any) -> None:
        if self._bytes < MOST_BYTES_OF_A_JOB:
            self._unwritten.setdefault(sequence, {})[task] = result

    def pass_time(self, seconds: float) -> None:
        """Count time spent on tasks, and write if that is due."""
        self._seconds += seconds
        if self._seconds >= self._due:
            self.write()

    def write(self) -> None:
        """Save the results that were added since the last write, unless the job is still short."""
        if self._seconds < LONG_SECONDS or not self._unwritten:
            return
        self._due = self._seconds + PIECE_SECONDS
        unwritten, self._unwritten = self._unwritten, {}
        with suppress(OSError):
            if not self._folder.exists():
                clear_abandoned()
                make_private_folder(folder_of_jobs())
                make_private_folder(self._folder)
            for sequence, results in unwritten.items():
                self._bytes += sequence.write(self._folder, results)

    def remove(self) -> None:
        self._unwritten = {}
        shutil.rmtree(self._folder, ignore_errors=True)


class TaskSequence:
    """Reads and writes the saved results of the tasks of one call to `Runner.stream`."""

    def __init__(
        self, number: int, pieces: list[tuple[int, Path]], checksum: Callable[[], str]
    ) -> None:
        self._number = number
        self._pieces = pieces
        self._checksum = checksum
        self._results: dict[int, Any] = {}

    def take(self, task: int) -> Any:
        """Return a task's saved result, or None. Ask for the tasks in order."""
        while self._pieces and self._pieces[-1][0] <= task:
            _, path = self._pieces.pop()
            self._results |= self._read(path)
        return self._results.pop(task, None)

    def write(self, folder: Path, results: dict[int, Any]) -> int:
        """Write the results as a piece, and return its size. A truncated one fails its checksum."""
        content = json.dumps(encode(results)).encode()
        digest = self._digest(content)
        path = folder / f"{self._number}-{min(results)}-{digest[:12].decode()}.txt"
        try:
            path.touch(stat.S_IRUSR | stat.S_IWUSR)
            return path.write_bytes(digest + b"\n" + content)
        except OSError:
            path.unlink(missing_ok=True)  # give the space back
            raise

    def _read(self, path: Path) -> dict[int, Any]:
        """Return a piece's results by task. One that fails its checksum is deleted."""
        with suppress(OSError):
            digest, _, content = path.read_bytes().partition(b"\n")
            if digest == self._digest(content):
                return decode(json.loads(content))
            path.unlink()
        return {}

    def _digest(self, content: bytes) -> bytes:
        return hashlib.sha256(self._fingerprint + content).hexdigest().encode()

    @cached_property
    def _fingerprint(self) -> bytes:
        """What else a piece's checksum covers: the code, numpy, the inputs and the sequence."""
        code = source_code.of_tasks()
        return f"{code} {np.__version__} {self._checksum()} {self._number}".encode()


def clear_abandoned() -> None:
    """Remove the jobs that are too old, and then the oldest until the rest are small enough."""
    total = 0
    with suppress(OSError):
        folders = [(folder.stat().st_mtime, folder) for folder in folder_of_jobs().iterdir()]
        for changed, folder in sorted(folders, reverse=True):
            total += sum(piece.stat().st_size for piece in folder.glob("*"))
            if total > MOST_BYTES or time.time() - changed > MOST_DAYS * _DAY:
                shutil.rmtree(folder, ignore_errors=True)
