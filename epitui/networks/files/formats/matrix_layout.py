"""The ways in which delimited text could be a matrix: where its labels and cells would be."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from epitui.arrays import Array
from epitui.tables.delimited.sheet import Row
from epitui.tables.fields import is_number

_NO_LINK = ("", "false", "no", "na", "nan", "n/a", "-", ".")
_A_LINK = ("true", "yes", "x")
#: Rows and columns beyond this many add nothing to the evidence.
CORNER = 60
#: In a matrix, at most this share of the cells is no number. In a sparse one, this share is 0.
_MOST_DAMAGE, _SPARSE = 0.05, 0.4
#: A first row with more words than this is a header.
_MOST_DAMAGE_IN_THE_FIRST_ROW = 0.5
_LEAST_ROWS_IN_A_TRIANGLE = 3


def value(cell: str) -> float:
    """Return a cell's value: its number, 1 or 0 for a word such as yes or no, or else NaN."""
    if is_number(cell):
        return float(cell.replace(",", "."))
    if cell.lower() in _A_LINK:
        return 1
    return 0 if cell.lower() in _NO_LINK else np.nan


def folded(label: str) -> str:
    """Return a label normalized, to match a row with its column.

    A header may spell a row's label in capitals, and R's does with dots and an X or a V.
    """
    return re.sub(r"^[xv](?=\d)|\W", "", label.casefold()) or label


@dataclass(frozen=True, kw_only=True)
class MatrixLayout:
    """One way to read the first rows as a matrix."""

    #: The labels of the columns, if a header gives them, and whether its corner could be a cell.
    header: list[str] | None = None
    has_a_number_in_the_corner: bool = False
    #: Whether each row starts with its label.
    has_margin: bool = False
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
        """The values of the upper left corner, of at most `CORNER` rows and columns."""
        corner = np.zeros((min(len(self.body), CORNER), min(self.columns, CORNER)))
        for place, row in enumerate(self.body[:CORNER]):
            cells = self.cells(row)[: corner.shape[1]]
            corner[place, : len(cells)] = [value(cell) for cell in cells]
        return corner

    @property
    def is_numeric(self) -> bool:
        damaged = np.isnan(self.values)
        return damaged.mean() <= _MOST_DAMAGE and damaged[0].mean() <= _MOST_DAMAGE_IN_THE_FIRST_ROW

    @property
    def is_square(self) -> bool:
        return len(self.body) == self.columns if self.is_complete else self.columns >= CORNER

    @property
    def is_binary(self) -> bool:
        return bool(np.isin(self.values[~np.isnan(self.values)], (0, 1)).all())

    @property
    def is_sparse(self) -> bool:
        return bool((self.values == 0).mean() > _SPARSE)

    @property
    def has_zero_diagonal(self) -> bool:
        """Whether the diagonal is all zeros."""
        return not self.values.diagonal().any()

    @property
    def is_symmetric(self) -> bool:
        side = min(self.values.shape)
        return np.array_equal(self.values[:side, :side], self.values[:side, :side].T)

    @property
    def is_undirected(self) -> bool:
        """Whether its cells are those of a network without directions or loops."""
        return self.has_zero_diagonal and self.is_symmetric

    @property
    def has_words_in_the_margin(self) -> bool:
        return not all(map(is_number, self.margin))

    @cached_property
    def unmatched_rows(self) -> int:
        """The number of row labels that are not in the header."""
        return len({*map(folded, self.margin)} - {*map(folded, self.header or ())})

    @cached_property
    def has_two_sides(self) -> bool:
        """Whether rows and columns are different nodes, as people and events are."""
        if not (self.header and self.has_margin) or self.slant:
            return False
        is_unnamed = all(re.fullmatch(r"[VX]\d+", name) for name in self.header)
        if self.is_square and (is_unnamed or self.is_undirected):
            return False
        counts_from_one = self.margin[0] == "1" and is_unnamed
        return self.unmatched_rows == len(self.margin) or (counts_from_one and not self.is_square)


def without_titles(rows: list[Row]) -> list[Row]:
    """Return the rows from the first one that is long enough to belong to a matrix."""
    if _slant(rows) or _slant(rows[1:]):
        return rows
    longest = max(len(row.fields) for row in rows)
    for place, row in enumerate(rows[:-1]):
        is_short = 2 * len(row.fields) <= longest
        is_one_padded_cell = row.width <= 1 and longest > 2
        if not (is_short or is_one_padded_cell):
            return rows[place:]
    return rows[-1:]


def _slant(rows: list[Row]) -> int:
    """Return +1 or −1 if each row is one field longer or shorter than the last, or else 0."""
    steps = {len(after.fields) - len(before.fields) for before, after in pairwise(rows)}
    is_a_triangle = len(rows) >= _LEAST_ROWS_IN_A_TRIANGLE and steps in ({1}, {-1})
    return steps.pop() if is_a_triangle else 0


def possible_layouts(rows: list[Row], is_complete: bool) -> list[MatrixLayout]:
    """Return the layouts with and without a header, and with and without row labels."""
    layouts = []
    for has_margin in (False, True):
        layouts.append(_without_a_header(rows, is_complete, has_margin))
        if with_a_header := _with_a_header(rows, is_complete, has_margin):
            layouts.append(with_a_header)
    return layouts


def _without_a_header(rows: list[Row], is_complete: bool, has_margin: bool) -> MatrixLayout:
    slant = _slant(rows)
    if slant:
        width = max(len(row.fields) for row in rows)
    else:
        width = max(row.width for row in rows[:2])
    return MatrixLayout(
        has_margin=has_margin,
        columns=width - 1 if has_margin else width,
        body=rows,
        is_complete=is_complete,
        slant=slant,
    )


def _with_a_header(rows: list[Row], is_complete: bool, has_margin: bool) -> MatrixLayout | None:
    first, rest = rows[0], rows[1:]
    if not rest:
        return None
    # R writes nothing above the labels of the rows, and others leave a corner.
    is_one_short = bool(first.at(0)) and max(row.width for row in rest) > first.width
    has_a_corner = has_margin and not is_one_short
    header = first.fields[: first.width]
    if has_a_corner:
        header = header[1:]
    widest = len(header) + 1 if has_margin else len(header)
    fits = all(row.width <= widest for row in rest[:2])
    if not (fits and all(header) and len(set(header)) == len(header)):
        return None
    return MatrixLayout(
        header=header,
        has_a_number_in_the_corner=has_a_corner and is_number(first.at(0)),
        has_margin=has_margin,
        columns=len(header),
        body=rest,
        is_complete=is_complete,
        slant=_slant(rest),
    )
