"""Bernoulli trials for the neighbors of the infected, by counter-based hashing in batches.

A node's draw is a hash of its number and the step's key, and so the same for all who reach it.
Neighbors are first gathered end to end, so that their trials run on vector instructions, with
hardly a branch; only the few successes, or hits, cost a look at memory.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import IntArray
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import prefetch
from epitui.compiling.pieces import PIECE, copy_piece
from epitui.networks.network import Network

#: About this many neighbors are handled at a time, so that they stay in the L1 cache.
_BATCH = 1024
#: How many infected nodes ahead the neighbors are prefetched.
_AHEAD = 8
_DRAW_BITS = 32


class NeighborBatch(NamedTuple):
    """Work arrays for the neighbors of a batch of infected nodes, and for their trials."""

    #: The neighbors end to end, their draws, and the places among them of the successes.
    nodes: IntArray
    draws: NDArray[np.uint32]
    hits: IntArray
    #: For each infected node of the batch, the place at which its neighbors end.
    ends: IntArray
    #: A trial succeeds if its draw is below this.
    threshold: int

    @classmethod
    def on(cls, network: Network, probability: float) -> "NeighborBatch":
        degrees, _ = network.degree_counts
        room = _BATCH + degrees[-1] + PIECE
        return cls(
            nodes=np.empty(room, np.int32),
            draws=np.empty(room, np.uint32),
            hits=np.empty(room, np.int32),
            ends=np.empty(_BATCH, np.int32),
            threshold=round(probability * 2**_DRAW_BITS),
        )


@inlined
def gather_neighbors(
    batch: NeighborBatch,
    indptr: IntArray,
    neighbors: IntArray,
    infected: IntArray,
    first: int,
    count: int,
) -> tuple[int, int]:
    """Copy the neighbors of `infected[first:count]` to `batch.nodes`, until the batch is full.

    Return the place in `infected` to go on from, and the number of neighbors gathered.
    """
    gathered = 0
    began = first
    while first < min(count, began + _BATCH) and gathered < _BATCH:
        prefetch(indptr, infected[np.uint64(min(first + 2 * _AHEAD, count - 1))])
        prefetch(neighbors, indptr[np.uint32(infected[np.uint64(min(first + _AHEAD, count - 1))])])
        node = np.uint64(np.uint32(infected[np.uint64(first)]))
        start, stop = indptr[node], indptr[node + np.uint64(1)]
        if stop + PIECE <= len(neighbors):  # what is copied beyond its own is overwritten next
            copy_piece(batch.nodes, gathered, neighbors, start)
            for offset in range(PIECE, stop - start, PIECE):
                copy_piece(batch.nodes, gathered + offset, neighbors, start + offset)
        else:
            for offset in range(stop - start):
                batch.nodes[gathered + offset] = neighbors[start + offset]
        gathered += stop - start
        batch.ends[np.uint64(first - began)] = gathered
        first += 1
    return first, gathered


@inlined
def bernoulli_trials(batch: NeighborBatch, indices: IntArray, gathered: int, key: np.uint64) -> int:
    """Make a trial for each gathered neighbor, list the successes in `hits`, and count them.

    Places with the same entry in `indices` get the same draw.
    """
    draws, hits, threshold = batch.draws, batch.hits, batch.threshold
    for place in range(gathered):
        draws[place] = _hashed_draw(key, indices[place])
    count = 0
    for place in range(gathered):
        hits[np.uint64(count)] = place
        count += draws[place] < threshold
    return count


@inlined
def _hashed_draw(key: np.uint64, index: int) -> np.uint32:
    """Return 32 uniform bits for `index`, after Wellons's hash `triple32`.

    Half of the key goes in before its first round, and the other half after it.
    """
    word = np.uint32(np.uint32(index) ^ np.uint32(key))
    word = np.uint32(np.uint32(word ^ (word >> np.uint32(17))) * np.uint32(0xED5AD4BB))
    word = np.uint32(word + np.uint32(key >> np.uint64(32)))
    word = np.uint32(np.uint32(word ^ (word >> np.uint32(11))) * np.uint32(0xAC4C1B51))
    return np.uint32(np.uint32(word ^ (word >> np.uint32(15))) * np.uint32(0x31848BAB))
