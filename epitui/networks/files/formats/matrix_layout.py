"""Whether delimited text is a matrix, and where its labels and cells are."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import pairwise

import numpy as np

from epitui.networks.files.options import Options, Unsettled
from epitui.networks.files.roles import names
from epitui.networks.files.tables.fields import is_number
from epitui.networks.files.tables.sheet import Row, Sheet
from epitui.results import Array

_NO_LINK = ("", "false", "no", "na", "nan", "n/a", "-", ".")
_A_LINK = ("true", "yes", "x")
#: Rows and columns beyond this many add nothing to the evidence.
_CORNER = 60
#: A table this small can look like a matrix by chance, and one this large hardly can.
_TINY, _LARGE = 3, 8
#: In a matrix, at most this share of the cells is no number. In a sparse one, this share is 0.
_MOST_DAMAGE, _SPARSE = 0.05, 0.4
_LEAST_ROWS_IN_A_TRIANGLE = 3


class Likeness(IntEnum):
    NONE = 0
    #: It may be a damaged matrix, or a small edge list.
    DOUBTFUL = 1
    LIKELY = 2
    PLAIN = 3
    #: Its rows and columns have the same labels.
    CERTAIN = 4


def value(cell: str) -> float:
    """NaN for what is no cell of a matrix."""
    if is_number(cell):
        return float(cell.replace(",", "."))
    if cell.lower() in _A_LINK:
        return 1
    return 0 if cell.lower() in _NO_LINK else np.nan


def folded(label: str) -> str:
    """A header may spell a row's label in capitals, and R's does with dots and an X or a V."""
    return re.sub(r"^[xv](?=\d)|\W", "", label.casefold()) or label


@dataclass(frozen=True)
class Layout:
    """One way to read the first rows as a matrix."""

    #: The labels of the columns, if a header gives them, and whether its corner could be a cell.
    header: list[str] | None
    has_a_number_in_the_corner: bool
    #: Whether each row starts with its label.
    has_margin: bool
    columns: int
    body: list[Row]
    #: Whether `body` is all the rows.
    is_complete: bool
    #: Whether rows end at the diagonal (+1), start there (−1), or are whole (0).
    slant: int = 0

    def cells(self, row: Row) -> list[str]:
        return row.fields[1:] if self.has_margin else row.fields

    @cached_property
    def margin(self) -> list[str]:
        return [row.at(0) for row in self.body]

    @cached_property
    def values(self) -> Array:
        """The upper left corner."""
        corner = np.zeros((min(len(self.body), _CORNER), min(self.columns, _CORNER)))
        for place, row in enumerate(self.body[:_CORNER]):
            cells = self.cells(row)[: corner.shape[1]]
            corner[place, : len(cells)] = [value(cell) for cell in cells]
        return corner

    @property
    def is_numeric(self) -> bool:
        damaged = np.isnan(self.values)
        return damaged.mean() <= _MOST_DAMAGE and damaged[0].mean() <= 0.5

    @property
    def is_square(self) -> bool:
        return len(self.body) == self.columns if self.is_complete else self.columns >= _CORNER

    @property
    def is_binary(self) -> bool:
        return bool(np.isin(self.values[~np.isnan(self.values)], (0, 1)).all())

    @property
    def is_sparse(self) -> bool:
        return bool((self.values == 0).mean() > _SPARSE)

    @property
    def is_hollow(self) -> bool:
        return not self.values.diagonal().any()

    @property
    def is_mirrored(self) -> bool:
        side = min(self.values.shape)
        return np.array_equal(self.values[:side, :side], self.values[:side, :side].T)

    @cached_property
    def strangers(self) -> int:
        """The rows whose label is not in the header."""
        return len({*map(folded, self.margin)} - {*map(folded, self.header or ())})

    @cached_property
    def has_two_sides(self) -> bool:
        """Whether rows and columns are different nodes, as people and events are."""
        if not (self.header and self.has_margin) or self.slant:
            return False
        is_unnamed = all(re.fullmatch(r"[VX]\d+", name) for name in self.header)
        if self.is_square and (is_unnamed or (self.is_hollow and self.is_mirrored)):
            return False
        counts_from_one = self.margin[0] == "1" and is_unnamed
        return self.strangers == len(self.margin) or (counts_from_one and not self.is_square)


def layout_of(sheet: Sheet, options: Options) -> Layout | None:
    """None if it is no matrix."""
    is_forced = options.format != "auto"
    rows = _without_titles([row for row in sheet.sample if row.line])
    is_complete = all(row.line for row in sheet.sample)
    layouts = [
        layout
        for layout in _layouts(rows, is_complete)
        if options.header in ("auto", "yes" if layout.header else "no")
    ]
    ranked = [(_rank(layout, is_forced), layout) for layout in layouts]
    (likeness, _), best = max(ranked, key=lambda pair: pair[0], default=((Likeness.NONE, 0), None))
    if best is None or likeness is Likeness.NONE:
        return Layout(None, False, False, rows[0].width, rows, is_complete) if is_forced else None
    if likeness is Likeness.DOUBTFUL and not is_forced and len(rows) == best.columns <= _LARGE:
        question = "it is ambiguous whether this is a matrix or an edge list"
        raise Unsettled(question, "format", ["matrix", "edges"])
    return best


def resembles_a_matrix(rows: list[Row]) -> bool:
    """Wide, about as long, and largely zeros: nothing to read two columns of as links."""
    width = max(row.width for row in rows)
    if width < 6 or len(rows) > width + 5 or any(names.names_both_ends(r.fields) for r in rows[:5]):
        return False
    values = [value(field) for row in rows[:_CORNER] for field in row.fields[:_CORNER] if field]
    return values.count(0) > 0.3 * len(values) or len(rows) == 1


def _without_titles(rows: list[Row]) -> list[Row]:
    if _slant(rows) or _slant(rows[1:]):
        return rows
    longest = max(len(row.fields) for row in rows)
    for place, row in enumerate(rows[:-1]):
        is_a_title = 2 * len(row.fields) <= longest or row.width < 2 < longest
        if not is_a_title:
            return rows[place:]
    return rows[-1:]


def _slant(rows: list[Row]) -> int:
    steps = {len(after.fields) - len(before.fields) for before, after in pairwise(rows)}
    is_a_triangle = len(rows) >= _LEAST_ROWS_IN_A_TRIANGLE and steps in ({1}, {-1})
    return steps.pop() if is_a_triangle else 0


def _layouts(rows: list[Row], is_complete: bool) -> list[Layout]:
    layouts = []
    first, rest = rows[0], rows[1:]
    for has_margin in (False, True):
        before = 1 if has_margin else 0
        longest = max(row.width for row in rows[:2])
        if _slant(rows):
            longest = max(len(row.fields) for row in rows)
        layouts.append(
            Layout(None, False, has_margin, longest - before, rows, is_complete, _slant(rows))
        )
        if not rest:
            continue
        # R writes nothing above the labels of the rows, and others leave a corner.
        lacks_a_corner = has_margin and first.at(0) and max(r.width for r in rest) > first.width
        header = first.fields[0 if lacks_a_corner else before : first.width]
        fits = all(row.width <= len(header) + before for row in rest[:2])
        if fits and all(header) and len(set(header)) == len(header):
            in_the_corner = has_margin and not lacks_a_corner and is_number(first.at(0))
            layouts.append(
                Layout(
                    header, in_the_corner, has_margin, len(header), rest, is_complete, _slant(rest)
                )
            )
    return layouts


def _rank(layout: Layout, is_forced: bool) -> tuple[Likeness, int]:
    """Between layouts that are as likely, the count of a matrix's usual traits decides."""
    labels_repeat = layout.has_margin and len(set(layout.margin)) < len(layout.margin)
    if layout.columns < 2 or labels_repeat or not layout.is_numeric:
        return Likeness.NONE, 0
    traits = 2 * layout.is_binary + layout.is_hollow + layout.is_mirrored
    if layout.header and layout.has_margin:
        return _likeness_with_labels(layout, is_forced), traits
    if layout.slant:
        ends_in_zeros = all(row.fields[-1] == "0" for row in layout.body)
        if layout.has_margin and ends_in_zeros and is_number(layout.margin[-1]):
            return Likeness.NONE, 0  # these are the diagonal, and the first column no labels
        has_zeros = any("0" in layout.cells(row)[1:] for row in layout.body)
        is_one = is_forced or has_zeros or layout.header or not is_number(layout.margin[-1])
        return (Likeness.LIKELY if is_one else Likeness.NONE), traits
    if is_forced:
        return (Likeness.PLAIN if layout.is_square else Likeness.DOUBTFUL), traits
    return _likeness_of_cells(layout), traits


