"""G(n, p) in time linear in its size, by geometric skipping (Batagelj and Brandes, 2005)."""

from typing import Self

import numpy as np
from pydantic import model_validator

from epitui.arrays import IntArray
from epitui.compiling.jit import kernel
from epitui.networks.network import BUILDING, Network
from epitui.networks.source import Generated
from epitui.parameters.definitions import param
from epitui.parameters.values import Float
from epitui.randomness import Stream, gap, gap_scale
from epitui.running.progress import slices

#: Room beyond the expected links, in standard deviations and in links, so that it never runs out.
_SPARE_DEVIATIONS, _SPARE_LINKS = 12, 50


class ErdosRenyi(Generated):
    """Random: each pair of nodes is linked with the same chance."""

    kind = "er"
    title = "Erdős–Rényi"
    order = 30

    mean_degree: Float = param(
        6, "Mean degree", "⟨k⟩", help="The expected number of links of a node.", least=0, step=0.5
    )

    @model_validator(mode="after")
    def _degree_is_possible(self) -> Self:
        if self.mean_degree > self.nodes - 1:
            raise ValueError(f"mean_degree must be at most nodes − 1 = {self.nodes - 1}")
        return self

    def extent(self) -> tuple[float, float]:
        return self.nodes, self.nodes * min(self.mean_degree, self.nodes) / 2

    def build(self, rng: Stream) -> Network:
        _, expected = self.extent()
        room = int(expected + _SPARE_DEVIATIONS * expected**0.5 + _SPARE_LINKS)
        ends = np.empty((room, 2), np.int32)
        scale = gap_scale(self.mean_degree / (self.nodes - 1))
        links = 0
        for start, stop in slices(self.nodes, BUILDING, first=1024):
            links = _link(ends, links, start, stop, scale, rng)
        return Network.from_links(self.nodes, ends[:links], simple=True)


@kernel
def _link(ends: IntArray, links: int, start: int, stop: int, scale: float, rng: Stream) -> int:
    """Link nodes `start` to `stop` to lower ones, and return the new count of links.

    The gap from one linked pair to the next is geometric, so unlinked pairs cost nothing.
    """
    for node in range(start, stop):
        other = gap(rng, scale)
        while other < node and links < len(ends):
            ends[links, 0] = node
            ends[links, 1] = other
            links += 1
            other += 1 + gap(rng, scale)
    return links
