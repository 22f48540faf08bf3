"""Lanes that share their coins, at a cost that follows the infected.

Such lanes infect much the same nodes. So while few are infected in any of them, those are listed as
on the frontier, each with its word. Plain twin, for one lane: `discrete_run` in tests/twins/sis.py.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epitui.arrays import Int64Array, IntArray
from epitui.compiling.jit import inlined, kernel, prefetch
from epitui.compiling.kernel_types import ZERO
from epitui.dynamics.sis.bernoulli import LANES, NONE, SharedCoins, Words, heads_for
from epitui.dynamics.sis.exposed import Exposed, flip_coins, lay_out
from epitui.dynamics.sis.frontier import list_of_nodes
from epitui.dynamics.sis.lanes import REACHED, STATE, Lanes, count_lanes, states, sweep
from epitui.networks.network import Network
from epitui.randomness import Stream, bits, uniform
from epitui.running.progress import slices

#: Listing takes over once no lane has this share infected, and ends once it lists that share.
_FEW, _MANY = 0.08, 0.25
_AHEAD = 16


class Listed(NamedTuple):
    indptr: IntArray
    neighbors: IntArray
    exposed: Exposed
    #: 0, 1, 2, …: with these for indices, each link of a batch has a coin of its own.
    places: IntArray
    #: For each hit of a batch, the place of its source in the list.
    sources: IntArray
    #: The nodes that are infected in any lane, their words, and those of the next step.
    infected: IntArray
    words: Words
    following: IntArray

    @classmethod
    def on(cls, network: Network, infection: SharedCoins) -> "Listed":
        exposed = Exposed.on(network, infection.chances[-1])
        return cls(
            indptr=network.indptr,
            neighbors=network.neighbors,
            exposed=exposed,
            places=np.arange(len(exposed.nodes), dtype=np.int32),
            sources=np.empty_like(exposed.nodes),
            infected=list_of_nodes(network),
            words=np.empty(network.nodes, np.uint64),
            following=list_of_nodes(network),
        )

    def fill(self, state: Words) -> int:
        infected = np.flatnonzero(state)
        self.infected[: len(infected)] = infected
        self.words[: len(infected)] = state[infected]
        return len(infected)


def run_shared_lanes(
    network: Network, lanes: Lanes, steps: int, infection: SharedCoins, recovery: float, rng: Stream
) -> Iterator[tuple[int, Int64Array]]:
    """As `run_lanes`, with each step taken in the cheaper way."""
    listed = Listed.on(network, infection)
    recovery_coins = SharedCoins.of(recovery)
    few, many = math.ceil(_FEW * network.nodes), math.ceil(_MANY * network.nodes)
    count: int | None = None  # of the listed, while they are
    for start, stop in slices(steps):
        counts = np.zeros((stop - start, LANES), np.int64)
        done = 0
        while done < len(counts) and count != 0:
            if count is None:
                done += sweep(lanes, infection, recovery_coins, counts[done:], few, rng)
                if counts[done - 1].max() < few:
                    count = listed.fill(states(lanes))
            else:
                rows = counts[done:]
                taken, count = _advance(lanes, listed, count, infection, recovery, rows, many, rng)
                done += taken
                if count > many:
                    count = None
        yield start + 1, counts
        if count == 0:
            return


@kernel
def _advance(
    lanes: Lanes,
    listed: Listed,
    count: int,
    infection: SharedCoins,
    recovery: float,
    counts: Int64Array,
    most: int,
    rng: Stream,
) -> tuple[int, int]:
    """Take a step for each row of `counts`, until none or over `most` are listed.

    Return the steps taken, and the count of the listed.
    """
    for step in range(len(counts)):
        found = _spread(lanes, listed, count, infection, rng)
        count = _recover(lanes, listed, count, found, recovery, rng)
        _take_following(lanes, listed, count)
        count_lanes(listed.words[:count], counts[step])
        if count == 0 or count > most:
            return step + 1, count
    return len(counts), count


@inlined
def _spread(lanes: Lanes, listed: Listed, count: int, infection: SharedCoins, rng: Stream) -> int:
    """Return how many are among the `following`."""
    exposed = listed.exposed
    indices = listed.places if lanes.per_link else exposed.nodes
    key = bits(rng)
    found = done = ZERO
    while done < count:
        first = done
        done, laid = lay_out(exposed, listed.indptr, listed.neighbors, listed.infected, done, count)
        hits = flip_coins(exposed, indices, laid, bits(rng) if lanes.per_link else key)
        for hit in range(hits):
            prefetch(lanes.words, 2 * np.int64(exposed.nodes[np.uint32(exposed.hits[hit])]))
        _find_sources(listed, first, hits)
        for hit in range(hits):
            place = np.uint32(exposed.hits[hit])
            node = np.uint32(exposed.nodes[place])
            caught = listed.words[np.uint32(listed.sources[hit])]
            caught &= heads_for(infection, exposed.coins[place])
            caught &= ~lanes.words[_word(node, STATE)]
            if lanes.has_immune:
                caught &= lanes.vulnerable[node]
            found = _add_following(lanes, listed, found, node, caught)
    return found


@inlined
def _find_sources(listed: Listed, first: int, hits: int) -> None:
    """Walk along the hits and the ends together; adding up booleans saves a branch."""
    hit = source = 0
    while hit < hits:
        is_its = listed.exposed.hits[np.uint64(hit)] < listed.exposed.ends[np.uint64(source)]
        listed.sources[np.uint64(hit)] = first + source
        hit += is_its
        source += 1 - is_its


@inlined
def _recover(
    lanes: Lanes, listed: Listed, count: int, found: int, recovery: float, rng: Stream
) -> int:
    """Those who do not recover join the `following`."""
    for i in range(count):
        prefetch(lanes.words, 2 * np.int64(listed.infected[np.uint64(i + _AHEAD)]))
        node = np.uint32(listed.infected[i])
        lanes.words[_word(node, STATE)] = NONE
        if not lanes.all_recover:
            kept = listed.words[i] * np.uint64(uniform(rng) >= recovery)
            found = _add_following(lanes, listed, found, node, kept)
    return found


@inlined
def _add_following(
    lanes: Lanes, listed: Listed, found: int, node: np.uint32, word: np.uint64
) -> int:
    before = lanes.words[_word(node, REACHED)]
    lanes.words[_word(node, REACHED)] = before | word
    listed.following[np.uint64(found)] = node
    return found + ((before == NONE) & (word != NONE))


@inlined
def _take_following(lanes: Lanes, listed: Listed, count: int) -> None:
    for i in range(count):
        prefetch(lanes.words, 2 * np.int64(listed.following[np.uint64(i + _AHEAD)]))
        node = np.uint32(listed.following[i])
        listed.infected[i] = node
        listed.words[i] = lanes.words[_word(node, STATE)] = lanes.words[_word(node, REACHED)]
        lanes.words[_word(node, REACHED)] = NONE


@inlined
def _word(node: np.uint32, which: int) -> np.uint64:
    return np.uint64(2 * np.int64(node) + which)
