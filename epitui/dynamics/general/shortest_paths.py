"""The engine's shortcut for a once-only model on a static network: shortest paths.

A node's life after infection, and the delay of each of its arcs, do not depend on when it is
infected. So coming infections wait in a calendar of short days, a day's are taken in any order, and
a node whose time improves is simply done again. The draws are those of `engine`, which is its twin.
"""

import math
from typing import Any

import numpy as np

from epitui.arrays import Array
from epitui.compiling.jit import bare_kernel, inlined, prefetch
from epitui.compiling.kernel_types import Index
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
from epitui.dynamics.general.search_state import Paths, book, take_next_day
from epitui.dynamics.general.state import CASE, Log, RunConditions
from epitui.models.model import FIRST
from epitui.randomness import hashed

_DONE = 1
#: Memory is asked for so many cases ahead, for so many of their arcs, and in plain loops.
_AHEAD, _ARCS_AHEAD, _FAR_AHEAD = 2, 6, 24


def cases_found(paths: Paths) -> Array:
    """Those of the last run, in order of time."""
    nodes = paths.reached[: paths.at.reached]
    cases = np.empty(len(nodes), CASE)
    cases["node"] = nodes
    cases["time"] = paths.times[: len(nodes)]
    cases["infector"] = paths.rows["infector"][nodes]
    cases["generation"] = paths.rows["generation"][nodes]
    return cases[np.argsort(cases["time"], kind="stable")]


@bare_kernel
def search(
    model: ModelArrays,
    arcs: Adjacency,
    conditions: RunConditions,
    paths: Paths,
    census: Census,
    log: Log,
    work: int,
) -> bool:
    """Go on with the runs of `log` for about that much work. True once all are over."""
    at = paths.at
    while at.run < len(log.rows):
        if not at.is_running:
            _begin(conditions, at.run, paths)
            at.is_running = True
            work -= conditions.immune.shape[1] + 1
        work = _spread(model, arcs, conditions.until, paths, work)
        if work <= 0:
            return False
        _finish(conditions, at.run, paths, log)
        changes = paths.changes[: at.changes]
        take_census(model, changes, at.free, conditions.until, census, log, at.run)
        at.is_running = False
        at.run += 1
    return True


@inlined
def _begin(conditions: RunConditions, number: int, paths: Paths) -> None:
    at = paths.at
    at.key = subkey(conditions.key, conditions.first_run + number)
    at.free = place_first_cases(conditions, number, at.key, paths.states, paths.reached)
    for place in range(conditions.immune.shape[1]):
        paths.infected_at[conditions.immune[number % len(conditions.immune), place]] = -np.inf
    at.first_cases = at.reached = at.today = min(conditions.first_cases, at.free)
    at.changes = at.done = at.booked = at.day = 0
    at.new_year = 0.0
    for place in range(at.first_cases):
        node = paths.today[place] = paths.reached[place]
        paths.infected_at[node] = 0
        paths.rows[node].infector = NOBODY
        paths.rows[node].generation = 0


@inlined
def _spread(model: ModelArrays, arcs: Adjacency, until: float, paths: Paths, work: int) -> int:
    """Return the work that is left, which is none unless the run is over."""
    at = paths.at
    while at.done < at.today or take_next_day(paths):
        _fetch_ahead(arcs, paths)
        node = np.uint32(paths.today[at.done])
        at.done += 1
        _live(model, arcs, until, paths, node)
        work -= 1 + arcs.indptr[node + 1] - arcs.indptr[node]
        if work <= 0:
            return 0
    return max(work, 1)


@inlined
def _fetch_ahead(arcs: Adjacency, paths: Paths) -> None:
    """What today's coming cases will need. Each step uses what the one before it has fetched."""
    done, last = paths.at.done, paths.at.today - 1
    far = paths.today[min(done + 3 * _AHEAD, last)]
    prefetch(arcs.indptr, far)
    prefetch(paths.infected_at, far)
    prefetch(paths.states, far)
    prefetch(arcs.indices, arcs.indptr[np.uint32(paths.today[min(done + 2 * _AHEAD, last)])])
    first_arc = arcs.indptr[np.uint32(paths.today[min(done + _AHEAD, last)])]
    # A fixed number of arcs, be they the node's own or not, needs no branch.
    for arc in range(first_arc, min(first_arc + _ARCS_AHEAD, len(arcs.indices))):
        prefetch(paths.infected_at, arcs.indices[np.uint32(arc)])
        prefetch(paths.rows, arcs.indices[np.uint32(arc)])


