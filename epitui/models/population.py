"""What a model's formulas can know of the people and the links, without knowing a network."""

from typing import Protocol

from epitui.arrays import BoolArray, IntArray
from epitui.errors import InputError
from epitui.tables.column import Column

#: The three things that have attributes, in the order of their axes in a formula's table.
OWNERS = ("source", "link", "node")
#: For each of those, the class of every node or of every kind of link.
Classes = tuple[IntArray, IntArray, IntArray]


class Population(Protocol):
    """The attributes of nodes and links. Links of one layer and one size are of one kind."""

    def count(self, owner: str) -> int:
        """Return the number of nodes, or for "link" of kinds of links."""

    def attribute(self, owner: str, name: str) -> Column:
        """Return a row for each of those. Raise `InputError` if there is no such attribute."""

    def describe(self, owner: str, row: int) -> str:
        """Return words for a node or a kind of link, for a message."""

    def a_link_among(self, cells: BoolArray, classes: Classes) -> tuple[int, int, int] | None:
        """Return the source, kind and target of a link whose classes are marked in `cells`."""


class Anyone:
    """The population where no network is known: one node and one link, without attributes."""

    def count(self, owner: str) -> int:
        return 1

    def attribute(self, owner: str, name: str) -> Column:
        raise InputError(f"{owner}.{name} needs a network")

    def describe(self, owner: str, row: int) -> str:
        return ""

    def a_link_among(self, cells: BoolArray, classes: Classes) -> tuple[int, int, int] | None:
        return (0, 0, 0) if cells.any() else None
