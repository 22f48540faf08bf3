"""The Maki–Thompson rumor, as in Chan et al., by random sequential updates.

A random spreader calls a random neighbor. A susceptible one becomes a spreader; otherwise the
caller turns refractory. A move takes 1/(number of spreaders).

Each spreader has chosen its next call in advance, so that a move need not wait for memory. And a
move does the work of both outcomes and keeps one, since a branch between them would be hard to
predict.

Plain twin: `rumor` in tests/twins/outbreaks.py.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import IntArray
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import kernel
from epitui.dynamics.aging.history import History
from epitui.dynamics.start import Start
from epitui.networks.network import Network
from epitui.randomness import STRIDE, Stream, scramble, shuffle

_HALF = np.uint64(32)
_LOWER_HALF = np.uint64(2**32 - 1)


class Rumor(NamedTuple):
    """A network in CSR form, and the working memory of a rumor on it."""

    indptr: IntArray
    neighbors: IntArray
    #: Side by side, with room for one more: the spreaders, and whom each will call.
    spreaders: IntArray
    calls: IntArray
    has_heard: NDArray[np.uint8]

    @classmethod
    def on(cls, network: Network) -> "Rumor":
        return cls(
            indptr=network.indptr,
            neighbors=network.neighbors if network.links else np.zeros(1, np.int32),
            spreaders=np.zeros(network.nodes + 1, np.int32),
            calls=np.zeros(network.nodes + 1, np.int32),
            has_heard=np.zeros(network.nodes, np.uint8),
        )


@kernel
def spread_rumor(rumor: Rumor, start: Start, history: History, rng: Stream) -> int:
    """Simulate one rumor into `history`, and return the number of nodes reached."""
    spreaders, calls, has_heard = rumor.spreaders, rumor.calls, rumor.has_heard
    reached, infected_at, recovered_at = history
    count = size = start.cases
    shuffle(rng, start.pool, 0, count)
    counter = rng[0]
    for i in range(count):
        counter += STRIDE
        node = np.uint32(start.pool[i])
        spreaders[i] = reached[i] = node
        calls[i] = _next_call(rumor, node, scramble(counter) >> _HALF)
        has_heard[node] = 1
        infected_at[node] = 0
    time = 0.0
    while count > 0:
        counter += STRIDE + STRIDE
        draws = scramble(counter)
        place = (scramble(counter - STRIDE) >> _HALF) * np.uint64(count) >> _HALF
        caller, called = np.uint32(spreaders[place]), np.uint32(calls[place])
        is_news = int(has_heard[called] == 0)
        time += 1 / count
        infected_at[called] = min(infected_at[called], time)
        recovered_at[caller] = time  # its last move is its end
        has_heard[called] = 1
        reached[np.uint64(size)] = called
        size += is_news

        calls[place] = _next_call(rumor, caller, draws >> _HALF)
        spreaders[np.uint64(count)] = called
        calls[np.uint64(count)] = _next_call(rumor, called, draws & _LOWER_HALF)
        # After news the caller stays where it is; otherwise the last spreader takes its place.
        successor = np.uint64(count - 1 + is_news * (np.int64(place) - count + 1))
        spreaders[place] = spreaders[successor]
        calls[place] = calls[successor]
        count += 2 * is_news - 1
    rng[0] = counter
    for i in range(size):
        has_heard[np.uint32(reached[i])] = 0
    return size


@inlined
def _next_call(rumor: Rumor, node: np.uint32, draw: np.uint64) -> np.uint32:
    """Return a random neighbor, from 32 bits. A node without any calls itself, and so gives up."""
    first = np.uint64(rumor.indptr[node])
    degree = np.uint64(rumor.indptr[np.uint64(node) + np.uint64(1)]) - first
    link = min(first + (draw * degree >> _HALF), np.uint64(len(rumor.neighbors) - 1))
    neighbor = np.uint32(rumor.neighbors[link])
    return neighbor if degree > 0 else node
