"""Reads when each row of a table of counts or cases is."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from epitui.arrays import BoolArray, FloatArray, Int64Array
from epitui.errors import InputError, Unsettled
from epitui.fitting import words
from epitui.fitting.columns import holds_periods, question, rest_of_the_date
from epitui.scenario.data import Data
from epitui.tables import dates, moments, periods
from epitui.tables.dates import DAY
from epitui.tables.fields import plain_whole
from epitui.tables.numbers import numbers_of
from epitui.tables.table import Table
from epitui.text.display import number

WEEK, MONTH = 7.0, 365.25 / 12
_DAYS_IN = {"hour": 1 / 24, "week": WEEK, "month": MONTH, "quarter": 3 * MONTH, "year": 12 * MONTH}
#: After this number or a higher one, a calendar starts again at 1.
_LAST = {"day": 28, "week": 52, "month": 12, "quarter": 4}
#: Beyond this, a float no longer tells one step of time from the next.
_LATEST = 1e14
_NO_PLAIN_NUMBERS = {
    r"20\d\d[0-5]\d": "a week or a month; call its column week or month",
    r"[0-3]\d\.(0[1-9]|1[0-2])": "a date; add its year",
}
#: Unix times of 1973 to 2100, in seconds.
_UNIX_TIMES = 1e8, 4.1e9
#: Spreadsheets count days from 1900. These are 2000 and 2050, and the start of Unix time.
_SERIAL_DATES, _SERIAL_OF_1970 = (36_526, 54_789), 25_569
#: So many dates do not share their day of the month, or of the week, by chance.
_LEAST_MONTHS, _LEAST_WEEKLY_ROWS = 3, 6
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
    #: Whether each date is instead the last day that its row covers.
    are_last_days: bool = False

    def edges(self, first: float, last: float) -> FloatArray:
        """Return the edges of whole steps, of which the first and the last start at these times."""
        steps = np.arange(round((last - first) / self.step) + 2)
        if self.are_dated and self.step % MONTH == 0:
            return _first_days(_months(np.array([first])) + steps * round(self.step / MONTH))
        return first + self.step * steps


def times_in(table: Table, column: int, data: Data) -> Times:
    name, texts = table.name(column), table.texts(column)
    if rest := rest_of_the_date(table, column):
        rows = zip(texts, *map(table.texts, rest), strict=True)
        texts = ["-".join(map(plain_whole, row)) for row in rows]
        if periods.unit_in(name) == "day":
            return Times(dates.parse(texts, "day-first")[:, 0] / DAY, are_dated=True)
    if rest or holds_periods(table, column):
        times = _of_periods(texts, name)
        steps = np.diff(times.days, prepend=times.days[0])
        if rest and (steps < 0).sum() == 1 and len(set(texts)) == len(texts):  # as in a season
            table.refuse(column, steps < -_STRAY_DAYS, "after the year's end; mend its year")
        return times
    if any(" day" in cell for cell in table.sampled(column)):  # as Python writes a timedelta
        lengths = pd.to_timedelta(texts, errors="coerce")
        return Times(np.asarray(lengths / pd.Timedelta(days=1), float))
    if moments.holds_dates(table, column):
        return _of_dates(_dates_in(table, column, data.date_order), name, data.kind)
    cells = moments.given(table, column)
    for form, advice in _NO_PLAIN_NUMBERS.items():
        if cells and all(re.fullmatch(form, cell) for cell in cells):
            raise InputError(f"the time {cells[0]} may be {advice}")
    word = "".join(cells[:1]).rstrip("0123456789")
    if unit := periods.unit_in(word):  # as in Day 3
        return _of_numbers(numbers_of([text.removeprefix(word) for text in texts]), unit)
    numbers = table.numbers(column)
    known = numbers[np.isfinite(numbers)]
    are_serial = len(known) > 0 and _SERIAL_DATES[0] < np.median(known) < _SERIAL_DATES[1]
    if are_serial and periods.unit_in(name) != "hour":
        found = _of_dates(numbers - _SERIAL_OF_1970, name, data.kind)
        return replace(found, notes=["The times are a spreadsheet's dates.", *found.notes])
    for in_a_second in (1, 1e3, 1e6, 1e9):
        if len(known) and _UNIX_TIMES[0] < np.median(known) / in_a_second < _UNIX_TIMES[1]:
            found = _of_dates(numbers / in_a_second / DAY, name, data.kind)
            return replace(found, notes=["The times are Unix times, read in UTC.", *found.notes])
    return _of_numbers(numbers, periods.unit_in(name))


def _of_periods(texts: list[str], name: str) -> Times:
    unit, calendar = periods.unit_of(texts, name), periods.calendar_of(texts, name)
    said = f"Weeks are {calendar}'s, which start on {_FIRST_DAYS[calendar]}."
    days = periods.starts(texts, name, calendar)
    if unit is None:  # each is a range of dates, and is known by the first
        return replace(_of_dates(days, "week", None), notes=[])
    return Times(days, True, _DAYS_IN[unit], [said] if unit == "week" else [])


def _dates_in(table: Table, column: int, date_order: str) -> FloatArray:
    try:
        order = moments.date_order(table, [column], date_order)
    except Unsettled as error:
        raise question(error.question, error.option, error.values) from None
    found = moments.starts_in(table, column, order)
    if not found.has_days:
        raise InputError(f"column {table.title(column)} holds times of day, and no dates")
    return np.asarray(found.local / DAY)


def _of_dates(days: FloatArray, name: str, kind: str | None) -> Times:
    """Return dates as the days, weeks, months or quarters that their name and spacing show."""
    known = np.unique(days[np.isfinite(days)])
    if len(known) == 0 or len(np.unique(known // 1)) < len(known):
        return Times(days, are_dated=True)
    days, known = np.floor(days), np.floor(known)  # the hour of a daily report says nothing
    unit, says_end = periods.unit_in(name), words.says(name, words.END)
    # A total or a current count is that of its date, however far apart the dates lie.
    if kind in ("total", "current") and unit in (None, "day"):
        return Times(days, are_dated=True, are_last_days=True)
    months = _months(known)
    are_at_a_turn = (known == _first_days(months)).all() or (_months(known + 1) > months).all()
    is_monthly = unit in ("month", "quarter") or (are_at_a_turn and len(known) >= _LEAST_MONTHS)
    if is_monthly and len(np.unique(months)) == len(known):
        length = 3 if unit != "month" and np.ptp(months % 3) == 0 else 1
        firsts = _first_days(_months(days) // length * length)
        return Times(np.where(np.isfinite(days), firsts, np.nan), True, length * MONTH)
    has_many = np.isfinite(days).sum() >= _LEAST_WEEKLY_ROWS
    is_weekly = unit == "week" or (has_many and WEEK in np.diff(known))
    if not is_weekly or np.ptp(known % WEEK) > 0:
        return Times(days, are_dated=True, are_last_days=says_end)
    if says_end:
        return Times(days - 6, True, WEEK, ["Each date is the last day of its week."])
    said = "Each date is the first day of its week; under week_ending, it would be the last."
    return Times(days, True, WEEK, [said])


def _months(days: FloatArray) -> Int64Array:
    """Return the months since 1970 that hold these days."""
    return days.astype("M8[D]").astype("M8[M]").astype(np.int64)


def _first_days(months: Int64Array) -> FloatArray:
    return months.astype("M8[M]").astype("M8[D]").astype(float)


def _of_numbers(numbers: FloatArray, unit: str | None) -> Times:
    """Turn numbers into days, if they have a unit."""
    numbers = np.where(np.abs(numbers) < _LATEST, numbers, np.nan)
    starts_again = (numbers[:-1] >= _LAST.get(unit or "", np.inf)) & (numbers[1:] == 1)
    # Several series each start at 1, and a list in no order falls at every other row.
    is_in_order = (np.diff(numbers) < 0).sum() == starts_again.sum() or unit == "week"
    if starts_again.any() and is_in_order and numbers[0] > 1:
        raise InputError(f"its {unit}s start again at 1; add their years, or give dates")
    if unit not in _DAYS_IN:
        return Times(numbers)
    said = f"Each {unit} counts {number(_DAYS_IN[unit])} days, which are the model's unit of time."
    return Times(_DAYS_IN[unit] * numbers, False, _DAYS_IN[unit], [said])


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
