"""Parses parameter values as people type them, and formats them back."""

import csv
import math
import re
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

MOST_VALUES = 10_000
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+")
_GROUPED_DIGITS = re.compile(r"\s*(\d+|[1-9]\d{0,2}(,\d{3})+)\s*")
#: A label with a comma, a quote or a space at either end reads back only inside quotes.
_NEEDS_QUOTES = re.compile(r'[,"]|^\s|\s$')
#: A range is rounded to this many digits, which gives 0.3 and not 0.30000000000000004.
_DIGITS = 12
#: A shorter list reads better as it is than as a range.
_LEAST_IN_A_RANGE = 4


def to_float(value: Any) -> float:
    try:
        if isinstance(value, bool):
            raise ValueError
        result = float(value.replace("−", "-") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        comma = isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value)
        hint = " (the decimal mark is a point)" if comma else ""
        raise ValueError(f"must be a number, not '{value}'{hint}") from None
    if not math.isfinite(result):
        raise ValueError(f"must be a finite number, not '{value}'")
    return result


def to_ratio(value: Any) -> float:
    """Parse a number, or a quotient such as 1/3, as rates are often given."""
    parts = value.split("/") if isinstance(value, str) else []
    if len(parts) == 2 and to_float(parts[1]) != 0:
        return to_float(to_float(parts[0]) / to_float(parts[1]))
    return to_float(value)


def to_int(value: Any) -> int:
    """Parse a whole number, such as 1e6, 1_000_000 or 1,000,000."""
    if isinstance(value, str) and _GROUPED_DIGITS.fullmatch(value):
        return int(value.replace(",", ""))
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return int(value)
    result = to_float(value)
    if not result.is_integer():
        raise ValueError(f"must be a whole number, not {value}")
    return int(result)


def to_floats(value: Any) -> tuple[float, ...]:
    """Parse numbers from a list, `A,B,C`, `FROM:TO:COUNT` or `FROM:TO:COUNT:log`."""
    if isinstance(value, str) and ":" in value:
        return _parse_range(value)
    values = tuple(map(to_float, _items(value)))
    if not 1 <= len(values) <= MOST_VALUES:
        raise ValueError(f"must have 1 to {MOST_VALUES:,} values")
    return values


def to_ints(value: Any) -> tuple[int, ...]:
    """Parse whole numbers as `to_floats` does. A range is rounded, and its repeats dropped."""
    if isinstance(value, str) and ":" in value:
        return tuple(dict.fromkeys(map(round, _parse_range(value))))
    return tuple(map(to_int, to_floats(value)))


def to_labels(value: Any) -> tuple[str, ...]:
    """Parse labels from a list, or `A,B,C` with double quotes around one that holds a comma."""
    if isinstance(value, str) and '"' in value:
        try:
            value = next(csv.reader([value.strip()], skipinitialspace=True, strict=True))
        except csv.Error:
            raise ValueError(f"must close its quotes, not '{value}'") from None
    return tuple(map(str, _items(value)))


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    if isinstance(value, list | tuple | range | np.ndarray):
        return list(value)
    return [value]


def _parse_range(text: str) -> tuple[float, ...]:
    """Expand `FROM:TO:COUNT` to evenly spaced values, or with `:log` to geometrically spaced."""
    parts = [part.strip() for part in text.split(":")]
    is_log = len(parts) == 4 and parts[3] == "log"
    if len(parts) != 3 and not is_log:
        raise ValueError(f"must be FROM:TO:COUNT or FROM:TO:COUNT:log, not '{text}'")
    first, last, count = to_float(parts[0]), to_float(parts[1]), to_int(parts[2])
    if not 2 <= count <= MOST_VALUES:
        raise ValueError(f"must have a COUNT of 2 to {MOST_VALUES:,} in FROM:TO:COUNT, not {count}")
    if not math.isfinite(last - first):
        raise ValueError(f"must span a finite range, not '{text}'")
    if not is_log:
        values = np.linspace(first, last, count)
        # Rounding to digits cannot tidy a value that is meant to be 0.
        values[np.abs(values) < 10.0 ** -(_DIGITS + 1) * abs(last - first)] = 0
    elif min(first, last) > 0:
        values = np.geomspace(first, last, count)
    else:
        raise ValueError(f"must stay above 0 on a log scale, not '{text}'")
    return tuple(float(f"{value:.{_DIGITS}g}") for value in values)


def to_text(value: Any) -> str:
    """Return the shortest text that reads back as exactly this value."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, tuple | list):
        return _as_range(value) or ",".join(_quoted(to_text(item)) for item in value)
    return "" if value is None else str(value)


def _as_range(values: Sequence[Any]) -> str | None:
    """Return the `FROM:TO:COUNT` text that reads back as exactly these values, if there is one."""
    if len(values) < _LEAST_IN_A_RANGE or isinstance(values[0], str):
        return None
    even = f"{to_text(values[0])}:{to_text(values[-1])}:{len(values)}"
    candidates = [even, f"{even}:log"] if min(values) > 0 else [even]
    for text in candidates:
        read_back = to_ints(text) if isinstance(values[0], int) else to_floats(text)
        if read_back == tuple(values):
            return text
    return None


def _quoted(item: str) -> str:
    if not _NEEDS_QUOTES.search(item):
        return item
    doubled = item.replace('"', '""')
    return f'"{doubled}"'


Int = Annotated[int, BeforeValidator(to_int)]
Float = Annotated[float, BeforeValidator(to_float)]
Ratio = Annotated[float, BeforeValidator(to_ratio)]
Ints = Annotated[tuple[int, ...], BeforeValidator(to_ints)]
Floats = Annotated[tuple[float, ...], BeforeValidator(to_floats)]
#: A name or a number, such as that of a column.
Name = Annotated[str, BeforeValidator(to_text)]
Labels = Annotated[tuple[str, ...], BeforeValidator(to_labels)]
