"""Discrete SIS in 64 lanes at once: a node's state is one word, with a bit for each lane."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from epitui.dynamics.coins import LANES, NONE, Coins, Words, flip
from epitui.ground.draws import Stream
from epitui.ground.jit import kernel, prefetch
from epitui.ground.progress import slices
from epitui.networks.network import Network, Nodes

Counts = NDArray[np.int64]
_BLOCK = 1024  # nodes plus links, so that a block's coin flips stay in the fastest cache
_AHEAD = 48


def run_lanes(
    network: Network,
    state: Words,
    steps: int,
    infection: Coins,
    recovery: Coins,
    per_link: bool,
    rng: Stream,
    exposed: Words | None = None,
) -> Iterator[tuple[int, Counts]]:
    """Advance `state`, yielding a step's number and the infected by lane from that step on.

    It ends early once all lanes are dead. Only the bits set in `exposed` can be infected.
    """
    work = network.starts + np.arange(network.nodes + 1, dtype=np.uint32)
    blocks = np.unique(np.append(np.searchsorted(work, range(0, work[-1], _BLOCK)), network.nodes))
    scratch = np.zeros((4, int(np.diff(work[blocks]).max()) + 8), np.uint64)
    del work
    exposed = np.empty(0, np.uint64) if exposed is None else exposed
    following = np.empty_like(state)
    for start, stop in slices(steps):
        counts = np.zeros((stop - start, LANES), np.int64)
        for row in counts:
            _step(
                network.starts, network.neighbors, blocks, state, following, exposed,
                infection, recovery, per_link, scratch, rng,
            )  # fmt: skip
            state, following = following, state
            if not _count(state, row):
                yield start + 1, counts
                return
        yield start + 1, counts


@kernel
def _step(
    starts: Nodes,
    neighbors: Nodes,
    blocks: Counts,
    state: Words,
    following: Words,
    exposed: Words,
    infection: Coins,
    recovery: Coins,
    per_link: bool,
    scratch: Words,
    rng: Stream,
) -> None:
    """A susceptible node is infected if a coin comes up: its own, given any infected neighbor, or
    that of any link to one. An infected node recovers if its other coin comes up.

    Unsigned indices spare numba's test for negative ones.
    """
    sent, coin, cured, spare = scratch[0], scratch[1], scratch[2], scratch[3]
    final_link = len(neighbors) - 1
    always_cured = recovery.chances[0] == 1
    for block in range(len(blocks) - 1):
        first, nodes = blocks[block], blocks[block + 1] - blocks[block]
        offset, links = starts[first], starts[first + nodes] - starts[first]
        flip(infection, coin, spare, links if per_link else nodes, rng)
        if not always_cured:
            flip(recovery, cured, spare, nodes, rng)
        # One running OR, reset at the first link of each node, replaces an inner loop whose
        # length the processor cannot predict.
        for link in range(links):
            spare[link] = ~NONE
        for i in range(nodes):
            spare[np.uint64(starts[np.uint64(first + i)] - offset)] = NONE
        reached = NONE
        for link in range(links):
            prefetch(state, neighbors[np.uint64(min(offset + link + _AHEAD, final_link))])
            word = state[np.uint32(neighbors[np.uint64(offset + link)])]
            reached = (reached & spare[link]) | (word & coin[link] if per_link else word)
            sent[link + 1] = reached
        for i in range(nodes):
            node = np.uint64(first + i)
            end = starts[np.uint64(first + i + 1)]
            caught = sent[np.uint64(end - offset)] if end > starts[node] else NONE
            if not per_link:
                caught &= coin[i]
            if len(exposed):
                caught &= exposed[node]
            kept = NONE if always_cured else state[node] & ~cured[i]
            following[node] = kept | (caught & ~state[node])


@kernel
def _count(state: Words, counts: Counts) -> bool:
    """Add up each lane, eight at a time in the bytes of a word. False if all are empty."""
    anyone = False
    for start in range(0, len(state), 224):
        piece = state[start : start + 224]  # so that no byte overflows
        for shift in range(8):
            sums = NONE
            for i in range(len(piece)):
                sums += (piece[i] >> np.uint64(shift)) & np.uint64(0x0101010101010101)
            anyone |= sums != NONE
            for byte in range(8):
                counts[8 * byte + shift] += np.int64((sums >> np.uint64(8 * byte)) & np.uint64(255))
    return anyone
