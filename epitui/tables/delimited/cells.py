"""Splits delimited text into cells, in plain Python."""

from array import array

import numpy as np

from epitui.tables.delimited.sheet import Sheet
from epitui.tables.table import ABSENT, Cells

MOST_WIDTH = np.iinfo(np.uint16).max


def plain_cells(sheet: Sheet, columns: tuple[int, ...]) -> Cells:
    """Return the dictionary-encoded cells of these columns, or raise at a malformed row."""
    places: dict[str, int] = {}
    codes, lines, widths = array("i"), array("i"), array("i")
    for line, fields in sheet.raw_rows():
        for column in columns:
            if column < len(fields):
                codes.append(places.setdefault(fields[column], len(places)))
            else:
                codes.append(ABSENT)
        width = len(fields)
        while fields[width - 1] in ("", '""'):
            width -= 1
        lines.append(line)
        widths.append(min(width, MOST_WIDTH))
    return Cells(
        codes=np.array(codes, np.int32).reshape(-1, len(columns)),
        texts=[sheet.unquoted(field) for field in places],
        in_quotes=np.array([sheet.is_quoted(field) for field in places], bool),
        lines=np.array(lines, np.int32),
        widths=np.array(widths, np.uint16),
    )
