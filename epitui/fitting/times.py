"""Reads when each row of a table of counts or cases is."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from epitui.arrays import BoolArray, FloatArray
from epitui.errors import InputError, Unsettled
from epitui.fitting.columns import column_of_years, holds_periods, question
from epitui.tables import moments, periods
from epitui.tables.dates import DAY
from epitui.tables.fields import words_in
from epitui.tables.table import Table
from epitui.text.display import number

DAYS_IN = {"hour": 1 / 24, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
_LAST_WEEK = 52
#: Beyond this, a float no longer tells one step of time from the next.
_LATEST = 1e14
#: A few dates are strays if they lie this many days from the others, and far beyond their span.
_STRAY_DAYS, _STRAY_SPANS, _STRAY_SHARE = 300, 1.5, 0.02
_FIRST_DAYS = {"ISO": "Monday", "CDC": "Sunday"}


@dataclass(frozen=True)
class Times:
    """Each row's time in days, or NaN. If they are dated, that is its start, since 1970."""

    days: FloatArray
    are_dated: bool = False
    #: The days that a row stands for, as far as its column tells.
    step: float = 1
    notes: list[str] = field(default_factory=list)


def times_in(table: Table, column: int, date_order: str) -> Times:
    if (years := column_of_years(table, column)) is not None:
        parts = (table.numbers(own) for own in (years, column))
        texts = [f"{year:g}-{period:g}" for year, period in zip(*parts, strict=True)]
        return _of_periods(texts, table.name(column))
    if holds_periods(table, column):
        return _of_periods(table.texts(column), table.name(column))
    if any(" day" in cell for cell in table.sampled(column)):  # as Python writes a timedelta
        lengths = pd.to_timedelta(table.texts(column), errors="coerce")
        return Times(np.asarray(lengths / pd.Timedelta(days=1), float))
    if moments.holds_dates(table, column):
        return _of_dates(table, column, date_order)
    numbers = table.numbers(column)
    return _of_numbers(np.where(np.abs(numbers) < _LATEST, numbers, np.nan), table.name(column))


def _of_periods(texts: list[str], name: str) -> Times:
    calendar = periods.calendar_of(texts, name)
    notes = [f"Weeks are {calendar}'s, which start on {_FIRST_DAYS[calendar]}."] if calendar else []
    step = DAYS_IN["month" if periods.are_months(texts, name) else "week"]
    return Times(periods.starts(texts, name, calendar), True, step, notes)


def _of_dates(table: Table, column: int, date_order: str) -> Times:
    try:
        order = moments.date_order(table, [column], date_order)
    except Unsettled as error:
        raise question(error.question, error.option, error.values) from None
    found = moments.starts_in(table, column, order)
    if not found.has_days:
        raise InputError(f"column {table.title(column)} holds times of day, and no dates")
    days, name = np.asarray(found.local / DAY), table.name(column)
    are_weeks = periods.says_weeks(name) and len(set(days[np.isfinite(days)] % 7)) == 1
    if not are_weeks:
        return Times(days, are_dated=True)
    if {"end", "ending", "ended"}.isdisjoint(words_in(name)):
        return Times(days, True, DAYS_IN["week"])
    return Times(days - 6, True, DAYS_IN["week"], ["Each date is the last day of its week."])


def _of_numbers(numbers: FloatArray, name: str) -> Times:
    """Turn numbers into days, if their column's name gives a unit."""
    words = ["week"] if periods.says_weeks(name) else words_in(name)
    units = [word.removesuffix("s") for word in words if word.removesuffix("s") in DAYS_IN]
    if not units or "day" in words:
        return Times(numbers)
    unit = units[0]
    if unit == "week" and ((numbers[:-1] >= _LAST_WEEK) & (numbers[1:] == 1)).any():
        is_one_series = len(set(numbers)) == len(numbers)
        if is_one_series or numbers[0] > 1:
            raise InputError("its weeks start again at 1; add their years, as in 2025-W01")
    said = f"Each {unit} counts {number(DAYS_IN[unit])} days, which are the model's unit of time."
    return Times(DAYS_IN[unit] * numbers, False, DAYS_IN[unit], [said])


def strays(days: FloatArray) -> BoolArray:
    """Return the few dates that lie far from all others, as with a mistyped year."""
    known = np.sort(days[np.isfinite(days)])
    if len(np.unique(known)) < 3:
        return np.zeros(len(days), bool)
    most = max(int(_STRAY_SHARE * len(known)), 1)
    gaps = np.diff(known)
    is_wide = gaps > max(_STRAY_DAYS, _STRAY_SPANS * (known[-most - 1] - known[most]))
    early, late = known[:most][is_wide[:most]], known[-most:][is_wide[-most:]]
    is_regular = gaps.max() < _STRAY_SPANS * gaps[gaps > 0].min()
    is_far = (days <= early.max(initial=-np.inf)) | (days >= late.min(initial=np.inf))
    return is_far & ~is_regular
