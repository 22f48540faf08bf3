"""How long work stays stoppable and says how far it is, wherever it runs."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from epitui.ground.errors import Stopped
from epitui.ground.text import duration

T = TypeVar("T")
SLICE_SECONDS = 0.04
COMPILING = "compiling kernels (first time only)"
_local = threading.local()


@dataclass
class Watch:
    """The line between one task and whoever waits for it."""

    stopped: Callable[[], bool]
    done: float = 0.0
    doing: str = ""
    draft: Callable[[], Any] | None = None
    #: The start and width of the current stage, as shares of the whole.
    stage: tuple[float, float] = (0.0, 1.0)
    #: The seconds and the progress from which to judge the pace: compiling says nothing about it.
    since: tuple[float, float] = (0.0, 0.0)


@contextmanager
def watching(watch: Watch) -> Iterator[None]:
    """Send this thread's checkpoints to `watch`."""
    before = getattr(_local, "watch", None)
    _local.watch = watch
    try:
        yield
    finally:
        _local.watch = before


def checkpoint(
    done: float | None = None, *, doing: str = "", draft: Callable[[], Any] | None = None
) -> None:
    """Raise `Stopped` if asked to stop. Call it about every 50 ms.

    `done` is the share of the stage that is finished. `doing` describes a preparation that does not
    count towards it. `draft` gives a rough version of what the task will return.
    """
    watch: Watch | None = getattr(_local, "watch", None)
    if watch is None:
        return
    if watch.stopped():
        raise Stopped
    watch.doing = doing
    if done is not None:
        watch.done = max(watch.done, watch.stage[0] + watch.stage[1] * done)
    if draft is not None:
        watch.draft = draft


def announce(doing: str) -> None:
    """Describe work that cannot be interrupted; the next checkpoint clears it."""
    if watch := getattr(_local, "watch", None):
        watch.doing = doing


def slices(total: int, doing: str = "", first: int = 1) -> Iterator[tuple[int, int]]:
    """Cut range(total) into (start, stop) pieces of some 40 ms, with a checkpoint before each.

    The cuts depend on timing, so the outcome must not depend on them.
    """
    start, width = 0, first
    while start < total:
        if doing:
            checkpoint(doing=f"{doing} {start / total:.0%}")
        else:
            checkpoint(start / total)
        stop, began = min(total, start + width), time.perf_counter()
        yield start, stop
        spent = time.perf_counter() - began + 1e-9
        start, width = stop, max(1, min(4 * width, int(width * SLICE_SECONDS / spent)))
    checkpoint()


def stages(items: Sequence[T], weights: Sequence[float] | None = None) -> Iterator[T]:
    """Go through the parts of some work, giving each its share of the progress."""
    watch: Watch = getattr(_local, "watch", None) or Watch(lambda: False)
    whole = start, width = watch.stage
    weights = [1.0] * len(items) if weights is None else weights
    unit = width / (sum(weights) or 1)
    try:
        for item, weight in zip(items, weights, strict=True):
            watch.stage = (start, unit * weight)
            checkpoint(0)
            yield item
            start += unit * weight
            watch.done = max(watch.done, start)
    finally:
        watch.stage = whole


class Pace:
    """Spaces out previews, so that preparing them takes a small share of the time."""

    def __init__(self) -> None:
        self._next = time.monotonic() + 0.2

    def due(self) -> bool:
        if (now := time.monotonic()) < self._next:
            return False
        self._next = now + 0.3
        return True


def status(watch: Watch, elapsed: float) -> str:
    """How far a job is, in a few words."""
    if watch.doing == COMPILING:
        watch.since = elapsed, watch.done
    if watch.doing or watch.done <= 0:
        return watch.doing or "starting"
    seconds, done = elapsed - watch.since[0], watch.done - watch.since[1]
    known = seconds > 0.5 and done > 0
    left = f", {duration(seconds * (1 - watch.done) / done)} left" if known else ""
    return f"{min(watch.done, 0.99):.0%}{left}"
