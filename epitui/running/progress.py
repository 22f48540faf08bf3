"""How long work stays stoppable and says how far it is, wherever it runs."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from epitui.errors import Stopped
from epitui.text.display import duration

T = TypeVar("T")
SLICE_SECONDS = 0.04
COMPILING = "compiling kernels (first time only)"
RESUMED = "going on from an earlier run"
NO_ANSWER = "the scheduler does not answer"
#: A slice is at most this many times as wide as the last, which may have been quick by chance.
_MOST_GROWTH = 4
_FIRST_PREVIEW_SECONDS = 0.2
_PREVIEW_SECONDS = 0.3
#: A shorter time says too little about the pace to forecast the rest.
_LEAST_FORECAST_SECONDS = 0.5
_ROUNDING = 1e-9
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
    #: The part of `done` that an earlier try had kept, which says nothing about it either.
    kept: float = 0.0


def _current() -> Watch | None:
    return getattr(_local, "watch", None)


@contextmanager
def watching(watch: Watch) -> Iterator[None]:
    """Send this thread's checkpoints to `watch`."""
    before = _current()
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
    watch = _current()
    if watch is None:
        return
    if watch.stopped():
        raise Stopped
    watch.doing = doing
    if done is not None:
        start, width = watch.stage
        watch.done = max(watch.done, start + width * done)
    if draft is not None:
        watch.draft = draft


def announce(doing: str) -> None:
    """Describe work that cannot be interrupted; the next checkpoint clears it."""
    if watch := _current():
        watch.doing = doing


def resumed(share: float) -> None:
    """Note that this share of the stage was not computed, but kept from an earlier try."""
    if watch := _current():
        _, width = watch.stage
        watch.kept += width * share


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
        stop = min(total, start + width)
        began = time.perf_counter()
        yield start, stop
        spent = time.perf_counter() - began
        if spent * _MOST_GROWTH <= SLICE_SECONDS:
            width *= _MOST_GROWTH
        else:
            width = max(1, int(width * SLICE_SECONDS / spent))
        start = stop
    checkpoint()


def stages(items: Sequence[T], weights: Sequence[float] | None = None) -> Iterator[T]:
    """Go through the parts of some work, giving each its share of the progress."""
    watch = _current() or Watch(lambda: False)
    whole = watch.stage
    start, width = whole
    if weights is None:
        weights = [1.0] * len(items)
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
        self._next = time.monotonic() + _FIRST_PREVIEW_SECONDS

    def due(self) -> bool:
        now = time.monotonic()
        if now < self._next:
            return False
        self._next = now + _PREVIEW_SECONDS
        return True


def status(watch: Watch, elapsed: float) -> str:
    """How far a job is, in a few words."""
    words = _how_far(watch, elapsed)
    return f"{words} ({RESUMED})" if watch.kept else words


def _how_far(watch: Watch, elapsed: float) -> str:
    computed = watch.done - watch.kept
    if watch.doing == COMPILING:
        watch.since = elapsed, computed
    if watch.doing:
        return watch.doing
    if watch.done <= 0:
        return "starting"
    share = f"{min(watch.done, 0.99):.0%}"  # 100% would say that it is over
    elapsed_before, computed_before = watch.since
    seconds = elapsed - elapsed_before
    done = computed - computed_before
    if seconds <= _LEAST_FORECAST_SECONDS or done <= _ROUNDING:
        return share
    return f"{share}, {duration(seconds * (1 - watch.done) / done)} left"
