"""A rectangle of terminal cells."""

from functools import lru_cache
from itertools import groupby

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style

from epitui.ground.text import printable

#: A character and its rich style. The cell behind a wide character holds "".
Cell = tuple[str, str]
BLANK: Cell = (" ", "")
_style = lru_cache(4096)(Style.parse)


def cells(text: str, style: str = "") -> list[Cell]:
    found: list[Cell] = []
    for character in printable(text):
        if width := cell_len(character):
            found += [(character, style), ("", style)][:width]
        elif found:
            base = -1 if found[-1][0] else -2
            found[base] = (found[base][0] + character, style)
    return found


def shorten(row: list[Cell], width: int) -> list[Cell]:
    if len(row) <= width:
        return row
    return [*row[: width - 1], ("…", row[width - 1][1])] if width > 0 else []


class Grid:
    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = max(width, 0), max(height, 0)
        self.rows = [[BLANK] * self.width for _ in range(self.height)]

    def put(self, column: int, row: int, content: list[Cell]) -> None:
        """What falls outside is left out."""
        if 0 <= row < self.height:
            for at, cell in enumerate(content, column):
                if 0 <= at < self.width:
                    self.rows[row][at] = cell

    def write(self, column: int, row: int, text: str, style: str = "") -> None:
        self.put(column, row, shorten(cells(text, style), self.width - column))

    def paste(self, column: int, row: int, other: "Grid") -> None:
        for at, content in enumerate(other.rows, row):
            self.put(column, at, content)

    def segments(self, row: int) -> list[Segment]:
        content = self.rows[row]
        # Half of a wide character may have been overwritten.
        whole = [
            (" ", style)
            if (cell_len(text) == 2 and (i + 1 == len(content) or content[i + 1][0]))
            or (not text and (i == 0 or cell_len(content[i - 1][0]) < 2))
            else (text, style)
            for i, (text, style) in enumerate(content)
        ]
        return [
            Segment("".join(text for text, _ in run), _style(style) if style else None)
            for style, run in groupby(whole, lambda cell: cell[1])
        ]

    def text(self) -> str:
        lines = ("".join(s.text for s in self.segments(row)) for row in range(self.height))
        return "\n".join(line.rstrip() for line in lines)
