"""The final sizes of many Maki–Thompson rumors, by interleaving independent runs.

The rule is that of `rumor`, without the times. One run's moves must wait for each other, so several
runs, or lanes, move in turn. All lanes choose their calls before any makes one, so that their reads
of memory overlap.

Plain twin: `rumor` in tests/twins/outbreaks.py.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, Int64Array, IntArray
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import kernel
from epitui.randomness import STRIDE, Stream, below, bits, scramble

_LANES = 8
_LANE = np.dtype(
    [
        # Where the lane's part of `spreaders` and `stamps` starts.
        ("first", np.uint64),
        ("stamp", np.uint64),
        ("run", np.int64),
        ("counter", np.uint64),
        ("spreading", np.uint64),
        ("size", np.uint64),
        # The chosen call: its caller's place in `spreaders`, and the node that is called.
        ("place", np.uint64),
        ("called", np.uint64),
    ]
)
_NO_RUN = -1
_LAST_STAMP = np.iinfo(np.uint8).max
_ONE = np.uint64(1)
_HALF = np.uint64(32)
_LOWER_HALF = np.uint64(2**32 - 1)


class _Rumors(NamedTuple):
    """A network in CSR form, and the working memory of all lanes, one after the other."""

    indptr: IntArray
    neighbors: IntArray
    #: A spreader is kept as its `_row` of neighbors.
    spreaders: NDArray[np.uint64]
    #: A node has heard the rumor if it has its lane's stamp, so a new run need not clear them.
    stamps: NDArray[np.uint8]


@kernel
def rumor_sizes(indptr: IntArray, neighbors: IntArray, sizes: Int64Array, rng: Stream) -> None:
    """Fill `sizes` with the final sizes of rumors that each start from one random node.

    Each run has a random stream of its own, so its size does not depend on the other lanes.
    """
    room = _LANES * len(indptr)
    rumors = _Rumors(indptr, neighbors, np.empty(room, np.uint64), np.zeros(room, np.uint8))
    lanes = np.zeros(_LANES, _LANE)
    for number in range(_LANES):
        lanes[number].first = number * len(indptr)
        lanes[number].run = _NO_RUN
    busy = _LANES
    number = begun = 0
    while busy > 0:
        if number == busy:
            _move_until_one_ends(rumors, lanes[:busy])
            number = 0
        lane = lanes[number]
        if lane.spreading > 0:
            number += 1
            continue
        if lane.run != _NO_RUN:
            sizes[lane.run] = lane.size
        if begun < len(sizes):
            _begin(rumors, lane, begun, rng)
            begun += 1
        else:
            busy -= 1
            lanes[number] = lanes[busy]


@inlined
def _begin(rumors: _Rumors, lane: Any, run: int, rng: Stream) -> None:
    """Start a run from a random node. One without neighbors gives up at once."""
    nodes = len(rumors.indptr) - 1
    if lane.stamp == _LAST_STAMP:
        for place in range(lane.first, lane.first + np.uint64(nodes)):
            rumors.stamps[place] = 0
        lane.stamp = 0
    node = np.uint64(below(rng, nodes))
    lane.stamp += _ONE
    lane.run, lane.counter, lane.size = run, bits(rng), 1
    lane.spreading = 1 if rumors.indptr[node] < rumors.indptr[node + _ONE] else 0
    rumors.stamps[lane.first + node] = lane.stamp
    rumors.spreaders[lane.first] = _row(rumors.indptr, node)


@inlined
def _move_until_one_ends(rumors: _Rumors, lanes: Array) -> None:
    has_ended = False
    while not has_ended:
        for number in range(np.uint64(len(lanes))):
            _choose_call(rumors, lanes[number])
        for number in range(np.uint64(len(lanes))):
            _make_call(rumors, lanes[number])
            has_ended |= lanes[number].spreading == 0


@inlined
def _choose_call(rumors: _Rumors, lane: Any) -> None:
    """Pick a random spreader with one half of a draw, and its neighbor with the other."""
    lane.counter += STRIDE
    draws = scramble(lane.counter)
    lane.place = lane.first + ((draws >> _HALF) * lane.spreading >> _HALF)
    caller = rumors.spreaders[lane.place]
    first_link, degree = caller >> _HALF, caller & _LOWER_HALF
    link = first_link + ((draws & _LOWER_HALF) * degree >> _HALF)
    lane.called = np.uint32(rumors.neighbors[link])


@inlined
def _make_call(rumors: _Rumors, lane: Any) -> None:
    """Add the called node to the spreaders, or else put the last spreader in the caller's place.

    Arithmetic on `is_news` does the one or the other without a branch.
    """
    spreaders, place, called = rumors.spreaders, lane.place, lane.called
    is_news = np.uint64(rumors.stamps[lane.first + called] != lane.stamp)
    rumors.stamps[lane.first + called] = lane.stamp
    end = lane.first + lane.spreading
    caller, last = spreaders[place], spreaders[end - _ONE]
    spreaders[place] = last + is_news * (caller - last)
    spreaders[end] = _row(rumors.indptr, called)
    lane.spreading += is_news + is_news - _ONE
    lane.size += is_news


@inlined
def _row(indptr: IntArray, node: np.uint64) -> np.uint64:
    """Return a node's first link and its degree, in the upper and the lower half of a word."""
    first_link = np.uint64(np.uint32(indptr[node]))
    return first_link << _HALF | np.uint64(np.uint32(indptr[node + _ONE])) - first_link
