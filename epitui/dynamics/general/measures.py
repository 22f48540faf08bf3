"""Starts and ends measures, by the clock or by the counts of the run under way.

A measure on the clock switches before the events of that instant. Counts are looked at once all
events of an instant are over, so that their order cannot matter. After a switch the engine draws
all coming events again, which is exact since rates have no memory.

It is tested against exact Markov chains, in tests/dynamics/test_measures.py.
"""

from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import Array
from epitui.compiling.helpers import inlined, subroutine
from epitui.compiling.kernel_types import counters
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.state import RunState
from epitui.dynamics.general.time_grid import aligned, aligned_in_a_kernel, steps_in_a_unit
from epitui.models.measures import CASES_SO_FAR, EVER, NEVER, TIME, Condition
from epitui.models.model import Model

_CONDITION = np.dtype(
    [("counted", np.int32), ("is_negated", bool), ("least", float), ("most", float)], align=True
)
_NUMBERS = np.dtype([("delay", float), ("length", float)])
#: A measure's state: whether its start held when last looked at, when it is to start, and when it
#: has started and is to end.
MEASURE = np.dtype(
    [("has_held", bool), ("starts_at", float), ("started_at", float), ("ends_at", float)],
    align=True,
)


class MeasureArrays(NamedTuple):
    states: Array
    #: These three have a row for each row of values, and a column for each measure.
    numbers: Array
    starts: Array
    ends: Array
    steps_in_a_unit: float
    at: Any

    @classmethod
    def of(cls, model: Model, nodes: int) -> "MeasureArrays":
        steps = steps_in_a_unit(model)
        shape = model.value_rows, len(model.measures)
        numbers = np.zeros(shape, _NUMBERS)
        starts, ends = np.zeros((2, *shape), _CONDITION)
        for place, measure in enumerate(model.measures):
            # One that is dated before the first cases has run for some time by then.
            early = np.minimum(measure.start.earliest_time, 0)
            numbers["delay"][:, place] = np.maximum(measure.delay + early, 0)
            numbers["length"][:, place] = measure.length + np.minimum(measure.delay + early, 0)
            _fill(
                starts[:, place], measure.start if measure.is_switched_on else NEVER, nodes, steps
            )
            _fill(ends[:, place], measure.end, nodes, steps)
        at = counters(
            #: The next time at which the clock may switch one.
            next_time=np.float64,
            have_counts_changed=bool,
        )
        return cls(
            states=np.zeros(len(model.measures), MEASURE),
            numbers=numbers,
            starts=starts,
            ends=ends,
            steps_in_a_unit=steps,
            at=at,
        )


def _fill(rows: Array, condition: Condition, nodes: int, steps: float) -> None:
    rows["counted"], rows["is_negated"] = condition.counted, condition.comparison == "!="
    rows["least"], rows["most"] = condition.bounds(nodes)
    if condition.counted == TIME and steps > 0:
        rows["least"] = [aligned(time, steps) for time in rows["least"].tolist()]


@subroutine
def begin_measures(measures: MeasureArrays, run: RunState, log: Log) -> None:
    """Start the measures whose condition holds at time 0."""
    for measure in measures.states:
        measure.has_held = False
        measure.starts_at = measure.ends_at = np.inf
    review(measures, run, log)


@inlined
def resume_measures(
    measures: MeasureArrays, kept: Array, row: int, in_force: int, run: RunState, log: Log
) -> None:
    """Take up the measures as a present has them. One that is switched off ends now."""
    run.at.in_force = in_force
    for number in range(len(measures.states)):
        measure, before = measures.states[number], kept[row, number]
        measure.has_held, measure.started_at = before.has_held, 0.0
        measure.starts_at, measure.ends_at = before.starts_at, before.ends_at
        start = measures.starts[0, number]
        if start.counted == TIME and start.least == np.inf:
            run.at.in_force &= ~(1 << number)
            measure.starts_at = measure.ends_at = np.inf
    review(measures, run, log)


@inlined
def time_of_review(measures: MeasureArrays, now: float, next_event: float) -> float:
    """Return when a measure may switch before the next event, or infinity."""
    if measures.at.have_counts_changed and next_event > now:
        return now
    return measures.at.next_time if measures.at.next_time <= next_event else np.inf


@subroutine
def review(measures: MeasureArrays, run: RunState, log: Log) -> bool:
    """Start and end the measures that are due now. Return whether that changes those in force."""
    at, now, row = measures.at, run.at.now, run.at.run % len(measures.numbers)
    before = run.at.in_force
    at.have_counts_changed = False
    at.next_time = np.inf
    for number in range(len(measures.states)):
        measure, bit = measures.states[number], 1 << number
        start, end = measures.starts[row, number], measures.ends[row, number]
        numbers = measures.numbers[row, number]
        holds, must_end = _holds(start, run, log), _holds(end, run, log)
        if run.at.in_force & bit and (must_end or now >= measure.ends_at):
            run.at.in_force &= ~bit
            measure.ends_at = np.inf
            _record(log, run.at.run, number, now - measure.started_at)
        is_idle = not run.at.in_force & bit and measure.starts_at == np.inf
        if holds and not measure.has_held and is_idle:
            measure.starts_at = _later(measures, now, numbers.delay)
        measure.has_held = holds
        if now >= measure.starts_at:
            measure.starts_at = np.inf
            if not must_end and numbers.length > 0:
                run.at.in_force |= bit
                measure.started_at = now
                measure.ends_at = _later(measures, now, numbers.length)
        at.next_time = min(
            at.next_time, measure.starts_at, measure.ends_at, _coming(start, run), _coming(end, run)
        )
    return run.at.in_force != before


@subroutine
def finish_measures(measures: MeasureArrays, until: float, run: RunState, log: Log) -> None:
    """Record those still in force, up to the cut-off or else to the run's last change."""
    end = until if until < np.inf else log.rows[run.at.run].duration
    for number in range(len(measures.states)):
        if run.at.in_force & (1 << number):
            _record(log, run.at.run, number, max(end - measures.states[number].started_at, 0.0))


@inlined
def _record(log: Log, run: int, measure: int, length: float) -> None:
    if measure < log.by_measure.shape[1]:
        log.by_measure[run, measure].spells += 1
        log.by_measure[run, measure].time_in_force += length


@inlined
def _holds(condition: Any, run: RunState, log: Log) -> bool:
    if condition.counted == TIME:
        return condition.least - run.at.elapsed <= run.at.now
    if condition.counted == CASES_SO_FAR:
        value = log.rows[run.at.run].cases
    elif condition.counted >= EVER:
        value = log.by_compartment[run.at.run, condition.counted - EVER].ever
    else:
        value = run.counts[condition.counted]
    return (condition.least <= value <= condition.most) != condition.is_negated


@inlined
def _coming(condition: Any, run: RunState) -> float:
    """Return the time of a condition on the clock if that is still to come, and else infinity."""
    time = condition.least - run.at.elapsed
    return time if condition.counted == TIME and time > run.at.now else np.inf


@inlined
def _later(measures: MeasureArrays, now: float, wait: float) -> float:
    if wait == 0:
        return now
    return max(now, aligned_in_a_kernel(now + wait, measures.steps_in_a_unit))
