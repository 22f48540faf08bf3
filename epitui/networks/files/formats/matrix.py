"""Matrices written out: square, triangular, or with different nodes for rows and columns."""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epitui.arrays import Array
from epitui.errors import InputError
from epitui.networks.files.formats.matrix_layout import MatrixLayout, folded, value
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.tables.delimited.sheet import Row, Sheet
from epitui.tables.fields import quoted

_OTHER_READINGS = (
    "if rows and columns are different nodes, set network.format=incidence; for an edge list,"
    " network.format=edges"
)


class _Entries(NamedTuple):
    """The cells that are not 0, and the label and line of each row."""

    rows: Array
    columns: Array
    weights: Array
    margin: list[str]
    lines: Array
    #: Whether every row stops short of the diagonal, or leaves one side of it blank.
    is_a_triangle: bool


def read(sheet: Sheet, layout: MatrixLayout, options: Options) -> Links:
    entries = _entries(sheet.below(layout.body[0].line - 1).rows(), layout)
    two_sides = options.format == "incidence" or (options.format == "auto" and layout.has_two_sides)
    if two_sides:
        what = "an incidence matrix, whose rows and columns are different nodes"
        labels, sources, targets = _two_sides(entries, layout)
    else:
        what = "a triangular matrix" if entries.is_a_triangle else "an adjacency matrix"
        labels, sources, targets = _one_side(entries, layout)
    pairs = np.column_stack([sources, targets])
    links = Links.of(what, labels, pairs, {"weight": entries.weights}, entries.lines[entries.rows])
    is_symmetric = {*map(tuple, pairs.tolist())} == {*map(tuple, pairs[:, ::-1].tolist())}
    if two_sides or entries.is_a_triangle:
        links.declare_direction(False)
    elif not is_symmetric:
        links.declare_direction(True)
    return links


def _entries(rows: Iterator[Row], layout: MatrixLayout) -> _Entries:
    row_of, column_of, weights, lines = array("i"), array("i"), array("d"), array("i")
    margin = []
    blank_above = blank_below = True
    for place, row in enumerate(rows):
        cells = layout.cells(row)
        if not layout.slant and (len(cells) < layout.columns or any(cells[layout.columns :])):
            raise InputError(
                f"line {row.line} has {len(cells):,} cells for {layout.columns:,} columns"
            )
        if layout.slant < 0:
            cells = [""] * (layout.columns - len(cells)) + cells
        margin.append(row.at(0))
        lines.append(row.line)
        blank_above = blank_above and not any(cells[place + 1 :])
        blank_below = blank_below and not any(cells[:place])
        for column in [at for at, cell in enumerate(cells) if cell != "0"]:
            weight = value(cells[column])
            if np.isnan(weight):
                raise InputError(
                    f"line {row.line} holds {quoted(cells[column])}, which is not a number"
                )
            if weight:
                row_of.append(place)
                column_of.append(column)
                weights.append(weight)
    # Where every 0 is left blank, blanks do not show a triangle.
    spells_zeros = any(
        cell and value(cell) == 0 for row in layout.body for cell in layout.cells(row)
    )
    return _Entries(
        rows=np.array(row_of, np.int32),
        columns=np.array(column_of, np.int32),
        weights=np.array(weights),
        margin=margin,
        lines=np.array(lines),
        is_a_triangle=bool(layout.slant) or (spells_zeros and (blank_above or blank_below)),
    )


def _two_sides(entries: _Entries, layout: MatrixLayout) -> tuple[list[str], Array, Array]:
    """Return the labels, sources and targets of an incidence matrix, which is bipartite."""
    left = entries.margin if layout.has_margin else _counted(len(entries.margin), 1)
    right = layout.header or _counted(layout.columns, 1)
    _refuse_repeats(left, entries)
    if not set(left).isdisjoint(right):
        left = [f"L{label}" for label in left]
        right = [f"R{label}" for label in right]
    return left + right, entries.rows, entries.columns + len(left)


