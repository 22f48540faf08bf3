"""Parses dates and times of day, as people and programs write them."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from epitui.arrays import Array
from epitui.errors import InputError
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
    r" ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_BEFORE_THE_CLOCK = re.compile(r",?(?:\s+at\s+|\s+|(?<=\d)T|(?<=[A-Za-z]\d{4}):)(?=\d\d?:\d\d)")
#: The ISO 8601 forms that numpy parses itself, far faster, with every digit written as 0.
_ISO = re.compile(rb"0000-00-00([T ]00:00(:00(\.0{1,6})?)?)?")
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"000000000")
_COMPACT = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
    r"(?:[T _-]?([01]\d|2[0-3])(?::?([0-5]\d)(?::?([0-5]\d(?:\.\d+)?))?)?(Z|[-+]\d\d:?\d\d)?)?",
    re.ASCII,
)
_BARE_CLOCK = r"\d\d?:[0-5]\d(?::[0-5]\d)? ?(?:[ap]m)?"
_SLOT = re.compile(
    rf"(?P<start>(?:.*[ T])?(?P<from>{_BARE_CLOCK})) ?(?:[-–—]|to) ?(?P<to>{_BARE_CLOCK})",
    re.IGNORECASE | re.ASCII,
)
#: The offsets behind UTC that are in use. Any other after a hyphen is the end of a slot.
_WESTERN_ZONE = re.compile(r".*\d-((0\d|1[01]):00|0[239]:30)")
_EPOCH = date(1970, 1, 1)
#: A year of two digits below this is in this century, as in POSIX.
_PIVOT_YEAR = 69


class AmbiguousDate(InputError):
    """Raised if nothing shows whether the day or the month comes first."""


class _Parts(NamedTuple):
    day: str
    clock: str


def is_moment(text: str) -> bool:
    """Return whether a text is a date, a time of day, or both, or a slot that starts with one."""
    day, clock = _parts(slot_start(text))
    return (not day or _day_match(day) is not None) and (not clock or is_clock(clock))


def is_clock(text: str) -> bool:
    """Return whether a text is a time of day without a date, or a slot such as 09:00-12:00."""
    return _CLOCK.fullmatch(slot_start(text)) is not None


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


def are_slots(texts: Sequence[str]) -> bool:
    """Return whether all texts are time slots such as `09:00-12:00`.

    What follows the hyphen is a time zone instead if it could be one in every text, and either the
    texts are in ISO form or a slot would run backward.
    """
    slots = [slot for text in texts if (slot := _SLOT.fullmatch(text))]
    if not slots or len(slots) < len(texts):
        return False
    if not all(_WESTERN_ZONE.fullmatch(text) for text in texts):
        return True
    are_iso = any("T" in slot["start"] or slot["from"].count(":") > 1 for slot in slots)
    run_forward = all(clock_seconds(slot["from"]) < clock_seconds(slot["to"]) for slot in slots)
    return run_forward and not are_iso


def slot_start(text: str) -> str:
    """Return the start of a slot such as `09:00-12:00`, and any other text as it is."""
    slot = _SLOT.fullmatch(text)
    return slot["start"].strip() if slot else text


def slot_end(text: str) -> str:
    """Return the end of a slot such as `09:00-12:00`, and any other text as it is."""
    slot = _SLOT.fullmatch(text)
    return slot["to"] if slot else text


def parse(texts: Sequence[str], order: str) -> Array:
    """Return a row for each text: its local time, and how far its zone is ahead of UTC.

    Both are in seconds. The time counts from 1970, or for a time of day from midnight, and is NaN
    for a text that is neither. The zone is NaN where none is given.
    """
    found = np.full((len(texts), 2), np.nan)
    if _are_all_iso(texts):
        with suppress(ValueError):  # such as 30 February, which is found below
            found[:, 0] = np.array(texts, "datetime64[us]").astype(np.int64) / 1e6
            return found
    parts: list[_Parts] = []
    for start, stop in slices(len(texts), "reading the dates", first=1 << 12):
        parts += map(_parts, texts[start:stop])
    days = _day_starts({part.day for part in parts if part.day}, order)
    clocks = {clock: _clock(clock) for clock in {part.clock for part in parts}}
    clocks[""] = 0, np.nan
    # Among dates, a time of day alone has lost its date.
    days[""] = np.nan if np.isfinite(list(days.values())).any() else 0
    found[:, 0] = [days[day] + clocks[clock][0] for day, clock in parts]
    found[:, 1] = [clocks[clock][1] for _, clock in parts]
    return found


def _are_all_iso(texts: Sequence[str]) -> bool:
    shapes = ("\n".join(texts) + "\n").encode().translate(_DIGITS_TO_ZERO)
    first = shapes[: shapes.index(b"\n")]
    distinct = {first} if shapes == (first + b"\n") * len(texts) else set(shapes.splitlines())
    return all(_ISO.fullmatch(shape) for shape in distinct)


def clock_seconds(text: str) -> float:
    """Return the seconds since midnight, or NaN for what is no time of day."""
    return _clock(text)[0]


def _clock(text: str) -> tuple[float, float]:
    """Return the seconds since midnight and the offset from UTC, each NaN if it is not given."""
    clock = _CLOCK.fullmatch(text)
    if clock is None:
        return np.nan, np.nan
    hours = float(clock["hours"])
    if clock["half"]:
        hours = hours % 12 + (12 if clock["half"].lower() == "pm" else 0)
    total = 3600 * hours + 60 * int(clock["minutes"])
    total += float((clock["seconds"] or "0").replace(",", "."))
    if not clock["sign"]:
        return total, 0 if clock["utc"] else np.nan
    ahead = 3600 * int(clock["zone_hours"]) + 60 * int(clock["zone_minutes"] or 0)
    return total, ahead if clock["sign"] == "+" else -ahead


def _parts(text: str) -> _Parts:
    """Split a text into its date and its time of day, either of which may be empty."""
    if _CLOCK.fullmatch(text):
        return _Parts("", text)
    gap = _BEFORE_THE_CLOCK.search(text)
    return _Parts(text[: gap.start()], text[gap.end() :]) if gap else _Parts(text, "")


def _day_match(text: str) -> dict[str, str] | None:
    for pattern in _DAYS:
        if found := pattern.fullmatch(text):
            return found.groupdict()
    return None


def _day_starts(texts: set[str], order: str) -> dict[str, float]:
    """Return each date's midnight in seconds since 1970, or NaN if it is no date."""
    matches = {text: _day_match(text) for text in texts}
    if order == "auto":
        order = order_of(texts)
    for found in matches.values():
        if found and "first" in found:
            both = found["first"], found["second"]
            found["day"], found["month"] = both if order == "day-first" else reversed(both)
    return {text: _day_start(found) if found else np.nan for text, found in matches.items()}


def day_month_dates(texts: Iterable[str]) -> dict[str, tuple[int, int]]:
    """Return the dates such as 01/02/2024 among the texts, each with its first two numbers."""
    days = {_parts(slot_start(text)).day for text in texts}
    matches = {day: _day_match(day) or {} for day in days}
    return {
        day: (int(found["first"]), int(found["second"]))
        for day, found in matches.items()
        if "first" in found
    }


def shown_order(texts: Iterable[str]) -> str | None:
    """Return the order of day and month if a number above 12 reveals it, or else None."""
    numbers = day_month_dates(texts).values()
    if any(first > len(_MONTHS) for first, _ in numbers):
        return "day-first"
    if any(second > len(_MONTHS) for _, second in numbers):
        return "month-first"
    return None


def order_of(texts: set[str]) -> str:
    """Return the order of day and month, or raise if it matters and nothing shows it."""
    if order := shown_order(texts):
        return order
    found = day_month_dates(texts)
    # Dates with points have the day first.
    doubtful = [day for day, (first, second) in found.items() if "." not in day and first != second]
    if doubtful and len(found) > 1:
        raise AmbiguousDate(
            f"it is ambiguous whether '{min(doubtful)}' gives the day or the month first"
        )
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
