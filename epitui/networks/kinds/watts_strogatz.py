"""The Watts–Strogatz network: a ring lattice, rewired by rejection sampling."""

from typing import Self

import numpy as np
from pydantic import model_validator

from epitui.arrays import IntArray
from epitui.compiling.jit import kernel
from epitui.networks.network import BUILDING, Network
from epitui.networks.source import Generated
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int
from epitui.randomness import Stream, below, uniform
from epitui.running.progress import slices


class WattsStrogatz(Generated):
    """Small-world: on a ring, each node keeps K clockwise links, whose far ends may be rewired."""

    kind = "ws"
    title = "Watts–Strogatz"
    order = 20

    k: Int = param(
        3, "Neighbors", "K", help="Links to each side of the ring; ⟨k⟩ = 2K.", least=1, step=1
    )
    rewire: Float = param(
        1,
        "Rewiring",
        "p",
        help="The chance that a link's far end moves to a random node.",
        least=0,
        most=1,
        step=0.1,
    )

    @model_validator(mode="after")
    def _ring_is_long_enough(self) -> Self:
        if self.nodes <= 2 * self.k:
            raise ValueError(f"nodes must be above 2k = {2 * self.k}")
        return self

    def extent(self) -> tuple[float, float]:
        return self.nodes, self.nodes * min(self.k, self.nodes)

    def build(self, rng: Stream) -> Network:
        ends = np.empty((self.nodes, self.k, 2), np.int32)
        for start, stop in slices(self.nodes, "laying the ring", first=1024):
            _ring(ends, start, stop)
        for start, stop in slices(self.nodes, BUILDING, first=1024):
            _rewire(ends, start, stop, self.rewire, rng)
        return Network.from_links(self.nodes, ends, simple=True)


@kernel
def _ring(ends: IntArray, start: int, stop: int) -> None:
    """Lay the ring lattice: link nodes `start` to `stop` to their k clockwise neighbors."""
    for node in range(start, stop):
        for link in range(ends.shape[1]):
            ends[node, link, 0] = node
            ends[node, link, 1] = (node + link + 1) % len(ends)


@kernel
def _rewire(ends: IntArray, start: int, stop: int, chance: float, rng: Stream) -> None:
    """Move each link's far end, with probability `chance`, to a uniformly drawn node.

    Loops and repeats are rejected and redrawn. A link may land where it was, so there is a legal
    target even in a complete graph.
    """
    nodes, k, _ = ends.shape
    for node in range(start, stop):
        for link in range(k):
            if uniform(rng) >= chance:
                continue
            taken = True
            while taken:
                ends[node, link, 1] = node  # frees the old target, and makes a loop count as taken
                target = below(rng, nodes)
                taken = False
                for other in range(k):
                    taken |= (ends[node, other, 1] == target) | (ends[target, other, 1] == node)
                ends[node, link, 1] = target
