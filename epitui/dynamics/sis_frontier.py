"""One unit of SIS time, at a cost that follows the infected and not the size of the network.

Both kernels work in small batches of simple passes. That keeps unpredictable branches out, and lets
the processor wait for many cache misses at once. Unsigned indices spare numba's test for negatives.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.ground.draws import Stream, bits, gap, gap_scale, uniform
from epitui.ground.jit import kernel, prefetch
from epitui.ground.results import Array
from epitui.networks.network import Network, Nodes

Integers = NDArray[np.int64]
SUSCEPTIBLE, INFECTED, REACHED, IMMUNE = 0, 1, 2, 4
ANY_NEIGHBOR, PER_LINK, CONTINUOUS = range(3)
_RULES = {"any-neighbor": ANY_NEIGHBOR, "per-link": PER_LINK, "continuous": CONTINUOUS}
_BATCH = 256
_MOST_ATTEMPTS = 128
_BUCKETS = 4096
_PLACE, _SIZE = 0, 1


class Frontier(NamedTuple):
    """A network, a rule, and a run's state: `flags` by node, and the list of the `infected`."""

    starts: Nodes
    neighbors: Nodes
    rule: int
    infection: float
    recovery: float
    flags: NDArray[np.uint8]
    infected: Nodes
    spare: Nodes
    scratch: Integers
    #: Per link: the gap to the next transmitting link for each bucket of draws, or −1 if it varies.
    gaps: NDArray[np.int16]
    gap_scale: float
    #: In continuous time: each node's degree group; each group's place in `spare` and its number
    #: of infected; and the rate at which one of them acts, above a row of scratch space.
    group: NDArray[np.uint8]
    groups: Integers
    rates: Array
    #: For each act of a batch, exp(−total rate × its time since the batch began).
    clock: Array
    #: If `traced`: who was ever infected, and in one cell, the most who were at once.
    traced: bool
    ever: NDArray[np.bool_]
    peak: Integers


def frontier(
    network: Network, rule: str, infection: float, recovery: float, traced: bool = False
) -> Frontier:
    group, groups, rates = np.empty(0, np.uint8), np.empty((2, 0), np.int64), np.empty((2, 0))
    gaps, scale = np.empty(0, np.int16), gap_scale(infection)
    if rule == "continuous":
        degrees, counts = network.degree_counts
        powers = np.frexp(np.maximum(degrees - 1, 0))[1]  # 1, 2, 3–4, 5–8, …
        _, firsts, numbers = np.unique(powers, return_index=True, return_inverse=True)
        group_of_degree = np.zeros(degrees[-1] + 1, np.uint8)
        group_of_degree[degrees] = numbers
        group = group_of_degree[network.degrees]
        groups = np.array([np.append(0, np.cumsum(counts))[firsts], 0 * firsts])
        rates = np.tile(recovery + infection * np.maximum.reduceat(degrees, firsts), (2, 1)) * 1.0
    elif rule == "per-link":
        edges = np.floor(-np.log(np.arange(1, _BUCKETS + 1) / _BUCKETS) * min(scale, 1e9))
        gaps = np.append(-1, np.where(edges[:-1] == edges[1:], edges[1:], -1)).astype(np.int16)
    room = network.nodes + _MOST_ATTEMPTS
    return Frontier(
        network.starts, network.neighbors, _RULES[rule], float(infection), float(recovery),
        np.zeros(network.nodes, np.uint8), np.empty(room, np.int32), np.zeros(room, np.int32),
        np.zeros((4, _BATCH + 1), np.int64), gaps, scale, group, groups, rates,
        np.ones(_MOST_ATTEMPTS), traced, np.zeros(network.nodes if traced else 0, bool),
        np.zeros(1, np.int64),
    )  # fmt: skip


