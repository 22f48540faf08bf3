"""Finds the header of a table, below any titles, and reads a file with a row for each thing."""

import re
from collections.abc import Callable
from os.path import expanduser
from pathlib import Path
from typing import Any

import numpy as np

from epitui.errors import InputError, Unsettled, about
from epitui.tables import opening, periods
from epitui.tables.dates import is_moment
from epitui.tables.delimited import BLANKS, MOST_TITLES, Delimited, filled_width
from epitui.tables.fields import is_count, is_number
from epitui.tables.frames import Frame
from epitui.tables.opening import Text
from epitui.tables.table import Table

#: Whether a row is the header, given the rows below it. Only the caller knows what data look like.
IsHeader = Callable[[list[str], list[list[str]]], bool]
#: A unit in brackets, or the rule under the header of a table in Markdown.
_UNIT = re.compile(r"[(\[][^\d]*[)\]]|:?-+:?|")


def below(grid: Table, first: int, header: list[str] | None = None) -> Table:
    """Return the rows of a grid of text from `first` on, under the names in `header`."""
    if header and grid.width > 1 and first < len(grid):
        first += 1 if all(map(_UNIT.fullmatch, grid.sample[first])) else 0
    frame = grid.frame.iloc[first:]
    names = header[: filled_width(header)] if header else []
    width = len(frame.columns)
    while width > max(len(names), 1) and (frame[width - 1] == "").all():
        width -= 1
    table = Table(frame.iloc[:, :width], names)
    if names and width == len(names) + 1 and _numbers_its_rows(table):
        table.names = ["", *names]  # R and pandas print no name above their index
    return table


def _numbers_its_rows(table: Table) -> bool:
    """Whether the first column rises, as the index of some rows does, and the last is filled."""
    firsts = table.sampled(0)
    if not (all(map(is_count, firsts)) and 0 < len(firsts) <= len(table.sampled(table.width - 1))):
        return False
    is_apart = firsts[0] in ("0", "1") or not any(map(is_number, table.sampled(1)))
    return is_apart and bool((np.diff(np.array(firsts, float)) > 0).all())


def refuse_long_rows(table: Table, text: Delimited) -> None:
    if table.names and table.width > len(table.names) and text.separator != BLANKS:
        advice = "beyond the header; put quotes around a label that holds the separator"
        table.refuse(table.width - 1, np.array(table.texts(table.width - 1)) != "", advice)


def table_of(text: Delimited, is_header: IsHeader) -> Table:
    """Return the rows below the header, or all of them if none of the first is a header."""
    grid = text.table()
    for place, row in enumerate(grid.sample[:MOST_TITLES]):
        if is_header(row, grid.sample[place + 1 :]):
            return below(grid, place + 1, row)
    return below(grid, 0)


def heads_numbers(row: list[str], others: list[list[str]]) -> bool:
    """Return whether a row is the header of a table of numbers or dates, and not a title."""

    def has_data(own: list[str]) -> bool:
        has_a_period = bool(np.isfinite(periods.starts(own, name="")).any())
        return has_a_period or any(is_number(cell) or is_moment(cell) for cell in own)

    if has_data(row) or not others:
        return False
    is_a_title = filled_width(row) == 1 and max(map(filled_width, others[:MOST_TITLES])) > 1
    is_above_another = not has_data(others[0]) and filled_width(others[0]) >= filled_width(row)
    return not (is_a_title or is_above_another)


def read(source: Any, sheet: str | None = None) -> tuple[Table, list[str]]:
    """Return the table of numbers in a file, a text with line breaks or a frame, with notes."""
    if not isinstance(source, str):
        return Frame.of(source), []
    if "\n" in source:
        return _of_text(Text(source.encode(errors="replace"), [])), []
    with about(source):
        parts = opening.wanted(opening.parts_of(Path(expanduser(source))), sheet)
        if len(parts) > 1:
            names = [part.name for part in parts]
            raise Unsettled("it holds several tables", "sheet", names, group="data")
        content = parts[0].read()
        return (content, []) if isinstance(content, Frame) else (_of_text(content), content.notes)


def _of_text(content: Text) -> Table:
    try:
        text = Delimited.of(content.data, content.separator)
    except Unsettled as error:
        raise InputError(f"{error.question}; save it with tabs") from None
    last = text.head[-1].fields if text.head else []
    if text.separator == BLANKS and (len(last) == 1 or is_moment(" ".join(last))):
        text = Delimited.of(content.data, "\t")  # a single column, whose cells may hold spaces
    return table_of(text, heads_numbers)
