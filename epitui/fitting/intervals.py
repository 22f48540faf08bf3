"""A count for each of some consecutive intervals of time, from cases, new counts or totals."""

import re
from dataclasses import replace

import numpy as np

from epitui.arrays import FloatArray
from epitui.errors import InputError
from epitui.fitting import words
from epitui.fitting.columns import question
from epitui.fitting.corrections import consistent_totals, without_negatives
from epitui.fitting.counts import MOST_INTERVALS, Counts
from epitui.fitting.times import MONTH, WEEK, Times
from epitui.results import AnswerNote
from epitui.scenario.data import Data
from epitui.text.display import counted, listed, number

#: Gaps are even if they differ by less than this share, or as little as months do.
_ROUNDING, _AS_MONTHS_DIFFER = 1e-6, 0.1
#: Counts may be totals if at most this share of them falls, or more under a name such as total.
_MOST_FALLING, _MOST_FALLING_IF_NAMED = 0.1, 0.34
#: A first total holds earlier cases if it is over this many times the next few rises, and more.
_HIGH_START, _NEXT_RISES = 3, 3


def of_cases(times: Times, data: Data) -> Counts:
    """Count a list of cases by day, or by its own weeks or months, from its first to its last."""
    if data.kind not in (None, "new"):
        raise InputError(f"data.kind={data.kind} needs data.count: each row is read as a new case")
    days, step = times.days[np.isfinite(times.days)], max(times.step, 1)
    if len(days) == 0:
        raise InputError("no row has a time")
    if np.ptp(days) >= step * MOST_INTERVALS:
        raise InputError(f"its cases span {np.ptp(days):,.0f} days, above {MOST_INTERVALS:,}")
    # Day 3 of a numbered list ends at time 3, as a numbered count does.
    starts = np.floor(days) if times.are_dated else step * (np.ceil(np.round(days / step, 9)) - 1)
    edges = replace(times, step=step).edges(starts.min(), starts.max())
    intervals = np.rint((starts - edges[0]) / step).astype(np.int64)
    values = np.bincount(intervals).astype(float)
    counts = Counts(edges - edges[0], values, False, edges[0], times.are_dated)
    return replace(counts, interval_of_case=intervals)


def of_rows(times: Times, values: FloatArray) -> Counts:
    """Return the intervals of rows in any order. A number ends its row's, and a date starts it.

    Rows of one time add up, and their sum is unknown if one of them is.
    """
    days, interval_of = np.unique(times.days, return_inverse=True)
    if len(days) > MOST_INTERVALS:
        raise InputError(f"it spans {len(days):,} intervals, above the limit of {MOST_INTERVALS:,}")
    sums = np.bincount(interval_of, values).astype(float)
    if not np.isfinite(sums).any():
        raise InputError("at each time, some row has no count; choose rows with data.where")
    gaps = np.diff(days) if len(days) > 1 else np.array([times.step])
    if times.are_last_days:
        edges = np.append(days[0] - gaps[0], days) + 1
    elif times.are_dated and times.step > WEEK:
        edges = np.append(days, times.edges(days[-1], days[-1])[-1])
    elif times.are_dated:
        edges = np.append(days, days[-1] + gaps[-1])
    else:
        edges = np.append(days[0] - gaps[0], days)
    notes = ["Rows of the same time are added up."] if len(days) < len(values) else []
    return Counts(edges - edges[0], sums, False, edges[0], times.are_dated, notes)


def _ask_for_the_kind(known: FloatArray, name: str, where: str) -> None:
    """Ask if counts that do not say they are new may be totals or current, by name or by shape."""
    if words.says(name, words.NEW) and not words.says(name, "total"):
        return
    falls = np.diff(known) < 0
    is_named = words.says(name, words.MAYBE_CUMULATIVE)
    most = len(falls) * (_MOST_FALLING_IF_NAMED if is_named else _MOST_FALLING)
    if known[-1] >= (1 - _MOST_FALLING) * known.max():  # one dip is no peak
        most = max(most, 1)
    if known[0] < known[-1] and falls.sum() <= most:
        said = f"the counts {'hardly ever' if falls.any() else 'never'} fall, so they may be totals"
        raise question(said, "kind", ["total", "new", "current"])
    # In a long table, a label says what is counted.
    labels = re.findall(r'== *"([^"]*)"', where)
    if words.says(name, words.CURRENT) or any(words.says(own, words.CURRENT) for own in labels):
        raise question("the counts may be of those ill at the time", "kind", ["current", "new"])


