"""When each row's contact begins and ends."""

import re
from dataclasses import replace

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.errors import InputError, Unsettled
from epitui.networks.contacts import Times, repeats_so_far
from epitui.networks.files.contacts.values import column_for, counts_rows
from epitui.networks.files.ends import STEP_OF_SENSORS
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.tables import moments
from epitui.tables.dates import DAY, SECONDS_IN
from epitui.tables.fields import words_in
from epitui.tables.moments import Moments
from epitui.tables.table import Table
from epitui.text.display import counted, days, number

_UNITS = {
    **{word: unit for unit in SECONDS_IN for word in (unit, f"{unit}s")},
    **{"ns": "nanosecond", "us": "microsecond", "ms": "millisecond", "msec": "millisecond"},
    **{"s": "second", "sec": "second", "secs": "second", "min": "minute", "mins": "minute"},
    **{"h": "hour", "hr": "hour", "hrs": "hour", "date": "day", "datum": "day", "wk": "week"},
}
#: These name an end only beside their start: alone they may be stations, or a time zone.
_END_BY_START = {"arrival": "departure", "entry": "exit", "onset": "offset", "in": "out"}
_TIMESTAMP_WORDS = {"timestamp", "timestamps", "unix", "unixtime", "epoch", "posix"}
#: The seconds from 1970 to 1990 and to 2100. Only one unit puts a time between the two.
_RECENT = 6.3e8, 4.1e9
#: A larger number under a name such as `date` is no count of days, but a date in digits.
_MOST_DAYS = 1e6
#: Times that span this much can only be seconds: as hours they would span years.
_LEAST_SPAN_OF_SECONDS = 6 * SECONDS_IN["hour"]
#: Databases write a date such as 2099-12-31 or 9999-12-31 for "no end yet".
_NEVER = 4.07e9
#: Times are strays if they stretch the span by the first share, and are at most the second.
_MOST_OF_THE_SPAN, _FEW = 0.95, 0.02
#: More contacts than this share that end as they start are likely dated by whole days.
_FEW_INSTANTS = 0.05


def with_the_files_lengths(links: Links, options: Options) -> Options:
    """Return the options with the column that is named as the contacts' ends or durations."""
    table = links.table
    start = column_for(links, "time", options.time or "")
    if links.marked_columns.get("time") == start and "end" in links.marked_columns:
        return replace(options, end=table.key(links.marked_columns["end"]))
    if (end := _END_BY_START.get(table.name(start).lower())) and table.named(end) is not None:
        links.marked_columns["end"] = table.find(end)
    taken = {start}
    if options.weight and not counts_rows(links, options.weight):
        taken.add(column_for(links, "weight", options.weight))
    for option in ("end", "duration"):
        found = [at for at in links.columns_for(option) if at not in taken and table.sampled(at)]
        keys = [table.key(own) for own in found]
        if len(found) > 1:
            raise Unsettled(f"several columns may hold each contact's {option}", option, keys)
        if not found:
            continue
        if option == "end" and not options.places and moments.is_unset(table, found[0]).any():
            finding = f"column {table.title(found[0])} gives no end for some contacts"
            raise Unsettled(finding, option, keys, "if they last until the file's last moment")
        return replace(options, **{option: keys[0]})  # type: ignore[arg-type]
    return options


def read(links: Links, options: Options, needed: BoolArray) -> Times:
    """Return the contacts' times, and note how they were read. `needed` rows must have one."""
    if not needed.any():
        raise InputError("no row is a contact, so it has no times")
    times = _Reader(links, options, needed).times()
    _ask_about_strays(links, options, times, needed)
    instants = int((times.ends == times.begins)[needed].sum())
    if options.end and links.has_free_columns and instants > _FEW_INSTANTS * needed.sum():
        finding = f"the end is the start in {counted(instants, 'row')}; give their true ends"
        options.ask("times", finding, "or if nothing can pass in them")
    if instants:
        links.notes.append(f"Nothing can pass in the {counted(instants, 'contact')} of no length.")
    is_weighted = options.weight and not counts_rows(links, options.weight)
    has_weights = is_weighted and links.has_free_columns
    if has_weights and (repeats := int((repeats_so_far(links.pairs, times)[needed] > 1).sum())):
        finding = f"an earlier row has the pair and the time of {counted(repeats, 'row')}"
        options.ask("weights", f"{finding}; add their weights up", "or if the largest holds")
    return times


