"""What every reader is told, and what it gives."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epitui.errors import InputError
from epitui.networks.network import Network
from epitui.running.machine import require_memory

MOST_NODES = 100_000_000
MOST_LINKS = 500_000_000


@dataclass(frozen=True)
class Hints:
    """The user's word on what a file leaves open."""

    format: str = "auto"
    columns: tuple[str, ...] | None = None
    header: str = "auto"
    separator: str = "auto"
    encoding: str | None = None


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def quoted(text: str) -> str:
    return f"'{text[:40]}…'" if len(text) > 40 else f"'{text}'"


def check_declared(line: int, nodes: int, links: int = 0) -> None:
    """Refuse a declared size before anything of that size is made."""
    for count, most, noun in ((nodes, MOST_NODES, "nodes"), (links, MOST_LINKS, "links")):
        if count > most:
            raise InputError(f"line {line} declares {count:,} {noun}, above the limit of {most:,}")
    require_memory(40.0 * nodes)


@dataclass
class Links:
    """`ends` holds pairs of places in `labels`. `ids` are the file's other names for the nodes."""

    what: str
    labels: Sequence[str] | NDArray[Any]
    ends: NDArray[np.int32]
    notes: list[str] = field(default_factory=list)
    ids: Sequence[str] | None = None

    def network(self, name: str, notes: Sequence[str] = ()) -> Network:
        pairs = self.ends.reshape(-1, 2)
        if not len(self.labels):
            raise InputError("it holds no nodes")
        if len(self.labels) > MOST_NODES or len(pairs) > MOST_LINKS:
            raise InputError(
                f"it is past the limit of {MOST_NODES:,} nodes or {MOST_LINKS:,} links"
            )
        network = Network.from_links(len(self.labels), pairs)
        loops = int((pairs[:, 0] == pairs[:, 1]).sum())
        repeats = len(pairs) - loops - network.links
        said = (
            f"Read {name} as {self.what}: {counted(network.nodes, 'node')} and"
            f" {counted(network.links, 'link')}, ignoring direction and weights."
        )
        if loops or repeats:
            said += (
                f" Dropped {counted(loops, 'loop')} and merged"
                f" {counted(repeats, 'repeated or reversed link')}."
            )
        return replace(network, labels=self.labels, ids=self.ids, notes=(said, *notes, *self.notes))


class Declared:
    """Collects a format that lists its nodes, by id and perhaps by name, apart from its links."""

    def __init__(self) -> None:
        self._places: dict[str, int] = {}
        self._undeclared: dict[str, int] = {}
        self._ends = array("i")
        self.names: dict[str, str | None] = {}

    def node(self, node: str | None, name: str | None, line: int) -> None:
        if node is None:
            raise InputError(f"line {line}: a node has no id")
        if node in self.names:
            raise InputError(f"line {line}: node {quoted(node)} is declared twice")
        self.names[node] = name
        self._places.setdefault(node, len(self._places))
        self._undeclared.pop(node, None)

    def link(self, source: str | None, target: str | None, line: int) -> None:
        for node in (source, target):
            if node is None:
                raise InputError(f"line {line}: a link lacks its source or its target")
            if node not in self._places:
                self._places[node], self._undeclared[node] = len(self._places), line
            self._ends.append(self._places[node])

    def links(self, what: str) -> Links:
        for node, line in self._undeclared.items():
            raise InputError(
                f"line {line}: a link names node {quoted(node)}, which is not declared"
            )
        return named(what, list(self._places), [self.names[n] for n in self._places], self._ends)


def named(what: str, ids: list[str], names: Sequence[str | None], ends: Any) -> Links:
    """Labeled by name if that tells all nodes apart, and otherwise by id."""
    labels, ends = (
        [name or id_ for id_, name in zip(ids, names, strict=True)],
        np.asarray(ends, np.int32),
    )
    if len(set(labels)) < len(labels):
        return Links(what, ids, ends, ["Some nodes share a name, so their ids serve as labels."])
    return Links(what, labels, ends, ids=ids)
