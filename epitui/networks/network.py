"""The network type: an undirected simple graph in compressed sparse rows, and what else it has."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from epitui.arrays import Array, Int64Array, IntArray
from epitui.compiling.jit import kernel, prefetch
from epitui.errors import InputError
from epitui.networks.arcs import Arcs, Groups, Timeline
from epitui.running.progress import slices
from epitui.text.display import listed

MOST_NODES = 2_000_000_000
MOST_LINKS = 1_000_000_000  # both ends of every link are indexed in 32 bits
BUILDING = "building the network"
#: Memory is fetched this many ends before it is needed, and its address twice as early.
_AHEAD = 32
#: No node's number is longer, and Python refuses to read very long ones.
_MOST_DIGITS = 19


@dataclass(frozen=True, eq=False)
class Network:
    """The neighbors of node i are `neighbors[starts[i]:starts[i + 1]]`, in no special order.

    `labels` holds text or integers; without it a node's label is its number. `ids` are a
    file's other names for the nodes. `notes` tell the user what was read and what was dropped.
    The papers' models use this plain graph alone; the Network screen uses `arcs` and `timeline`.
    """

    indptr: IntArray
    neighbors: IntArray
    labels: Sequence[str] | Array | None = None
    ids: Sequence[str] | None = None
    notes: tuple[str, ...] = ()
    #: Set if it has weights, directions or times.
    own_arcs: Arcs | None = None
    timeline: Timeline | None = None
    groups: Groups | None = None

    @classmethod
    def from_links(cls, nodes: int, ends: Array, *, simple: bool = False) -> "Network":
        """From pairs of node numbers, flat or in rows. Loops are dropped and repeats merged,
        unless the caller promises with `simple` that there are none."""
        if ends.size > 2 * MOST_LINKS:
            raise InputError(f"a network can have at most {MOST_LINKS:,} links")
        ends = np.ascontiguousarray(ends, np.int32).reshape(-1)
        # Counted two places up, the sums give each row's start one place up.
        places = np.zeros(nodes + 2, np.int32)
        for start, stop in slices(len(ends), "counting links", first=1 << 18):
            _count(ends[start:stop], places[2:])
        np.cumsum(places, out=places)
        neighbors = np.empty(len(ends), np.int32)
        # Filling moves each row's start to its end, which is the next row's start.
        for start, stop in slices(len(ends) // 2, "indexing links", first=1 << 17):
            _fill(ends[2 * start : 2 * stop], places[1:], neighbors)
        if simple:
            return cls(places[:-1], neighbors)
        indptr = np.zeros(nodes + 1, np.int32)
        seen = np.full(nodes, -1, np.int32)
        for start, stop in slices(nodes, "merging links", first=1 << 14):
            _simplify(places, indptr, neighbors, seen, start, stop)
        return cls(indptr, neighbors[: indptr[-1]])

    @property
    def nodes(self) -> int:
        return len(self.indptr) - 1

    @property
    def links(self) -> int:
        return len(self.neighbors) // 2

    @property
    def arcs(self) -> Arcs:
        return self.own_arcs or self.plain_arcs

    @property
    def plain_arcs(self) -> Arcs:
        return Arcs(self.indptr, self.neighbors)

    @property
    def plain_notes(self) -> list[str]:
        """The notes for an experiment that uses only the plain graph."""
        loaded = {
            "weights": self.arcs.weights is not None,
            "directions": self.arcs.directed,
            "times": self.timeline is not None,
        }
        unused = [name for name, is_loaded in loaded.items() if is_loaded]
        if not unused:
            return list(self.notes)
        return [f"This model uses the plain graph, without its {listed(unused)}.", *self.notes]

    @property
    def degrees(self) -> IntArray:
        return np.diff(self.indptr)

    @cached_property
    def degree_counts(self) -> tuple[Int64Array, Int64Array]:
        """The degrees that occur, rising, and the number of nodes with each."""
        counts = np.bincount(self.degrees)
        present = np.flatnonzero(counts)
        return present, counts[present]

    def hubs(self, count: int) -> IntArray:
        """So many nodes, from the highest degree down."""
        present, counts = self.degree_counts
        are_enough = np.cumsum(counts[::-1])[::-1] >= min(count, self.nodes)
        degrees = self.degrees
        candidates = np.flatnonzero(degrees >= present[are_enough][-1]).astype(np.int32)
        return candidates[np.argsort(-degrees[candidates], kind="stable")[:count]]

    def pairs(self, out: IntArray | None = None) -> IntArray:
        """Each link once, as a row (i, j) with i < j."""
        pairs = np.empty((self.links, 2), np.int32) if out is None else out
        count = 0
        for start, stop in slices(self.nodes, "listing links", first=1 << 16):
            count = _list_pairs(self.indptr, self.neighbors, start, stop, pairs, count)
        return pairs

    def matrix(self) -> Any:
        """The adjacency matrix, as a scipy sparse array."""
        arrays = np.ones(len(self.neighbors)), self.neighbors.copy(), self.indptr
        return scipy.sparse.csr_array(arrays, shape=(self.nodes, self.nodes))

    def checksum(self) -> str:
        """Of all that a run can depend on."""
        parts = [self.indptr, self.neighbors, self.labels, self.ids]
        for extra in (self.own_arcs, self.timeline, self.groups):
            parts += [getattr(extra, field.name) for field in fields(extra)] if extra else [None]
        digest = hashlib.sha256()
        for part in parts:
            if isinstance(part, np.ndarray) and part.dtype != object:
                digest.update(np.ascontiguousarray(part).data.cast("B") if part.size else b"")
            else:
                digest.update(repr(list(part) if isinstance(part, Iterable) else part).encode())
            digest.update(b"|")
        return digest.hexdigest()

    def label(self, node: int) -> str:
        return str(node if self.labels is None else self.labels[node])

    def labels_of(self, nodes: Array) -> list[str | None]:
        """None for −1, which is nobody."""
        return [None if node < 0 else self.label(node) for node in nodes.tolist()]

    def find(self, labels: Sequence[str]) -> IntArray:
        """The nodes with these labels, each once."""
        found = []
        for label in dict.fromkeys(labels):
            node = self.node_labeled(label)
            if node is None:
                raise InputError(f"the network has no node labeled '{label}'")
            found.append(node)
        return np.array(found, np.int32)

    def node_labeled(self, label: str) -> int | None:
        if self.labels is not None:
            return self._numbers.get(label)
        is_a_number = label.isdecimal() and len(label) <= _MOST_DIGITS and str(int(label)) == label
        return int(label) if is_a_number and int(label) < self.nodes else None

    @cached_property
    def _numbers(self) -> dict[str, int]:
        by_id = {name: node for node, name in enumerate(self.ids or ())}
        return by_id | {self.label(node): node for node in range(self.nodes)}


@kernel
def _count(ends: IntArray, degrees: IntArray) -> None:
    for node in ends:
        degrees[node] += 1


@kernel
def _fill(ends: IntArray, places: IntArray, neighbors: IntArray) -> None:
    """Enter each end's other end, which is the entry beside it, in the row of its node."""
    last = len(ends) - 1
    for end in range(len(ends)):
        prefetch(places, ends[min(end + 2 * _AHEAD, last)])
        prefetch(neighbors, places[ends[min(end + _AHEAD, last)]])
        node = ends[end]
        neighbors[places[node]] = ends[end ^ 1]
        places[node] += 1


@kernel
def _list_pairs(
    indptr: IntArray, neighbors: IntArray, start: int, stop: int, pairs: IntArray, count: int
) -> int:
    for node in range(start, stop):
        for link in range(indptr[node], indptr[node + 1]):
            if node < neighbors[link]:
                pairs[count, 0] = node
                pairs[count, 1] = neighbors[link]
                count += 1
    return count


@kernel
def _simplify(
    old: IntArray, indptr: IntArray, neighbors: IntArray, seen: IntArray, start: int, stop: int
) -> None:
    """Drop loops and repeats in place. `seen` holds the last row to name a node."""
    kept = indptr[start]
    for node in range(start, stop):
        seen[node] = node
        for link in range(old[node], old[node + 1]):
            other = neighbors[link]
            if seen[other] != node:
                seen[other] = node
                neighbors[kept] = other
                kept += 1
        indptr[node + 1] = kept
