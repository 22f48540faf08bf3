"""The sparse matrix–vector product (SpMV) of a symmetric network, without a copy of its matrix.

Only the lower triangle is used: each link is taken once, from its higher-numbered end. The input
and output vectors are interleaved, so that a link costs one cache miss at most. In a grown network
that access mostly goes to an old node, which is in the cache.
"""

import numpy as np

from epitui.arrays import FloatArray, IntArray
from epitui.compiling.jit import kernel, prefetch
from epitui.networks.arcs import Arcs
from epitui.running.progress import slices

#: The columns of `vectors`: the input vector, and the output to which the product is added.
GIVEN, SUM = 0, 1
#: The prefetch distance, in arcs.
_AHEAD = 96


def add_product(arcs: Arcs, vectors: FloatArray, doing: str) -> None:
    """Compute `vectors[:, SUM] += matrix @ vectors[:, GIVEN]` for undirected `arcs`."""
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
    """Do the symmetric SpMV for rows `start` to `stop`: each entry adds to both of its nodes.

    Empty `weights` mean that all are 1.
    """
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
