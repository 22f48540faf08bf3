"""Event-driven simulation of any model, by the next-reaction method (Gibson and Bruck, 2000).

Each node has one coming event: the earliest of its own exit and of what its neighbors do to it. A
node that enters a compartment sets its clocks, *pushes* events to the neighbors that it can change,
and *pulls* them from those that can change it. If the source of an event has left by then, the node
pulls again, which is exact since rates have no memory. For the same reason, all nodes set their
clocks and push again when a measure starts or ends.

Every draw is a hash of the run, the node and its visit. So a contact interval is the same whether
it is pushed or pulled, and runs that differ only in immunity or in a rate share their draws.

Plain twin: `outbreak` in tests/twins/epidemic.py.
"""

import math
from typing import Any

import numpy as np

from epitui.compiling.jit import bare_kernel, inlined, prefetch
from epitui.compiling.kernel_types import Index
from epitui.dynamics.general.clocks import (
    drop_coming_events,
    has_clocks,
    redraw_clocks,
    redrawn_key,
    set_clocks,
)
from epitui.dynamics.general.event_queue import NONE, EventQueue, earliest, rebuild, schedule, take
from epitui.dynamics.general.events import after, offer, present_key
from epitui.dynamics.general.hazard import (
    Adjacency,
    ContactArrays,
    hazard_bound,
    time_of_hazard,
    windows_within,
)
from epitui.dynamics.general.measures import begin_measures, finish_measures, review, time_of_review
from epitui.dynamics.general.model_arrays import (
    EXPONENTIAL,
    NO_RULE,
    NOBODY,
    ModelArrays,
    end_of_wait,
    subkey,
)
from epitui.dynamics.general.people import branch_of, draw_of_arc, kind_of, rate_of, wait_of
from epitui.dynamics.general.places import (
    RENEWAL,
    fetch_places_ahead,
    offer_renewal,
    pull_in_places,
    push_in_places,
)
from epitui.dynamics.general.recording import (
    add_infection,
    add_layer,
    finish,
    follow_move,
    pass_time,
    touch,
)
from epitui.dynamics.general.snapshots import take_snapshots
from epitui.dynamics.general.starting import begin
from epitui.dynamics.general.state import Log, RunConditions, RunState
from epitui.randomness import hashed


