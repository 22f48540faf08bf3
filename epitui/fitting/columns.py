"""Finds the columns of a table of counts or cases."""

import csv
import io
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from epitui.errors import InputError, Unsettled
from epitui.fitting import words
from epitui.fitting.layout import with_a_row_for_each_date
from epitui.networks.network import Network
from epitui.scenario.data import NO_NAMES, Data
from epitui.tables import moments, periods
from epitui.tables.fields import NO, is_count, plain_whole, words_in
from epitui.tables.frames import Frame
from epitui.tables.table import HEAD_ROWS, Table

MOST_OFFERED = 4
#: As `data.count`, this says that each row is a case.
ONE_EACH = "rows"
#: So few times may have as many cases each by chance.
_FEW_TIMES = 5
#: What starts like a number may be meant as one, as are <5 and 3 pupils.
_LIKE_A_NUMBER = re.compile(r"[-−+<>~. ]*\d")
#: Three digits after the mark may be thousands.
_FRACTION = re.compile(r".*[.,](?!0+$)(\d\d?|\d{4,})")
#: The longer units that a column of each unit needs, to give dates.
_LONGER = {"day": ("month", "year"), "week": ("year",), "month": ("year",), "quarter": ("year",)}


@dataclass(frozen=True)
class Roles:
    """The columns to read. Without `time`, rows are steps; without `count`, each is a case."""

    time: int | None
    count: int | None


def question(text: str, option: str, values: list[str], condition: str = "") -> Unsettled:
    return Unsettled(text, option, values[:MOST_OFFERED], condition, group="data")


