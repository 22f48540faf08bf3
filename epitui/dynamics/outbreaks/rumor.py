"""The rumor of Chan et al. Plain twin: `rumor` in tests/twins/outbreaks.py."""

from typing import NamedTuple

import numpy as np

from epitui.compiling.jit import kernel
from epitui.dynamics.outbreaks.history import History
from epitui.dynamics.start import Start
from epitui.networks.network import Network, Nodes
from epitui.randomness import Stream, below, shuffle


class Rumor(NamedTuple):
    starts: Nodes
    neighbors: Nodes
    spreaders: Nodes

    @classmethod
    def on(cls, network: Network) -> "Rumor":
        spreaders = np.empty(network.nodes, np.int32)
        return cls(starts=network.starts, neighbors=network.neighbors, spreaders=spreaders)


@kernel
def spread_rumor(rumor: Rumor, start: Start, history: History, rng: Stream) -> int:
    """Return the number of nodes reached.

    A random spreader calls a random neighbor. A susceptible one becomes a spreader; otherwise the
    caller turns refractory. A move takes 1/(number of spreaders).
    """
    starts, neighbors, spreaders = rumor
    reached, infected_at, recovered_at = history
    count = start.cases
    shuffle(rng, start.pool, 0, count)
    for i in range(count):
        spreaders[i] = start.pool[i]
        infected_at[start.pool[i]] = 0
    size = 0
    time = 0.0
    while count > 0:
        time += 1 / count
        place = np.uint64(below(rng, count))
        caller = np.uint32(spreaders[place])
        degree = starts[caller + 1] - starts[caller]
        # A spreader without neighbors calls itself, and so gives up.
        called = caller
        if degree > 0:
            called = np.uint32(neighbors[np.uint64(starts[caller] + below(rng, degree))])
        if infected_at[called] == np.inf:
            infected_at[called] = time
            spreaders[count] = called
            count += 1
        else:
            recovered_at[caller] = time
            reached[size] = caller
            size += 1
            spreaders[place] = spreaders[count - 1]
            count -= 1
    return size
