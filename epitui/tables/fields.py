"""Single fields: tidying them, and telling what they hold."""

import re
from datetime import date
from typing import Any

import numpy as np

#: What programs write for a missing value. Each can also be a name: Namibia is NA.
MISSING_WORDS = frozenset(
    ["NA", "N/A", "n/a", "\\N", "NULL", "null", "NaN", "nan", "<NA>", "#N/A", "NaT"]
)
#: What people write for a person or a place that they do not know, in small letters.
UNKNOWN_WORDS = frozenset(
    [
        *("?", "??", "???", "-", "--", "unknown", "unk", "not known", "don't know", "dont know"),
        *("missing", "none", "nobody", "no one", "someone", "someone else", "somebody", "stranger"),
        *("strangers", "anonymous", "not listed", "unlinked", "refused", "unbekannt", "inconnu"),
    ]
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
#: Integers in float notation, as pandas, numpy and R write them: 1.0, 1.000e+00 and 1e+05.
_INTEGER_AS_FLOAT = re.compile(r"-?(0|[1-9]\d{0,17})\.0+|-?\d(\.\d+)?[eE]\+\d\d", re.ASCII)
#: No count has this many digits, and Python refuses to convert very long integers.
_MOST_DIGITS = 40
_MOST_QUOTED = 40
#: The label of a row or a column of totals.
TOTAL = re.compile(
    r"(?i)((grand|sub|row|col|column) ?)?(totals?|sums?)|summe|gesamt\w*|totale|somme"
)
#: A float holds every whole number up to this.
_MOST_EXACT = 2**53


def tidy(text: str) -> str:
    """Return a text stripped, with plain spaces for no-break ones and no invisible characters."""
    if not text.isascii():
        text = text.translate(_TIDY)
    return text.strip()


def folded(text: str) -> str:
    """Return what texts have in common that differ only in case and in outer spaces."""
    return text.strip().casefold()


def is_number(field: str) -> bool:
    """Return whether a field is a number, with a point or a comma as its decimal mark."""
    return _NUMBER.fullmatch(field) is not None


def is_count(field: str) -> bool:
    """Return whether a field is a non-negative integer, written in digits alone."""
    return field.isascii() and field.isdigit() and len(field) < _MOST_DIGITS


def plain_whole(field: str) -> str:
    """Return an integer in plain digits, as 1 for 1.0 or 100000 for 1e+05; other fields as is."""
    if _INTEGER_AS_FLOAT.fullmatch(field) is None:
        return field
    if "+" not in field:
        return field.partition(".")[0]
    value = float(field)
    return str(int(value)) if value.is_integer() and abs(value) < _MOST_EXACT else field


def words_in(name: str) -> list[str]:
    """Return the words of a column's name, in small letters: cnt and age for `cntAge_2`."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def name_in_formulas(name: str) -> str:
    """Return a column's name with `_` for each space or other sign."""
    return re.sub(r"\W+", "_", name.strip()).strip("_")


def as_field(value: Any) -> str:
    """Return a value of a workbook, a data frame or a graph as a text file would spell it."""
    if isinstance(value, str):
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):  # those of pandas
        return ""
    if isinstance(value, float | np.floating):
        if np.isnan(value):
            return ""
        return str(int(value)) if float(value).is_integer() else repr(float(value))
    if isinstance(value, date):
        return value.isoformat()
    return str(value)


def quoted(text: str) -> str:
    """Return a text in quotes for a message, shortened if it is long or has several lines."""
    start, _, _ = text[:_MOST_QUOTED].partition("\n")
    return f"'{text}'" if start == text else f"'{start}…'"
