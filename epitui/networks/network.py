"""The network type: an undirected simple graph in compressed sparse rows (CSR), with its extras.

The kernels build the rows from a list of links by a counting sort (`_count`, `_fill`), and drop
loops and repeats in one pass with a marker array (`_simplify`).
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from epitui.arrays import Array, Int64Array, IntArray
from epitui.compiling.jit import kernel, prefetch
from epitui.errors import InputError
from epitui.networks.arcs import Arcs, Groups, Timeline
from epitui.networks.layers import Layers, Places
from epitui.running.progress import slices
from epitui.tables.column import Column
from epitui.tables.fields import folded
from epitui.text.display import listed

MOST_NODES = 2_000_000_000
MOST_LINKS = 1_000_000_000  # both ends of every link are indexed in 32 bits
BUILDING = "building the network"
#: The prefetch distance, in ends. The index that gives the address is prefetched twice as far.
_AHEAD = 32
#: No node's number has more digits, and Python's `int` refuses very long strings.
_MOST_DIGITS = 19


@dataclass(frozen=True, eq=False)
class Network:
    """A graph in CSR form: node i's neighbors are `neighbors[indptr[i]:indptr[i + 1]]`, unsorted.

    `labels` holds text or integers; without it a node's label is its number. `ids` are a file's
    other names for the nodes. `notes` tell the user what was read and what was dropped. The papers'
    screens use this plain graph alone; the Network screen uses `arcs` and `timeline`.
    """

    indptr: IntArray
    neighbors: IntArray
    labels: Sequence[str] | Array | None = None
    ids: Sequence[str] | None = None
    notes: tuple[str, ...] = ()
    #: The arcs of a network that has weights, directions or times; None for a plain graph.
    own_arcs: Arcs | None = None
    timeline: Timeline | None = None
    groups: Groups | None = None
    layers: Layers | None = None
    #: False if its places are too large to be spelled out. The graph then has no links.
    has_pairs: bool = True
    #: What is known of each node, by the name that formulas use.
    attributes: Mapping[str, Column] = field(default_factory=dict)

    @classmethod
    def from_links(cls, nodes: int, ends: Array, *, simple: bool = False) -> "Network":
        """Build a network from pairs of node numbers, flat or in rows.

        Loops are dropped and repeats merged, unless the caller promises with `simple` that there
        are none.
        """
        if ends.size > 2 * MOST_LINKS:
            raise InputError(f"a network can have at most {MOST_LINKS:,} links")
        ends = np.ascontiguousarray(ends, np.int32).reshape(-1)
        # Node i is counted at index i + 2, so the prefix sums put the start of its row at i + 1.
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
    def nbytes(self) -> int:
        """The memory that its larger arrays take."""
        parts: list[object] = [part for part in (self.own_arcs, self.timeline, self.places) if part]
        parts += self.attributes.values()
        values = [value for part in parts for value in vars(part).values()]
        arrays = [value for value in values if hasattr(value, "nbytes")]
        return self.neighbors.nbytes + sum(array.nbytes for array in arrays)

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
        """The arcs of the plain graph: two for each link, without weights."""
        return Arcs(self.indptr, self.neighbors)

    @property
    def plain_notes(self) -> list[str]:
        """The notes for an experiment that uses only the plain graph."""
        self.require_pairs("this screen")
        has_everyone = self.layers and self.layers.has_everyone
        loaded = {
            "layers or the place for everyone" if has_everyone else "layers": bool(self.layers),
            "weights": self.arcs.weights is not None,
            "directions": self.arcs.directed,
            "times": self.timeline is not None,
        }
        unused = [name for name, is_loaded in loaded.items() if is_loaded]
        if not unused:
            return list(self.notes)
        return [f"This model uses the plain graph, without its {listed(unused)}.", *self.notes]

    @property
    def places(self) -> Places | None:
        return self.layers.places if self.layers else None

    @property
    def is_plain(self) -> bool:
        """Whether the graph is all that there is: no weights, directions, times or layers."""
        return self.own_arcs is None and self.layers is None

    def require_pairs(self, user: str) -> None:
        if not self.has_pairs:
            raise InputError(
                f"{user} needs a list of pairs, and these places are too large for one"
            )

    @property
    def degrees(self) -> IntArray:
        return np.diff(self.indptr)

    @property
    def degrees_or_nan(self) -> Array:
        """The degrees for a table, which are unknown without pairs."""
        return self.degrees.astype(np.int64) if self.has_pairs else np.full(self.nodes, np.nan)

    @cached_property
    def degree_counts(self) -> tuple[Int64Array, Int64Array]:
        """The degrees that occur, rising, and the number of nodes with each."""
        counts = np.bincount(self.degrees)
        present = np.flatnonzero(counts)
        return present, counts[present]

    def hubs(self, count: int) -> IntArray:
        """Return the `count` nodes of highest degree, from the highest down."""
        present, counts = self.degree_counts
        are_enough = np.cumsum(counts[::-1])[::-1] >= min(count, self.nodes)
        degrees = self.degrees
        candidates = np.flatnonzero(degrees >= present[are_enough][-1]).astype(np.int32)
        return candidates[np.argsort(-degrees[candidates], kind="stable")[:count]]

    def pairs(self, out: IntArray | None = None) -> IntArray:
        """Return each link once, as a row (i, j) with i < j."""
        pairs = np.empty((self.links, 2), np.int32) if out is None else out
        count = 0
        for start, stop in slices(self.nodes, "listing links", first=1 << 16):
            count = _list_pairs(self.indptr, self.neighbors, start, stop, pairs, count)
        return pairs

    def matrix(self) -> Any:
        """Return the adjacency matrix, as a scipy sparse array."""
        return self.plain_arcs.matrix()

    def checksum(self) -> str:
        """Return the SHA-256 of everything in the network that a run can depend on."""
        parts: list[Any] = [self.indptr, self.neighbors, self.labels, self.ids]
        extras: list[Any] = [self.own_arcs, self.timeline, self.groups, *self.attributes.values()]
        parts.append(list(self.attributes))
        if layers := self.layers:
            parts += [layers.names, layers.of_arc, layers.are_stays]
            extras += [layers.arcs, layers.timeline, layers.places]
        for extra in extras:
            parts += [getattr(extra, own.name) for own in fields(extra)] if extra else [None]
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
        """Return the labels of these nodes, with None for −1, which stands for no node."""
        return [None if node < 0 else self.label(node) for node in nodes.tolist()]

    def find(self, labels: Sequence[str]) -> IntArray:
        """Return the nodes with these labels, each once. An unknown label is an `InputError`."""
        found = []
        for label in labels:
            node = self.node_labeled(label)
            if node is None:
                raise InputError(f"the network has no node labeled '{label}'")
            found.append(node)
        return np.array(list(dict.fromkeys(found)), np.int32)

    def node_labeled(self, label: str) -> int | None:
        if self.labels is not None:
            exact = self._numbers.get(label)
            return self._numbers_in_any_case.get(folded(label)) if exact is None else exact
        is_a_number = label.isdecimal() and len(label) <= _MOST_DIGITS and str(int(label)) == label
        return int(label) if is_a_number and int(label) < self.nodes else None

    @cached_property
    def _numbers(self) -> dict[str, int]:
        """The node of each label and id. A label wins over an id that is spelled the same."""
        by_id = {name: node for node, name in enumerate(self.ids or ())}
        return by_id | {self.label(node): node for node in range(self.nodes)}

    @cached_property
    def _numbers_in_any_case(self) -> dict[str, int | None]:
        """The node of each folded label and id, or None if several nodes have it."""
        found: dict[str, int | None] = {}
        for name, node in self._numbers.items():
            if found.setdefault(folded(name), node) != node:
                found[folded(name)] = None
        return found


@kernel
def _count(ends: IntArray, degrees: IntArray) -> None:
    """Add each node's number of ends to `degrees`: the counting pass of the counting sort."""
    for node in ends:
        degrees[node] += 1


@kernel
def _fill(ends: IntArray, places: IntArray, neighbors: IntArray) -> None:
    """Write each end's neighbor into its node's row: the scatter pass of the counting sort.

    `places` holds each row's next free index. The two ends of a link lie side by side in `ends`, so
    `end ^ 1` is the other one.
    """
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
    """Append the links (i, j), i < j, of rows `start` to `stop`; return the new count of pairs."""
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
    """Drop loops and repeats from rows `start` to `stop`, compacting `neighbors` in place.

    `old` is the `indptr` from before. The marker array `seen` holds the last row in which each node
    appeared, so it never needs clearing.
    """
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
