"""Columns of dates and times of day."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.tables import dates
from epitui.tables.fields import MISSING_WORDS, words_in
from epitui.tables.numbers import parsed
from epitui.tables.table import Table

DAY = dates.SECONDS_IN["day"]
#: A column of times of day with such a word is not the time of the date before it.
_NO_START = {"duration", "length", "dauer", "elapsed", "out", "stop", "until", "to", "departure"}
#: A column of dates with such a word in its name does not date the row's event.
_NO_DAY_OF_A_ROW = {"birth", "dob", "born"}
#: What stands, in small letters, for a time that has not come yet.
_NOT_YET = {word.lower() for word in MISSING_WORDS} | {
    *("-", ".", "none", "inf", "+inf", "infinity", "open", "ongoing", "present", "current", "now")
}
_MOST_COLUMNS = 60


@dataclass(frozen=True)
class Moments:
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
    cells = _given(table, column)
    are_spelled_out = 2 * sum(map(dates.is_moment, cells)) > len(cells)
    return are_spelled_out or _holds_only(dates.is_compact, table, column)


def is_unset(table: Table, column: int) -> BoolArray:
    """Return the rows whose cell is empty, or says by a word such as NA that it has no time yet."""

    def say_so(texts: list[str]) -> Array:
        return np.array([text.lower() in _NOT_YET for text in texts], float)

    return parsed(table, column, say_so, blank=1) > 0


def holds_no_time(table: Table, column: int) -> bool:
    """Return whether all sampled cells of a column are empty, or words such as NA."""
    return not _given(table, column)


def date_order(table: Table, columns: list[int]) -> str:
    """Return one order of day and month for a whole table, judged first by these columns."""
    columns = [own for column in columns for own in _halves(table, column)]
    sampled = {text for column in columns for text in table.sampled(column)}
    if not dates.day_month_dates(sampled):
        return "auto"
    if order := dates.shown_order(sampled):
        return order
    texts = set(table.cells(tuple(columns)).texts)
    if order := dates.shown_order(texts):
        return order
    for column in range(min(table.width, _MOST_COLUMNS)):
        is_another = column not in columns and holds_dates(table, column)
        if is_another and (order := dates.shown_order(table.cells((column,)).texts)):
            return order
    return dates.order_of(texts)


def column_of_days(table: Table, column: int) -> int | None:
    """Return the nearest column of dates, for a column that holds only times of day.

    Return None if there is none, or if the dates are in the column just before, as `_halves` finds.
    """
    if _halves(table, column) != [column] or not _holds_only(dates.is_clock, table, column):
        return None
    days = [
        other
        for other in range(min(table.width, _MOST_COLUMNS))
        if holds_dates(table, other)
        and not any(":" in text for text in table.sampled(other))
        and _NO_DAY_OF_A_ROW.isdisjoint(words_in(table.name(other)))
    ]
    return min(days, key=lambda other: abs(other - column), default=None)


def moments_in(table: Table, column: int, order: str, days: int | None = None) -> Moments:
    """Return a column's dates, or its times of day on the dates of the column `days`.

    Of a slot such as 09:00-12:00, that is the start.
    """
    halves = _halves(table, column) if days is None else [days, column]
    first, *clock = (_parsed(table, half, order) for half in halves)
    if clock:
        return Moments(first.local + clock[0].local, clock[0].zone, has_days=True)
    return first


def slot_ends_in(table: Table, column: int) -> Moments | None:
    """Return the times of day at which a column's slots end, or None if it holds no slots."""
    column = _halves(table, column)[-1]
    if not dates.are_slots(_given(table, column)):
        return None
    found = parsed(table, column, lambda texts: dates.parse([*map(dates.slot_end, texts)], "auto"))
    return Moments(found[:, 0], found[:, 1], has_days=False)


def lengths_in(table: Table, column: int) -> Array:
    """Return the seconds in lengths of time such as 0:05:00."""
    return parsed(table, column, lambda texts: np.array([*map(dates.clock_seconds, texts)], float))


def _given(table: Table, column: int) -> list[str]:
    """Return a column's sampled cells, without words such as NA that stand for no time."""
    return [text for text in table.sampled(column) if text.lower() not in _NOT_YET]


def _holds_only(is_of_the_kind: Callable[[str], bool], table: Table, column: int) -> bool:
    cells = _given(table, column)
    return bool(cells) and all(map(is_of_the_kind, cells))


def _parsed(table: Table, column: int, order: str) -> Moments:
    are_compact = _holds_only(dates.is_compact, table, column)
    are_slots = dates.are_slots(_given(table, column))

    def parse(texts: list[str]) -> Array:
        if are_compact:
            texts = [dates.spelled_out(text) for text in texts]
        if are_slots:
            texts = [dates.slot_start(text) for text in texts]
        return dates.parse(texts, order)

    found = parsed(table, column, parse)
    has_days = not _holds_only(dates.is_clock, table, column)
    return Moments(found[:, 0], found[:, 1], has_days)


def _halves(table: Table, column: int) -> list[int]:
    """Return the column alone, or the two adjacent columns that hold its date and time of day."""
    for first in (column, column - 1):
        if first >= 0 and _has_its_clock_apart(table, first):
            return [first, first + 1]
    return [column]


def _has_its_clock_apart(table: Table, column: int) -> bool:
    """Return whether a column holds dates whose times of day are in the next column."""
    own, following = (set(words_in(table.name(place))) for place in (column, column + 1))
    is_another_time = (following - own) & (_NO_START | {"end"}) and following != {"end", "time"}
    if is_another_time or not holds_dates(table, column):
        return False
    rows = [row[column : column + 2] for row in table.sample]
    dated = [row for row in rows if row and row[0] and row[0].lower() not in _NOT_YET]
    return all(len(row) == 2 and ":" not in row[0] and dates.is_clock(row[1]) for row in dated)
