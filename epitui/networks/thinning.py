"""Bond percolation: a network with each link kept independently with one probability.

The kernels give each link a uniform number by hashing its ends, and filter the CSR rows by it.
"""

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import IntArray
from epitui.compiling.jit import kernel
from epitui.networks.network import Network
from epitui.randomness import Stream, bits, hashed
from epitui.running.progress import slices


class Thinning:
    """The thinned copies of one network, coupled by one uniform draw for each link.

    A higher probability therefore keeps every link that a lower one keeps.
    """

    def __init__(self, network: Network, rng: Stream) -> None:
        self._network = network
        self._draws = np.empty(len(network.neighbors), np.float32)
        key = np.uint64(bits(rng))
        for start, stop in slices(network.nodes, "cutting links", first=1 << 17):
            _draw(network.indptr, network.neighbors, key, self._draws, start, stop)

    def keeping(self, chance: float, without: IntArray | None = None) -> Network:
        """Return the network of the links whose draws are below `chance`, `without` some nodes'."""
        network, draws = self._network, self._draws
        if without is not None and len(without):
            is_cut = np.zeros(network.nodes, bool)
            is_cut[without] = True
            draws = draws + 2 * (is_cut[network.neighbors] | is_cut.repeat(network.degrees))
        elif chance == 1:
            return network
        below = 2.0 if chance == 1 else float(chance)  # a draw may be rounded up to 1
        return Network(*_kept(network.indptr, network.neighbors, draws.astype(np.float32), below))


@kernel
def _draw(
    indptr: IntArray,
    neighbors: IntArray,
    key: np.uint64,
    draws: NDArray[np.float32],
    start: int,
    stop: int,
) -> None:
    """Fill `draws` with a hash of each link's two ends, so that both directions get one number."""
    for node in range(start, stop):
        for link in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
            other = int(neighbors[link])
            draws[link] = hashed(key, min(node, other) * 2**32 + max(node, other))


@kernel
def _kept(
    indptr: IntArray, neighbors: IntArray, draws: NDArray[np.float32], chance: float
) -> tuple[IntArray, IntArray]:
    """Return the CSR arrays of the links with draws below `chance`, by stream compaction."""
    kept = np.empty(len(neighbors) + 1, np.int32)
    kept_before = np.empty(len(neighbors) + 1, np.int32)
    count = 0
    for link in range(len(neighbors)):
        kept_before[link] = count
        kept[np.uint64(count)] = neighbors[link]
        count += draws[link] < chance  # without a branch
    kept_before[-1] = count
    new_indptr = np.empty(len(indptr), np.int32)
    for node in range(len(indptr)):
        new_indptr[node] = kept_before[np.uint32(indptr[node])]
    return new_indptr, kept[:count]
