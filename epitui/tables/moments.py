"""Columns of dates and times of day."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.errors import Unsettled
from epitui.tables import dates
from epitui.tables.dates import DAY
from epitui.tables.fields import MISSING_WORDS, words_in
from epitui.tables.table import Table

#: A column of times of day with such a word is not the time of the date before it.
_NO_START = {"duration", "length", "dauer", "elapsed", "out", "stop", "until", "to", "departure"}
#: A column of dates with such a word in its name does not date the row's event.
_NO_DAY_OF_A_ROW = {"birth", "dob", "born"}
#: What stands, in small letters, for a time that has not come yet.
_NOT_YET = {word.lower() for word in MISSING_WORDS} | {
    *("-", ".", "none", "inf", "+inf", "infinity", "open", "ongoing", "present", "current", "now")
}
#: The offsets behind UTC that are in use. Any other after a hyphen is the end of a slot.
_WESTERN_ZONE = re.compile(r".*\d-((0\d|1[01]):00|0[239]:30)")


class Moments(NamedTuple):
    """A column of dates, in seconds. A cell that holds none is NaN."""

    #: Since 1970 on the writer's clock, or since midnight for a time of day alone.
    local: Array
    #: How far that clock is ahead of UTC. It is NaN where no zone is given.
    zone: Array
    has_days: bool

    @property
    def universal(self) -> Array:
        """The times in UTC. A time without a zone is taken as it stands."""
        return self.local - np.nan_to_num(self.zone)

    def on_the_days_of(self, others: "Moments") -> "Moments":
        """Return these with the days and the zones of the others, where they lack their own."""
        local = self.local
        if others.has_days and not self.has_days:
            local = local + np.floor(others.local / DAY) * DAY
        zone = np.where(np.isnan(self.zone), others.zone, self.zone)
        return Moments(local, zone, self.has_days or others.has_days)


def holds_dates(table: Table, column: int) -> bool:
    """Whether a column holds dates or times of day, as opposed to numbers or words."""
    cells = given(table, column)
    return 2 * sum(map(dates.is_moment, cells)) > len(cells) or _all(dates.is_compact, cells)


def is_unset(table: Table, column: int) -> BoolArray:
    """Return the rows whose cell is empty, or says by a word such as NA that it has no time yet."""
    codes, texts = table.cells([column])
    return np.array([not text or text.lower() in _NOT_YET for text in texts], bool)[codes[:, 0]]


def given(table: Table, column: int) -> list[str]:
    """Return a column's sampled cells, without words such as NA that stand for no time."""
    return [text for text in table.sampled(column) if text.lower() not in _NOT_YET]


def date_order(table: Table, columns: list[int], chosen: str) -> str:
    """Return one order of day and month for a whole table, judged first by these columns."""
    if chosen != "auto":
        return chosen
    dated = [own for own in range(table.width) if dates.in_numbers(table.sampled(own))]
    used = {own for column in columns for own in (column, _days_for(table, column)) if own in dated}
    try:
        return dates.order_of(table.cells(sorted(used)).texts if used else [])
    except Unsettled:
        return dates.order_of(table.cells(dated).texts)


def starts_in(table: Table, column: int, order: str) -> Moments:
    """Return a column's moments, whose dates or times of day may have a column of their own."""
    clocks, days = _clocks_for(table, column), _days_for(table, column)
    found = moments_in(table, clocks, order)
    return found if days == clocks else found.on_the_days_of(moments_in(table, days, order))


def ends_in(table: Table, column: int, order: str) -> Moments:
    """Return the same, but leave times of day without dates unless those stand just before."""
    is_dated = _clocks_for(table, column) != column or _clocks_for(table, column - 1) == column
    return starts_in(table, column, order) if is_dated else moments_in(table, column, order)


def moments_in(table: Table, column: int, order: str) -> Moments:
    cells = given(table, column)
    spell: Callable[[str], str] = dates.spelled_out if _all(dates.is_compact, cells) else str
    spell = dates.slot_start if _are_slots(cells) else spell
    local, zone = table.parsed(column, lambda texts: dates.parse([*map(spell, texts)], order)).T
    return Moments(local, zone, has_days=not _all(dates.is_clock, cells))


def slot_ends_in(table: Table, column: int) -> Moments | None:
    """Return the times of day at which a column's slots end, or None if it holds no slots."""
    column = _clocks_for(table, column)
    if not _are_slots(given(table, column)):
        return None
    local, zone = table.parsed(column, lambda texts: dates.parse([*map(dates.slot_end, texts)])).T
    return Moments(local, zone, has_days=False)


def _all(is_of_the_kind: Callable[[str], object], cells: list[str]) -> bool:
    return bool(cells) and all(map(is_of_the_kind, cells))


def _are_slots(cells: list[str]) -> bool:
    """Whether all are like 09:00-12:00, unless what follows the hyphen is likelier a time zone."""
    if not (_all(dates.SLOT.fullmatch, cells) and _all(_WESTERN_ZONE.fullmatch, cells)):
        return _all(dates.SLOT.fullmatch, cells)
    return all(
        "T" not in slot["start"]
        and slot["from"].count(":") == 1
        and slot["from"].zfill(5) < slot["to"]
        for slot in filter(None, map(dates.SLOT.fullmatch, cells))
    )


def _holds_days(table: Table, column: int) -> bool:
    is_an_event = _NO_DAY_OF_A_ROW.isdisjoint(words_in(table.name(column)))
    return is_an_event and ":" not in "".join(table.sampled(column)) and holds_dates(table, column)


def _clocks_for(table: Table, column: int) -> int:
    """Return the next column if it has the times of day for these dates, or else this one."""
    own, following = (set(words_in(table.name(place))) for place in (max(column, 0), column + 1))
    is_another_time = (following - own) & (_NO_START | {"end"}) and following != {"end", "time"}
    has_clocks = not is_another_time and _all(dates.is_clock, given(table, column + 1))
    return column + 1 if column >= 0 and has_clocks and _holds_days(table, column) else column


def _days_for(table: Table, column: int) -> int:
    """Return the nearest column of dates if this has only times of day, or else this one."""
    if not _all(dates.is_clock, given(table, column)):
        return column
    days = [other for other in range(table.width) if _holds_days(table, other)]
    return min(days, key=lambda other: abs(other - column), default=column)
