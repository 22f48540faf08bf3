"""Reads the user's counts: which rows of their table count, and for how many."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import compress
from os.path import expanduser
from pathlib import Path

import numpy as np

from epitui.arrays import BoolArray, FloatArray
from epitui.errors import InputError, about
from epitui.fitting import intervals, rows, words
from epitui.fitting.columns import (
    Roles,
    column_of_ids,
    columns_of_ids,
    holds_numbers,
    named_in,
    roles_of,
)
from epitui.fitting.counts import MOST_INTERVALS, Counts
from epitui.fitting.layout import table_of
from epitui.fitting.times import Times, strays, times_in
from epitui.networks.files.contacts.selection import rows_where
from epitui.results import WarningNote
from epitui.running.file_versions import checksum
from epitui.scenario.data import Data
from epitui.tables import moments
from epitui.tables.fields import TOTAL, UNKNOWN_WORDS
from epitui.tables.numbers import numbers_of
from epitui.tables.table import Table
from epitui.text.display import counted, number

_GROUPED = re.compile(r"-?[1-9]\d{0,2}([.,]\d{3})+")


def read(data: Data) -> Counts:
    """Return the counts of `data.file`."""
    assert data.file is not None
    table, notes = table_of(data)
    name = "the table of counts" if data.is_inline else Path(data.file).name
    if data.checksum and not data.is_inline and data.checksum != checksum(expanduser(data.file)):
        notes = [
            WarningNote(f"{name} has changed since this was saved, so the fit may differ."),
            *notes,
        ]
    with about(name):
        roles = roles_of(table, data)
        counts = counts_in(table, roles, data)
    column = "" if roles.count is None else f", column {table.title(roles.count)},"
    said = f"Read {name}{column} as {in_words(counts, roles)}."
    return replace(counts, notes=[said, *notes, *counts.notes])


def in_words(counts: Counts, roles: Roles) -> str:
    cases, (start, end) = int(counts.least_cases), counts.span
    known = int(counts.is_known.sum())
    if counts.are_dated:
        days = [counts.date_of(own) for own in (start, np.ceil(end) - 1, counts.peak)]
        when = "from {} to {}, with the peak from {}".format(*days)
    else:
        when = f"over {number(end - start)} days, with the peak after {number(counts.peak - start)}"
    if roles.count is None:
        return f"a list of {counted(cases, 'case')}, {when}"
    if counts.are_current:
        return f"{counted(known, 'current count')}, up to {cases:,}, {when}"
    return f"{counted(cases, 'new case')} in {counted(known, 'interval')}, {when}"


def stated_kind(table: Table, count: int | None, data: Data) -> str | None:
    """Return the kind of counts that the user gives, or that their column's name settles."""
    is_cumulative = count is not None and words.says(table.name(count), words.CUMULATIVE)
    return data.kind or ("total" if is_cumulative else None)


def counts_in(table: Table, roles: Roles, data: Data) -> Counts:
    """Return the counts in these columns of a table."""
    if roles.time == roles.count:
        raise InputError("the times and the counts cannot be the same column")
    data = data.model_copy(update={"kind": stated_kind(table, roles.count, data)})
    times = Times(np.arange(1.0, len(table) + 1))
    if roles.time is not None:
        times = times_in(table, roles.time, data)
    is_a_row = ~_is_a_sum(table, roles, times)
    notes = [] if is_a_row.all() else [f"Skipped {counted((~is_a_row).sum(), 'row')} of totals."]
    is_chosen = is_a_row
    if data.where:
        is_chosen = rows_where(table, data.where, is_a_row, "data.where", data.date_order)
    if roles.time is not None:
        is_wrong = is_chosen & np.isnan(times.days) & ~_is_unknown(table, roles.time)
        if roles.count is not None:  # without a count, it is a remark
            is_wrong &= ~moments.is_unset(table, roles.count)
        table.refuse(roles.time, is_wrong, f"which is no {'date' if times.are_dated else 'time'}")
        if times.are_dated:
            is_stray = strays(np.where(is_chosen, times.days, np.nan))
            advice = "far from all other dates; mend it, or leave it out with data.where"
            table.refuse(roles.time, is_stray, advice)
    if roles.count is None:
        assert roles.time is not None
        rows.check_cases(table, roles.time, times.days, is_chosen, data.where)
        named = columns_of_ids(table, data.id)
        column = named[0] if named and data.id else column_of_ids(table)
        is_a_case = _once_each(table, column, is_chosen, times.days)
        if repeats := int((is_chosen & ~is_a_case).sum()):
            notes.append(f"Skipped {counted(repeats, 'row')} of cases that were listed already.")
        counts = intervals.of_cases(replace(times, days=times.days[is_a_case]), data)
        ids = {table.key(own): compress(table.texts(own), is_a_case) for own in named}
        counts = replace(counts, ids={key: list(own) for key, own in ids.items()})
    else:
        counts = _of_counts(table, roles, data, times, is_a_row, is_chosen)
    notes += times.notes
    if len(counts.values) > MOST_INTERVALS:
        raise InputError(
            f"it spans {len(counts.values):,} intervals, above the limit of {MOST_INTERVALS:,}"
        )
    return replace(counts, notes=[*notes, *counts.notes])


