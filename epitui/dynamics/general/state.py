"""The engine's data: how runs start, the state of the run under way, and the log of all runs."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, BoolArray, FloatArray, Int64Array, IntArray
from epitui.compiling.kernel_types import counters

#: The state of an immune node, which is in no compartment.
IMMUNE = 31
#: In place of a compartment as a log's outcome: it counts the cases.
ANY_CASE = -1
#: Infections are counted by generation up to this one, which takes all later ones too.
GENERATIONS = 24
#: A curve has this many steps. When it is full, every other point goes, and the step doubles.
CURVE_STEPS = 256
#: Generation intervals go into a histogram by the top bits of their floats: 16 bins for each of
#: 80 doublings.
INTERVAL_SHIFT = 48
INTERVAL_BINS = 16 * 80
LEAST_INTERVAL = int(np.float64(2.0**-40).view(np.int64)) >> INTERVAL_SHIFT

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
_ROW = np.dtype(
    [
        ("first_cases", np.int64),
        ("cases", np.int64),
        # Reinfections too, and those from outside the network.
        ("infections", np.int64),
        # The infections whose source is a case, and those whose source is a first case.
        ("transmissions", np.int64),
        ("by_first_cases", np.int64),
        ("peak_infected", np.int64),
        ("duration", float),
        ("intervals", float),
        ("late_infected", float),
        ("curve_step", float),
    ]
)


class RunConditions(NamedTuple):
    """How runs start and end. Run r takes row r of each table, or its only row."""

    #: Candidates for first cases, in order. With no column, they are drawn among those not immune.
    first: IntArray
    first_cases: int
    immune: IntArray
    #: How far into the period of timed contacts a run starts; NaN for anywhere.
    offset: float
    until: float
    #: Run r draws from stream `first_run + r` within this one.
    key: np.uint64
    first_run: int
    #: The nodes among which first cases are drawn; if empty, all.
    pool: IntArray = np.empty(0, np.int32)
    #: If given, run r draws from the stream `numbers[r]`, and has row r of the model's values.
    #: Otherwise each run draws its row at random.
    numbers: Int64Array = np.empty(0, np.int64)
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
    at: Any

    @classmethod
    def empty(cls, nodes: int, compartments: int, most_arcs: int) -> "RunState":
        at = counters(
            run=np.int64,
            is_running=bool,
            key=np.uint64,
            offset=np.float64,
            now=np.float64,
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
            at=at,
        )


class ByNode(NamedTuple):
    """Each node's sums over runs. The times leave out first cases; `early` counts major runs."""

    #: How often it had the log's outcome.
    outcomes: Int64Array
    infected: Int64Array
    times: FloatArray
    squared_times: FloatArray
    #: How often a node was among the first tenth of those infected.
    early: Int64Array

    @classmethod
    def zeros(cls, nodes: int) -> "ByNode":
        counts = [np.zeros(nodes, np.int64) for _ in range(3)]
        return cls(counts[0], counts[1], np.zeros(nodes), np.zeros(nodes), counts[2])


class Snapshots(NamedTuple):
    """One compartment at given times. Run r is looked at `delays[r]` later than `times` say."""

    compartment: int
    times: FloatArray
    delays: FloatArray
    #: Whether a run ends with its last snapshot.
    end_the_run: bool
    #: By run and time: those in the compartment, and the entries into it so far.
    counts: Int64Array
    entries: Int64Array

    @classmethod
    def at(cls, compartment: int, times: Array, delays: Array, *, end_the_run: bool) -> "Snapshots":
        counts, entries = np.zeros((2, len(delays), len(times)), np.int64)
        return cls(
            compartment,
            np.array(times, float),
            np.array(delays, float),
            end_the_run,
            counts,
            entries,
        )


_NO_SNAPSHOTS = Snapshots.at(0, np.empty(0), np.empty(0), end_the_run=False)


class Log(NamedTuple):
    """The record of a batch of runs, with a row for each. An empty array is not recorded."""

    rows: Array
    #: By compartment: the nodes in it at the end, ever, and at most.
    ends: Int64Array
    evers: Int64Array
    peaks: Int64Array
    generations: Int64Array
    #: For the first few runs: by step, each compartment's count, then the infections so far, and
    #: last the measures in force, as a bit mask.
    curves: Int64Array
    intervals: Int64Array
    #: Each node's column in `by_group`, which counts those with the outcome.
    group_of: IntArray
    by_group: Int64Array
    #: The infections along the links of each layer.
    by_layer: Int64Array
    by_node: ByNode
    #: A run with more cases than this, beyond the first ones, is major.
    major: float
    #: By measure: how often it has started, and for how long it was in force.
    spells: Int64Array
    time_in_force: FloatArray
    #: The compartment whose entry counts as the outcome, or `ANY_CASE`.
    outcome: int
    snapshots: Snapshots

    @classmethod
    def empty(
        cls,
        runs: int,
        compartments: int,
        *,
        curves: int = 0,
        group_of: IntArray | None = None,
        layers: int = 0,
        by_node: ByNode | None = None,
        major: float = np.inf,
        measures: int = 0,
        outcome: int = ANY_CASE,
        snapshots: Snapshots = _NO_SNAPSHOTS,
    ) -> "Log":
        group_of = np.empty(0, np.int32) if group_of is None else group_of
        return cls(
            rows=np.zeros(runs, _ROW),
            ends=np.zeros((runs, compartments), np.int64),
            evers=np.zeros((runs, compartments), np.int64),
            peaks=np.zeros((runs, compartments), np.int64),
            generations=np.zeros((runs, GENERATIONS + 1), np.int64),
            curves=np.zeros((curves, CURVE_STEPS + 1, compartments + 2), np.int64),
            intervals=np.zeros(INTERVAL_BINS, np.int64),
            group_of=group_of,
            by_group=np.zeros((runs, group_of.max(initial=-1) + 1), np.int64),
            by_layer=np.zeros((runs, layers), np.int64),
            by_node=by_node or ByNode.zeros(0),
            major=float(major),
            spells=np.zeros((runs, measures), np.int64),
            time_in_force=np.zeros((runs, measures)),
            outcome=outcome,
            snapshots=snapshots,
        )

    @property
    def outcomes(self) -> Int64Array:
        """For each run, the number of nodes that have had the outcome."""
        return self.rows["cases"] if self.outcome == ANY_CASE else self.evers[:, self.outcome]

    @property
    def is_major(self) -> BoolArray:
        return self.rows["cases"] - self.rows["first_cases"] > self.major


def interval_edges() -> FloatArray:
    """Return the edges of the bins of `Log.intervals`."""
    bins = np.arange(INTERVAL_BINS + 1) + LEAST_INTERVAL
    return (bins << INTERVAL_SHIFT).view(np.float64)
