"""Preferential attachment by degree × age^−β, by composition–rejection sampling.

Nodes are grouped by age, in geometric ranges. A link picks a group by its degree sum times its
largest age factor, picks a node in it by degree from a Fenwick tree, and accepts it by the ratio of
its true age factor to that bound. Growth takes near-linear time.

Plain twin: `aging_degrees` in tests/twins/networks.py.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import Array, Int64Array, IntArray
from epitui.compiling.jit import kernel
from epitui.compiling.kernel_types import counters
from epitui.randomness import Stream, below, uniform

#: Each doubling of the age gets one group for this much of |β|, but at least 1 and at most 8.
_AGING_FOR_A_GROUP = 1.5
_MOST_GROUPS_IN_A_DOUBLING = 8
#: Above this β the youngest m nodes are nearly sure to be picked, so each gets a group.
_STEEP_AGING = 3
#: Against overflow, age factors are rescaled once the largest drifts by e²⁰⁰, and capped at e³⁰⁰.
_MOST_DRIFT, _LARGEST_LOG = 200, 300


class Growth(NamedTuple):
    """The state of a growing network, which `grow` updates in place."""

    founders: int
    links_of_a_node: int
    aging: float
    #: The two ends of each link so far.
    ends: IntArray
    degrees: IntArray
    #: A Fenwick tree over the degrees, from index 1. Its length is a power of two.
    tree: IntArray
    #: Group g holds the ages from ages[g] up to ages[g + 1], and its degrees add up to sums[g].
    ages: Int64Array
    sums: Int64Array
    #: The logarithm of each group's largest age factor, and that factor over exp(`scale.level`).
    bounds: Array
    factors: Array
    scale: Any

    @classmethod
    def founded(cls, nodes: int, founders: int, m: int, aging: float, ends: IntArray) -> "Growth":
        """Return the state with only the founders, whose links `ends` must already hold."""
        ages = _first_ages(nodes, m, aging)
        most_appealing = ages[:-1] if aging >= 0 else ages[1:] - 1.0
        growth = cls(
            founders=founders,
            links_of_a_node=m,
            aging=float(aging),
            ends=ends,
            degrees=np.zeros(nodes, np.int32),
            tree=np.zeros(1 << nodes.bit_length(), np.int32),
            ages=ages,
            sums=np.zeros(len(ages) - 1, np.int64),
            bounds=-aging * np.log(most_appealing),
            factors=np.zeros(len(ages) - 1),
            scale=counters(level=float),
        )
        growth.scale.level = np.inf  # so that the first node sets the factors
        for founder in range(founders):
            growth.degrees[founder] = founders - 1
            _fenwick_add(growth.tree, founder, founders - 1)
        growth.sums[0] = founders * (founders - 1)
        return growth


def _first_ages(nodes: int, m: int, aging: float) -> Int64Array:
    """Return the age at which each group begins."""
    in_a_doubling = min(max(abs(aging) / _AGING_FOR_A_GROUP, 1), _MOST_GROUPS_IN_A_DOUBLING)
    ages = np.ceil(2 ** (np.arange(in_a_doubling * math.log2(nodes) + 2) / in_a_doubling))
    if aging > _STEEP_AGING:
        ages = np.append(ages, np.arange(1, m + 2))
    return np.unique(ages).astype(np.int64)


@kernel
def grow(growth: Growth, filled: int, start: int, stop: int, rng: Stream) -> int:
    """Attach nodes `start` to `stop` by composition–rejection; return how many ends are filled.

    A target that is drawn twice loses its weight until the new node has all its links. With steep
    aging it would otherwise be drawn and rejected for ever.
    """
    founders, m, aging, ends, degrees, tree, ages, sums, bounds, factors, scale = growth
    groups_picked = np.empty(m, np.int64)
    set_aside = np.zeros(m, np.int64)
    for node in range(start, stop):
        oldest = node - founders + 1
        groups = int(np.searchsorted(ages, oldest, side="right"))
        if aging < 0:  # the last group is not full yet, so its bound is that of the oldest
            bounds[groups - 1] = -aging * math.log(oldest)
            factors[groups - 1] = math.exp(bounds[groups - 1] - scale.level)
        total = _total_weight(sums, bounds, factors, scale, groups, aging)

        links = 0
        while links < m:
            # Pick a group, from the oldest down, counting the ends that the older ones hold.
            draw = uniform(rng) * total
            group = 0
            older_ends = 0
            passed = 0.0
            for other in range(groups - 1, 0, -1):
                passed += sums[other] * factors[other]
                group += passed > draw
                older_ends += sums[other] * (passed <= draw)
            if sums[group] == 0:  # only a rounding error picks an empty group
                continue
            target = _fenwick_search(tree, older_ends + below(rng, sums[group]))
            age = node - max(target, founders - 1)
            accepted = uniform(rng) < math.exp(-aging * math.log(age) - bounds[group])
            for link in range(links):
                if ends[filled + 2 * link + 1] == target:
                    accepted = False
                    set_aside[link] = degrees[target]
                    sums[group] -= degrees[target]
                    _fenwick_add(tree, target, -degrees[target])
                    total = _total_weight(sums, bounds, factors, scale, groups, aging)
            ends[filled + 2 * links] = node
            ends[filled + 2 * links + 1] = target
            groups_picked[links] = group
            links += accepted

        for link in range(m):
            target = ends[filled + 2 * link + 1]
            degrees[target] += 1
            sums[groups_picked[link]] += set_aside[link] + 1
            _fenwick_add(tree, target, set_aside[link] + 1)
            set_aside[link] = 0
        filled += 2 * m

        # Everyone ages by one, so each group's oldest move up. The founders are all of one age.
        for group in range(groups):
            leaving = node + 1 - ages[group + 1]
            if leaving >= founders - 1:
                first_leaving = leaving if leaving >= founders else 0
                for old in range(first_leaving, leaving + 1):
                    sums[group] -= degrees[old]
                    sums[group + 1] += degrees[old]
        degrees[node] = m
        sums[0] += m
        _fenwick_add(tree, node, m)
    return filled


@kernel
def _total_weight(
    sums: Int64Array, bounds: Array, factors: Array, scale: Any, groups: int, aging: float
) -> float:
    """Return the groups' total weight, first rescaling factors about to overflow or underflow."""
    best = 0 if aging >= 0 else groups - 1
    while sums[best] == 0:
        best += 1
    if abs(bounds[best] - scale.level) > _MOST_DRIFT:
        scale.level = bounds[best]
        for group in range(len(bounds)):
            factors[group] = math.exp(min(bounds[group] - scale.level, _LARGEST_LOG))
    total = 0.0
    for group in range(groups):
        total += sums[group] * factors[group]
    return total


@kernel
def _fenwick_add(tree: IntArray, node: int, amount: int) -> None:
    """Add `amount` to a node's degree in the Fenwick tree."""
    place = node + 1
    while place < len(tree):
        tree[np.uint64(place)] += amount
        place += place & -place


@kernel
def _fenwick_search(tree: IntArray, end: int) -> int:
    """Return the node that holds end number `end`, with the ends laid out node by node.

    This is a binary descent of the Fenwick tree, to the first prefix sum above `end`.
    """
    node = 0
    step = len(tree) >> 1
    while step > 0:
        passed = tree[np.uint64(node + step)]
        beyond = ~((end - passed) >> 63)  # all ones if passed <= end; a branch would mispredict
        node += step & beyond
        end -= passed & beyond
        step >>= 1
    return node
