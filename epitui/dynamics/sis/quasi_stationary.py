"""The quasi-stationary method (de Oliveira and Dickman, 2005).

A run stores its state now and then, and on extinction resumes from a random stored one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.compiling.jit import kernel
from epitui.compiling.kernel_types import counters
from epitui.dynamics.sis.frontier import INFECTED, Frontier
from epitui.randomness import Stream, below, uniform

MOST_STATES = 100
#: The stored states span about the last tenth of the run, and so forget its start.
_SPANS_IN_A_RUN = 10
_NOT_NOW = -1


class EarlierStates(NamedTuple):
    """The stored states from which an extinct run resumes."""

    #: A row for each state, with a bit for each node.
    rows: NDArray[np.uint64]
    #: One counter, `filled`: the number of rows in use.
    kept: Any

    @classmethod
    def empty(cls, nodes: int) -> "EarlierStates":
        rows = np.zeros((MOST_STATES, nodes // 64 + 1), np.uint64)
        return cls(rows=rows, kept=counters(filled=np.int64))


@kernel
def remember_or_resume(
    earlier: EarlierStates, frontier: Frontier, count: int, time: int, rng: Stream
) -> int:
    """Resume an extinct run from a stored state, and now and then store the present one.

    Call it after each step. It returns the count of the infected to go on with.
    """
    rows, kept = earlier
    if time == 0:
        kept.filled = 0
    if count == 0 and kept.filled > 0:
        count = _restore(rows[below(rng, kept.filled)], frontier)
    row = row_to_store(kept.filled, time, rng) if count > 0 else _NOT_NOW
    if row != _NOT_NOW:
        kept.filled = max(kept.filled, row + 1)
        _store(rows[row], frontier, count)
    return count


@kernel
def row_to_store(filled: int, time: int, rng: Stream) -> int:
    """Return the row in which to store the present state, or a negative number to skip it."""
    span = 1 + time // _SPANS_IN_A_RUN
    if uniform(rng) * span >= MOST_STATES:
        return _NOT_NOW
    return below(rng, filled) if filled >= min(span, MOST_STATES) else filled


@kernel
def _store(words: NDArray[np.uint64], frontier: Frontier, count: int) -> None:
    """Write the infected into `words` as a bit set."""
    for word in range(len(words)):
        words[word] = 0
    for i in range(count):
        node = frontier.infected[i]
        words[node >> 6] |= np.uint64(1) << np.uint64(node & 63)


@kernel
def _restore(words: NDArray[np.uint64], frontier: Frontier) -> int:
    """Infect the nodes in the bit set `words`, and return their count."""
    count = 0
    for word in range(len(words)):
        if words[word] == 0:
            continue
        for bit in range(64):
            if words[word] >> np.uint64(bit) & np.uint64(1):
                node = 64 * word + bit
                frontier.infected[count] = node
                frontier.flags[node] = INFECTED
                count += 1
    return count