def _likeness_with_labels(layout: Layout, is_forced: bool) -> Likeness:
    header = layout.header or []
    is_tiny = layout.columns <= _TINY
    # A triangle without its diagonal has one row that is no column.
    same_labels = layout.strangers == 0 and (layout.is_square or not is_tiny)
    is_shifted = layout.strangers == 1 and layout.margin[:-1] == header[1:] and layout.is_square
    # The first row and column of any symmetric matrix agree too, but seldom rise.
    could_be_labels = layout.is_binary or header == sorted(header, key=value)
    in_the_same_order = layout.margin == header[: len(layout.margin)] and not is_tiny
    in_the_same_order = in_the_same_order and could_be_labels
    if (same_labels or is_shifted) and (in_the_same_order or not layout.has_a_number_in_the_corner):
        has_words = not all(map(is_number, layout.margin))
        is_telling = has_words or layout.is_binary or layout.is_hollow or not is_tiny
        return Likeness.CERTAIN if is_telling or is_forced else Likeness.NONE
    if layout.has_a_number_in_the_corner:
        return Likeness.DOUBTFUL if layout.is_binary and not is_tiny else Likeness.NONE
    if is_forced:
        return Likeness.CERTAIN
    if names.names_both_ends(header) and layout.columns < 5:
        return Likeness.NONE
    if layout.is_square and layout.is_hollow and layout.is_mirrored and layout.columns > 2:
        return Likeness.LIKELY
    if layout.has_two_sides and _marks_membership(layout):
        return Likeness.LIKELY
    return Likeness.DOUBTFUL if layout.is_binary and layout.columns >= _TINY else Likeness.NONE


