"""The rule of any model. Plain twin: `outbreak` in tests/twins/epidemic.py.

Each node has one coming event: the earliest of its own exit and of what its neighbors do to it. A
node that enters a compartment sets its clocks, *pushes* events to the neighbors that it can change,
and *pulls* them from those that can change it. If the source of an event has left by then, the node
pulls again, which is exact since rates have no memory.

Every draw is a hash of the run, the node and its visit. So a timed attempt is the same whether it
is pushed or pulled, and runs that differ only in immunity or in a rate share their luck.
"""

import math
from typing import Any

import numpy as np

from epitui.compiling.jit import bare_kernel, inlined, prefetch
from epitui.compiling.kernel_types import Index
from epitui.dynamics.general.event_queue import NONE, Agenda, book, clear_out, earliest, take
from epitui.dynamics.general.hazard import Exposure, reach, time_exposed, windows_within
from epitui.dynamics.general.model_arrays import (
    EXPONENTIAL,
    NO_RULE,
    NOBODY,
    Disease,
    branch,
    end_of_wait,
    first_exit,
    subkey,
    visit_key,
    waiting_time,
)
from epitui.dynamics.general.recording import (
    add_infection,
    begin,
    finish,
    pass_time,
    touch,
)
from epitui.dynamics.general.state import Log, Run, Starts
from epitui.randomness import hashed

#: A time this share later is another float, so that even the quickest cycle moves on.
_TICK = 2.0**-51
_LEAST_TIME = 1e-300


@bare_kernel
def advance(
    disease: Disease,
    exposure: Exposure,
    starts: Starts,
    agenda: Agenda,
    run: Run,
    log: Log,
    work: int,
    pause: float,
) -> bool:
    """Go on with the runs of `log` for about that much work, in events and arcs.

    True once all are over, or the run under way has nothing left to do up to the time `pause`.
    """
    at = run.at
    while work > 0:
        if not at.is_running:
            if at.run == len(log.rows):
                return True
            begin(disease, starts, exposure.period, run, log)
            work -= at.starting + starts.immune.shape[1] + 1

        is_starting = at.started < at.starting
        has_entered = True
        if is_starting:
            if agenda.at.used > agenda.at.full:
                clear_out(agenda, at.now)
            node = run.touched[at.started]
            at.started += 1
        else:
            entry = earliest(agenda, at.now, run.nodes, exposure.outgoing.starts)
            time = np.inf if entry == NONE else agenda.entries[entry].time
            is_past_the_end = time > starts.until
            is_being_played = pause < np.inf  # then its last state must stay for the caller
            if time > pause or (is_past_the_end and is_being_played):
                return True
            is_over = entry == NONE or is_past_the_end
            if time > at.now:
                end = starts.until if starts.until < np.inf else at.now
                pass_time(run, log, end if is_over else time, starts.until)
            if is_over:
                finish(starts, agenda, run, log)
                continue
            node = agenda.entries[entry].node
            take(agenda, node)
            _fetch_ahead(exposure, agenda, run)
            has_entered = _carry_out(disease, run, log, node)

        if has_entered:
            _set_own_clocks(disease, run, node)
            work -= _push(disease, exposure, starts.until, agenda, run, node)
        # At the start every source pushes, so nobody needs to pull.
        work -= 1 + _book_next(disease, exposure, starts.until, agenda, run, node, not is_starting)
    return False


@inlined
def _fetch_ahead(exposure: Exposure, agenda: Agenda, run: Run) -> None:
    """What the likely next event will need."""
    if agenda.at.heap > 0:
        node = np.uint32(agenda.entries[agenda.heap_entries[0]].node)
        prefetch(exposure.outgoing.others, exposure.outgoing.starts[node])
        prefetch(run.nodes, run.nodes[node].next_source)


@inlined
def _visit_key(run: Run, node: Index) -> np.uint64:
    return visit_key(run.at.key, node, run.nodes[node].visits)


@inlined
def _after(now: float, time: float) -> float:
    return max(time, now + now * _TICK, _LEAST_TIME)


@inlined
def _carry_out(disease: Disease, run: Run, log: Log, node: int) -> bool:
    """Move the node by its event. False if that has lapsed, because its source has left."""
    record = run.nodes[node]
    source = record.next_source
    if source != NOBODY and run.nodes[source].visits != record.source_visits:
        return False
    old = run.states[node]
    new = branch(disease, record.next_rule, _visit_key(run, node))
    is_infection = disease.is_infected[new] and not disease.is_infected[old]
    if disease.counts_every_branch and disease.rules[record.next_rule].infects:
        is_infection = new != old
    if is_infection:
        add_infection(disease, run, log, node, source)
    run.states[node] = new
    run.counts[old] -= 1
    run.counts[new] += 1
    run.at.infected += np.int64(disease.is_infected[new]) - np.int64(disease.is_infected[old])
    is_first_visit = record.ever & (1 << new) == 0
    log.evers[run.at.run, new] += is_first_visit
    log.rows[run.at.run].duration = run.at.now
    record.ever |= 1 << new
    record.entered = run.at.now
    record.visits += 1
    record.next_time = np.inf
    return True


@inlined
def _set_own_clocks(disease: Disease, run: Run, node: int) -> None:
    stay, rule = first_exit(disease, run.states[node], _visit_key(run, node))
    run.nodes[node].leaves = _after(run.at.now, end_of_wait(disease, rule, run.at.now, stay))
    run.nodes[node].leaves_by = rule


