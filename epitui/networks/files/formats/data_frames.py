"""Data frames, from Python, R or Parquet: a list of links, or a matrix with labels."""

import numpy as np

from epitui.errors import InputError
from epitui.networks.files import labels, table_links
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.networks.files.roles import names, weigh
from epitui.results import Array
from epitui.tables.fields import as_field, is_count, is_number, tidy
from epitui.tables.frames import Frame
from epitui.tables.numbers import numbers_in

#: A list of links has up to this many columns, so a square that small may be one.
_USUAL_EDGE_COLUMNS = 4


def read(frame: Frame, options: Options) -> Links:
    if frame.width < 2 or not frame.sample:
        raise InputError("a table of links needs two columns and at least one row")
    may_be_a_matrix = options.format != "edges" and not options.columns
    if may_be_a_matrix and (links := _as_a_matrix(frame)):
        return links
    return table_links.read(frame, weigh.ends_of(frame, options), options)


def _as_a_matrix(frame: Frame) -> Links | None:
    """Return None unless it is a square of a network's numbers, or a cross table."""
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
        return _links(frame, margin, header, cells)
    if have_the_same_labels or (frame.index_width == 0 and len(header) > 2):
        is_square = cells.shape[0] == cells.shape[1]
        if is_square and _is_like_an_adjacency_matrix(cells):
            return _links(
                frame, margin if margin and have_the_same_labels else header, header, cells
            )
    return None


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
