"""Detects a text file's Unicode encoding from its first bytes."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLED_BYTES = 400


def marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark declares, or UTF-16's zero bytes show, or None."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even = data[0:_SAMPLED_BYTES:2]
    odd = data[1:_SAMPLED_BYTES:2]
    if _mostly_zero(odd) and _seldom_zero(even):
        return "utf-16-le"
    if _mostly_zero(even) and _seldom_zero(odd):
        return "utf-16-be"
    return None


def _mostly_zero(data: bytes) -> bool:
    return data.count(0) > len(data) / 2


def _seldom_zero(data: bytes) -> bool:
    return data.count(0) <= len(data) / 10