class _Reader:
    """Reads the start and the end of each contact.

    Dates are counted in seconds. Numbers stay in their own unit, which keeps them exact.
    """

    def __init__(self, links: Links, options: Options, needed: BoolArray) -> None:
        self._links, self._options, self._needed = links, options, needed
        self._table = table = links.table
        self._column = column = column_for(links, "time", options.time or "")
        self._end = column_for(links, "end", options.end) if options.end else None
        self._starts: Moments | None = None
        if moments.holds_dates(table, column):
            columns = [column] if self._end is None else [column, self._end]
            self._order = moments.date_order(table, columns, options.date_order)
            self._starts = moments.starts_in(table, column, self._order)
            self._ask_about_days_left_out(self._starts)
        begins = self._starts.universal if self._starts else table.numbers(column)
        first = begins.min(where=np.isfinite(begins), initial=np.inf)
        self._begins = np.where(begins == -np.inf, first, begins)  # as R writes "from the start"
        table.refuse(column, needed & ~np.isfinite(self._begins), "which is no time")
        self._unit = options.time_unit.replace("auto", "second")
        if options.time_unit == "auto" and not self._starts:
            self._unit = _unit_of_times(table, column, self._begins[needed])
        #: The seconds in what the times are counted in.
        self._scale = 1 if self._starts else SECONDS_IN[self._unit]

    def _ask_about_days_left_out(self, starts: Moments) -> None:
        for column, name in enumerate([] if starts.has_days else self._table.names):
            is_varied = column != self._column and len(set(self._table.sampled(column))) > 1
            if is_varied and _named_unit(name) == "day":
                finding = f"column {self._table.title(column)} has no dates"
                self._options.ask("times", f"{finding}, so all contacts would be on one day")

    def times(self) -> Times:
        """Return the times, with ends from a column, durations, slots or one common length."""
        table, options, begins = self._table, self._options, self._begins
        if self._end is not None:
            ends = self._ends(self._end)
            lasting = f"up to column {table.title(self._end)}"
        elif options.duration:
            column = column_for(self._links, "duration", options.duration)
            durations, unit = self._durations(column)
            ends = begins + durations * SECONDS_IN[unit] / self._scale
            lasting = f"as long as column {table.title(column)} says, in {unit}s"
        elif not options.contact_length and (slots := moments.slot_ends_in(table, self._column)):
            ends = self._after_the_starts(slots)
            table.refuse(self._column, self._needed & np.isnan(ends), "which is no slot of time")
            lasting = "as long as its slot"
        else:
            length = self._common_length()
            ends, lasting = begins + length, f"{_in_words(length * self._scale)} long"
        span = np.ptp([begins[self._needed], ends[self._needed]])
        source = "dates" if self._starts else f"{self._unit}s (network.time_unit)"
        self._links.notes.append(
            f"The contacts span {days(span * self._scale / DAY)}, and the model's time counts days."
            f" Times are read as {source}, and contacts are each {lasting}."
        )
        return Times(begins, ends, DAY / self._scale, epoch=self._epoch())

    def _epoch(self) -> float | None:
        if self._starts is None:
            is_since_1970 = np.nanmin(self._begins) * self._scale > _RECENT[0]
            return 0.0 if is_since_1970 else None
        ahead = np.nan_to_num(self._starts.zone[np.nanargmin(self._begins)])
        return float(ahead / DAY) if self._starts.has_days else None

    def _durations(self, column: int) -> tuple[Array, str]:
        """Return a column's durations and their unit. Those such as 0:05:00 are in seconds."""
        table, is_chosen = self._table, self._options.time_unit != "auto"
        finding = f"the lengths in column {table.title(column)} have no unit"
        if moments.holds_dates(table, column):
            durations, unit = moments.moments_in(table, column, "day-first").local, "second"
        elif named := _named_unit(table.name(column)):
            durations, unit = table.numbers(column), named
        elif self._starts and not is_chosen:
            raise Unsettled(finding, "time_unit", ["minute", "second", "hour", "day"])
        elif self._unit != "second" and not is_chosen:
            advice = "name it, as in duration_min, or if it is that of the times"
            raise Unsettled(finding, "time_unit", [self._unit], advice)
        else:
            durations, unit = table.numbers(column), self._unit
        advice = f"network.where='{table.symbol(column)} >= 0' leaves such rows out"
        table.refuse(column, self._needed & (durations < 0), f"which is no duration; {advice}")
        table.refuse(column, self._needed & ~np.isfinite(durations), "which is no duration")
        return durations, unit

    def _common_length(self) -> float:
        """Return the user's length of every contact, or the smallest gap between two times."""
        if self._options.contact_length:
            return self._options.contact_length * SECONDS_IN[self._unit] / self._scale
        times = np.unique(self._begins[np.isfinite(self._begins)])
        gaps = np.diff(times)
        # 0.1 + 0.2 and 0.3 are one time, though they are two floats.
        gaps = gaps[gaps > 2 * np.spacing(np.abs(times[1:]))]
        return float(gaps.min()) if len(gaps) else DAY if self._starts else 1

    def _ends(self, column: int) -> Array:
        """Return the ends in a column. A contact without one lasts until the file's last moment."""
        table, begins = self._table, self._begins
        is_of_another_kind = moments.holds_dates(table, column) != bool(self._starts)
        if is_of_another_kind and moments.given(table, column):
            raise InputError("network.time and network.end must both be dates, or both numbers")
        if self._starts:
            ends = self._after_the_starts(moments.ends_in(table, column, self._order))
        else:
            ends = table.numbers(column)
        is_open = moments.is_unset(table, column) | ((ends > _NEVER) & bool(self._starts))
        known = np.append(begins, ends[~is_open])
        ends = np.where(is_open, known.max(where=np.isfinite(known), initial=-np.inf), ends)
        if count := int((is_open & self._needed).sum()):
            self._links.notes.append(
                f"Column {table.title(column)} gives no end for {counted(count, 'contact')}, so"
                " such a contact lasts until the file's last moment."
            )
        table.refuse(column, self._needed & ~np.isfinite(ends), "which is no time")
        table.refuse(column, self._needed & (ends < begins), "which is before the contact's start")
        return ends

    def _after_the_starts(self, ends: Moments) -> Array:
        """Return ends that take the day and the zone of their starts, where they have none."""
        assert self._starts is not None
        found = ends.on_the_days_of(self._starts).universal
        is_overnight = (found < self._begins) & (not ends.has_days)
        if count := int((is_overnight & self._needed).sum()):
            self._links.notes.append(
                f"In {counted(count, 'row')} the end is earlier in the day than the start, and is"
                " taken to be on the next day."
            )
        return np.where(is_overnight, found + DAY, found)


