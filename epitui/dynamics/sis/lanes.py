"""Discrete-time SIS by multi-spin coding: 64 runs at once, in synchronous sweeps of all links.

A node's state is one word, with a bit, or lane, for each run. Bernoulli masks decide infection and
recovery in all lanes at once.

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
    Bernoulli,
    Words,
    draw_masks,
    mask_buffer,
)
from epitui.dynamics.sis.process import SIS
from epitui.dynamics.start import Start
from epitui.networks.network import Network
from epitui.randomness import Stream, bits, hashed
from epitui.running.progress import slices

#: How many links ahead the far end is prefetched.
_AHEAD = 48
#: The words of this many nodes stay in the last-level cache. So links are taken in tiles, by their
#: lower ends, unless there would be so many tiles that each wasted more on its higher ends.
_NODES_IN_A_TILE, _MOST_TILES = 1 << 19, 12
#: The offsets of a node's two words in `Lanes.words`.
STATE, REACHED = 0, 1
#: A byte can add up this many words without overflowing; a multiple of 32 suits vectors.
_WORDS_IN_A_SUM = 224
_LOWEST_BIT_OF_EACH_BYTE = 0x0101010101010101


class Lanes(NamedTuple):
    """A network, a discrete rule, and the state of 64 runs."""

    per_link: bool
    #: Whether the recovery probability is 1, so that it needs no masks.
    all_recover: bool
    #: Each link once, as a row of its lower and its higher end, and then rows to look ahead into.
    links: IntArray
    #: By node, side by side in one cache line: its state, and the lanes in which it is reached.
    words: Words
    #: If `has_immune`: by node, the lanes in which it can be infected.
    has_immune: bool
    vulnerable: Words
    #: Work arrays, each for one block of links or nodes.
    infection_masks: Words
    recovery_masks: Words
    new_states: Words

    @classmethod
    def healthy(cls, network: Network, sis: SIS, vulnerable: Words | None = None) -> "Lanes":
        return cls(
            per_link=sis.rule == "per-link",
            all_recover=bool(sis.recovery >= 1),
            links=_tiled_links(network),
            words=np.zeros(2 * network.nodes, np.uint64),
            has_immune=vulnerable is not None,
            vulnerable=np.empty(0, np.uint64) if vulnerable is None else vulnerable,
            infection_masks=mask_buffer(),
            recovery_masks=mask_buffer(),
            new_states=mask_buffer(),
        )


def states(lanes: Lanes) -> Words:
    """Return a writable view of each node's state word, in which to set the first cases."""
    return lanes.words[STATE::2]


def infect_each_lane(state: Words, start: Start, used: int, rng: Stream) -> None:
    """Draw the first cases anew for each of the first `used` lanes."""
    wanted = np.zeros(LANES)
    wanted[:used] = start.cases
    for first, stop in slices(len(start.pool), "choosing the first cases", first=1 << 14):
        _select(state, start.pool, first, stop, wanted, rng)


def run_lanes(
    lanes: Lanes, steps: int, infection: Bernoulli, recovery: Bernoulli, rng: Stream
) -> Iterator[tuple[int, Int64Array]]:
    """Simulate up to `steps` steps, and stop once all lanes are extinct.

    For each slice of steps, yield its first step's number and the counts of the infected, with a
    row for each step and a column for each lane.
    """
    for start, stop in slices(steps):
        counts = np.zeros((stop - start, LANES), np.int64)
        sweep(lanes, infection, recovery, counts, 1, rng)
        yield start + 1, counts
        if not counts[-1].any():
            return


