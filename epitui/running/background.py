"""Computes in a thread of its own, so that whoever waits for the results is free to leave.

Compiling cannot be interrupted, and an exception from a signal can get lost inside it.
"""

import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Self

from epitui.errors import Stopped
from epitui.results import Result
from epitui.running import progress
from epitui.running.executor import ClusterError
from epitui.running.runner import Runner

#: How soon a stop is noticed. On Windows, a signal too is handled only between two waits.
_POLL_SECONDS = 0.05
#: A stopped run gets this long to yield its last result. One that is compiling is left behind.
_GRACE_SECONDS = 0.2


class Job:
    """Consumes the ever better results that `runner` computes, and holds the latest."""

    def __init__(self, results: Iterable[Result], runner: Runner) -> None:
        self._results = results
        self._began = time.monotonic()
        self._over = threading.Event()
        self.runner = runner
        self.latest: Result | None = None
        self.error: BaseException | None = None

    def start(self, finished: Callable[[Self], object] = lambda _: None) -> None:
        """Start a daemon thread, which calls `finished` at its end unless it was stopped."""
        threading.Thread(target=self._work, args=[finished], name="epitui-job", daemon=True).start()

    def _work(self, finished: Callable[[Self], object]) -> None:
        try:
            for result in self._results:
                self.latest = result
        except BaseException as error:
            self.error = error
        self._over.set()
        if not isinstance(self.error, Stopped):
            finished(self)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def progress(self) -> str:
        return progress.status(self.runner.monitor, self.seconds)

    def last_result(self) -> Result:
        """Start, wait for the end, and return the last result.

        A stop, Ctrl+C or a failed cluster raises its exception, with what had finished as its
        `result`. That is None if nothing had.
        """
        try:
            self.start()
            while not self._over.wait(_POLL_SECONDS):
                if self.runner.stopped:
                    raise Stopped
            if self.error is not None:
                raise self.error
        except (Stopped, KeyboardInterrupt, ClusterError) as error:
            self.runner.stop()
            with suppress(KeyboardInterrupt):  # a second Ctrl+C only ends the wait
                self._over.wait(_GRACE_SECONDS)
            error.result = self.latest  # type: ignore[union-attr]
            raise
        assert self.latest is not None
        return self.latest


def kept(error: BaseException) -> Result | None:
    """Return the partial result that `last_result` attached to `error`, if there is one."""
    return getattr(error, "result", None)
