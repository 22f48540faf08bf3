"""What calamine leaves out of a sheet, taken from the workbook's XML: errors and merged cells."""

import io
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

#: A row and a column, from 0.
CellAddress = tuple[int, int]
_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c\s(?=[^>]*\bt="e")[^>]*?\br="(?P<column>[A-Z]+)(?P<row>\d+)"[^>]*(?<!/)>'
    rb"(?:(?!</(?:\w+:)?c>).)*?<(?:\w+:)?v>(?P<error>[^<]*)",
    re.DOTALL,
)
_LAST_CELL = re.compile(rb'dimension ref="\w+:(\w+)"')
_ANY_ERROR = "#VALUE!"


@dataclass
class Extras:
    """What calamine leaves out of one sheet."""

    errors: dict[CellAddress, str] = field(default_factory=dict)
    #: The first and the last cell of each merged range. For Excel, calamine gives these.
    merged: list[tuple[CellAddress, CellAddress]] = field(default_factory=list)
    #: The last cell that the sheet declares, such as D20.
    last_cell: str = ""


def extras_of(data: bytes) -> dict[str, Extras]:
    """Return each sheet's `Extras` by its name. The binary formats, .xls and .xlsb, have none."""
    found: dict[str, Extras] = defaultdict(Extras)
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if "xl/workbook.xml" in archive.namelist():
            found |= _of_excel(archive)
        elif "content.xml" in archive.namelist():
            found |= _of_open_document(archive.read("content.xml"))
    return found


def _of_excel(archive: zipfile.ZipFile) -> dict[str, Extras]:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {item.get("Id"): item.get("Target", "") for item in relations}
    found = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        attributes = _attributes(sheet)
        target = targets.get(attributes.get("id"), "")
        part = target[1:] if target.startswith("/") else f"xl/{target}"
        if part in archive.namelist():
            found[attributes["name"]] = _of_an_excel_sheet(archive.read(part))
    return found


def _of_an_excel_sheet(markup: bytes) -> Extras:
    extras = Extras()
    if last := _LAST_CELL.search(markup):
        extras.last_cell = last[1].decode()
    if b't="e"' in markup:
        for cell in _ERROR_CELL.finditer(markup):
            place = int(cell["row"]) - 1, _column_number(cell["column"]) - 1
            extras.errors[place] = cell["error"].decode()
    return extras


def _column_number(letters: bytes) -> int:
    """Return the number of a spreadsheet's column: 1 for A, and 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _of_open_document(markup: bytes) -> dict[str, Extras]:
    if b"rows-spanned" not in markup and b'value-type="error"' not in markup:
        return {}
    tables = ElementTree.fromstring(markup).iterfind(".//{*}spreadsheet/{*}table")
    return {_attributes(table).get("name", ""): _of_an_open_sheet(table) for table in tables}


def _of_an_open_sheet(table: ElementTree.Element) -> Extras:
    extras = Extras()
    row = 0
    for cells in table.iterfind(".//{*}table-row"):
        column = 0
        for cell in cells:
            attributes = _attributes(cell)
            last_row = row + int(attributes.get("number-rows-spanned", 1)) - 1
            if last_row > row:
                extras.merged.append(((row, column), (last_row, column)))
            if "error" in cell.attrib.values():
                shown = "".join(cell.itertext())
                extras.errors[row, column] = shown if shown.startswith("#") else _ANY_ERROR
            column += int(attributes.get("number-columns-repeated", 1))
        row += int(_attributes(cells).get("number-rows-repeated", 1))
    return extras


def _attributes(element: Any) -> dict[Any, str]:
    """Return an XML element's attributes, by their names without a namespace."""
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
