"""What contacts hold beyond who is linked: weights, directions, times and groups.

The one kernel, `counting_sort`, is a counting sort, which builds the rows of a CSR matrix.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from epitui.arrays import Array, FloatArray, Int64Array, IntArray
from epitui.compiling.jit import kernel, prefetch

NO_GROUP = -1
#: The period of timed contacts is cut into this many windows, so that a set of them is a bit mask.
WINDOWS = 64
#: The prefetch distance, in rows. The index that gives the address is prefetched twice as far.
_AHEAD = 16


@dataclass(frozen=True, eq=False)
class Arcs:
    """Directed, weighted links in CSR form: node i can infect `targets[indptr[i]:indptr[i + 1]]`.

    A two-way link is two arcs.
    """

    indptr: IntArray
    targets: IntArray
    #: Each arc's weight, or None if all are 1.
    weights: FloatArray | None = None
    directed: bool = False

    @property
    def nodes(self) -> int:
        return len(self.indptr) - 1

    @property
    def links(self) -> int:
        return len(self.targets) if self.directed else len(self.targets) // 2

    @property
    def total_weight(self) -> float:
        if self.weights is None:
            return self.links
        total = float(self.weights.sum())
        return total if self.directed else total / 2

    def sources(self) -> IntArray:
        """Return the node that each arc leaves."""
        return np.repeat(np.arange(self.nodes, dtype=np.int32), np.diff(self.indptr))

    def strengths(self) -> FloatArray:
        """Return the sum of each node's outgoing weights."""
        if self.weights is None:
            return np.diff(self.indptr).astype(float)
        return np.bincount(self.sources(), self.weights, self.nodes).astype(float)

    @cached_property
    def by_target(self) -> tuple[IntArray, IntArray]:
        """The transpose in CSR form: its `indptr`, and the arcs' numbers sorted by target."""
        return counting_sort(self.targets, self.nodes)

    @cached_property
    def reverses(self) -> IntArray:
        """The number of each arc's reverse arc, or −1 if it has none."""
        if len(self.targets) == 0:
            return self.targets
        numbered = scipy.sparse.csr_array(
            (np.arange(1, len(self.targets) + 1, dtype=np.int32), self.targets.copy(), self.indptr),
            shape=(self.nodes, self.nodes),
        )
        numbered.sort_indices()
        return np.asarray(numbered[self.targets, self.sources()], np.int32).reshape(-1) - 1

    def merged(self) -> "Arcs":
        """Return one arc for each source and target, with the weights of parallel ones added."""
        matrix = self.matrix()
        matrix.sum_duplicates()
        arrays = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        return Arcs(*arrays, weights=matrix.data, directed=self.directed)

    def matrix(self) -> Any:
        """Return the adjacency matrix as a scipy sparse array, with a row for each source."""
        weights = np.ones(len(self.targets)) if self.weights is None else self.weights.copy()
        arrays = weights, self.targets.copy(), self.indptr.copy()
        return scipy.sparse.csr_array(arrays, shape=(self.nodes, self.nodes))


@dataclass(frozen=True, eq=False)
class Timeline:
    """When each link is in contact, in days from the first contact.

    The table is in CSR form: a link's contacts are `table[indptr[link]:indptr[link + 1]]`. They
    are in order of time, and do not overlap.
    """

    span: float
    link_of_arc: IntArray
    indptr: IntArray
    #: A row for each contact, with the columns `begins`, `ends`, `weights`, `cumulative_weights`.
    table: FloatArray
    #: The days without contacts that follow the span, before the contacts repeat.
    gap: float = 0.0
    #: The date and time of the first contact, in days since 1970, if the contacts have dates.
    first_day: float | None = None

    @property
    def period(self) -> float:
        return self.span + self.gap

    def repeating_every(self, period: float) -> "Timeline":
        """Return this timeline with its contacts repeating every `period` days.

        The last result is cached, so that the tasks of a job share one object and its tables.
        """
        last = self._with_last_period
        found = last.get(period) or replace(self, gap=max(period - self.span, 0.0))
        last.clear()
        last[period] = found
        return found

    @cached_property
    def _with_last_period(self) -> dict[float, "Timeline"]:
        return {}

    @property
    def begins(self) -> FloatArray:
        return self.table[:, 0]

    @property
    def ends(self) -> FloatArray:
        return self.table[:, 1]

    @property
    def weights(self) -> FloatArray:
        return self.table[:, 2]

    @property
    def cumulative_weights(self) -> FloatArray:
        """For each contact, the time integral of its link's weight up to the contact's end."""
        return self.table[:, 3]

    @cached_property
    def arc_cumulative_weights(self) -> FloatArray:
        """For each arc, the integral of its weight over the whole span."""
        has_contacts = np.diff(self.indptr) > 0
        return np.where(has_contacts, self.cumulative_weights[self.indptr[1:] - 1], 0)[
            self.link_of_arc
        ]

    @cached_property
    def arc_windows(self) -> NDArray[np.uint64]:
        """For each arc, a bit mask of the `WINDOWS` in which it has a contact."""
        first, last = (
            np.minimum(times / self.period * WINDOWS, WINDOWS - 1).astype(np.uint64)
            for times in (self.begins, self.ends)
        )
        every = ~np.uint64(0)
        from_the_first = every << first
        up_to_the_last = every >> (np.uint64(WINDOWS - 1) - last)
        of_contact = from_the_first & up_to_the_last
        of_link = np.zeros(len(self.indptr) - 1, np.uint64)
        np.bitwise_or.at(of_link, self.link_of_contact(), of_contact)
        return of_link[self.link_of_arc]

    def link_of_contact(self) -> IntArray:
        links = len(self.indptr) - 1
        return np.repeat(np.arange(links, dtype=np.int32), np.diff(self.indptr))

    def mean_weights(self) -> FloatArray:
        """Return each arc's weight, averaged over the period."""
        return self.arc_cumulative_weights / self.period


def whole_days(span: float) -> int:
    """Return the least whole number of days that holds the span, but for rounding errors."""
    return math.ceil(float(f"{span:.10g}"))


@dataclass(frozen=True, eq=False)
class Groups:
    """The nodes' groups: node i is in `names[of_node[i]]`, or in none if that is `NO_GROUP`."""

    names: tuple[str, ...]
    of_node: IntArray

    def names_of(self, nodes: Array) -> list[str | None]:
        names = [*self.names, None]  # NO_GROUP is −1, so it indexes the None
        return [names[group] for group in self.of_node[nodes].tolist()]

    def sizes(self) -> Int64Array:
        return np.bincount(self.of_node[self.of_node != NO_GROUP], minlength=len(self.names))


@kernel
def counting_sort(keys: IntArray, count: int) -> tuple[IntArray, IntArray]:
    """Sort keys below `count` by a stable counting sort, and return `indptr` and `order`.

    The rows that hold a key are `order[indptr[key]:indptr[key + 1]]`.
    """
    indptr = np.zeros(count + 2, np.int32)
    for key in keys:
        indptr[key + 2] += 1
    for key in range(count):
        indptr[key + 2] += indptr[key + 1]
    # Filling moves each key's start to its end, which is the next key's start.
    order = np.empty(len(keys), np.int32)
    last = len(keys) - 1
    for row in range(len(keys)):
        prefetch(indptr, keys[min(row + 2 * _AHEAD, last)] + 1)
        prefetch(order, indptr[keys[min(row + _AHEAD, last)] + 1])
        order[indptr[keys[row] + 1]] = row
        indptr[keys[row] + 1] += 1
    return indptr[:-1], order
