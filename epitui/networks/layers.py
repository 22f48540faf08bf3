"""Links in layers, such as home and work, and places in which all members meet."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epitui.arrays import Array, BoolArray, FloatArray, Int64Array, IntArray
from epitui.networks.arcs import Arcs, Timeline, counting_sort

#: The layer whose one place holds all nodes.
EVERYONE = "everyone"
NO_LAYER = -1
MOST_LAYERS = 100


@dataclass(frozen=True, eq=False)
class Places:
    """Places in CSR form: the members of place p are `members[indptr[p]:indptr[p + 1]]`."""

    indptr: IntArray
    members: IntArray
    layer: IntArray
    nodes: int
    #: The weight of every pair in a place.
    weight: float = 1.0

    @classmethod
    def of(cls, nodes: int, memberships: list[tuple[Array, Array]], weight: float = 1) -> "Places":
        """Return the places of rows of members and their places' numbers, given for each layer.

        A place with one member has no link, and is left out.
        """
        sizes, members, layers = [], [], []
        for layer, (people, places) in enumerate(memberships):
            indptr, order = counting_sort(places.astype(np.int32), int(places.max(initial=-1)) + 1)
            own_sizes = np.diff(indptr)
            members.append(people[order][np.repeat(own_sizes > 1, own_sizes)])
            sizes.append(own_sizes[own_sizes > 1])
            layers.append(np.full(len(sizes[-1]), layer))
        indptr = np.append(0, np.cumsum(np.concatenate(sizes)))
        arrays = (indptr, np.concatenate(members), np.concatenate(layers))
        indptr, joined, layer_of_place = (array.astype(np.int32) for array in arrays)
        return cls(indptr, joined, layer_of_place, nodes, float(weight))

    @property
    def sizes(self) -> Int64Array:
        return np.diff(self.indptr).astype(np.int64)

    def place_of_member(self) -> IntArray:
        """Return the place of each entry of `members`."""
        return np.repeat(np.arange(len(self.layer), dtype=np.int32), self.sizes)

    @cached_property
    def by_node(self) -> tuple[IntArray, IntArray]:
        """Each node's places in CSR form: the `indptr`, and the places."""
        indptr, order = counting_sort(self.members, self.nodes)
        return indptr, self.place_of_member()[order]

    @cached_property
    def others(self) -> FloatArray:
        """For each node, the other members of all its places."""
        others = np.repeat(self.sizes - 1, self.sizes)
        return np.bincount(self.members, others, self.nodes).astype(float)

    def pair_count(self, chosen: Array) -> int:
        sizes = self.sizes[chosen]
        return int((sizes * (sizes - 1) // 2).sum())

    def pairs(self, chosen: Array) -> IntArray:
        """Return a row for each pair in each of the places that a mask has chosen."""
        entries = np.flatnonzero(np.repeat(chosen, self.sizes))
        later = np.repeat(self.indptr[1:], self.sizes)[entries] - entries - 1
        firsts, seconds = pairs_with_the_following(entries, later)
        return np.column_stack([self.members[firsts], self.members[seconds]])

    def as_arcs(self, chosen: Array) -> Arcs:
        """Return an arc each way for each pair in the chosen places, weighted by their number."""
        pairs = self.pairs(chosen)
        ends = np.concatenate([pairs, pairs[:, ::-1]])
        indptr, order = counting_sort(np.ascontiguousarray(ends[:, 0]), self.nodes)
        return Arcs(indptr, ends[:, 1][order]).merged()


def pairs_with_the_following(rows: Array, counts: Array) -> tuple[Array, Array]:
    """Pair each row with the next `counts` rows, and return the two sides of all those pairs."""
    firsts = np.repeat(rows, counts)
    steps = np.arange(1, len(firsts) + 1) - np.repeat(np.cumsum(counts) - counts, counts)
    return firsts, firsts + steps


@dataclass(frozen=True, eq=False)
class LinkKinds:
    """The kinds of links that formulas can tell apart: one for each layer and size of place."""

    layer: IntArray
    size: IntArray
    of_place: IntArray


@dataclass(frozen=True, eq=False)
class Layers:
    """A network's links by layer, as arcs or as places. A pair may be linked in several layers."""

    names: tuple[str, ...]
    #: It has none if the links are places.
    arcs: Arcs
    of_arc: IntArray
    timeline: Timeline | None = None
    places: Places | None = None
    #: Whether the arcs are overlapping stays, whose places have no fixed size.
    are_stays: bool = False

    @cached_property
    def kinds(self) -> LinkKinds:
        """The kinds of its links. That of an arc is its layer."""
        if self.places is None:
            layers = np.arange(len(self.names), dtype=np.int32)
            return LinkKinds(layers, np.full_like(layers, 2), np.empty(0, np.int32))
        keys = self.places.sizes * len(self.names) + self.places.layer
        distinct, of_place = np.unique(keys, return_inverse=True)
        size, layer = np.divmod(distinct, len(self.names))
        return LinkKinds(layer.astype(np.int32), size.astype(np.int32), of_place.astype(np.int32))

    @property
    def has_everyone(self) -> bool:
        return self.places is not None and EVERYONE in self.names

    @property
    def spelled_places(self) -> BoolArray:
        """Which places count as links in the graph: all but `everyone`."""
        assert self.places is not None
        return np.array([name != EVERYONE for name in self.names])[self.places.layer]

    def sizes_by_layer(self) -> Mapping[str, Int64Array]:
        """Return the sizes of each layer's places."""
        places = self.places
        if places is None:
            return {}
        return {name: places.sizes[places.layer == own] for own, name in enumerate(self.names)}
