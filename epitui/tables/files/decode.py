"""Decodes a file's bytes to UTF-8 text with LF line ends."""

import unicodedata
from typing import NamedTuple

from epitui.errors import InputError
from epitui.text.decoding import decoded, encoding_of

_DOS_END_OF_FILE = b"\x1a"


class Text(NamedTuple):
    """A file's text in UTF-8, with notes for the user on how it was decoded."""

    data: bytes
    notes: list[str]
    #: The separator of fields where it is known, as it is for a sheet of a workbook.
    separator: str | None = None


class Encoding(NamedTuple):
    """The encoding that the user chose, if any, and the advice that a message gives about it."""

    name: str | None = None
    advice: str = "save it as UTF-8"


def text_of(data: bytes, chosen: Encoding) -> Text:
    """Decode a file, detecting its encoding unless one is chosen. Refuse binary or empty data."""
    encoding = chosen.name or encoding_of(data)
    notes = []
    if not (chosen.name or data.isascii() or encoding.lower().startswith("utf")):
        notes = [f"Not UTF-8, so read as {encoding}; if labels look wrong, {chosen.advice}."]
    data = normalized(decoded(data, encoding, chosen.advice))
    zero = data.find(b"\0")
    if zero >= 0:
        line = data.count(b"\n", 0, zero) + 1
        raise InputError(f"line {line} holds binary data: this is not text, or it is damaged")
    if not data or data.isspace():
        raise InputError("the file is empty")
    return Text(data.rstrip(_DOS_END_OF_FILE), notes)


def normalized(text: str) -> bytes:
    """Return UTF-8 in which an accent is one character, however it was saved.

    Files that were joined end to end have a byte-order mark at each joint, which goes too.
    """
    return unicodedata.normalize("NFC", text).replace("\ufeff", "").encode()
