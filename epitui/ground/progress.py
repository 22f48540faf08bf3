"""How long work stays stoppable and says how far it is, wherever it runs."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from epitui.ground.errors import Stopped

SLICE_SECONDS = 0.04
_local = threading.local()


@dataclass
class Watch:
    """The line between one task and whoever waits for it."""

    stopped: Callable[[], bool]
    done: float = 0.0
    doing: str = ""
    draft: Callable[[], Any] | None = None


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

    `done` is the share of the task that is finished. `doing` describes a preparation that does not
    count towards it. `draft` gives a rough version of what the task will return.
    """
    watch: Watch | None = getattr(_local, "watch", None)
    if watch is None:
        return
    if watch.stopped():
        raise Stopped
    watch.doing = doing
    if done is not None:
        watch.done = done
    if draft is not None:
        watch.draft = draft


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