@bare_kernel
def advance(
    model: ModelArrays,
    people: Any,
    contacts: ContactArrays,
    conditions: RunConditions,
    queue: EventQueue,
    run: RunState,
    log: Log,
    work: int,
    pause: float,
) -> bool:
    """Simulate one outbreak for each row of `log`, pausing after about `work` events and arcs.

    Return whether all are over, or the run under way has nothing left to do up to the time `pause`.
    """
    at = run.at
    while work > 0:
        if not at.is_running:
            if at.run == len(log.rows):
                return True
            begin(model, conditions, contacts.period, run, log)
            if people is not None:
                for compartment in range(len(people.left_by)):
                    people.left_by[compartment] = 0
                begin_measures(people.measures, conditions, run, log)
            work -= at.starting + conditions.immune.shape[1] + 1

        is_starting = at.started < at.starting
        has_entered = True
        is_renewed = is_redrawn = False
        if is_starting:
            if queue.at.used > queue.at.full:
                rebuild(queue, at.now)
            node = run.touched[at.started]
            at.started += 1
            if people is not None:
                is_redrawn = at.switches > 0
                if is_redrawn and not has_clocks(model, run.states[node]):
                    work -= 1
                    continue
        else:
            indptr = contacts.outgoing.indptr
            if people is not None:
                if len(people.places.members) > 0:
                    indptr = people.places.node_indptr
            entry = earliest(queue, at.now, run.nodes, indptr)
            time = np.inf if entry == NONE else queue.entries[entry].time
            if people is not None:
                review_at = time_of_review(people.measures, at.now, time)
                if review_at < conditions.until and review_at <= pause:
                    if review_at > at.now:
                        pass_time(run, log, review_at, conditions.until)
                    if review(people.measures, run, log):
                        drop_coming_events(model, queue, run)
                    continue
                if take_snapshots(conditions, run, log, time):
                    entry = NONE
            is_past_the_end = time > conditions.until
            is_being_played = pause < np.inf  # then its last state must stay for the caller
            if time > pause or (is_past_the_end and is_being_played):
                return True
            is_over = entry == NONE or is_past_the_end
            if time > at.now:
                end = conditions.until if conditions.until < np.inf else at.now
                pass_time(run, log, end if is_over else time, conditions.until)
            if is_over:
                if people is not None:
                    finish_measures(people.measures, conditions.until, run, log)
                finish(conditions, queue, run, log)
                continue
            node = queue.entries[entry].node
            take(queue, node)
            _fetch_ahead(contacts, queue, run)
            if people is not None:
                fetch_places_ahead(people, queue, run)
                is_renewed = run.nodes[node].next_rule == RENEWAL
                people.measures.at.have_counts_changed = len(people.measures.states) > 0
            has_entered = not is_renewed and _carry_out(model, people, run, log, node)

        if people is not None:
            if is_redrawn:
                redraw_clocks(model, people, run, node)
        if has_entered:
            if not is_redrawn:
                set_clocks(model, people, run, node)
            work -= _push(model, people, contacts, conditions.until, queue, run, node, is_redrawn)
        if people is not None:
            if has_entered or is_renewed:
                work -= push_in_places(model, people, contacts, conditions.until, queue, run, node)
        # At the start every source pushes, so nobody needs to pull.
        work -= 1 + _schedule_next(
            model, people, contacts, conditions.until, queue, run, node, not is_starting
        )
    return False


@inlined
def _fetch_ahead(contacts: ContactArrays, queue: EventQueue, run: RunState) -> None:
    """Prefetch what the likely next event will need."""
    if queue.at.heap > 0:
        node = np.uint32(queue.entries[queue.heap_entries[0]].node)
        if len(contacts.outgoing.indices) > 0:
            prefetch(contacts.outgoing.indices, contacts.outgoing.indptr[node])
        prefetch(run.nodes, run.nodes[node].next_source)


@inlined
def _carry_out(model: ModelArrays, people: Any, run: RunState, log: Log, node: int) -> bool:
    """Move the node by its event. Return False if that has lapsed, as its source has left."""
    record = run.nodes[node]
    source = record.next_source
    if source != NOBODY and run.nodes[source].visits != record.source_visits:
        return False
    old = run.states[node]
    new = branch_of(
        model, people, record.next_rule, source, record.next_kind, node, present_key(run, node)
    )
    is_infection = model.is_infected[new] and not model.is_infected[old]
    if model.counts_every_branch and model.rules[record.next_rule].infects:
        is_infection = new != old
    if is_infection:
        was_a_case = record.is_case
        add_infection(model, run, log, node, source)
        if people is not None:
            if source != NOBODY:
                add_layer(run, log, people.layer_of_kind[record.next_kind], not was_a_case)
    if people is not None:
        follow_move(model, run, log, node, old, new)
    run.states[node] = new
    run.counts[old] -= 1
    run.counts[new] += 1
    run.at.infected += np.int64(model.is_infected[new]) - np.int64(model.is_infected[old])
    is_first_visit = record.ever & (1 << new) == 0
    log.evers[run.at.run, new] += is_first_visit
    log.rows[run.at.run].duration = run.at.now
    record.ever |= 1 << new
    record.entered = run.at.now
    record.visits += 1
    record.next_time = np.inf
    return True


