"""Directed preferential attachment, by uniform draws from the list of earlier arcs.

A hash set with linear probing rejects repeated arcs.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Int64Array, IntArray
from epitui.compiling.jit import kernel
from epitui.networks.cache import recall_or_build
from epitui.networks.network import BUILDING, Network
from epitui.networks.source import Generated
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int
from epitui.randomness import Stream, below, scramble, stream, uniform
from epitui.running.progress import slices

#: Growth starts from a directed ring of this many nodes.
RING = 10
#: The memory as a multiple of a plain generator's, for the directions and the hash set.
_MORE_MEMORY = 2.5
_BYTES_FOR_AN_ARC = 8


class Growth(NamedTuple):
    """A directed network at every size on its way."""

    #: Rows of (origin, terminal), in order of time.
    arcs: IntArray
    #: How many of them exist at each number of nodes.
    links_at: Int64Array

    @property
    def nbytes(self) -> int:
        return self.arcs.nbytes + self.links_at.nbytes


class Email(Generated):
    """The directed (α, β) network of Hayashi et al.: each end of a link is the new node, or an old
    one picked by its in- or out-degree. Only the Growing screen uses the directions."""

    kind = "email"
    title = "e-mail"
    order = 70

    nodes: Int = param(10_000, "Nodes", "N", help="The size of the network.", least=RING)
    links: Float = param(
        6.6,
        "Links a node",
        "⟨k⟩",
        least=1,
        most=20,
        step=0.5,
        help="The mean number of links that each new node brings.",
    )
    new_terminal: Float = param(
        0.4736,
        "New terminal",
        "α",
        least=0.01,
        most=0.99,
        step=0.05,
        lead=True,
        help="The chance that a link points to the new node.",
    )
    new_origin: Float = param(
        0.6,
        "New origin",
        "β",
        least=0.01,
        most=0.99,
        step=0.05,
        help="The chance that a link starts at the new node.",
    )

    def extent(self) -> tuple[float, float]:
        return self.nodes, self.nodes * self.links

    def memory(self) -> float:
        return _MORE_MEMORY * super().memory()

    def growth(self, seed: int, index: int) -> Growth:
        """Return the growth of realization `index`. It is cached, as `network` is."""
        _, links = self.extent()
        return recall_or_build(
            (self, Growth, seed, index),
            lambda: self.grow(stream(seed, "network", index)),
            expected_bytes=_BYTES_FOR_AN_ARC * links,
        )

    def grow(self, rng: Stream) -> Growth:
        """Generate one network, without the cache."""
        arcs = np.empty((self.nodes * math.ceil(self.links), 2), np.int32)
        arcs[:RING] = np.column_stack([range(RING), np.roll(range(RING), -1)])
        # The hash set's size is a power of two, and its load factor at most 0.8.
        known = np.zeros(1 << (len(arcs) * 5 // 4).bit_length(), np.uint64)
        for origin, terminal in arcs[:RING].tolist():
            _is_new(known, origin, terminal)
        counts = np.full(self.nodes + 1, RING, np.int64)
        rule = _Rule(links=self.links, new_origin=self.new_origin, new_terminal=self.new_terminal)
        for start, stop in slices(self.nodes - RING, BUILDING, first=2048):
            _grow(rule, arcs, counts, known, RING + start, RING + stop, rng)
        return Growth(arcs[: counts[-1]], counts)

    def build(self, rng: Stream) -> Network:
        return Network.from_links(self.nodes, self.grow(rng).arcs)


class _Rule(NamedTuple):
    links: float
    new_origin: float
    new_terminal: float


@kernel
def _is_new(known: NDArray[np.uint64], origin: int, terminal: int) -> bool:
    """Insert an arc into the hash set by linear probing, and return whether it was missing."""
    key = np.uint64(origin << 32 | terminal)
    mask = np.uint64(len(known) - 1)
    slot = scramble(key) & mask
    while known[slot] and known[slot] != key:
        slot = (slot + np.uint64(1)) & mask
    was_missing = known[slot] != key
    known[slot] = key
    return was_missing


@kernel
def _grow(
    rule: _Rule,
    arcs: IntArray,
    counts: Int64Array,
    known: NDArray[np.uint64],
    start: int,
    stop: int,
    rng: Stream,
) -> None:
    """Add nodes `start` to `stop` with their arcs, by directed preferential attachment.

    The origin or terminal of a uniformly drawn old arc is a draw by out- or in-degree. Loops and
    repeats are rejected and redrawn, and so is a last arc that would leave the new node isolated.
    """
    for node in range(start, stop):
        old = counts[node]
        filled = old
        last = old + int(rule.links + uniform(rng)) - 1
        linked = False
        while filled <= last:
            origin = node if uniform(rng) < rule.new_origin else arcs[below(rng, old), 0]
            terminal = node if uniform(rng) < rule.new_terminal else arcs[below(rng, old), 1]
            touches = max(origin, terminal) == node
            allowed = origin != terminal and (linked or touches or filled < last)
            if allowed and _is_new(known, origin, terminal):
                arcs[filled, 0] = origin
                arcs[filled, 1] = terminal
                filled += 1
                linked = linked or touches
        counts[node + 1] = filled
