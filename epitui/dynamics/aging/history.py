"""The record of one outbreak: who was reached, and when."""

from typing import NamedTuple

import numpy as np

from epitui.arrays import Array, IntArray


class History(NamedTuple):
    """The nodes that a run `reached`, and by node, when each was infected and recovered."""

    #: It has one spare place, since the rumor writes a node there before it knows if it is new.
    reached: IntArray
    #: Infinite for a node that was not reached.
    infected_at: Array
    recovered_at: Array

    @classmethod
    def empty(cls, nodes: int) -> "History":
        return cls(
            reached=np.empty(nodes + 1, np.int32),
            infected_at=np.full(nodes, np.inf),
            recovered_at=np.empty(nodes),
        )
