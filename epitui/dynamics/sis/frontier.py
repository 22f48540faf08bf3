"""The state that all three rules share when a run's cost follows the infected."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import IntArray
from epitui.networks.network import Network

#: The bits of a node's flags. Within a discrete step, REACHED marks those exposed so far.
SUSCEPTIBLE, INFECTED, REACHED, IMMUNE = 0, 1, 2, 4
#: A list of nodes has this much room to spare, for kernels that write or read ahead.
SPARE_ROOM = 128


class Frontier(NamedTuple):
    """A network and a run's state. Whoever calls a rule keeps the count of the `infected`."""

    indptr: IntArray
    neighbors: IntArray
    flags: NDArray[np.uint8]
    infected: IntArray

    @classmethod
    def healthy(cls, network: Network) -> "Frontier":
        return cls(
            indptr=network.indptr,
            neighbors=network.neighbors,
            flags=np.zeros(network.nodes, np.uint8),
            infected=list_of_nodes(network),
        )


def list_of_nodes(network: Network) -> IntArray:
    return np.zeros(network.nodes + SPARE_ROOM, np.int32)
