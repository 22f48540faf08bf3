"""Collects a format that lists its nodes, by id and perhaps by name, apart from its links."""

from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np

from epitui.errors import InputError
from epitui.networks.files.links import Links
from epitui.tables.fields import as_field, quoted, tidy

#: By role, the attribute names that have that role in these formats.
_OWN_NAMES = {"weight": ("weight", "value"), "time": ("start", "timestamp"), "end": ("end",)}
AttributeValues = Mapping[str, Any]


class Declared:
    """A builder of `Links`, which takes declared nodes and links one at a time."""

    def __init__(self) -> None:
        self._places: dict[str, int] = {}
        self._undeclared: dict[str, int] = {}
        self._names: dict[str, str | None] = {}
        self._node_attributes: dict[int, AttributeValues] = {}
        self._ends = array("i")
        self._lines = array("i")
        self._two_way = array("b")
        self._link_attributes: list[AttributeValues] = []

    def node(
        self, node: str | None, name: str | None, line: int, attributes: AttributeValues
    ) -> None:
        """Add a node by its id, with its name if it has one. A `line` of 0 is unknown."""
        if node is None:
            raise InputError(f"{_at(line)}a node has no id")
        if node in self._names:
            raise InputError(f"{_at(line)}node {quoted(node)} is declared twice")
        self._names[node] = tidy(name) if name else None
        place = self._places.setdefault(node, len(self._places))
        self._undeclared.pop(node, None)
        self._node_attributes[place] = attributes

    def link(
        self,
        ends: tuple[str | None, str | None],
        line: int,
        attributes: AttributeValues,
        *,
        directed: bool,
    ) -> None:
        """Add a link between two ids, which may be declared later."""
        for node in ends:
            if node is None:
                raise InputError(f"{_at(line)}a link lacks its source or its target")
            if node not in self._places:
                self._places[node] = len(self._places)
                self._undeclared[node] = line
            self._ends.append(self._places[node])
        self._two_way.append(not directed)
        self._link_attributes.append(attributes)
        self._lines.append(line)

    def links(self, what: str) -> Links:
        """Return all that was added, as the format `what`. Raise if a node was never declared."""
        if self._undeclared:
            node, line = next(iter(self._undeclared.items()))
            raise InputError(f"{_at(line)}a link names node {quoted(node)}, which is not declared")
        ids = list(self._places)
        rows = self._link_attributes
        keys = [key for key in _keys(rows) if key not in ("source", "target", "id")]
        columns = {str(key): [row.get(key) for row in rows] for key in keys}
        lines = self._lines if any(self._lines) else None
        links = Links.of(what, ids, np.array(self._ends, np.int32), columns, lines)
        links.marked_columns = _own_columns(links.table.names)
        links.two_way = np.array(self._two_way, bool)
        if any(self._names.values()):
            links.name_nodes([self._names[node] for node in ids])
        nodes = [self._node_attributes[place] for place in range(len(ids))]
        for key in _keys(nodes):
            links.node_attributes[str(key)] = [tidy(as_field(node.get(key))) for node in nodes]
        return links


def _at(line: int) -> str:
    return f"line {line}: " if line else ""


def _keys(rows: list[AttributeValues]) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row))


def _own_columns(names: list[str]) -> dict[str, int]:
    folded = [name.lower() for name in names]
    own = {}
    for role, spellings in _OWN_NAMES.items():
        present = [spelling for spelling in spellings if spelling in folded]
        if present:
            own[role] = folded.index(present[0])
    return own
