"""Sends tasks to Dask's distributed scheduler."""

import logging
import pickle
import threading
import time
import uuid
import warnings
import weakref
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from typing import Any, TypeVar

from epitui.ground.errors import InputError, Stopped
from epitui.ground.progress import Watch, announce
from epitui.ground.runner import run_watched
from epitui.version import __version__

try:
    import distributed
except ImportError:
    raise InputError(
        "--scheduler needs Dask: run `pip install 'dask[distributed]'` where epitui is installed,"
        " or install epitui with its `cluster` extra"
    ) from None

T = TypeVar("T")
_CONNECT_SECONDS = 4
_ASK_SECONDS = 0.3
_LEAST_TASKS = 64
#: One connection to each scheduler serves all jobs, with the values that it has been sent.
_links: dict[str, tuple[Any, weakref.WeakKeyDictionary[Any, Any]]] = {}
_lock = threading.Lock()


class Cluster:
    def __init__(self, address: str) -> None:
        self._address, self._name = address, f"epitui-{uuid.uuid4().hex}"
        with _lock:
            if address not in _links or _links[address][0].status != "running":
                _links[address] = _connect(address), weakref.WeakKeyDictionary()
            self._client, self._shared = _links[address]
        self._under_way: set[Any] = set()
        self._threads, self._asked = 0, 0.0

    def capacity(self, memory: float) -> int:
        self.check()
        return max(_LEAST_TASKS, 3 * self._threads)

    def submit(self, watch: Watch, function: Callable[..., T], *arguments: Any) -> Future[T]:
        # Our own pickle keeps Dask from reading meaning into tuples, and a retry starts afresh.
        shared = {i: a for i, a in enumerate(arguments) if isinstance(a, distributed.Future)}
        task = pickle.dumps(
            (function, [None if i in shared else a for i, a in enumerate(arguments)])
        )
        remote = self._client.submit(_run, __version__, self._name, task, shared, pure=False)
        local: Future[T] = Future()

        def relay(_: object) -> None:
            with suppress(InvalidStateError):  # cancelled meanwhile
                try:
                    local.set_result(remote.result())
                except (InputError, Stopped) as error:
                    local.set_exception(error)
                except BaseException as error:
                    cause = f"{type(error).__name__}: {str(error).partition(chr(10))[0]}"
                    local.set_exception(
                        InputError(f"the cluster at {self._address} lost a task ({cause})")
                    )
            self._under_way.discard(remote)

        self._under_way.add(remote)
        remote.add_done_callback(relay)
        return local

    def share(self, value: T) -> T:
        """As a task and not by scattering: the scheduler can then replace a lost copy."""
        if value not in self._shared:
            with warnings.catch_warnings(action="ignore"):  # about the size, which is meant
                self._shared[value] = self._client.submit(
                    pickle.loads, pickle.dumps(value), pure=False
                )
        return self._shared[value]

    def check(self) -> None:
        if self._client.status != "running":
            raise InputError(f"the scheduler at {self._address} has gone away")
        if time.monotonic() > self._asked + 2:
            with suppress(Exception):  # a lost scheduler shows in the status soon
                self._threads = sum(self._client.nthreads(callback_timeout=1).values())
            self._asked = time.monotonic()
        if not self._threads:
            announce("waiting for workers")

    def close(self) -> None:
        if self._under_way and self._client.status == "running":
            with suppress(Exception):
                distributed.Event(self._name, self._client).set()
                self._client.cancel(list(self._under_way))


def _connect(address: str) -> Any:
    announce(f"connecting to {address}")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it would print over the charts
    try:
        with warnings.catch_warnings(action="ignore"):
            return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TimeoutError):
        raise InputError(
            f"no Dask scheduler answers at '{address}'; start one with `dask scheduler`, and give"
            " its address as tcp://HOST:PORT"
        ) from None


def _run(version: str, job: str, task: bytes, shared: dict[int, Any]) -> Any:
    """On a worker. Dask cannot interrupt a task, so checkpoints now and then ask about a stop."""
    if version != __version__:
        raise InputError(f"a worker has epitui {__version__}, but this is {version}; match them")
    function, arguments = pickle.loads(task)
    asked = time.monotonic()

    def stopped() -> bool:
        nonlocal asked
        if time.monotonic() < asked + _ASK_SECONDS:
            return False
        asked = time.monotonic()
        return bool(distributed.Event(job, distributed.get_client()).is_set())

    return run_watched(
        Watch(stopped), function, *(shared.get(i, a) for i, a in enumerate(arguments))
    )