def _tiled_links(network: Network) -> IntArray:
    """Return each link once, ordered in tiles by its lower end (cache blocking)."""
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
    """Append to `links` those whose ends lie in the two ranges, and return the new count."""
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
    """Infect nodes of `pool[first:stop]` in each lane by selection sampling (Knuth's Algorithm S).

    Each node is taken with probability (still wanted)/(still to come), so the count is exact.
    """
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
    lanes: Lanes,
    infection: Bernoulli,
    recovery: Bernoulli,
    counts: Int64Array,
    least: int,
    rng: Stream,
) -> int:
    """Take a synchronous step for each row of `counts`, and return the number of steps taken.

    It stops early once no lane has `least` infected. A susceptible node is infected if a Bernoulli
    trial succeeds: its own, given any infected neighbor, or that of any link to one. An infected
    node recovers by another trial.
    """
    for step in range(len(counts)):
        _reach_along_links(lanes, infection, rng)
        _update_nodes(lanes, infection, recovery, counts[step], rng)
        if counts[step].max() < least:
            return step + 1
    return len(counts)


@kernel
def _reach_along_links(lanes: Lanes, infection: Bernoulli, rng: Stream) -> None:
    """Mark, for each node, the lanes in which a link from an infected neighbor reaches it.

    In a lane, a link can transmit one way at most, so one mask serves both its directions.
    """
    links, words, masks, per_link = lanes.links, lanes.words, lanes.infection_masks, lanes.per_link
    two = np.uint64(2)
    reached = np.uint64(REACHED)
    count = len(links) - _AHEAD
    for first in range(0, count, BLOCK):
        size = min(BLOCK, count - first)
        if per_link:
            draw_masks(infection, masks, size, rng)
        for i in range(size):
            row, later = np.uint64(first + i), np.uint64(first + i + _AHEAD)
            prefetch(words, two * np.uint64(np.uint32(links[later, 0])))
            prefetch(words, two * np.uint64(np.uint32(links[later, 1])))
            # These are places in `words`.
            lower = two * np.uint64(np.uint32(links[row, 0]))
            higher = two * np.uint64(np.uint32(links[row, 1]))
            passes = masks[i] if per_link else ALL
            words[higher + reached] |= words[lower] & passes
            words[lower + reached] |= words[higher] & passes


@kernel
def _update_nodes(
    lanes: Lanes, infection: Bernoulli, recovery: Bernoulli, counts: Int64Array, rng: Stream
) -> None:
    """Infect the reached nodes, let the infected recover, and add up each lane in `counts`."""
    infection_masks, recovery_masks = lanes.infection_masks, lanes.recovery_masks
    vulnerable, new_states = lanes.vulnerable, lanes.new_states
    for first in range(0, len(lanes.words) // 2, BLOCK):
        block = lanes.words[2 * first : 2 * (first + BLOCK)]
        size = len(block) // 2
        if not lanes.per_link:
            draw_masks(infection, infection_masks, size, rng)
        if not lanes.all_recover:
            draw_masks(recovery, recovery_masks, size, rng)
        for i in range(size):
            state = block[2 * i + STATE]
            caught = block[2 * i + REACHED] & ~state
            if not lanes.per_link:
                caught &= infection_masks[i]
            if lanes.has_immune:
                caught &= vulnerable[np.uint64(first + i)]
            kept = NONE if lanes.all_recover else state & ~recovery_masks[i]
            new_states[i] = kept | caught
            block[2 * i + STATE] = kept | caught
            block[2 * i + REACHED] = NONE
        count_lanes(new_states[:size], counts)


@kernel
def count_lanes(words: Words, counts: Int64Array) -> None:
    """Add to `counts[lane]` the number of `words` with that bit set (a positional popcount).

    Eight lanes are summed at a time, in the bytes of a word.
    """
    for start in range(0, len(words), _WORDS_IN_A_SUM):
        piece = words[start : start + _WORDS_IN_A_SUM]
        for bit in range(8):
            sums = NONE
            for i in range(len(piece)):
                sums += (piece[i] >> np.uint64(bit)) & np.uint64(_LOWEST_BIT_OF_EACH_BYTE)
            for byte in range(8):
                counts[8 * byte + bit] += np.int64((sums >> np.uint64(8 * byte)) & np.uint64(255))
