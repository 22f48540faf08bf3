"""Whole columns, with each distinct text kept once."""

from array import array
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from epitui.networks.files.tables.sheet import Sheet

#: The code of a cell beyond the end of its row, which is not the same as an empty one.
ABSENT = -1
MOST_WIDTH = np.iinfo(np.uint16).max


@dataclass(frozen=True)
class Cells:
    """The cell in row r of the c-th column that was asked for holds `texts[codes[r, c]]`.

    Texts come in order of appearance. One may stand twice, if it was spelled in two ways.
    """

    codes: NDArray[np.int32]
    texts: list[str]
    #: Whether each text stood in quotes.
    in_quotes: NDArray[np.bool_]
    #: Each row's line, and its number of fields up to the last filled one.
    lines: NDArray[np.int32]
    widths: NDArray[np.uint16]

    def texts_in(self, row: int) -> list[str]:
        return ["" if code == ABSENT else self.texts[code] for code in self.codes[row]]


def plain_cells(sheet: Sheet, columns: tuple[int, ...]) -> Cells:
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
