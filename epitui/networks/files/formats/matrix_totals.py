"""The totals that spreadsheets, pandas and R put to the right of a matrix and below it."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from epitui.networks.files.formats.matrix_layout import value
from epitui.networks.files.tables.fields import quoted
from epitui.networks.files.tables.sheet import BLANKS, Row, Sheet

_TOTAL = re.compile(r"(?i)((grand|row|col|column) ?)?(totals?|sums?)|summe|gesamt\w*|totale|somme")
#: The word of pandas, which can also be a name.
_ALL = "All"


class Trimmed(NamedTuple):
    sheet: Sheet
    note: str


def without_totals(sheet: Sheet) -> Trimmed | None:
    """None if it has none. Lines keep their numbers."""
    header, *body = sheet.sample
    data = sheet.data.rstrip()
    skipped = []
    has_a_column = _ends_in_sums(header, body)
    above, _, last_line = data.rpartition(b"\n")
    label = _first_field(sheet, last_line)
    if above and (_TOTAL.fullmatch(label) or (has_a_column and label == _ALL)):
        data = above
        skipped.append(f"the row {quoted(label)}")
    if has_a_column:
        data = _without_last_fields(data, sheet.separator, header.fields[-1])
        skipped.append(f"the column {quoted(header.fields[-1])}")
    if not skipped:
        return None
    return Trimmed(replace(sheet, data=data + b"\n"), f"Skipped {' and '.join(skipped)} as totals.")


def _ends_in_sums(header: Row, body: list[Row]) -> bool:
    name = header.fields[-1]
    if not (body and (name == _ALL or _TOTAL.fullmatch(name))):
        return False
    return all(
        math.isclose(sum(map(value, row.fields[1:-1])), value(row.fields[-1]), rel_tol=1e-3)
        for row in body
    )


def _first_field(sheet: Sheet, line: bytes) -> str:
    separator = None if sheet.separator == BLANKS else sheet.separator
    fields = line.decode().split(separator)
    return sheet.unquoted(fields[0].strip()) if fields else ""


def _without_last_fields(data: bytes, separator: str, name: str) -> bytes:
    between = rb"[ \t]" if separator == BLANKS else re.escape(separator.encode())
    last_field = rb'"?(?:%s|[-+.,\deE]*?)"?' % re.escape(name.encode())
    return re.sub(rb"(?m)^(.*)%s *%s *$" % (between, last_field), rb"\1", data)
