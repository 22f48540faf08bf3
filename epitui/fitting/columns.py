"""Finds the columns of a table of counts, and reads its times."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from epitui.errors import InputError, Unsettled
from epitui.networks.network import Network
from epitui.scenario.data import NO_NAMES, Data
from epitui.tables import moments, periods, records
from epitui.tables.dates import is_moment
from epitui.tables.fields import MISSING_WORDS, is_number, words_in
from epitui.tables.frames import Frame
from epitui.tables.table import Table

_TIME_WORDS = {"time", "t", "day", "days", "date", "week", "month", "step", "tag", "jour"}
_ID_WORDS = {"id", "no", "nr", "case", "patient", "person", "record", "row", "index", "name"}
_COUNT_WORDS = {"cases", "count", "counts", "new", "incidence", "total", "n"}
_OF_A_PERSON = {"age", "alter", "sex", "gender", "weight", "height", "class", "ward", "household"}
_YEAR_WORDS = {"year", "yr", "jahr", "année", "annee", "año", "ano", "anno", "epiyear", "isoyear"}
_MOST_OFFERED = 4
#: A header with this many dates is that of a table with a column for each.
_LEAST_DATED_COLUMNS = 3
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
    table, notes = records.read(data.file, data.sheet)
    if not any(any(map(str.isdigit, cell)) for row in table.sample for cell in row):
        raise InputError("the table of counts has no row with a number or a date")
    return _with_a_row_for_each_date(table), notes


def _with_a_row_for_each_date(table: Table) -> Table:
    """Melt a table that has a column for each date, as Johns Hopkins published them."""
    header, *below = [table.names, *table.sample] if table.names else table.sample
    dated = [column for column, name in enumerate(header) if name and is_moment(name)]
    if (
        len(dated) < _LEAST_DATED_COLUMNS
        or not below
        or any(map(is_moment, filter(None, below[0])))
    ):
        return table
    first = 0 if table.names else 1
    others = [column for column in range(len(header)) if column not in dated]
    counts = [table.texts(column)[first:] for column in dated]
    columns = [table.texts(column)[first:] * len(dated) for column in others]
    columns.append([header[column] for column in dated for _ in counts[0]])
    columns.append([cell for own in counts for cell in own])
    return Table.of_columns([*(header[column] for column in others), "date", "count"], columns)


def as_text(frame: Any, settings: Mapping[str, Any], network: Network) -> str:
    """Return a data frame as CSV. Cells that the fit does not need, perhaps private, go."""
    table = _with_a_row_for_each_date(Frame.of(frame))
    given = {key: settings[key] for key in ("time", "count", "id") if settings.get(key)}
    roles = roles_of(table, Data(**given))
    needed = {roles.time, roles.count, *named_in(table, str(settings.get("where") or ""))}
    if roles.time is not None:
        needed.add(column_of_years(table, roles.time))
    ids = column_of_ids(table)
    for column in columns_of_ids(table, given.get("id")):
        if any(network.node_labeled(label) is not None for label in table.sampled(column)):
            needed.add(column if network.labels is not None or given.get("id") else None)

    def kept(column: int) -> list[str]:
        texts = table.texts(column)
        # Without names, a table of counts holds nothing private, and its groups tell what adds up.
        if column in needed or (ids is None and roles.count is not None and has_repeats):
            return texts
        numbers: dict[str, str] = {"": ""}
        return [
            numbers.setdefault(own, f"case {len(numbers)}") if column == ids else ""
            for own in texts
        ]

    times = table.texts(roles.time or 0)
    has_repeats = len(set(times)) < len(times)
    columns = [[table.name(column), *kept(column)] for column in range(table.width)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(zip(*columns, strict=True))
    return text.getvalue()


def roles_of(table: Table, data: Data) -> Roles:
    """Return the columns that the user has named, and find the others or ask for them."""
    count = table.find(data.count) if data.count and data.count != ONE_EACH else None
    if data.id not in (None, NO_NAMES) and not data.count:
        data = data.model_copy(update={"count": ONE_EACH})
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
    numbers = _possible_counts(table, filled, time)
    named = [own for own in numbers if _is_named(table, own, _COUNT_WORDS)]
    times = table.sampled(time)
    repeats = len(set(times)) < len(times)
    if table.width == 2 and _is_named(table, 1 - time, _COUNT_WORDS) and not repeats:
        return Roles(time, 1 - time)  # even if it is empty
    names_cases = repeats or any(
        not holds_numbers(table, own) for own in columns_of_ids(table, None)
    )
    if not numbers or (names_cases and not named and column_of_ids(table) is not None):
        return Roles(time, None)
    plainly = [own for own in named if table.name(own).lower() == "count"]
    is_alone = len(filled) - (column_of_years(table, time) is not None) == 2 and not repeats
    if plainly or (len(numbers) == 1 and (is_alone or named)):
        return Roles(time, (plainly or numbers)[0])
    choices = [*map(table.key, numbers)]
    if repeats:
        choices = [*choices[: _MOST_OFFERED - 1], ONE_EACH]
    raise question("it is unclear which column holds the counts", "count", choices)


def _possible_counts(table: Table, columns: Iterable[int], time: int) -> list[int]:
    return [
        own
        for own in columns
        if own not in (time, column_of_years(table, time)) and holds_numbers(table, own)
        if not (_holds_ids(table, own) or _is_named(table, own, _OF_A_PERSON))
    ]


def _ask_if_rows_have_counts(table: Table, time: int) -> None:
    """Ask before a table that names no case, and may have counts, is read as a list."""
    times = table.sampled(time)
    others = _possible_counts(table, range(table.width), time)
    if (
        others
        and len(times) > 2
        and (len(set(times)) == len(times) or column_of_ids(table) is None)
    ):
        choices = [*map(table.key, others[: _MOST_OFFERED - 1]), ONE_EACH]
        raise question("its rows may be cases, or have counts", "count", choices)


def column_of_ids(table: Table) -> int | None:
    """Return the column that names each case, if there is one."""
    return next((own for own in range(table.width) if _holds_ids(table, own)), None)


def columns_of_ids(table: Table, chosen: str | None) -> list[int]:
    """Return the columns that may name the cases by their labels in the network."""
    if chosen:
        return [] if chosen == NO_NAMES else [table.find(chosen)]
    return [own for own in range(table.width) if _holds_ids(table, own)]


def column_of_years(table: Table, time: int) -> int | None:
    """Return the column of years that belongs to one of weeks or months from 1 to 53."""
    name = table.name(time)
    is_a_period = periods.says_weeks(name) or "month" in words_in(name)
    if not is_a_period or any(len(cell.partition(".")[0]) > 2 for cell in table.sampled(time)):
        return None
    years = [own for own in range(table.width) if _is_named(table, own, _YEAR_WORDS)]
    years = [own for own in years if {"birth", "born"}.isdisjoint(words_in(table.name(own)))]
    return years[0] if years and years[0] != time else None


def named_in(table: Table, condition: str) -> list[int]:
    """Return the columns that a condition names."""
    words = re.findall(r"\w+", re.sub(r'"[^"]*"', "", condition).casefold())
    return [own for own in range(table.width) if table.symbol(own).casefold() in words]


def holds_periods(table: Table, column: int) -> bool:
    cells = [cell for cell in table.sampled(column) if cell not in MISSING_WORDS]
    name = table.name(column)
    starts = periods.starts(cells, name, periods.calendar_of(cells, name))
    return 2 * np.isfinite(starts).sum() > len(cells)


def _column_of_times(table: Table, filled: list[int], count: int | None) -> int | None:
    dated = [own for own in filled if moments.holds_dates(table, own) or holds_periods(table, own)]
    numbered = [own for own in filled if holds_numbers(table, own)]
    likely = dated or [
        own
        for own in filled
        if _is_named(table, own, _TIME_WORDS) or column_of_years(table, own) is not None
    ]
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


def holds_numbers(table: Table, column: int) -> bool:
    cells = [cell for cell in table.sampled(column) if cell not in MISSING_WORDS]
    plain = [cell.replace(" ", "").replace("'", "").replace(",", "") for cell in cells]
    return 2 * sum(map(is_number, plain)) > len(cells)


def _holds_ids(table: Table, column: int) -> bool:
    cells = table.sampled(column)
    words = words_in(table.name(column))
    return bool(words) and words[-1] in _ID_WORDS and 2 * len(set(cells)) > len(cells)
