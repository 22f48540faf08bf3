"""Discrete SIS in 64 lanes at once: a node's state is one word, with a bit for each lane.

Plain twin, for one lane: `discrete_run` in tests/twins/sis.py.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epitui.arrays import Array, Int64Array, IntArray
from epitui.compiling.jit import kernel, prefetch
from epitui.dynamics.sis.bernoulli import (
    ALL,
    BLOCK,
    LANES,
    NONE,
    Coins,
    Words,
    block_of_flips,
    flip,
)
from epitui.dynamics.sis.process import SIS
from epitui.dynamics.start import Start
from epitui.networks.network import Network
from epitui.randomness import Stream, bits, hashed
from epitui.running.progress import slices

#: How many links ahead the far end is prefetched.
_AHEAD = 48
#: The words of this many nodes stay in the last cache. So links are taken in tiles, by their lower
#: ends, unless there would be so many tiles that each wasted more on its higher ends.
_NODES_IN_A_TILE, _MOST_TILES = 1 << 19, 12
#: The two words of a node.
STATE, REACHED = 0, 1
#: A byte can add up this many words without overflowing; a multiple of 32 suits vectors.
_WORDS_IN_A_SUM = 224
_LOWEST_BIT_OF_EACH_BYTE = 0x0101010101010101


class Lanes(NamedTuple):
    """A network, a discrete rule, and the state of 64 runs."""

    per_link: bool
    #: Whether the recovery is 1, so that it needs no coins.
    all_recover: bool
    #: Each link once, as a row of its lower and its higher end, and then rows to look ahead into.
    links: IntArray
    #: By node, side by side in one cache line: its state, and the lanes in which it is reached.
    words: Words
    #: If `has_immune`: by node, the lanes in which it can be infected.
    has_immune: bool
    vulnerable: Words
    #: Room for a block of each.
    infection_flips: Words
    recovery_flips: Words
    new_states: Words

    @classmethod
    def healthy(cls, network: Network, sis: SIS, vulnerable: Words | None = None) -> "Lanes":
        return cls(
            per_link=sis.rule == "per-link",
            all_recover=bool(sis.recovery >= 1),
            links=_listed_links(network),
            words=np.zeros(2 * network.nodes, np.uint64),
            has_immune=vulnerable is not None,
            vulnerable=np.empty(0, np.uint64) if vulnerable is None else vulnerable,
            infection_flips=block_of_flips(),
            recovery_flips=block_of_flips(),
            new_states=block_of_flips(),
        )


def states(lanes: Lanes) -> Words:
    """A view of each node's state, to set the first cases in."""
    return lanes.words[STATE::2]


def infect_each_lane(state: Words, start: Start, used: int, rng: Stream) -> None:
    """Draw the first cases anew for each of the first `used` lanes."""
    wanted = np.zeros(LANES)
    wanted[:used] = start.cases
    for first, stop in slices(len(start.pool), "choosing the first cases", first=1 << 14):
        _select(state, start.pool, first, stop, wanted, rng)


def run_lanes(
    lanes: Lanes, steps: int, infection: Coins, recovery: Coins, rng: Stream
) -> Iterator[tuple[int, Int64Array]]:
    """Yield a step's number, and the infected by lane with a row for each step from that one on.

    It ends once all lanes are dead.
    """
    for start, stop in slices(steps):
        counts = np.zeros((stop - start, LANES), np.int64)
        sweep(lanes, infection, recovery, counts, 1, rng)
        yield start + 1, counts
        if not counts[-1].any():
            return


def _listed_links(network: Network) -> IntArray:
    links = np.zeros((network.links + _AHEAD, 2), np.int32)
    is_tiled = network.nodes <= _MOST_TILES * _NODES_IN_A_TILE
    width = _NODES_IN_A_TILE if is_tiled else network.nodes
    count = 0
    for low in range(0, network.nodes, width):
        for start, stop in slices(network.nodes - low, "preparing the lanes", first=1 << 16):
            higher_ends, lower_ends = (low + start, low + stop), (low, low + width)
            count = _list_links(
                network.indptr, network.neighbors, higher_ends, lower_ends, links, count
            )
    return links


