"""What contacts hold beyond who is linked: weights, directions, times and groups."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

Numbers = NDArray[np.int32]
Reals = NDArray[np.float64]
NO_GROUP = -1


@dataclass(frozen=True, eq=False)
class Arcs:
    """Node i can infect `targets[starts[i]:starts[i + 1]]`. A two-way link is two arcs."""

    starts: Numbers
    targets: Numbers
    #: None where each weighs 1.
    weights: Reals | None = None
    directed: bool = False

    @property
    def nodes(self) -> int:
        return len(self.starts) - 1

    @property
    def links(self) -> int:
        return len(self.targets) if self.directed else len(self.targets) // 2

    @property
    def total_weight(self) -> float:
        if self.weights is None:
            return self.links
        total = float(self.weights.sum())
        return total if self.directed else total / 2

    def sources(self) -> Numbers:
        return np.repeat(np.arange(self.nodes, dtype=np.int32), np.diff(self.starts))

    def strengths(self) -> Reals:
        """Each node's outgoing weight."""
        if self.weights is None:
            return np.diff(self.starts).astype(float)
        return np.bincount(self.sources(), self.weights, self.nodes).astype(float)

    def matrix(self) -> Any:
        """A scipy sparse array, with a row for each source."""
        weights = np.ones(len(self.targets)) if self.weights is None else self.weights.copy()
        arrays = weights, self.targets.copy(), self.starts
        return scipy.sparse.csr_array(arrays, shape=(self.nodes, self.nodes))


@dataclass(frozen=True, eq=False)
class Timeline:
    """When each link is in contact, in days from the first contact.

    The contacts of a link are those from `firsts[link]` up to `firsts[link + 1]`. They are in order
    of time, and do not overlap.
    """

    span: float
    link_of_arc: Numbers
    firsts: Numbers
    begins: Reals
    ends: Reals
    weights: Reals
    #: The link's time in contact, times its weights, up to the end of this contact.
    exposure: Reals

    def link_of_contact(self) -> Numbers:
        links = len(self.firsts) - 1
        return np.repeat(np.arange(links, dtype=np.int32), np.diff(self.firsts))

    def mean_weights(self) -> Reals:
        """Each arc's weight, averaged over the span."""
        exposures = self.weights * (self.ends - self.begins)
        totals = np.bincount(self.link_of_contact(), exposures, len(self.firsts) - 1)
        return totals[self.link_of_arc] / self.span


@dataclass(frozen=True, eq=False)
class Groups:
    """Node i belongs to `names[of_node[i]]`, or to none."""

    names: tuple[str, ...]
    of_node: Numbers

    def sizes(self) -> NDArray[np.int64]:
        return np.bincount(self.of_node[self.of_node != NO_GROUP], minlength=len(self.names))