def _one_side(entries: _Entries, layout: MatrixLayout) -> tuple[list[str], Array, Array]:
    """Return the labels, sources and targets of an adjacency matrix, whole or triangular."""
    rows = len(entries.margin)
    if layout.has_margin:
        _refuse_repeats(entries.margin, entries)
    if layout.header and layout.has_margin and layout.unmatched_rows <= 1:
        return _by_label(entries, layout.header)
    if layout.slant:
        return _triangle(entries, layout)
    if rows != layout.columns:
        raise _not_square(entries, layout.columns)
    labels = entries.margin if layout.has_margin else layout.header or _counted(rows, 0)
    counts_rows = entries.margin in (_counted(rows, 0), _counted(rows, 1))
    if layout.header and counts_rows:
        labels = layout.header
    return labels, entries.rows, entries.columns


def _by_label(entries: _Entries, header: list[str]) -> tuple[list[str], Array, Array]:
    """Return the labels, sources and targets, matching each row to a column by its label.

    Rows may come in any order. A triangle may leave out its empty row and column.
    """
    labels = list(header)
    places = {folded(label): place for place, label in enumerate(header)}
    places |= {label: place for place, label in enumerate(header)}
    node_of_row = []
    for row, label in enumerate(entries.margin):
        node = places.get(label, places.get(folded(label)))
        is_the_last = row == len(entries.margin) - 1 and entries.margin[:-1] == header[1:]
        is_the_first = row == 0 and entries.margin[1:] == header[:-1]
        if node is None and (is_the_last or is_the_first):
            node = len(labels)
            labels.append(label)
        if node is None:
            raise InputError(
                f"line {entries.lines[row]} matches no column, so this is not a square adjacency"
                f" matrix; {_OTHER_READINGS}"
            )
        labels[node] = label
        node_of_row.append(node)
    without_a_row = len(labels) - len(set(node_of_row))
    may_lack_one = len(labels) > len(header) or (entries.is_a_triangle and 0 not in node_of_row)
    if without_a_row > (1 if may_lack_one else 0):
        raise _not_square(entries, len(header))
    return labels, np.array(node_of_row)[entries.rows], entries.columns


def _triangle(entries: _Entries, layout: MatrixLayout) -> tuple[list[str], Array, Array]:
    """Return the labels, sources and targets of a triangular matrix.

    One without labels is taken to include its diagonal if that would be all zeros.
    """
    rows = len(entries.margin)
    sources, targets = entries.rows, entries.columns
    if layout.has_margin:
        labels = entries.margin
        if layout.slant < 0:
            targets = targets + rows - layout.columns
    else:
        has_diagonal = not (sources == targets).any()
        labels = layout.header or _counted(rows if has_diagonal else rows + 1, 0)
        if len(labels) > rows and layout.slant > 0:
            sources = sources + 1
        elif layout.slant < 0:
            targets = targets + len(labels) - layout.columns
    if not rows <= len(labels) <= rows + 1 or targets.max(initial=0) >= len(labels):
        raise _not_square(entries, max(len(labels), layout.columns))
    if targets.min(initial=0) < 0:
        raise _not_square(entries, layout.columns)
    return labels, sources, targets


def _counted(count: int, first: int) -> list[str]:
    return [str(number) for number in range(first, first + count)]


def _refuse_repeats(labels: list[str], entries: _Entries) -> None:
    seen = set()
    for label, line in zip(labels, entries.lines, strict=True):
        if label in seen or not label:
            raise InputError(f"line {line} has no label of its own, as a matrix's rows must")
        seen.add(label)


def _not_square(entries: _Entries, columns: int) -> InputError:
    return InputError(
        f"the matrix ends at line {entries.lines[-1]}, with {len(entries.lines):,} rows for"
        f" {columns:,} columns: it is cut short or not square; {_OTHER_READINGS}"
    )
