"""One unit of SIS time, at a cost that follows the infected and not the size of the network."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.ground.draws import Stream, exponential, gap, gap_scale, uniform
from epitui.ground.jit import kernel, prefetch
from epitui.networks.network import Network, Nodes

SUSCEPTIBLE, INFECTED, REACHED, IMMUNE = 0, 1, 2, 4
ANY_NEIGHBOR, PER_LINK, CONTINUOUS = range(3)
_RULES = {"any-neighbor": ANY_NEIGHBOR, "per-link": PER_LINK, "continuous": CONTINUOUS}


class Frontier(NamedTuple):
    """A network, a rule, and a run's state: `flags` by node, and the list of the `infected`."""

    starts: Nodes
    neighbors: Nodes
    rule: int
    infection: float
    recovery: float
    gap_scale: float
    flags: NDArray[np.uint8]
    infected: Nodes
    spare: Nodes
    #: For continuous time: each node's degree group, and each group's place in `spare`, its
    #: number of infected and the rate at which one of them acts.
    group: NDArray[np.uint8]
    places: NDArray[np.int64]
    sizes: NDArray[np.int64]
    rates: NDArray[np.float64]


def frontier(network: Network, rule: str, infection: float, recovery: float) -> Frontier:
    group, places, rates = np.empty(0, np.uint8), np.zeros(1, np.int64), np.empty(0)
    if rule == "continuous":
        degrees, counts = network.degree_counts
        powers = np.frexp(np.maximum(degrees - 1, 0))[1]  # 1, 2, 3–4, 5–8, …
        firsts = np.unique(powers, return_index=True)[1]
        group_of_degree = np.zeros(degrees[-1] + 1, np.uint8)
        group_of_degree[degrees] = np.unique(powers, return_inverse=True)[1]
        group = group_of_degree[network.degrees]
        places = np.append(0, np.cumsum(np.add.reduceat(counts, firsts)))
        rates = recovery + infection * np.maximum.reduceat(degrees, firsts).astype(float)
    room = network.nodes + 1
    return Frontier(
        network.starts, network.neighbors, _RULES[rule], float(infection), float(recovery),
        gap_scale(infection), np.zeros(network.nodes, np.uint8), np.empty(room, np.int32),
        np.empty(room, np.int32), group, places, np.zeros(len(rates), np.int64), rates,
    )  # fmt: skip


@kernel
def discrete_step(f: Frontier, count: int, rng: Stream) -> int:
    """Update all nodes together from the first `count` of `infected`; return the new count.

    Per link, skip geometrically from one transmitting link to the next. For any neighbor, list each
    susceptible neighbor once, and skip over that list.
    """
    starts, neighbors, flags, infected, reached = (
        f.starts,
        f.neighbors,
        f.flags,
        f.infected,
        f.spare,
    )
    per_link, found = f.rule == PER_LINK, 0
    skip = gap(rng, f.gap_scale) if per_link else 0
    for i in range(count):
        prefetch(starts, infected[min(i + 16, count - 1)])
        prefetch(neighbors, starts[infected[min(i + 8, count - 1)]])
        node = np.uint32(infected[i])
        link, end = starts[node] + skip, starts[node + 1]
        while link < end:
            other = np.uint32(neighbors[np.uint64(link)])
            reached[np.uint64(found)] = other
            found += flags[other] == SUSCEPTIBLE
            flags[other] |= REACHED * (flags[other] == SUSCEPTIBLE)
            link += 1 + gap(rng, f.gap_scale) if per_link else 1
        skip = link - end
    kept = 0
    for i in range(count):
        node = np.uint32(infected[i])
        stays = f.recovery < 1 and uniform(rng) >= f.recovery
        infected[np.uint64(kept)], flags[node] = node, stays
        kept += stays
    for i in range(found):
        flags[np.uint32(reached[i])] = SUSCEPTIBLE
    i = 0 if per_link else gap(rng, f.gap_scale)
    while i < found:
        infected[np.uint64(kept)], flags[np.uint32(reached[i])] = reached[i], INFECTED
        kept += 1
        i += 1 if per_link else 1 + gap(rng, f.gap_scale)
    return kept


@kernel
def continuous_unit(f: Frontier, count: int, rng: Stream) -> int:
    """Run one unit of continuous time; return the new count of `infected`.

    The infected are grouped by degree in powers of two, and act as if they had their group's
    largest degree. An act is a recovery or an attempt along a link, void if there is no such link.
    """
    starts, neighbors, flags, members = f.starts, f.neighbors, f.flags, f.spare
    group, places, sizes, rates = f.group, f.places, f.sizes, f.rates
    total, time = 0.0, 0.0
    for i in range(count):
        g = np.int64(group[f.infected[i]])
        members[places[g] + sizes[g]] = f.infected[i]
        sizes[g] += 1
        total += rates[g]
    while count:
        time += exponential(rng) / total
        if time >= 1:
            break
        draw, g, passed = uniform(rng) * total, 0, 0.0
        for other in range(len(sizes) - 1):
            passed += sizes[other] * rates[other]
            g += passed <= draw
        if sizes[g] == 0:  # by rounding
            continue
        place = np.uint64(places[g] + int(uniform(rng) * sizes[g]))
        node, act = np.uint32(members[place]), uniform(rng) * rates[g] - f.recovery
        if act < 0:
            sizes[g] -= 1
            members[place], flags[node] = members[places[g] + sizes[g]], SUSCEPTIBLE
            total, count = total - rates[g], count - 1
        elif act < f.infection * (starts[node + 1] - starts[node]):
            link = min(starts[node] + int(act / f.infection), starts[node + 1] - 1)
            target = np.uint32(neighbors[np.uint64(link)])
            if flags[target] == SUSCEPTIBLE:
                g = np.int64(group[target])
                members[places[g] + sizes[g]], flags[target] = target, INFECTED
                sizes[g] += 1
                total, count = total + rates[g], count + 1
    count = 0
    for other in range(len(sizes)):
        for i in range(sizes[other]):
            f.infected[count + i] = members[places[other] + i]
        count += sizes[other]
        sizes[other] = 0
    return count
