"""The engine's bookkeeping: what is recorded as a run goes, and how it ends.

There is no algorithm here. Only the nodes that a run has touched are initialized and reset.
"""

from typing import Any

import numpy as np

from epitui.compiling.helpers import inlined, subroutine
from epitui.compiling.kernel_types import Index
from epitui.dynamics.general.event_queue import NONE, EventQueue, clear
from epitui.dynamics.general.log import (
    ANY_CASE,
    CURVE_STEPS,
    GENERATIONS,
    INTERVAL_BINS,
    INTERVAL_SHIFT,
    LEAST_INTERVAL,
    Log,
)
from epitui.dynamics.general.model_arrays import NOBODY, ModelArrays
from epitui.dynamics.general.snapshots import Snapshots
from epitui.dynamics.general.state import RunConditions, RunState
from epitui.models.model import FIRST
from epitui.networks.layers import NO_LAYER

#: A curve's step can double this often before it reaches to a run's `until`.
_DOUBLINGS = 40
_EARLY_SHARE = 0.1


@inlined
def touch(run: RunState, node: Index) -> None:
    """Initialize a node's record when a run first meets it, so that small runs cost little."""
    record = run.nodes[node]
    if not record.is_touched:
        record.is_touched = True
        record.is_case = False
        record.visits = record.generation = 0
        record.entered = record.infected_at = 0.0
        record.leaves = record.next_time = np.inf
        record.ever = 1 << FIRST
        run.touched[run.at.touched] = node
        run.at.touched += 1


@inlined
def least_curve_step(until: float) -> float:
    """Return the step with which a curve starts, before any doubling."""
    return (until if until < np.inf else 1.0) / CURVE_STEPS / 2.0**_DOUBLINGS


@inlined
def unmark_immune(conditions: RunConditions, number: int, states: np.ndarray) -> None:
    for place in range(conditions.immune.shape[1]):
        states[conditions.immune[number % len(conditions.immune), place]] = FIRST


@inlined
def add_case(run: RunState, log: Log, node: int, infector: int) -> None:
    row = log.rows[run.at.run]
    case = run.cases[row.cases]
    case.node = node
    case.infector = infector
    case.layer = NO_LAYER
    case.time = run.at.now
    case.generation = run.nodes[node].generation
    run.nodes[node].is_case = True
    row.cases += 1


@inlined
def add_infection(model: ModelArrays, run: RunState, log: Log, node: int, infector: int) -> None:
    """Record an infection, and a new case unless it is a reinfection.

    One that no case has caused starts a chain of its own, at generation 0.
    """
    record = run.nodes[node]
    if infector != NOBODY and run.nodes[infector].is_case:
        source = run.nodes[infector]
        record.generation = min(source.generation + 1, np.iinfo(np.int16).max)
        interval = run.at.now - source.infected_at
        count_transmission(log, run.at.run, record.generation, interval, _is_a_first_case(source))
    elif _is_a_first_case(record) and not _was_ever_infected(model, record):
        return  # it has started in a compartment that only leads to the infected
    else:
        record.generation = 0
        log.generations[run.at.run, 0] += 1
        log.rows[run.at.run].infections += 1
    record.infector = infector
    record.infected_at = run.at.now
    if not record.is_case:
        add_case(run, log, node, infector)


@inlined
def add_layer(run: RunState, log: Log, layer: int, is_a_new_case: bool) -> None:
    """Record the layer of the infection that was just added."""
    if layer < log.by_layer.shape[1]:
        log.by_layer[run.at.run, layer] += 1
    if is_a_new_case:
        run.cases[log.rows[run.at.run].cases - 1].layer = layer


@inlined
def follow_move(
    model: ModelArrays, snapshots: Snapshots, run: RunState, node: int, old: int, new: int
) -> None:
    """Count a move for the snapshots, and for a run that ends with its first cases."""
    run.at.entries += new == snapshots.compartment and new != old
    has_recovered = model.is_infected[old] and not model.is_infected[new]
    run.at.first_cases_left -= has_recovered and _is_a_first_case(run.nodes[node])


@inlined
def _is_a_first_case(record: Any) -> bool:
    """Whether a node is a first case that has not been infected again since time 0."""
    return record.is_case and record.infected_at == 0


@inlined
def _was_ever_infected(model: ModelArrays, record: Any) -> bool:
    for compartment in range(len(model.is_infected)):
        if model.is_infected[compartment] and record.ever & (1 << compartment):
            return True
    return False


