"""What every format's reader gives: nodes, and a table whose rows link them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epitui.networks.files.tables.fields import is_count
from epitui.networks.files.tables.table import MemoryTable, Table
from epitui.networks.network import Nodes

Labels = Sequence[str] | NDArray[np.integer]
#: In place of a node. A row with such an end gives no link.
NOBODY = -1
#: Longer numbers do not fit 64 bits.
_MOST_DIGITS = 18


@dataclass
class Links:
    #: The format, in words.
    what: str
    labels: Labels
    #: For each row of the table, two places in `labels`.
    pairs: Nodes
    table: Table
    #: The table's columns of sources and of targets.
    columns: tuple[int, int] = (0, 1)
    #: The columns that the format itself marks as "weight", "time" or "end".
    own: dict[str, int] = field(default_factory=dict)
    #: The rows that the format declares to have no direction. None if it does not say.
    two_way: NDArray[np.bool_] | None = None
    #: The file's other names for the nodes.
    ids: Sequence[str] | None = None
    #: By name, a value for each node.
    node_attributes: dict[str, Sequence[str]] = field(default_factory=dict)
    #: Whether each row is a case, which is its target.
    lists_cases: bool = False
    #: Whether the columns of nodes were found, and not declared, so that the user may change them.
    has_free_columns: bool = False
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        what: str,
        labels: Labels,
        pairs: Any,
        attributes: Mapping[str, Any] | None = None,
        lines: Any = None,
    ) -> "Links":
        """For a format without a table of its own. An attribute called weight is its own weight."""
        pairs = np.asarray(pairs, np.int32).reshape(-1, 2)
        attributes = attributes or {}
        names = ["source", "target", *attributes]
        table = MemoryTable(names, [pairs[:, 0], pairs[:, 1], *attributes.values()], lines)
        for row in table.sample:
            row[:2] = [str(labels[int(node)]) for node in row[:2]]
        own = {"weight": names.index("weight")} if "weight" in attributes else {}
        return cls(what, labels, pairs, table, own=own)

    def declare_direction(self, directed: bool) -> None:
        self.two_way = np.broadcast_to(not directed, len(self.pairs))

    def name_nodes(self, names: Sequence[str | None]) -> None:
        """The names become the labels, if they tell all nodes apart."""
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


def as_numbers(labels: Labels) -> NDArray[np.integer] | None:
    """If all are whole numbers, written plainly."""
    if isinstance(labels, np.ndarray):
        return labels
    for label in labels:
        if not is_count(label) or len(label) > _MOST_DIGITS or label != str(int(label)):
            return None
    return np.array(labels, np.int64)
