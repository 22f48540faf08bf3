"""Reads a table with a row for each node, and joins it to a network by the nodes' labels."""

from collections.abc import Iterator
from functools import partial
from os.path import expanduser
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from epitui.arrays import Array
from epitui.errors import InputError, about
from epitui.networks.files.links import JOINT, NOBODY, Links
from epitui.networks.files.names import names_people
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
    #: The columns that hold the labels, each row's label, and the node that has it or `NOBODY`.
    columns: range
    labels: list[str]
    nodes: Array

    @property
    def listed(self) -> set[int]:
        return set(self.nodes.tolist()) - {NOBODY}

    @property
    def fit(self) -> float:
        """How well the labels name the nodes, once each. Row numbers may do so by chance."""
        name = self.table.name(self.columns[0]) if self.columns else ""
        is_an_index = not name and self.columns.start == 0 and bool(self.table.names)
        trust = 1 / 2 if is_an_index else 2 if names_people(name) else 1
        return trust * len(self.listed) ** 2 / max(len(self.labels), 1)

    @property
    def other_columns(self) -> list[int]:
        return [own for own in range(self.table.width) if own not in self.columns]

    @property
    def strangers(self) -> list[str]:
        """The labels that the network lacks, each once."""
        rows = zip(self.labels, self.nodes, strict=True)
        return list(dict.fromkeys(label for label, node in rows if node == NOBODY and label))

    def attributes(self, nodes: int) -> dict[str, Column]:
        """Return its other columns, with a row for each node. A node's first row counts."""
        table, rows = self.table, first_rows(self.nodes, nodes)
        return {table.symbol(own): table.column(own).at(rows) for own in self.other_columns}

    def notes(self, name: str, network: Network, options: Options) -> list[str]:
        """Return notes on the labels that do not join. Ask if one node's rows differ."""
        columns = {own: self.table.column(own).codes for own in self.other_columns}
        if (row := first_conflict(self.nodes, columns)) is not None:
            finding = f"{name} has rows for {quoted(self.labels[row])} that differ"
            options.ask("attributes", finding, "if the first counts")
        found: list[str] = []
        if missing := set(range(network.nodes)) - self.listed:
            lacking, example = counted(len(missing), "node"), quoted(network.label(min(missing)))
            found.append(WarningNote(f"{name} lacks {lacking}, such as {example}."))
        if strangers := self.strangers:
            found.append(
                f"{name} has {counted(len(strangers), 'label')} without contacts, such as"
                f" {quoted(strangers[0])}; network.add_nodes=yes adds them."
            )
        return found


def first_rows(node_of_row: Array, nodes: int) -> Array:
    """Return the first row of each node, or −1 if it has none."""
    found = np.full(nodes + 1, -1)  # the last is that of NOBODY
    named, rows = np.unique(node_of_row, return_index=True)
    found[named] = rows
    return found[:-1]


def first_conflict(node_of_row: Array, columns: dict[int, Array]) -> int | None:
    """Return the first row that differs in these columns from an earlier one of its node."""
    rows = pd.DataFrame(columns).assign(node=node_of_row)[node_of_row != NOBODY].drop_duplicates()
    return next(iter(rows.index[rows.node.duplicated()]), None)


def read(option: str, links: Links, options: Options) -> NodeTable:
    """Join the table of "groups" or "attributes": of a file's tables, the one that fits best."""
    file, no_links = getattr(options, option), np.zeros(len(links.labels) + 1, np.int32)
    network = Network(no_links, no_links[:0], links.labels, links.ids)  # to look labels up in
    with about(f"in the table of {option}" if option in links.given else f"in {file}"):
        tables = [links.given[option]] if option in links.given else _tables(file, options, network)
        joins = (join for table in tables for join in _joins(table, network))
        best = max(joins, key=lambda join: join.fit)
        if not best.listed:
            raise InputError(f"no column names a node, such as {quoted(network.label(0))}")
        return best


def _tables(file: str, options: Options, network: Network) -> Iterator[Table]:
    parts = opening.parts_of(Path(expanduser(file)), options.encoding, "set network.encoding")
    for content in (part.read() for part in opening.wanted(parts)):
        if isinstance(content, Frame):
            yield content
        else:
            text = Delimited.of(content.data, content.separator)
            table = records.table_of(text, partial(_is_header, network))
            records.refuse_long_rows(table, text)
            yield table


def _is_header(network: Network, row: list[str], others: list[list[str]]) -> bool:
    """Whether it is about as wide as the rest, names no node, and has words of its own."""
    words, width = set(filter(None, row)), max(map(filled_width, others), default=0)
    if filled_width(row) < width and len(others) > 1 and _is_header(network, others[0], others[1:]):
        return False
    names_a_node = any(network.node_labeled(word) is not None or is_count(word) for word in words)
    if names_a_node or filled_width(row) < max(width - 1, min(width, 2)):
        return False
    return all(words.isdisjoint(other) for other in others)


def _joins(table: Table, network: Network) -> Iterator[NodeTable]:
    """Yield the join by each column, and by the neighboring columns of an id with parts."""
    texts = [table.texts(column) for column in range(table.width)]
    for size in {1, network.label(0).count(JOINT) + 1}:
        for at in range(table.width - size + 1):
            yield _matched(table, range(at, at + size), texts[at : at + size], network)
    if isinstance(table, Frame) and table.index_width == 0:  # an index of numbers may be labels
        yield _matched(table, range(0), [[*map(as_field, table.given.index)]], network)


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
        nodes.append(NOBODY if node is None or is_anothers else node)
    return NodeTable(table, columns, labels, np.array(nodes, np.int32))
