"""Checks the unit of time, and looks for times that do not belong with the rest."""

import re
from collections.abc import Iterator

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.networks.contacts import repeats_so_far
from epitui.networks.files.contacts.times import Timing
from epitui.networks.files.contacts.values import counts_rows
from epitui.networks.files.doubts.doubt import Doubt
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.tables.dates import SECONDS_IN
from epitui.tables.fields import quoted, words_in
from epitui.tables.moments import DAY
from epitui.text.display import counted, days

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
#: Read as seconds, twenty years of days span less than this many, and few recordings do.
_SHORT_SPAN = 2 * SECONDS_IN["hour"]
#: Days and weeks come in steps of at most 7. Sensors that record for a short time have longer ones.
_SMALL_STEP = 7
#: Seconds since 1970 passed this in 1973.
_TIMESTAMP = 1e8
_CENTURY = 100 * 365 * DAY
#: Times are outliers if they stretch the span by the first share, and are at most the second.
_MOST_OF_THE_SPAN, _FEW = 0.95, 0.02


def doubts(links: Links, options: Options, timing: Timing, is_link: BoolArray) -> Iterator[Doubt]:
    begins = timing.times.begins[is_link] / timing.times.units_in_a_day * DAY
    if options.time_unit == "auto":
        yield from _unit_of_times(links, timing, begins)
        yield from _unit_of_lengths(links, options, timing)
    if timing.lacks_days:
        yield from _days_left_out(links, timing)
    yield from _strays(links, timing, begins, is_link)
    if options.weight and not counts_rows(links, options.weight) and links.has_free_columns:
        yield from _repeats(links, timing, is_link)


def _named_unit(name: str) -> str | None:
    """Return the unit of time that a column's name gives, as `time_min` does, or None."""
    units = [_UNIT_OF_A_WORD[word] for word in words_in(name) if word in _UNIT_OF_A_WORD]
    return units[-1] if units else None


def _unit_of_times(links: Links, timing: Timing, seconds: Array) -> Iterator[Doubt]:
    """Yield a doubt if times that were read as seconds seem to be in another unit."""
    if timing.is_dated or timing.unit != "second":
        return
    table = links.table
    title = table.title(timing.column)
    named = _named_unit(table.name(timing.column))
    span = np.ptp(seconds)
    spans = f"read as seconds, the times in column {title} span {days(span / DAY)}"
    if seconds.max() > 10 * _CENTURY or (named and SECONDS_IN[named] < 1):
        finer = [named] if named and SECONDS_IN[named] < 1 else ["millisecond", "microsecond"]
        yield Doubt(spans, "", "time_unit", [*finer, "second"], is_a_question=True)
    elif named == "second":
        return
    elif named and span < _SHORT_SPAN:
        yield Doubt(spans, "", "time_unit", [named, "second"], is_a_question=True)
    elif named and seconds.min() < _TIMESTAMP:  # a column called date may hold seconds since 1970
        yield Doubt(spans, f"if they count {named}s", "time_unit", [named])
    elif any(len(text) > 3 and re.match(r"0\d", text) for text in table.sampled(timing.column)):
        yield Doubt(f"{spans}; write dates as 2024-03-01, and times of day as 09:00")
    elif span < _SHORT_SPAN and _has_small_steps(seconds):
        yield Doubt(spans, "if they count days, as a spreadsheet's dates do", "time_unit", ["day"])


def _has_small_steps(seconds: Array) -> bool:
    steps = np.diff(np.unique(seconds))
    return len(steps) == 0 or steps.min() <= _SMALL_STEP


def _unit_of_lengths(links: Links, options: Options, timing: Timing) -> Iterator[Doubt]:
    """Yield a doubt if the contacts' lengths may be in another unit than their times."""
    if timing.lengths is None and not options.contact_length:
        return
    name = "" if timing.lengths is None else links.table.name(timing.lengths)
    named = _named_unit(name)
    if named and named != timing.unit:
        finding = f"column {quoted(name)} is read as {timing.unit}s"
        if timing.is_dated:
            yield Doubt(finding, "", "time_unit", [named, "second"], is_a_question=True)
        else:
            yield Doubt(f"{finding}, as the times are, though its name says {named}s")
    elif timing.unit != "second" and not named:
        yield Doubt(f"the times are in {timing.unit}s, and the lengths are read in them too")


def _days_left_out(links: Links, timing: Timing) -> Iterator[Doubt]:
    """Yield a doubt if times of day were read alone, though a column seems to give their days."""
    table = links.table
    for column, name in enumerate(table.names):
        is_varied = column != timing.column and len(set(table.sampled(column))) > 1
        if is_varied and _named_unit(name) == "day":
            yield Doubt(
                f"all contacts are put on one day, since column {quoted(name)} has no dates"
            )


def _strays(links: Links, timing: Timing, seconds: Array, is_link: BoolArray) -> Iterator[Doubt]:
    """Yield a doubt if a few times lie far from all others, as a mistyped year or a 0 does."""
    few = int(_FEW * len(seconds))
    if few == 0:
        return
    low, high = np.partition(seconds, [few, -few - 1])[[few, -few - 1]]
    span = np.ptp(seconds)
    if high - low < (1 - _MOST_OF_THE_SPAN) * span and span > DAY:
        farthest = np.flatnonzero(is_link)[np.abs(seconds - low).argmax()]
        yield Doubt(
            f"the contacts span {days(span / DAY)}, though nearly all lie within"
            f" {days((high - low) / DAY)}; check the time on {links.table.place(farthest)}"
        )


def _repeats(links: Links, timing: Timing, is_link: BoolArray) -> Iterator[Doubt]:
    """Yield a doubt if weighted rows share a pair and a time, since their weights are not added."""
    repeats = int((repeats_so_far(links.pairs, timing.times)[is_link] > 1).sum())
    if repeats:
        yield Doubt(
            f"the weights of {counted(repeats, 'row')} are not added, since an earlier row has the"
            " same pair and time; the largest weight holds"
        )
