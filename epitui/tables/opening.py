"""Opens a file as its parts: one text, the sheets of a workbook, or the data frames of R."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from epitui.errors import unknown
from epitui.tables.files import foreign, libraries, unpack
from epitui.tables.files.decode import Encoding, Text, text_of
from epitui.tables.frames import Frame
from epitui.tables.workbooks import sheets

Content = Text | Frame
_UNKNOWN_ENCODING = Encoding()


@dataclass(frozen=True)
class Part:
    """One text, sheet or data frame of a file, which is read on demand."""

    #: The part's name, which is empty in a file that can have only one part.
    name: str
    read: Callable[[], Content]
    #: Its first rows, among which is the header if it has one. Plain text has none here.
    head: list[list[str]]
    is_hidden: bool = False


def parts_of(path: Path, encoding: Encoding = _UNKNOWN_ENCODING) -> list[Part]:
    """Return a file's parts, at least one. It may be compressed, or be alone in an archive."""
    data = unpack.content(path)
    if sheets.is_workbook(data):
        return [
            Part(sheet.name, sheet.as_text, sheet.head(), sheet.is_hidden)
            for sheet in sheets.sheets_of(data)
        ]
    if frames := libraries.data_frames(data):
        return [
            Part(name, partial(Frame.of, frame), [list(map(str, frame.columns))])
            for name, frame in frames.items()
        ]
    foreign.refuse_binary(data)
    return [Part("", partial(text_of, data, encoding), [])]


def visible(parts: list[Part]) -> list[Part]:
    """Return the parts that a user sees on opening the file. The others are read only by name."""
    return [part for part in parts if not part.is_hidden] or parts


def named(parts: list[Part], name: str) -> Part:
    by_name = {part.name: part for part in parts}
    if name not in by_name:
        raise unknown("sheet", name, by_name)
    return by_name[name]
