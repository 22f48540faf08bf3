"""Adjacency matrices written out in full, with or without labels."""

import re
from array import array
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from epitui.errors import InputError
from epitui.networks.files import columns
from epitui.networks.files.links import Hints, Links, quoted
from epitui.networks.files.rows import Row, Table, is_number

_WORDS = dict.fromkeys(["", "false", "no", "na", "nan", "-"], 0.0)
_WORDS |= dict.fromkeys(["true", "yes", "x"], 1.0)


class Shape(NamedTuple):
    """The header, if there is one, and the 0 or 1 columns of labels before the cells."""

    header: Row | None
    margin: int
    size: int
    first_line: int


def read(table: Table, rows: list[Row], hints: Hints) -> Links | None:
    """None if this is no matrix."""
    rows = [row for row in rows if row.line]
    widest = max(len(row.fields) for row in rows)
    while len(rows) > 1 and (2 * len(rows[0].fields) <= widest or rows[0].width < 2 < widest):
        rows.pop(0)  # a title
    shapes = [
        shape
        for shape in _shapes(rows)
        if hints.header in ("auto", "yes" if shape.header else "no")
    ]
    scored = [(_likeness(shape, rows, hints), shape) for shape in shapes]
    likeness, shape = max(scored, key=lambda pair: pair[0], default=(0, None))
    if shape is None or not likeness:
        if hints.format != "matrix":
            return None
        shape = Shape(None, 0, rows[0].width, rows[0].line)
    elif likeness == 1 and hints.format != "matrix" and len(rows) == shape.size <= 8:
        raise InputError(
            "it is ambiguous whether this is a matrix or an edge list; set network.format=matrix"
            " or network.format=edges"
        )
    return _links(table, shape)


def resembles(rows: list[Row]) -> bool:
    """Wide, about as long, and largely zeros: nothing to read two columns of as links."""
    width = max(row.width for row in rows)
    if width < 6 or any(columns.by_name(row.fields) for row in rows[:5]):
        return False
    values = np.array([_value(field) for row in rows[:60] for field in row.fields[:60] if field])
    return len(rows) <= width + 5 and ((values == 0).mean() > 0.3 or len(rows) == 1)


def _shapes(rows: list[Row]) -> Iterable[Shape]:
    first, last = rows[0], rows[-1] if len(rows) < 3 else rows[1]
    width = (
        max(row.width for row in rows[:2]) if len(first.fields) == len(last.fields) else last.width
    )
    for margin in (0, 1):
        yield Shape(None, margin, width - margin, first.line)
        names = first.fields[: first.width][-(width - margin) :]
        if (
            len(rows) > 1
            and first.width in (width, width - margin)
            and len(set(names)) == len(names)
        ):
            yield Shape(Row(first.line, names), margin, width - margin, rows[1].line)


def _likeness(shape: Shape, rows: list[Row], hints: Hints) -> int:
    """0 for no matrix, 1 for a doubtful or a damaged one, and more for a likelier one."""
    body = rows[bool(shape.header) :]
    names = [row.at(0) for row in body]
    cells = [
        [_value(row.at(shape.margin + c)) for c in range(min(shape.size, 60))] for row in body[:60]
    ]
    values = np.array(cells, float).reshape(len(cells), -1)
    if (
        shape.size < 2
        or np.isnan(values).mean() > 0.05
        or np.isnan(values[0]).mean() > 0.5
        or (shape.margin and len(set(names)) < len(names))
    ):
        return 0
    whole = len(body) == shape.size or len(rows) >= 50 <= shape.size
    binary = bool(np.isin(values[~np.isnan(values)], (0, 1)).all())
    square = values[: min(values.shape), : min(values.shape)]
    hollow, mirrored = not square.diagonal().any(), np.array_equal(square, square.T)
    plainly = hints.format == "matrix" or (whole and hollow and shape.size > 3)
    if shape.header and not (shape.margin or plainly) and columns.by_name(shape.header.fields):
        return 0
    if shape.header and shape.margin:
        # Under a number in the corner, the "labels" may well be cells.
        cornered = len(rows[0].fields) == shape.size or not is_number(rows[0].at(0))
        labeled = set(map(_folded, names)) <= set(map(_folded, shape.header.fields)) and (
            whole or shape.size > 3
        )
        if labeled and (
            cornered or (shape.size > 3 and names == shape.header.fields[: len(names)])
        ):
            return 9 * (not all(map(is_number, names)) or binary or hollow or shape.size > 3)
        return int(binary and shape.size >= (5 if columns.by_name(shape.header.fields) else 3))
    if hints.format == "matrix":
        return 1 + 2 * whole + hollow + mirrored
    if shape.size == 2:
        return 2 * bool(whole and binary and hollow and mirrored and not shape.margin)
    sparse = (values == 0).mean() > 0.4
    if not whole:
        return int((binary and len(body) > 1) or (shape.size >= 8 and sparse))
    if binary or (hollow and mirrored):
        return 3 + 2 * binary + hollow + mirrored
    if shape.size < 5:
        return int(hollow)
    likely = hollow or mirrored or sparse or shape.size > 8
    return 2 + hollow + mirrored if likely else int(not (shape.header or shape.margin))


def _folded(label: str) -> str:
    """A header may spell a row's label in capitals, and R's does with dots and an X."""
    return re.sub(r"^x(?=\d)|\W", "", label.casefold()) or label


def _value(cell: str) -> float:
    return float(cell.replace(",", ".")) if is_number(cell) else _WORDS.get(cell.lower(), np.nan)


def _links(table: Table, shape: Shape) -> Links:
    labels = shape.header.fields if shape.header else [str(i) for i in range(shape.size)]
    places = {_folded(label): i for i, label in enumerate(labels)}
    places |= {label: i for i, label in enumerate(labels)}
    ends, seen, line = array("i"), set[int](), shape.first_line
    for count, row in enumerate(table.rows(shape.first_line - 1)):
        line, cells = row.line, row.fields[shape.margin :]
        if len(cells) < shape.size or any(cells[shape.size :]):
            raise InputError(f"line {line} has {len(cells):,} cells for {shape.size:,} columns")
        node = count
        if shape.header and shape.margin:
            node = places.get(row.at(0), places.get(_folded(row.at(0)), -1))
        if count == shape.size or node < 0 or node in seen:
            raise InputError(
                f"line {line} matches no column, so this is not a square adjacency matrix; for an"
                " edge list, set network.format=edges"
            )
        seen.add(node)
        if shape.margin:
            labels[node] = row.at(0)
        for other in [i for i, cell in enumerate(cells) if cell != "0"]:
            if np.isnan(value := _value(cells[other])):
                raise InputError(f"line {line} holds {quoted(cells[other])}, which is not a number")
            if value:
                ends.extend((node, other))
    if len(seen) < shape.size:
        raise InputError(
            f"the matrix ends at line {line}, after {len(seen):,} of {shape.size:,} rows:"
            " it is cut short or not square; for an edge list, set network.format=edges"
        )
    return Links("an adjacency matrix", labels, np.array(ends, np.int32))
