"""Weeks, months and quarters, such as 2025-W09 and Mar 2025, as the days on which they start."""

import re
from contextlib import suppress
from datetime import date, timedelta
from typing import Literal, NamedTuple

import numpy as np

from epitui.arrays import Array
from epitui.tables.dates import MONTHS
from epitui.tables.fields import words_in

#: ISO's weeks start on Monday and CDC's on Sunday. In both, week 1 holds 4 January.
Calendar = Literal["ISO", "CDC"]
#: The words for each unit of time, from the shortest unit up.
_UNITS = {
    "hour": "hours?|stunden?|horas?|heures?",
    "day": "days?|tage?|jours?|d[ií]as?|giorno",
    "week": ".*(weeks?|woche|semana|semaine|settimana|vecka|wk)|weekend(ing)?|kw|w|se",
    "month": ".*(months?|monat)|m[eê]s|mois|mese",
    "quarter": ".*quarters?|quartal|trimestre|qtr|q",
    "year": ".*(years?|jahr)|yr|ann[ée]e|a[ñn]o|anno|år",
}
_LETTERS = {"m": "month", "s": "week"}
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_PART = r"(?P<word>[^\W\d_]*)[. ]*(?P<number>\d?\d?)"
_FORMS = (
    re.compile(rf"{_YEAR}(?P<mark>[-_/., ]*){_PART}((?<=W\d\d)-1)?"),
    re.compile(rf"{_PART}(?P<mark>[-_/, ]+){_YEAR}"),
)
#: A week by its first day and its last, as pandas writes it.
_RANGE = re.compile(r"(\d{4}-\d\d-\d\d)(?:/| to | ?[-–] ?)\d{4}-\d\d-\d\d")
_EPOCH = date(1970, 1, 1)


class Period(NamedTuple):
    unit: str
    year: int
    number: int


def unit_in(name: str) -> str | None:
    """Return the shortest unit of time that a name has a word for."""
    words = words_in(name)
    named = (unit for unit in _UNITS if any(re.fullmatch(_UNITS[unit], own) for own in words))
    return next(named, None)


def unit_of(texts: list[str], name: str) -> str | None:
    """Return the unit of the numbered or named periods under this column name."""
    found = (_period(text, unit_in(name)) for text in texts)
    return next((period.unit for period in found if period), None)


def calendar_of(texts: list[str], name: str) -> Calendar:
    """Return the calendar that alone has all these weeks, or else that which the name suggests."""
    iso, cdc = (np.isfinite(starts(texts, name, own)).sum() for own in ("ISO", "CDC"))
    is_named_so = any(re.match("epi|mmwr|cdc|se$", word) for word in words_in(name))
    return "CDC" if cdc > iso or (cdc == iso and is_named_so) else "ISO"


def starts(texts: list[str], name: str, calendar: Calendar = "ISO") -> Array:
    """Return the days since 1970 at which the periods under this column name start, or NaN."""
    unit = unit_in(name)
    days = {text: _first_day(text, unit, calendar) for text in set(texts)}
    found = {text: np.nan if day is None else (day - _EPOCH).days for text, day in days.items()}
    return np.array([found[text] for text in texts], float)


def _period(text: str, unit: str | None) -> Period | None:
    """Return the period that a text names, under a column name that may give its `unit`."""
    if unit == "month":  # a spreadsheet shows March 2025 as Mar-25
        text = re.sub(r"^([A-Za-z]{3})-(\d\d)$", r"\1 20\2", text)
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if found is None:
        return None
    year, word, number = int(found["year"]), found["word"].lower(), found["number"]
    if not number:
        return Period("month", year, MONTHS.index(word[:3]) + 1) if word[:3] in MONTHS else None
    if word:
        unit = _LETTERS.get(word) or unit_in(word)
    elif found["mark"] in ("-", "/") and unit not in ("week", "quarter"):
        unit = "month"
    elif found["mark"] in ("", ".") and len(number) == 1:  # 2025.1 may have been 2025.10
        return None
    return Period(unit, year, int(number)) if unit in ("week", "month", "quarter") else None


def _first_week(year: int, calendar: Calendar) -> date:
    day = date(year, 1, 4)
    return day - timedelta((day.weekday() + (calendar == "CDC")) % 7)


def _first_day(text: str, unit: str | None, calendar: Calendar) -> date | None:
    with suppress(ValueError):
        match _period(text, unit):
            case Period("week", year, week):
                day = _first_week(year, calendar) + timedelta(weeks=week - 1)
                return day if week > 0 and day < _first_week(year + 1, calendar) else None
            case Period("month", year, month):
                return date(year, month, 1)
            case Period("quarter", year, quarter):
                return date(year, 3 * quarter - 2, 1)
        if ends := _RANGE.fullmatch(text):
            return date.fromisoformat(ends[1])
    return None
