"""Shows users' words safely, and our numbers readably."""

import math
import unicodedata
from collections.abc import Sequence

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
#: Beyond these, an error would take too many digits to show.
_LEAST_ERROR, _MOST_ERROR = 1e-7, 1e9
#: Between these, a number is written out whole, with commas.
_LEAST_WHOLE, _MOST_WHOLE = 1e3, 1e12
_SECONDS_IN = {"days": 86400, "h": 3600, "min": 60}


def printable(text: str) -> str:
    """Return the text as one line that is safe on a terminal, with control characters escaped."""
    if text.isprintable():
        return text
    return "".join(map(_printable_character, text))


def _printable_character(character: str) -> str:
    is_a_space = unicodedata.category(character) == "Zs"
    if character.isprintable() or is_a_space:
        return character
    return character.encode("unicode_escape").decode()


def unwrap(prose: str | None) -> str:
    """Join the lines of each paragraph into one."""
    paragraphs = (prose or "").strip().split("\n\n")
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 run" or "2,000 runs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Sequence[str], conjunction: str = "and") -> str:
    """Join the items as in "a, b and c"."""
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def superscript(power: int) -> str:
    return str(power).translate(_SUPERSCRIPT)


def number(value: float | None, error: float | None = None) -> str:
    """Format a number to four significant digits, or with its error, to the error's precision."""
    if value is None or not math.isfinite(value):
        return "–"
    if error is not None and _LEAST_ERROR < error < _MOST_ERROR:
        # An error that starts with 1 or 2 gets a second digit.
        places = max(0, -math.floor(math.log10(error / 3)))
        return f"{value:,.{places}f} ± {error:,.{places}f}"
    if _LEAST_WHOLE <= abs(value) < _MOST_WHOLE:
        return f"{value:,.0f}"
    return f"{value:z.4g}"


def days(count: float) -> str:
    """Format a length of time in days, or in hours if it is under a day."""
    amount, unit = (number(count), "day") if count >= 1 else (number(24 * count), "hour")
    return f"1 {unit}" if amount == "1" else f"{amount} {unit}s"


def duration(seconds: float) -> str:
    """Format a duration in the largest unit of which it rounds to two or more."""
    for unit, length in _SECONDS_IN.items():
        if seconds >= 1.5 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def size(count: float) -> str:
    """Format a number of bytes in MB or GB."""
    if count >= 1e9:
        return f"{count / 1e9:,.1f} GB"
    return f"{count / 1e6:,.0f} MB"
