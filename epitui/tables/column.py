"""A column whose cells can be read both as text and as numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epitui.arrays import Array, FloatArray, IntArray
from epitui.errors import InputError
from epitui.tables.fields import ERROR_VALUES, MISSING_WORDS, as_field, plain_whole
from epitui.tables.numbers import numbers_of
from epitui.tables.table import Table

#: The code of an empty cell.
EMPTY = -1


@dataclass(frozen=True, eq=False)
class Column:
    """A column in dictionary encoding: row r holds `texts[codes[r]]`, or is `EMPTY`."""

    codes: IntArray
    texts: Sequence[str]
    #: Each text as a number, or NaN if it is none. Yes and no are 1 and 0.
    numbers: FloatArray

    @classmethod
    def of_texts(cls, cells: Sequence[str]) -> "Column":
        return cls._encoded(np.arange(len(cells)), cells)

    @classmethod
    def of_numbers(cls, values: Array) -> "Column":
        distinct, codes = np.unique(values, return_inverse=True)
        texts = [as_field(value) for value in distinct.tolist()]
        return cls(codes.astype(np.int32), texts, distinct.astype(float))

    @classmethod
    def of_table(cls, table: Table, column: int) -> "Column":
        cells = table.cells((column,))
        return cls._encoded(cells.codes[:, 0], cells.texts)

    @classmethod
    def _encoded(cls, codes: Array, cells: Sequence[str]) -> "Column":
        """Merge equal cells, and make those that say they have no value empty."""
        places: dict[str, int] = {}
        renumbered = [
            EMPTY if _is_empty(cell) else places.setdefault(plain_whole(cell), len(places))
            for cell in cells
        ]
        try:
            numbers = numbers_of(list(places))
        except InputError:  # an ambiguous comma; as text, the cells are still of use
            numbers = np.full(len(places), np.nan)
        return cls(np.array([*renumbered, EMPTY], np.int32)[codes], list(places), numbers)

    @property
    def is_numeric(self) -> bool:
        return len(self.texts) > 0 and bool(np.isfinite(self.numbers).all())

    def at(self, rows: Array) -> "Column":
        """Return these rows, in an array of any shape. The row −1 is an empty one."""
        codes = np.where(rows < 0, EMPTY, self.codes[rows]).astype(np.int32)
        return Column(codes, self.texts, self.numbers)

    def as_numbers(self) -> FloatArray:
        """Return each row's number, with NaN for an empty cell or a word."""
        return np.append(self.numbers, np.nan)[self.codes]

    def as_cells(self) -> Array | list[str | None]:
        """Return the rows for a table: as numbers if that loses nothing, and else as text."""
        is_plain = self.is_numeric and all(
            text == plain_whole(as_field(value))
            for text, value in zip(self.texts, self.numbers.tolist(), strict=True)
        )
        if not is_plain:
            return self.as_texts()
        numbers = self.as_numbers()
        are_whole = (numbers % 1 == 0).all() and (np.abs(numbers) < 2**53).all()
        return numbers.astype(np.int64) if are_whole else numbers

    def as_texts(self) -> list[str | None]:
        """Return each row's text, with None for an empty cell."""
        return np.array([*self.texts, None], object)[self.codes].tolist()


def _is_empty(cell: str) -> bool:
    return not cell or cell in MISSING_WORDS or cell in ERROR_VALUES
