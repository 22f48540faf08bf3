"""Reads a file that has a row for each person or thing, perhaps below titles and a header."""

from collections.abc import Callable
from os.path import expanduser
from pathlib import Path
from typing import Any

import numpy as np

from epitui.errors import InputError
from epitui.tables import opening, periods
from epitui.tables.dates import is_moment
from epitui.tables.delimited.separator import sheet_of
from epitui.tables.delimited.sheet import MOST_TITLES, Row
from epitui.tables.fields import is_number
from epitui.tables.files.decode import Text
from epitui.tables.frames import Frame
from epitui.tables.table import MemoryTable, Table

#: Whether a row is the header, given the rows below it. Only the caller knows what data look like.
IsHeader = Callable[[Row, list[Row]], bool]
_HEAD_BYTES = 10_000


class SeveralTables(InputError):
    def __init__(self, names: list[str]) -> None:
        super().__init__("it holds several tables; save the one you mean in a file of its own")
        self.names = names


def rows_of(text: Text) -> list[Row]:
    rows = list(sheet_of(text.data, text.separator).rows())
    if not rows:
        raise InputError("it holds only comments")
    return rows


def table_of(rows: list[Row], is_header: IsHeader) -> Table:
    """Return the rows below the header, or all of them if none of the first is a header."""
    names: list[str] = []
    for place, row in enumerate(rows[:MOST_TITLES]):
        if is_header(row, rows[place + 1 :]):
            names, rows = row.fields[: row.width], rows[place + 1 :]
            break
    width = max([1, len(names), *(row.width for row in rows)])
    # R writes no name above the names of its rows.
    if names and rows and all(row.width == len(names) + 1 for row in rows):
        names = ["", *names]
    columns = [[row.at(column) for row in rows] for column in range(width)]
    return MemoryTable(names, columns, [row.line for row in rows])


def heads_numbers(row: Row, below: list[Row]) -> bool:
    """Return whether a row is the header of a table of numbers or dates, and not a title."""

    def has_data(own: Row) -> bool:
        has_a_period = bool(np.isfinite(periods.starts(own.fields, name="")).any())
        return has_a_period or any(
            is_number(cell) or (cell and is_moment(cell)) for cell in own.fields
        )

    if has_data(row) or not below:
        return False
    filled = sum(map(bool, row.fields))
    is_a_title = (
        filled == 1 and row.width == 1 and max(own.width for own in below[:MOST_TITLES]) > 1
    )
    is_above_another = not has_data(below[0]) and below[0].width >= row.width
    return not (is_a_title or is_above_another)


def _rows_of_any_width(text: Text) -> list[Row]:
    """Return the rows of a table that may have one column, whose cells may then hold spaces."""
    lines = [
        line for line in text.data[:_HEAD_BYTES].split(b"\n") if line.strip() and line[:1] != b"#"
    ]
    has_a_separator = any(mark in line for line in lines for mark in b",;\t|")
    last = lines[-2:][0].decode(errors="ignore").strip() if lines else ""
    if text.separator or has_a_separator or (" " in last and not is_moment(last)):
        return rows_of(text)
    return rows_of(text._replace(separator=","))


def read(source: Any, is_header: IsHeader, sheet: str | None = None) -> tuple[Table, list[str]]:
    """Return the table of a file, of a text with line breaks, or of a data frame, with notes."""
    if not isinstance(source, str):
        return Frame.of(source), []
    if "\n" in source:
        return table_of(
            _rows_of_any_width(Text(source.encode(errors="replace"), [])), is_header
        ), []
    try:
        parts = opening.parts_of(Path(expanduser(source)))
        if sheet is None or not parts[0].name:
            part, *others = opening.visible(parts)
        else:
            part, others = opening.named(parts, sheet), []
        if others:
            raise SeveralTables([own.name for own in (part, *others)])
        content = part.read()
        if isinstance(content, Frame):
            return content, []
        return table_of(_rows_of_any_width(content), is_header), content.notes
    except SeveralTables:
        raise
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
