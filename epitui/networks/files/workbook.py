"""Excel and OpenDocument workbooks, through calamine. A sheet goes on as tab-separated text."""

import io
import re
import zipfile
from typing import Any

from epitui.errors import InputError, unknown
from epitui.networks.files.options import Unsettled
from epitui.networks.files.roles import names
from epitui.networks.files.tables.fields import as_field
from epitui.running.progress import checkpoint

#: A zip archive that unpacking has left whole, and the container of Excel 97.
_SIGNS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
#: calamine sets aside room for the whole rectangle, however few of its cells are filled.
_MOST_CELLS = 100_000_000
_LAST_CELL = re.compile(rb'<dimension ref="\w+:([A-Z]+)(\d+)"')
_HEAD_BYTES = 4000
_HEADING_ROWS = 10

Rows = list[list[Any]]


def is_workbook(data: bytes) -> bool:
    return data.startswith(_SIGNS)


def as_text(data: bytes, wanted: str | None) -> tuple[bytes, list[str]]:
    """Its lines are the rows of the sheet, so that errors give their numbers."""
    checkpoint(doing="reading the workbook")
    sheets = _filled_sheets(data)
    name = _chosen(sheets, wanted)
    lines = ["\t".join(map(_field, row)) for row in sheets[name]]
    notes = []
    if len(sheets) > 1:
        notes.append(f"Read the sheet '{name}'; network.sheet chooses another.")
    return ("\n".join(lines) + "\n").encode(), notes


def _filled_sheets(data: bytes) -> dict[str, Rows]:
    from python_calamine import CalamineWorkbook

    try:
        _refuse_vast_sheets(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in its Rust code is no Exception
        cause = " ".join(str(error).split())
        raise InputError(
            f"this document is no workbook, or is locked or damaged ({cause})"
        ) from None
    return {name: rows for name, rows in sheets.items() if rows}


def _refuse_vast_sheets(data: bytes) -> None:
    if not data.startswith(b"PK"):
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    for part in archive.namelist():
        if not part.startswith("xl/worksheets/"):
            continue
        last = _LAST_CELL.search(archive.open(part).read(_HEAD_BYTES))
        if last and _column_number(last[1]) * int(last[2]) > _MOST_CELLS:
            cell = (last[1] + last[2]).decode()
            raise InputError(f"a sheet reaches as far as cell {cell}; save it as CSV")


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _chosen(sheets: dict[str, Rows], wanted: str | None) -> str:
    """The only sheet, or the only one whose header names the two ends of a link."""
    if not sheets:
        raise InputError("the workbook is empty")
    if wanted is not None:
        if wanted not in sheets:
            raise unknown("sheet", wanted, sheets)
        return wanted
    candidates = [name for name, rows in sheets.items() if _names_both_ends(rows)] or list(sheets)
    if len(candidates) > 1:
        raise Unsettled("the workbook has several sheets", "sheet", candidates)
    return candidates[0]


def _names_both_ends(rows: Rows) -> bool:
    return any(names.names_both_ends([*map(as_field, row)]) for row in rows[:_HEADING_ROWS])


def _field(cell: Any) -> str:
    text = " ".join(as_field(cell).splitlines())
    # Quotes keep it whole, and keep it from passing for a comment.
    if "\t" in text or text.startswith(('"', "#", "%", "//")):
        return '"' + text.replace('"', '""') + '"'
    return text
