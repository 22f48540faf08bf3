"""The totals that spreadsheets, pandas and R put to the right of a matrix and below it."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from epitui.errors import InputError
from epitui.networks.files.formats.matrix_layout import value, without_titles
from epitui.tables.delimited.sheet import Row, Sheet
from epitui.tables.fields import quoted

TOTAL = re.compile(r"(?i)((grand|row|col|column) ?)?(totals?|sums?)|summe|gesamt\w*|totale|somme")
#: pandas' label for totals, which can also be a node's name.
_ALL = "all"
#: The relative tolerance of a sum, since cells and totals are rounded separately.
_ROUNDING = 1e-3


class Trimmed(NamedTuple):
    sheet: Sheet
    note: str


def without_totals(sheet: Sheet) -> Trimmed | None:
    """Return the sheet without its totals, or None if it has none. Lines keep their numbers."""
    header, *body = without_titles(sheet.sample)
    name = header.at(header.width - 1)
    last = max((row.width for row in body), default=0) - 1
    has_a_column = (name.lower() == _ALL or TOTAL.fullmatch(name)) and _holds_sums(body, last)
    skipped = []
    start, label = _last_row(sheet)
    if start > 0 and (TOTAL.fullmatch(label) or (has_a_column and label.lower() == _ALL)):
        sheet = replace(sheet, data=sheet.data[:start])
        skipped.append(f"the row {quoted(label)}")
    if has_a_column:
        sheet = _without_the_last_column(sheet, header, last)
        skipped.append(f"the column {quoted(name)}")
    if not skipped:
        return None
    return Trimmed(sheet, f"Skipped {' and '.join(skipped)} as totals.")


def _holds_sums(body: list[Row], column: int) -> bool:
    """Whether in most rows this column holds the sum of the cells between the label and itself."""
    summed = 0
    for row in body:
        total = sum(map(value, row.fields[1:column]))
        if math.isclose(total, value(row.at(column)), rel_tol=_ROUNDING):
            summed += 1
    return 2 * summed > len(body)


def _last_row(sheet: Sheet) -> tuple[int, str]:
    """Return the last row's byte offset and label. The sample of a large file does not reach it."""
    end = len(sheet.data)
    while end > 0:
        start = sheet.data.rfind(b"\n", 0, end) + 1
        try:
            row = next(replace(sheet, data=sheet.data[start:end]).rows(), None)
        except InputError:  # the line ends a quoted field, so it is no row of totals
            break
        if row:
            return start, row.at(0)
        end = start - 1
    return 0, ""


def _without_the_last_column(sheet: Sheet, header: Row, last: int) -> Sheet:
    lines = [""] * sheet.line_count
    for row in sheet.raw_rows():
        # R's header is one field short.
        kept = header.width - 1 if row.line == header.line else last
        lines[row.line - 1] = sheet.separator.join(row.fields[:kept])
    return replace(sheet, data="\n".join(lines).encode())