@kernel
def discrete_step(f: Frontier, count: int, rng: Stream) -> int:
    """Update all nodes together from the first `count` of `infected`; return the new count."""
    flags, infected, reached, per_link = f.flags, f.infected, f.spare, f.rule == PER_LINK
    found = _along_some_links(f, count, rng) if per_link else _along_all_links(f, count)
    kept = 0
    for i in range(count):
        node = np.uint32(infected[i])
        stays = f.recovery < 1 and uniform(rng) >= f.recovery
        infected[np.uint64(kept)], flags[node] = node, stays
        kept += stays
    for i in range(found):
        node = np.uint32(reached[i])
        caught = per_link or uniform(rng) < f.infection
        infected[np.uint64(kept)], flags[node] = node, caught
        kept += caught
    return kept


@kernel
def _along_all_links(f: Frontier, count: int) -> int:
    """List each susceptible neighbor of the infected once, in `spare`."""
    starts, neighbors, flags, infected, reached = (
        f.starts,
        f.neighbors,
        f.flags,
        f.infected,
        f.spare,
    )
    found = 0
    for i in range(count):
        prefetch(starts, infected[min(i + 16, count - 1)])
        prefetch(neighbors, starts[infected[min(i + 8, count - 1)]])
        node = np.uint32(infected[i])
        for link in range(starts[node], starts[node + 1]):
            other = np.uint32(neighbors[np.uint64(link)])
            fresh = flags[other] == SUSCEPTIBLE
            reached[np.uint64(found)], flags[other] = other, flags[other] | REACHED * fresh
            found += fresh
    return found


@kernel
def _along_some_links(f: Frontier, count: int, rng: Stream) -> int:
    """The same along transmitting links only: lay the links of the infected end to end, and skip
    geometrically from one that transmits to the next."""
    starts, neighbors, flags, infected, reached = (
        f.starts,
        f.neighbors,
        f.flags,
        f.infected,
        f.spare,
    )
    scratch, gaps, found = f.scratch, f.gaps, 0
    ends, shifts, places, links = 0, 1, 2, 3
    for first in range(0, count, _BATCH):
        total = 0
        for i in range(min(_BATCH, count - first)):
            node = np.uint32(infected[np.uint64(first + i)])
            scratch[shifts, i] = starts[node] - total
            total += starts[node + 1] - starts[node]
            scratch[ends, i] = total
        place, owner = gap(rng, f.gap_scale), 0
        while place < total:
            hits, word = 0, np.uint64(0)
            while hits < _BATCH and place < total:
                word = bits(rng) if hits & 3 == 0 else word >> np.uint64(16)
                bucket = word & np.uint64(_BUCKETS - 1)
                skip = gaps[bucket] + 0
                if skip < 0:
                    draw = (bucket + 1 - uniform(rng)) / _BUCKETS
                    skip = int(min(-math.log(draw) * f.gap_scale, 1e18))
                scratch[places, np.uint64(hits)] = place
                hits, place = hits + 1, place + 1 + skip
            hit = 0
            while hit < hits:
                at = scratch[places, np.uint64(hit)]
                inside = at < scratch[ends, np.uint64(owner)]
                scratch[links, np.uint64(hit)] = link = at + scratch[shifts, np.uint64(owner)]
                prefetch(neighbors, link)
                hit, owner = hit + inside, owner + 1 - inside
            for hit in range(hits):
                scratch[links, hit] = neighbors[np.uint64(scratch[links, hit])]
                prefetch(flags, scratch[links, hit])
            for hit in range(hits):
                other = np.uint64(scratch[links, hit])
                fresh = flags[other] == SUSCEPTIBLE
                reached[np.uint64(found)], flags[other] = other, flags[other] | REACHED * fresh
                found += fresh
                prefetch(starts, other)
    return found


