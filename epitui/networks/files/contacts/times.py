"""When each row's contact begins and ends."""

from dataclasses import dataclass, replace

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.errors import InputError
from epitui.networks.arcs import Timeline
from epitui.networks.contacts import Times
from epitui.networks.files.contacts.node_tables import column_name
from epitui.networks.files.contacts.units import named_unit, unit_of_times
from epitui.networks.files.contacts.values import counts_rows, own_or_chosen
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options, Unsettled
from epitui.networks.files.roles.names import Meaning, meaning
from epitui.tables import dates, moments
from epitui.tables.dates import SECONDS_IN
from epitui.tables.moments import DAY, Moments
from epitui.tables.numbers import numbers_in
from epitui.tables.table import Table
from epitui.text.display import counted, days, number

#: Databases write a date such as 2099-12-31 or 9999-12-31 for "no end yet".
_NEVER = 4.07e9


@dataclass(frozen=True)
class Timing:
    """The times of the contacts, and how they were read."""

    times: Times
    column: int
    #: Whether that column holds dates or times of day, and not numbers.
    is_dated: bool
    #: Whether the times are times of day alone.
    lacks_days: bool
    #: The unit of the file's numbers, such as "second".
    unit: str
    #: How the ends were found, for a note, and further notes on that.
    lasting: str
    remarks: list[str]


def with_the_files_lengths(links: Links, options: Options) -> Options:
    """Return the options with the column that is named as the contacts' ends or durations."""
    table = links.table
    start = own_or_chosen(links, "time", options.time or "", Meaning.TIME)
    if links.marked_columns.get("time") == start and "end" in links.marked_columns:
        return options
    taken = {start, *links.node_columns}
    if options.weight and not counts_rows(links, options.weight):
        taken.add(own_or_chosen(links, "weight", options.weight, Meaning.WEIGHT))
    spare = [own for own in range(len(table.names)) if own not in taken and table.sampled(own)]
    for option, wanted in (("end", Meaning.END), ("duration", Meaning.DURATION)):
        found = [own for own in spare if meaning(table.name(own)) is wanted]
        keys = [table.key(own) for own in found]
        if len(found) > 1:
            raise Unsettled(f"several columns may hold each contact's {option}", option, keys)
        if (
            found
            and option == "end"
            and not options.places
            and moments.is_unset(table, found[0]).any()
        ):
            finding = f"column {table.title(found[0])} gives no end for some contacts"
            raise Unsettled(finding, option, keys, "if they last until the file's last moment")
        if found:
            return replace(options, **{option: keys[0]})  # type: ignore[arg-type]
    return options


def read(links: Links, options: Options, needed: BoolArray) -> Timing | None:
    """Return the contacts' times, or None if none are asked for. `needed` rows must have one."""
    if not options.time:
        return None
    try:
        return _Reader(links, options, needed).timing()
    except dates.AmbiguousDate as doubt:
        raise Unsettled(str(doubt), "date_order", ["day-first", "month-first"]) from None


def notes(timing: Timing, timeline: Timeline, is_link: BoolArray) -> list[str]:
    """Return the notes on the contacts' span, on how times were read, and on what was assumed."""
    source = "dates" if timing.is_dated else f"{timing.unit}s (network.time_unit)"
    found = [
        f"The contacts span {days(timeline.span)}, and the model's time counts days. Times are"
        f" read as {source}, and contacts are {timing.lasting}.",
        *timing.remarks,
    ]
    instants = int((timing.times.ends == timing.times.begins)[is_link].sum())
    if instants:
        found.append(f"Nothing can pass in the {counted(instants, 'contact')} of no length.")
    return found


