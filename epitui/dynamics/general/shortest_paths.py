"""Outbreaks as shortest paths (first-passage percolation), found by delta-stepping.

It applies where each node is infected at most once, on a static network with constant rates. A
node's course of illness, and the delay of each of its arcs, then do not depend on when it is
infected. So the nodes of one bucket of a calendar queue are expanded in any order, and a node whose
time improves is expanded again. The draws are those of `engine`, so both give the very same runs.
"""

import math
from typing import Any

import numpy as np

from epitui.arrays import Array
from epitui.compiling.jit import bare_kernel, inlined, prefetch
from epitui.compiling.kernel_types import Index
from epitui.dynamics.calendar_queue import rewind, schedule, take_next_bucket
from epitui.dynamics.general.census import Census, take_census
from epitui.dynamics.general.hazard import Adjacency
from epitui.dynamics.general.model_arrays import (
    EXPONENTIAL,
    NO_RULE,
    NOBODY,
    ModelArrays,
    branch,
    end_of_wait,
    first_exit,
    subkey,
    visit_key,
    waiting_time,
)
from epitui.dynamics.general.recording import count_transmission, place_first_cases, unmark_immune
from epitui.dynamics.general.search_state import SearchState
from epitui.dynamics.general.state import CASE, Log, RunConditions
from epitui.models.model import FIRST
from epitui.networks.layers import NO_LAYER
from epitui.randomness import hashed

_EXPANDED = 1
#: How far to prefetch: in cases, in arcs of each case, and in rows of a plain loop.
_AHEAD, _ARCS_AHEAD, _FAR_AHEAD = 2, 6, 24


def cases_found(state: SearchState) -> Array:
    """Return the cases of the last run, in order of time."""
    nodes = state.reached[: state.at.reached]
    cases = np.empty(len(nodes), CASE)
    cases["node"] = nodes
    cases["layer"] = NO_LAYER
    cases["time"] = state.times[: len(nodes)]
    cases["infector"] = state.queue.rows["infector"][nodes]
    cases["generation"] = state.queue.rows["generation"][nodes]
    return cases[np.argsort(cases["time"], kind="stable")]


@bare_kernel
def search(
    model: ModelArrays,
    arcs: Adjacency,
    conditions: RunConditions,
    state: SearchState,
    census: Census,
    log: Log,
    work: int,
) -> bool:
    """Simulate one outbreak for each row of `log`, and record it there.

    It pauses after about `work` nodes and arcs. Return whether all runs are over.
    """
    at = state.at
    while at.run < len(log.rows):
        if not at.is_running:
            _begin(conditions, at.run, state)
            at.is_running = True
            work -= conditions.immune.shape[1] + 1
        work = _spread(model, arcs, conditions.until, state, work)
        if work <= 0:
            return False
        _finish(conditions, at.run, state, log)
        changes = state.changes[: at.changes]
        take_census(model, changes, at.free, conditions.until, census, log, at.run)
        at.is_running = False
        at.run += 1
    return True


@inlined
def _begin(conditions: RunConditions, number: int, state: SearchState) -> None:
    at = state.at
    at.key = subkey(conditions.key, conditions.first_run + number)
    free, count = place_first_cases(conditions, number, at.key, state.states, state.reached)
    for place in range(conditions.immune.shape[1]):
        state.queue.times[conditions.immune[number % len(conditions.immune), place]] = -np.inf
    rewind(state.queue)
    at.free = free
    at.first_cases = at.reached = state.queue.at.taken = count
    at.changes = at.done = 0
    for place in range(at.first_cases):
        node = state.queue.taken[place] = state.reached[place]
        state.queue.times[node] = 0
        state.queue.rows[node].infector = NOBODY
        state.queue.rows[node].generation = 0


@inlined
def _spread(
    model: ModelArrays, arcs: Adjacency, until: float, state: SearchState, work: int
) -> int:
    """Expand nodes, bucket by bucket. Return the work left, which is 0 unless the run is over."""
    at = state.at
    while True:
        if at.done == state.queue.at.taken:
            at.done = 0
            if not take_next_bucket(state.queue):
                return max(work, 1)
        _fetch_ahead(arcs, state)
        node = np.uint32(state.queue.taken[at.done])
        at.done += 1
        _expand(model, arcs, until, state, node)
        work -= 1 + arcs.indptr[node + 1] - arcs.indptr[node]
        if work <= 0:
            return 0


@inlined
def _fetch_ahead(arcs: Adjacency, state: SearchState) -> None:
    """Prefetch for the bucket's next nodes. Each step uses what the one before it has fetched."""
    done, last = state.at.done, state.queue.at.taken - 1
    far = state.queue.taken[min(done + 3 * _AHEAD, last)]
    prefetch(arcs.indptr, far)
    prefetch(state.queue.times, far)
    prefetch(state.states, far)
    prefetch(arcs.indices, arcs.indptr[np.uint32(state.queue.taken[min(done + 2 * _AHEAD, last)])])
    first_arc = arcs.indptr[np.uint32(state.queue.taken[min(done + _AHEAD, last)])]
    # A fixed number of arcs, be they the node's own or not, needs no branch.
    for arc in range(first_arc, min(first_arc + _ARCS_AHEAD, len(arcs.indices))):
        prefetch(state.queue.times, arcs.indices[np.uint32(arc)])
        prefetch(state.queue.rows, arcs.indices[np.uint32(arc)])


