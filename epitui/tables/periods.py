"""Weeks and months, such as 2025-W09 and 2025-03, as the days on which they start."""

import re
from datetime import date, timedelta
from typing import Literal

import numpy as np

from epitui.arrays import Array
from epitui.tables.fields import words_in

#: ISO's weeks start on Monday and CDC's on Sunday. In both, week 1 holds 4 January.
Calendar = Literal["ISO", "CDC"]
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_WEEK = re.compile(rf"(?i){_YEAR}[-_ /]?(?:W|KW|wk) ?(?P<week>\d\d?)")
#: These two are weeks under a name that says so; the first is otherwise a month.
_YEAR_AND_NUMBER = re.compile(rf"{_YEAR}[-/](?P<week>\d\d?)")
_JOINED = re.compile(rf"{_YEAR}(?P<week>\d\d)")
#: As pandas writes a week: its first day and its last.
_RANGE = re.compile(r"(\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d")
_EPOCH = date(1970, 1, 1)
_WEEK_ENDINGS = ("week", "weeks", "woche", "semana", "semaine", "settimana")


def says_weeks(name: str) -> bool:
    return any(word.endswith(_WEEK_ENDINGS) or word in ("kw", "wk") for word in words_in(name))


def are_months(texts: list[str], name: str) -> bool:
    return not says_weeks(name) and any(map(_YEAR_AND_NUMBER.fullmatch, texts))


def calendar_of(texts: list[str], name: str) -> Calendar | None:
    """Return the calendar that alone has all these weeks, or else the one that the name suggests.

    It is None if they are no numbered weeks.
    """
    if not any(_numbered_week(text, says_weeks(name)) for text in texts):
        return None
    iso, cdc = (np.isfinite(starts(texts, name, own)).sum() for own in ("ISO", "CDC"))
    is_named_so = any(word.startswith(("epi", "mmwr", "cdc")) for word in words_in(name))
    return "CDC" if cdc > iso or (cdc == iso and is_named_so) else "ISO"


def starts(texts: list[str], name: str, calendar: str | None = None) -> Array:
    """Return the days since 1970 at which the periods under this column name start, or NaN."""
    are_weeks = says_weeks(name)
    days = {text: _first_day(text, are_weeks, calendar) for text in set(texts)}
    found = {text: np.nan if day is None else (day - _EPOCH).days for text, day in days.items()}
    return np.array([found[text] for text in texts], float)


def _numbered_week(text: str, are_weeks: bool) -> re.Match[str] | None:
    patterns = (_WEEK, _YEAR_AND_NUMBER, _JOINED) if are_weeks else (_WEEK,)
    return next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)


def _first_week(year: int, calendar: str | None) -> date:
    day = date(year, 1, 4)
    return day - timedelta((day.weekday() + (calendar == "CDC")) % 7)


def _first_day(text: str, are_weeks: bool, calendar: str | None) -> date | None:
    if week := _numbered_week(text, are_weeks):
        first, following = (_first_week(int(week["year"]) + own, calendar) for own in (0, 1))
        day = first + timedelta(weeks=int(week["week"]) - 1)
        return day if first <= day < following else None
    try:
        if month := _YEAR_AND_NUMBER.fullmatch(text):
            return date(int(month["year"]), int(month["week"]), 1)
        ends = _RANGE.fullmatch(text)
        return date.fromisoformat(ends[1]) if ends else None
    except ValueError:
        return None
