"""One synchronous step of discrete-time SIS on the frontier, an active list of the infected.

The any-neighbor rule gives each neighbor of the infected one hashed Bernoulli trial. The per-link
rule finds the links that transmit by geometric skipping.

Plain twin: `discrete_run` in tests/twins/sis.py.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Int64Array, IntArray
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import prefetch
from epitui.compiling.kernel_types import ZERO
from epitui.dynamics.sis.frontier import INFECTED, REACHED, SUSCEPTIBLE, Frontier, list_of_nodes
from epitui.dynamics.sis.neighbor_batch import NeighborBatch, bernoulli_trials, gather_neighbors
from epitui.dynamics.sis.process import SIS
from epitui.networks.network import Network
from epitui.randomness import LONGEST_GAP, Stream, bits, gap, gap_scale, uniform

#: This many nodes or links are handled at a time, so that they stay in the L1 cache.
_BATCH = 256
_BUCKETS = 4096
#: One random word gives four draws of this many bits.
_BITS_IN_A_DRAW = 16
#: In the table of gaps: the draws of this bucket give different gaps.
_VARIES = -1


class AnyNeighbor(NamedTuple):
    """The any-neighbor rule and its work arrays.

    A node with infected neighbors is infected with one probability, whatever their number.
    """

    batch: NeighborBatch
    recovery: float
    #: The nodes that this step infects.
    reached: IntArray

    @classmethod
    def on(cls, network: Network, sis: SIS) -> "AnyNeighbor":
        return cls(
            batch=NeighborBatch.on(network, sis.infection),
            recovery=float(sis.recovery),
            reached=list_of_nodes(network),
        )


class PerLink(NamedTuple):
    """The per-link rule and its work arrays.

    Each link from an infected node transmits independently, so the gaps between those that do are
    geometric.
    """

    recovery: float
    #: The nodes that this step infects.
    reached: IntArray
    gap_scale: float
    #: The gap for each bucket of uniform draws, which spares a logarithm.
    gaps: NDArray[np.int16]
    #: With a batch of nodes' links laid end to end: where each node's links end, and what to add
    #: to a place among them to get that link's index in `neighbors`.
    ends: Int64Array
    shifts: Int64Array
    #: A batch of transmitting links: their places, and then what lies at their far ends.
    places: Int64Array
    targets: Int64Array

    @classmethod
    def on(cls, network: Network, sis: SIS) -> "PerLink":
        scale = gap_scale(sis.infection)
        return cls(
            recovery=float(sis.recovery),
            reached=list_of_nodes(network),
            gap_scale=scale,
            gaps=_gap_table(scale),
            ends=np.zeros(_BATCH, np.int64),
            shifts=np.zeros(_BATCH, np.int64),
            places=np.zeros(_BATCH, np.int64),
            targets=np.zeros(_BATCH, np.int64),
        )


def _gap_table(scale: float) -> NDArray[np.int16]:
    """Return the geometric gap for each bucket of uniform draws, or `_VARIES`."""
    upper_ends = np.arange(1, _BUCKETS + 1) / _BUCKETS
    # At a scale of 10⁹ every bucket varies already, and a larger one could overflow.
    gaps = np.floor(-np.log(upper_ends) * min(scale, 1e9))
    same_at_both_ends = gaps[:-1] == gaps[1:]
    return np.append(_VARIES, np.where(same_at_both_ends, gaps[1:], _VARIES)).astype(np.int16)


@inlined
def any_neighbor_step(
    rule: AnyNeighbor, frontier: Frontier, count: int, rng: Stream
) -> tuple[int, float]:
    """Take one any-neighbor step. Return the new count of the infected, and the time taken."""
    caught = _reach_along_all_links(rule, frontier, count, bits(rng))
    count = _recover(frontier, count, rule.recovery, rng)
    return _infect(frontier, count, rule.reached, caught), 1.0


@inlined
def per_link_step(rule: PerLink, frontier: Frontier, count: int, rng: Stream) -> tuple[int, float]:
    """Take one per-link step. Return the new count of the infected, and the time taken."""
    caught = _reach_along_transmitting_links(rule, frontier, count, rng)
    count = _recover(frontier, count, rule.recovery, rng)
    return _infect(frontier, count, rule.reached, caught), 1.0


@inlined
def _infect(frontier: Frontier, count: int, reached: IntArray, caught: int) -> int:
    """Append the first `caught` nodes of `reached` to the infected; return the new count."""
    for i in range(caught):
        node = np.uint32(reached[i])
        frontier.infected[np.uint64(count + i)] = node
        frontier.flags[node] = INFECTED
        prefetch(frontier.neighbors, frontier.indptr[node])
    return count + caught


@inlined
def _recover(frontier: Frontier, count: int, recovery: float, rng: Stream) -> int:
    """Drop those who recover from the list; return how many stay."""
    flags = frontier.flags
    infected = frontier.infected
    kept = 0
    for i in range(count):
        node = np.uint32(infected[i])
        stays = recovery < 1 and uniform(rng) >= recovery
        infected[np.uint64(kept)] = node
        flags[node] = INFECTED * stays
        kept += stays
    return kept


@inlined
def _reach_along_all_links(
    rule: AnyNeighbor, frontier: Frontier, count: int, key: np.uint64
) -> int:
    """List the newly infected in `rule.reached`, once each, and return how many there are.

    Each neighbor of the infected has one Bernoulli trial, however many links lead to it.
    """
    indptr, neighbors = frontier.indptr, frontier.neighbors
    flags, infected = frontier.flags, frontier.infected
    batch = rule.batch
    found = done = ZERO
    while done < count:
        done, gathered = gather_neighbors(batch, indptr, neighbors, infected, done, count)
        for hit in range(bernoulli_trials(batch, batch.nodes, gathered, key)):
            other = np.uint32(batch.nodes[np.uint32(batch.hits[hit])])
            is_new = flags[other] == SUSCEPTIBLE
            rule.reached[np.uint64(found)] = other
            flags[other] |= REACHED * is_new
            found += is_new
            prefetch(indptr, other)
    return found


@inlined
def _reach_along_transmitting_links(
    rule: PerLink, frontier: Frontier, count: int, rng: Stream
) -> int:
    """List the newly infected in `rule.reached`, once each, and return how many there are.

    This is geometric skipping: lay the links of the infected end to end, and skip from one that
    transmits to the next.
    """
    indptr, neighbors = frontier.indptr, frontier.neighbors
    flags, infected = frontier.flags, frontier.infected
    reached = rule.reached
    gaps = rule.gaps
    ends = rule.ends
    shifts = rule.shifts
    places = rule.places
    targets = rule.targets
    found = 0
    for first in range(0, count, _BATCH):
        links = 0
        for i in range(min(_BATCH, count - first)):
            node = np.uint32(infected[np.uint64(first + i)])
            shifts[i] = indptr[node] - links
            links += indptr[node + 1] - indptr[node]
            ends[i] = links
        place = gap(rng, rule.gap_scale)
        owner = 0
        while place < links:
            # Draw the places of the links that transmit.
            hits = 0
            word = np.uint64(0)
            while hits < _BATCH and place < links:
                word = bits(rng) if hits & 3 == 0 else word >> np.uint64(_BITS_IN_A_DRAW)
                bucket = word & np.uint64(_BUCKETS - 1)
                skip = np.int64(gaps[bucket])
                if skip < 0:
                    draw = (bucket + 1 - uniform(rng)) / _BUCKETS
                    skip = np.int64(min(-math.log(draw) * rule.gap_scale, LONGEST_GAP))
                places[np.uint64(hits)] = place
                hits += 1
                place += 1 + int(skip)
            # Merge the places with `ends`, to find each link's node and its index in `neighbors`.
            hit = 0
            while hit < hits:
                is_owners = places[np.uint64(hit)] < ends[np.uint64(owner)]
                link = places[np.uint64(hit)] + shifts[np.uint64(owner)]
                targets[np.uint64(hit)] = link
                prefetch(neighbors, link)
                hit += is_owners
                owner += 1 - is_owners
            # Follow the links to their far ends.
            for hit in range(hits):
                targets[hit] = neighbors[np.uint64(targets[hit])]
                prefetch(flags, targets[hit])
            for hit in range(hits):
                other = np.uint64(targets[hit])
                is_new = flags[other] == SUSCEPTIBLE
                reached[np.uint64(found)] = other
                flags[other] |= REACHED * is_new
                found += is_new
                prefetch(indptr, other)
    return found
