"""Text in and out: decoding what people save, and showing their words and our numbers safely."""

import codecs
import math
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that the zero bytes of UTF-16 betray."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) <= len(letters) / 10:
            return encoding
    return None


def printable(text: str) -> str:
    """One line that is safe on a terminal: control characters are spelled out."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or unicodedata.category(c) == "Zs" else ascii(c)[1:-1] for c in text
    )


def unwrap(prose: str | None) -> str:
    """With each paragraph on one line."""
    return "\n\n".join(" ".join(part.split()) for part in (prose or "").strip().split("\n\n"))


def superscript(power: int) -> str:
    return str(power).translate(_SUPERSCRIPT)


def number(value: float | None, error: float | None = None) -> str:
    """A number to four digits, or to the digits that its standard error leaves."""
    if value is None or not math.isfinite(value):
        return "–"
    if error and math.isfinite(error) and 1e-7 < error < 1e9:
        places = max(0, -math.floor(math.log10(error / 3)))
        return f"{value:,.{places}f} ± {error:,.{places}f}"
    if 1000 <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value + 0.0:.4g}"


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def size(count: float) -> str:
    """A number of bytes."""
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:,.0f} MB"
