"""A rectangle of terminal cells."""

from functools import lru_cache
from itertools import groupby

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style

from epitui.text.display import printable

#: A character and its rich style. The cell behind a wide character holds "".
Cell = tuple[str, str]
BLANK: Cell = (" ", "")
_style = lru_cache(4096)(Style.parse)


def cells(text: str, style: str = "") -> list[Cell]:
    """Convert text to terminal cells, allowing for wide and combining characters."""
    found: list[Cell] = []
    for character in printable(text):
        width = cell_len(character)
        if width == 1:
            found.append((character, style))
        elif width == 2:
            found += [(character, style), ("", style)]
        elif found:  # a mark, such as an accent, joins the character before it
            last_text, _ = found[-1]
            base = -1 if last_text else -2
            found[base] = (found[base][0] + character, style)
    return found


def shorten(row: list[Cell], width: int) -> list[Cell]:
    """Cut a row to `width` cells, ending it in an ellipsis if it was longer."""
    if len(row) <= width:
        return row
    if width <= 0:
        return []
    _, style = row[width - 1]
    return [*row[: width - 1], ("…", style)]


class Grid:
    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = max(width, 0), max(height, 0)
        self.rows = [[BLANK] * self.width for _ in range(self.height)]

    def put(self, column: int, row: int, content: list[Cell]) -> None:
        """Place cells from that position rightwards, dropping those outside the grid."""
        if 0 <= row < self.height:
            for at, cell in enumerate(content, column):
                if 0 <= at < self.width:
                    self.rows[row][at] = cell

    def write(self, column: int, row: int, text: str, style: str = "") -> None:
        self.put(column, row, shorten(cells(text, style), self.width - column))

    def paste(self, column: int, row: int, other: "Grid") -> None:
        for at, content in enumerate(other.rows, row):
            self.put(column, at, content)

    def dim(self, style: str) -> None:
        """Give everything one style. What was only a tint goes blank."""
        self.rows = [
            [BLANK if text == " " or "reverse" in own else (text, style) for text, own in row]
            for row in self.rows
        ]

    def segments(self, row: int) -> list[Segment]:
        segments = []
        for style, run in groupby(
            _without_split_characters(self.rows[row]), key=lambda cell: cell[1]
        ):
            text = "".join(text for text, _ in run)
            segments.append(Segment(text, _style(style) if style else None))
        return segments

    def text(self) -> str:
        lines = ["".join(text for text, _ in _without_split_characters(row)) for row in self.rows]
        return "\n".join(line.rstrip() for line in lines)


def _without_split_characters(row: list[Cell]) -> list[Cell]:
    """Return the row with a space for each wide character of which a half was overwritten."""
    mended = []
    for i, (text, style) in enumerate(row):
        if text == "":
            is_whole = i > 0 and cell_len(row[i - 1][0]) == 2
        elif cell_len(text) == 2:
            is_whole = i + 1 < len(row) and row[i + 1][0] == ""
        else:
            is_whole = True
        mended.append((text if is_whole else " ", style))
    return mended