def _ask_about_strays(links: Links, options: Options, times: Times, needed: BoolArray) -> None:
    """Ask if a few times lie far from all others, as a mistyped year or a 0 does."""
    begins = times.begins[needed] / times.units_in_a_day
    few = int(_FEW * len(begins))
    low, high = np.partition(begins, [few, -few - 1])[[few, -few - 1]]
    span = np.ptp(begins)
    if high - low < (1 - _MOST_OF_THE_SPAN) * span and span > 1:
        farthest = np.flatnonzero(needed)[np.abs(begins - low).argmax()]
        finding = f"the contacts span {days(span)}, though nearly all lie within {days(high - low)}"
        options.ask("times", f"{finding}; check the time on {links.table.place(farthest)}")


def _named_unit(name: str) -> str | None:
    """Return the unit of time that a column's name gives, as `time_min` does, or None."""
    units = [_UNITS[word] for word in words_in(name) if word in _UNITS]
    return units[-1] if units else None


def _unit_of_times(table: Table, column: int, times: Array) -> str:
    """Return the unit of a column of numeric times, or ask for it."""
    low, high = times.min(), times.max()
    for unit in ("nanosecond", "microsecond", "millisecond", "second"):
        if _RECENT[0] < low * SECONDS_IN[unit] and high * SECONDS_IN[unit] < _RECENT[1]:
            return unit
    name, title = table.name(column), table.title(column)
    named = _named_unit(name)
    finding = f"the times in column {title}, up to {number(high)}, have no unit"
    choices = ["day", "hour", "minute", "second", "week"]
    if any(len(text) > 3 and re.match(r"0\d", text) for text in table.sampled(column)):
        finding += " (write dates as 2024-03-01, and times of day as 09:00)"
    elif named and (named != "day" or high < _MOST_DAYS):
        return named
    elif high > _RECENT[1]:
        choices = ["millisecond", "microsecond", "nanosecond", "second"]
    elif not named and _are_seconds(name, times):
        return "second"
    raise Unsettled(finding, "time_unit", choices)


def _are_seconds(name: str, times: Array) -> bool:
    if _TIMESTAMP_WORDS.intersection(words_in(name)) or np.ptp(times) >= _LEAST_SPAN_OF_SECONDS:
        return True
    steps = np.diff(np.unique(times))
    return len(steps) > 0 and steps.min() == STEP_OF_SENSORS and not (steps % steps.min()).any()


def _in_words(seconds: float) -> str:
    unit = next((own for own in reversed(SECONDS_IN) if seconds >= SECONDS_IN[own]), "second")
    count = seconds / SECONDS_IN[unit]
    return f"{number(count)} {unit}" + ("" if count == 1 else "s")
