"""The sheets of an Excel or OpenDocument workbook as a user sees them, as tab-separated text."""

import io
import pickle
import posixpath
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, NamedTuple
from xml.etree import ElementTree

from epitui.errors import InputError
from epitui.running.progress import checkpoint
from epitui.tables import workbook_process
from epitui.tables.fields import as_field
from epitui.tables.unpack import parsing

#: The signatures of a zip archive that unpacking has left whole, and the container of Excel 97.
SIGNS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
#: calamine gets this much memory, and so many bytes more for each byte of the packed workbook.
_LEAST_MEMORY, _MEMORY_FOR_A_BYTE = 1 << 30, 400
_SECONDS_BETWEEN_CHECKS = 0.05
_ERROR_CELL = re.compile(
    rb'(?s)<(?:\w+:)?c\s(?=[^>]*\bt="e")[^>]*?\br="(?P<column>[A-Z]+)(?P<row>\d+)"[^>]*(?<!/)>'
    rb"(?:(?!</(?:\w+:)?c>).)*?<(?:\w+:)?v>(?P<error>[^<]*)"
)
TOO_LARGE = "is too large to read; delete any stray cell far from the table, or save it as CSV"


class Worksheet(NamedTuple):
    name: str
    is_hidden: bool
    #: The filled rows by their number from 0, or None for a sheet that is too large to read.
    rows: dict[int, list[Any]] | None


class _Range(NamedTuple):
    """Cells of one column that calamine leaves empty: merged ones, or one that shows an error."""

    sheet: str
    top: int
    bottom: int
    column: int
    error: str = ""


def sheets_of(data: bytes) -> list[Worksheet]:
    """Return the sheets that are not empty. If one kills its process, a new process reads on."""
    sheets: list[Worksheet] = []
    ranges = []
    while True:
        listed, *contents = _run(data, first=len(sheets))
        unread = listed[len(sheets) :]
        for (name, is_hidden), content in zip(unread, [*contents, None], strict=False):
            rows, merged = content or (None, [])
            sheets.append(Worksheet(name, is_hidden, rows))
            ranges += [_Range(name, top, bottom, column) for (top, column), (bottom, _) in merged]
        if len(sheets) == len(listed):
            break
    with parsing("workbook"):
        ranges += _from_the_markup(data) if data.startswith(b"PK") else []
    rows_of = {sheet.name: sheet.rows or {} for sheet in sheets}
    for own in ranges:
        rows = rows_of.get(own.sheet, {})
        value = own.error or "".join(map(as_field, rows.get(own.top, [])[own.column :][:1]))
        for number in range(own.top, min(own.bottom, next(reversed(rows), 0)) + 1):
            if own.column < len(rows.get(number, ())):
                rows[number][own.column] = value
    if found := [sheet for sheet in sheets if sheet.rows != {}]:
        return found
    raise InputError("the workbook is empty")


def as_text(rows: dict[int, list[Any]]) -> str:
    """Return the rows with tabs, on the lines of their numbers."""
    lines = ("\t".join(map(_field, rows.get(line, ()))) for line in range(max(rows) + 1))
    return "\n".join(lines) + "\n"


def _field(cell: Any) -> str:
    """Quotes keep a cell whole, and keep it from passing for a comment."""
    text = " ".join(as_field(cell).splitlines())
    needs_quotes = "\t" in text or text.startswith(('"', "#", "%", "//"))
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def _run(data: bytes, first: int) -> list[Any]:
    """Run `workbook_process` on the sheets from `first` on, and return what it sends."""
    memory = _LEAST_MEMORY + _MEMORY_FOR_A_BYTE * len(data)
    # -P keeps the script's folder off the path, where our modules could hide Python's own.
    command = [sys.executable, "-P", workbook_process.__file__, str(memory), str(first)]
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    with ThreadPoolExecutor(1) as pool:
        talk = pool.submit(process.communicate, data)
        try:
            while not wait([talk], _SECONDS_BETWEEN_CHECKS).done:
                checkpoint(doing="reading the workbook")
        finally:
            process.kill()
    output, sent = io.BytesIO(talk.result()[0]), []
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            sent.append(pickle.load(output))
    if not sent:
        raise InputError(f"the workbook {TOO_LARGE}")
    if isinstance(sent[-1], str):
        raise InputError(f"this document is no workbook, or is locked or damaged ({sent[-1]})")
    return sent


def _from_the_markup(data: bytes) -> Iterator[_Range]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        yield from _of_open_document(archive.read("content.xml"))
    if "xl/workbook.xml" not in archive.namelist():
        return
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {item.get("Id"): item.get("Target", "") for item in relations}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        markup = archive.read(posixpath.join("/xl", targets[_attribute(sheet, "id")])[1:])
        for cell in _ERROR_CELL.finditer(markup) if b't="e"' in markup else ():
            row, column = int(cell["row"]) - 1, 0
            for letter in cell["column"]:
                column = 26 * column + letter - ord("A") + 1
            yield _Range(_attribute(sheet, "name"), row, row, column - 1, cell["error"].decode())


def _of_open_document(markup: bytes) -> Iterator[_Range]:
    for table in ElementTree.fromstring(markup).iterfind(".//{*}spreadsheet/{*}table"):
        name, row = _attribute(table, "name"), 0
        for cells in table.iterfind(".//{*}table-row"):
            column = 0
            for cell in cells:
                error = "".join(cell.itertext()) if "error" in cell.attrib.values() else ""
                spanned = int(_attribute(cell, "number-rows-spanned") or 1)
                if error or spanned > 1:
                    yield _Range(name, row, row + spanned - 1, column, error)
                column += int(_attribute(cell, "number-columns-repeated") or 1)
            row += int(_attribute(cells, "number-rows-repeated") or 1)


def _attribute(element: ElementTree.Element, name: str) -> str:
    """Return an attribute in any namespace, or an empty text."""
    return next((own for key, own in element.items() if key.rpartition("}")[2] == name), "")