def of_kind(counts: Counts, times: Times, data: Data, name: str) -> Counts:
    """Return the counts under this column name as new or current ones."""
    known = counts.values[counts.is_known]
    if data.kind is None:
        _ask_for_the_kind(known, name, data.where or "")
    if data.kind == "total":
        return _of_totals(counts, has_a_lead=data.lead > 0)
    if data.kind == "current":
        return replace(counts, are_current=True)
    if (known < 0).any():
        said = "A negative count is taken as a correction of the counts before it."
        counts = replace(
            counts, values=without_negatives(counts.values), notes=[*counts.notes, said]
        )
    return _with_its_gaps_settled(counts, times, data.gaps)


def _with_its_gaps_settled(counts: Counts, times: Times, gaps: str | None) -> Counts:
    """Return new counts whose rows lie unevenly apart as `gaps` says, or ask."""
    lengths = np.diff(counts.edges)
    are_months = counts.are_dated and lengths.min() >= 4 * WEEK
    is_even = np.ptp(lengths) <= (_AS_MONTHS_DIFFER if are_months else _ROUNDING) * lengths.max()
    if is_even or gaps == "covered":
        return counts
    apart = f"rows lie {number(lengths.min())} to {number(lengths.max())} apart"
    step = np.gcd.reduce(lengths.astype(int)) if (lengths % 1 == 0).all() else lengths.min()
    is_on_a_grid = np.allclose(lengths / step, np.rint(lengths / step), rtol=_ROUNDING)
    if not is_on_a_grid and gaps is None:
        return replace(
            counts, notes=[*counts.notes, "Rows lie unevenly apart, and each covers its gap."]
        )
    if gaps is None:
        condition = "if the times between had no cases, are unknown, or are in the rows' counts"
        raise question(apart, "gaps", ["zero", "unknown", "covered"], condition)
    step = times.step if times.step >= MONTH else step
    if not is_on_a_grid or counts.edges[-1] > step * 2 * MOST_INTERVALS:
        raise InputError(f"{apart}, which are no few whole steps; set data.gaps=covered")
    are_starts = counts.are_dated and not times.are_last_days
    starts = counts.origin + (counts.edges[:-1] if are_starts else counts.edges[1:] - step)
    edges = replace(times, step=step).edges(starts[0], starts[-1])
    values = np.full(len(edges) - 1, 0 if gaps == "zero" else np.nan, float)
    values[np.rint((starts - starts[0]) / step).astype(int)] = counts.values
    return replace(counts, edges=edges - edges[0], values=values, origin=edges[0])


def _of_totals(counts: Counts, *, has_a_lead: bool) -> Counts:
    """Turn running totals into new counts. An unknown or stray one joins the rows after it."""
    is_kept = consistent_totals(counts.values)
    notes = list(counts.notes)
    if len(odd := counts.values[counts.is_known & ~is_kept]):
        example = listed([f"{total:,.0f}" for total in odd[:3]])
        notes.append(f"Left out {counted(len(odd), 'total')} against the rise: {example}.")
    edges = np.append(0, counts.edges[1:][is_kept])
    values = np.diff(counts.values[is_kept], prepend=0)
    first, rises = values[0], values[1 : 1 + _NEXT_RISES]
    if not (len(rises) and first and (has_a_lead or first > _HIGH_START * (rises.max() + 2))):
        return replace(counts, edges=edges, values=values, notes=notes)
    values[0] = np.nan
    said = f"The first total, {first:,.0f}, holds earlier cases, so only its rise is fitted."
    notes.append(said if has_a_lead else AnswerNote(f"{said} Set or fit the lead."))
    return replace(counts, edges=edges, values=values, notes=notes, earlier_cases=first)
