"""Runs an experiment's tasks on threads or a cluster, and hands the results back in order."""

import threading
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

from epitui.errors import InputError
from epitui.running import machine
from epitui.running.executor import Executor, run_monitored
from epitui.running.journal import Journal, TaskSequence
from epitui.running.progress import COMPILING, Monitor, Pace, checkpoint, monitoring, resumed
from epitui.running.where import Scheduler, Where

T = TypeVar("T")
_POLL_SECONDS = 0.04
#: With memory to spare, more tasks are queued than can run, so that a slow one idles no thread.
_TASKS_PER_THREAD = 4


@dataclass(frozen=True)
class Draft(Generic[T]):
    """A rough version of the first task's result, to draw until the real one comes."""

    value: T


@dataclass
class _Task(Generic[T]):
    """A task that is under way, or whose result waits its turn to be yielded."""

    number: int
    future: Future[T]
    monitor: Monitor
    #: Whether its result was restored from the journal, and whether the journal has it by now.
    was_kept: bool = False
    is_kept: bool = False


class Threads:
    """The `Executor` that runs tasks in a thread pool, as many at once as fit in memory."""

    def __init__(self, workers: int | None) -> None:
        self._workers = workers or machine.cores()
        self._pool = ThreadPoolExecutor(self._workers, "epitui-task")

    def capacity(self, memory: float) -> int:
        if memory > machine.SMALL_MEMORY:
            free = machine.free_memory()
            if free < self._workers * memory:
                return max(1, int(free / memory))
        return _TASKS_PER_THREAD * self._workers

    def submit(self, monitor: Monitor, function: Callable[..., T], *arguments: Any) -> Future[T]:
        return self._pool.submit(run_monitored, monitor, function, *arguments)

    def share(self, value: T) -> T:
        return value

    def check(self) -> str:
        return ""

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


class Runner:
    """Runs the tasks of one job. Other threads may read its `monitor` and call `stop`."""

    def __init__(
        self, workers: int | None = None, scheduler: Any = None, *, fresh: bool = False
    ) -> None:
        """Use `workers` threads, or a `scheduler`: an address, or a Dask cluster or client."""
        if workers is not None and workers < 1:
            raise InputError(f"workers must be at least 1, not {workers}")
        self.workers = workers
        self.scheduler = None if scheduler in (None, "") else Scheduler.of(scheduler)
        #: Whether to discard the journal of an earlier try at the same job.
        self.fresh = fresh
        self.journal: Journal | None = None
        #: Once this is set, leaving the runner without an exception removes the journal. So a
        #: caller that writes its outputs before it leaves cannot lose the work.
        self.has_finished = False
        #: The one summary number that a sweep wants; an experiment may then skip all else.
        self.only_number = ""
        #: The cut-off time that all runs of a sweep or a comparison share, if they may never end.
        self.shared_until: float | None = None
        #: Whether someone watches. A comparison then starts with a rough pass over all settings.
        self.is_watched = False
        #: What an experiment keeps from one job of a tab to the next, such as a live run's state.
        self.carried: dict[Any, Any] = {}
        self._streams = 0
        self._stop = threading.Event()
        self._executor: Executor | None = None
        #: Receives the checkpoints of the thread that drives the experiment.
        self.monitor = Monitor(self._stop.is_set)

    @classmethod
    def at(cls, where: Where) -> Self:
        return cls(where.workers, where.scheduler, fresh=where.fresh)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, exception: object, *_: object) -> None:
        self.stop()
        if self.journal and self.has_finished and exception is None:
            self.journal.remove()
        if self._executor:
            self._executor.close()

    @property
    def stopped(self) -> bool:
        return self._stop.is_set()

    def stop(self) -> None:
        self._stop.set()

    @property
    def executor(self) -> Executor:
        if self._executor is None:
            if self.scheduler:
                from epitui.running.cluster import Cluster  # Dask is optional, and slow to import

                with monitoring(self.monitor):
                    self._executor = Cluster(self.scheduler)
            else:
                self._executor = Threads(self.workers)
        return self._executor

    def recalled(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return what `compute` gives, without calling it if the last call had the same key."""
        if known := self.carried.get(key):
            value, streams = known
            if self.journal:  # it knows the later streams by their numbers
                for _ in range(streams):
                    self.journal.next_sequence()
            return value
        self.carried.clear()
        before = self._streams
        value = compute()
        self.carried[key] = value, self._streams - before
        return value

    def stream(
        self,
        function: Callable[..., T],
        tasks: Iterable[tuple[Any, ...]],
        count: int,
        memory: float = 0,
        checksum: Callable[[], str] = str,
    ) -> Iterator[T | Draft[T]]:
        """Yield `function(*task)` for each of `count` tasks, in order, after drafts of the first.

        `memory` is one task's, in bytes. The function and its arguments must pickle, since they may
        go to a cluster. `checksum` is that of a loaded network among the arguments.
        """
        self._streams += 1
        waiting = enumerate(tasks)
        capacity = self.executor.capacity(memory)
        in_flight: deque[_Task[T]] = deque()
        abandoned = threading.Event()
        sequence = self.journal.next_sequence(checksum) if self.journal else None

        def start(number: int, arguments: tuple[Any, ...]) -> _Task[T]:
            monitor = Monitor(lambda: self.stopped or abandoned.is_set())
            kept = sequence.take(number) if sequence else None
            if kept is None:
                return _Task(number, self.executor.submit(monitor, function, *arguments), monitor)
            future: Future[T] = Future()
            future.set_result(kept)
            return _Task(number, future, monitor, was_kept=True, is_kept=True)

        pace = Pace()
        try:
            for finished in range(count):
                while len(in_flight) < min(capacity, count - finished):
                    in_flight.append(start(*next(waiting)))
                first = in_flight[0]
                while not self._wait_a_moment(in_flight, sequence):
                    done = finished + sum(task.monitor.done for task in in_flight)
                    checkpoint(done / count, doing=self.executor.check() or _doing(in_flight))
                    if finished == 0 and first.monitor.draft and pace.due():
                        yield Draft(first.monitor.draft())
                in_flight.popleft()
                checkpoint((finished + 1) / count)
                if first.was_kept:
                    resumed(1 / count)
                yield first.future.result()
        finally:
            abandoned.set()
            for task in in_flight:
                task.future.cancel()

    def _wait_a_moment(self, in_flight: deque[_Task[Any]], sequence: TaskSequence | None) -> bool:
        """Wait briefly for the first task, and return whether it has finished.

        Finished tasks are added to the journal, even while an earlier one still runs.
        """
        began = time.monotonic()
        has_finished = bool(wait([in_flight[0].future], _POLL_SECONDS).done)
        if self.journal and sequence:
            for task in [in_flight[0]] if has_finished else in_flight:
                if not task.is_kept and task.future.done() and task.future.exception() is None:
                    self.journal.add(sequence, task.number, task.future.result())
                    task.is_kept = True
            if _doing(in_flight) != COMPILING:
                self.journal.pass_time(time.monotonic() - began)
        return has_finished


def _doing(in_flight: deque[_Task[Any]]) -> str:
    """Return what the first task is doing, or COMPILING if any compiles: all wait for that."""
    if any(task.monitor.doing == COMPILING for task in in_flight):
        return COMPILING
    return in_flight[0].monitor.doing
