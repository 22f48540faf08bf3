"""Reads a file that has a row for each person or thing, perhaps below titles and a header."""

from collections.abc import Callable

from epitui.errors import InputError
from epitui.tables.delimited.separator import sheet_of
from epitui.tables.delimited.sheet import MOST_TITLES, Row
from epitui.tables.files.decode import Text
from epitui.tables.table import MemoryTable, Table

#: Whether a row is the header, given the rows below it. Only the caller knows what data look like.
IsHeader = Callable[[Row, list[Row]], bool]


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
