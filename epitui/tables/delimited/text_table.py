"""A table whose cells stay in the text of its file until a column is asked for."""

from epitui.arrays import Array
from epitui.tables.delimited.cells import plain_cells
from epitui.tables.delimited.sheet import Sheet
from epitui.tables.delimited.splitter import compiled_cells, compiled_numbers
from epitui.tables.table import Cells, Table

#: Under this many bytes, plain Python is done before the compiler would be.
_WORTH_COMPILING = 1_000_000


class TextTable(Table):
    def __init__(
        self, sheet: Sheet, names: list[str], sample: list[list[str]] | None = None
    ) -> None:
        super().__init__(names, [row.fields for row in sheet.sample] if sample is None else sample)
        self.sheet = sheet

    def cells(self, columns: tuple[int, ...]) -> Cells:
        cells = None
        if len(self.sheet.data) > _WORTH_COMPILING:
            cells = compiled_cells(self.sheet, columns)
        return cells or plain_cells(self.sheet, columns)

    def ready_numbers(self, column: int) -> Array | None:
        if len(self.sheet.data) > _WORTH_COMPILING:
            return compiled_numbers(self.sheet, column)
        return None

    def place(self, row: int) -> str:
        return f"line {self.cells((0,)).lines[row]}"