def as_text(frame: Any, settings: Mapping[str, Any], network: Network) -> str:
    """Return a data frame as CSV. Cells that the fit does not need, perhaps private, go."""
    table = with_a_row_for_each_date(Frame.of(frame))
    given = {key: settings[key] for key in ("time", "count", "id") if settings.get(key)}
    roles = roles_of(table, Data(**given))
    needed = {roles.time, roles.count, *named_in(table, str(settings.get("where") or ""))}
    if roles.time is not None:
        needed.update(rest_of_the_date(table, roles.time))
    times = table.texts(roles.time or 0)
    has_parts = roles.count is not None and len(set(times)) < len(times)
    for column in range(table.width):
        is_a_group = has_parts and words.says(table.name(column), words.GROUP, words.PLACE)
        if is_a_group or (roles.count is None and no_cases_in(table, column)):
            needed.add(column)
    ids = column_of_ids(table)
    for column in columns_of_ids(table, given.get("id")):
        if any(network.node_labeled(label) is not None for label in table.sampled(column)):
            needed.add(column if network.labels is not None or given.get("id") else None)

    def kept(column: int) -> list[str]:
        texts = table.texts(column)
        # Without names, a table of counts holds nothing private, and its groups tell what adds up.
        if column in needed or (ids is None and has_parts):
            return texts
        numbers: dict[str, str] = {"": ""}
        return [
            numbers.setdefault(own, f"case {len(numbers)}") if column == ids else ""
            for own in texts
        ]

    columns = [[table.name(column), *kept(column)] for column in range(table.width)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(zip(*columns, strict=True))
    return text.getvalue()


def roles_of(table: Table, data: Data) -> Roles:
    """Return the columns that the user has named, and find the others or ask for them."""
    count = table.find(data.count) if data.count and data.count != ONE_EACH else None
    is_settled = bool(data.count) or data.id not in (None, NO_NAMES)
    # A first column of numbers without a name numbers the rows, as pandas and R write it.
    is_an_index = table.width > 2 and table.names[:1] == [""] and _numbers_the_rows(table, 0)
    filled = [own for own in range(is_an_index, table.width) if table.sampled(own) and own != count]
    if not filled and count is None:
        raise InputError("the table of counts is empty")
    time = table.find(data.time) if data.time else _column_of_times(table, filled, is_settled)
    if is_settled:
        return Roles(time, count)
    others = [own for own in range(is_an_index, table.width) if own != time]
    return Roles(time, _column_of_counts(table, others, time))


def _column_of_times(table: Table, filled: list[int], is_settled: bool) -> int | None:
    filled = [own for own in filled if not words.says(table.name(own), words.BIRTH)] or filled
    dated = [own for own in filled if _holds_dates(table, own)]
    named = [own for own in filled if own not in dated and _is_named_as_a_time(table, own)]
    rests = {other for own in named for other in rest_of_the_date(table, own)}
    # One date in all rows may only say when the table was made, and deaths are no cases.
    varying = [own for own in dated if len(set(table.sampled(own))) > 1]
    are_plain = any(not words.says(table.name(own), words.OTHER_COUNT) for own in varying)
    likely = dated if are_plain else [*dated, *(own for own in named if own not in rests)]
    if len(likely) == 1:
        return likely[0]
    free = [own for own in filled if not words.says_counts(table.name(own))]
    free = [own for own in free if not words.says_only(table.name(own), words.OTHER_COUNT)]
    if not likely and (not free or (len(filled) == 1 and not is_settled)):
        return None
    free = [own for own in free if not _describes(table, own)] or free
    if not likely and len(filled) <= 2 and (len(free) == 1 or not is_settled):
        return free[0]
    offered = sorted(likely or free, key=lambda own: not words.says(table.name(own), words.ONSET))
    raise question("it is unclear which column holds the times", "time", [*map(table.key, offered)])


def _column_of_counts(table: Table, others: list[int], time: int | None) -> int | None:
    """Return the column of counts, or None for a list of cases. Ask if it may be either."""
    rows_at = Counter([] if time is None else table.sampled(time))
    repeats = rows_at.total() > len(rows_at)
    numbers = [own for own in others if _may_hold_counts(table, own)]
    if repeats:  # a count of 1 in each row leaves it a list
        numbers = [own for own in numbers if set(table.sampled(own)) - {"1"}]
    named = [own for own in numbers if words.says_counts(table.name(own))]
    likely = [own for own in numbers if own in named or not _describes(table, own)]
    are_onsets = time is not None and words.says(table.name(time), words.ONSET)
    has_people = are_onsets or any(words.says(table.name(own), words.GROUP) for own in others)
    ids = column_of_ids(table)
    has_names = ids is not None and not holds_numbers(table, ids)
    has_ids = has_names or (ids is not None and (repeats or _numbers_the_rows(table, ids)))
    # Numbered rows alone make no list: a database numbers its counts too.
    names_cases = (has_ids and has_people) or (has_names and repeats)
    may_be_a_list = repeats or has_ids or are_onsets
    # Cases do not come at one rate, so as many rows at each time speak for counts.
    is_even = len(rows_at) > _FEW_TIMES and len(set(rows_at.values())) == 1
    is_a_list = (names_cases and not named) or (may_be_a_list and not likely)
    if not numbers or (is_a_list and (not is_even or has_names or (has_ids and not likely))):
        return None
    whole = [own for own in likely if _may_be_whole(table, own)]
    # A table with a column for each date has its counts under this name.
    plain = named if [*map(table.name, named)] == ["count"] else whole
    is_alone = len(others) == 1 and time is not None and not may_be_a_list
    named = [own for own in named if not words.says(table.name(own), words.OTHER_COUNT)]
    if len(plain) == 1 and (plain[0] in named or is_alone) and not names_cases:
        return plain[0]

    def unlikeliness(column: int) -> tuple[bool, ...]:
        name = table.name(column)
        return column not in whole, words.says(name, words.OTHER_COUNT), column not in named

    choices = [*map(table.key, sorted(likely or numbers, key=unlikeliness))]
    if may_be_a_list or has_people or len(choices) == 1:
        choices = [*choices[: MOST_OFFERED - 1], ONE_EACH]
    raise question("it is unclear which column holds the counts", "count", choices)


def _may_hold_counts(table: Table, column: int) -> bool:
    if _holds_dates(table, column) or _is_named_as_a_time(table, column):
        return False
    is_yet_to_be_filled = table.width == 2 and not table.sampled(column)
    is_named_so = words.says_counts(table.name(column))
    return holds_numbers(table, column) or (is_yet_to_be_filled and is_named_so)


def _may_be_whole(table: Table, column: int) -> bool:
    """Whether a column may hold whole counts, and not rates or averages."""
    fractions = [*filter(_FRACTION.fullmatch, table.sampled(column))]
    is_derived = words.says(table.name(column), words.DERIVED)
    return not is_derived and 2 * len(fractions) <= len(table.sampled(column))


def _describes(table: Table, column: int) -> bool:
    """Whether a column tells who or where a row is. One such as age_0_17 has a group's counts."""
    name = table.name(column)
    is_named_so = words.says(_last_word(name), words.GROUP, words.PLACE, words.CODE)
    is_named_so |= words.says(name, "age|weight|height")
    return _holds_ids(table, column) or (is_named_so and not re.search(r"[\W_]\d", name))


def _last_word(name: str) -> str:
    return "".join(words_in(name)[-1:])


def _is_named_as_a_time(table: Table, column: int) -> bool:
    """Whether a column's name is that of a time, as “cases per day” and “age in years” are not."""
    name = table.name(column)
    is_named_so = periods.unit_in(name) or words.says(name, words.TIME)
    others = words.COUNT, words.BARE_COUNT, words.CURRENT, words.GROUP
    return bool(is_named_so) and not words.says(name, *others)


def _numbers_the_rows(table: Table, column: int) -> bool:
    cells = table.sampled(column)
    if not all(map(is_count, cells)):
        return False
    return not table.name(column) or bool((np.diff(np.array(cells[:HEAD_ROWS], float)) == 1).all())


def column_of_ids(table: Table) -> int | None:
    """Return the column that names each case, if there is one, and rather not the rows' numbers."""
    found = columns_of_ids(table, None)
    found = [own for own in found if not words.says(table.name(own), words.SHARED, words.PLACE)]
    own_ids = [own for own in found if not words.says_only(table.name(own), words.ROW)]
    return next(iter(own_ids or found), None)


def columns_of_ids(table: Table, chosen: str | None) -> list[int]:
    """Return the columns that may name the cases by their labels in the network."""
    if chosen:
        return [] if chosen == NO_NAMES else [table.find(chosen)]
    return [own for own in range(table.width) if _holds_ids(table, own)]


def rest_of_the_date(table: Table, time: int) -> list[int]:
    """Return the column of years beside one of weeks or months; beside days, the months' too."""
    columns = [own for own in range(table.width) if not words.says(table.name(own), words.BIRTH)]
    named = [own for own in reversed(columns) if _is_named_as_a_time(table, own)]
    by_unit = {periods.unit_in(table.name(own)): own for own in named}
    needed = _LONGER.get(periods.unit_in(table.name(time)) or "", ())
    has_its_year = re.search(r"\d{3}", " ".join(table.sampled(time))) or _holds_dates(table, time)
    if has_its_year or not by_unit.keys() >= set(needed):
        return []
    return [by_unit[unit] for unit in needed]


def no_cases_in(table: Table, column: int) -> list[str]:
    """Return the labels by which a column of a list says that a row is no case."""
    labels, name = table.cells([column]).texts, table.name(column)
    is_a_status = words.says_only(name, words.STATUS) and not _holds_ids(table, column)
    denials = [own for own in labels if is_a_status and plain_whole(own.lower()) in {"0", "-", *NO}]
    return [*denials, *filter(words.NO_CASE.fullmatch, labels)]


def named_in(table: Table, condition: str) -> list[int]:
    """Return the columns that a condition names."""
    names = re.findall(r"\w+", re.sub(r'"[^"]*"', "", condition).casefold())
    return [own for own in range(table.width) if table.symbol(own).casefold() in names]


def holds_periods(table: Table, column: int) -> bool:
    cells, name = moments.given(table, column), table.name(column)
    starts = periods.starts(cells, name, periods.calendar_of(cells, name))
    return 2 * np.isfinite(starts).sum() > len(cells)


def _holds_dates(table: Table, column: int) -> bool:
    return moments.holds_dates(table, column) or holds_periods(table, column)


def holds_numbers(table: Table, column: int) -> bool:
    cells = moments.given(table, column)
    return 2 * len([*filter(_LIKE_A_NUMBER.match, cells)]) > len(cells)


def _holds_ids(table: Table, column: int) -> bool:
    cells, name = table.sampled(column), table.name(column)
    if words.says_only(name, words.ID) and name.lower().endswith("id"):
        return bool(cells)
    is_named_so = words.says(_last_word(name), words.ID)
    return (
        is_named_so and 2 * len(set(cells)) > len(cells) and not moments.holds_dates(table, column)
    )
