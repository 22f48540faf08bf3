"""The second stage: from bytes to UTF-8 text with plain line ends."""

import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from epitui.errors import InputError
from epitui.networks.files import foreign, unpack, workbook
from epitui.networks.files.options import Options
from epitui.text.decoding import marked_encoding

_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_SAMPLED_BYTES = 1_000_000
_DOS_END_OF_FILE = b"\x1a"


class Text(NamedTuple):
    data: bytes
    notes: list[str]
    #: Set where it is known, as it is for a sheet of a workbook.
    separator: str | None = None


def text_of(path: Path, options: Options) -> Text:
    data = unpack.content(path)
    if workbook.is_workbook(data):
        data, notes = workbook.as_text(data, options.sheet)
        return Text(_as_utf8(data, "utf-8"), notes, separator="\t")
    foreign.refuse_binary(data)
    encoding = options.encoding or marked_encoding(data)
    notes = []
    if encoding is None and not data.isascii():
        encoding, notes = _likely_encoding(data)
    if encoding:
        data = _as_utf8(data, encoding)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    zero = data.find(b"\0")
    if zero >= 0:
        line = data.count(b"\n", 0, zero) + 1
        raise InputError(
            f"line {line} holds binary data: this is not a network file, or it is damaged"
        )
    if not data or data.isspace():
        raise InputError("the file is empty")
    return Text(data.rstrip(_DOS_END_OF_FILE), notes)


def _likely_encoding(data: bytes) -> tuple[str, list[str]]:
    if _is_valid(data, "utf-8"):
        return "utf-8", []
    declared = _XML_ENCODING.match(data)
    if declared and declared[1].lower() != b"utf-8":
        return declared[1].decode(), []
    if _is_mostly_utf8(data):  # then it is damaged, and a code page would split names in two
        return "utf-8", []
    encoding = "cp1252" if _is_valid(data, "cp1252") else "latin-1"
    note = f"Not UTF-8, so read as {encoding}; if labels look wrong, set network.encoding."
    return encoding, [note]


def _as_utf8(data: bytes, encoding: str) -> bytes:
    try:
        text = data.decode(encoding)
        # An accent is the same letter whether it is saved as one character or as two. Files that
        # were joined end to end have a byte-order mark at each joint.
        return unicodedata.normalize("NFC", text).replace("\ufeff", "").encode()
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"line {line} is not valid {encoding}: it is damaged, or needs network.encoding"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding '{encoding}'; set network.encoding") from None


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
