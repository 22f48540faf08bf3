"""Runs an experiment's tasks on threads or a cluster, and hands the results back in order."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

from epitui.errors import InputError
from epitui.running import machine
from epitui.running.executor import Executor, run_watched
from epitui.running.progress import COMPILING, Pace, Watch, checkpoint, watching

T = TypeVar("T")
_POLL_SECONDS = 0.04
#: With memory to spare, more tasks are queued than can run, so that a slow one idles no thread.
_TASKS_PER_THREAD = 4


@dataclass(frozen=True)
class Draft(Generic[T]):
    """A rough version of the first task's result, to draw until the real one comes."""

    value: T


class Threads:
    def __init__(self, workers: int | None) -> None:
        self._workers = workers or machine.cores()
        self._pool = ThreadPoolExecutor(self._workers, "epitui-task")

    def capacity(self, memory: float) -> int:
        if memory > machine.SMALL_MEMORY:
            free = machine.free_memory()
            if free < self._workers * memory:
                return max(1, int(free / memory))
        return _TASKS_PER_THREAD * self._workers

    def submit(self, watch: Watch, function: Callable[..., T], *arguments: Any) -> Future[T]:
        return self._pool.submit(run_watched, watch, function, *arguments)

    def share(self, value: T) -> T:
        return value

    def check(self) -> str:
        return ""

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


class Runner:
    """One job. Other threads may read its `watch` and call `stop`."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        if workers is not None and workers < 1:
            raise InputError(f"workers must be at least 1, not {workers}")
        self.workers = workers
        self.scheduler = scheduler
        #: The one summary number that a sweep wants; an experiment may then skip all else.
        self.summary_only = ""
        self._stop = threading.Event()
        self._executor: Executor | None = None
        #: For checkpoints in the thread that drives the experiment.
        self.watch = Watch(self._stop.is_set)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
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
                self._executor = self._connect(self.scheduler)
            else:
                self._executor = Threads(self.workers)
        return self._executor

    def _connect(self, address: str) -> Executor:
        from epitui.running.cluster import Cluster  # Dask is optional, and slow to import

        with watching(self.watch):
            return Cluster(address)

    def stream(
        self,
        function: Callable[..., T],
        tasks: Iterable[tuple[Any, ...]],
        count: int,
        memory: float = 0,
    ) -> Iterator[T | Draft[T]]:
        """Yield `function(*task)` for each of `count` tasks, in order, after drafts of the first.

        `memory` is one task's, in bytes. The function and its arguments must pickle, since they may
        go to a cluster.
        """
        executor = self.executor
        waiting = iter(tasks)
        capacity = executor.capacity(memory)
        flight: deque[tuple[Future[T], Watch]] = deque()
        abandoned = threading.Event()
        pace = Pace()
        try:
            for finished in range(count):
                while len(flight) < min(capacity, count - finished):
                    watch = Watch(lambda: self.stopped or abandoned.is_set())
                    future = executor.submit(watch, function, *next(waiting))
                    flight.append((future, watch))
                future, watch = flight[0]
                while not _finishes(future):
                    done = finished + sum(other.done for _, other in flight)
                    doing = next((other.doing for _, other in flight if other.doing), "")
                    # Tasks wait for whichever of them compiles.
                    doing = doing if doing == COMPILING else watch.doing
                    checkpoint(done / count, doing=executor.check() or doing)
                    if finished == 0 and watch.draft and pace.due():
                        yield Draft(watch.draft())
                flight.popleft()
                checkpoint((finished + 1) / count)
                yield future.result()
        finally:
            abandoned.set()
            for future, _ in flight:
                future.cancel()


def _finishes(future: Future[Any]) -> bool:
    try:
        future.exception(_POLL_SECONDS)
    except TimeoutError:
        return False
    return True
