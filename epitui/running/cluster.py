"""Runs one job's tasks on a Dask cluster."""

import pickle
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar, cast

from epitui.running import source_code
from epitui.running.connection import Connection, Shared, withdrawn
from epitui.running.executor import ClusterError, run_monitored
from epitui.running.progress import NO_ANSWER, SLICE_SECONDS, Monitor, checkpoint
from epitui.running.where import Scheduler
from epitui.text.display import duration
from epitui.version import __version__

T = TypeVar("T")
#: Silence is reported after this long; a busy scheduler is often silent for a second or two.
SILENT_SECONDS = 3.0
#: The run fails after this much silence: time to recover, yet little of a batch job's allowance.
GIVE_UP_SECONDS = 120.0
#: A longer gap between two checks means that this process was suspended, or busy.
_LONGEST_GAP_SECONDS = 1.0
#: How many tasks to keep submitted: workers that join later must find work, and none should idle
#: while a result travels.
_LEAST_TASKS = 64
_TASKS_PER_THREAD = 3

#: One connection to each scheduler serves all jobs, with the values that it has been sent.
_connections: dict[Scheduler, Connection] = {}
_lock = threading.Lock()


class Cluster:
    """The `Executor` that sends tasks to a Dask scheduler, and notices when it falls silent."""

    def __init__(self, scheduler: Scheduler) -> None:
        """Connect, and wait for the scheduler's first answer. The wait can be stopped."""
        self._connection = _connection_to(scheduler)
        self._under_way: set[Future[Any]] = set()
        self._answers = 0
        self._checked = time.monotonic()
        self._silence = 0.0
        while not self._connection.answers:
            checkpoint(doing=self.check())
            time.sleep(SLICE_SECONDS)
        checkpoint()

    def capacity(self, memory: float) -> int:
        return max(_LEAST_TASKS, _TASKS_PER_THREAD * self._connection.threads)

    def submit(self, monitor: Monitor, function: Callable[..., T], *arguments: Any) -> Future[T]:
        shared = {i: value for i, value in enumerate(arguments) if isinstance(value, Shared)}
        others = [None if isinstance(value, Shared) else value for value in arguments]
        # Our own pickles keep Dask from reading meaning into tuples, and a retry starts afresh.
        task = _identity(), pickle.dumps(function), pickle.dumps(others)
        future = self._connection.submit(_run, task, shared)
        self._under_way.add(future)
        future.add_done_callback(self._under_way.discard)
        return future

    def share(self, value: T) -> T:
        return cast(T, self._connection.share(value))

    def check(self) -> str:
        connection = self._connection
        if connection.failure:
            raise ClusterError(connection.failure)
        silence = self._seconds_of_silence()
        if silence > GIVE_UP_SECONDS:
            raise ClusterError(
                f"the scheduler at {connection.address} does not answer;"
                f" gave up after {GIVE_UP_SECONDS:g} s"
            )
        if silence > SILENT_SECONDS:
            return f"{NO_ANSWER}; giving up in {duration(GIVE_UP_SECONDS - silence)}"
        if not connection.answers:
            return f"connecting to {connection.address}"
        if not connection.threads:
            return "waiting for workers"
        return ""

    def close(self) -> None:
        for future in self._under_way.copy():
            future.cancel()

    def _seconds_of_silence(self) -> float:
        """Return the time since the scheduler's last answer, less any that we were suspended."""
        now = time.monotonic()
        if self._connection.answers == self._answers:
            self._silence += min(now - self._checked, _LONGEST_GAP_SECONDS)
        else:
            self._answers = self._connection.answers
            self._silence = 0.0
        self._checked = now
        return self._silence


def _connection_to(scheduler: Scheduler) -> Connection:
    with _lock:
        if scheduler not in _connections or _connections[scheduler].failure:
            _connections[scheduler] = Connection(scheduler)
        return _connections[scheduler]


def _identity() -> str:
    """Return the version with the code's checksum, since two checkouts can share a version."""
    return f"{__version__} (code {source_code.of_tasks()[:12]})"


def _run(client: str, function: bytes, others: bytes, shared: dict[int, Any]) -> Any:
    """Run one task on a worker, unless the worker's code differs from the client's.

    Dask cannot interrupt a task, so its checkpoints ask whether it has been cancelled.
    """
    if client != _identity():
        raise ClusterError(
            f"a worker has epitui {_identity()}, but this is {client}; install the same on both,"
            " and start the workers again"
        )
    arguments = pickle.loads(others)
    for place, value in shared.items():
        arguments[place] = value
    return run_monitored(Monitor(withdrawn), pickle.loads(function), *arguments)
