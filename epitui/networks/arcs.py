"""What contacts hold beyond who is linked: weights, directions, times and groups."""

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
#: The period of timed contacts is cut into as many windows as a word has bits.
WINDOWS = 64
#: Memory is fetched this many rows before it is needed, and its address twice as early.
_AHEAD = 16


@dataclass(frozen=True, eq=False)
class Arcs:
    """Node i can infect `targets[starts[i]:starts[i + 1]]`. A two-way link is two arcs."""

    indptr: IntArray
    targets: IntArray
    #: None where each weighs 1.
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
        return np.repeat(np.arange(self.nodes, dtype=np.int32), np.diff(self.indptr))

    def strengths(self) -> FloatArray:
        """Each node's outgoing weight."""
        if self.weights is None:
            return np.diff(self.indptr).astype(float)
        return np.bincount(self.sources(), self.weights, self.nodes).astype(float)

    @cached_property
    def by_target(self) -> tuple[IntArray, IntArray]:
        """Where each node's incoming arcs start, in an order of the arcs; and that order."""
        return in_order(self.targets, self.nodes)

    @cached_property
    def reverses(self) -> IntArray:
        """For each arc, the one that leads back; −1 if there is none."""
        if len(self.targets) == 0:
            return self.targets
        numbered = scipy.sparse.csr_array(
            (np.arange(1, len(self.targets) + 1, dtype=np.int32), self.targets.copy(), self.indptr),
            shape=(self.nodes, self.nodes),
        )
        numbered.sort_indices()
        return np.asarray(numbered[self.targets, self.sources()], np.int32).reshape(-1) - 1

    def matrix(self) -> Any:
        """A scipy sparse array, with a row for each source."""
        weights = np.ones(len(self.targets)) if self.weights is None else self.weights.copy()
        arrays = weights, self.targets.copy(), self.indptr
        return scipy.sparse.csr_array(arrays, shape=(self.nodes, self.nodes))


@dataclass(frozen=True, eq=False)
class Timeline:
    """When each link is in contact, in days from the first contact.

    The contacts of a link are those from `firsts[link]` up to `firsts[link + 1]`. They are in order
    of time, and do not overlap.
    """

    span: float
    link_of_arc: IntArray
    firsts: IntArray
    #: A row for each contact, with the four columns below.
    table: FloatArray
    #: The days without contacts that follow the span, before the contacts repeat.
    gap: float = 0.0

    @property
    def period(self) -> float:
        return self.span + self.gap

    def repeating_every(self, period: float) -> "Timeline":
        """Return it with that period. The tasks of a job get one object, and share its tables."""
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
        """The link's time in contact, times its weights, up to the end of this contact."""
        return self.table[:, 3]

    @cached_property
    def arc_cumulative_weights(self) -> FloatArray:
        """Each arc's, over the whole span."""
        has_contacts = np.diff(self.firsts) > 0
        return np.where(has_contacts, self.cumulative_weights[self.firsts[1:] - 1], 0)[
            self.link_of_arc
        ]

    @cached_property
    def arc_windows(self) -> NDArray[np.uint64]:
        """For each arc, a bit for each window in which it has a contact."""
        first, last = (
            np.minimum(times / self.period * WINDOWS, WINDOWS - 1).astype(np.uint64)
            for times in (self.begins, self.ends)
        )
        every = ~np.uint64(0)
        from_the_first = every << first
        up_to_the_last = every >> (np.uint64(WINDOWS - 1) - last)
        of_contact = from_the_first & up_to_the_last
        of_link = np.zeros(len(self.firsts) - 1, np.uint64)
        np.bitwise_or.at(of_link, self.link_of_contact(), of_contact)
        return of_link[self.link_of_arc]

    def link_of_contact(self) -> IntArray:
        links = len(self.firsts) - 1
        return np.repeat(np.arange(links, dtype=np.int32), np.diff(self.firsts))

    def mean_weights(self) -> FloatArray:
        """Each arc's weight, averaged over the period."""
        return self.arc_cumulative_weights / self.period


def whole_days(span: float) -> int:
    """Return the least whole number of days that holds the span, but for rounding errors."""
    return math.ceil(float(f"{span:.10g}"))


@dataclass(frozen=True, eq=False)
class Groups:
    """Node i belongs to `names[of_node[i]]`, or to none."""

    names: tuple[str, ...]
    of_node: IntArray

    def names_of(self, nodes: Array) -> list[str | None]:
        names = [*self.names, None]  # NO_GROUP finds the last
        return [names[group] for group in self.of_node[nodes].tolist()]

    def sizes(self) -> Int64Array:
        return np.bincount(self.of_node[self.of_node != NO_GROUP], minlength=len(self.names))


@kernel
def in_order(keys: IntArray, count: int) -> tuple[IntArray, IntArray]:
    """A stable counting sort of keys below `count`: where each key starts, and the order."""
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
