"""A table: the names of its columns, a sample of its rows, and whole columns on demand."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, BoolArray, IntArray
from epitui.errors import InputError, unknown
from epitui.running.progress import checkpoint
from epitui.tables.fields import as_field, is_count, quoted, tidy

#: The code of a cell beyond the end of its row, which is not the same as an empty one.
ABSENT = -1
#: A sample starts with this many rows from the top of its table.
HEAD_ROWS = 300
_SAMPLED_ROWS = 4000


@dataclass(frozen=True)
class Cells:
    """Some columns of a table, in dictionary encoding.

    The cell in row r of the c-th column that was asked for holds `texts[codes[r, c]]`. Texts come
    in order of appearance. One may stand twice, if it was spelled in two ways.
    """

    codes: IntArray
    texts: list[str]
    #: Whether each text stood in quotes.
    in_quotes: BoolArray
    #: Each row's line, and its number of fields up to the last filled one.
    lines: IntArray
    widths: NDArray[np.uint16]

    def texts_in(self, row: int) -> list[str]:
        return ["" if code == ABSENT else self.texts[code] for code in self.codes[row]]


@dataclass(frozen=True)
class Coded:
    """A column of text in dictionary encoding: row r holds `texts[codes[r]]`."""

    codes: NDArray[np.integer]
    texts: list[str]

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.texts[self.codes[row]]


class Table:
    """The base of all tables. Subclasses supply whole columns, from text or from memory."""

    #: How many leading columns hold a data frame's index. Users' column numbers start after them.
    index_width = 0

    def __init__(self, names: list[str], sample: list[list[str]]) -> None:
        #: The names of the columns. The list is empty without a header.
        self.names = names
        #: A sample of the rows, which starts with the first ones.
        self.sample = sample

    @property
    def width(self) -> int:
        return max([len(self.names), *map(len, self.sample)])

    def cells(self, columns: tuple[int, ...]) -> Cells:
        """Return these whole columns, in dictionary encoding."""
        raise NotImplementedError

    def ready_numbers(self, column: int) -> Array | None:
        """Return a column of plain numbers if there is a fast path to it, or else None."""
        return None

    def place(self, row: int) -> str:
        """Return where a row is, for a message: "line 7" or "row 6"."""
        raise NotImplementedError

    def sampled(self, column: int) -> list[str]:
        """Return the column's filled cells in the sample."""
        return [row[column] for row in self.sample if column < len(row) and row[column]]

    def texts(self, column: int) -> list[str]:
        """Return a whole column as text."""
        cells = self.cells((column,))
        return np.array([*cells.texts, ""], object)[cells.codes[:, 0]].tolist()

    def refuse(self, column: int, is_wrong: BoolArray, why: str) -> None:
        """Raise an error that shows the first wrong cell of a column, if there is one."""
        if not is_wrong.any():
            return
        row = int(is_wrong.argmax())
        (text,) = self.cells((column,)).texts_in(row)
        holds = quoted(text) if text else "nothing"
        raise InputError(f"{self.place(row)} has {holds} in column {self.title(column)}, {why}")

    def name(self, column: int) -> str:
        return self.names[column] if column < len(self.names) else ""

    def key(self, column: int) -> str:
        """Return what a setting calls a column: its name if that finds it, or else its number."""
        name = self.name(column)
        is_plain = name and not is_count(name) and not set(name) & set(',"') and name != "auto"
        return name if is_plain and self.named(name) == column else self._number(column)

    def title(self, column: int) -> str:
        """Return what a message calls a column: its name in quotes, or else its number."""
        return quoted(self.name(column)) if self.name(column) else self._number(column)

    def _number(self, column: int) -> str:
        return str(column + 1 - self.index_width)

    def named(self, name: str) -> int | None:
        """Return the column of this name, or None. Case is ignored if there is no exact match."""
        if name in self.names:
            return self.names.index(name)
        folded = [own.casefold() for own in self.names]
        return folded.index(name.casefold()) if name.casefold() in folded else None

    def find(self, key: str) -> int:
        """Return the column that a key gives by name or by number from 1, or raise an error."""
        if is_count(key) and int(key) > 0:
            if int(key) > self.width - self.index_width:
                raise InputError(f"it has no column {key}, only {self.width - self.index_width}")
            return int(key) - 1 + self.index_width
        column = self.named(key)
        if column is not None:
            return column
        if not any(self.names):
            raise InputError(f"it has no header, so give a column's number and not '{key}'")
        raise unknown("column", key, filter(None, self.names))


class MemoryTable(Table):
    """A table whose columns are lists, arrays or `Coded`.

    `lines` gives each row's line number, if the table came from a file.
    """

    def __init__(
        self, names: list[str], columns: list[Any], lines: Sequence[int] | Array | None = None
    ) -> None:
        self._columns = columns
        self._lines = lines
        self.row_count = min(map(len, columns), default=0)
        sample = [[tidy(as_field(column[row])) for column in columns] for row in self._sampled()]
        super().__init__(names, sample)

    def _sampled(self) -> list[int]:
        head = range(min(self.row_count, HEAD_ROWS))
        stride = max(1, self.row_count // _SAMPLED_ROWS)
        return [*head, *range(len(head), self.row_count, stride)]

    def cells(self, columns: tuple[int, ...]) -> Cells:
        checkpoint(doing="reading the table")
        places: dict[str, int] = {}
        codes = np.empty((self.row_count, len(columns)), np.int32)
        for side, column in enumerate(columns):
            own = self._coded(column)
            shared = [places.setdefault(text, len(places)) for text in own.texts]
            codes[:, side] = np.array(shared, np.int32)[own.codes[: self.row_count]]
        first_cells = np.full(len(places), codes.size)
        np.minimum.at(first_cells, codes.ravel(), np.arange(codes.size))
        in_order = np.argsort(first_cells)[: np.count_nonzero(first_cells < codes.size)]
        renumbered = np.empty(len(places), np.int32)
        renumbered[in_order] = np.arange(len(in_order))
        texts = list(places)
        return Cells(
            codes=renumbered[codes],
            texts=[tidy(texts[code]) for code in in_order.tolist()],
            in_quotes=np.zeros(len(in_order), bool),
            lines=np.arange(1, self.row_count + 1, dtype=np.int32),
            widths=np.zeros(self.row_count, np.uint16),
        )

    def _coded(self, column: int) -> Coded:
        values = self._columns[column]
        if isinstance(values, Coded):
            return values
        if isinstance(values, np.ndarray) and values.dtype.kind in "biufM":
            distinct, codes = np.unique(values, return_inverse=True)
            is_dated = values.dtype.kind == "M"
            texts = (
                distinct.astype(str).tolist() if is_dated else [*map(as_field, distinct.tolist())]
            )
            return Coded(codes, texts)
        if set(map(type, values)) & {list, set, np.ndarray}:
            raise InputError(
                f"column {self.title(column)} holds lists; give each item a row, as explode() does"
            )
        places: dict[str, int] = {}
        found = [places.setdefault(as_field(value), len(places)) for value in values]
        return Coded(np.array(found, np.int32), list(places))

    def ready_numbers(self, column: int) -> Array | None:
        values = self._columns[column]
        if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
            return values.astype(float)
        return None

    def place(self, row: int) -> str:
        return f"row {row + 1}" if self._lines is None else f"line {self._lines[row]}"
