"""A table: the names of its columns, a sample of its rows, and whole columns on demand."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from epitui.errors import InputError, unknown
from epitui.networks.files.tables.cells import Cells, plain_cells
from epitui.networks.files.tables.fields import as_field, is_count, quoted, tidy
from epitui.networks.files.tables.sheet import HEAD_ROWS, Sheet
from epitui.networks.files.tables.splitter import compiled_cells, compiled_numbers
from epitui.results import Array
from epitui.running.progress import checkpoint

#: Under this many bytes, plain Python is done before the compiler would be.
_WORTH_COMPILING = 1_000_000
_SAMPLED_ROWS = 4000


class Table:
    def __init__(self, names: list[str], sample: list[list[str]]) -> None:
        #: Empty without a header.
        self.names = names
        #: It starts with the first rows.
        self.sample = sample

    @property
    def width(self) -> int:
        return max([len(self.names), *map(len, self.sample)])

    def cells(self, columns: tuple[int, ...]) -> Cells:
        raise NotImplementedError

    def ready_numbers(self, column: int) -> Array | None:
        """The column, if it is one of plain numbers and there is a quick way to it."""
        return None

    def place(self, row: int) -> str:
        """For a message."""
        raise NotImplementedError

    def name(self, column: int) -> str:
        return self.names[column] if column < len(self.names) else ""

    def key(self, column: int) -> str:
        """What a setting calls a column: its name if that finds it, or else its number."""
        name = self.name(column)
        is_plain = name and not is_count(name) and not set(name) & set(',"') and name != "auto"
        return name if is_plain and self.named(name) == column else str(column + 1)

    def title(self, column: int) -> str:
        """What a message calls it."""
        return quoted(self.name(column)) if self.name(column) else str(column + 1)

    def named(self, name: str) -> int | None:
        if name in self.names:
            return self.names.index(name)
        folded = [own.casefold() for own in self.names]
        return folded.index(name.casefold()) if name.casefold() in folded else None

    def find(self, key: str) -> int:
        """By name, or by number from 1."""
        if is_count(key) and int(key) > 0:
            if int(key) > self.width:
                raise InputError(f"it has no column {key}, only {self.width}")
            return int(key) - 1
        column = self.named(key)
        if column is not None:
            return column
        if not any(self.names):
            raise InputError(f"it has no header, so give a column's number and not '{key}'")
        raise unknown("column", key, filter(None, self.names))


class TextTable(Table):
    def __init__(
        self, sheet: Sheet, names: list[str], sample: list[list[str]] | None = None
    ) -> None:
        super().__init__(names, [row.fields for row in sheet.sample] if sample is None else sample)
        self.sheet = sheet

    def cells(self, columns: tuple[int, ...]) -> Cells:
        cells = None
        if len(self.sheet.data) > _WORTH_COMPILING:
            cells = compiled_cells(self.sheet, columns)
        return cells or plain_cells(self.sheet, columns)

    def ready_numbers(self, column: int) -> Array | None:
        if len(self.sheet.data) > _WORTH_COMPILING:
            return compiled_numbers(self.sheet, column)
        return None

    def place(self, row: int) -> str:
        return f"line {self.cells((0,)).lines[row]}"


class MemoryTable(Table):
    """Its columns are lists or arrays. `lines` are those of its rows, if it came from a file."""

    def __init__(
        self, names: list[str], columns: list[Any], lines: Sequence[int] | Array | None = None
    ) -> None:
        self._columns = columns
        self._lines = lines
        self._rows = min(map(len, columns), default=0)
        sample = [[tidy(as_field(column[row])) for column in columns] for row in self._sampled()]
        super().__init__(names, sample)

    def _sampled(self) -> list[int]:
        head = range(min(self._rows, HEAD_ROWS))
        stride = max(1, self._rows // _SAMPLED_ROWS)
        return [*head, *range(len(head), self._rows, stride)]

    def cells(self, columns: tuple[int, ...]) -> Cells:
        checkpoint(doing="reading the table")
        places: dict[str, int] = {}
        rows = zip(*(_as_list(self._columns[column]) for column in columns), strict=True)
        codes = [places.setdefault(as_field(value), len(places)) for row in rows for value in row]
        count = len(codes) // len(columns)
        return Cells(
            codes=np.array(codes, np.int32).reshape(-1, len(columns)),
            texts=[tidy(text) for text in places],
            in_quotes=np.zeros(len(places), bool),
            lines=np.arange(1, count + 1, dtype=np.int32),
            widths=np.zeros(count, np.uint16),
        )

    def ready_numbers(self, column: int) -> Array | None:
        values = self._columns[column]
        if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
            return values.astype(float)
        return None

    def place(self, row: int) -> str:
        return f"row {row + 1}" if self._lines is None else f"line {self._lines[row]}"


def _as_list(column: Any) -> list[Any]:
    return column.tolist() if isinstance(column, np.ndarray) else column
