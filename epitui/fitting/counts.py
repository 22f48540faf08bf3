"""Reads the user's counts, as a count for each of some consecutive intervals of time."""

from dataclasses import dataclass, field, replace
from os.path import expanduser
from pathlib import Path

import numpy as np

from epitui.arrays import BoolArray, FloatArray
from epitui.errors import InputError
from epitui.fitting.columns import Roles, question, roles_of, table_of, times_in
from epitui.fitting.data import Data
from epitui.networks.files.contacts.node_tables import column_name
from epitui.networks.files.contacts.selection import rows_where
from epitui.networks.files.formats.matrix_totals import TOTAL
from epitui.networks.files.options import Unsettled
from epitui.results import WarningNote
from epitui.tables import moments, periods
from epitui.tables.fields import words_in
from epitui.tables.files.stamps import checksum
from epitui.tables.numbers import numbers_in
from epitui.tables.table import Table
from epitui.text.display import counted, number

MOST_INTERVALS = 2000
#: Gaps are even if they differ by less than this share.
_ROUNDING = 1e-6
_LAST_WEEK = 52
#: Beyond this, a float no longer tells one step of time from the next.
_LATEST = 1e14
_DAYS_IN = {"hour": 1 / 24, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
_DAYS_IN_A_MONTH = range(28, 32)


@dataclass(frozen=True, eq=False)
class Counts:
    """Count i covers the time from `edges[i]` to `edges[i + 1]`. The first edge is 0."""

    edges: FloatArray
    #: New entries, or those in the compartment at the interval's end. NaN is unknown.
    values: FloatArray
    are_current: bool = False
    #: For numbered rows, the number of the first edge; for dated ones, its days since 1970.
    origin: float = 0.0
    are_dated: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def least_cases(self) -> float:
        """The fewest cases that can give these counts."""
        known = self.values[self.is_known]
        return float(known.max() if self.are_current else known.sum())

    @property
    def is_known(self) -> BoolArray:
        return np.isfinite(self.values)

    def date_of(self, time: float) -> str:
        return str(np.datetime64(int(np.floor(self.origin + time)), "D"))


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
    try:
        roles = roles_of(table, data)
        counts = counts_in(table, roles, data)
    except Unsettled as error:
        raise replace(error, question=f"{name}: {error.question}") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    column = "" if roles.count is None else f", column {table.title(roles.count)},"
    said = f"Read {name}{column} as {in_words(counts, roles)}."
    return replace(counts, notes=[said, *notes, *counts.notes])


def in_words(counts: Counts, roles: Roles) -> str:
    known = counts.values[counts.is_known]
    span = f", from {counts.date_of(0)}" if counts.are_dated else ""
    if roles.count is None:
        length = counted(round(counts.edges[-1]), "day")
        return f"a list of {counted(int(known.sum()), 'case')} over {length}{span}"
    if counts.are_current:
        return f"{counted(len(known), 'current count')}, up to {known.max():,.0f}{span}"
    return f"{counted(int(known.sum()), 'new case')} in {counted(len(known), 'interval')}{span}"


def counts_in(table: Table, roles: Roles, data: Data) -> Counts:
    """Return the counts in these columns of a table."""
    if roles.time == roles.count:
        raise InputError("the times and the counts cannot be the same column")
    first_cells = table.texts(roles.time or 0)
    is_a_row = np.array([not TOTAL.fullmatch(cell) for cell in first_cells], bool)
    notes = [] if is_a_row.all() else ["Skipped a row of totals."]
    is_chosen = rows_where(table, data.where, is_a_row, "data.where") if data.where else is_a_row
    times, are_dated = np.arange(1.0, len(is_a_row) + 1), False
    step = 1.0
    if roles.time is not None:
        times, are_dated = times_in(table, roles.time, data.date_order)
        times = np.where(np.abs(times) < _LATEST, times, np.nan)
        is_wrong = is_chosen & np.isnan(times) & ~moments.is_unset(table, roles.time)
        table.refuse(roles.time, is_wrong, f"which is no {'date' if are_dated else 'time'}")
        if not are_dated:
            step, on_the_unit = _days_in_a_step(table, roles.time, times)
            times, notes = step * times, notes + on_the_unit
    if roles.count is None:
        assert roles.time is not None
        _ask_about_a_list(table, roles.time, times[is_chosen], data)
        counts = _of_cases(times[is_chosen], max(step, 1), are_dated, data)
    else:
        values = _values(table, roles.count, is_chosen)
        if roles.time is not None:
            table.refuse(roles.time, np.isfinite(values) & ~np.isfinite(times), "beside a count")
        has_a_time = is_a_row & np.isfinite(times)
        if not np.isfinite(values).any():
            raise InputError(f"column {table.title(roles.count)} holds no counts")
        _refuse_repeats(table, roles, np.where(np.isfinite(values), times, np.nan))
        counts = _of_kind(_of_rows(times[has_a_time], values[has_a_time], step, are_dated), data)
    if len(counts.values) > MOST_INTERVALS:
        raise InputError(
            f"it spans {len(counts.values):,} intervals, above the limit of {MOST_INTERVALS:,}"
        )
    return replace(counts, notes=[*notes, *counts.notes])


def _days_in_a_step(table: Table, column: int, times: FloatArray) -> tuple[float, list[str]]:
    """Return the days from one number to the next, if the column's name gives them, and a note."""
    name = table.name(column)
    words = ["week"] if periods.says_weeks(name) else words_in(name)
    units = [word.removesuffix("s") for word in words if word.removesuffix("s") in _DAYS_IN]
    if not units or "day" in words:
        return 1.0, []
    unit = units[0]
    if (
        unit == "week"
        and ((times[:-1] >= _LAST_WEEK) & (times[1:] == 1)).any()
        and len(times) < _LAST_WEEK
    ):
        raise InputError("its weeks start again at 1; add their years, as in 2025-W01")
    said = f"Each {unit} counts {number(_DAYS_IN[unit])} days, which are the model's unit of time."
    return _DAYS_IN[unit], [said]


def _ask_about_a_list(table: Table, time: int, times: FloatArray, data: Data) -> None:
    """Ask if some cases of a list have no time."""
    known = times[np.isfinite(times)]
    if 0 < len(known) < len(times):
        has_a_time = f'{column_name(table, time)} != ""'
        condition = f"({data.where}) and {has_a_time}" if data.where else has_a_time
        undated = counted(len(times) - len(known), "case")
        raise question(
            f"it has {undated} without a time", "where", [condition], "to leave such out"
        )


def _values(table: Table, column: int, is_chosen: BoolArray) -> FloatArray:
    """Return each row's count, with NaN for one that is unknown."""
    values = numbers_in(table, column)
    is_given = is_chosen & ~moments.is_unset(table, column)
    with np.errstate(invalid="ignore"):
        is_a_count = (values >= 0) & (values % 1 == 0) & (values < 1e15)
    table.refuse(column, is_given & ~is_a_count, "which is no whole number from 0 up")
    return np.where(is_given, values, np.nan)


def _refuse_repeats(table: Table, roles: Roles, times: FloatArray) -> None:
    is_a_repeat = np.isfinite(times)
    is_a_repeat[np.unique(times, return_index=True)[1]] = False
    if roles.time is not None:
        advice = f"choose rows with data.where, or set data.time={table.key(roles.time)} alone"
        table.refuse(roles.time, is_a_repeat, f"a second time; {advice} if each row is a case")


def _of_cases(times: FloatArray, step: float, are_dated: bool, data: Data) -> Counts:
    """Count a list of cases in intervals of `step` days, from its first to its last."""
    if data.kind not in (None, "new"):
        raise InputError(f"data.kind={data.kind} needs data.count: each row is read as a new case")
    # Day 3 of a numbered list ends at time 3, as a numbered count does.
    steps = (np.floor if are_dated else np.ceil)(np.round(times[np.isfinite(times)] / step, 9))
    if len(steps) == 0:
        raise InputError("no row has a time")
    if np.ptp(steps) >= MOST_INTERVALS:
        raise InputError(f"its cases span {np.ptp(steps):,.0f} days, above {MOST_INTERVALS:,}")
    values = np.bincount((steps - steps.min()).astype(int)).astype(float)
    origin = step * (steps.min() - (0 if are_dated else 1))
    return Counts(step * np.arange(len(values) + 1.0), values, False, origin, are_dated)


def _of_rows(times: FloatArray, values: FloatArray, step: float, are_dated: bool) -> Counts:
    """Return the intervals of rows in any order. A number ends its row's, and a date starts it."""
    order = np.lexsort((np.isnan(values), times))  # of rows at one time, the known comes first
    times, firsts = np.unique(times[order], return_index=True)
    gaps = np.diff(times) if len(times) > 1 else np.array([step])
    if are_dated:
        edges = np.append(times, times[-1] + gaps[-1])
    else:
        edges = np.append(times[0] - gaps[0], times)
    return Counts(edges - edges[0], values[order][firsts], False, edges[0], are_dated)


def _of_kind(counts: Counts, data: Data) -> Counts:
    known = counts.values[counts.is_known]
    if data.kind is None and (np.diff(known) >= 0).all() and known[0] < known[-1]:
        raise question(
            "the counts never fall, so they may be totals", "kind", ["total", "new", "current"]
        )
    if data.kind == "total":
        return _of_totals(counts)
    if data.kind == "current":
        return replace(counts, are_current=True)
    return _with_its_gaps_settled(counts, data.gaps)


def _with_its_gaps_settled(counts: Counts, gaps: str | None) -> Counts:
    """Return new counts whose rows lie unevenly apart as `gaps` says, or ask."""
    lengths = np.diff(counts.edges)
    are_months = counts.are_dated and np.isin(lengths, _DAYS_IN_A_MONTH).all()
    if np.ptp(lengths) <= _ROUNDING * lengths.max() or are_months or gaps == "covered":
        return counts
    step = lengths.min()
    is_on_a_grid = np.allclose(lengths / step, np.rint(lengths / step), rtol=_ROUNDING)
    if not is_on_a_grid and gaps is None:
        return replace(counts, notes=["Rows lie unevenly apart, and each covers its gap."])
    apart = f"rows lie {number(step)} to {number(lengths.max())} apart"
    if gaps is None:
        condition = "if the times between had no cases, are unknown, or are in the rows' counts"
        raise question(apart, "gaps", ["zero", "unknown", "covered"], condition)
    if not is_on_a_grid or counts.edges[-1] > step * 2 * MOST_INTERVALS:
        raise InputError(f"{apart}, which are no few whole steps; set data.gaps=covered")
    starts = counts.edges[:-1] if counts.are_dated else counts.edges[1:] - step
    places = np.rint((starts - starts[0]) / step).astype(int)
    values = np.full(places[-1] + 1, 0 if gaps == "zero" else np.nan, float)
    values[places] = counts.values
    edges = step * np.arange(len(values) + 1.0)
    return replace(counts, edges=edges, values=values, origin=counts.origin + starts[0])


def _of_totals(counts: Counts) -> Counts:
    """Turn running totals into new counts. An unknown or fallen one joins the rows after it."""
    highest = np.fmax.accumulate(counts.values)
    is_kept = counts.values >= highest
    notes = list(counts.notes)
    if fallen := int((counts.is_known & ~is_kept).sum()):
        notes.append(
            f"The total is below an earlier one in {counted(fallen, 'row')}, merged with the next."
        )
    edges = np.append(0, counts.edges[1:][is_kept])
    values = np.diff(counts.values[is_kept], prepend=0)
    if not is_kept[-1] and counts.is_known[np.flatnonzero(is_kept)[-1] + 1 :].any():
        raise InputError(
            f"the last totals lie below an earlier one, {highest[-1]:,.0f}; mend that, or leave"
            " rows out with data.where"
        )
    return replace(counts, edges=edges, values=values, notes=notes)
