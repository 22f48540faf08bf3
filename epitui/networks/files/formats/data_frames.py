"""Data frames, from Python, R or Parquet: a list of links, or a matrix with labels."""

import numpy as np

from epitui.arrays import Array
from epitui.errors import InputError
from epitui.networks.files import labels, table_links
from epitui.networks.files.formats.matrix_layout import folded
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.networks.files.roles import names, weigh
from epitui.tables.delimited.sheet import Sheet
from epitui.tables.fields import as_field, is_count, is_number, tidy
from epitui.tables.frames import Frame
from epitui.tables.numbers import numbers_in

#: A list of links has up to this many columns, so a square that small may be one.
_USUAL_EDGE_COLUMNS = 4


def read(frame: Frame, options: Options) -> Links:
    """Return the links of a data frame, read as a matrix if it is one, or else as an edge list."""
    if frame.width < 2 or not frame.sample:
        raise InputError("a table of links needs two columns and at least one row")
    may_be_a_matrix = options.format != "edges" and not options.columns
    if may_be_a_matrix and (links := _as_a_matrix(frame)):
        return links
    return table_links.read(frame, weigh.ends_of(frame, options), options)


def _as_a_matrix(frame: Frame) -> Links | None:
    """Return the links of a frame that is an adjacency matrix or a cross table, or else None."""
    first = frame.index_width
    header = frame.names[first:]
    margin = None
    if frame.row_count == len(header) - 1 and set(frame.texts(first)) == set(header[1:]):
        margin = frame.texts(first)  # as polars has it, which knows no index
        first, header = first + 1, header[1:]
    elif frame.row_count != len(header) and not frame.is_pivoted:
        return None
    elif frame.row_labels is not None:
        margin = [tidy(as_field(label)) for label in frame.row_labels]
    have_the_same_labels = sorted(margin or []) == sorted(header)
    if not _hold_numbers(frame, first) or (
        names.names_both_ends(header) and not have_the_same_labels
    ):
        return None
    cells = np.column_stack([numbers_in(frame, column) for column in range(first, frame.width)])
    cells = np.nan_to_num(cells)
    is_small = len(header) <= _USUAL_EDGE_COLUMNS
    is_plain = frame.is_pivoted or (have_the_same_labels and not (is_small and is_count(header[0])))
    if is_plain and margin is not None:
        if _has_totals(margin, header, cells):
            margin, header, cells = margin[:-1], header[:-1], cells[:-1, :-1]
        return _links(frame, margin, header, cells)
    if have_the_same_labels or (frame.index_width == 0 and len(header) > 2):
        is_square = cells.shape[0] == cells.shape[1]
        if is_square and _is_like_an_adjacency_matrix(cells):
            return _links(
                frame, margin if margin and have_the_same_labels else header, header, cells
            )
    return None


def of_a_cross_table(sheet: Sheet) -> Frame | None:
    """Return the frame of a saved cross table, in which some nodes lack a row or a column."""
    first, *body = sheet.sample
    header, margin = first.fields[1:], [row.at(0) for row in body]
    if any(row.width != first.width for row in body) or any(map(is_number, header + margin)):
        return None
    shared = set(header) & set(margin)
    are_distinct = len(set(header)) == len(header) and len(set(margin)) == len(margin)
    if not are_distinct or len(shared) <= max(2, len(header) / 2):
        return None
    # The following shapes are left to `matrix`, which reads or refuses them.
    rows, columns = ([folded(label) for label in labels] for labels in (margin, header))
    is_cut = rows == columns[: len(rows)] or columns == rows[: len(columns)]
    is_a_triangle = rows[: len(columns) - 1] == columns[1:] or rows[:-1] == columns[1:]
    is_in_order = [own for own in header if own in shared] == [
        own for own in margin if own in shared
    ]
    is_misspelled = len(rows) == len(columns) == len(shared) + 1
    if is_cut or is_a_triangle or is_misspelled or not is_in_order:
        return None
    body = list(sheet.below(first.line).rows())
    cells = {name: [row.at(at) for row in body] for at, name in enumerate(header, 1)}
    return Frame(cells, {None: [row.at(0) for row in body]}, pivot="")


def _has_totals(margin: list[str], header: list[str], cells: Array) -> bool:
    """Whether the last row and column are the margins that pandas and R can add."""
    are_named = margin[-1] == header[-1] and len(header) > 2
    return are_named and np.allclose(cells[:-1].sum(axis=0), cells[-1]) and cells[-1, -1] > 0


def _hold_numbers(frame: Frame, first: int) -> bool:
    cells = {cell for row in frame.sample[:100] for cell in row[first:]}
    return all(is_number(cell) or cell in ("", "True", "False") for cell in cells)


def _is_like_an_adjacency_matrix(cells: Array) -> bool:
    return not cells.diagonal().any() or np.array_equal(cells, cells.T) or cells.max() <= 1


def _links(frame: Frame, margin: list[str], header: list[str], cells: Array) -> Links:
    places = {label: place for place, label in enumerate(dict.fromkeys([*margin, *header]))}
    rows, columns = np.nonzero(cells)
    sources = np.array([places[label] for label in margin])[rows]
    targets = np.array([places[label] for label in header])[columns]
    found = labels.Found(list(places), np.column_stack([sources, targets]), None, [])
    if names.are_two_kinds(frame.name(0), frame.pivot or ""):
        found = labels.as_two_sides(found)
    links = Links.of("a matrix", found.labels, found.pairs, {"weight": cells[rows, columns]})
    links.notes += found.notes
    return links
