"""A directed configuration model, whose degrees come from a random threshold process.

The kernel simulates that process draw by draw. A partial Fisher–Yates shuffle matches the stubs.
"""

import math

import numpy as np
import scipy

from epitui.arrays import Array, IntArray
from epitui.compiling.jit import kernel
from epitui.networks.network import BUILDING, Network
from epitui.networks.source import Generated
from epitui.parameters.definitions import param
from epitui.parameters.values import Float
from epitui.randomness import Stream, shuffle, uniform
from epitui.running.machine import require_memory
from epitui.running.progress import slices

#: A stub takes 4 bytes each in the list of stubs, in the matched rows, and in the network.
_BYTES_FOR_A_STUB = 12


class Evolutionary(Generated):
    """A node gains stubs for as long as random draws stay under its threshold; outgoing and
    incoming stubs are then matched at random (Volchenkov et al., Sec. IV)."""

    kind = "evolutionary"
    title = "evolutionary"
    order = 60

    persistence: Float = param(
        1,
        "Persistence",
        "η",
        least=0,
        most=1,
        step=0.1,
        lead=True,
        help="The chance that a threshold is kept between draws: 0 gives an exponential tail,"
        " 1 a power law.",
    )
    exponent: Float = param(
        2,
        "Exponent",
        "γ",
        above=1,
        most=100,
        step=0.5,
        help="At η = 1, P(k) ∝ k^−γ: thresholds have density ∝ (1 − u)^β, with β = γ − 2.",
    )
    skew: Float = param(
        0,
        "Skew of draws",
        "α",
        above=-1,
        most=100,
        step=0.25,
        help="The draws have density ∝ u^α; 0 is uniform.",
    )
    redraw: Float = param(
        0,
        "Redraw",
        "ν",
        least=0,
        most=1,
        step=0.1,
        help="The further chance that the threshold for incoming stubs is redrawn.",
    )

    @property
    def kept(self) -> tuple[float, float]:
        """The probability that a threshold is kept, for outgoing and for incoming stubs."""
        return self.persistence, self.persistence * (1 - self.redraw)

    def _streaks(self, kept: float, n: Array) -> Array:
        """Return the probability that one threshold is kept for n draws, and all stay under it."""
        tail = self.exponent - 1
        return kept ** (n - 1) * tail * scipy.special.beta(1 + n * (1 + self.skew), tail)

    def distribution(self, kept: float, largest: int) -> Array:
        """Return the exact probabilities of 1 … `largest` stubs.

        They follow from a renewal equation, since the process restarts at each change of threshold.
        """
        streaks = self._streaks(kept, np.arange(1.0, largest + 1))
        # n draws pass either under one threshold, or in a shorter streak and then after a renewal.
        passes = np.ones(largest + 1)
        for n in range(1, largest + 1):
            the_rest = passes[n - 1 : 0 : -1]
            passes[n] = streaks[n - 1] + (1 - kept) * streaks[: n - 1] @ the_rest
        return -np.diff(passes)

    def extent(self) -> tuple[float, float]:
        """Return the nodes and links to expect, from a geometric series over the thresholds.

        Each threshold gains some stubs, and with some probability leads to another threshold.
        """
        n = np.unique(np.geomspace(1, float(self.nodes), 100).round())
        gained = float(self._streaks(self.persistence, n) @ np.diff(n, prepend=0))
        is_the_last = 1 - (1 - self.persistence) * gained
        mean = 1 + gained / is_the_last if is_the_last > 0 else self.nodes
        return self.nodes, self.nodes * min(mean, self.nodes)

    def stubs(self, rng: Stream) -> IntArray:
        """Draw each node's numbers of outgoing and of incoming stubs, as two rows."""
        counts = np.empty((2, self.nodes), np.int32)
        for row, kept in zip(counts, self.kept, strict=True):
            for start, stop in slices(self.nodes, BUILDING, first=256):
                _draw(row[start:stop], self.nodes - 1, kept, self.exponent - 1, self.skew, rng)
        return counts

    def arcs(self, stubs: IntArray, rng: Stream) -> IntArray:
        """Match the stubs at random into rows of (origin, terminal), keeping loops and repeats."""
        require_memory(_BYTES_FOR_A_STUB * float(stubs.sum()))
        sides = [np.repeat(np.arange(self.nodes, dtype=np.int32), counts) for counts in stubs]
        fewer, more = sorted(sides, key=len)
        for start, stop in slices(len(fewer), BUILDING, first=1 << 16):
            shuffle(rng, more, start, stop)
        return np.column_stack([side[: len(fewer)] for side in sides])

    def build(self, rng: Stream) -> Network:
        return Network.from_links(self.nodes, self.arcs(self.stubs(rng), rng))


@kernel
def _draw(counts: IntArray, most: int, kept: float, tail: float, skew: float, rng: Stream) -> None:
    """Fill `counts` with numbers of stubs, by direct simulation of the threshold process.

    Thresholds are drawn by inverse transform sampling. `chance` is the probability that a draw
    stays under the current one.
    """
    for node in range(len(counts)):
        count = 1
        chance = 0.0
        while count < most:
            if count == 1 or uniform(rng) >= kept:
                chance = math.pow(1 - math.pow(uniform(rng), 1 / tail), 1 + skew)
            if uniform(rng) >= chance:
                break
            count += 1
        counts[node] = count
