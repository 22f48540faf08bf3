"""A table whose cells stay in the text of its file until a column is asked for."""

from epitui.tables.delimited.cells import plain_cells, quick_cells
from epitui.tables.delimited.sheet import Sheet
from epitui.tables.table import Cells, Table

#: Under this many bytes, plain Python is done before pandas would be loaded.
_WORTH_PANDAS = 1_000_000


class TextTable(Table):
    def __init__(
        self, sheet: Sheet, names: list[str], sample: list[list[str]] | None = None
    ) -> None:
        super().__init__(names, [row.fields for row in sheet.sample] if sample is None else sample)
        self.sheet = sheet

    def cells(self, columns: tuple[int, ...]) -> Cells:
        cells = None
        # A separator at the end of each row may hide fields beyond the header.
        fits_the_header = not self.names or self.width <= len(self.names)
        if len(self.sheet.data) > _WORTH_PANDAS and fits_the_header:
            cells = quick_cells(self.sheet, columns)
        return cells or plain_cells(self.sheet, columns)

    def place(self, row: int) -> str:
        return f"line {self.cells((0,)).lines[row]}"