@inlined
def _live(model: ModelArrays, arcs: Adjacency, until: float, paths: Paths, node: Any) -> None:
    """Follow a node from compartment to compartment, and book those whom it infects."""
    at = paths.at
    is_new = paths.states[node] == FIRST
    paths.states[node] = _DONE
    visits = 0
    old = FIRST
    state = model.initial
    if paths.rows[node].infector != NOBODY:
        state = branch(model, model.pulls[FIRST, 0], visit_key(at.key, node, 0))
        visits = 1
    age = 0.0
    while True:
        if is_new and visits > 0:
            change = paths.changes[at.changes]
            change.time, change.node, change.old, change.new = age, node, old, state
            at.changes += 1
        key = visit_key(at.key, node, visits)
        stay, exit_rule = first_exit(model, state, key)
        place = 0
        while model.pushes[state, place] != NO_RULE:
            number = model.pushes[state, place]
            entered = paths.infected_at[node] + age
            rule, draws = model.rules[number], subkey(key, number)
            _infect(model, rule, draws, arcs, paths, node, entered, stay, until)
            place += 1
        if exit_rule == NO_RULE:
            return
        old = state
        state = branch(model, exit_rule, key)
        age = end_of_wait(model, exit_rule, age, stay)
        visits += 1


@inlined
def _infect(
    model: ModelArrays,
    rule: Any,
    key: np.uint64,
    arcs: Adjacency,
    paths: Paths,
    node: Any,
    entered: float,
    stay: float,
    until: float,
) -> None:
    is_weighted = len(arcs.weights) > 0
    bound = stay / rule.mean if rule.distribution == EXPONENTIAL else np.inf
    if not is_weighted:
        bound = 1 - math.exp(-bound)
    hits = 0
    arc: Index
    for arc in range(np.uint32(arcs.indptr[node]), np.uint32(arcs.indptr[node + 1])):
        other = np.uint32(arcs.indices[arc])
        weight = arcs.weights[arc] if is_weighted else 1.0
        paths.hits[np.uint64(hits)] = arc
        hits += (paths.infected_at[other] > entered) & (hashed(key, other) < bound * weight)
    for hit in range(hits):
        prefetch(paths.rows, arcs.indices[np.uint32(paths.hits[hit])])
    for hit in range(hits):
        arc = np.uint32(paths.hits[hit])
        other = np.uint32(arcs.indices[arc])
        delay = waiting_time(model, rule, hashed(key, other))
        if is_weighted:
            delay /= arcs.weights[arc]
        time = entered + delay
        if (delay < stay) & (time < paths.infected_at[other]) & (time <= until):
            if paths.infected_at[other] == np.inf:
                paths.reached[paths.at.reached] = other
                paths.at.reached += 1
            paths.infected_at[other] = time
            paths.rows[other].infector = node
            paths.rows[other].generation = paths.rows[node].generation + 1
            paths.at.booked += paths.rows[other].after == other
            book(paths, other, time)


@inlined
def _finish(conditions: RunConditions, number: int, paths: Paths, log: Log) -> None:
    """Note the cases, date the changes, and reset the nodes."""
    at = paths.at
    row = log.rows[number]
    row.first_cases = log.generations[number, 0] = at.first_cases
    row.cases = at.reached
    kept = 0
    for place in range(at.changes):
        prefetch(paths.infected_at, paths.changes[min(place + _FAR_AHEAD, at.changes - 1)].node)
        time = paths.changes[place].time + paths.infected_at[np.uint32(paths.changes[place].node)]
        if time <= conditions.until:
            paths.changes[kept] = paths.changes[place]
            paths.changes[kept].time = time
            row.duration = max(row.duration, time)
            kept += 1
    at.changes = kept
    last = at.reached - 1
    for place in range(at.first_cases, at.reached):
        far = paths.reached[min(place + 2 * _FAR_AHEAD, last)]
        near = paths.reached[min(place + _FAR_AHEAD, last)]
        prefetch(paths.rows, far)
        prefetch(paths.infected_at, near)
        prefetch(paths.infected_at, paths.rows[np.uint32(near)].infector)
        node = np.uint32(paths.reached[place])
        interval = paths.infected_at[node] - paths.infected_at[np.uint32(paths.rows[node].infector)]
        generation = paths.rows[node].generation
        count_transmission(log, number, generation, interval, generation == 1)
    for place in range(at.reached):
        node = np.uint32(paths.reached[place])
        paths.times[place] = paths.infected_at[node]
        paths.infected_at[node] = np.inf
        paths.states[node] = FIRST
        if len(log.group_of) > 0 and log.group_of[node] >= 0:
            log.by_group[number, log.group_of[node]] += 1
    for place in range(conditions.immune.shape[1]):
        paths.infected_at[conditions.immune[number % len(conditions.immune), place]] = np.inf
    unmark_immune(conditions, number, paths.states)
