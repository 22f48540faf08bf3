"""When each row's contact begins and ends."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from epitui.errors import InputError
from epitui.networks.arcs import Timeline
from epitui.networks.contacts import Times
from epitui.networks.files import dates
from epitui.networks.files.contacts.values import (
    Mask,
    column_values,
    numbers,
    own_or_chosen,
    refuse,
)
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.networks.files.roles.names import Meaning
from epitui.networks.files.tables.table import Table
from epitui.results import Array
from epitui.text.display import counted, days, number

_DAY = dates.SECONDS_IN["day"]
#: The name of a column with the time of day; it may have none.
_CLOCK_NAME = re.compile(r"(?i)(((start|begin|end)[ _.]?)?time|start|begin|hour|clock|(uhr)?zeit)?")


class Timing(NamedTuple):
    times: Times
    #: How they were read, for a note.
    how: str


def read(links: Links, options: Options, needed: Mask) -> Timing | None:
    if not options.time:
        return None
    table = links.table
    column = own_or_chosen(links, "time", options.time, Meaning.TIME)
    is_dated = _holds_dates(table, column)
    # Dates are counted in seconds, and numbers stay in their own unit, which keeps them exact.
    unit = dates.SECONDS_IN[options.time_unit]
    counted_in = 1 if is_dated else unit
    begins = _moments_with_their_other_half(table, column, options)
    refuse(table, column, needed & ~np.isfinite(begins), "which is no time")
    end_column = _end_column(links, options, column)
    if end_column is not None:
        ends = _ends(links, options, end_column, column, begins, needed)
        lasting = f"each up to column {table.title(end_column)}"
    elif options.duration:
        duration_column = own_or_chosen(links, "duration", options.duration, Meaning.DURATION)
        ends = begins + _durations(table, duration_column, unit, needed) * unit / counted_in
        lasting = f"each as long as column {table.title(duration_column)} says"
        if is_dated and not _holds_dates(table, duration_column):
            lasting += f", in {options.time_unit}s (network.time_unit)"
    else:
        length = _length(begins, options, scale=unit / counted_in, lone=_DAY if is_dated else 1)
        ends = begins + length
        lasting = f"each {_in_words(length * counted_in)} long"
    source = "dates" if is_dated else f"{options.time_unit}s (network.time_unit)"
    how = f"Times are read as {source}, and contacts are {lasting}."
    is_named_for_days = re.search("(?i)date|day", table.name(column))
    if is_named_for_days and not is_dated and options.time_unit == "second":
        how += " If the numbers count days, as a spreadsheet's dates do, set network.time_unit=day."
    return Timing(Times(begins, ends, units_in_a_day=_DAY / counted_in), how)


def notes(timing: Timing, timeline: Timeline, is_link: Mask) -> list[str]:
    span = f"The contacts span {days(timeline.span)}, and the model's time counts days."
    found = [f"{span} {timing.how}"]
    instants = int((timing.times.ends == timing.times.begins)[is_link].sum())
    if instants:
        found.append(f"Nothing can pass in the {counted(instants, 'contact')} of no length.")
    return found


def _sampled(table: Table, column: int) -> list[str]:
    return [row[column] for row in table.sample if column < len(row) and row[column]]


def _holds_only(is_of_the_kind: Callable[[str], bool], table: Table, column: int) -> bool:
    cells = _sampled(table, column)
    return bool(cells) and all(map(is_of_the_kind, cells))


def _holds_dates(table: Table, column: int) -> bool:
    cells = _sampled(table, column)
    are_spelled_out = 2 * sum(map(dates.is_moment, cells)) > len(cells)
    return are_spelled_out or _holds_only(dates.is_compact, table, column)


def _moments(table: Table, column: int, options: Options) -> Array:
    if _holds_only(dates.is_compact, table, column):
        return dates.compact_seconds(column_values(table, column, numbers))
    if not _holds_dates(table, column):
        return column_values(table, column, numbers)
    return column_values(table, column, partial(dates.seconds, order=options.date_order))


def _moments_with_their_other_half(table: Table, column: int, options: Options) -> Array:
    """A date may have its time of day in the next column, and the user may name either."""
    moments = _moments(table, column, options)
    if _has_its_clock_apart(table, column):
        return moments + _moments(table, column + 1, options)
    if column > 0 and _has_its_clock_apart(table, column - 1):
        return moments + _moments(table, column - 1, options)
    return moments


def _has_its_clock_apart(table: Table, column: int) -> bool:
    if not _CLOCK_NAME.fullmatch(table.name(column + 1)) or not _holds_dates(table, column):
        return False
    return all(
        len(row) > column + 1 and ":" not in row[column] and dates.is_clock(row[column + 1])
        for row in table.sample
    )


def _lacks_a_date(table: Table, column: int) -> bool:
    follows_its_date = column > 0 and _has_its_clock_apart(table, column - 1)
    return _holds_only(dates.is_clock, table, column) and not follows_its_date


def _end_column(links: Links, options: Options, time_column: int) -> int | None:
    if options.end:
        return own_or_chosen(links, "end", options.end, Meaning.END)
    is_left_to_the_format = not (options.duration or options.contact_length)
    if is_left_to_the_format and links.own.get("time") == time_column:
        return links.own.get("end")
    return None


def _ends(
    links: Links, options: Options, column: int, time_column: int, begins: Array, needed: Mask
) -> Array:
    table = links.table
    if _holds_dates(table, column) != _holds_dates(table, time_column):
        raise InputError("network.time and network.end must both be dates, or both numbers")
    ends = _moments_with_their_other_half(table, column, options)
    if _lacks_a_date(table, column) and not _lacks_a_date(table, time_column):
        ends = ends + np.floor(begins / _DAY) * _DAY  # the date of the start
    if column == links.own.get("end"):  # there, a contact without an end lasts to the last moment
        last = np.nanmax(np.append(begins, ends), initial=-np.inf)
        ends = np.where(np.isnan(ends), last, ends)
    refuse(table, column, needed & ~np.isfinite(ends), "which is no time")
    refuse(table, column, needed & (ends < begins), "which is before the contact's start")
    return ends


def _durations(table: Table, column: int, unit: float, needed: Mask) -> Array:
    """In the user's unit."""
    if _holds_dates(table, column):  # such as 0:05:00
        in_seconds = column_values(
            table, column, lambda texts: np.array([*map(dates.clock_seconds, texts)], float)
        )
        durations = in_seconds / unit
    else:
        durations = column_values(table, column, numbers)
    refuse(
        table, column, needed & ~(np.isfinite(durations) & (durations >= 0)), "which is no duration"
    )
    return durations


def _length(begins: Array, options: Options, scale: float, lone: float) -> float:
    """The user's, or the smallest gap between two times, or `lone` if there is only one."""
    if options.contact_length:
        return options.contact_length * scale
    times = np.unique(begins[np.isfinite(begins)])
    gaps = np.diff(times)
    # 0.1 + 0.2 and 0.3 are one time, though they are two floats.
    gaps = gaps[gaps > 2 * np.spacing(np.abs(times[1:]))]
    return float(gaps.min()) if len(gaps) else lone


def _in_words(seconds: float) -> str:
    for unit, length in reversed(dates.SECONDS_IN.items()):
        if seconds >= length:
            count = seconds / length
            return f"{number(count)} {unit}" + ("" if count == 1 else "s")
    return f"{number(seconds)} seconds"
