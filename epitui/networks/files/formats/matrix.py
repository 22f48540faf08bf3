"""Matrices: square, triangular, cross tables, or with different nodes for rows and columns."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from epitui.arrays import Array
from epitui.errors import InputError, Unsettled
from epitui.networks.files import names
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.tables.fields import TOTAL, as_field, is_number, quoted, tidy
from epitui.tables.frames import Frame
from epitui.tables.table import Table

_NO_LINK, _A_LINK = ("", "false", "no", "na", "nan", "n/a", "-", "."), ("true", "yes", "x")
#: An edge list has up to this many columns, and a square of more than that many is a matrix.
_USUAL_EDGE_COLUMNS, _LARGE = 4, 8
#: A larger table with far more rows than columns is taken for no matrix.
_MOST_CELLS_IF_LONG = 200_000
#: In a damaged matrix, at most this share of the cells is no number.
_MOST_DAMAGE = 0.05


class _Matrix(NamedTuple):
    cells: Array
    #: The labels of the rows and of the columns. Either list may be empty.
    margin: list[str]
    header: list[str]
    #: Whether pandas or R has marked it as a cross table, which need not be square.
    is_pivoted: bool = False


def read(table: Table, options: Options) -> Links | None:
    """Return the links of a data frame or a grid of text that is a matrix, or else None."""
    is_forced = options.format in ("matrix", "incidence")
    is_long = len(table) > 2 * table.width and len(table) * table.width > _MOST_CELLS_IF_LONG
    is_open = options.format == "auto" and not options.columns and not is_long
    if min(len(table), table.width) < 2 or table.index_width > 1 or not (is_forced or is_open):
        return None
    codes, texts = table.cells(range(table.width))
    cells = np.array(texts, object)[codes]
    whole = _of_a_frame(table, cells) if isinstance(table, Frame) else _of_a_grid(cells)
    matrix = _without_totals(whole)
    values = _values(matrix.cells)
    if not (values.size and (is_forced or matrix.is_pivoted or _looks_like_one(matrix, values))):
        return None
    if np.isnan(values).any():
        raise InputError(f"the matrix holds {quoted(matrix.cells[np.isnan(values)][0])}, no number")
    has_two_sides = options.format == "incidence" or _has_two_sides(matrix, values)
    links = _two_sides(matrix, values) if has_two_sides else _one_side(matrix)
    if matrix is not whole:
        links.notes.append("Skipped its last row or column as totals.")
    return links


def _value(cell: str) -> float:
    if is_number(cell):
        return float(cell.replace(",", "."))
    return 0 if cell.lower() in _NO_LINK else 1 if cell.lower() in _A_LINK else np.nan


def _values(cells: Array) -> Array:
    codes, texts = pd.factorize(cells.ravel())
    return np.array([*map(_value, texts)], float)[codes].reshape(cells.shape)


def _has_words(cells: Array) -> bool:
    return bool(np.isnan(_values(cells)).any())


def _folded(label: str) -> str:
    """Return what a row's label has in common with its column's, which R spells with X and dots."""
    return re.sub(r"^[xv](?=\d)|\W", "", label.casefold()) or label


def _of_a_frame(frame: Frame, cells: Array) -> _Matrix:
    given, first = frame.given, frame.index_width
    header, margin = frame.names[first:], [tidy(as_field(own)) for own in given.index]
    is_pivoted = given.columns.name is not None and not _has_words(cells[:, first:])
    if names.are_two_kinds(str(given.index.name), str(given.columns.name)):
        margin, header = [f"L{own}" for own in margin], [f"R{own}" for own in header]
    if is_pivoted or first or set(margin) == set(header):
        return _Matrix(cells[:, first:], margin, header, is_pivoted)
    return _of_a_grid(np.vstack([np.array(header, object), cells]))


def _of_a_grid(cells: Array) -> _Matrix:
    """Split off titles, and the first row and the first column if they hold labels."""
    widths = ((cells != "") * np.arange(1, cells.shape[1] + 1)).max(axis=1)
    while len(cells) > 2 and _has_words(cells[0, :1]) and 2 * widths[0] <= widths[1] > 2:
        cells, widths = cells[1:], widths[1:]
    cells = cells[:, : max(widths.max(), 2)]
    top, side = cells[0].tolist(), cells[1:, 0]
    if all(top[:-1]) and not top[-1] and _has_words(cells[0, 1:]) and all(cells[1]):
        top = ["", *top[:-1]]  # R writes nothing above the labels of the rows
    are_labels = all(top[1:]) and len(set(top[1:])) == len(top) - 1
    has_a_corner = not top[0] or (not is_number(top[0]) and set(side) == set(top[1:]))
    has_a_header = are_labels and (has_a_corner or _has_words(cells[0, 1:]))
    first = 1 if (has_a_header and has_a_corner) or _has_words(side) else 0
    body = cells[1:] if has_a_header else cells
    margin = body[:, 0].tolist() if first else []
    return _Matrix(body[:, first:], margin, top[first:] if has_a_header else [])


def _without_totals(matrix: _Matrix) -> _Matrix:
    """Drop the totals that spreadsheets, pandas and R put to the right and below."""
    cells, margin, header, _ = matrix
    if len(margin) < 2 or len(header) < 2:
        return matrix
    values = _values(cells)
    has_sums = np.allclose(values[:, :-1].sum(axis=1), values[:, -1], rtol=1e-3)
    if has_sums and (TOTAL.fullmatch(header[-1]) or header[-1] == "All"):
        matrix = matrix._replace(cells=cells[:, :-1], header=header[:-1])
    if TOTAL.fullmatch(margin[-1]) or (has_sums and margin[-1] == "All"):
        matrix = matrix._replace(cells=matrix.cells[:-1], margin=margin[:-1])
    return matrix


def _is_undirected(values: Array) -> bool:
    return np.array_equal(values, values.T) and not values.diagonal().any()


def _is_a_triangle(cells: Array) -> bool:
    """Whether each row has one cell more than the last, or one fewer, and zeros are written."""
    steps = set(np.diff((cells != "").sum(axis=1)).tolist())
    return len(cells) > 2 and steps in ({1}, {-1}) and (_values(cells[cells != ""]) == 0).any()


def _shared(matrix: _Matrix) -> int:
    return len(set(map(_folded, matrix.margin)) & set(map(_folded, matrix.header)))


def _has_two_sides(matrix: _Matrix, values: Array) -> bool:
    are_labeled = bool(matrix.margin and matrix.header) and matrix.header[0] != "V1"
    return are_labeled and not _shared(matrix) and not _is_undirected(values)


def _looks_like_one(matrix: _Matrix, values: Array) -> bool:
    """Whether a table is a matrix and no edge list. Ask if it can be either."""
    cells, margin, header, _ = matrix
    rows, columns = values.shape
    if columns < 2 or len(set(margin)) < len(margin) or np.isnan(values).mean() > _MOST_DAMAGE:
        return False
    is_binary = bool(np.isin(np.nan_to_num(values), (0, 1)).all())
    has_names = not all(map(is_number, margin))
    is_wide = columns > _USUAL_EDGE_COLUMNS
    labels_agree = 2 * _shared(matrix) > min(rows, columns)
    if _is_undirected(values) or (labels_agree and (has_names or is_wide)):
        return True
    if names.names_both_ends(header):
        return False
    if _has_two_sides(matrix, values):  # a list of cases has flags too, beside its infectors
        has_roles = any(names.meaning(name) in names.NODES for name in header)
        is_sparse = has_names and (is_binary or (values == 0).mean() > 1 / 2)
        return not has_roles and (is_sparse or (is_binary and columns > 2))
    if _is_a_triangle(cells) or (is_binary and columns > 2):
        return True
    if rows != columns or columns < 3 or (values.diagonal().any() and not is_wide):
        return False
    if columns > _LARGE or _shared(matrix):
        return True
    raise Unsettled("it may be a matrix or an edge list", "format", ["matrix", "edges"])


def _links(what: str, values: Array, rows: list[str], columns: list[str]) -> Links:
    labels = pd.Index(rows + columns if set(rows).isdisjoint(columns) else columns + rows).unique()
    sources, targets = np.nonzero(values)
    of_row, of_column = labels.get_indexer(rows), labels.get_indexer(columns)
    pairs = np.column_stack([of_row[sources], of_column[targets]])
    return Links.of(what, labels.tolist(), pairs, {"weight": values[sources, targets]})


def _two_sides(matrix: _Matrix, values: Array) -> Links:
    rows = matrix.margin or [str(row + 1) for row in range(values.shape[0])]
    columns = matrix.header or [str(column + 1) for column in range(values.shape[1])]
    if set(rows) & set(columns):
        rows, columns = [f"L{own}" for own in rows], [f"R{own}" for own in columns]
    links = _links("an incidence matrix, with two kinds of nodes", values, rows, columns)
    links.declare_direction(False)
    return links


def _one_side(matrix: _Matrix) -> Links:
    cells, margin, header, is_pivoted = matrix
    is_a_triangle = _is_a_triangle(cells)
    if is_a_triangle and all(cells[0]) and cells[1, 0]:  # each row starts at the diagonal
        cells = np.array([np.roll(row, (row == "").sum()) for row in cells])
    values = _values(cells)
    if _shared(matrix):
        spelled = {_folded(label): label for label in margin} | {label: label for label in margin}
        rows, columns = margin, [spelled.get(own, spelled.get(_folded(own), own)) for own in header]
        differences = sum(row != column for row, column in zip(rows, columns, strict=False))
        is_misspelled_or_cut = differences == (1 if len(rows) == len(columns) else 0)
        is_whole = is_pivoted or is_a_triangle or not is_misspelled_or_cut
    else:
        is_bare = is_a_triangle and len(cells) == len(cells.T) and values.diagonal().any()
        count = max(values.shape) + (1 if is_bare else 0)  # a triangle may lack its diagonal
        labels = margin or header or [*map(str, range(count))]
        rows, columns = labels[-len(cells) :], labels[: len(cells.T)]
        if is_a_triangle and not cells[-1, 0]:
            rows, columns = labels[: len(cells)], labels[-len(cells.T) :]
        ends_empty = (cells[:, -2:] == "").any(axis=1)
        is_a_square = rows == columns and not (ends_empty.sum() == 1 and "0" in cells)
        is_whole = len(labels) == count and (is_a_triangle or is_a_square)
    if not is_whole:
        raise InputError(
            "the matrix is cut short or not square; if its rows and columns are different nodes,"
            " set network.format=incidence; for an edge list, network.format=edges"
        )
    what = "a triangular matrix" if is_a_triangle else "an adjacency matrix"
    links = _links(what, values, rows, columns)
    if is_a_triangle or rows != columns or not np.array_equal(values != 0, values.T != 0):
        links.declare_direction(not is_a_triangle)
    return links