@kernel
def continuous_unit(f: Frontier, count: int, rng: Stream) -> tuple[int, float]:
    """Run one unit of continuous time; return the new count of `infected`, and how much of the
    unit the outbreak lived.

    The infected are grouped by degree in powers of two, and act as if they had their group's
    largest degree. An act is a recovery or an attempt along a link, void if there is no such link.
    Each group also counts a few empty seats, as many as it can gain in a batch, whose acts are
    void. So the rates hold for a whole batch, and its acts can be drawn and prefetched ahead.
    """
    starts, neighbors, flags, members = f.starts, f.neighbors, f.flags, f.spare
    group, groups, rates, scratch = f.group, f.groups, f.rates, f.scratch
    seats, acts, kinds, bounds = 0, 1, 2, 1
    for i in range(count):
        g = group[f.infected[i]]
        members[groups[_PLACE, g] + groups[_SIZE, g]] = f.infected[i]
        groups[_SIZE, g] += 1
    left, total, seat_rate = 1.0, 0.0, 0.0
    lived = 1.0
    for g in range(rates.shape[1]):
        seat_rate += rates[0, g]
    while count and left > 0:
        batch, total = int(min(1 + total / (10 * seat_rate), _MOST_ATTEMPTS)), 0.0
        for g in range(rates.shape[1]):
            rates[bounds, g] = total
            total += (groups[_SIZE, g] + batch - 1) * rates[0, g]
        # The waiting times add up as the logarithm of a product of uniform draws.
        product, least, drawn = 1.0, math.exp(-min(total * left, 700)), 0
        while drawn < batch and (product := product * (1 - uniform(rng))) > least:
            draw, g = uniform(rng) * total, -1
            for other in range(rates.shape[1]):
                g += rates[bounds, other] <= draw
            kind = np.uint64(g)
            seat = int((draw - rates[bounds, kind]) / rates[0, kind])
            act = (draw - rates[bounds, kind] - seat * rates[0, kind] - f.recovery) / f.infection
            scratch[kinds, drawn], scratch[seats, drawn] = g, groups[_PLACE, kind] + seat
            scratch[acts, drawn] = int(act) if act >= 0 else -1
            prefetch(members, scratch[seats, drawn])
            f.clock[drawn] = product
            drawn += 1
        began = 1 - left
        left = left + math.log(product) / total if drawn == batch else 0
        if 3 * batch > _MOST_ATTEMPTS:  # a small outbreak is in the cache already
            _look_ahead(starts, neighbors, flags, group, members, scratch, drawn)
        for i in range(drawn):
            kind, place, link = np.uint64(scratch[kinds, i]), scratch[seats, i], scratch[acts, i]
            end = groups[_PLACE, kind] + groups[_SIZE, kind]
            if place >= end:
                continue
            node = np.uint32(members[np.uint64(place)])
            if link < 0:
                members[np.uint64(place)], flags[node] = members[np.uint64(end - 1)], SUSCEPTIBLE
                groups[_SIZE, kind] -= 1
                count -= 1
                if count == 0:
                    lived = began - math.log(f.clock[i]) / total
            elif starts[node] + link < starts[node + 1]:
                target = np.uint32(neighbors[np.uint64(starts[node] + link)])
                if flags[target] == SUSCEPTIBLE:
                    joined = group[target]
                    seat = groups[_PLACE, joined] + groups[_SIZE, joined]
                    members[np.uint64(seat)], flags[target] = target, INFECTED
                    groups[_SIZE, joined] += 1
                    count += 1
                    if f.traced:
                        f.ever[target] = True
                        f.peak[0] = max(f.peak[0], count)
    count = 0
    for g in range(rates.shape[1]):
        for i in range(groups[_SIZE, g]):
            f.infected[count + i] = members[groups[_PLACE, g] + i]
        count += groups[_SIZE, g]
        groups[_SIZE, g] = 0
    return count, lived


@kernel
def _look_ahead(
    starts: Nodes,
    neighbors: Nodes,
    flags: NDArray[np.uint8],
    group: NDArray[np.uint8],
    members: Nodes,
    scratch: Integers,
    drawn: int,
) -> None:
    """Fetch what a batch of acts will probably touch, one level of pointers at a time."""
    for i in range(drawn):
        scratch[3, i] = members[np.uint64(scratch[0, i])]
        prefetch(starts, scratch[3, i])
        prefetch(flags, scratch[3, i])
    for i in range(drawn):
        link = starts[np.uint64(scratch[3, i])] + scratch[1, i] if scratch[1, i] >= 0 else 0
        scratch[3, i] = min(link, len(neighbors) - 1)
        prefetch(neighbors, link)
    for i in range(drawn if len(neighbors) else 0):
        prefetch(flags, neighbors[np.uint64(scratch[3, i])])
        prefetch(group, neighbors[np.uint64(scratch[3, i])])
