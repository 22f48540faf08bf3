"""The unit of numeric times and lengths: from their size or their column's name, or by asking."""

import re

import numpy as np

from epitui.arrays import Array
from epitui.networks.files.options import Unsettled
from epitui.tables.dates import SECONDS_IN
from epitui.tables.fields import words_in
from epitui.tables.table import Table
from epitui.text.display import number

_UNIT_OF_A_WORD = {
    word: unit
    for unit, words in {
        "nanosecond": "ns",
        "microsecond": "us",
        "millisecond": "ms msec millis",
        "second": "s sec secs",
        "minute": "min mins",
        "hour": "h hr hrs",
        "day": "date datum",
        "week": "wk",
    }.items()
    for word in (unit, f"{unit}s", *words.split())
}
_TIMESTAMP_WORDS = {"timestamp", "timestamps", "unix", "unixtime", "epoch", "posix"}
#: The seconds from 1970 to 1990 and to 2100. Only one unit puts a time between the two.
_RECENT = 6.3e8, 4.1e9
#: Seconds since 1970 passed this in 1973.
_TIMESTAMP = 1e8
#: A larger number under a name such as `date` is no count of days, but a date in digits.
_MOST_DAYS = 1e6
#: Times that span this much can only be seconds: as hours they would span years.
_LEAST_SPAN_OF_SECONDS = 6 * SECONDS_IN["hour"]
#: The sensors of SocioPatterns record in steps of this many seconds.
_STEP_OF_SENSORS = 20


def named_unit(name: str) -> str | None:
    """Return the unit of time that a column's name gives, as `time_min` does, or None."""
    units = [_UNIT_OF_A_WORD[word] for word in words_in(name) if word in _UNIT_OF_A_WORD]
    return units[-1] if units else None


def unit_of_times(table: Table, column: int, times: Array) -> str:
    """Return the unit of a column of numeric times, or ask for it."""
    if len(times) == 0:
        return "second"
    low, high = times.min(), times.max()
    for unit in ("nanosecond", "microsecond", "millisecond", "second"):
        if _RECENT[0] < low * SECONDS_IN[unit] and high * SECONDS_IN[unit] < _RECENT[1]:
            return unit
    name, title = table.name(column), table.title(column)
    named = named_unit(name)
    finding = f"the times in column {title}, up to {number(high)}, have no unit"
    choices = ["day", "hour", "minute", "second", "week"]
    if any(len(text) > 3 and re.match(r"0\d", text) for text in table.sampled(column)):
        finding += " (write dates as 2024-03-01, and times of day as 09:00)"
    elif named and (named != "day" or high < _MOST_DAYS):
        return named
    elif high > 10 * _RECENT[1]:
        choices = ["millisecond", "microsecond", "nanosecond", "second"]
    elif high > _TIMESTAMP or (not named and _are_seconds(name, times)):
        return "second"
    raise Unsettled(finding, "time_unit", choices)


def _are_seconds(name: str, times: Array) -> bool:
    if _TIMESTAMP_WORDS.intersection(words_in(name)) or np.ptp(times) >= _LEAST_SPAN_OF_SECONDS:
        return True
    steps = np.diff(np.unique(times))
    return len(steps) > 0 and steps.min() == _STEP_OF_SENSORS and not (steps % steps.min()).any()
