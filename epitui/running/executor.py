"""The interface for running tasks, which the thread pool and the Dask cluster implement."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol, TypeVar

from epitui.errors import InputError
from epitui.running.progress import Monitor, monitoring

T = TypeVar("T")


class ClusterError(InputError):
    """The cluster has failed the run. What had finished until then is still good."""


class Executor(Protocol):
    """A place where tasks run. No method blocks."""

    def capacity(self, memory: float) -> int:
        """Return how many tasks to keep submitted at once, if each needs `memory` bytes."""

    def submit(
        self, monitor: Monitor, function: Callable[..., T], *arguments: Any
    ) -> Future[T]: ...

    def share(self, value: T) -> T:
        """Return a handle to pass in place of a large argument, so that it is sent only once."""

    def check(self) -> str:
        """Say what holds the tasks up, if anything does. Raise if they can no longer finish."""

    def close(self) -> None: ...


def run_monitored(monitor: Monitor, function: Callable[..., T], *arguments: Any) -> T:
    """Call the function with its checkpoints sent to `monitor`, and then mark that as done."""
    with monitoring(monitor):
        result = function(*arguments)
    monitor.done = 1.0
    monitor.doing = ""
    return result
