"""A table: a pandas frame with the names of its columns, and the places of its rows in a file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epitui.arrays import Array, BoolArray, IntArray
from epitui.errors import InputError, unknown
from epitui.running.progress import checkpoint
from epitui.tables.column import Column
from epitui.tables.fields import as_field, is_count, name_in_formulas, quoted, tidy
from epitui.tables.numbers import numbers_of

#: A sample has this many rows from the top of its table, and so many from all along it.
HEAD_ROWS, _SAMPLED_ROWS = 300, 4000


class Cells(NamedTuple):
    """Row r of the c-th column holds `texts[codes[r, c]]`. Texts come in order of appearance."""

    codes: IntArray
    texts: list[str]


@dataclass(eq=False)
class Table:
    #: Its columns are numbered from 0, and its index is each row's number for messages.
    frame: pd.DataFrame
    #: The names of the columns. The list is empty without a header.
    names: list[str]
    #: What the index counts: lines or rows.
    row_noun: str = "line"
    #: How many leading columns hold a data frame's index. Users' column numbers start after them.
    index_width: int = 0

    @staticmethod
    def of_columns(names: list[str], columns: Sequence[Any], lines: Any = None) -> "Table":
        """Return a table of arrays or lists. A list stays as it is, lest long ids become floats."""
        series = [
            pd.Series(own, dtype=object if isinstance(own, list) else None) for own in columns
        ]
        frame = pd.DataFrame(dict(enumerate(series)))
        frame.index = frame.index + 1 if lines is None else lines
        return Table(frame, names, "row" if lines is None else "line")

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def width(self) -> int:
        return len(self.frame.columns)

    @cached_property
    def sample(self) -> list[list[str]]:
        stride = max(1, len(self) // _SAMPLED_ROWS)
        return self.rows([*range(min(len(self), HEAD_ROWS)), *range(HEAD_ROWS, len(self), stride)])

    def rows(self, places: Any) -> list[list[str]]:
        values = self.frame.iloc[places].astype(object).to_numpy()
        return [[tidy(as_field(value)) for value in row] for row in values]

    def sampled(self, column: int) -> list[str]:
        """Return the column's filled cells in the sample."""
        return [row[column] for row in self.sample if column < self.width and row[column]]

    def cells(self, columns: Sequence[int]) -> Cells:
        """Return these whole columns as text, in dictionary encoding."""
        codes = []
        texts: list[str] = []
        for column in columns:
            checkpoint(doing="reading the table")
            try:
                own, values = pd.factorize(self.frame[column])
            except TypeError:
                advice = "give each item a row, as explode() does"
                raise InputError(f"column {self.title(column)} holds lists; {advice}") from None
            codes.append(np.where(own < 0, len(values), own) + len(texts))
            is_text = isinstance(values.dtype, pd.StringDtype)
            texts += [*map(tidy, values.tolist() if is_text else map(as_field, values)), ""]
        shared, distinct = pd.factorize(np.array(texts, object))
        in_order, order = pd.factorize(shared[np.column_stack(codes).ravel()])
        return Cells(in_order.astype(np.int32).reshape(-1, len(columns)), distinct[order].tolist())

    def texts(self, column: int) -> list[str]:
        codes, texts = self.cells([column])
        return np.array(texts, object)[codes[:, 0]].tolist()

    def column(self, column: int) -> Column:
        codes, texts = self.cells([column])
        return Column.of_texts(texts).at(codes[:, 0])

    def numbers(self, column: int, blank: float = np.nan) -> Array:
        """Return a whole column as numbers, with NaN for a cell that holds something else."""
        if self.frame[column].dtype.kind in "biuf":
            return self.frame[column].to_numpy(float, na_value=blank)
        return self.parsed(column, numbers_of, blank)

    def parsed(
        self, column: int, parse: Callable[[list[str]], Array], blank: float = np.nan
    ) -> Array:
        """Return what `parse` makes of each cell of a column. It sees each distinct text once."""
        codes, texts = self.cells([column])
        values = parse(list(filter(None, texts)))
        by_code = np.full((len(texts), *values.shape[1:]), blank)
        by_code[np.array(texts, object) != ""] = values
        return by_code[codes[:, 0]]

    def place(self, row: int) -> str:
        """Return where a row is, for a message: "line 7" or "row 6"."""
        return f"{self.row_noun} {self.frame.index[row]}"

    def refuse(self, column: int, is_wrong: BoolArray, why: str) -> None:
        """Raise an error that shows the first wrong cell of a column, if there is one."""
        if is_wrong.any():
            row = int(is_wrong.argmax())
            text = self.rows([row])[0][column]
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

    def symbol(self, column: int) -> str:
        """Return what a formula calls a column: its name, or one like column3."""
        return name_in_formulas(self.name(column)) or f"column{self._number(column)}"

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
