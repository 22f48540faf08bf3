"""Dates and times of day, as people and programs write them."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from epitui.networks.files.options import Unsettled
from epitui.results import Array
from epitui.running.progress import slices

SECONDS_IN: dict[str, float] = {
    "millisecond": 0.001,
    "second": 1,
    "minute": 60,
    "hour": 3600,
    "day": 86_400,
    "week": 604_800,
}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_DAYS = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        rf"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.]{_YEAR}",
        rf"{_WEEKDAY}{_DAY}[- /]?{_MONTH}[- /,]*{_YEAR}",
        rf"{_WEEKDAY}{_MONTH}[- ]{_DAY},?[- ]{_YEAR}",
    )
]
_CLOCK = re.compile(
    r"(?P<hours>\d+):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-6]\d(?:[.,]\d+)?))? ?(?P<half>[ap]m)?"
    r" ?(?:z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_BEFORE_THE_CLOCK = re.compile(r",?(?:\s+at\s+|\s+|(?<=\d)T)(?=\d\d?:\d\d)")
#: What numpy reads by itself, and far sooner.
_ISO = re.compile(rb"0000-00-00([T ]00:00(:00(\.0{1,6})?)?)?")
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"000000000")
_COMPACT = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", re.ASCII)
_EPOCH = date(1970, 1, 1)
#: A year of two digits below this is in this century, as in POSIX.
_PIVOT_YEAR = 69


class _Parts(NamedTuple):
    day: str
    clock: str


def is_moment(text: str) -> bool:
    day, clock = _parts(text)
    return (not day or _day_match(day) is not None) and (not clock or is_clock(clock))


def is_clock(text: str) -> bool:
    return _CLOCK.fullmatch(text) is not None


def is_compact(text: str) -> bool:
    """Such as 20240131, which is a date only where a time is expected."""
    return _COMPACT.fullmatch(text) is not None


def compact_seconds(numbers: Array) -> Array:
    distinct, places = np.unique(numbers, return_inverse=True)
    texts = [f"{number:.0f}" for number in distinct]
    dashed = [f"{text[:4]}-{text[4:6]}-{text[6:]}" if is_compact(text) else "" for text in texts]
    return seconds(dashed, "auto")[places]


def seconds(texts: Sequence[str], order: str) -> Array:
    """Since 1970, or for a time of day since midnight. NaN for what is neither."""
    if _are_all_iso(texts):
        try:
            return np.array(texts, "datetime64[us]").astype(np.int64) / 1e6
        except ValueError:  # such as 30 February, which is found below
            pass
    parts: list[_Parts] = []
    for start, stop in slices(len(texts), "reading the dates", first=1 << 12):
        parts += map(_parts, texts[start:stop])
    days = _day_starts({part.day for part in parts if part.day}, order)
    clocks = {clock: clock_seconds(clock) for clock in {part.clock for part in parts}}
    clocks[""] = 0
    # Among dates, a time of day alone has lost its date.
    days[""] = np.nan if np.isfinite(list(days.values())).any() else 0
    moments = [days[day] + clocks[clock] if day or clock else np.nan for day, clock in parts]
    return np.array(moments, float)


def _are_all_iso(texts: Sequence[str]) -> bool:
    shapes = ("\n".join(texts) + "\n").encode().translate(_DIGITS_TO_ZERO)
    first = shapes[: shapes.index(b"\n")]
    distinct = {first} if shapes == (first + b"\n") * len(texts) else set(shapes.splitlines())
    return all(_ISO.fullmatch(shape) for shape in distinct)


def clock_seconds(text: str) -> float:
    clock = _CLOCK.fullmatch(text)
    if clock is None:
        return np.nan
    hours = float(clock["hours"])
    if clock["half"]:
        hours = hours % 12 + (12 if clock["half"].lower() == "pm" else 0)
    total = 3600 * hours + 60 * int(clock["minutes"])
    total += float((clock["seconds"] or "0").replace(",", "."))
    if clock["sign"]:
        ahead = 3600 * int(clock["zone_hours"]) + 60 * int(clock["zone_minutes"] or 0)
        total += -ahead if clock["sign"] == "+" else ahead
    return total


def _parts(text: str) -> _Parts:
    if is_clock(text):
        return _Parts("", text)
    gap = _BEFORE_THE_CLOCK.search(text)
    return _Parts(text[: gap.start()], text[gap.end() :]) if gap else _Parts(text, "")


def _day_match(text: str) -> dict[str, str] | None:
    for pattern in _DAYS:
        if found := pattern.fullmatch(text):
            return found.groupdict()
    return None


def _day_starts(texts: set[str], order: str) -> dict[str, float]:
    matches = {text: _day_match(text) for text in texts}
    open_ones = {text: found for text, found in matches.items() if found and "first" in found}
    if order == "auto":
        order = _order(open_ones)
    for found in open_ones.values():
        both = found["first"], found["second"]
        found["day"], found["month"] = both if order == "day-first" else reversed(both)
    return {text: _day_start(found) if found else np.nan for text, found in matches.items()}


def _order(dates: dict[str, dict[str, str]]) -> str:
    """A number above 12 is no month, and dates with points have the day first."""
    if any(int(found["first"]) > len(_MONTHS) for found in dates.values()):
        return "day-first"
    if any(int(found["second"]) > len(_MONTHS) for found in dates.values()):
        return "month-first"
    doubtful = [
        text
        for text, found in dates.items()
        if "." not in text and int(found["first"]) != int(found["second"])
    ]
    if doubtful and len(dates) > 1:
        question = f"it is ambiguous whether '{min(doubtful)}' gives the day or the month first"
        raise Unsettled(question, "date_order", ["day-first", "month-first"])
    return "day-first"


def _day_start(found: dict[str, str]) -> float:
    year = int(found["year"])
    if len(found["year"]) == 2:
        year += 2000 if year < _PIVOT_YEAR else 1900
    month = found["month"].lower()
    try:
        day = date(
            year, int(month) if month.isdigit() else _MONTHS.index(month) + 1, int(found["day"])
        )
    except ValueError:
        return np.nan
    return (day - _EPOCH).days * SECONDS_IN["day"]
