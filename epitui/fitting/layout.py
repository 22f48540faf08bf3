"""Opens a table of counts or cases with a row for each time, and without the notes below it."""

import re
from dataclasses import replace

import numpy as np

from epitui.errors import InputError
from epitui.scenario.data import Data
from epitui.tables import periods, records
from epitui.tables.dates import is_moment
from epitui.tables.delimited import filled_width
from epitui.tables.fields import TOTAL, is_number, quoted
from epitui.tables.table import Table

#: A header with this many dates is that of a table with a column for each.
_LEAST_DATED_COLUMNS = 3
_MOST_FOOTNOTES = 100
#: How a note starts: with a footnote's sign, a heading, a colon, or the words of a sentence.
_NOTE = re.compile(r"(?i)[*†©(\[]|---|(notes?|sources?)\b|\D+:( |$)|(\S+ ){4}")
#: The header that pandas writes for a Series without names.
_OF_A_SERIES = ["", "0"]


def table_of(data: Data) -> tuple[Table, list[str]]:
    """Return the table of `data.file`, with notes on how it was read."""
    table, notes = records.read(data.file, data.sheet)
    if table.sample[:1] == [_OF_A_SERIES]:
        table = records.below(table, 1)
    if (start := _start_of_the_notes(table)) < len(table):
        first = quoted(" ".join(table.rows([start])[0]).strip())
        notes = [*notes, f"Skipped the notes from {table.place(start)} on: {first}."]
        table = replace(table, frame=table.frame.iloc[:start])
    if not any(any(map(str.isdigit, cell)) for row in table.sample for cell in row):
        raise InputError("the table of counts has no row with a number or a date")
    return with_a_row_for_each_date(table), notes


def _start_of_the_notes(table: Table) -> int:
    """Return the first row that looks like a note and has no data below, or else the length."""
    start = len(table)
    for row in reversed(range(len(table))[-_MOST_FOOTNOTES:]):
        cells = list(filter(None, table.rows([row])[0])) or [""]
        if (any(map(is_number, cells)) or _dated(cells)) and not cells[0].endswith(":"):
            break
        if row > 0 and _NOTE.match(cells[0]):
            start = row
    return start


def _dated(row: list[str]) -> list[int]:
    is_a_period = np.isfinite(periods.starts(row, name=""))
    return [column for column, cell in enumerate(row) if is_a_period[column] or is_moment(cell)]


def with_a_row_for_each_date(table: Table) -> Table:
    """Melt a table that has a column for each date, as Johns Hopkins published them."""
    rows = [table.names, *table.sample]
    wide = (at for at, row in enumerate(rows) if filled_width(row) >= _LEAST_DATED_COLUMNS)
    first = next(wide, 0)
    header, *below = rows[first:]
    dated = _dated(header)
    if len(dated) < _LEAST_DATED_COLUMNS or not below or _dated(below[0]):
        return table
    others = [column for column in range(len(header)) if column not in dated]
    others = [column for column in others if not TOTAL.fullmatch(header[column])]
    counts = [table.texts(column)[first:] for column in dated]
    columns = [table.texts(column)[first:] * len(dated) for column in others]
    columns.append([header[column] for column in dated for _ in counts[0]])
    columns.append([cell for own in counts for cell in own])
    lines = np.tile(table.frame.index[first:], len(dated))
    return Table.of_columns([*(header[own] for own in others), "date", "count"], columns, lines)
