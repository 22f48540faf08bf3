"""A connection to a Dask scheduler, on a thread of its own.

Any call into Dask can wait for ever on a scheduler that has stopped answering. So all of them are
made in one event loop, whose thread nobody waits for, not even the process when it ends.
"""

import asyncio
import logging
import pickle
import threading
import warnings
import weakref
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from epitui.errors import InputError
from epitui.running.executor import ClusterError
from epitui.running.where import Scheduler

try:
    import distributed
except ImportError:
    raise InputError(
        "--scheduler needs Dask: run `pip install 'dask[distributed]'` where epitui is installed,"
        " or install epitui with its `cluster` extra"
    ) from None

_CONNECT_SECONDS = 4
_POLL_SECONDS = 0.5


@dataclass
class Shared:
    """A large argument. It goes to the cluster with the first task that needs it."""

    pickled: bytes
    remote: Any = None


class Connection:
    """A Dask client in an event loop of its own, which polls the scheduler as a heartbeat.

    Other threads may read its public attributes and call its public methods; none blocks.
    """

    def __init__(self, scheduler: Scheduler) -> None:
        self.address = scheduler.address
        self._security = scheduler.security
        #: How often the scheduler has answered, and how many worker threads it last had.
        self.answers = 0
        self.threads = 0
        #: Why the connection is over, once it is.
        self.failure = ""
        self._shared: dict[int, Shared] = {}
        self._client: Any = None
        self._loop = asyncio.SelectorEventLoop()  # Dask cannot use the default loop of Windows
        _quieten_dask()
        threading.Thread(target=self._serve, name="dask-connection", daemon=True).start()

    def share(self, value: Any) -> Shared:
        key = id(value)  # parameters have no hash
        if key not in self._shared:
            self._shared[key] = Shared(pickle.dumps(value))
            weakref.finalize(value, self._shared.pop, key)
        return self._shared[key]

    def submit(
        self, function: Callable[..., Any], arguments: tuple[Any, ...], shared: dict[int, Shared]
    ) -> Future[Any]:
        """Have a worker call `function(*arguments, shared)`. Cancelling the future withdraws it.

        If the connection fails, the future never finishes, and `failure` says why.
        """
        outcome: Future[Any] = Future()

        def start() -> None:
            task = self._loop.create_task(self._relay(outcome, function, arguments, shared))
            outcome.add_done_callback(lambda _: self._soon(task.cancel))

        self._soon(start)
        return outcome

    def _soon(self, callback: Callable[[], object]) -> None:
        with suppress(RuntimeError):  # the loop has ended with the connection
            self._loop.call_soon_threadsafe(callback)

    # All that follows runs in the connection's thread.

    def _serve(self) -> None:
        self._loop.set_exception_handler(lambda *_: None)  # Dask's would print over the charts
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._connect_and_poll())

    async def _connect_and_poll(self) -> None:
        try:
            self._client = distributed.Client(
                self.address,
                security=self._security,
                timeout=_CONNECT_SECONDS,
                set_as_default=False,
                asynchronous=True,
            )
            await self._client
        except Exception as error:  # each kind of bad address has an error of its own
            self.failure = _why_not_connected(self.address, error)
        else:
            await self._poll_while_connected()
        with suppress(Exception):
            await self._client.close()

    async def _poll_while_connected(self) -> None:
        # Dask may connect anew by itself, but the scheduler has then forgotten our tasks.
        stream = self._client.scheduler_comm
        while not self.failure and not stream.comm.closed():
            with suppress(Exception):  # no answer
                threads_by_worker = await self._client.nthreads()
                self.threads = sum(threads_by_worker.values())
                self.answers += 1
            await asyncio.sleep(_POLL_SECONDS)
        self._mark_as_lost()

    def _mark_as_lost(self) -> None:
        self.failure = f"the scheduler at {self.address} has gone away"

    async def _relay(
        self,
        outcome: Future[Any],
        function: Callable[..., Any],
        arguments: tuple[Any, ...],
        shared: dict[int, Shared],
    ) -> None:
        """Submit one task to Dask, and pass its result or exception on to `outcome`."""
        remote = None
        with suppress(InvalidStateError):  # the outcome was cancelled meanwhile
            try:
                sent = {place: self._sent(value) for place, value in shared.items()}
                remote = self._client.submit(function, *arguments, sent, pure=False)
                result = await remote
            except InputError as error:
                outcome.set_exception(error)
            except (CancelledError, distributed.comm.CommClosedError):
                # A result on its way can fail before the client knows that the scheduler has died.
                self._mark_as_lost()
            except Exception as error:
                if self._client.status != "running":
                    self._mark_as_lost()
                else:
                    outcome.set_exception(self._lost_task(error))
            else:
                outcome.set_result(result)
            finally:
                if remote is not None:
                    remote.release()

    def _sent(self, value: Shared) -> Any:
        """Return the Dask future of a shared value, sending the value on first use.

        It goes as a task and not by scattering: the scheduler can then replace a lost copy.
        """
        if value.remote is None:
            value.remote = self._client.submit(pickle.loads, value.pickled, pure=False)
            value.pickled = b""
        return value.remote

    def _lost_task(self, error: Exception) -> ClusterError:
        return ClusterError(f"the cluster at {self.address} lost a task ({_in_a_line(error)})")


def _why_not_connected(address: str, error: BaseException) -> str:
    """Return a message that names the root cause, which Dask wraps in errors such as a timeout."""
    chain = [error]
    while cause := chain[-1].__cause__ or getattr(chain[-1], "real_error", None):
        chain.append(cause)
    first_cause = _in_a_line(chain[-1])
    if "ssl" in repr(chain).lower():
        return (
            f"TLS fails with the Dask scheduler at '{address}' ({first_cause}); set its"
            " certificates in Dask's configuration, or in Python pass the cluster or a client"
        )
    # Dask tries a closed port again and again, so its last try may be cut short.
    if any(isinstance(one, ConnectionRefusedError | TimeoutError) for one in chain):
        return (
            f"no Dask scheduler answers at '{address}'; start one with `dask scheduler`,"
            " and give its address as tcp://HOST:PORT"
        )
    return (
        f"cannot connect to a Dask scheduler at '{address}' ({first_cause}); its address reads"
        " tcp://HOST:PORT, or tls://HOST:PORT if it uses TLS"
    )


def _in_a_line(error: BaseException) -> str:
    first_line, _, _ = str(error).partition("\n")
    return f"{type(error).__name__}: {first_line}".removesuffix(": ")


def withdrawn() -> bool:
    """Whether the calling task, on a worker, has been cancelled: nobody wants its result.

    The worker knows this without asking the scheduler, even of a client that was killed.
    """
    worker = distributed.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled"


def _quieten_dask() -> None:
    """Silence Dask's logging and warnings, which would print over the charts."""
    for name in ("distributed", "distributed.client"):  # the client has a level of its own
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", category=distributed.versions.VersionMismatchWarning)
    warnings.filterwarnings("ignore", message="Sending large graph")
