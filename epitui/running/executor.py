"""What a place to run tasks must offer. Threads and clusters both do."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol, TypeVar

from epitui.errors import InputError
from epitui.running.progress import Monitor, monitoring

T = TypeVar("T")


class ClusterError(InputError):
    """The cluster has failed the run. What had finished until then is still good."""


class Executor(Protocol):
    """Where tasks run. No method waits."""

    def capacity(self, memory: float) -> int:
        """How many tasks of this size to have under way."""

    def submit(
        self, monitor: Monitor, function: Callable[..., T], *arguments: Any
    ) -> Future[T]: ...

    def share(self, value: T) -> T:
        """A stand-in for a large argument, so that it travels once."""

    def check(self) -> str:
        """Say what holds the tasks up, if anything does. Raise if they can no longer finish."""

    def close(self) -> None: ...


def run_monitored(monitor: Monitor, function: Callable[..., T], *arguments: Any) -> T:
    with monitoring(monitor):
        result = function(*arguments)
    monitor.done = 1.0
    monitor.doing = ""
    return result
