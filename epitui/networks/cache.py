"""A least-recently-used cache of networks, so that a change of rate builds nothing."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, Protocol, TypeVar, cast

from epitui.running.progress import checkpoint

_MOST_NETWORKS = 128
_MOST_BYTES = 200e6
_POLL_SECONDS = 0.04
#: Each cached network with its size in bytes, from the least recently used to the most.
_kept: dict[Hashable, tuple[Any, int]] = {}
_being_built: dict[Hashable, threading.Event] = {}
_lock = threading.Lock()


class _Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


N = TypeVar("N", bound=_Sized)


def recall_or_build(key: Hashable, build: Callable[[], N], expected_bytes: float) -> N:
    """Return the network cached under `key`, building it if there is none.

    Of several threads that want one network, the first builds it and the others wait.
    """
    while True:
        with _lock:
            if key in _kept:
                network, _ = _kept[key] = _kept.pop(key)  # which makes it the most recent
                return cast(N, network)
            built = _being_built.get(key)
            if built is None:
                _being_built[key] = threading.Event()
                _make_room(expected_bytes)
                break
        # If the builder is stopped, the next turn of the loop takes its place.
        while not built.wait(_POLL_SECONDS):
            checkpoint(doing="waiting for the network")
    try:
        network = build()
        with _lock:
            _kept[key] = network, network.nbytes
        return network
    finally:
        with _lock:
            _being_built.pop(key).set()


def _make_room(needed: float) -> None:
    """Evict the least recently used networks until one more, of `needed` bytes, fits."""
    taken = sum(size for _, size in _kept.values())
    while _kept and (len(_kept) >= _MOST_NETWORKS or taken + needed > _MOST_BYTES):
        _, size = _kept.pop(next(iter(_kept)))
        taken -= size
