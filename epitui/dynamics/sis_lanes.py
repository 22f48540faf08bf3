"""Discrete SIS in 64 lanes at once: a node's state is one word, with a bit for each lane."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.dynamics.coins import LANES, NONE, Coins, Words, flip
from epitui.dynamics.start import Start
from epitui.ground.draws import Stream, bits, hashed
from epitui.ground.jit import kernel, prefetch
from epitui.ground.progress import slices
from epitui.ground.results import Array
from epitui.networks.network import Network, Nodes

Counts = NDArray[np.int64]
_BLOCK = 1024  # so that a block's coin flips stay in the fastest cache
_AHEAD = 48
_NEXT = 1 << 31
_STATE, _CAUGHT = 0, 1


class _Lanes(NamedTuple):
    #: Each link once, as its lower node, in order of its higher node; the top bit marks where that
    #: changes. A node without such links gets a harmless loop.
    links: NDArray[np.uint32]
    #: By node, side by side in one cache line: its state, and the lanes in which it is reached.
    words: Words
    exposed: Words
    scratch: Words


def run_lanes(
    network: Network,
    words: Words,
    steps: int,
    infection: Coins,
    recovery: Coins,
    per_link: bool,
    rng: Stream,
    exposed: Words | None = None,
) -> Iterator[tuple[int, Counts]]:
    """Advance the `words` of `healthy`, yielding a step's number and the infected by lane from that
    step on. It ends once all lanes are dead. Only the bits set in `exposed` can be infected."""
    links, count = np.zeros(network.links + network.nodes + _AHEAD + 1, np.uint32), 0
    for start, stop in slices(network.nodes, "preparing the lanes", 1 << 16):
        count = _list_links(network.starts, network.neighbors, start, stop, links, count)
    exposed = np.empty(0, np.uint64) if exposed is None else exposed
    lanes = _Lanes(links[: count + _AHEAD], words, exposed, np.zeros((3, _BLOCK + 8), np.uint64))
    for start, stop in slices(steps):
        counts = np.zeros((stop - start, LANES), np.int64)
        alive = _advance(lanes, infection, recovery, per_link, counts, rng)
        yield start + 1, counts
        if not alive:
            return


def healthy(network: Network) -> tuple[Words, Words]:
    """The words for `run_lanes`, and a view of the states among them, to set the first cases in."""
    words = np.zeros((network.nodes, 2), np.uint64)
    return words.reshape(-1), words[:, _STATE]


def infect_each_lane(state: Words, start: Start, lanes: int, rng: Stream) -> None:
    """Draw the first cases anew for each of the first `lanes`."""
    wanted = np.where(np.arange(LANES) < lanes, float(start.cases), 0)
    for first, stop in slices(len(start.pool), "choosing the first cases", 1 << 14):
        _select(state, start.pool, first, stop, wanted, rng)


@kernel
def _select(state: Words, pool: Nodes, first: int, stop: int, wanted: Array, rng: Stream) -> None:
    """Take each node with the chance (still wanted)/(still to come): the count is exact."""
    for i in range(first, stop):
        key, word = bits(rng), NONE
        for lane in range(LANES):
            taken = hashed(key, lane) * (len(pool) - i) < wanted[lane]
            wanted[lane] -= taken
            word |= np.uint64(taken) << np.uint64(lane)
        state[pool[i]] = word


@kernel
def _list_links(
    starts: Nodes, neighbors: Nodes, start: int, stop: int, links: NDArray[np.uint32], count: int
) -> int:
    for node in range(start, stop):
        first = count
        for link in range(starts[node], starts[node + 1]):
            links[count] = neighbors[link]
            count += neighbors[link] < node
        links[count] = node
        count += count == first
        links[first] |= _NEXT
    return count


@kernel
def _advance(
    lanes: _Lanes, infection: Coins, recovery: Coins, per_link: bool, counts: Counts, rng: Stream
) -> bool:
    """A susceptible node is infected if a coin comes up: its own, given any infected neighbor, or
    that of any link to one. An infected node recovers if its other coin comes up.

    In a lane, a link can transmit one way at most, so one coin serves both its directions.
    Unsigned indices spare numba's test for negative ones.
    """
    links, words, exposed, scratch = lanes
    coin, cured, spare = scratch[0], scratch[1], scratch[2]
    two, one, low = np.uint64(2), np.uint64(_CAUGHT), np.uint32(_NEXT - 1)
    for step in range(len(counts)):
        node = NONE - two
        for first in range(0, len(links) - _AHEAD, _BLOCK):
            size = min(_BLOCK, len(links) - _AHEAD - first)
            if per_link:
                flip(infection, coin, spare, size, rng)
            for i in range(size):
                prefetch(words, 2 * (links[np.uint64(first + i + _AHEAD)] & low))
                entry = links[np.uint64(first + i)]
                node, other = node + two * np.uint64(entry >> 31), two * np.uint64(entry & low)
                passes = coin[i] if per_link else ~NONE
                words[node + one] |= words[other] & passes
                words[other + one] |= words[node] & passes
        for first in range(0, len(words) // 2, _BLOCK):
            block = words[2 * first : 2 * (first + _BLOCK)]
            size = len(block) // 2
            if not per_link:
                flip(infection, coin, spare, size, rng)
            if recovery.chances[0] < 1:
                flip(recovery, cured, spare, size, rng)
            for i in range(size):
                state, caught = block[2 * i + _STATE], block[2 * i + _CAUGHT]
                caught &= ~NONE if per_link else coin[i]
                caught &= exposed[np.uint64(first + i)] if len(exposed) else ~NONE
                kept = state & ~cured[i] if recovery.chances[0] < 1 else NONE
                spare[i] = block[2 * i + _STATE] = kept | (caught & ~state)
                block[2 * i + _CAUGHT] = NONE
            _count(spare[:size], counts[step])
        if not counts[step].any():
            return False
    return True


@kernel
def _count(states: Words, counts: Counts) -> None:
    """Add up each lane, eight at a time in the bytes of a word."""
    for start in range(0, len(states), 224):
        piece = states[start : start + 224]  # so that no byte overflows
        for shift in range(8):
            sums = NONE
            for i in range(len(piece)):
                sums += (piece[i] >> np.uint64(shift)) & np.uint64(0x0101010101010101)
            for byte in range(8):
                counts[8 * byte + shift] += np.int64((sums >> np.uint64(8 * byte)) & np.uint64(255))