@inlined
def _expand(
    model: ModelArrays, arcs: Adjacency, until: float, state: SearchState, node: Any
) -> None:
    """Follow a node from compartment to compartment, and schedule those whom it infects."""
    at = state.at
    is_new = state.states[node] == FIRST
    state.states[node] = _EXPANDED
    visits = 0
    old = FIRST
    compartment = model.initial
    if state.queue.rows[node].infector != NOBODY:
        compartment = branch(model, model.pulls[FIRST, 0], visit_key(at.key, node, 0))
        visits = 1
    age = 0.0
    while True:
        if is_new and visits > 0:
            change = state.changes[at.changes]
            change.time, change.node, change.old, change.new = age, node, old, compartment
            at.changes += 1
        key = visit_key(at.key, node, visits)
        stay, exit_rule = first_exit(model, compartment, key)
        place = 0
        while model.pushes[compartment, place] != NO_RULE:
            number = model.pushes[compartment, place]
            entered = state.queue.times[node] + age
            rule, draws = model.rules[number], subkey(key, number)
            _relax_arcs(model, rule, draws, arcs, state, node, entered, stay, until)
            place += 1
        if exit_rule == NO_RULE:
            return
        old = compartment
        compartment = branch(model, exit_rule, key)
        age = end_of_wait(model, exit_rule, age, stay)
        visits += 1


@inlined
def _relax_arcs(
    model: ModelArrays,
    rule: Any,
    key: np.uint64,
    arcs: Adjacency,
    state: SearchState,
    node: Any,
    entered: float,
    stay: float,
    until: float,
) -> None:
    """Infect the neighbors that one rule reaches within the node's stay, and sooner than so far."""
    is_weighted = len(arcs.weights) > 0
    bound = stay / rule.mean if rule.distribution == EXPONENTIAL else np.inf
    if not is_weighted:
        bound = 1 - math.exp(-bound)
    hits = 0
    arc: Index
    for arc in range(np.uint32(arcs.indptr[node]), np.uint32(arcs.indptr[node + 1])):
        other = np.uint32(arcs.indices[arc])
        weight = arcs.weights[arc] if is_weighted else 1.0
        state.hits[np.uint64(hits)] = arc
        hits += (state.queue.times[other] > entered) & (hashed(key, other) < bound * weight)
    for hit in range(hits):
        prefetch(state.queue.rows, arcs.indices[np.uint32(state.hits[hit])])
    for hit in range(hits):
        arc = np.uint32(state.hits[hit])
        other = np.uint32(arcs.indices[arc])
        delay = waiting_time(model, rule, hashed(key, other))
        if is_weighted:
            delay /= arcs.weights[arc]
        time = entered + delay
        if (delay < stay) & (time < state.queue.times[other]) & (time <= until):
            if state.queue.times[other] == np.inf:
                state.reached[state.at.reached] = other
                state.at.reached += 1
            state.queue.times[other] = time
            state.queue.rows[other].infector = node
            state.queue.rows[other].generation = state.queue.rows[node].generation + 1
            schedule(state.queue, other, time)


@inlined
def _finish(conditions: RunConditions, number: int, state: SearchState, log: Log) -> None:
    """Record the cases, give the changes their absolute times, and reset the nodes."""
    at = state.at
    row = log.rows[number]
    row.first_cases = log.generations[number, 0] = at.first_cases
    row.cases = at.reached
    kept = 0
    for place in range(at.changes):
        prefetch(state.queue.times, state.changes[min(place + _FAR_AHEAD, at.changes - 1)].node)
        time = state.changes[place].time + state.queue.times[np.uint32(state.changes[place].node)]
        if time <= conditions.until:
            state.changes[kept] = state.changes[place]
            state.changes[kept].time = time
            row.duration = max(row.duration, time)
            kept += 1
    at.changes = kept
    last = at.reached - 1
    for place in range(at.first_cases, at.reached):
        far = state.reached[min(place + 2 * _FAR_AHEAD, last)]
        near = state.reached[min(place + _FAR_AHEAD, last)]
        prefetch(state.queue.rows, far)
        prefetch(state.queue.times, near)
        prefetch(state.queue.times, state.queue.rows[np.uint32(near)].infector)
        node = np.uint32(state.reached[place])
        interval = (
            state.queue.times[node] - state.queue.times[np.uint32(state.queue.rows[node].infector)]
        )
        generation = state.queue.rows[node].generation
        count_transmission(log, number, generation, interval, generation == 1)
    for place in range(at.reached):
        node = np.uint32(state.reached[place])
        state.times[place] = state.queue.times[node]
        state.queue.times[node] = np.inf
        state.states[node] = FIRST
        if len(log.group_of) > 0 and log.group_of[node] >= 0:
            log.by_group[number, log.group_of[node]] += 1
    for place in range(conditions.immune.shape[1]):
        state.queue.times[conditions.immune[number % len(conditions.immune), place]] = np.inf
    unmark_immune(conditions, number, state.states)
