"""Pajek."""

import re

import numpy as np

from epitui.errors import InputError
from epitui.networks.files.links import Hints, Links, check_declared, named, quoted
from epitui.networks.files.pairs import numbered_pairs
from epitui.networks.files.rows import Row, Table, is_count, is_number

_NOT_LINKS = ("partition", "vector", "permutation", "cluster", "hierarchy")


def read(data: bytes, hints: Hints) -> Links:
    nodes, names, ends = -1, dict[int, str](), [np.empty(0, np.int32)]
    before, *sections = re.split(rb"(?m)^[ \t]*\*", data)
    line, first_mode, aside = before.count(b"\n") + 1, 0, False
    for section in sections:
        heading, _, body = section.partition(b"\n")
        keyword, *arguments = heading.decode().lower().split() or [""]
        table = Table(body, " ", "[%#]", line + 1)
        # Such a block has a *Vertices line of its own, and lasts until the next network.
        aside = keyword in _NOT_LINKS or (aside and keyword != "network")
        if aside:
            pass
        elif keyword == "vertices":
            if nodes >= 0:
                raise InputError(f"line {line} starts a second network; keep one in a file")
            if not arguments or not is_count(arguments[0]):
                raise InputError(f"line {line} should give the number of vertices")
            check_declared(line, nodes := int(arguments[0]))
            first_mode = int(arguments[1]) if arguments[1:] and is_count(arguments[1]) else 0
            names = {_node(row, 0, nodes): row.at(1) for row in table.rows()}
        elif keyword != "network" and nodes < 0:
            raise InputError(f"line {line} comes before *Vertices")
        elif keyword in ("edges", "arcs"):
            ends.append(numbered_pairs(table, nodes))
        elif keyword in ("edgeslist", "arcslist"):
            listed = [
                (r, c) for r in table.rows() for other in range(1, r.width) for c in (0, other)
            ]
            ends.append(np.array([_node(row, column, nodes) for row, column in listed], np.int32))
        elif keyword == "matrix":
            ends.append(_matrix(table, nodes, min(first_mode, nodes)))
        elif keyword != "network":
            raise InputError(f"line {line} starts an unknown section, {quoted('*' + keyword)}")
        line += section.count(b"\n")
    if nodes < 0:
        raise InputError("it has no *Vertices line")
    if 0 < len(names) < nodes and len(ends) == 1:
        raise InputError(
            f"it ends at line {line}, after {len(names):,} of {nodes:,} vertices; it is cut short"
        )
    if not names:
        return Links("Pajek", np.arange(1, nodes + 1, dtype=np.int32), np.concatenate(ends))
    ids = [str(node + 1) for node in range(nodes)]
    return named("Pajek", ids, [names.get(node) for node in range(nodes)], np.concatenate(ends))


def _node(row: Row, column: int, nodes: int) -> int:
    if not is_count(field := row.at(column)) or not 0 < int(field) <= nodes:
        raise InputError(
            f"line {row.line} names node {quoted(field)}, but they run from 1 to {nodes:,}"
        )
    return int(field) - 1


def _matrix(table: Table, nodes: int, first_mode: int) -> np.ndarray:
    """A two-mode matrix has a row for each node of the first mode, and columns for the rest."""
    cells = []
    for row in table.rows():
        if not all(is_number(field) and "," not in field for field in row.fields):
            raise InputError(f"line {row.line} holds something that is not a number")
        cells += [float(field) != 0 for field in row.fields]
    shape = first_mode or nodes, nodes - first_mode
    if len(cells) != shape[0] * shape[1]:
        raise InputError(
            f"the matrix from line {table.first_line} has {len(cells):,} cells, not"
            f" {shape[0] * shape[1]:,}; it is cut short or damaged"
        )
    return (
        (np.argwhere(np.reshape(cells, shape)) + np.array([0, first_mode])).astype(np.int32).ravel()
    )
