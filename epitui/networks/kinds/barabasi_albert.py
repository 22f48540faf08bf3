"""Preferential attachment in linear time, from the list of ends (Batagelj and Brandes, 2005)."""

from typing import Self

import numpy as np
from pydantic import model_validator

from epitui.arrays import IntArray
from epitui.compiling.jit import kernel, prefetch
from epitui.networks.network import BUILDING, Network
from epitui.networks.source import Generated
from epitui.parameters.definitions import param
from epitui.parameters.values import Int
from epitui.randomness import Stream, below, hashed
from epitui.running.progress import slices

#: The prefetch distance, in new nodes.
_AHEAD = 8


class Attached(Generated):
    """A network that grows from max(5, m) fully linked founders, by m links a node."""

    m: Int = param(3, "Links", "m", help="Links that each new node brings.", least=1, step=1)

    @model_validator(mode="after")
    def _holds_its_founders(self) -> Self:
        if self.nodes < self.founders:
            raise ValueError(f"nodes must be at least max(5, m) = {self.founders}")
        return self

    @property
    def founders(self) -> int:
        return max(5, self.m)

    def extent(self) -> tuple[float, float]:
        return self.nodes, self.nodes * min(self.m, self.nodes)

    def founding_ends(self) -> tuple[IntArray, int]:
        """Return an array for the ends of all links, and how many the founders have filled."""
        first = np.column_stack(np.triu_indices(self.founders, 1)).ravel()
        ends = np.empty(len(first) + 2 * self.m * (self.nodes - self.founders), np.int32)
        ends[: len(first)] = first
        return ends, len(first)


class BarabasiAlbert(Attached):
    """Scale-free, P(k) ∝ k⁻³: each new node links to m old ones, in proportion to their degree."""

    kind = "ba"
    title = "Barabási–Albert"
    order = 10

    def build(self, rng: Stream) -> Network:
        ends, filled = self.founding_ends()
        for start, stop in slices(self.nodes - self.founders, BUILDING, first=1024):
            filled = _attach(ends, filled, self.founders + start, self.founders + stop, self.m, rng)
        return Network.from_links(self.nodes, ends, simple=True)


@kernel
def _attach(ends: IntArray, filled: int, start: int, stop: int, m: int, rng: Stream) -> int:
    """Attach nodes `start` to `stop` preferentially; return how many ends are filled.

    A node appears in `ends` once for each of its links, so a uniform entry is a draw by degree. A
    target that the new node already has is rejected and redrawn.
    """
    for node in range(start, stop):
        old = filled
        while filled < old + 2 * m:
            # Prefetch the entry that will be drawn `_AHEAD` nodes on, if no draw is rejected first.
            prefetch(ends, int(hashed(rng[0], _AHEAD * m + 1) * (old + _AHEAD * 2 * m)))
            target = ends[below(rng, old)]
            is_taken = False
            for earlier in range(old + 1, filled, 2):
                if ends[earlier] == target:
                    is_taken = True
                    break
            if not is_taken:
                ends[filled] = node
                ends[filled + 1] = target
                filled += 2
    return filled
