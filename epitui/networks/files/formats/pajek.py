"""Pajek: a `*Vertices` section, and then sections of edges, arcs, adjacency lists or a matrix."""

import re
from typing import NamedTuple

import numpy as np

from epitui.arrays import Array
from epitui.errors import InputError
from epitui.networks.files import limits
from epitui.networks.files.formats import numbered
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.tables.delimited.sheet import Row, Sheet
from epitui.tables.fields import is_count, is_number, quoted
from epitui.tables.numbers import numbers_in

_NOT_LINKS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
#: In a network of several relations, a row may start with the number of its own.
_RELATION = re.compile(rb"(?m)^[ \t]*\d+[ \t]*:")


class _Section(NamedTuple):
    line: int
    keyword: str
    arguments: list[str]
    sheet: Sheet


class _Part(NamedTuple):
    """The links of one section."""

    pairs: Array
    weights: Array
    lines: Array
    directed: bool


def read(data: bytes, options: Options) -> Links:
    sections, partitions = _sections(data)
    vertices = _the_vertices(sections)
    nodes = int(vertices.arguments[0])
    limits.check_declared(vertices.line, nodes)
    names = {numbered.node_at(row, 0, nodes): row.at(1) for row in vertices.sheet.rows()}
    parts = [_part(section, vertices, options) for section in sections[1:]]
    if 0 < len(names) < nodes and not parts:
        raise InputError(
            f"it ends after {len(names):,} of the {nodes:,} vertices that line {vertices.line}"
            " declares; it is cut short"
        )
    links = _joined(parts, nodes)
    if names:
        links.name_nodes([names.get(node) for node in range(nodes)])
    links.node_attributes = {name: rows for name, rows in partitions.items() if len(rows) == nodes}
    return links


def _sections(data: bytes) -> tuple[list[_Section], dict[str, list[str]]]:
    """Return the sections of the network, and the partitions by name."""
    before, *pieces = re.split(rb"(?m)^[ \t]*\*", data)
    line = before.count(b"\n") + 1
    sections = []
    partitions = {}
    # A block that is no network has a *Vertices line of its own, and lasts until the next block.
    block, block_name = "network", ""
    for piece in pieces:
        heading, _, body = piece.partition(b"\n")
        keyword, *arguments = heading.decode().replace(":", " :").split() or [""]
        keyword = keyword.lower()
        sheet = Sheet(body, comments=("%", "#"), first_line=line + 1)
        if keyword in (*_NOT_LINKS, "network"):
            block, block_name = keyword, " ".join(arguments).strip('"') or keyword
        elif block == "network":
            sections.append(_Section(line, keyword, arguments, sheet))
        elif block == "partition":
            partitions[block_name] = [row.at(0) for row in sheet.rows()]
        line += piece.count(b"\n")
    return sections, partitions


def _the_vertices(sections: list[_Section]) -> _Section:
    """Return the `*Vertices` section, after checking that it is first and only links follow."""
    if not any(section.keyword == "vertices" for section in sections):
        raise InputError("it has no *Vertices line")
    first, *others = sections
    if first.keyword != "vertices":
        raise InputError(f"line {first.line} comes before *Vertices")
    if not first.arguments or not is_count(first.arguments[0]):
        raise InputError(f"line {first.line} should give the number of vertices")
    for line, keyword, _, _ in others:
        if keyword == "vertices":
            raise InputError(f"line {line} starts a second network; keep one in a file")
        if keyword not in _LINKS:
            raise InputError(f"line {line} starts an unknown section, {quoted('*' + keyword)}")
    return first


def _part(section: _Section, vertices: _Section, options: Options) -> _Part:
    nodes = int(vertices.arguments[0])
    sheet = section.sheet
    if b":" in sheet.data:
        sheet = Sheet(
            _RELATION.sub(b"", sheet.data), sheet.separator, sheet.comments, sheet.first_line
        )
    if section.keyword == "matrix":
        modes = [int(word) for word in vertices.arguments[1:2] if is_count(word)]
        return _matrix(sheet, nodes, first_mode=min(sum(modes), nodes))
    directed = section.keyword.startswith("arcs")
    if section.keyword.endswith("list"):
        return _lists(sheet, nodes, directed)
    links = numbered.counted_from_one("Pajek", sheet, nodes)
    table = links.table
    weights = np.nan_to_num(numbers_in(table, 2), nan=1)
    return _Part(links.pairs, weights, table.cells((0,)).lines, directed)


def _lists(sheet: Sheet, nodes: int, directed: bool) -> _Part:
    pairs, lines = [], []
    for line, fields in sheet.rows():
        row = Row(
            line, [field.removeprefix("-") for field in fields]
        )  # a sign marks a negative tie
        for column in range(1, row.width):
            pairs.append((numbered.node_at(row, 0, nodes), numbered.node_at(row, column, nodes)))
            lines.append(row.line)
    return _Part(np.array(pairs), np.ones(len(pairs)), np.array(lines, np.int32), directed)


def _matrix(sheet: Sheet, nodes: int, first_mode: int) -> _Part:
    """Return the links of a `*Matrix` section.

    A two-mode matrix has a row for each node of the first mode, and columns for the rest.
    """
    cells: list[float] = []
    lines: list[int] = []
    for row in sheet.rows():
        if not all(is_number(field) and "," not in field for field in row.fields):
            raise InputError(f"line {row.line} holds something that is not a number")
        cells += map(float, row.fields)
        lines += [row.line] * len(row.fields)
    rows, columns = first_mode or nodes, nodes - first_mode
    if len(cells) != rows * columns:
        raise InputError(
            f"the matrix from line {sheet.first_line} has {len(cells):,} cells, not"
            f" {rows * columns:,}; it is cut short or damaged"
        )
    filled = np.flatnonzero(cells)
    sources, targets = np.divmod(filled, max(columns, 1))
    pairs = np.column_stack([sources, targets + first_mode])
    return _Part(pairs, np.array(cells)[filled], np.array(lines, np.int32)[filled], directed=True)


def _joined(parts: list[_Part], nodes: int) -> Links:
    nothing = _Part(np.empty(0, np.int32), np.empty(0), np.empty(0, np.int32), directed=False)
    parts = [nothing, *parts]
    pairs = [part.pairs.astype(np.int32, copy=False).reshape(-1, 2) for part in parts]
    weights = np.concatenate([part.weights for part in parts])
    links = Links.of(
        "Pajek",
        labels=np.arange(1, nodes + 1, dtype=np.int32),
        pairs=np.concatenate(pairs),
        attributes={"weight": weights},
        lines=np.concatenate([part.lines for part in parts]),
    )
    links.two_way = np.repeat([not part.directed for part in parts], [len(own) for own in pairs])
    return links
