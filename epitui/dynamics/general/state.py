"""The engine's data: how runs start and end, and the state of the run under way."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, Int64Array, IntArray
from epitui.compiling.kernel_types import counters
from epitui.dynamics.start import Start

#: The state of an immune node, which is in no compartment.
IMMUNE = 31

#: A node's record, which fills one cache line.
_NODE = np.dtype(
    {
        "names": [
            *("entered", "leaves", "leaves_by", "visits"),
            *("next_time", "next_rule", "next_kind", "next_source", "source_visits"),
            *("infected_at", "generation", "ever", "infector", "is_case", "is_touched"),
        ],
        "formats": [
            *(float, float, np.int16, np.uint32),
            *(float, np.int16, np.int32, np.int32, np.uint32),
            *(float, np.int16, np.int32, np.int32, bool, bool),
        ],
        "offsets": [0, 8, 16, 20, 24, 18, 32, 36, 40, 48, 56, 44, 60, 58, 59],
        "itemsize": 64,
    }
)
CASE = np.dtype(
    [
        ("time", float),
        ("node", np.int32),
        ("infector", np.int32),
        ("generation", np.int32),
        ("layer", np.int32),
    ],
    align=True,
)
_NOBODY = np.empty((1, 0), np.int32)


class RunConditions(NamedTuple):
    """How runs start and end. Run r takes row r of each table, or its only row."""

    #: Run r has the random stream `numbers[r]` within `key`, and row r of the model's values.
    key: np.uint64
    numbers: Int64Array
    #: How many first cases there are, and among whom they are drawn. An empty pool is everyone.
    start: Start
    #: Nodes that become first cases, in this order, before any are drawn.
    first: IntArray = _NOBODY
    immune: IntArray = _NOBODY
    #: How far into the period of timed contacts a run starts; NaN for anywhere.
    offset: float = 0.0
    until: float = np.inf
    #: Whether a run ends as soon as no first case is infected any more.
    ends_with_first_cases: bool = False


class RunState(NamedTuple):
    """The state of the run under way."""

    states: NDArray[np.int8]
    #: By node: when it entered its compartment and will leave, its next event, its last infection.
    nodes: Array
    #: The nodes to reset afterwards, and the cases in order of time.
    touched: IntArray
    cases: Array
    #: The number of nodes in each compartment.
    counts: Int64Array
    #: Room for the arcs of one node that may transmit.
    hits: IntArray
    #: By node, the random key of a stay that began before the run did.
    kept_keys: NDArray[np.uint64]
    at: Any

    @classmethod
    def empty(cls, nodes: int, compartments: int, most_arcs: int) -> "RunState":
        at = counters(
            run=np.int64,
            is_running=bool,
            key=np.uint64,
            offset=np.float64,
            now=np.float64,
            #: The time that had passed before the run began, on the measures' clock.
            elapsed=np.float64,
            #: How many nodes have had their first clocks set, and how many are to.
            started=np.int64,
            starting=np.int64,
            touched=np.int64,
            #: The measures in force, as a bit mask, and how often that has changed.
            in_force=np.int64,
            switches=np.int64,
            infected=np.int64,
            first_cases_left=np.int64,
            #: The snapshots taken, and the entries into their compartment so far.
            snapshots=np.int64,
            entries=np.int64,
            #: The next point of the curve, and its time.
            point=np.int64,
            point_time=np.float64,
        )
        return cls(
            states=np.zeros(nodes, np.int8),
            nodes=np.zeros(nodes, _NODE),
            touched=np.empty(nodes, np.int32),
            cases=np.empty(nodes, CASE),
            counts=np.zeros(compartments, np.int64),
            hits=np.empty(most_arcs + 1, np.int32),
            kept_keys=np.empty(nodes, np.uint64),
            at=at,
        )
