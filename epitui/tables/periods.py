"""Columns of weeks and months, such as 2025-W09 and 2025-03, as the days on which they start."""

import re
from datetime import date

import numpy as np

from epitui.arrays import Array
from epitui.tables.fields import MISSING_WORDS, words_in
from epitui.tables.numbers import parsed
from epitui.tables.table import Table

_YEAR = r"(?P<year>(?:19|20)\d\d)"
_WEEK = re.compile(rf"(?i){_YEAR}[-_ /]?(?:W|KW|wk) ?(?P<week>\d\d?)")
#: These two are weeks under a name that says so; the first is otherwise a month.
_YEAR_AND_NUMBER = re.compile(rf"{_YEAR}[-/](?P<week>\d\d?)")
_JOINED = re.compile(rf"{_YEAR}(?P<week>\d\d)")
#: As pandas writes a week: its first day and its last.
_RANGE = re.compile(r"(\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d")
_EPOCH = date(1970, 1, 1)


def says_weeks(name: str) -> bool:
    return any(word.endswith(("week", "weeks")) or word in ("kw", "wk") for word in words_in(name))


def holds_periods(table: Table, column: int) -> bool:
    cells = [cell for cell in table.sampled(column) if cell not in MISSING_WORDS]
    starts = _starts(cells, says_weeks(table.name(column)))
    return 2 * np.isfinite(starts).sum() > len(cells)


def starts_in(table: Table, column: int) -> Array:
    """Return the days since 1970 at which each row's period starts, or NaN. Weeks are ISO's."""
    return parsed(table, column, lambda texts: _starts(texts, says_weeks(table.name(column))))


def _starts(texts: list[str], are_weeks: bool) -> Array:
    days = [_first_day(text, are_weeks) for text in texts]
    return np.array([np.nan if day is None else (day - _EPOCH).days for day in days], float)


def _first_day(text: str, are_weeks: bool) -> date | None:
    numbered = _YEAR_AND_NUMBER.fullmatch(text)
    week = _WEEK.fullmatch(text) or (are_weeks and (numbered or _JOINED.fullmatch(text)))
    try:
        if week:
            return date.fromisocalendar(int(week["year"]), int(week["week"]), 1)
        if numbered:
            return date(int(numbered["year"]), int(numbered["week"]), 1)
        ends = _RANGE.fullmatch(text)
        return date.fromisoformat(ends[1]) if ends else None
    except ValueError:
        return None
