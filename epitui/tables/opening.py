"""Opens a file as its parts: one text, the sheets of a workbook, or the data frames of R."""

import re
import unicodedata
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from epitui.errors import InputError, unknown
from epitui.tables import libraries, unpack, workbooks
from epitui.tables.delimited import MOST_TITLES
from epitui.tables.frames import Frame
from epitui.text.decoding import decoded, encoding_of

#: Binary formats that are known but not read, so that they are refused by name.
_NOT_READ = {
    "an HDF5 file": rb"\x89HDF",
    "a MATLAB file": rb"MATLAB \d\.\d MAT",
    "a NumPy array": rb"\x93NUMPY",
    "a Python pickle": rb"\x80[\x02-\x05][\x95c}\]]",
    "an SQLite database": rb"SQLite format 3",
    "a Stata file": rb"<stata_dta>",
    "an SPSS file": rb"\$FL[23]@",
    "a SAS file": rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIBRARY",
    "a PDF document": rb"%PDF-",
    "a Zstandard, 7-Zip or RAR archive": rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a",
}
_DOS_END_OF_FILE = "\x1a"


class Text(NamedTuple):
    """A file's text in UTF-8, with notes for the user on how it was decoded."""

    data: bytes
    notes: list[str]
    #: The separator of fields where it is known, as it is for a sheet of a workbook.
    separator: str | None = None


Content = Text | Frame


class Part(NamedTuple):
    """One text, sheet or data frame of a file, which is read on demand."""

    #: The part's name, which is empty in a file that can have only one part.
    name: str
    read: Callable[[], Content]
    #: Its first rows, among which is the header if it has one. Plain text has none here.
    head: list[list[str]]
    is_hidden: bool = False


def parts_of(
    path: Path, encoding: str | None = None, advice: str = "save it as UTF-8"
) -> list[Part]:
    """Return a file's parts, at least one. `advice` says what to do if it is wrongly decoded."""
    data = unpack.content(path)
    if data.startswith(workbooks.SIGNS):
        return [_of_a_sheet(*sheet) for sheet in workbooks.sheets_of(data)]
    if frames := libraries.data_frames(data):
        return [
            Part(name, partial(Frame.of, frame), [list(map(str, frame.columns))])
            for name, frame in frames.items()
        ]
    for name, sign in _NOT_READ.items():
        if re.match(sign, data):
            raise InputError(f"this is {name}, which is not read; save it as CSV")
    return [Part("", partial(_text, data, encoding, advice), [])]


def wanted(parts: list[Part], name: str | None = None) -> list[Part]:
    """Return the part of this name, or without a name those that a user sees in the file."""
    if name is None or not parts[0].name:
        return [part for part in parts if not part.is_hidden] or parts
    if found := [part for part in parts if part.name == name]:
        return found
    raise unknown("sheet", name, [part.name for part in parts])


def _of_a_sheet(name: str, is_hidden: bool, rows: dict[int, list[Any]] | None) -> Part:
    def read() -> Text:
        if rows is None:
            raise InputError(f"the sheet '{name}' {workbooks.TOO_LARGE}")
        return Text(_normalized(workbooks.as_text(rows)), [], separator="\t")

    head = islice((rows or {}).values(), MOST_TITLES)
    return Part(name, read, [[*map(str, row)] for row in head], is_hidden)


def _text(data: bytes, chosen: str | None, advice: str) -> Text:
    encoding = chosen or encoding_of(data)
    notes = []
    if not (chosen or data.isascii() or encoding.lower().startswith("utf")):
        notes = [f"Not UTF-8, so read as {encoding}; if labels look wrong, {advice}."]
    data = _normalized(decoded(data, encoding, advice).rstrip(_DOS_END_OF_FILE))
    if (zero := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, zero) + 1
        raise InputError(f"line {line} holds binary data: this is not text, or it is damaged")
    if not data or data.isspace():
        raise InputError("the file is empty")
    return Text(data, notes)


def _normalized(text: str) -> bytes:
    """Return UTF-8 with an accent as one character, and without the marks of joined files."""
    return unicodedata.normalize("NFC", text).replace("\ufeff", "").encode()
