"""How a run starts, and at which times it is recorded."""

from typing import NamedTuple

import numpy as np

from epitui.arrays import FloatArray, Int64Array, IntArray
from epitui.randomness import Stream, shuffle

#: A run is recorded at no more than about this many times.
_MOST_TIMES = 2000
#: Of those, this many are evenly spaced on a log axis.
_EARLY_TIMES = 400


class Start(NamedTuple):
    """The initial condition: each run infects `cases` random nodes of `pool`, which it reorders."""

    pool: IntArray
    cases: int

    @classmethod
    def anywhere(cls, nodes: int, cases: int = 1) -> "Start":
        return cls(pool=np.arange(nodes, dtype=np.int32), cases=cases)

    def draw(self, rng: Stream) -> IntArray:
        """Return random first cases, as a view of `pool` that the next draw overwrites."""
        shuffle(rng, self.pool, 0, self.cases)
        return self.pool[: self.cases]


def recorded_times(steps: int) -> Int64Array:
    """Return the steps to record: all, or for a long run a selection for linear and log axes."""
    if steps <= _MOST_TIMES:
        return np.arange(steps + 1)
    even = np.linspace(0, steps, _MOST_TIMES - _EARLY_TIMES)
    early = np.geomspace(1, steps, _EARLY_TIMES)
    return np.unique(np.concatenate([even, early]).round().astype(np.int64))


def drift_weights(times: Int64Array) -> FloatArray:
    """Return weights that give a curve's mean over its last quarter, less that over its third."""
    is_last = times > 0.75 * times[-1]
    is_third = (times > times[-1] // 2) & ~is_last
    if not is_third.any():
        return np.zeros(len(times))
    return is_last / is_last.sum() - is_third / is_third.sum()
