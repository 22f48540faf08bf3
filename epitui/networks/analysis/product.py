"""A symmetric network's matrix times a vector, without the matrix's memory.

Each link is taken once, from its higher end. A node's entries of the two vectors lie side by side,
so that the link costs one wait for memory, and in a grown network mostly at an old node, which is
cached.
"""

import numpy as np

from epitui.arrays import FloatArray, IntArray
from epitui.compiling.jit import kernel, prefetch
from epitui.networks.arcs import Arcs
from epitui.running.progress import slices

GIVEN, SUM = 0, 1
_AHEAD = 96


def add_product(arcs: Arcs, vectors: FloatArray, doing: str) -> None:
    """`vectors[:, SUM] += matrix @ vectors[:, GIVEN]`."""
    weights = np.empty(0) if arcs.weights is None else arcs.weights
    for start, stop in slices(arcs.nodes, doing, first=1 << 17):
        _add(arcs.indptr, arcs.targets, weights, vectors, start, stop)


@kernel
def _add(
    indptr: IntArray,
    targets: IntArray,
    weights: FloatArray,
    vectors: FloatArray,
    start: int,
    stop: int,
) -> None:
    last = len(targets) - 1
    for node in range(start, stop):
        own = vectors[node, GIVEN]
        total = 0.0
        for arc in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
            coming = int(targets[np.uint64(min(int(arc) + _AHEAD, last))])
            prefetch(vectors, 2 * min(coming, node))
            if targets[arc] < node:
                other = np.uint32(targets[arc])
                weight = weights[arc] if len(weights) > 0 else 1.0
                total += weight * vectors[other, GIVEN]
                vectors[other, SUM] += weight * own
        vectors[node, SUM] += total