@inlined
def _push(
    model: ModelArrays,
    people: Any,
    contacts: ContactArrays,
    until: float,
    queue: EventQueue,
    run: RunState,
    node: int,
    is_redrawn: bool,
) -> int:
    """Schedule each neighbor that the node changes before it leaves. Return the arcs scanned."""
    arcs = contacts.outgoing
    state = run.states[node]
    now = run.at.now
    entered, leaves = run.nodes[node].entered, run.nodes[node].leaves
    if len(arcs.indices) == 0:
        return 0
    place = 0
    while model.pushes[state, place] != NO_RULE:
        number = model.pushes[state, place]
        rule = model.rules[number]
        has_new_draws = is_redrawn and rule.distribution == EXPONENTIAL
        key = subkey(redrawn_key(run, node) if has_new_draws else present_key(run, node), number)
        # An arc whose draw is above its bound cannot transmit in time. That saves most logarithms.
        bound = np.inf
        if rule.distribution == EXPONENTIAL and people is None:
            bound = hazard_bound(contacts, min(leaves, until) - now) / rule.mean
        hits = _in_state(contacts, run, node, rule.origin, leaves)
        if people is None:
            hits = _draw_under(bound, key, contacts, run, hits)
        for hit in range(hits):
            arc = np.uint32(run.hits[hit])
            other = np.uint32(arcs.indices[arc])
            kind = kind_of(people, arcs, arc)
            if rule.distribution == EXPONENTIAL:
                needed = _needed(
                    model, people, number, node, kind, other, draw_of_arc(key, other, kind)
                )
                if people is not None:
                    if not needed < _most_weight(contacts, arcs, arc, min(leaves, until) - now):
                        continue
                time = time_of_hazard(contacts, arcs, arc, now, needed, run.at.offset, rule.infects)
            else:
                time = _contact_time(
                    model, people, contacts, number, entered, key, node, kind, other
                )
            if time < leaves and time <= until:
                touch(run, other)
                if rule.distribution == EXPONENTIAL:
                    time = after(now, time)
                elif _is_spent(run, other, time):
                    continue
                if offer(run, other, time, number, node, kind):
                    schedule(queue, other, run.nodes[other].next_time)
        place += 1
    return place * (arcs.indptr[node + 1] - arcs.indptr[node])


@inlined
def _needed(
    model: ModelArrays, people: Any, rule: int, source: Any, kind: int, node: Any, uniform: float
) -> float:
    """Return the cumulative weight after which an arc transmits; infinite for a rate of 0."""
    if people is not None:
        rate = rate_of(people, rule, source, kind, node)
        return -math.log(1 - uniform) / rate if rate > 0 else np.inf
    return -model.rules[rule].mean * math.log(1 - uniform)


@inlined
def _most_weight(contacts: ContactArrays, arcs: Adjacency, arc: Index, length: float) -> float:
    """Return a bound on an arc's cumulative weight over that length of time."""
    return hazard_bound(contacts, length) * (arcs.weights[arc] if contacts.is_weighted else 1.0)


@inlined
def _in_state(contacts: ContactArrays, run: RunState, node: int, state: int, leaves: float) -> int:
    """List in `hits` the node's arcs to nodes in that state, and return their number.

    A timed arc is listed only if it may have a contact before the node leaves.
    """
    arcs = contacts.outgoing
    first, last = np.uint32(arcs.indptr[node]), np.uint32(arcs.indptr[node + 1])
    hits = 0
    if contacts.is_timed:
        windows = windows_within(contacts, run.at.offset + run.at.now, leaves - run.at.now)
        for arc in range(first, last):
            run.hits[np.uint64(hits)] = arc
            is_open = arcs.windows[arc] & windows != 0
            hits += (run.states[np.uint32(arcs.indices[arc])] == state) & is_open
    else:
        for arc in range(first, last):
            run.hits[np.uint64(hits)] = arc
            hits += run.states[np.uint32(arcs.indices[arc])] == state
    return hits