def _is_a_sum(table: Table, roles: Roles, times: Times) -> BoolArray:
    """Return the rows that sum up over time, and so have a word such as Total and no time."""
    found = np.zeros(len(table), bool)
    for column in {0, roles.time or 0}:
        found |= _matches(table, column, words.SUM.fullmatch) & np.isnan(times.days)
    if roles.count is None or roles.time is None:  # there, a sum may pass for a time or a count
        found |= _matches(table, 0, TOTAL.fullmatch)
    return found


def _is_unknown(table: Table, column: int) -> BoolArray:
    says_so = _matches(table, column, lambda text: text.lower() in UNKNOWN_WORDS)
    return says_so | moments.is_unset(table, column)


def _matches(table: Table, column: int, holds: Callable[[str], object]) -> BoolArray:
    codes, texts = table.cells([column])
    return np.array([bool(holds(text)) for text in texts])[codes[:, 0]]


def _of_counts(
    table: Table, roles: Roles, data: Data, times: Times, is_a_row: BoolArray, is_chosen: BoolArray
) -> Counts:
    assert roles.count is not None
    values = _values(table, roles.count, is_chosen, may_be_negative=data.kind in (None, "new"))
    if not np.isfinite(values).any():
        raise InputError(f"column {table.title(roles.count)} holds no counts")
    if roles.time is not None:
        table.refuse(roles.time, np.isfinite(values) & np.isnan(times.days), "beside a count")
        rows.check_parts(table, roles, times.days, values, data.where)
    is_left_out = is_a_row & ~np.isin(times.days, times.days[is_chosen])
    if data.where:
        is_left_out &= _in_the_series(table, data.where, is_chosen, times.days, roles)
        is_left_out &= ~strays(np.where(is_chosen | is_left_out, times.days, np.nan))
    is_used = (is_chosen | is_left_out) & np.isfinite(times.days)
    counts = intervals.of_rows(replace(times, days=times.days[is_used]), values[is_used])
    return intervals.of_kind(counts, times, data, table.name(roles.count))


def _in_the_series(
    table: Table, condition: str, is_chosen: BoolArray, days: FloatArray, roles: Roles
) -> BoolArray:
    """Return the rows that are not of another series, such as another region's."""
    has_several = len(np.unique(days)) < len(days)
    found = np.ones(len(days), bool)
    for column in set(named_in(table, condition)) - {roles.time, roles.count}:
        if has_several or not holds_numbers(table, column):
            codes = table.cells((column,)).codes[:, 0]
            found &= np.isin(codes, codes[is_chosen])
    return found


def _is_a_repeat(keys: FloatArray) -> BoolArray:
    """Return the rows of known keys that an earlier row has too."""
    is_a_repeat = np.asarray(np.isfinite(keys).all(axis=1))
    is_a_repeat[np.unique(keys, axis=0, return_index=True)[1]] = False
    return is_a_repeat


def _once_each(
    table: Table, column: int | None, is_chosen: BoolArray, days: FloatArray
) -> BoolArray:
    """Return the chosen rows, without those of a case that is listed again."""
    if column is None:
        return is_chosen
    is_named = is_chosen & ~_is_unknown(table, column)
    ids = np.where(is_named, table.cells((column,)).codes[:, 0], np.nan)
    is_a_copy = _is_a_repeat(np.column_stack([ids, days]))
    advice = "again with another date; give each illness an id, or choose rows with data.where"
    table.refuse(column, _is_a_repeat(ids[:, None]) & ~is_a_copy, advice)
    return is_chosen & ~is_a_copy


def _values(
    table: Table, column: int, is_chosen: BoolArray, *, may_be_negative: bool
) -> FloatArray:
    """Return each row's count, with NaN for one that is unknown."""
    values = table.parsed(column, _whole_numbers)
    is_given = is_chosen & ~moments.is_unset(table, column)
    with np.errstate(invalid="ignore"):
        is_a_count = ((values >= 0) | may_be_negative) & (values % 1 == 0) & (abs(values) < 1e15)
    table.refuse(column, is_given & ~is_a_count, "which is no whole number from 0 up")
    return np.where(is_given, values, np.nan)


def _whole_numbers(texts: list[str]) -> FloatArray:
    """Counts are whole, so a mark before three digits is one of thousands, unless all have .000."""
    if all(text.endswith(".000") for text in texts if text[0].isdigit()):
        return numbers_of(texts)
    return numbers_of(
        [re.sub("[.,]", "", own) if _GROUPED.fullmatch(own) else own for own in texts]
    )
