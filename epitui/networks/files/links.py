"""What every format's reader gives: nodes, and a table whose rows link them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import BoolArray, IntArray
from epitui.networks.network import Network
from epitui.tables.fields import is_count
from epitui.tables.table import MemoryTable, Table

NodeLabels = Sequence[str] | NDArray[np.integer]
#: The index that stands for a missing node. A row with such an end gives no link.
NOBODY = -1
#: The sign between the parts of an id, both in `network.columns` and in a label.
JOINT = "+"
#: Longer numbers do not fit 64 bits.
_MOST_DIGITS = 18


class Ends(NamedTuple):
    """The columns that name the two nodes of each row."""

    source: int
    target: int
    #: Whether each row is a case, and its source an infector who may be unknown.
    lists_cases: bool = False
    #: For ids of several parts, the columns that come before the source's and the target's.
    prefixes: tuple[tuple[int, ...], tuple[int, ...]] = ((), ())

    @property
    def sides(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """All the columns of the source, and all of the target."""
        return (*self.prefixes[0], self.source), (*self.prefixes[1], self.target)

    @classmethod
    def of_sides(cls, source: Sequence[int], target: Sequence[int]) -> "Ends":
        return cls(source[-1], target[-1], prefixes=(tuple(source[:-1]), tuple(target[:-1])))

    def keys(self, table: Table) -> tuple[str, ...]:
        """Return the value of `network.columns` that chooses them."""
        return tuple(JOINT.join(map(table.key, side)) for side in self.sides)


_FIRST_TWO = Ends(0, 1)


@dataclass
class Links:
    """The nodes and the rows of links that a reader found, before they become a `Network`."""

    #: The format, in words.
    what: str
    labels: NodeLabels
    #: For each row of the table, two indices into `labels`.
    pairs: IntArray
    table: Table
    ends: Ends = _FIRST_TWO
    #: The columns that the format itself marks as "weight", "time" or "end".
    marked_columns: dict[str, int] = field(default_factory=dict)
    #: The rows that the format declares to have no direction. None if it does not say.
    two_way: BoolArray | None = None
    #: The file's other names for the nodes.
    ids: Sequence[str] | None = None
    #: By name, a value for each node.
    node_attributes: dict[str, Sequence[str]] = field(default_factory=dict)
    #: Whether the columns of nodes were found, and not declared, so that the user may change them.
    has_free_columns: bool = False
    #: Whether the labels are the cells of rows, with no list of nodes to vouch for their spelling.
    has_typed_labels: bool = False
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        what: str,
        labels: NodeLabels,
        pairs: Any,
        attributes: Mapping[str, Any] | None = None,
        lines: Any = None,
    ) -> "Links":
        """Return the links of a format that has no table. An attribute "weight" is its weight."""
        pairs = np.asarray(pairs, np.int32).reshape(-1, 2)
        attributes = attributes or {}
        names = ["source", "target", *attributes]
        table = MemoryTable(names, [pairs[:, 0], pairs[:, 1], *attributes.values()], lines)
        for row in table.sample:
            row[:2] = [str(labels[int(node)]) for node in row[:2]]
        own = {"weight": names.index("weight")} if "weight" in attributes else {}
        return cls(what, labels, pairs, table, marked_columns=own)

    @property
    def node_columns(self) -> set[int]:
        return {column for side in self.ends.sides for column in side}

    def as_unlinked(self) -> Network:
        """Return its nodes as a network without links, in which to look labels up."""
        indptr = np.zeros(len(self.labels) + 1, np.int32)
        return Network(indptr, np.empty(0, np.int32), self.labels, self.ids)

    def declare_direction(self, directed: bool) -> None:
        self.two_way = np.broadcast_to(not directed, len(self.pairs))

    def name_nodes(self, names: Sequence[str | None]) -> None:
        """Make these names the labels, if they tell all nodes apart."""
        ids = [str(label) for label in self.labels]
        labels = [name or own for own, name in zip(ids, names, strict=True)]
        if len(set(labels)) < len(labels):
            self.notes.append("Some nodes share a name, so their ids serve as labels.")
            return
        by_id = dict(zip(ids, labels, strict=True))
        for row in self.table.sample:
            row[:2] = [by_id.get(label, label) for label in row[:2]]
        self.labels = labels
        self.ids = ids

    def add_numbered_nodes(self, count: int) -> None:
        """Add the declared nodes that have no link, if nodes are counted from 0 or from 1."""
        numbers = as_numbers(self.labels)
        if numbers is None or count <= len(numbers):
            return
        first = 1 if numbers.min(initial=1) > 0 else 0
        if numbers.max(initial=0) < first + count:
            every = np.arange(first, first + count)
            self.labels = np.append(numbers, np.setdiff1d(every, numbers))
            self.ids = None


def as_numbers(labels: NodeLabels) -> NDArray[np.integer] | None:
    """Return the labels as an array if all are integers in plain digits, or else None."""
    if isinstance(labels, np.ndarray):
        return labels
    for label in labels:
        if not is_count(label) or len(label) > _MOST_DIGITS or label != str(int(label)):
            return None
    return np.array(labels, np.int64)
