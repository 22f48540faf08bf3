"""The final sizes of many Maki–Thompson rumors, by interleaving independent runs.

The rule is that of `rumor`, without the times. One run's moves must wait for each other, so a few
runs, or lanes, move in turn, and the processor overlaps their reads.

Plain twin: `rumor` in tests/twins/outbreaks.py.
"""

import numpy as np

from epitui.arrays import Int64Array, IntArray
from epitui.compiling.jit import inlined, kernel
from epitui.randomness import STRIDE, Stream, below, bits, scramble

_LANES = np.uint64(4)
_ONE = np.uint64(1)
_HALF = np.uint64(32)
_LOWER_HALF = np.uint64(2**32 - 1)
_IDLE = -1


@kernel
def rumor_sizes(indptr: IntArray, neighbors: IntArray, sizes: Int64Array, rng: Stream) -> None:
    """Fill `sizes` with the final sizes of rumors that each start from one random node.

    Each run has a random stream of its own, so its size does not depend on the other lanes.
    """
    nodes = len(indptr) - 1
    # In both, the lanes lie side by side. A spreader is kept as its `_row` of neighbors.
    spreaders = np.empty((nodes + 1) * int(_LANES), np.uint64)
    last_heard_in = np.full(nodes * int(_LANES), _IDLE, np.int32)
    runs = np.full(int(_LANES), _IDLE, np.int32)
    counts = np.zeros(int(_LANES), np.uint64)
    counters = np.zeros(int(_LANES), np.uint64)
    begun = ended = 0
    while ended < len(sizes):
        for lane in range(_LANES):
            count, run = counts[lane], runs[lane]
            if count > 0:
                counters[lane] += STRIDE
                draws = scramble(counters[lane])
                place = ((draws >> _HALF) * count >> _HALF) * _LANES + lane
                caller = spreaders[place]
                first_link, degree = caller >> _HALF, caller & _LOWER_HALF
                link = first_link + ((draws & _LOWER_HALF) * degree >> _HALF)
                called = np.uint64(np.uint32(neighbors[link]))
                had_heard = np.uint64(last_heard_in[called * _LANES + lane] == run)
                last_heard_in[called * _LANES + lane] = run
                # Without a branch: either the called is added, or the last replaces the caller.
                end = count * _LANES + lane
                spreaders[place] = spreaders[place + had_heard * (end - _LANES - place)]
                spreaders[end] = _row(indptr, called)
                counts[lane] = count + _ONE - had_heard - had_heard
                sizes[np.uint32(run)] += np.int64(had_heard)
            elif run != _IDLE:
                runs[lane] = _IDLE
                ended += 1
            elif begun < len(sizes):
                node = np.uint64(below(rng, nodes))
                is_alone = indptr[node] == indptr[node + _ONE]
                runs[lane] = last_heard_in[node * _LANES + lane] = begun
                spreaders[lane] = _row(indptr, node)
                counters[lane] = bits(rng)
                counts[lane] = 0 if is_alone else 1
                sizes[begun] = 1 if is_alone else 0
                begun += 1


@inlined
def _row(indptr: IntArray, node: np.uint64) -> np.uint64:
    """Return a node's first link and its degree, in the upper and the lower half of a word."""
    first_link = np.uint64(np.uint32(indptr[node]))
    return first_link << _HALF | np.uint64(np.uint32(indptr[node + _ONE])) - first_link
