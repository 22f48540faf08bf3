"""Runs an experiment's tasks on threads or a cluster, and hands the results back in order."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Generic, Protocol, Self, TypeVar

from epitui.ground import machine
from epitui.ground.errors import InputError
from epitui.ground.progress import Pace, Watch, checkpoint, watching

T = TypeVar("T")
_POLL_SECONDS = 0.04


@dataclass(frozen=True)
class Draft(Generic[T]):
    """A rough version of the first task's result, to draw until the real one comes."""

    value: T


class Executor(Protocol):
    """Where tasks run."""

    def capacity(self, memory: float) -> int:
        """How many tasks of this size to have under way."""

    def submit(self, watch: Watch, function: Callable[..., T], *arguments: Any) -> Future[T]: ...

    def share(self, value: T) -> T:
        """A stand-in for a large argument, so that it travels once."""

    def check(self) -> None:
        """Raise if the tasks under way can no longer finish."""

    def close(self) -> None: ...


class Threads:
    def __init__(self, workers: int | None) -> None:
        self._workers = workers or machine.cores()
        self._pool = ThreadPoolExecutor(self._workers, "epitui-task")

    def capacity(self, memory: float) -> int:
        fit = machine.free_memory() // memory if memory > 2e7 else self._workers
        # With memory to spare, queue more than can run, so that a slow task idles no thread.
        return 4 * self._workers if fit >= self._workers else max(1, int(fit))

    def submit(self, watch: Watch, function: Callable[..., T], *arguments: Any) -> Future[T]:
        return self._pool.submit(run_watched, watch, function, *arguments)

    def share(self, value: T) -> T:
        return value

    def check(self) -> None:
        pass

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


def run_watched(watch: Watch, function: Callable[..., T], *arguments: Any) -> T:
    with watching(watch):
        result = function(*arguments)
    watch.done, watch.doing = 1.0, ""
    return result


class Runner:
    """One job. Other threads may read its `watch` and call `stop`."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        if workers is not None and workers < 1:
            raise InputError(f"workers must be at least 1, not {workers}")
        self.workers, self.scheduler = workers, scheduler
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
                from epitui.ground.cluster import Cluster

                self._executor = Cluster(self.scheduler)
            else:
                self._executor = Threads(self.workers)
        return self._executor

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
        executor, waiting = self.executor, iter(tasks)
        capacity = executor.capacity(memory)
        flight: deque[tuple[Future[T], Watch]] = deque()
        abandoned, pace = threading.Event(), Pace()
        try:
            for finished in range(count):
                while len(flight) < min(capacity, count - finished):
                    watch = Watch(lambda: self.stopped or abandoned.is_set())
                    flight.append((executor.submit(watch, function, *next(waiting)), watch))
                future, watch = flight[0]
                while not _finishes(future):
                    done = finished + sum(other.done for _, other in flight)
                    checkpoint(done / count, doing=watch.doing)
                    executor.check()
                    if not finished and watch.draft and pace.due():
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
