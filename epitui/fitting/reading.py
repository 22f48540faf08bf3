"""Reads the user's counts: which rows of their table count, and for how many."""

import re
from dataclasses import replace
from itertools import compress
from os.path import expanduser
from pathlib import Path

import numpy as np

from epitui.arrays import BoolArray, FloatArray
from epitui.errors import InputError, about
from epitui.fitting import intervals
from epitui.fitting.columns import (
    Roles,
    column_of_ids,
    columns_of_ids,
    holds_numbers,
    named_in,
    question,
    roles_of,
    table_of,
)
from epitui.fitting.counts import MOST_INTERVALS, Counts
from epitui.fitting.times import Times, strays, times_in
from epitui.networks.files.contacts.selection import rows_where
from epitui.results import WarningNote
from epitui.running.file_versions import checksum
from epitui.scenario.data import Data
from epitui.tables import moments
from epitui.tables.fields import TOTAL, words_in
from epitui.tables.numbers import numbers_of
from epitui.tables.table import Table
from epitui.text.display import counted, number

_GROUPED = re.compile(r"-?[1-9]\d{0,2}([.,]\d{3})+")
_CUMULATIVE = re.compile(r"a?[ck]um|.*cumul.*|kumul.*|running")
_ALL_GROUPS = re.compile(r"(?i)total|all|all ages|overall|gesamt")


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


def counts_in(table: Table, roles: Roles, data: Data) -> Counts:
    """Return the counts in these columns of a table."""
    if roles.time == roles.count:
        raise InputError("the times and the counts cannot be the same column")
    first_cells = table.texts(roles.time or 0)
    is_a_row = np.array([not TOTAL.fullmatch(cell) for cell in first_cells], bool)
    notes = [] if is_a_row.all() else ["Skipped a row of totals."]
    is_chosen = is_a_row
    if data.where:
        is_chosen = rows_where(table, data.where, is_a_row, "data.where", data.date_order)
    times = Times(np.arange(1.0, len(is_a_row) + 1))
    if roles.time is not None:
        times = times_in(table, roles.time, data.date_order)
        is_wrong = is_chosen & np.isnan(times.days) & ~moments.is_unset(table, roles.time)
        table.refuse(roles.time, is_wrong, f"which is no {'date' if times.are_dated else 'time'}")
        if times.are_dated:
            is_stray = strays(np.where(is_chosen, times.days, np.nan))
            advice = "far from all other dates; mend it, or leave it out with data.where"
            table.refuse(roles.time, is_stray, advice)
    if roles.count is None:
        assert roles.time is not None
        _ask_about_a_list(table, roles.time, times.days[is_chosen], data)
        named = columns_of_ids(table, data.id)
        is_a_case = _once_each(
            table, named[0] if named else column_of_ids(table), is_chosen, times.days
        )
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


def _of_counts(
    table: Table, roles: Roles, data: Data, times: Times, is_a_row: BoolArray, is_chosen: BoolArray
) -> Counts:
    assert roles.count is not None
    if data.kind is None and any(map(_CUMULATIVE.fullmatch, words_in(table.name(roles.count)))):
        data = data.model_copy(update={"kind": "total"})
    values = _values(table, roles.count, is_chosen, may_be_negative=data.kind in (None, "new"))
    if not np.isfinite(values).any():
        raise InputError(f"column {table.title(roles.count)} holds no counts")
    if roles.time is not None:
        table.refuse(roles.time, np.isfinite(values) & np.isnan(times.days), "beside a count")
        _check_repeats(table, roles, np.where(np.isfinite(values), times.days, np.nan))
    is_left_out = is_a_row & ~np.isin(times.days, times.days[is_chosen])
    if data.where:
        is_left_out &= _in_the_series(table, data.where, is_chosen, times.days, roles)
        is_left_out &= ~strays(np.where(is_chosen | is_left_out, times.days, np.nan))
    rows = (is_chosen | is_left_out) & np.isfinite(times.days)
    counts = intervals.of_rows(replace(times, days=times.days[rows]), values[rows])
    return intervals.of_kind(counts, data)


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
    is_named = is_chosen & ~moments.is_unset(table, column)
    ids = np.where(is_named, table.cells((column,)).codes[:, 0], np.nan)
    is_a_copy = _is_a_repeat(np.column_stack([ids, days]))
    advice = "a second time, with another date; give a second illness an id of its own"
    table.refuse(column, _is_a_repeat(ids[:, None]) & ~is_a_copy, advice)
    return is_chosen & ~is_a_copy


def _ask_about_a_list(table: Table, time: int, times: FloatArray, data: Data) -> None:
    """Ask if some cases of a list have no time."""
    known = times[np.isfinite(times)]
    if 0 < len(known) < len(times):
        has_a_time = f'{table.symbol(time)} != ""'
        condition = f"({data.where}) and {has_a_time}" if data.where else has_a_time
        undated = counted(len(times) - len(known), "case")
        raise question(
            f"it has {undated} without a time", "where", [condition], "to leave such out"
        )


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


def _check_repeats(table: Table, roles: Roles, days: FloatArray) -> None:
    """Refuse rows of one time that must not be added up."""
    assert roles.time is not None
    if not _is_a_repeat(days[:, None]).any():
        return
    advice = "choose rows with data.where"
    others = [own for own in range(table.width) if own not in (roles.time, roles.count)]
    if not others:
        either = f"a second time; set data.count=rows if each row is a case, or {advice}"
        table.refuse(roles.time, _is_a_repeat(days[:, None]), either)
    for column in others:
        cells = table.cells((column,))
        codes = np.where(np.isfinite(days), cells.codes[:, 0], np.nan)
        varies = _is_a_repeat(days[:, None]) & ~_is_a_repeat(np.column_stack([days, codes]))
        if varies.any() and moments.holds_dates(table, column):
            raise InputError(
                f"a time has rows for several dates in {table.title(column)}, which may be reports"
                f" of the same cases; {advice}"
            )
        of_all = [code for code, text in enumerate(cells.texts) if _ALL_GROUPS.fullmatch(text)]
        if varies.any():
            table.refuse(column, np.isin(codes, of_all), f"beside its parts; {advice}")
