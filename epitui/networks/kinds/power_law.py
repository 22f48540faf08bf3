"""The erased configuration model, with its stubs matched by a Fisher–Yates shuffle."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from epitui.networks.network import BUILDING, Network
from epitui.networks.source import Generated
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int
from epitui.randomness import Stream, generator, shuffle
from epitui.running.machine import require_memory
from epitui.running.progress import slices

#: A stub takes 4 bytes in the list of stubs, and 4 in the network.
_BYTES_FOR_A_STUB = 8


class PowerLaw(Generated):
    """Degrees drawn from a power law, and their stubs matched at random (configuration model).
    Loops and repeated links are dropped."""

    kind = "power-law"
    title = "power law"
    order = 40

    m: Int = param(3, "Least degree", "m", help="The smallest degree drawn.", least=1, step=1)
    exponent: Float = param(
        2.5, "Exponent", help="P(k) ∝ k^−exponent.", above=1, most=100, step=0.1
    )
    cutoff: Literal["none", "structural"] = param(
        "none",
        "Cutoff",
        help="A structural cutoff keeps degrees up to √N, which leaves them uncorrelated.",
    )

    @model_validator(mode="after")
    def _degree_is_possible(self) -> Self:
        if self.m >= self.nodes:
            raise ValueError(f"nodes must be above m = {self.m}")
        return self

    @property
    def largest(self) -> int:
        """The largest degree that can be drawn."""
        if self.cutoff == "structural":
            return max(self.m, math.isqrt(self.nodes))
        return self.nodes - 1

    def extent(self) -> tuple[float, float]:
        least = min(self.m, self.nodes)
        k = np.geomspace(least, max(least, self.largest), 200)
        weight = (k / least) ** (1 - self.exponent)
        return self.nodes, self.nodes * float(np.average(k, weights=weight)) / 2

    def build(self, rng: Stream) -> Network:
        k = np.arange(self.m, self.largest + 1, dtype=np.int32)
        chance = (k / self.m) ** -self.exponent
        degrees = generator(rng).choice(k, self.nodes, p=chance / chance.sum())
        require_memory(_BYTES_FOR_A_STUB * float(degrees.sum()))
        stubs = np.repeat(np.arange(self.nodes, dtype=np.int32), degrees)
        for start, stop in slices(len(stubs), BUILDING, first=1 << 16):
            shuffle(rng, stubs, start, stop)
        if len(stubs) % 2 == 1:
            stubs = stubs[:-1]
        return Network.from_links(self.nodes, stubs)