@inlined
def _push(
    disease: Disease, exposure: Exposure, until: float, agenda: Agenda, run: Run, node: int
) -> int:
    """Book each neighbor that the node changes before it leaves. Return the arcs looked at."""
    side = exposure.outgoing
    state = run.states[node]
    now = run.at.now
    leaves = run.nodes[node].leaves
    place = 0
    while disease.pushes[state, place] != NO_RULE:
        number = disease.pushes[state, place]
        rule = disease.rules[number]
        key = subkey(_visit_key(run, node), number)
        # An arc whose draw is above its bound cannot transmit in time. That saves most logarithms.
        bound = np.inf
        if rule.law == EXPONENTIAL:
            bound = reach(exposure, min(leaves, until) - now) / rule.mean
        hits = _in_state(exposure, run, node, rule.origin, leaves)
        hits = _draw_under(bound, key, exposure, run, hits)
        for hit in range(hits):
            arc = np.uint32(run.hits[hit])
            other = np.uint32(side.others[arc])
            if rule.law == EXPONENTIAL:
                needed = -rule.mean * math.log(1 - hashed(key, other))
                time = time_exposed(exposure, side, arc, now, needed, run.at.offset, rule.infects)
            else:
                time = _attempt(disease, exposure, number, now, key, other)
            if time < leaves and time <= until:
                touch(run, other)
                if _offer(run, other, _after(now, time), number, node):
                    book(agenda, other, run.nodes[other].next_time)
        place += 1
    return place * (side.starts[node + 1] - side.starts[node])


@inlined
def _in_state(exposure: Exposure, run: Run, node: int, state: int, leaves: float) -> int:
    """List in `hits` the node's arcs to those in that state, with times only if they have a contact
    before it leaves. Here and below, adding up booleans saves a branch that is hard to predict."""
    side = exposure.outgoing
    first, last = np.uint32(side.starts[node]), np.uint32(side.starts[node + 1])
    hits = 0
    if exposure.is_timed:
        windows = windows_within(exposure, run.at.offset + run.at.now, leaves - run.at.now)
        for arc in range(first, last):
            run.hits[np.uint64(hits)] = arc
            is_open = side.windows[arc] & windows != 0
            hits += (run.states[np.uint32(side.others[arc])] == state) & is_open
    else:
        for arc in range(first, last):
            run.hits[np.uint64(hits)] = arc
            hits += run.states[np.uint32(side.others[arc])] == state
    return hits


@inlined
def _draw_under(bound: float, key: np.uint64, exposure: Exposure, run: Run, count: int) -> int:
    """Keep those of `hits` whose draw is under the bound times their weight."""
    side = exposure.outgoing
    kept = 0
    for hit in range(count):
        arc = np.uint32(run.hits[hit])
        other = np.uint32(side.others[arc])
        weight = side.weights[arc] if exposure.is_weighted else 1.0
        prefetch(run.nodes, other)
        run.hits[np.uint64(kept)] = arc
        kept += hashed(key, other) < bound * weight
    return kept


@inlined
def _attempt(
    disease: Disease, exposure: Exposure, number: int, entered: float, key: np.uint64, target: Any
) -> float:
    """The time of a link's one attempt; infinite if distancing stops it."""
    rule = disease.rules[number]
    wait = waiting_time(disease, rule, hashed(key, target))
    time = _after(entered, end_of_wait(disease, number, entered, wait))
    distancing = exposure.distancing
    another_key = ~key  # so that this draw is independent of the time's
    is_distanced = rule.infects and distancing.begin <= time < distancing.end
    is_stopped = is_distanced and hashed(another_key, target) >= distancing.kept
    return np.inf if is_stopped else time


@inlined
def _offer(run: Run, node: Index, time: float, rule: int, source: Index) -> bool:
    """Make it the node's next event, if it is the earliest so far."""
    record = run.nodes[node]
    if time >= record.next_time:
        return False
    record.next_time = time
    record.next_rule = rule
    record.next_source = source
    if source != NOBODY:
        record.source_visits = run.nodes[source].visits
    return True


@inlined
def _book_next(
    disease: Disease,
    exposure: Exposure,
    until: float,
    agenda: Agenda,
    run: Run,
    node: int,
    pulls: bool,
) -> int:
    """Book the earliest of its own exit and what it pulls. Return the arcs looked at."""
    record = run.nodes[node]
    side = exposure.incoming
    state = run.states[node]
    now = run.at.now
    if pulls:
        record.next_time = np.inf
    _offer(run, node, record.leaves, record.leaves_by, NOBODY)
    place = 0
    while pulls and disease.pulls[state, place] != NO_RULE:
        number = disease.pulls[state, place]
        rule = disease.rules[number]
        # With the time in it, a second pull gets draws of its own.
        key = subkey(_visit_key(run, node) ^ np.float64(now).view(np.uint64), number)
        hits = 0
        arc: Index
        for arc in range(np.uint32(side.starts[node]), np.uint32(side.starts[node + 1])):
            run.hits[np.uint64(hits)] = arc
            hits += run.states[np.uint32(side.others[arc])] == rule.by
        for hit in range(hits):
            arc = np.uint32(run.hits[hit])
            other = np.uint32(side.others[arc])
            source = run.nodes[other]
            if rule.law != EXPONENTIAL:
                pushed = subkey(_visit_key(run, other), number)
                time = _attempt(disease, exposure, number, source.entered, pushed, node)
                is_spent = time < now or (time == now and record.entered == now)
                if is_spent:
                    continue
            elif exposure.is_weighted and side.weights[arc] == 0:
                continue
            else:
                needed = -rule.mean * math.log(1 - hashed(key, other))
                time = time_exposed(exposure, side, arc, now, needed, run.at.offset, rule.infects)
                time = _after(now, time)
            if time < source.leaves:
                _offer(run, node, time, number, other)
        place += 1
    if record.next_time <= until and record.next_time < np.inf:
        book(agenda, node, record.next_time)
    return place * (side.starts[node + 1] - side.starts[node])
