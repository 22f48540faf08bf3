"""A column whose cells can be read both as text and as numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from epitui.arrays import Array, BoolArray, FloatArray, IntArray
from epitui.errors import InputError
from epitui.tables.fields import ERROR_VALUES, MISSING_WORDS, as_field, folded, plain_whole, quoted
from epitui.tables.numbers import numbers_of
from epitui.text.display import listed

#: The code of an empty cell.
EMPTY = -1


@dataclass(frozen=True, eq=False)
class Column:
    """A column in dictionary encoding: row r holds `texts[codes[r]]`, or is `EMPTY`."""

    codes: IntArray
    texts: Sequence[str]
    #: Each text as a number, or NaN if it is none. Yes and no are 1 and 0.
    numbers: FloatArray
    #: Two spellings that were taken for one text, if there were any.
    spelled_alike: tuple[str, ...] = ()
    #: The codes for an unknown value, such as −1, whose cells were made empty.
    unknown: tuple[str, ...] = ()

    @classmethod
    def of_numbers(cls, values: Array) -> "Column":
        distinct, codes = np.unique(values, return_inverse=True)
        texts = [as_field(value) for value in distinct.tolist()]
        return cls(codes.astype(np.int32), texts, distinct.astype(float))

    @classmethod
    def of_texts(cls, cells: Sequence[str]) -> "Column":
        """Merge cells that differ only in case, and make those that have no value empty."""
        places: dict[str, int] = {}
        texts: list[str] = []
        renumbered = []
        spelled_alike: tuple[str, ...] = ()
        for cell in cells:
            text = plain_whole(cell.strip())
            place = EMPTY if _is_empty(text) else places.setdefault(folded(text), len(places))
            if place == len(texts):
                texts.append(text)
            elif place != EMPTY and text != texts[place]:
                spelled_alike = texts[place], text
            renumbered.append(place)
        try:
            numbers = numbers_of(texts)
        except InputError:  # an ambiguous comma; as text, the cells are still of use
            numbers = np.full(len(texts), np.nan)
        return cls(np.array(renumbered, np.int32), texts, numbers, spelled_alike)

    def without(self, is_unknown: BoolArray) -> "Column":
        """Return the column with the cells of some of its texts made empty."""
        renumbered = np.where(is_unknown, EMPTY, np.cumsum(~is_unknown) - 1)
        return replace(
            self,
            codes=np.append(renumbered, EMPTY).astype(np.int32)[self.codes],
            texts=list(compress(self.texts, ~is_unknown)),
            numbers=self.numbers[~is_unknown],
            unknown=tuple(compress(self.texts, is_unknown)),
        )

    def notes(self, name: str) -> list[str]:
        """Return notes on the spellings that were merged and the codes that were made empty."""
        found = []
        if self.spelled_alike:
            one, other = map(quoted, self.spelled_alike)
            found.append(f"In {name}, spellings such as {one} and {other} count as one.")
        if self.unknown:
            codes = listed([*map(quoted, self.unknown)])
            found.append(f"In {name}, took {codes} as empty; network.missing=none keeps that.")
        return found

    @property
    def is_numeric(self) -> bool:
        return len(self.texts) > 0 and bool(np.isfinite(self.numbers).all())

    def at(self, rows: Array) -> "Column":
        """Return these rows, in an array of any shape. The row −1 is an empty one."""
        codes = np.where(rows < 0, EMPTY, self.codes[rows]).astype(np.int32)
        return replace(self, codes=codes)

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
