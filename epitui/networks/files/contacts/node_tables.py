"""Reads a table with a row for each node, and joins it to a network by the nodes' labels."""

from dataclasses import dataclass
from os.path import expanduser
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epitui.errors import InputError
from epitui.networks.attributes import name_in_formulas
from epitui.networks.files.content import parts_of
from epitui.networks.files.links import JOINT
from epitui.networks.files.options import Options
from epitui.networks.network import Network
from epitui.results import WarningNote
from epitui.tables import opening, records
from epitui.tables.column import Column
from epitui.tables.delimited.sheet import Row
from epitui.tables.fields import as_field, folded, is_count, plain_whole, quoted
from epitui.tables.frames import Frame
from epitui.tables.table import Table
from epitui.text.display import counted


class LabelColumns(NamedTuple):
    """The labels in some columns of a table, row by row, and the nodes that have those labels."""

    columns: range
    texts: list[str]
    nodes: list[int | None]
    matches: int


@dataclass(frozen=True)
class NodeTable:
    table: Table
    labels: LabelColumns

    @property
    def strangers(self) -> list[str]:
        """The labels that the network lacks, each once."""
        rows = zip(self.labels.texts, self.labels.nodes, strict=True)
        return list(dict.fromkeys(text for text, node in rows if node is None and text))

    def attributes(self, nodes: int) -> dict[str, Column]:
        """Return its other columns, with a row for each node. A node's first row counts."""
        row_of_node = np.full(nodes, -1)
        for row, node in reversed(list(enumerate(self.labels.nodes))):
            if node is not None:
                row_of_node[node] = row
        others = [own for own in range(self.table.width) if own not in self.labels.columns]
        return {
            column_name(self.table, own): Column.of_table(self.table, own).at(row_of_node)
            for own in others
        }

    def notes(self, name: str, network: Network, options: Options) -> list[str]:
        """Return notes on the labels that do not join. Ask if one node's rows differ."""
        listed = set(self.labels.nodes) - {None}
        found: list[str] = []
        if missing := network.nodes - len(listed):
            first = next(node for node in range(network.nodes) if node not in listed)
            lacking = f"{counted(missing, 'node')}, such as {quoted(network.label(first))}"
            found.append(WarningNote(f"{name} lacks {lacking}."))
        if strangers := self.strangers:
            found.append(
                f"{name} has {counted(len(strangers), 'label')} without contacts, such as"
                f" {quoted(strangers[0])}; network.add_nodes=yes adds them."
            )
        if len(listed) < sum(node is not None for node in self.labels.nodes):
            self._ask_about_repeats(name, options)
        return found

    def _ask_about_repeats(self, name: str, options: Options) -> None:
        others = [own for own in range(self.table.width) if own not in self.labels.columns]
        columns = [Column.of_table(self.table, own).codes.tolist() for own in others]
        first_row: dict[int, list[int]] = {}
        for label, node, *cells in zip(self.labels.texts, self.labels.nodes, *columns, strict=True):
            if node is not None and first_row.setdefault(node, cells) != cells:
                options.ask(
                    "attributes",
                    f"{name} has rows for {quoted(label)} that differ",
                    "if the first counts",
                )


def column_name(table: Table, column: int) -> str:
    """Return the name by which a formula knows a column: its own, or one like column3."""
    return name_in_formulas(table.name(column)) or f"column{column + 1 - table.index_width}"


def of_a_frame(frame: Frame, network: Network) -> NodeTable:
    """Join a data frame, whose labels may also be an index of plain numbers."""
    if frame.index_width == 0 and frame.row_labels is not None:
        index = _matched(range(1), [[*map(as_field, frame.row_labels)]], network)
        texts = [frame.texts(column) for column in range(frame.width)]
        own = [_matched(range(at, at + 1), texts, network).matches for at in range(frame.width)]
        if index.matches > max(own, default=0):
            return NodeTable(frame, index._replace(columns=range(0)))
    return NodeTable(frame, _labels(frame, network))


def of_a_file(file: str, options: Options, network: Network) -> NodeTable:
    """Join the file's table, or among several the one that names most nodes, once each."""
    found = []
    try:
        parts = opening.visible(parts_of(Path(expanduser(file)), options))
        for part in parts:
            try:
                table = _table(part.read(), network)
                found.append(NodeTable(table, _labels(table, network)))
            except InputError:
                if part is parts[-1] and not found:
                    raise
    except InputError as error:
        raise InputError(f"in {file}: {error}") from None
    return max(found, key=lambda one: one.labels.matches**2 / len(one.labels.texts))


def _table(content: opening.Content, network: Network) -> Table:
    if isinstance(content, Frame):
        return content
    rows = records.rows_of(content)
    width = max(row.width for row in rows)
    first_full_row = next(row for row in rows if row.width == width)

    def is_header(row: Row, below: list[Row]) -> bool:
        """Whether it is full, names no node, and has words that stand nowhere else."""
        words = set(filter(None, row.fields))
        lacks_row_names = row is rows[0] and all(other.width == row.width + 1 for other in below)
        if not (row is first_full_row or (lacks_row_names and row.width > 1)):
            return False
        if any(network.node_labeled(word) is not None or is_count(word) for word in words):
            return False
        return all(words.isdisjoint(other.fields) for other in below)

    return records.table_of(rows, is_header)


def _labels(table: Table, network: Network) -> LabelColumns:
    """Return the column that names most nodes, or the neighboring columns of an id with parts."""
    parts = network.label(0).count(JOINT) + 1
    texts = [table.texts(column) for column in range(table.width)]
    candidates = [
        _matched(range(column, column + 1), texts, network) for column in range(len(texts))
    ]
    if table.names and not table.names[0] and table.width > 2:  # the index of pandas or R
        index = candidates.pop(0)
        candidates.append(index._replace(matches=min(index.matches, 1)))
    if parts > 1:
        firsts = range(table.width - parts + 1)
        candidates += [_matched(range(first, first + parts), texts, network) for first in firsts]
    best = max(candidates, key=lambda candidate: candidate.matches)
    if best.matches == 0:
        raise InputError(f"no column of the table names a node, such as {quoted(network.label(0))}")
    return best


def _matched(columns: range, texts: list[list[str]], network: Network) -> LabelColumns:
    """Look up the node of each row's label, whose parts are in these columns."""
    rows = list(zip(*(texts[column] for column in columns), strict=True))
    labels = [JOINT.join(parts) for parts in rows]
    nodes = [network.node_labeled(label) for label in labels]
    for row, parts in enumerate(rows):
        if nodes[row] is None:
            nodes[row] = network.node_labeled(JOINT.join(map(plain_whole, parts)))
    listed = set(labels)
    for row, (node, label) in enumerate(zip(nodes, labels, strict=True)):
        own = label if node is None else network.label(node)
        if own != label and own in listed and folded(own) == folded(label):
            nodes[row] = None  # beside a row for Ann, one for ann is somebody else's
    return LabelColumns(columns, labels, nodes, len(set(nodes) - {None}))
