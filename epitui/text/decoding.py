"""Turns a file's bytes into text."""

import chardet

from epitui.errors import InputError

_ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]


def encoding_of(data: bytes) -> str:
    found = chardet.detect(data, max_bytes=max(len(data), 1), include_encodings=_ENCODINGS)
    return found["encoding"] or "utf-8"


def decoded(data: bytes, encoding: str | None = None, advice: str = "save it as UTF-8") -> str:
    """Return the text with LF line ends, or raise with the first line that is no text."""
    encoding = encoding or encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"line {line} is not valid {encoding}; if it is not damaged, {advice}"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding '{encoding}'; {advice}") from None
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
