"""The sheets of a workbook, as a user sees them."""

import io
import pickle
import subprocess
import sys
import zipfile
from bisect import bisect_right
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from epitui.errors import InputError
from epitui.running.progress import checkpoint
from epitui.tables.delimited.sheet import MOST_TITLES
from epitui.tables.fields import as_field
from epitui.tables.files.decode import Text, normalized
from epitui.tables.workbooks import child
from epitui.tables.workbooks.markup import CellAddress, Extras, extras_of

#: The signatures of a zip archive that unpacking has left whole, and the container of Excel 97.
_SIGNS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
#: calamine gets this much memory, and so many bytes more for each byte of the unpacked workbook.
_LEAST_MEMORY, _MEMORY_FOR_A_BYTE = 1 << 30, 40
_SECONDS_BETWEEN_CHECKS = 0.05
_ROWS_BETWEEN_CHECKS = 1 << 14

#: The filled rows by their number from 0, in order.
SheetRows = dict[int, list[Any]]


@dataclass(frozen=True)
class Worksheet:
    name: str
    is_hidden: bool
    #: The filled rows, or None for a sheet that is too large to read.
    rows: SheetRows | None
    last_cell: str = ""

    def head(self) -> list[list[str]]:
        rows = islice((self.rows or {}).values(), MOST_TITLES)
        return [list(map(as_field, row)) for row in rows]

    def as_text(self) -> Text:
        """Return the sheet as tab-separated text, whose line numbers are its row numbers."""
        if self.rows is None:
            raise _too_large(f"the sheet '{self.name}'", self.last_cell)
        lines = [""] * (max(self.rows) + 1)
        for number, row in self.rows.items():
            if number % _ROWS_BETWEEN_CHECKS == 0:
                checkpoint(doing=f"reading the sheet {number / len(lines):.0%}")
            lines[number] = "\t".join(map(_field, row))
        return Text(normalized("\n".join(lines) + "\n"), [], separator="\t")


def is_workbook(data: bytes) -> bool:
    return data.startswith(_SIGNS)


def sheets_of(data: bytes) -> list[Worksheet]:
    """Return the sheets of a workbook that are not empty."""
    listed, contents = _read(data)
    try:
        extras = extras_of(data)
    except (SyntaxError, ValueError, KeyError, zipfile.BadZipFile) as error:
        raise _damaged(str(error)) from None
    found = []
    for (name, is_hidden), content in zip(listed, contents, strict=True):
        rows = None if content is None else _as_shown(content, extras[name])
        if rows != {}:
            found.append(Worksheet(name, is_hidden, rows, extras[name].last_cell))
    if not found:
        raise InputError("the workbook is empty")
    return found


def _read(data: bytes) -> tuple[list[tuple[str, bool]], list[Any]]:
    """Return each sheet's name and whether it is hidden, and the sheets' contents.

    A sheet at which the `child` process dies has the content None, and a new process reads on.
    """
    contents: list[Any] = []
    while True:
        sent = _run_child(data, first=len(contents))
        if not sent:
            raise _too_large("the workbook")
        if isinstance(sent[-1], str):
            raise _damaged(sent[-1])
        listed, *sheets = sent
        contents += sheets
        if len(contents) < len(listed):
            contents.append(None)
        if len(contents) == len(listed):
            return listed, contents


def _run_child(data: bytes, first: int) -> list[Any]:
    """Run `child` on the sheets from `first` on, and return the objects that it sends."""
    memory = _LEAST_MEMORY + _MEMORY_FOR_A_BYTE * _unpacked_size(data)
    # -P keeps the script's folder off the path, where our modules could hide Python's own.
    command = [sys.executable, "-P", child.__file__, str(memory), str(first)]
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    with ThreadPoolExecutor(1) as pool:
        talk = pool.submit(process.communicate, data)
        try:
            while not wait([talk], _SECONDS_BETWEEN_CHECKS).done:
                checkpoint(doing="reading the workbook")
        finally:
            process.kill()
    output = io.BytesIO(talk.result()[0])
    sent = []
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            sent.append(pickle.load(output))
    return sent


def _unpacked_size(data: bytes) -> int:
    if not data.startswith(b"PK"):
        return len(data)
    return sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist())


def _too_large(what: str, last_cell: str = "") -> InputError:
    reach = f" reaches as far as cell {last_cell}, and" if last_cell else ""
    return InputError(
        f"{what}{reach} is too large to read; delete any stray cell far from the table, or save"
        " the table as CSV"
    )


def _damaged(cause: str) -> InputError:
    return InputError(f"this document is no workbook, or is locked or damaged ({cause})")


def _as_shown(
    content: tuple[SheetRows, list[tuple[CellAddress, CellAddress]]], extras: Extras
) -> SheetRows:
    """Return the rows with their errors, and with a merged cell's value in each of its rows.

    A cell that is merged across columns is a title or a remark, and stays in the first of them.
    """
    rows, merged = content
    width = max(map(len, rows.values()), default=0)
    for (number, column), error in extras.errors.items():
        row = rows.setdefault(number, [""] * width)
        row += [""] * (column + 1 - len(row))
        row[column] = error
    numbers = sorted(rows)
    for (top, column), (bottom, _) in [*merged, *extras.merged]:
        if column < min(width, len(rows.get(top, ()))):
            for number in numbers[bisect_right(numbers, top) : bisect_right(numbers, bottom)]:
                rows[number][column] = rows[top][column]
    return {number: rows[number] for number in numbers}


def _field(cell: Any) -> str:
    """Return a cell as a field of tab-separated text."""
    text = " ".join(as_field(cell).splitlines())
    # Quotes keep it whole, and keep it from passing for a comment.
    if "\t" in text or text.startswith(('"', "#", "%", "//")):
        return '"' + text.replace('"', '""') + '"'
    return text