@kernel
def _list_links(
    indptr: IntArray,
    neighbors: IntArray,
    higher_ends: tuple[int, int],
    lower_ends: tuple[int, int],
    links: IntArray,
    count: int,
) -> int:
    """Those whose ends lie in these ranges."""
    low, high = lower_ends
    for node in range(higher_ends[0], higher_ends[1]):
        for link in range(indptr[node], indptr[node + 1]):
            links[count, 0] = neighbors[link]
            links[count, 1] = node
            count += (low <= neighbors[link]) & (neighbors[link] < min(high, node))
    return count


@kernel
def _select(
    state: Words, pool: IntArray, first: int, stop: int, wanted: Array, rng: Stream
) -> None:
    """Take each node with the chance (still wanted)/(still to come): the count is exact."""
    for i in range(first, stop):
        key = bits(rng)
        word = NONE
        for lane in range(LANES):
            taken = hashed(key, lane) * (len(pool) - i) < wanted[lane]
            wanted[lane] -= taken
            word |= np.uint64(taken) << np.uint64(lane)
        state[pool[i]] = word


@kernel
def sweep(
    lanes: Lanes, infection: Coins, recovery: Coins, counts: Int64Array, least: int, rng: Stream
) -> int:
    """Take a step for each row of `counts`, until no lane has `least` infected; return how many.

    A susceptible node is infected if a coin comes up: its own, given any infected neighbor, or
    that of any link to one. An infected node recovers if its other coin comes up.
    """
    for step in range(len(counts)):
        _reach_along_links(lanes, infection, rng)
        _update_nodes(lanes, infection, recovery, counts[step], rng)
        if counts[step].max() < least:
            return step + 1
    return len(counts)


@kernel
def _reach_along_links(lanes: Lanes, infection: Coins, rng: Stream) -> None:
    """In a lane, a link can transmit one way at most, so one coin serves both its directions."""
    links, words, flips, per_link = lanes.links, lanes.words, lanes.infection_flips, lanes.per_link
    two = np.uint64(2)
    reached = np.uint64(REACHED)
    count = len(links) - _AHEAD
    for first in range(0, count, BLOCK):
        size = min(BLOCK, count - first)
        if per_link:
            flip(infection, flips, size, rng)
        for i in range(size):
            row, later = np.uint64(first + i), np.uint64(first + i + _AHEAD)
            prefetch(words, two * np.uint64(np.uint32(links[later, 0])))
            prefetch(words, two * np.uint64(np.uint32(links[later, 1])))
            # These are places in `words`.
            lower = two * np.uint64(np.uint32(links[row, 0]))
            higher = two * np.uint64(np.uint32(links[row, 1]))
            passes = flips[i] if per_link else ALL
            words[higher + reached] |= words[lower] & passes
            words[lower + reached] |= words[higher] & passes


@kernel
def _update_nodes(
    lanes: Lanes, infection: Coins, recovery: Coins, counts: Int64Array, rng: Stream
) -> None:
    infection_flips, recovery_flips = lanes.infection_flips, lanes.recovery_flips
    vulnerable, new_states = lanes.vulnerable, lanes.new_states
    for first in range(0, len(lanes.words) // 2, BLOCK):
        block = lanes.words[2 * first : 2 * (first + BLOCK)]
        size = len(block) // 2
        if not lanes.per_link:
            flip(infection, infection_flips, size, rng)
        if not lanes.all_recover:
            flip(recovery, recovery_flips, size, rng)
        for i in range(size):
            state = block[2 * i + STATE]
            caught = block[2 * i + REACHED] & ~state
            if not lanes.per_link:
                caught &= infection_flips[i]
            if lanes.has_immune:
                caught &= vulnerable[np.uint64(first + i)]
            kept = NONE if lanes.all_recover else state & ~recovery_flips[i]
            new_states[i] = kept | caught
            block[2 * i + STATE] = kept | caught
            block[2 * i + REACHED] = NONE
        count_lanes(new_states[:size], counts)


@kernel
def count_lanes(words: Words, counts: Int64Array) -> None:
    """Add up each lane, eight at a time in the bytes of a word."""
    for start in range(0, len(words), _WORDS_IN_A_SUM):
        piece = words[start : start + _WORDS_IN_A_SUM]
        for bit in range(8):
            sums = NONE
            for i in range(len(piece)):
                sums += (piece[i] >> np.uint64(bit)) & np.uint64(_LOWEST_BIT_OF_EACH_BYTE)
            for byte in range(8):
                counts[8 * byte + bit] += np.int64((sums >> np.uint64(8 * byte)) & np.uint64(255))