@inlined
def count_transmission(
    log: Log, number: int, generation: int, interval: float, is_by_a_first_case: bool
) -> None:
    """Record an infection by a case, with its generation and its generation interval."""
    place = (np.float64(interval).view(np.int64) >> INTERVAL_SHIFT) - LEAST_INTERVAL
    log.intervals[min(max(int(place), 0), INTERVAL_BINS - 1)] += 1
    log.generations[number, min(generation, GENERATIONS)] += 1
    log.rows[number].infections += 1
    log.rows[number].transmissions += 1
    log.rows[number].by_first_cases += is_by_a_first_case
    log.rows[number].intervals += interval


@inlined
def pass_time(run: RunState, log: Log, time: float, until: float) -> None:
    """Advance the clock, and record the counts that hold from now up to that time."""
    at = run.at
    row = log.rows[at.run]
    for compartment in range(len(run.counts)):
        log.by_compartment[at.run, compartment].peak = max(
            log.by_compartment[at.run, compartment].peak, run.counts[compartment]
        )
    row.peak_infected = max(row.peak_infected, at.infected)
    if time > until / 2:
        row.late_infected += at.infected * (time - max(at.now, until / 2)) / (until / 2)
    if at.point == 0 and at.point_time < time:  # nothing is recorded yet, so doubling is free
        while row.curve_step * CURVE_STEPS < time:
            row.curve_step *= 2
    while at.point_time < time:
        _add_point(run, log)
    at.now = time


@inlined
def _add_point(run: RunState, log: Log) -> None:
    """Add a point to the run's curve, or halve a full curve and double its step."""
    at = run.at
    row = log.rows[at.run]
    columns = len(run.counts)
    if at.point > CURVE_STEPS:
        for point in range(CURVE_STEPS // 2 + 1):
            for column in range(columns + 2):
                log.curves[at.run, point, column] = log.curves[at.run, 2 * point, column]
        at.point = CURVE_STEPS // 2 + 1
        row.curve_step *= 2
    else:
        for column in range(columns):
            log.curves[at.run, at.point, column] = run.counts[column]
        log.curves[at.run, at.point, columns] = row.infections
        log.curves[at.run, at.point, columns + 1] = at.in_force
        at.point += 1
    at.point_time = at.point * row.curve_step


@subroutine
def finish(conditions: RunConditions, queue: EventQueue, run: RunState, log: Log) -> None:
    """Record the end of the run, and reset the nodes that it has touched."""
    at = run.at
    row = log.rows[at.run]
    if at.run < len(log.curves):
        while at.point != CURVE_STEPS + 1 or row.curve_step * CURVE_STEPS < row.duration:
            _add_point(run, log)
    for compartment in range(len(run.counts)):
        log.by_compartment[at.run, compartment].end = run.counts[compartment]
    if log.counting.by_group or log.counting.by_node:
        _add_outcomes(run, log)
    if log.counting.by_node:
        _add_by_node(run, log)
    for place in range(at.touched):
        node = run.touched[place]
        run.states[node] = FIRST
        run.nodes[node].is_touched = False
        queue.newest[node] = NONE
    unmark_immune(conditions, at.run, run.states)
    clear(queue)
    at.touched = 0
    at.is_running = False
    at.run += 1


@inlined
def _add_outcomes(run: RunState, log: Log) -> None:
    """Count each node that has had the log's outcome, by group and by node."""
    counts_cases = log.counting.outcome == ANY_CASE
    for place in range(log.rows[run.at.run].cases if counts_cases else run.at.touched):
        node = run.cases[place].node if counts_cases else run.touched[place]
        if counts_cases or run.nodes[node].ever & (1 << log.counting.outcome):
            log.rows[run.at.run].outcomes += 1
            if log.counting.by_group and log.counting.group_of[node] >= 0:
                log.by_group[run.at.run, log.counting.group_of[node]] += 1
            if log.counting.by_node:
                log.by_node[node].outcomes += 1


@inlined
def _add_by_node(run: RunState, log: Log) -> None:
    """Add the times of the run's infections to each node's sums."""
    row = log.rows[run.at.run]
    infected = row.cases - row.first_cases
    early_until = -np.inf  # a time, so that those who are infected at once are equally early
    if infected > log.counting.major:
        early_until = run.cases[row.first_cases + int(np.ceil(_EARLY_SHARE * infected)) - 1].time
    for place in range(row.first_cases, row.cases):
        case = run.cases[place]
        log.by_node[case.node].infected += 1
        log.by_node[case.node].times += case.time
        log.by_node[case.node].squared_times += case.time**2
        log.by_node[case.node].early += case.time <= early_until
