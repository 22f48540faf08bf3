"""The frontier: an active list of the infected, so that a run's cost follows their number.

All three SIS rules share this state.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import IntArray
from epitui.networks.network import Network

#: The bits of a node's flags. Within a discrete step, REACHED marks the newly infected so far.
SUSCEPTIBLE, INFECTED, REACHED, IMMUNE = 0, 1, 2, 4
#: A list of nodes has this much room to spare, for kernels that write or read ahead.
SPARE_ROOM = 128


class Frontier(NamedTuple):
    """A network in CSR form, each node's flags, and the active list `infected`.

    The caller of a step keeps the count of the entries of `infected` that are in use.
    """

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
    """Return an array with room for every node, and `SPARE_ROOM` more."""
    return np.zeros(network.nodes + SPARE_ROOM, np.int32)
