"""Discrete-time SIS by multi-spin coding with an active list, at a cost that follows the infected.

Each bit, or lane, of a node's word is a run at its own rate. Lanes that share their random draws
infect much the same nodes. So while few are infected in any of them, a step visits only a list of
those nodes, each with its word. Otherwise it is a full sweep of `lanes`.

Plain twin, for one lane: `discrete_run` in tests/twins/sis.py.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epitui.arrays import Int64Array, IntArray
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import kernel, prefetch
from epitui.compiling.kernel_types import ZERO
from epitui.dynamics.sis.bernoulli import LANES, NONE, SharedBernoulli, Words, mask_for
from epitui.dynamics.sis.frontier import list_of_nodes
from epitui.dynamics.sis.lanes import REACHED, STATE, Lanes, count_lanes, states, sweep
from epitui.dynamics.sis.neighbor_batch import NeighborBatch, bernoulli_trials, gather_neighbors
from epitui.networks.network import Network
from epitui.randomness import Stream, bits, uniform
from epitui.running.progress import slices

#: The active list takes over once every lane has under `_FEW` of the nodes infected. Sweeps take
#: over again once it holds more than `_MANY` of them.
_FEW, _MANY = 0.08, 0.25
#: How many entries of a list ahead the words are prefetched.
_AHEAD = 16


class ActiveList(NamedTuple):
    """The nodes that are infected in any lane, with the network in CSR form and work arrays."""

    indptr: IntArray
    neighbors: IntArray
    batch: NeighborBatch
    #: 0, 1, 2, …: with these for indices, each link of a batch has a draw of its own.
    places: IntArray
    #: For each hit (successful trial) of a batch, the place of its source in the list.
    sources: IntArray
    #: The nodes that are infected in any lane, their words, and the nodes of the next step.
    infected: IntArray
    words: Words
    next_infected: IntArray

    @classmethod
    def on(cls, network: Network, infection: SharedBernoulli) -> "ActiveList":
        batch = NeighborBatch.on(network, infection.probabilities[-1])
        return cls(
            indptr=network.indptr,
            neighbors=network.neighbors,
            batch=batch,
            places=np.arange(len(batch.nodes), dtype=np.int32),
            sources=np.empty_like(batch.nodes),
            infected=list_of_nodes(network),
            words=np.empty(network.nodes, np.uint64),
            next_infected=list_of_nodes(network),
        )

    def fill(self, state: Words) -> int:
        """List the nodes whose word in `state` is not zero, and return their count."""
        infected = np.flatnonzero(state)
        self.infected[: len(infected)] = infected
        self.words[: len(infected)] = state[infected]
        return len(infected)


def run_shared_lanes(
    network: Network,
    lanes: Lanes,
    steps: int,
    infection: SharedBernoulli,
    recovery: float,
    rng: Stream,
) -> Iterator[tuple[int, Int64Array]]:
    """Simulate up to `steps` steps, each by a sweep or on the active list, whichever is cheaper.

    For each slice of steps, yield its first step's number and the counts of the infected, with a
    row for each step and a column for each lane. It stops once all lanes are extinct.
    """
    active = ActiveList.on(network, infection)
    recovery_bernoulli = SharedBernoulli.of(recovery)
    few, many = math.ceil(_FEW * network.nodes), math.ceil(_MANY * network.nodes)
    count: int | None = None  # the length of the active list; None during sweeps
    for start, stop in slices(steps):
        counts = np.zeros((stop - start, LANES), np.int64)
        done = 0
        while done < len(counts) and count != 0:
            if count is None:
                done += sweep(lanes, infection, recovery_bernoulli, counts[done:], few, rng)
                if counts[done - 1].max() < few:
                    count = active.fill(states(lanes))
            else:
                rows = counts[done:]
                taken, count = _advance(lanes, active, count, infection, recovery, rows, many, rng)
                done += taken
                if count > many:
                    count = None
        yield start + 1, counts
        if count == 0:
            return


@kernel
def _advance(
    lanes: Lanes,
    active: ActiveList,
    count: int,
    infection: SharedBernoulli,
    recovery: float,
    counts: Int64Array,
    most: int,
    rng: Stream,
) -> tuple[int, int]:
    """Take a synchronous step on the active list for each row of `counts`.

    It stops early once the list is empty or longer than `most`. Return the steps taken, and the
    length of the list.
    """
    for step in range(len(counts)):
        found = _spread(lanes, active, count, infection, rng)
        count = _recover(lanes, active, count, found, recovery, rng)
        _move_to_next(lanes, active, count)
        count_lanes(active.words[:count], counts[step])
        if count == 0 or count > most:
            return step + 1, count
    return len(counts), count


@inlined
def _spread(
    lanes: Lanes, active: ActiveList, count: int, infection: SharedBernoulli, rng: Stream
) -> int:
    """Put the newly infected into `next_infected`, and return how many there are."""
    batch = active.batch
    indices = active.places if lanes.per_link else batch.nodes
    key = bits(rng)
    found = done = ZERO
    while done < count:
        first = done
        done, gathered = gather_neighbors(
            batch, active.indptr, active.neighbors, active.infected, done, count
        )
        hits = bernoulli_trials(batch, indices, gathered, bits(rng) if lanes.per_link else key)
        for hit in range(hits):
            prefetch(lanes.words, 2 * np.int64(batch.nodes[np.uint32(batch.hits[hit])]))
        _find_sources(active, first, hits)
        for hit in range(hits):
            place = np.uint32(batch.hits[hit])
            node = np.uint32(batch.nodes[place])
            caught = active.words[np.uint32(active.sources[hit])]
            caught &= mask_for(infection, batch.draws[place])
            caught &= ~lanes.words[_word(node, STATE)]
            if lanes.has_immune:
                caught &= lanes.vulnerable[node]
            found = _add_to_next(lanes, active, found, node, caught)
    return found


@inlined
def _find_sources(active: ActiveList, first: int, hits: int) -> None:
    """Find the infected node behind each hit, by merging the batch's `hits` with its `ends`.

    Adding up booleans saves a branch.
    """
    hit = source = 0
    while hit < hits:
        is_its = active.batch.hits[np.uint64(hit)] < active.batch.ends[np.uint64(source)]
        active.sources[np.uint64(hit)] = first + source
        hit += is_its
        source += 1 - is_its


@inlined
def _recover(
    lanes: Lanes, active: ActiveList, count: int, found: int, recovery: float, rng: Stream
) -> int:
    """Clear the old states, add those who stay infected to `next_infected`; return its length."""
    for i in range(count):
        prefetch(lanes.words, 2 * np.int64(active.infected[np.uint64(i + _AHEAD)]))
        node = np.uint32(active.infected[i])
        lanes.words[_word(node, STATE)] = NONE
        if not lanes.all_recover:
            kept = active.words[i] * np.uint64(uniform(rng) >= recovery)
            found = _add_to_next(lanes, active, found, node, kept)
    return found


@inlined
def _add_to_next(
    lanes: Lanes, active: ActiveList, found: int, node: np.uint32, word: np.uint64
) -> int:
    """Mark `node` as infected next in the lanes of `word`; return the length of `next_infected`."""
    before = lanes.words[_word(node, REACHED)]
    lanes.words[_word(node, REACHED)] = before | word
    active.next_infected[np.uint64(found)] = node
    return found + ((before == NONE) & (word != NONE))


@inlined
def _move_to_next(lanes: Lanes, active: ActiveList, count: int) -> None:
    """Make `next_infected` the active list, and its nodes' REACHED words their states."""
    for i in range(count):
        prefetch(lanes.words, 2 * np.int64(active.next_infected[np.uint64(i + _AHEAD)]))
        node = np.uint32(active.next_infected[i])
        active.infected[i] = node
        active.words[i] = lanes.words[_word(node, STATE)] = lanes.words[_word(node, REACHED)]
        lanes.words[_word(node, REACHED)] = NONE


@inlined
def _word(node: np.uint32, which: int) -> np.uint64:
    """Return the index in `Lanes.words` of a node's STATE or REACHED word."""
    return np.uint64(2 * np.int64(node) + which)
