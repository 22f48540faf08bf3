"""What every format's reader gives: nodes, and a table whose rows link them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, BoolArray, IntArray
from epitui.errors import InputError
from epitui.networks.files.names import meaning
from epitui.running.machine import require_memory
from epitui.tables.frames import Frame
from epitui.tables.table import Table

NodeLabels = Sequence[str] | NDArray[np.integer]
#: The index that stands for a missing node. A row with such an end gives no link.
NOBODY = -1
#: The sign between the parts of an id, both in `network.columns` and in a label.
JOINT = "+"
MOST_NODES, MOST_LINKS = 100_000_000, 500_000_000
_BYTES_FOR_A_NODE = 40.0


class Ends(NamedTuple):
    """The columns that name the two nodes of each row. An id may have several parts."""

    source: tuple[int, ...] = (0,)
    target: tuple[int, ...] = (1,)
    #: Whether each row is a case, and its source an infector who may be unknown.
    lists_cases: bool = False

    def keys(self, table: Table) -> tuple[str, ...]:
        """Return the value of `network.columns` that chooses them."""
        return tuple(JOINT.join(map(table.key, side)) for side in (self.source, self.target))


@dataclass
class Links:
    """The nodes and the rows of links that a reader found, before they become a `Network`."""

    #: The format, in words.
    what: str
    labels: NodeLabels
    #: For each row of the table, two indices into `labels`.
    pairs: IntArray
    table: Table
    ends: Ends = field(default_factory=Ends)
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
    #: The data frames that were given from Python as "groups" or "attributes", in place of files.
    given: dict[str, Frame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls, what: str, labels: NodeLabels, pairs: Any, columns: Mapping[str, Any] | None = None
    ) -> "Links":
        """Return the links of a format that has no table. A column "weight" is its weight."""
        pairs = np.asarray(pairs, np.int32).reshape(-1, 2)
        named = np.asarray(labels, object if isinstance(labels, list) else None)[pairs]
        columns = {"source": named[:, 0], "target": named[:, 1], **(columns or {})}
        table = Table.of_columns(list(columns), list(columns.values()))
        marked = {"weight": table.names.index("weight")} if "weight" in columns else {}
        return cls(what, labels, pairs, table, marked_columns=marked)

    @property
    def node_columns(self) -> set[int]:
        return {*self.ends.source, *self.ends.target}

    @property
    def spare_columns(self) -> list[int]:
        return sorted(set(range(self.table.width)) - self.node_columns)

    def columns_for(self, role: str) -> list[int]:
        """Return the column that the format marks for a role, or else those named for it."""
        if role in self.marked_columns:
            return [self.marked_columns[role]]
        return [own for own in self.spare_columns if meaning(self.table.name(own)) == role]

    def rows_of_each_node(self) -> list[Array]:
        """Return how often each node is the source, and how often the target."""
        return [np.bincount(side + 1, minlength=len(self.labels) + 1)[1:] for side in self.pairs.T]

    def declare_direction(self, directed: bool) -> None:
        self.two_way = np.broadcast_to(not directed, len(self.pairs))

    def keep_nodes(self, kept: Array) -> None:
        """Keep only these nodes, in this order. The others become `NOBODY`."""
        renumbered = np.full(len(self.labels) + 1, NOBODY, np.int32)
        renumbered[kept] = np.arange(len(kept))
        self.pairs = renumbered[self.pairs]

        def of_the_kept(values: Any) -> Any:
            return values[kept] if isinstance(values, np.ndarray) else [values[at] for at in kept]

        self.labels, self.ids = of_the_kept(self.labels), self.ids and of_the_kept(self.ids)
        for name, values in self.node_attributes.items():
            self.node_attributes[name] = of_the_kept(values)

    def name_nodes(self, names: Sequence[str | None]) -> None:
        """Make these names the labels, if they tell all nodes apart."""
        ids = [str(label) for label in self.labels]
        labels = [name or own for own, name in zip(ids, names, strict=True)]
        if len(set(labels)) < len(labels):
            self.notes.append("Some nodes share a name, so their ids serve as labels.")
        elif any(names):
            self.labels, self.ids = labels, ids

    def add_numbered_nodes(self, count: int) -> None:
        """Add the declared nodes that have no link, if nodes are counted from 0 or from 1."""
        if isinstance(self.labels, np.ndarray) and count > len(self.labels):
            first = 1 if self.labels.min(initial=1) > 0 else 0
            if self.labels.max(initial=0) < first + count:
                every = np.arange(first, first + count)
                self.labels = np.append(self.labels, np.setdiff1d(every, self.labels))
                self.ids = None

    def separate_sides(self, left: int = 0, right: int = 0) -> None:
        """Tell sources from targets that are numbered alike. The sides may have declared sizes."""
        labels: list[str] = []
        for side, (letter, declared) in enumerate((("L", left), ("R", right))):
            is_named = self.pairs[:, side] != NOBODY
            used, places = np.unique(self.pairs[is_named, side], return_inverse=True)
            own = [str(self.labels[node]) for node in used]
            numbers = [str(number) for number in range(1, declared + 1)]
            if set(own) <= set(numbers):
                own = list(dict.fromkeys(own + numbers))
            self.pairs[is_named, side] = places + len(labels)
            labels += [letter + label for label in own]
        self.labels, self.ids = labels, None
        self.notes.append("It has two kinds of nodes, whose labels start with L and with R.")


def check_size(nodes: int, links: int = 0) -> None:
    """Refuse a size that is past the limits, before anything of that size is made."""
    for count, most, noun in ((nodes, MOST_NODES, "nodes"), (links, MOST_LINKS, "links")):
        if count > most:
            raise InputError(f"it has {count:,} {noun}, above the limit of {most:,}")
    require_memory(_BYTES_FOR_A_NODE * nodes)


def check_whole(declared: int, found: int) -> None:
    if found < declared:
        raise InputError(f"it declares {declared:,} links, but has {found:,}; it is cut short")
