"""Single fields: tidying them, and telling what they hold."""

import re
from datetime import date, timedelta
from typing import Any

import numpy as np

#: What programs write for a missing value. Each can also be a name: Namibia is NA.
MISSING_WORDS = frozenset(
    ["NA", "N/A", "n/a", "\\N", "NULL", "null", "NaN", "nan", "<NA>", "#N/A", "NaT"]
)
#: What a spreadsheet shows in place of a value that it could not compute.
ERROR_VALUES = frozenset(
    ["#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#N/A", "#SPILL!", "#CALC!"]
)
#: The answers to a question of yes or no, in small letters.
YES = frozenset(["yes", "y", "true", "t", "ja", "oui", "si", "sí", "sim"])
NO = frozenset(["no", "n", "false", "f", "nein", "nee", "non", "não"])
HARD_SPACES = "\u00a0\u2007\u2009\u202f\u3000"
_INVISIBLE = "\u200b\u2060\u200e\u200f"
_TIDY = str.maketrans(HARD_SPACES, " " * len(HARD_SPACES), _INVISIBLE)
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
#: As pandas, numpy and R write whole numbers: 1.0, 1.000e+00 and 1e+05.
_DRESSED_WHOLE = re.compile(r"-?(0|[1-9]\d{0,17})\.0+|-?\d(\.\d+)?[eE]\+\d\d", re.ASCII)
#: Python reads no longer number, and no count is.
_MOST_DIGITS = 40
_MOST_QUOTED = 40
#: A float holds every whole number up to this.
_MOST_EXACT = 2**53


def tidy(text: str) -> str:
    """With plain spaces, and none at its ends."""
    if not text.isascii():
        text = text.translate(_TIDY)
    return text.strip()


def tidy_all(joined: str) -> list[str]:
    """The same for many texts, each followed by a zero."""
    if not joined.isascii():
        joined = joined.translate(_TIDY)
    return list(map(str.strip, joined.split("\0")[:-1]))


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def is_count(field: str) -> bool:
    return field.isascii() and field.isdigit() and len(field) < _MOST_DIGITS


def plain_whole(field: str) -> str:
    """1 for 1.0, and 100000 for 1e+05. Any other field stays as it is."""
    if _DRESSED_WHOLE.fullmatch(field) is None:
        return field
    if "+" not in field:
        return field.partition(".")[0]
    value = float(field)
    return str(int(value)) if value.is_integer() and abs(value) < _MOST_EXACT else field


def words_in(name: str) -> list[str]:
    """Return the words of a column's name, in small letters: cnt and age for `cntAge_2`."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def as_field(value: Any) -> str:
    """A value of a workbook, a data frame or a graph, as a file would spell it."""
    if isinstance(value, str):
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):  # those of pandas
        return ""
    if isinstance(value, float | np.floating):
        if np.isnan(value):
            return ""
        return str(int(value)) if float(value).is_integer() else repr(float(value))
    if isinstance(value, np.datetime64):
        return "" if np.isnat(value) else str(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:09.6f}"
    return str(value)


def quoted(text: str) -> str:
    """For a message."""
    return f"'{text[:_MOST_QUOTED]}…'" if len(text) > _MOST_QUOTED else f"'{text}'"
