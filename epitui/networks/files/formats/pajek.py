"""Pajek: `*Vertices`, and then edges, arcs, lists or a matrix. networkx fails on real files."""

import re
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from epitui.arrays import Array
from epitui.errors import InputError
from epitui.networks.files.formats.edge_list import refuse_an_unfinished_line
from epitui.networks.files.links import Links, check_size
from epitui.networks.files.options import Options
from epitui.tables.delimited import BLANKS, Delimited
from epitui.tables.fields import is_count
from epitui.tables.numbers import numbers_of
from epitui.tables.table import Table

_NOT_LINKS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
#: In a network of several relations, a row may start with the number of its own.
_RELATION = re.compile(rb"(?m)^[ \t]*\d+[ \t]*:")


class _Section(NamedTuple):
    keyword: str
    sizes: list[int]
    text: Delimited


def read(data: bytes, options: Options) -> Links:
    sections, partitions = _sections(_RELATION.sub(b"", data))
    if not sections or sections[0].keyword != "vertices" or not sections[0].sizes:
        raise InputError("it should start with *Vertices and their number")
    vertices, *others = sections
    nodes, first_mode, *_ = *vertices.sizes, 0
    check_size(nodes)
    table = vertices.text.table(least_width=2)
    names = dict(zip(_nodes(table, 0, nodes).tolist(), table.texts(1), strict=True))
    if 0 < len(names) < nodes and not others:
        raise InputError(f"it ends after {len(names):,} of its {nodes:,} vertices; it is cut short")
    parts = [_links(section, nodes, min(first_mode, nodes)) for section in others]
    sources, targets, weights = np.hstack([np.empty((3, 0)), *parts])
    labels = np.arange(1, nodes + 1, dtype=np.int32)
    links = Links.of("Pajek", labels, np.column_stack([sources, targets]), {"weight": weights})
    are_edges = np.array([section.keyword.startswith("edges") for section in others], bool)
    links.two_way = np.repeat(are_edges, [part.shape[1] for part in parts])
    if names:
        links.name_nodes([names.get(node) for node in range(nodes)])
    links.node_attributes = {name: rows for name, rows in partitions.items() if len(rows) == nodes}
    return links


def _sections(data: bytes) -> tuple[list[_Section], dict[str, list[str]]]:
    """Return the sections of the network, and the partitions by name."""
    before, *pieces = re.split(rb"(?m)^[ \t]*\*", data)
    line = before.count(b"\n") + 1
    sections: list[_Section] = []
    partitions = {}
    # A block that is no network has a *Vertices line of its own, and lasts until the next block.
    block, block_name = "network", ""
    for piece in pieces:
        heading, _, body = piece.partition(b"\n")
        keyword, *arguments = heading.decode().replace(":", " :").split() or [""]
        keyword = keyword.lower()
        text = Delimited.of(body, BLANKS, b"[%#]", line + 1)
        if keyword in (*_NOT_LINKS, "network"):
            block, block_name = keyword, " ".join(arguments).strip('"') or keyword
        elif block == "partition":
            partitions[block_name] = [row.at(0) for row in text.rows()]
        elif block == "network" and sections and keyword not in _LINKS:
            raise InputError(f"line {line} starts a second network, or an unknown section")
        elif block == "network":
            sections.append(_Section(keyword, [*map(int, takewhile(is_count, arguments))], text))
        line += piece.count(b"\n")
    return sections, partitions


def _nodes(table: Table, column: int, nodes: int) -> Array:
    """Return a column of nodes, counted from 0. A sign marks a negative tie."""
    numbers = np.abs(table.numbers(column))
    is_a_node = (numbers >= 1) & (numbers <= nodes) & (numbers == np.floor(numbers))
    table.refuse(column, ~is_a_node, f"but the nodes run from 1 to {nodes:,}")
    return numbers.astype(np.int32) - 1


def _links(section: _Section, nodes: int, first_mode: int) -> Array:
    """Return three rows: the sources, the targets and the weights."""
    text = section.text
    if section.keyword == "matrix":  # its rows are those of the first mode, if there are two
        cells = numbers_of([field for row in text.rows() for field in row.fields])
        columns = nodes - first_mode
        if len(cells) != (first_mode or nodes) * columns or np.isnan(cells).any():
            raise InputError(f"the matrix from line {text.first_line} is cut short or damaged")
        sources, targets = np.divmod(np.flatnonzero(cells), max(columns, 1))
        return np.array([sources, targets + first_mode, cells[cells != 0]])
    if section.keyword.endswith("list"):
        rows = [(row.line, row.at(0), other) for row in text.rows() for other in row.fields[1:]]
        lines, *ends = ([row[place] for row in rows] for place in range(3))
        table = Table.of_columns([], [*ends, np.ones(len(rows))], lines)
    else:
        refuse_an_unfinished_line(text)
        table = text.table(least_width=3)
    weights = np.nan_to_num(table.numbers(2), nan=1)
    return np.array([_nodes(table, 0, nodes), _nodes(table, 1, nodes), weights])
