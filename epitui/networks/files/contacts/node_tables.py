"""Reads a table with a row for each node, and joins it to a network by the nodes' labels."""

from functools import partial
from os.path import expanduser
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epitui.errors import InputError, about
from epitui.networks.files.links import JOINT
from epitui.networks.files.options import Options
from epitui.networks.network import Network
from epitui.results import WarningNote
from epitui.tables import opening, records
from epitui.tables.column import Column
from epitui.tables.delimited import Delimited, filled_width
from epitui.tables.fields import as_field, folded, is_count, plain_whole, quoted
from epitui.tables.frames import Frame
from epitui.tables.table import Table
from epitui.text.display import counted


class NodeTable(NamedTuple):
    table: Table
    #: The columns that hold the labels, each row's label, and the node that has it.
    columns: range
    labels: list[str]
    nodes: list[int | None]

    @property
    def listed(self) -> set[int | None]:
        return set(self.nodes) - {None}

    @property
    def other_columns(self) -> list[int]:
        return [own for own in range(self.table.width) if own not in self.columns]

    @property
    def strangers(self) -> list[str]:
        """The labels that the network lacks, each once."""
        rows = zip(self.labels, self.nodes, strict=True)
        return list(dict.fromkeys(label for label, node in rows if node is None and label))

    def attributes(self, nodes: int) -> dict[str, Column]:
        """Return its other columns, with a row for each node. A node's first row counts."""
        row_of_node = np.full(nodes, -1)
        for row, node in reversed(list(enumerate(self.nodes))):
            if node is not None:
                row_of_node[node] = row
        table = self.table
        return {table.symbol(own): table.column(own).at(row_of_node) for own in self.other_columns}

    def notes(self, name: str, network: Network, options: Options) -> list[str]:
        """Return notes on the labels that do not join. Ask if one node's rows differ."""
        columns = [self.table.column(own).codes.tolist() for own in self.other_columns]
        first_row: dict[int, list[int]] = {}
        for label, node, *cells in zip(self.labels, self.nodes, *columns, strict=True):
            if node is not None and first_row.setdefault(node, cells) != cells:
                options.ask(
                    "attributes",
                    f"{name} has rows for {quoted(label)} that differ",
                    "if the first counts",
                )
        found: list[str] = []
        if missing := [node for node in range(network.nodes) if node not in first_row]:
            example = quoted(network.label(missing[0]))
            lacking = counted(len(missing), "node")
            found.append(WarningNote(f"{name} lacks {lacking}, such as {example}."))
        if strangers := self.strangers:
            found.append(
                f"{name} has {counted(len(strangers), 'label')} without contacts, such as"
                f" {quoted(strangers[0])}; network.add_nodes=yes adds them."
            )
        return found


def of_a_file(file: str, options: Options, network: Network) -> NodeTable:
    """Join the file's table, or among several the one that names most nodes, once each."""
    with about(f"in {file}"):
        parts = opening.parts_of(Path(expanduser(file)), options.encoding, "set network.encoding")
        found = []
        for content in (part.read() for part in opening.wanted(parts)):
            if isinstance(content, Frame):
                found.append(_joined(content, network))
            else:
                text = Delimited.of(content.data, content.separator)
                found.append(_joined(records.table_of(text, partial(_is_header, network)), network))
        best = max(found, key=lambda one: len(one.listed) ** 2 / max(len(one.labels), 1))
        return _checked(best, network)


def of_a_frame(frame: Frame, network: Network) -> NodeTable:
    return _checked(_joined(frame, network), network)


def _checked(found: NodeTable, network: Network) -> NodeTable:
    if not found.listed:
        raise InputError(f"no column of the table names a node, such as {quoted(network.label(0))}")
    return found


def _is_header(network: Network, row: list[str], others: list[list[str]]) -> bool:
    """Whether it is about as wide as the rest, names no node, and has words of its own."""
    words, width = set(filter(None, row)), max(map(filled_width, others), default=0)
    if filled_width(row) < width and len(others) > 1 and _is_header(network, others[0], others[1:]):
        return False
    names_a_node = any(network.node_labeled(word) is not None or is_count(word) for word in words)
    if names_a_node or filled_width(row) < max(width - 1, min(width, 2)):
        return False
    return all(words.isdisjoint(other) for other in others)


def _joined(table: Table, network: Network) -> NodeTable:
    """Join by the column that names most nodes, or the neighboring columns of an id with parts."""
    texts = [table.texts(column) for column in range(table.width)]
    parts = network.label(0).count(JOINT) + 1
    spans = [range(at, at + size) for size in {1, parts} for at in range(table.width - size + 1)]
    found = [_matched(table, span, [texts[column] for column in span], network) for span in spans]
    if table.names and not table.names[0] and table.width > 2:  # the index of pandas or R
        found = found[1:] if any(own.listed for own in found[1:]) else found[:1]
    if isinstance(table, Frame) and table.index_width == 0:  # an index of numbers may be labels
        found.append(_matched(table, range(0), [[*map(as_field, table.given.index)]], network))
    return max(found, key=lambda own: len(own.listed))


def _matched(table: Table, columns: range, texts: list[list[str]], network: Network) -> NodeTable:
    """Look up the node of each row's label, whose parts are in `texts`."""
    labels = [*map(JOINT.join, zip(*texts, strict=True))]
    listed, nodes = set(labels), []
    for label in labels:
        node = network.node_labeled(label)
        if node is None:
            node = network.node_labeled(JOINT.join(map(plain_whole, label.split(JOINT))))
        own = label if node is None else network.label(node)
        # Beside a row for Ann, one for ann is somebody else's.
        is_anothers = own != label and own in listed and folded(own) == folded(label)
        nodes.append(None if is_anothers else node)
    return NodeTable(table, columns, labels, nodes)
