"""Dates and times of day, as people and programs write them. pandas knows the calendar."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from epitui.arrays import Array
from epitui.errors import Unsettled
from epitui.running.progress import slices

SECONDS_IN: dict[str, float] = {
    "nanosecond": 1e-9,
    "microsecond": 1e-6,
    "millisecond": 0.001,
    "second": 1,
    "minute": 60,
    "hour": 3600,
    "day": 86_400,
    "week": 604_800,
}
DAY = SECONDS_IN["day"]
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS = "|".join(MONTHS)
_YEAR = r"(?:\d{4}|\d\d)"
_NTH = r"\d\d?(?:st|nd|rd|th|\.)?"
#: A date in numbers that does not show its order.
_IN_NUMBERS = re.compile(rf"\d\d?[-/.]\d\d?[-/.]{_YEAR}(?!\d)")
_DATE = (
    rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?|{_IN_NUMBERS.pattern}|(?:(?:mon|tue|wed|thu|fri|sat|sun)\w*,? )?"
    rf"(?:{_NTH}[- /]?(?:{_MONTHS})[a-z]*|(?:{_MONTHS})[a-z]*\.?[- ]{_NTH})[-. /,]*{_YEAR}"
)
_CLOCK = (
    r"(?:(?P<days>\d+) days?,? )?(?P<hours>\d+):(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-6]\d(?:\.\d+)?))? ?(?P<half>[ap]m)? ?(?P<utc>z|utc|gmt)?"
    r"(?:(?P<sign>[-+])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?"
)
_MOMENT = re.compile(rf"(?ai)^(?:(?P<date>{_DATE})(?:$|,? at |,? +|T|:))?(?:{_CLOCK})?$")
#: Lines in the forms of ISO 8601 that need no splitting, and are parsed far faster.
_PLAIN_ISO = re.compile(r"(?a)(?:\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?\n)*+")
_COMPACT = re.compile(
    r"(?a)((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
    r"(?:[T _-]?([01]\d|2[0-3])(?::?([0-5]\d)(?::?([0-5]\d(?:\.\d+)?))?)?(Z|[-+]\d\d:?\d\d)?)?"
)
_BARE_CLOCK = r"\d\d?:[0-5]\d(?::[0-5]\d)? ?(?:[ap]m)?"
#: A slot of time, such as 09:00-12:00.
SLOT = re.compile(
    rf"(?ai)(?P<start>(?:.*[ T])?(?P<from>{_BARE_CLOCK})) ?(?:[-–—]|to) ?(?P<to>{_BARE_CLOCK})"
)
_PARTS_OF_A_DATE = re.compile(rf"\d+|{_MONTHS}")
_FORMATS_BY_ORDER = {
    "day-first": ["%d %m %Y", "%d %m %y"],
    "month-first": ["%m %d %Y", "%m %d %y"],
    "year-first": ["%y %m %d"],
}
_PLAIN_FORMATS = ["%Y %m %d", "%d %b %Y", "%d %b %y", "%b %d %Y", "%b %d %y"]


def is_moment(text: str) -> bool:
    """Return whether a text is a date, a time of day, or both, or a slot that starts with one."""
    return bool(text and _MOMENT.match(slot_start(text)))


def is_clock(text: str) -> bool:
    """Return whether a text is a time of day without a date, or a slot such as 09:00-12:00."""
    found = _MOMENT.match(slot_start(text))
    return bool(text and found and not found["date"])


def is_compact(text: str) -> bool:
    """Whether a text is like 20240131 or 20240131093000: a date only where a time is expected."""
    return _COMPACT.fullmatch(text) is not None


def spelled_out(text: str) -> str:
    """Return a compact date in the extended form of ISO 8601, and any other text as it is."""
    compact = _COMPACT.fullmatch(text)
    if compact is None:
        return text
    year, month, day, hours, minutes, seconds, zone = compact.groups("")
    return f"{year}-{month}-{day}T{hours or '00'}:{minutes or '00'}:{seconds or '00'}{zone}"


def slot_start(text: str) -> str:
    slot = SLOT.fullmatch(text)
    return slot["start"].strip() if slot else text


def slot_end(text: str) -> str:
    return SLOT.sub(r"\g<to>", text)


def parse(texts: Sequence[str], order: str = "day-first") -> Array:
    """Return a row for each text: its local time, and how far its zone is ahead of UTC.

    Both are in seconds. The time counts from 1970, or for a time of day from midnight, and is NaN
    for a text that is neither. The zone is NaN where none is given.
    """
    if _PLAIN_ISO.fullmatch("\n".join([*texts, ""])):
        return np.column_stack([_seconds(texts, "ISO8601"), np.full(len(texts), np.nan)])
    series = pd.Series(texts, dtype=object)
    pieces = slices(len(texts), "reading the dates", first=1 << 12)
    parts = pd.concat(series[start:stop].str.extract(_MOMENT) for start, stop in pieces)
    numbers = parts.drop(columns=["date", "half", "utc", "sign"]).astype(float).fillna(0)
    half = parts["half"].fillna("").str.lower()
    hours = np.where(half == "", numbers.hours, numbers.hours % 12 + 12 * (half == "pm"))
    clock = DAY * numbers.days + 3600 * hours + 60 * numbers.minutes + numbers.seconds
    ahead = 3600 * numbers.zone_hours + 60 * numbers.zone_minutes
    ahead[parts.sign == "-"] *= -1
    codes, dates = pd.factorize(parts["date"])
    # A text without a date has the code −1. Among dates, a time of day alone has lost its date.
    midnights = np.append(_midnights(dates, order), np.nan if len(dates) else 0)[codes]
    local = (midnights + clock).where(parts.notna().any(axis=1))
    return np.column_stack([local, ahead.where(parts.sign.notna() | parts.utc.notna())])


def _seconds(texts: Sequence[str], form: str) -> Array:
    times = pd.to_datetime(texts, format=form, errors="coerce").to_numpy("datetime64[us]")
    return (times - np.datetime64(0, "us")) / np.timedelta64(1, "s")


def _midnights(dates: Iterable[str], order: str) -> Array:
    texts = [" ".join(_PARTS_OF_A_DATE.findall(date.lower())) for date in dates]
    forms = [*_PLAIN_FORMATS, *_FORMATS_BY_ORDER[order]]
    return np.fmax.reduce([_seconds(texts, form) for form in forms])


def in_numbers(texts: Iterable[str]) -> list[str]:
    """Return the distinct dates such as 01/02/2024 that the texts start with."""
    return sorted({found[0] for found in map(_IN_NUMBERS.match, texts) if found})


def order_of(texts: Iterable[str]) -> str:
    """Return the order of day, month and year that reads most dates. Ask if several do."""
    dates = in_numbers(texts)
    readings = {order: _midnights(dates, order) for order in _FORMATS_BY_ORDER}
    valid = {order: np.isfinite(days).sum() for order, days in readings.items()}
    orders = [order for order in readings if valid[order] == max(valid.values())]
    if len(dates) < 2 or len(orders) == 1 or valid[orders[0]] == 0:
        return orders[0]
    span = {order: np.nanmax(readings[order]) - np.nanmin(readings[order]) for order in orders}
    others = [order for order in orders if order != "year-first"]
    if len(others) < len(orders) and span["year-first"] < min(span[order] for order in others):
        question = f"it is ambiguous whether '{dates[0]}' gives the year first"
        raise Unsettled(question, "date_order", ["year-first", *others])
    are_alike = np.array_equal(readings[others[0]], readings[others[-1]], equal_nan=True)
    if are_alike or "." in dates[0]:  # dates with points have the day first
        return others[0]
    question = f"it is ambiguous whether '{dates[0]}' gives the day or the month first"
    raise Unsettled(question, "date_order", others)
