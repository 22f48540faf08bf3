"""Decodes a file's bytes to UTF-8 text with LF line ends."""

import re
import unicodedata
from typing import NamedTuple

from epitui.errors import InputError
from epitui.text.decoding import marked_encoding

_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_SAMPLED_BYTES = 1_000_000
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
    encoding = chosen.name or marked_encoding(data)
    notes = []
    if encoding is None and not data.isascii():
        encoding = _shown_encoding(data)
        if encoding is None:
            encoding = "cp1252" if _is_valid(data, "cp1252") else "latin-1"
            notes = [f"Not UTF-8, so read as {encoding}; if labels look wrong, {chosen.advice}."]
    if encoding:
        data = _as_utf8(data, encoding, chosen.advice)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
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


def _shown_encoding(data: bytes) -> str | None:
    """Return the encoding that the content shows or that its XML declares, or else None."""
    if _is_valid(data, "utf-8"):
        return "utf-8"
    declared = _XML_ENCODING.match(data)
    if declared and declared[1].lower() != b"utf-8":
        return declared[1].decode()
    if _is_mostly_utf8(data):  # then it is damaged, and a code page would split names in two
        return "utf-8"
    return None


def _as_utf8(data: bytes, encoding: str, advice: str) -> bytes:
    try:
        return normalized(data.decode(encoding))
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"line {line} is not valid {encoding}; if it is not damaged, {advice}"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding '{encoding}'; {advice}") from None


def _is_valid(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _is_mostly_utf8(data: bytes) -> bool:
    text = data[:_SAMPLED_BYTES].decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    invalid = text.count("\ufffd")
    return beyond_ascii - invalid >= invalid and b"\0" not in data
