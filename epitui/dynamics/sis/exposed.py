"""Finds the neighbors of the infected whose coins come up, with hardly a branch.

A node's coin is a hash of the step's key, and so the same for all who reach it. Neighbors are first
laid end to end, so that their coins run on vector instructions; only the few that come up cost a
look at memory.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import IntArray
from epitui.compiling.jit import inlined, prefetch
from epitui.compiling.pieces import PIECE, copy_piece
from epitui.networks.network import Network

#: About this many neighbors are handled at a time, so that they stay in the fastest cache.
_BATCH = 1024
_AHEAD = 8
COIN_BITS = 32


class Exposed(NamedTuple):
    """Room for a batch."""

    #: The neighbors end to end, their coins, and the places among them of those that come up.
    nodes: IntArray
    coins: NDArray[np.uint32]
    hits: IntArray
    #: For each infected node of the batch, the place at which its neighbors end.
    ends: IntArray
    #: A coin comes up if it is below this.
    limit: int

    @classmethod
    def on(cls, network: Network, chance: float) -> "Exposed":
        degrees, _ = network.degree_counts
        room = _BATCH + degrees[-1] + PIECE
        return cls(
            nodes=np.empty(room, np.int32),
            coins=np.empty(room, np.uint32),
            hits=np.empty(room, np.int32),
            ends=np.empty(_BATCH, np.int32),
            limit=round(chance * 2**COIN_BITS),
        )


@inlined
def lay_out(
    exposed: Exposed,
    indptr: IntArray,
    neighbors: IntArray,
    infected: IntArray,
    first: int,
    count: int,
) -> tuple[int, int]:
    """Lay out the neighbors of `infected` from `first` on. Return the next, and how many."""
    laid = 0
    began = first
    while first < min(count, began + _BATCH) and laid < _BATCH:
        prefetch(indptr, infected[np.uint64(min(first + 2 * _AHEAD, count - 1))])
        prefetch(neighbors, indptr[np.uint32(infected[np.uint64(min(first + _AHEAD, count - 1))])])
        node = np.uint64(np.uint32(infected[np.uint64(first)]))
        start, stop = indptr[node], indptr[node + np.uint64(1)]
        if stop + PIECE <= len(neighbors):  # what is copied beyond its own is overwritten next
            copy_piece(exposed.nodes, laid, neighbors, start)
            for offset in range(PIECE, stop - start, PIECE):
                copy_piece(exposed.nodes, laid + offset, neighbors, start + offset)
        else:
            for offset in range(stop - start):
                exposed.nodes[laid + offset] = neighbors[start + offset]
        laid += stop - start
        exposed.ends[np.uint64(first - began)] = laid
        first += 1
    return first, laid


@inlined
def flip_coins(exposed: Exposed, indices: IntArray, laid: int, key: np.uint64) -> int:
    """Return how many come up. Places with the same index have the same coin."""
    coins, hits, limit = exposed.coins, exposed.hits, exposed.limit
    for place in range(laid):
        coins[place] = coin(key, indices[place])
    count = 0
    for place in range(laid):
        hits[np.uint64(count)] = place
        count += coins[place] < limit
    return count


@inlined
def coin(key: np.uint64, index: int) -> np.uint32:
    """After Wellons's hash `triple32`. Half of the key goes in before its first round."""
    word = np.uint32(np.uint32(index) ^ np.uint32(key))
    word = np.uint32(np.uint32(word ^ (word >> np.uint32(17))) * np.uint32(0xED5AD4BB))
    word = np.uint32(word + np.uint32(key >> np.uint64(32)))
    word = np.uint32(np.uint32(word ^ (word >> np.uint32(11))) * np.uint32(0xAC4C1B51))
    return np.uint32(np.uint32(word ^ (word >> np.uint32(15))) * np.uint32(0x31848BAB))