@inlined
def _draw_under(
    bound: float, key: np.uint64, contacts: ContactArrays, run: RunState, count: int
) -> int:
    """Keep the `hits` whose draw is under the bound times their weight. Return their number."""
    arcs = contacts.outgoing
    kept = 0
    for hit in range(count):
        arc = np.uint32(run.hits[hit])
        other = np.uint32(arcs.indices[arc])
        weight = arcs.weights[arc] if contacts.is_weighted else 1.0
        prefetch(run.nodes, other)
        run.hits[np.uint64(kept)] = arc
        kept += hashed(key, other) < bound * weight
    return kept


@inlined
def _contact_time(
    model: ModelArrays,
    people: Any,
    contacts: ContactArrays,
    number: int,
    entered: float,
    key: np.uint64,
    source: Any,
    kind: int,
    target: Any,
) -> float:
    """Return when a link's contact interval ends, or infinity if distancing stops that contact."""
    rule = model.rules[number]
    wait = wait_of(model, people, number, source, kind, target, draw_of_arc(key, target, kind))
    time = after(entered, end_of_wait(model, number, entered, wait))
    distancing = contacts.distancing
    another_key = ~key  # so that this draw is independent of the time's
    is_distanced = rule.infects and distancing.begin <= time < distancing.end
    is_stopped = is_distanced and draw_of_arc(another_key, target, kind) >= distancing.kept
    return np.inf if is_stopped else time


@inlined
def _is_spent(run: RunState, target: Any, time: float) -> bool:
    """Return whether a contact at that time is over, or came before the target's present stay."""
    return time < run.at.now or (time == run.at.now and run.nodes[target].entered == time)


@inlined
def _schedule_next(
    model: ModelArrays,
    people: Any,
    contacts: ContactArrays,
    until: float,
    queue: EventQueue,
    run: RunState,
    node: int,
    pulls: bool,
) -> int:
    """Schedule the earliest of the node's exit and what it pulls. Return the arcs scanned."""
    record = run.nodes[node]
    arcs = contacts.incoming
    state = run.states[node]
    now = run.at.now
    if pulls:
        record.next_time = np.inf
    offer(run, node, record.leaves, record.leaves_by, NOBODY, 0)
    place = 0
    while pulls and len(arcs.indices) > 0 and model.pulls[state, place] != NO_RULE:
        number = model.pulls[state, place]
        rule = model.rules[number]
        # With the time in it, a second pull gets draws of its own.
        key = subkey(present_key(run, node) ^ np.float64(now).view(np.uint64), number)
        hits = 0
        arc: Index
        for arc in range(np.uint32(arcs.indptr[node]), np.uint32(arcs.indptr[node + 1])):
            run.hits[np.uint64(hits)] = arc
            hits += run.states[np.uint32(arcs.indices[arc])] == rule.by
        for hit in range(hits):
            arc = np.uint32(run.hits[hit])
            other = np.uint32(arcs.indices[arc])
            source = run.nodes[other]
            kind = kind_of(people, arcs, arc)
            if rule.distribution != EXPONENTIAL:
                pushed = subkey(present_key(run, other), number)
                time = _contact_time(
                    model, people, contacts, number, source.entered, pushed, other, kind, node
                )
                if _is_spent(run, node, time):
                    continue
            elif contacts.is_weighted and arcs.weights[arc] == 0:
                continue
            else:
                needed = _needed(
                    model, people, number, other, kind, node, draw_of_arc(key, other, kind)
                )
                if needed == np.inf:
                    continue
                time = time_of_hazard(contacts, arcs, arc, now, needed, run.at.offset, rule.infects)
                time = after(now, time)
            if time < source.leaves:
                offer(run, node, time, number, other, kind)
        place += 1
    work = place * (arcs.indptr[node + 1] - arcs.indptr[node]) if place else 0
    if people is not None:
        offer_renewal(model, people, run, node)
        if pulls:
            work += pull_in_places(model, people, contacts, until, run, node)
    if record.next_time <= until and record.next_time < np.inf:
        schedule(queue, node, record.next_time)
    return work
