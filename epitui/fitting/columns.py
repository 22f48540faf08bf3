"""Finds the columns of a table of counts, and reads its times."""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from epitui.arrays import FloatArray
from epitui.errors import InputError
from epitui.fitting.data import Data
from epitui.networks.files.contacts.node_tables import column_name
from epitui.networks.files.options import Unsettled
from epitui.tables import moments, periods, records
from epitui.tables.dates import AmbiguousDate
from epitui.tables.fields import MISSING_WORDS, is_number, words_in
from epitui.tables.frames import Frame
from epitui.tables.numbers import numbers_in
from epitui.tables.table import Table

_TIME_WORDS = {"time", "t", "day", "days", "date", "week", "month", "step", "tag", "jour"}
_ID_WORDS = {"id", "no", "nr", "case", "patient", "person", "record", "row", "index"}
_COUNT_WORDS = {"cases", "count", "counts", "new", "incidence", "total", "n"}
_OF_A_PERSON = {"age", "alter", "sex", "gender", "weight", "height", "class", "ward", "household"}
_MOST_OFFERED = 4
#: As `data.count`, this says that each row is a case.
ONE_EACH = "rows"


@dataclass(frozen=True)
class Roles:
    """The columns to read. Without `time`, rows are steps; without `count`, each is a case."""

    time: int | None
    count: int | None


def question(text: str, option: str, values: list[str], condition: str = "") -> Unsettled:
    return Unsettled(text, option, values[:_MOST_OFFERED], condition, group="data")


def table_of(data: Data) -> tuple[Table, list[str]]:
    """Return the table of `data.file`, with notes on how it was decoded."""
    try:
        table, notes = records.read(data.file, records.heads_numbers, data.sheet)
    except records.SeveralTables as error:
        raise question("the file of counts holds several tables", "sheet", error.names) from None
    if not any(any(map(str.isdigit, cell)) for row in table.sample for cell in row):
        raise InputError("the table of counts has no row with a number or a date")
    return table, notes


def as_text(frame: Any, settings: Mapping[str, Any]) -> str:
    """Return a data frame as CSV. Cells that the fit does not need, perhaps private, go."""
    table = Frame.of(frame)
    given = {key: settings[key] for key in ("time", "count") if settings.get(key)}
    roles = roles_of(table, Data(**given))
    in_the_condition = str(settings.get("where") or "").casefold()
    columns = [
        [table.name(column), *table.texts(column)]
        if column in (roles.time, roles.count)
        or column_name(table, column).casefold() in in_the_condition
        else [table.name(column), *[""] * table.row_count]
        for column in range(table.width)
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(zip(*columns, strict=True))
    return text.getvalue()


def roles_of(table: Table, data: Data) -> Roles:
    """Return the columns that the user has named, and find the others or ask for them."""
    count = table.find(data.count) if data.count and data.count != ONE_EACH else None
    if data.time and not data.count:
        _ask_if_rows_have_counts(table, table.find(data.time))
    if data.time:
        return Roles(table.find(data.time), count)
    # A first column without a name numbers the rows, as pandas and R write it.
    is_an_index = table.width > 2 and bool(table.names) and not table.names[0]
    filled = [own for own in range(is_an_index, table.width) if table.sampled(own) and own != count]
    time = _column_of_times(table, filled, count)
    if data.count:
        return Roles(time, count)
    if time is None:
        return Roles(None, filled[0])
    numbers = [own for own in filled if own != time and _holds_numbers(table, own)]
    numbers = [
        own
        for own in numbers
        if not (_holds_ids(table, own) or _is_named(table, own, _OF_A_PERSON))
    ]
    named = [own for own in numbers if _is_named(table, own, _COUNT_WORDS)]
    times = table.sampled(time)
    may_list_cases = len(filled) > 2 and len(set(times)) < len(times) and not named
    if may_list_cases or not numbers:
        return Roles(time, None)
    if len(numbers) == 1 and (len(filled) == 2 or named):
        return Roles(time, numbers[0])
    raise question(
        "it is unclear which column holds the counts", "count", [*map(table.key, numbers)]
    )


def _ask_if_rows_have_counts(table: Table, time: int) -> None:
    """Ask before a table with a time of its own for each row, and counts, is read as a list."""
    times = table.sampled(time)
    others = [own for own in range(table.width) if own != time and _holds_numbers(table, own)]
    others = [
        own for own in others if not (_holds_ids(table, own) or _is_named(table, own, _OF_A_PERSON))
    ]
    if others and len(set(times)) == len(times) > 2:
        choices = [*map(table.key, others[: _MOST_OFFERED - 1]), ONE_EACH]
        raise question("no time comes twice, so rows may have counts", "count", choices)


def _column_of_times(table: Table, filled: list[int], count: int | None) -> int | None:
    dated = [
        own
        for own in filled
        if moments.holds_dates(table, own) or periods.holds_periods(table, own)
    ]
    numbered = [own for own in filled if _holds_numbers(table, own)]
    likely = dated or [own for own in filled if _is_named(table, own, _TIME_WORDS)]
    if len(likely) == 1:
        return likely[0]
    if not filled or (
        len(filled) == 1 and count is None and _is_named(table, filled[0], _COUNT_WORDS)
    ):
        if count is None and not filled:
            raise InputError("the table of counts is empty")
        return None
    if len(filled) == (2 if count is None else 1):
        unnamed = [own for own in filled if not _is_named(table, own, _COUNT_WORDS)]
        return (likely or [own for own in unnamed if own in numbered] or numbered or filled)[0]
    offered = [*map(table.key, likely or numbered or filled)]
    raise question("it is unclear which column holds the times", "time", offered)


def _is_named(table: Table, column: int, words: set[str]) -> bool:
    """Return whether a column's name has one of these words. “Cases per day” is no time."""
    own = set(words_in(table.name(column)))
    return bool(own & words) and (words is _COUNT_WORDS or not own & _COUNT_WORDS)


def _holds_numbers(table: Table, column: int) -> bool:
    cells = [cell for cell in table.sampled(column) if cell not in MISSING_WORDS]
    plain = [cell.replace(" ", "").replace("'", "").replace(",", "") for cell in cells]
    return 2 * sum(map(is_number, plain)) > len(cells)


def _holds_ids(table: Table, column: int) -> bool:
    cells = table.sampled(column)
    words = words_in(table.name(column))
    return bool(words) and words[-1] in _ID_WORDS and len(set(cells)) == len(cells)


def times_in(table: Table, column: int, date_order: str) -> tuple[FloatArray, bool]:
    """Return a column as numbers or as days since 1970, with NaN for none; and whether dated."""
    if periods.holds_periods(table, column):
        return periods.starts_in(table, column), True
    if not moments.holds_dates(table, column):
        return numbers_in(table, column), False
    try:
        order = moments.date_order(table, [column]) if date_order == "auto" else date_order
    except AmbiguousDate as error:
        raise question(str(error), "date_order", ["day-first", "month-first"]) from None
    found = moments.moments_in(table, column, order)
    if not found.has_days:
        raise InputError(f"column {table.title(column)} holds times of day, and no dates")
    return np.asarray(found.local / moments.DAY), True
