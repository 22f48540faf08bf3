"""Progress reports and cooperative cancellation for long work, wherever it runs."""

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
_FIRST_PREVIEW_SECONDS = 0.08
_PREVIEW_SECONDS = 0.3
#: A shorter time says too little about the pace to forecast the rest.
_LEAST_FORECAST_SECONDS = 0.5
_ROUNDING = 1e-9
_local = threading.local()


@dataclass
class Monitor:
    """The progress and the stop signal that a task shares with whoever waits for it."""

    stopped: Callable[[], bool]
    #: The finished share of the work, and what `checkpoint` was last given as `doing` and `draft`.
    done: float = 0.0
    doing: str = ""
    draft: Callable[[], Any] | None = None
    #: The start and width of the current stage, as shares of the whole.
    stage: tuple[float, float] = (0.0, 1.0)
    #: The elapsed seconds and the progress when compiling ended; the forecast counts from there.
    since: tuple[float, float] = (0.0, 0.0)
    #: The part of `done` that was restored from the journal, which the forecast leaves out.
    kept: float = 0.0


def _current() -> Monitor | None:
    return getattr(_local, "monitor", None)


@contextmanager
def monitoring(monitor: Monitor) -> Iterator[None]:
    """Send this thread's checkpoints to `monitor`."""
    before = _current()
    _local.monitor = monitor
    try:
        yield
    finally:
        _local.monitor = before


def checkpoint(
    done: float | None = None, *, doing: str = "", draft: Callable[[], Any] | None = None
) -> None:
    """Report progress, and raise `Stopped` if asked to stop. Call it about every 50 ms.

    `done` is the share of the stage that is finished. `doing` describes a preparation that does not
    count towards it. `draft` gives a rough version of what the task will return.
    """
    monitor = _current()
    if monitor is None:
        return
    if monitor.stopped():
        raise Stopped
    monitor.doing = doing
    if done is not None:
        start, width = monitor.stage
        monitor.done = max(monitor.done, start + width * done)
    if draft is not None:
        monitor.draft = draft


def announce(doing: str) -> None:
    """Describe work that cannot be interrupted; the next checkpoint clears it."""
    if monitor := _current():
        monitor.doing = doing


def resumed(share: float) -> None:
    """Record that this share of the stage was restored from the journal, and not computed."""
    if monitor := _current():
        _, width = monitor.stage
        monitor.kept += width * share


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
    """Yield the parts of some work, giving each a share of the progress by its weight."""
    monitor = _current() or Monitor(lambda: False)
    whole = monitor.stage
    start, width = whole
    if weights is None:
        weights = [1.0] * len(items)
    unit = width / (sum(weights) or 1)
    try:
        for item, weight in zip(items, weights, strict=True):
            monitor.stage = (start, unit * weight)
            checkpoint(0)
            yield item
            start += unit * weight
            monitor.done = max(monitor.done, start)
    finally:
        monitor.stage = whole


@contextmanager
def aside() -> Iterator[None]:
    """Keep some small work, such as a preview, out of the progress of the stage around it."""
    for _ in stages([None], weights=[0]):
        yield


class Pace:
    """A rate limit for previews, so that preparing them takes a small share of the time."""

    def __init__(self) -> None:
        self._next = time.monotonic() + _FIRST_PREVIEW_SECONDS

    def due(self) -> bool:
        """Return whether it is time for a preview, and if so, start the next interval."""
        now = time.monotonic()
        if now < self._next:
            return False
        self._next = now + _PREVIEW_SECONDS
        return True


def status(monitor: Monitor, elapsed: float) -> str:
    """Return a job's progress in a few words, such as "60%, 40 s left"."""
    words = _how_far(monitor, elapsed)
    return f"{words} ({RESUMED})" if monitor.kept else words


def _how_far(monitor: Monitor, elapsed: float) -> str:
    computed = monitor.done - monitor.kept
    if monitor.doing == COMPILING:
        monitor.since = elapsed, computed
    if monitor.doing:
        return monitor.doing
    if monitor.done <= 0:
        return "starting"
    share = f"{min(monitor.done, 0.99):.0%}"  # 100% would say that it is over
    elapsed_before, computed_before = monitor.since
    seconds = elapsed - elapsed_before
    done = computed - computed_before
    if seconds <= _LEAST_FORECAST_SECONDS or done <= _ROUNDING:
        return share
    return f"{share}, {duration(seconds * (1 - monitor.done) / done)} left"
