"""Computes in a thread of its own, so that whoever waits for the results is free to leave.

Compiling cannot be interrupted, and an exception from a signal can get lost inside it.
"""

import threading
from collections.abc import Iterable
from contextlib import suppress

from epitui.errors import Stopped
from epitui.results import Result
from epitui.running.executor import ClusterError
from epitui.running.runner import Runner

#: How soon a stop is noticed. On Windows, a signal too is handled only between two waits.
_POLL_SECONDS = 0.05
#: A stopped run gets this long to yield its last result. One that is compiling is left behind.
_GRACE_SECONDS = 0.2


def last_result(results: Iterable[Result], runner: Runner) -> Result:
    """Consume ever better results, which `runner` computes, in a thread, and return the last.

    A stop, Ctrl+C or a failed cluster raises its exception, with what had finished as its `result`.
    That is None if nothing had.
    """
    work = _Work(results)
    try:
        work.start()
        return work.wait(runner)
    except (Stopped, KeyboardInterrupt, ClusterError) as error:
        runner.stop()
        with suppress(KeyboardInterrupt):  # a second Ctrl+C ends the wait, and costs nothing else
            work.over.wait(_GRACE_SECONDS)
        error.result = work.latest  # type: ignore[union-attr]
        raise


def kept(error: BaseException) -> Result | None:
    """Return the partial result that `last_result` attached to `error`, if there is one."""
    return getattr(error, "result", None)


class _Work(threading.Thread):
    """A daemon thread that consumes the results, and holds the latest and any exception."""

    def __init__(self, results: Iterable[Result]) -> None:
        super().__init__(name="epitui-job", daemon=True)
        self._results = results
        self._error: BaseException | None = None
        self.latest: Result | None = None
        self.over = threading.Event()

    def run(self) -> None:
        try:
            for result in self._results:
                self.latest = result
        except BaseException as error:
            self._error = error
        finally:
            self.over.set()

    def wait(self, runner: Runner) -> Result:
        while not self.over.wait(_POLL_SECONDS):
            if runner.stopped:
                raise Stopped
        if self._error is not None:
            raise self._error
        assert self.latest is not None
        return self.latest
