import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.ground.draws import Stream, below, uniform
from epitui.ground.jit import kernel
from epitui.ground.parameters import Cost, param
from epitui.ground.progress import slices
from epitui.ground.results import Array
from epitui.ground.values import Float, Int
from epitui.networks.kinds.barabasi_albert import Attached
from epitui.networks.network import BUILDING, Network, Nodes


class _Growth(NamedTuple):
    ends: Nodes
    degrees: Nodes
    #: A Fenwick tree over the degrees, from index 1, of a power of two in length.
    tree: Nodes
    #: Group g holds the ages from ages[g] up to ages[g + 1], and its degrees add up to sums[g].
    ages: NDArray[np.int64]
    sums: NDArray[np.int64]
    #: The logarithm of each group's largest age factor, and that factor relative to `level`.
    bounds: Array
    factors: Array
    level: Array


class Aging(Attached):
    """Each new node links to m old ones, in proportion to degree × age^−β (Chan et al.)."""

    kind = "aging"
    title = "aging"
    order = 50

    m: Int = Attached.like("m", 5)
    aging: Float = param(
        0, "Aging", "β", least=-(10**6), most=10**6, step=0.25, lead=True,
        help="How fast old nodes lose their appeal. 0 is Barabási–Albert.",
    )  # fmt: skip

    def cost(self) -> Cost:
        return Cost(5 * super().cost().seconds, super().cost().memory)

    def build(self, rng: Stream) -> Network:
        ends, filled = self.founding_ends()
        # Steep aging gets finer groups, and one for each of the ages that it is sure to pick.
        steepness = min(max(abs(self.aging) / 1.5, 1), 8)
        ages = np.ceil(2 ** (np.arange(steepness * math.log2(self.nodes) + 2) / steepness))
        ages = np.union1d(ages, np.arange(1, self.m + 2 if self.aging > 3 else 1)).astype(np.int64)
        bounds = -self.aging * np.log(ages[:-1] if self.aging >= 0 else ages[1:] - 1.0)
        growth = _Growth(
            ends, np.zeros(self.nodes, np.int32), np.zeros(1 << self.nodes.bit_length(), np.int32),
            ages, np.zeros(len(bounds), np.int64), bounds, 0 * bounds, np.full(1, np.inf),
        )  # fmt: skip
        for founder in range(self.founders):
            growth.degrees[founder] = self.founders - 1
            _add(growth.tree, founder, self.founders - 1)
        growth.sums[0] = filled
        for start, stop in slices(self.nodes - self.founders, BUILDING, 512):
            span = self.founders + start, self.founders + stop
            filled = _grow(growth, filled, *span, self.founders, self.m, self.aging, rng)
        return Network.from_links(self.nodes, ends, simple=True)


@kernel
def _add(tree: Nodes, node: int, amount: int) -> None:
    place = node + 1
    while place < len(tree):
        tree[np.uint64(place)] += amount
        place += place & -place


@kernel
def _owner(tree: Nodes, end: int) -> int:
    """The node that holds this end, with the ends laid out node by node."""
    node, step = 0, len(tree) >> 1
    while step:
        passed = tree[np.uint64(node + step)]
        beyond = ~((end - passed) >> 63)  # all ones if passed <= end; a branch would mispredict
        node, end, step = node + (step & beyond), end - (passed & beyond), step >> 1
    return node


@kernel
def _total(
    sums: NDArray[np.int64], bounds: Array, factors: Array, level: Array, groups: int, aging: float
) -> float:
    """The weight of all groups, rescaled if the factors are about to overflow or vanish."""
    best = 0 if aging >= 0 else groups - 1
    while sums[best] == 0:
        best += 1
    if abs(bounds[best] - level[0]) > 200:
        level[0] = bounds[best]
        for group in range(len(bounds)):
            factors[group] = math.exp(min(bounds[group] - level[0], 300))
    total = 0.0
    for group in range(groups):
        total += sums[group] * factors[group]
    return total


@kernel
def _grow(
    g: _Growth, filled: int, start: int, stop: int, founders: int, m: int, aging: float, rng: Stream
) -> int:
    """Pick a group of ages by its degree sum times its largest age factor, pick in it by degree,
    and accept by the true age factor. A node that comes up twice is set aside for this new node,
    or steep aging would offer it for ever."""
    ends, degrees, tree, ages, sums, bounds, factors, level = g
    picked, aside = np.empty(m, np.int64), np.zeros(m, np.int64)
    for node in range(start, stop):
        oldest = node - founders + 1
        groups = int(np.searchsorted(ages, oldest, side="right"))
        if aging < 0:
            bounds[groups - 1] = -aging * math.log(oldest)
            factors[groups - 1] = math.exp(bounds[groups - 1] - level[0])
        links, total = 0, _total(sums, bounds, factors, level, groups, aging)
        while links < m:
            draw, group, older, passed = uniform(rng) * total, 0, 0, 0.0
            for other in range(groups - 1, 0, -1):
                passed += sums[other] * factors[other]
                group, older = group + (passed > draw), older + sums[other] * (passed <= draw)
            if sums[group] == 0:  # by rounding
                continue
            target = _owner(tree, older + below(rng, sums[group]))
            age = node - max(target, founders - 1)
            accepted = uniform(rng) < math.exp(-aging * math.log(age) - bounds[group])
            for link in range(links):
                if ends[filled + 2 * link + 1] == target:
                    accepted, aside[link] = False, degrees[target]
                    sums[group] -= degrees[target]
                    _add(tree, target, -degrees[target])
                    total = _total(sums, bounds, factors, level, groups, aging)
            ends[filled + 2 * links], ends[filled + 2 * links + 1] = node, target
            picked[links] = group
            links += accepted
        for link in range(m):
            target = ends[filled + 2 * link + 1]
            degrees[target] += 1
            sums[picked[link]] += aside[link] + 1
            _add(tree, target, aside[link] + 1)
            aside[link] = 0
        filled += 2 * m
        for group in range(groups):  # everyone ages by one
            leaving = node + 1 - ages[group + 1]
            for old in range(
                leaving if leaving >= founders else 0, (leaving + 1) * (leaving >= founders - 1)
            ):
                sums[group] -= degrees[old]
                sums[group + 1] += degrees[old]
        degrees[node] = m
        sums[0] += m
        _add(tree, node, m)
    return filled
