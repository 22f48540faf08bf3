"""How a run begins: its random key, its immune nodes and its first cases."""

import numpy as np

from epitui.compiling.helpers import inlined, subroutine
from epitui.dynamics.general.clocks import has_clocks
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.model_arrays import NOBODY, ModelArrays, subkey
from epitui.dynamics.general.recording import add_case, least_curve_step, touch
from epitui.dynamics.general.state import IMMUNE, RunConditions, RunState
from epitui.models.model import FIRST
from epitui.randomness import hashed

#: The indices of a run's random streams that belong to no node.
_FIRST_CASES, _OFFSET = -1, -2


@subroutine
def begin(
    model: ModelArrays, conditions: RunConditions, period: float, run: RunState, log: Log
) -> None:
    """Set up the next run: its random key, its immune nodes, its first cases and its counts."""
    at = run.at
    at.key = key_of_run(conditions, at.run)
    at.offset = (
        period * hashed(at.key, _OFFSET) if np.isnan(conditions.offset) else conditions.offset
    )
    at.is_running = True
    at.now = at.elapsed = at.point_time = 0.0
    at.started = at.point = at.in_force = at.switches = at.snapshots = at.entries = 0
    if at.run >= len(log.curves):
        at.point_time = np.inf
    log.rows[at.run].curve_step = least_curve_step(conditions.until)

    free, count = place_first_cases(conditions, at.run, at.key, run.states, run.touched)
    for place in range(count):
        node = run.touched[place]
        touch(run, node)
        run.states[node] = model.initial
        run.nodes[node].ever = 1 << model.initial
        add_case(run, log, node, NOBODY)
    for compartment in range(len(run.counts)):
        run.counts[compartment] = 0
    run.counts[FIRST] = free - count
    run.counts[model.initial] += count
    if model.immunized != IMMUNE:
        _place_immunized(model.immunized, conditions, run)
    for compartment in range(len(run.counts)):
        log.by_compartment[at.run, compartment].ever = run.counts[compartment]
    at.infected = count if model.is_infected[model.initial] else 0
    at.first_cases_left = log.rows[at.run].first_cases = log.generations[at.run, 0] = count
    if has_clocks(model, FIRST):
        for node in range(len(run.states)):  # everyone has clocks from the start
            if run.states[node] != IMMUNE:
                touch(run, node)
    at.starting = at.touched


@inlined
def key_of_run(conditions: RunConditions, run: int) -> np.uint64:
    return subkey(conditions.key, conditions.numbers[run])


@inlined
def _place_immunized(compartment: int, conditions: RunConditions, run: RunState) -> None:
    """Move the immune nodes into a compartment, where the model's rules apply to them."""
    for place in range(conditions.immune.shape[1]):
        node = conditions.immune[run.at.run % len(conditions.immune), place]
        if run.states[node] == IMMUNE:  # a node may be listed twice
            touch(run, node)
            run.states[node] = compartment
            run.nodes[node].ever = 1 << compartment
            run.counts[compartment] += 1


@inlined
def place_first_cases(
    conditions: RunConditions, number: int, key: np.uint64, states: np.ndarray, chosen: np.ndarray
) -> tuple[int, int]:
    """Mark a run's immune nodes and put its first cases in `chosen`.

    Return the number of nodes that are not immune, and that of first cases.
    """
    free = len(states)
    immune_row = number % len(conditions.immune)
    for place in range(conditions.immune.shape[1]):
        node = conditions.immune[immune_row, place]
        free -= states[node] != IMMUNE
        states[node] = IMMUNE
    pool = conditions.start.pool
    available = len(pool) or free
    if free < len(states):
        for node in pool:
            available -= states[node] == IMMUNE
    first_row = number % len(conditions.first)
    candidates = conditions.first.shape[1]
    draws = subkey(key, _FIRST_CASES)
    count = tried = 0
    while count < min(conditions.start.cases, available):
        if tried < candidates:
            node = conditions.first[first_row, tried]
        elif len(pool) > 0:
            node = pool[int(hashed(draws, tried) * len(pool))]
        else:
            node = int(hashed(draws, tried) * len(states))
        tried += 1
        if states[node] != IMMUNE:
            states[node] = IMMUNE  # for now, so that it is not drawn again
            chosen[count] = node
            count += 1
    for place in range(count):
        states[chosen[place]] = FIRST
    return free, count
