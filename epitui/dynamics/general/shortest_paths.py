"""Outbreaks as shortest paths (first-passage percolation), found by delta-stepping.

It applies where each node is infected at most once, on a static network with constant rates. A
node's course of illness, and the delay of each of its arcs, then do not depend on when it is
infected. So the nodes of one bucket of a calendar queue are expanded in any order, and a node whose
time improves is expanded again. Along arcs the draws are those of `engine`, so both give the
very same runs; in places they only have the same distribution.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from epitui.arrays import Array, FloatArray
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import large_kernel, prefetch
from epitui.dynamics.general.calendar_queue import rewind, take_next_bucket
from epitui.dynamics.general.census import Census, take_census
from epitui.dynamics.general.hazard import Adjacency
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.model_arrays import (
    NO_RULE,
    NOBODY,
    ModelArrays,
    branch,
    end_of_wait,
    subkey,
    visit_key,
)
from epitui.dynamics.general.recording import count_transmission, unmark_immune
from epitui.dynamics.general.relaxing import relax
from epitui.dynamics.general.rule_tables import branch_of, first_exit_of, set_circumstances
from epitui.dynamics.general.search_state import STAYS_IN_A_BATCH, SearchState
from epitui.dynamics.general.snapshots import Snapshots, fill_snapshots, time_of_snapshot
from epitui.dynamics.general.starting import key_of_run, place_first_cases
from epitui.dynamics.general.state import CASE, IMMUNE, RunConditions, RunState
from epitui.models.model import FIRST
from epitui.networks.layers import NO_LAYER

_EXPANDED = 1
#: How far ahead a plain loop prefetches, and the loop that expands nodes.
_AHEAD, _NODES_AHEAD = 24, 16


def cases_found(state: SearchState, has_layers: bool) -> Array:
    """Return the cases of the last run, in order of time."""
    nodes = state.reached[: state.at.reached]
    cases = np.empty(len(nodes), CASE)
    cases["node"] = nodes
    cases["layer"] = state.queue.rows["layer"][nodes] if has_layers else NO_LAYER
    cases["time"] = state.times[: len(nodes)]
    cases["infector"] = state.queue.rows["infector"][nodes]
    cases["generation"] = state.queue.rows["generation"][nodes]
    return cases[np.argsort(cases["time"], kind="stable")]


def replay(state: SearchState, run: RunState, times: Iterable[float]) -> Iterator[RunState]:
    """Yield the last run at each of the rising times. `run` holds its states at time 0."""
    changes = np.sort(state.changes[: state.at.changes], order="time", kind="stable")
    cases = cases_found(state, has_layers=False)
    run.cases[: len(cases)] = cases
    done = 0
    for time in times:
        due = changes[done : np.searchsorted(changes["time"], time, "right")]
        done += len(due)
        run.states[due["node"]] = due["new"]
        run.counts[:] = np.bincount(run.states, minlength=IMMUNE)[: len(run.counts)]
        so_far = cases[: np.searchsorted(cases["time"], time, "right")]
        run.nodes["is_touched"][so_far["node"]] = True
        run.nodes["infected_at"][so_far["node"]] = so_far["time"]
        run.nodes["infector"][so_far["node"]] = so_far["infector"]
        yield run


@large_kernel
def search(
    model: ModelArrays,
    arcs: Adjacency,
    tables: Any,
    places: Any,
    snapshots: Any,
    buckets_per_time: FloatArray,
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
            state.queue.at.buckets_per_time = buckets_per_time[at.run % len(buckets_per_time)]
            if tables is not None:
                set_circumstances(tables, at.run, 0)
            if snapshots is not None:
                if snapshots.end_the_run:
                    last = time_of_snapshot(snapshots, at.run, len(snapshots.times) - 1)
                    at.until = min(at.until, last)
            at.is_running = True
            work -= conditions.immune.shape[1] + 1
        work = _spread(model, tables, places, arcs, state, work)
        if work <= 0:
            return False
        _finish(conditions, at.run, state, log)
        changes = state.changes[: at.changes]
        is_whole = True
        if snapshots is not None:
            is_whole = not snapshots.end_the_run
            if len(snapshots.times) > 0:
                fill_snapshots(changes, _at_the_start(model, state, snapshots), snapshots, at.run)
        if is_whole:
            take_census(model, changes, at.free, conditions.until, census, log, at.run)
        at.is_running = False
        at.run += 1
    return True


@inlined
def _at_the_start(model: ModelArrays, state: SearchState, snapshots: Snapshots) -> int:
    """Return how many nodes start in the compartment of the snapshots."""
    if snapshots.compartment == FIRST:
        return state.at.free - state.at.first_cases
    return state.at.first_cases if snapshots.compartment == model.initial else 0


@inlined
def _begin(conditions: RunConditions, number: int, state: SearchState) -> None:
    at = state.at
    at.key = key_of_run(conditions, number)
    at.until = conditions.until
    free, count = place_first_cases(conditions, number, at.key, state.states, state.reached)
    for place in range(conditions.immune.shape[1]):
        state.queue.times[conditions.immune[number % len(conditions.immune), place]] = -np.inf
    rewind(state.queue)
    at.free = free
    at.first_cases = at.reached = state.queue.at.taken = count
    at.changes = at.done = 0
    at.first_cases_left, at.end_of_first_cases = (
        count if conditions.ends_with_first_cases else -1,
        0.0,
    )
    for place in range(at.first_cases):
        node = state.queue.taken[place] = state.reached[place]
        state.queue.times[node] = 0
        state.queue.rows[node].infector = NOBODY
        state.queue.rows[node].generation = 0
        state.queue.rows[node].layer = NO_LAYER


@inlined
def _spread(
    model: ModelArrays, tables: Any, places: Any, arcs: Adjacency, state: SearchState, work: int
) -> int:
    """Expand nodes, bucket by bucket. Return the work left, which is 0 unless the run is over."""
    at = state.at
    while True:
        if at.done == state.queue.at.taken:
            at.done = 0
            if not take_next_bucket(state.queue):
                return max(work, 1)
        stays = 0
        while at.done < state.queue.at.taken and stays < STAYS_IN_A_BATCH:
            node = np.uint32(state.queue.taken[at.done])
            at.done += 1
            ahead = state.queue.taken[min(at.done + _NODES_AHEAD, state.queue.at.taken - 1)]
            prefetch(state.queue.times, ahead)
            prefetch(state.states, ahead)
            prefetch(state.queue.rows, ahead)
            prefetch(arcs.indptr, node)
            if places is not None:
                prefetch(places.node_indptr, node)
            listed, stays = stays, _expand(model, tables, state, node, stays)
            if at.first_cases_left > 0:
                _end_with_the_first_cases(state, listed, stays)
            work -= 1
        work -= relax(model, tables, places, arcs, state, stays)
        if work <= 0:
            return 0


@inlined
def _end_with_the_first_cases(state: SearchState, first: int, last: int) -> None:
    """Note these stays of a first case. After the last such case, cut the run off at their end."""
    at = state.at
    for place in range(first, last):
        end = state.stays[place].entered + state.stays[place].length
        at.end_of_first_cases = max(at.end_of_first_cases, end)
    at.first_cases_left -= 1
    if at.first_cases_left == 0:
        at.until = min(at.until, at.end_of_first_cases)


@inlined
def _expand(model: ModelArrays, tables: Any, state: SearchState, node: Any, stays: int) -> int:
    """Follow a node through its compartments, and list the stays in which it infects.

    They follow the `stays` that are listed. Return the new number.
    """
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
        stay, exit_rule = first_exit_of(model, tables, compartment, node, key)
        place = 0
        while model.pushes[compartment, place] != NO_RULE:
            listed, number = state.stays[np.uint64(stays)], model.pushes[compartment, place]
            listed.node, listed.rule, listed.key = node, number, subkey(key, number)
            listed.entered, listed.length = state.queue.times[node] + age, stay
            stays += 1
            place += 1
        if exit_rule == NO_RULE:
            return stays
        old = compartment
        compartment = branch_of(model, tables, exit_rule, NOBODY, 0, node, key)
        age = end_of_wait(model, exit_rule, age, stay)
        visits += 1


@inlined
def _finish(conditions: RunConditions, number: int, state: SearchState, log: Log) -> None:
    """Record the cases, give the changes their absolute times, and reset the nodes."""
    at = state.at
    row = log.rows[number]
    row.first_cases = log.generations[number, 0] = at.first_cases
    row.cases = at.reached
    kept = 0
    for place in range(at.changes):
        prefetch(state.queue.times, state.changes[min(place + _AHEAD, at.changes - 1)].node)
        time = state.changes[place].time + state.queue.times[np.uint32(state.changes[place].node)]
        if time <= at.until:
            state.changes[kept] = state.changes[place]
            state.changes[kept].time = time
            row.duration = max(row.duration, time)
            kept += 1
    at.changes = kept
    last = at.reached - 1
    for place in range(at.first_cases, at.reached):
        far = state.reached[min(place + 2 * _AHEAD, last)]
        near = state.reached[min(place + _AHEAD, last)]
        prefetch(state.queue.rows, far)
        prefetch(state.queue.times, near)
        prefetch(state.queue.times, state.queue.rows[np.uint32(near)].infector)
        node = np.uint32(state.reached[place])
        interval = (
            state.queue.times[node] - state.queue.times[np.uint32(state.queue.rows[node].infector)]
        )
        generation = state.queue.rows[node].generation
        count_transmission(log, number, generation, interval, generation == 1)
        if log.by_layer.shape[1] > 0:
            log.by_layer[number, state.queue.rows[node].layer] += 1
    for place in range(at.reached):
        node = np.uint32(state.reached[place])
        state.times[place] = state.queue.times[node]
        state.queue.times[node] = np.inf
        state.states[node] = FIRST
        if log.counting.by_group and log.counting.group_of[node] >= 0:
            log.by_group[number, log.counting.group_of[node]] += 1
    for place in range(conditions.immune.shape[1]):
        state.queue.times[conditions.immune[number % len(conditions.immune), place]] = np.inf
    unmark_immune(conditions, number, state.states)