class _Reader:
    """Reads the start and the end of each contact.

    Dates are counted in seconds. Numbers stay in their own unit, which keeps them exact.
    """

    def __init__(self, links: Links, options: Options, needed: BoolArray) -> None:
        self._links = links
        self._table = table = links.table
        self._options = options
        self._needed = needed
        self._remarks: list[str] = []
        self._column = column = own_or_chosen(links, "time", options.time or "", Meaning.TIME)
        self._end_column = _end_column(links, options, column)
        self._order = options.date_order
        self._starts: Moments | None = None
        if moments.holds_dates(table, column):
            day_column = moments.column_of_days(table, column)
            if self._order == "auto":
                used = [own for own in (column, day_column, self._end_column) if own is not None]
                self._order = moments.date_order(table, used)
            self._starts = moments.moments_in(table, column, self._order, day_column)
        self._begins = self._starts.universal if self._starts else numbers_in(table, column)
        if (is_early := needed & (self._begins == -np.inf)).any():
            first = self._begins.min(where=np.isfinite(self._begins), initial=np.inf)
            self._begins = np.where(is_early, first, self._begins)
            self._remarks.append("Contacts that start at -Inf start with the file's first one.")
        table.refuse(column, needed & ~np.isfinite(self._begins), "which is no time")
        self._unit = options.time_unit
        if self._unit == "auto":
            self._unit = (
                "second" if self._starts else unit_of_times(table, column, self._begins[needed])
            )

    def timing(self) -> Timing:
        """Return the times, with ends from a column, durations, slots or one common length."""
        table, options, begins = self._table, self._options, self._begins
        unit = SECONDS_IN[self._unit]
        counted_in = 1 if self._starts else unit
        if self._end_column is not None:
            ends = self._ends(self._end_column)
            lasting = f"each up to column {table.title(self._end_column)}"
        elif options.duration:
            column = own_or_chosen(self._links, "duration", options.duration, Meaning.DURATION)
            own_unit = self._unit_of_lengths(column)
            seconds = _durations(table, column, self._needed) * SECONDS_IN[own_unit or "second"]
            ends = begins + seconds / counted_in
            lasting = f"each as long as column {table.title(column)} says"
            lasting += f", in {own_unit}s" if own_unit else ""
        elif slot_ends := self._slot_ends():
            ends = self._after_the_starts(slot_ends)
            table.refuse(self._column, self._needed & np.isnan(ends), "which is no slot of time")
            lasting = "each as long as its slot"
        else:
            length = _length(begins, options, unit / counted_in, lone=DAY if self._starts else 1)
            ends = begins + length
            lasting = f"each {_in_words(length * counted_in)} long"
        return Timing(
            times=Times(begins, ends, units_in_a_day=DAY / counted_in),
            column=self._column,
            is_dated=self._starts is not None,
            lacks_days=self._starts is not None and not self._starts.has_days,
            unit=self._unit,
            lasting=lasting,
            remarks=self._remarks,
        )

    def _unit_of_lengths(self, column: int) -> str | None:
        """Return the unit of a column of durations, or None if they are written as 0:05:00."""
        table = self._table
        if moments.holds_dates(table, column):
            return None
        if named := named_unit(table.name(column)):
            return named
        finding = f"the lengths in column {table.title(column)} have no unit"
        if self._options.time_unit == "auto" and self._starts:
            raise Unsettled(finding, "time_unit", ["minute", "second", "hour", "day"])
        if self._options.time_unit == "auto" and self._unit != "second":
            advice = (
                "put it in the column's name, as in duration_min, or if it is that of the times"
            )
            raise Unsettled(finding, "time_unit", [self._unit], advice)
        return self._unit

    def _slot_ends(self) -> Moments | None:
        if self._starts is None or self._options.contact_length:
            return None
        return moments.slot_ends_in(self._table, self._column)

    def _ends(self, column: int) -> Array:
        """Return the ends in a column. A contact without one lasts until the file's last moment."""
        table, begins = self._table, self._begins
        is_dated = moments.holds_dates(table, column)
        if is_dated != bool(self._starts) and not moments.holds_no_time(table, column):
            raise InputError("network.time and network.end must both be dates, or both numbers")
        if self._starts:
            ends = self._after_the_starts(moments.moments_in(table, column, self._order))
        else:
            ends = numbers_in(table, column)
        is_open = ends > _NEVER if self._starts else np.zeros(len(ends), bool)
        if not np.isfinite(ends).all():
            is_open |= moments.is_unset(table, column)
        if is_open.any():
            known = np.append(begins, ends[~is_open])
            ends = np.where(is_open, known.max(where=np.isfinite(known), initial=-np.inf), ends)
        count = int((is_open & self._needed).sum())
        if count and column != self._links.marked_columns.get(
            "end"
        ):  # there, the format says so itself
            self._remarks.append(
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
            self._remarks.append(
                f"In {counted(count, 'row')} the end is earlier in the day than the start, and is"
                " taken to be on the next day."
            )
        return np.where(is_overnight, found + DAY, found)


def _end_column(links: Links, options: Options, time_column: int) -> int | None:
    if options.end:
        return own_or_chosen(links, "end", options.end, Meaning.END)
    is_left_to_the_format = not (options.duration or options.contact_length)
    if is_left_to_the_format and links.marked_columns.get("time") == time_column:
        return links.marked_columns.get("end")
    return None


def _durations(table: Table, column: int, needed: BoolArray) -> Array:
    """Return a column's durations: numbers as they are, and times of the clock in seconds."""
    if moments.holds_dates(table, column):  # such as 0:05:00
        durations = moments.lengths_in(table, column)
    else:
        durations = numbers_in(table, column)
    is_a_duration = np.isfinite(durations) & (durations >= 0)
    advice = f"network.where='{column_name(table, column)} >= 0' leaves such rows out"
    table.refuse(column, needed & (durations < 0), f"which is no duration; {advice}")
    table.refuse(column, needed & ~is_a_duration, "which is no duration")
    return durations


def _length(begins: Array, options: Options, scale: float, lone: float) -> float:
    """Return the length of every contact: the user's, or the smallest gap between two times.

    If all contacts start at one time, there is no gap, and the length is `lone`.
    """
    if options.contact_length:
        return options.contact_length * scale
    times = np.unique(begins[np.isfinite(begins)])
    gaps = np.diff(times)
    # 0.1 + 0.2 and 0.3 are one time, though they are two floats.
    gaps = gaps[gaps > 2 * np.spacing(np.abs(times[1:]))]
    return float(gaps.min()) if len(gaps) else lone


def _in_words(seconds: float) -> str:
    for unit, length in reversed(SECONDS_IN.items()):
        if seconds >= length:
            count = seconds / length
            return f"{number(count)} {unit}" + ("" if count == 1 else "s")
    return f"{number(seconds)} seconds"
