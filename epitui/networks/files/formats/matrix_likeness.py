"""Whether delimited text is a matrix, and which of its possible layouts is the likeliest."""

from enum import IntEnum

from epitui.networks.files.formats.matrix_layout import (
    CORNER,
    MatrixLayout,
    possible_layouts,
    value,
    without_titles,
)
from epitui.networks.files.options import Options, Unsettled
from epitui.networks.files.roles import names
from epitui.tables.delimited.sheet import Row, Sheet
from epitui.tables.fields import is_number

#: A table this small can look like a matrix by chance, and one this large hardly can.
_TINY, _LARGE = 3, 8
#: An edge list often has this many columns: two nodes, a weight and a time.
_USUAL_EDGE_COLUMNS = 4
#: A damaged matrix still shows by its width, its share of zeros, and its few rows beyond a square.
_LEAST_WIDTH_IF_DAMAGED, _LEAST_ZEROS_IF_DAMAGED, _MOST_EXTRA_ROWS = 6, 0.3, 5


class Likeness(IntEnum):
    """How much a layout looks like a matrix."""

    NONE = 0
    #: It may be a damaged matrix, or a small edge list.
    DOUBTFUL = 1
    LIKELY = 2
    PLAIN = 3
    #: Its rows and columns have the same labels.
    CERTAIN = 4


def layout_of(sheet: Sheet, options: Options) -> MatrixLayout | None:
    """Return the likeliest layout, or None if the text is no matrix. Ask if that is unclear."""
    is_forced = options.format != "auto"
    rows = without_titles([row for row in sheet.sample if row.line])
    is_complete = all(row.line for row in sheet.sample)
    layouts = [
        layout
        for layout in possible_layouts(rows, is_complete)
        if options.header in ("auto", "yes" if layout.header else "no")
        and _likeness(layout, is_forced) is not Likeness.NONE
    ]
    if not layouts and is_forced:
        return MatrixLayout(columns=rows[0].width, body=rows, is_complete=is_complete)
    if not layouts:
        return None
    best = max(layouts, key=lambda layout: _rank(layout, is_forced))
    is_a_small_square = len(rows) == best.columns and best.columns <= _LARGE
    if not is_forced and is_a_small_square and _likeness(best, is_forced) is Likeness.DOUBTFUL:
        question = "it is ambiguous whether this is a matrix or an edge list"
        raise Unsettled(question, "format", ["matrix", "edges"])
    return best


def resembles_a_matrix(rows: list[Row]) -> bool:
    """Whether the rows are wide, about as many, and largely zeros, and so are no edge list."""
    width = max(row.width for row in rows)
    if width < _LEAST_WIDTH_IF_DAMAGED or len(rows) > width + _MOST_EXTRA_ROWS:
        return False
    if any(names.names_both_ends(row.fields) for row in rows[:_MOST_EXTRA_ROWS]):
        return False
    values = [value(field) for row in rows[:CORNER] for field in row.fields[:CORNER] if field]
    return values.count(0) > _LEAST_ZEROS_IF_DAMAGED * len(values) or len(rows) == 1


def _rank(layout: MatrixLayout, is_forced: bool) -> tuple[Likeness, int]:
    """Return a layout's sort key: its likeness, and then how many traits of a matrix it has."""
    traits = [layout.has_zero_diagonal, layout.is_symmetric].count(True)
    if layout.is_binary:
        traits += 2  # as telling as both of the others
    return _likeness(layout, is_forced), traits


def _likeness(layout: MatrixLayout, is_forced: bool) -> Likeness:
    """Rate a layout. `is_forced` means that the user has said that the file is a matrix."""
    labels_repeat = layout.has_margin and len(set(layout.margin)) < len(layout.margin)
    if layout.columns < 2 or labels_repeat or not layout.is_numeric:
        return Likeness.NONE
    if layout.header and layout.has_margin:
        return _likeness_with_labels(layout, layout.header, is_forced)
    if layout.slant:
        return _likeness_of_a_triangle(layout, is_forced)
    if is_forced:
        return Likeness.PLAIN if layout.is_square else Likeness.DOUBTFUL
    if _is_headed_like_an_edge_list(layout):
        return Likeness.NONE
    if layout.columns == 2:
        return _likeness_of_two_columns(layout)
    if layout.is_square:
        return _likeness_of_a_square(layout)
    return _likeness_of_an_oblong(layout)


# With labels on rows and columns