def _marks_membership(layout: Layout) -> bool:
    """Cells of 0 and 1, or mostly zeros. But a list of cases has blanks and a few flags too."""
    header = layout.header or []
    has_meanings = any(
        names.meaning(name) in (*names.SOURCES, names.Meaning.WEIGHT) for name in header
    )
    if has_meanings or not layout.values.any():
        return False
    if layout.columns == 2:
        return layout.is_binary and not all(map(is_number, layout.margin))
    return layout.is_binary or (layout.is_sparse and not all(map(is_number, layout.margin)))


def _likeness_of_cells(layout: Layout) -> Likeness:
    is_plainly_one = layout.is_square and layout.is_hollow and layout.columns > _TINY
    if layout.header and names.names_both_ends(layout.header) and not is_plainly_one:
        return Likeness.NONE
    is_symmetric = layout.is_hollow and layout.is_mirrored
    if layout.columns == 2:
        is_one_link = layout.is_square and layout.is_binary and is_symmetric
        return Likeness.LIKELY if is_one_link and not layout.has_margin else Likeness.NONE
    if not layout.is_square:
        is_cut = layout.is_binary and len(layout.body) > 1
        is_cut_and_weighted = layout.columns >= _LARGE and layout.is_sparse
        return Likeness.DOUBTFUL if is_cut or is_cut_and_weighted else Likeness.NONE
    if layout.is_binary or is_symmetric:
        return Likeness.PLAIN
    if layout.columns < 5:
        return Likeness.DOUBTFUL if layout.is_hollow else Likeness.NONE
    if layout.is_hollow or layout.is_mirrored or layout.is_sparse or layout.columns > _LARGE:
        return Likeness.LIKELY
    return Likeness.NONE if layout.header or layout.has_margin else Likeness.DOUBTFUL
