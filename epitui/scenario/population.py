"""Tells a model's formulas about the nodes and the links of a network."""

from dataclasses import dataclass

import numpy as np
import scipy

from epitui.arrays import BoolArray
from epitui.errors import InputError, unknown
from epitui.models.population import Classes
from epitui.networks import attributes
from epitui.networks.layers import Layers, Places
from epitui.networks.network import Network
from epitui.tables.column import Column
from epitui.tables.fields import quoted


@dataclass(frozen=True)
class NetworkPopulation:
    """The `Population` of a network. Without layers, all its links are of one kind."""

    network: Network

    @property
    def node_attributes(self) -> list[str]:
        """The names that can follow `node.` and `source.`."""
        network = self.network
        names = list(network.attributes)
        if network.groups and "group" not in names:
            names.append("group")
        if network.has_pairs and "degree" not in names:
            names.append("degree")
        return names

    def count(self, owner: str) -> int:
        if owner != "link":
            return self.network.nodes
        return max(len(self.network.layers.kinds.layer), 1) if self.network.layers else 1

    def attribute(self, owner: str, name: str) -> Column:
        network = self.network
        if owner == "link":
            return self._of_links(name)
        if column := attributes.find(network.attributes, name):
            return column
        if name == "degree":
            network.require_pairs(f"{owner}.degree")
            return Column.of_numbers(network.degrees)
        if name == "group" and network.groups:
            return Column.of_texts(network.groups.names).at(network.groups.of_node)
        if name == "group":
            raise InputError(f"{owner}.group needs network.groups")
        error = unknown("attribute", name, self.node_attributes)
        raise InputError(f"{error}{'' if network.attributes else ', or set network.attributes'}")

    def _of_links(self, name: str) -> Column:
        layers = self.network.layers
        if layers is None and name == "layer":
            raise InputError("link.layer needs network.layer or network.places")
        if layers is None or len(layers.kinds.layer) == 0:
            return Column.of_numbers(np.array([2]))
        if name == "layer":
            return Column.of_texts(layers.names).at(layers.kinds.layer)
        if layers.are_stays:
            raise InputError("stays have no link.size, since people come and go")
        return Column.of_numbers(layers.kinds.size)

    def describe(self, owner: str, row: int) -> str:
        if owner != "link":
            return quoted(self.network.label(row))
        layers = self.network.layers
        if layers is None:
            return ""
        size = f" of {layers.kinds.size[row]:,}" if layers.places else ""
        return f"in {layers.names[layers.kinds.layer[row]]}{size}"

    def a_link_among(self, cells: BoolArray, classes: Classes) -> tuple[int, int, int] | None:
        layers = self.network.layers
        if layers and layers.places:
            return _a_pair_among(cells, classes, layers, layers.places)
        arcs = (layers or self.network).arcs
        kinds = layers.of_arc if layers else np.zeros(len(arcs.targets), np.int32)
        rows = arcs.sources(), kinds, arcs.targets
        is_marked = cells[tuple(own[row] for own, row in zip(classes, rows, strict=True))]
        if not is_marked.any():
            return None
        source, kind, node = (int(row[is_marked.argmax()]) for row in rows)
        return source, kind, node


def _a_pair_among(
    cells: BoolArray, classes: Classes, layers: Layers, places: Places
) -> tuple[int, int, int] | None:
    """Return two members of one place whose classes are marked, without listing all pairs."""
    source_class, link_class, node_class = classes
    place_of_member = places.place_of_member()
    link_class_of_member = link_class[layers.kinds.of_place[place_of_member]]
    for link in np.flatnonzero(cells.any(axis=(0, 2))):
        entries = np.flatnonzero(link_class_of_member == link)
        members, their_places = places.members[entries], place_of_member[entries]
        marked = cells[:, link, :]
        # By place and class of source: how many members it would be marked with.
        shape = len(places.layer), marked.shape[1]
        counts = scipy.sparse.csr_array(
            (np.ones(len(members)), (their_places, node_class[members])), shape
        )
        partners = counts @ scipy.sparse.csr_array(marked.T.astype(float))
        with_itself = marked[source_class[members], node_class[members]]
        has_one = np.asarray(partners[their_places, source_class[members]]).ravel() > with_itself
        if has_one.any():
            source, place = members[has_one.argmax()], their_places[has_one.argmax()]
            others = members[(their_places == place) & (members != source)]
            node = others[marked[source_class[source], node_class[others]].argmax()]
            return int(source), int(layers.kinds.of_place[place]), int(node)
    return None
