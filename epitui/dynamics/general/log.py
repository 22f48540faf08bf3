"""The record of a batch of runs."""

from typing import NamedTuple

import numpy as np

from epitui.arrays import Array, BoolArray, FloatArray, Int64Array, IntArray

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
        # Those with the outcome, if they are counted by group or by node.
        ("outcomes", np.int64),
        ("duration", float),
        ("intervals", float),
        ("late_infected", float),
        ("curve_step", float),
    ]
)
_COMPARTMENT = np.dtype([("end", np.int64), ("ever", np.int64), ("peak", np.int64)])
_MEASURE = np.dtype([("spells", np.int64), ("time_in_force", float)])
#: A node's sums over runs. The times leave out first cases. It is `early` in a major run if it is
#: among the first tenth of those infected.
_NODE = np.dtype(
    [
        *(("outcomes", np.int64), ("infected", np.int64), ("early", np.int64)),
        *(("times", float), ("squared_times", float)),
    ]
)


class Counting(NamedTuple):
    """What a log is to count."""

    #: The compartment whose entry counts as the outcome, or `ANY_CASE`.
    outcome: int
    #: Whether a run from a present counts only those who enter it from then on.
    only_new: bool
    #: A run with more cases than this, beyond the first ones, is major.
    major: float
    by_node: bool
    by_group: bool
    #: Each node's column in `Log.by_group`, or −1.
    group_of: IntArray


class Log(NamedTuple):
    """What was counted, with a row for each run unless it says otherwise."""

    counting: Counting
    rows: Array
    by_compartment: Array
    by_measure: Array
    generations: Int64Array
    #: Those with the outcome in each group, and the infections along the links of each layer.
    by_group: Int64Array
    by_layer: Int64Array
    #: For the first few runs: by step, each compartment's count, then the infections so far, and
    #: last the measures in force, as a bit mask.
    curves: Int64Array
    #: Of all runs together.
    intervals: Int64Array
    by_node: Array

    @classmethod
    def empty(
        cls,
        runs: int,
        compartments: int,
        *,
        curves: int = 0,
        group_of: IntArray | None = None,
        layers: int = 0,
        nodes: int = 0,
        measures: int = 0,
        major: float = np.inf,
        outcome: int = ANY_CASE,
        only_new: bool = False,
    ) -> "Log":
        """Return a log that has room for so many of each, and counts no more than that."""
        group_of = np.empty(0, np.int32) if group_of is None else group_of
        return cls(
            counting=Counting(
                outcome, only_new, float(major), nodes > 0, len(group_of) > 0, group_of
            ),
            rows=np.zeros(runs, _ROW),
            by_compartment=np.zeros((runs, compartments), _COMPARTMENT),
            by_measure=np.zeros((runs, measures), _MEASURE),
            generations=np.zeros((runs, GENERATIONS + 1), np.int64),
            by_group=np.zeros((runs, group_of.max(initial=-1) + 1), np.int64),
            by_layer=np.zeros((runs, layers), np.int64),
            curves=np.zeros((curves, CURVE_STEPS + 1, compartments + 2), np.int64),
            intervals=np.zeros(INTERVAL_BINS, np.int64),
            by_node=np.zeros(nodes, _NODE),
        )

    @property
    def outcomes(self) -> Int64Array:
        """For each run, the number of nodes that have had the outcome."""
        return (
            self.rows["cases"]
            if self.counting.outcome == ANY_CASE
            else self.by_compartment["ever"][:, self.counting.outcome]
        )

    @property
    def is_major(self) -> BoolArray:
        return self.rows["cases"] - self.rows["first_cases"] > self.counting.major


def interval_edges() -> FloatArray:
    """Return the edges of the bins of `Log.intervals`."""
    bins = np.arange(INTERVAL_BINS + 1) + LEAST_INTERVAL
    return (bins << INTERVAL_SHIFT).view(np.float64)
