"""Reads a workbook with calamine, as a program of its own.

calamine sets aside room for a sheet's whole rectangle, however few of its cells are filled, and
aborts its process if that fails. So it gets a process, with a limit on its memory.

The arguments are that limit in bytes, and the place of the first sheet to read. The workbook comes
on stdin. On stdout go pickles: the sheets' names with whether each is hidden, and then each sheet's
filled rows by number, with its merged ranges. An error's message takes the place of a pickle.
"""

import io
import pickle
import sys
from contextlib import suppress
from typing import Any


def main(most_bytes: int, first: int) -> None:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    source = io.BytesIO(sys.stdin.buffer.read())
    with suppress(ImportError, ValueError, OSError):  # not on Windows, or under a lower limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    book = CalamineWorkbook.from_filelike(source)
    listed = book.sheets_metadata
    _send([(sheet.name, sheet.visible != SheetVisibleEnum.Visible) for sheet in listed])
    for place in range(first, len(listed)):
        sheet = book.get_sheet_by_index(place)
        merged = None
        with suppress(CalamineError):  # it cannot list them for OpenDocument
            merged = sheet.merged_cell_ranges
        _send((_filled_rows(sheet), merged or []))


def _filled_rows(sheet: Any) -> dict[int, list[Any]]:
    if sheet.start is None:
        return {}
    margin = [""] * sheet.start[1]  # rows come from the top, but only from the first filled column
    rows = enumerate(sheet.iter_rows())
    return {number: margin + row for number, row in rows if row.count("") < len(row)}


def _send(value: Any) -> None:
    sys.stdout.buffer.write(pickle.dumps(value))
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    try:
        main(*map(int, sys.argv[1:]))
    except BaseException as error:  # a panic in its Rust code is no Exception
        if isinstance(error, MemoryError) or "limit exceeded" in str(error):
            sys.exit(1)
        _send(" ".join(str(error).split()))
