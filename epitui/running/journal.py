"""Keeps a long job's finished tasks on disk, so that the same job can go on from there.

A job has a folder, and in it pieces: files of some tasks' results behind a checksum. The checksum
also covers the code and the network, so a piece that belongs to others fails it as a damaged one
does, and its tasks are computed again. Whatever goes wrong with the disk costs only the keeping.
"""

import hashlib
import json
import shutil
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

#: A job is long once its tasks have taken this many seconds. It then writes a piece so often.
LONG_SECONDS = 5.0
PIECE_SECONDS = 1.0
#: A job keeps no more than this, and abandoned jobs together keep no more than that.
MOST_BYTES_OF_A_JOB, MOST_BYTES = 1e9, 2e9
MOST_DAYS = 30
_DAY = 86_400


def folder_of_jobs() -> Path:
    return platformdirs.user_state_path("epitui") / "jobs"


class Journal:
    """One job's. Its series of tasks come one after another, and always in the same order."""

    def __init__(self, job: str, *, fresh: bool = False) -> None:
        """`job` is any text that is the same for the same work."""
        self._folder = folder_of_jobs() / hashlib.sha256(job.encode()).hexdigest()[:24]
        if fresh:
            self.remove()
        self._series = 0
        self._seconds = 0.0
        self._due = LONG_SECONDS
        self._bytes = 0
        self._unwritten: dict[Series, dict[int, Any]] = {}
        #: By series, with the first task of each, from the last to the first.
        self._pieces: dict[str, list[tuple[int, Path]]] = {}
        with suppress(OSError):
            for path in self._folder.iterdir():
                self._bytes += path.stat().st_size
                series, first, *_ = [*path.name.split("-"), ""]
                if first.isdecimal():
                    self._pieces.setdefault(series, []).append((int(first), path))

    def next_series(self, checksum: Callable[[], str] = str) -> "Series":
        """`checksum` is that of what the tasks are given beyond the job's settings."""
        self._series += 1
        pieces = sorted(self._pieces.pop(str(self._series), []), reverse=True)
        return Series(self._series, pieces, checksum)

    def add(self, series: "Series", task: int, result: Any) -> None:
        if self._bytes < MOST_BYTES_OF_A_JOB:
            self._unwritten.setdefault(series, {})[task] = result

    def pass_time(self, seconds: float) -> None:
        self._seconds += seconds
        if self._seconds >= self._due:
            self.write()

    def write(self) -> None:
        """What has finished since the last time, unless the job is still short."""
        if self._seconds < LONG_SECONDS or not self._unwritten:
            return
        self._due = self._seconds + PIECE_SECONDS
        unwritten, self._unwritten = self._unwritten, {}
        with suppress(OSError):
            if not self._folder.exists():
                clear_abandoned()
                self._folder.mkdir(parents=True, exist_ok=True)
            for series, results in unwritten.items():
                self._bytes += series.write(self._folder, results)

    def remove(self) -> None:
        self._unwritten = {}
        shutil.rmtree(self._folder, ignore_errors=True)


class Series:
    def __init__(
        self, number: int, pieces: list[tuple[int, Path]], checksum: Callable[[], str]
    ) -> None:
        self._number = number
        self._pieces = pieces
        self._checksum = checksum
        self._results: dict[int, Any] = {}

    def take(self, task: int) -> Any:
        """The kept result, or None. Ask for the tasks in order."""
        while self._pieces and self._pieces[-1][0] <= task:
            _, path = self._pieces.pop()
            self._results |= self._read(path)
        return self._results.pop(task, None)

    def write(self, folder: Path, results: dict[int, Any]) -> int:
        """Return the bytes taken. A piece that is cut short fails its checksum."""
        content = json.dumps(encode(results)).encode()
        seal = self._seal(content)
        path = folder / f"{self._number}-{min(results)}-{seal[:12].decode()}.txt"
        try:
            return path.write_bytes(seal + b"\n" + content)
        except OSError:
            path.unlink(missing_ok=True)  # give the space back
            raise

    def _read(self, path: Path) -> dict[int, Any]:
        with suppress(OSError):
            seal, _, content = path.read_bytes().partition(b"\n")
            if seal == self._seal(content):
                return decode(json.loads(content))
            path.unlink()
        return {}

    def _seal(self, content: bytes) -> bytes:
        return hashlib.sha256(self._owner + content).hexdigest().encode()

    @cached_property
    def _owner(self) -> bytes:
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