def _likeness_with_labels(layout: MatrixLayout, header: list[str], is_forced: bool) -> Likeness:
    is_tiny = layout.columns <= _TINY
    if _labels_agree(layout, header):
        could_be_chance = is_tiny and not (
            layout.has_words_in_the_margin or layout.is_binary or layout.has_zero_diagonal
        )
        return Likeness.NONE if could_be_chance and not is_forced else Likeness.CERTAIN
    if layout.has_a_number_in_the_corner:
        return Likeness.DOUBTFUL if layout.is_binary and not is_tiny else Likeness.NONE
    if is_forced:
        return Likeness.CERTAIN
    if names.names_both_ends(header) and layout.columns <= _USUAL_EDGE_COLUMNS:
        return Likeness.NONE
    if layout.is_square and layout.is_undirected and layout.columns > 2:
        return Likeness.LIKELY
    if layout.has_two_sides and _marks_membership(layout, header):
        return Likeness.LIKELY
    return Likeness.DOUBTFUL if layout.is_binary and layout.columns >= _TINY else Likeness.NONE


def _labels_agree(layout: MatrixLayout, header: list[str]) -> bool:
    """Whether rows and columns name the same nodes."""
    is_tiny = layout.columns <= _TINY
    are_the_same = layout.unmatched_rows == 0 and (layout.is_square or not is_tiny)
    # A triangle without its diagonal has one row that is no column.
    are_shifted = (
        layout.unmatched_rows == 1 and layout.margin[:-1] == header[1:] and layout.is_square
    )
    if not (are_the_same or are_shifted):
        return False
    if not layout.has_a_number_in_the_corner:
        return True
    # The first row and column of any symmetric matrix agree too, but seldom rise.
    could_be_labels = layout.is_binary or header == sorted(header, key=value)
    are_in_one_order = layout.margin == header[: len(layout.margin)]
    return could_be_labels and are_in_one_order and not is_tiny


def _marks_membership(layout: MatrixLayout, header: list[str]) -> bool:
    """Return whether the cells look like an incidence matrix: 0 and 1, or mostly zeros.

    A list of cases has blanks and a few flags too, so its column names rule it out.
    """
    has_meanings = any(
        names.meaning(name) in (*names.SOURCES, names.Meaning.WEIGHT) for name in header
    )
    if has_meanings or not layout.values.any():
        return False
    if layout.columns == 2:
        return layout.is_binary and layout.has_words_in_the_margin
    return layout.is_binary or (layout.is_sparse and layout.has_words_in_the_margin)


# By the cells alone


def _likeness_of_a_triangle(layout: MatrixLayout, is_forced: bool) -> Likeness:
    """Rate a triangular layout.

    Adjacency lists can grow by one from row to row too, but hold only numbers of nodes.
    """
    starts_with_a_number = is_number(layout.margin[-1])
    ends_in_zeros = all(row.fields[-1] == "0" for row in layout.body)
    if layout.has_margin and ends_in_zeros and starts_with_a_number:
        return Likeness.NONE  # these are the diagonal, and the first column no labels
    has_zeros = any("0" in layout.cells(row)[1:] for row in layout.body)
    if is_forced or has_zeros or layout.header or not starts_with_a_number:
        return Likeness.LIKELY
    return Likeness.NONE


def _is_headed_like_an_edge_list(layout: MatrixLayout) -> bool:
    is_plainly_a_matrix = layout.is_square and layout.has_zero_diagonal and layout.columns > _TINY
    return names.names_both_ends(layout.header or []) and not is_plainly_a_matrix


def _likeness_of_two_columns(layout: MatrixLayout) -> Likeness:
    """Rate two columns, which read better as an edge list unless they are one link's matrix."""
    is_one_link = layout.is_square and layout.is_binary and layout.is_undirected
    return Likeness.LIKELY if is_one_link and not layout.has_margin else Likeness.NONE


def _likeness_of_a_square(layout: MatrixLayout) -> Likeness:
    if layout.is_binary or layout.is_undirected:
        return Likeness.PLAIN
    if layout.columns <= _USUAL_EDGE_COLUMNS:
        return Likeness.DOUBTFUL if layout.has_zero_diagonal else Likeness.NONE
    if (
        layout.has_zero_diagonal
        or layout.is_symmetric
        or layout.is_sparse
        or layout.columns > _LARGE
    ):
        return Likeness.LIKELY
    return Likeness.NONE if layout.header or layout.has_margin else Likeness.DOUBTFUL


def _likeness_of_an_oblong(layout: MatrixLayout) -> Likeness:
    """Rate a layout that is not square, which may be a matrix that was cut short."""
    is_cut = layout.is_binary and len(layout.body) > 1
    is_cut_and_weighted = layout.columns >= _LARGE and layout.is_sparse
    return Likeness.DOUBTFUL if is_cut or is_cut_and_weighted else Likeness.NONE
