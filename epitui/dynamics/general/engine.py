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

from typing import Any

import numpy as np

from epitui.compiling.helpers import inlined
from epitui.compiling.jit import large_kernel, prefetch
from epitui.dynamics.general.along_arcs import pull_along_arcs, push_along_arcs
from epitui.dynamics.general.clocks import drop_coming_events, has_clocks, redraw_clocks, set_clocks
from epitui.dynamics.general.event_queue import NONE, EventQueue, earliest, rebuild, schedule, take
from epitui.dynamics.general.events import key_of_attempt, offer, present_key
from epitui.dynamics.general.hazard import ContactArrays
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.measures import begin_measures, finish_measures, review, time_of_review
from epitui.dynamics.general.model_arrays import NOBODY, ModelArrays
from epitui.dynamics.general.places import (
    RENEWAL,
    fetch_places_ahead,
    offer_renewal,
    pull_in_places,
    push_in_places,
)
from epitui.dynamics.general.presents import keep, resume
from epitui.dynamics.general.recording import (
    add_infection,
    add_layer,
    finish,
    follow_move,
    pass_time,
)
from epitui.dynamics.general.rule_tables import branch_of, set_circumstances
from epitui.dynamics.general.snapshots import take_snapshots
from epitui.dynamics.general.starting import begin
from epitui.dynamics.general.state import RunConditions, RunState


@large_kernel
def advance(
    model: ModelArrays,
    contacts: ContactArrays,
    tables: Any,
    places: Any,
    measures: Any,
    snapshots: Any,
    presents: Any,
    ends: Any,
    conditions: RunConditions,
    queue: EventQueue,
    run: RunState,
    log: Log,
    work: int,
    pause: float,
) -> bool:
    """Simulate one outbreak for each row of `log`, pausing after about `work` events and arcs.

    Return whether all are over, or the run under way has nothing left to do up to the time `pause`.
    Runs start from any `presents`, and leave theirs in `ends` if that has rows. With None for
    `tables` and the five after it, it is compiled without their code.
    """
    at, until = run.at, conditions.until
    indptr = contacts.outgoing.indptr  # where a node's contacts start, for the queue to prefetch
    if places is not None:
        if places.exist:
            indptr = places.node_indptr
    while work > 0:
        if not at.is_running:
            if at.run == len(log.rows):
                return True
            begin(model, conditions, contacts.period, run, log)
            if places is not None:
                for compartment in range(len(places.left_by)):
                    places.left_by[compartment] = 0
            if measures is not None:
                if len(presents.rows) > 0:
                    resume(model, tables, measures, presents, conditions, run, log)
                else:
                    begin_measures(measures, run, log)
                    set_circumstances(tables, at.run, at.in_force)
            work -= at.starting + conditions.immune.shape[1] + 1

        # The next node: one that is to draw anew, at the start or after a switch; or else the one
        # with the earliest event.
        is_starting = at.started < at.starting
        has_entered, is_renewed, is_redrawn = True, False, is_starting and at.switches > 0
        if is_starting:
            if queue.at.used > queue.at.full:
                rebuild(queue, at.now)
            node = run.touched[at.started]
            at.started += 1
            if is_redrawn and not has_clocks(model, run.states[node]):
                work -= 1
                continue
        else:
            entry = earliest(queue, at.now, run.nodes, indptr)
            time = np.inf if entry == NONE else queue.entries[entry].time
            if measures is not None:
                review_at = time_of_review(measures, at.now, time)
                if review_at < until and review_at <= pause:
                    if review_at > at.now:
                        pass_time(run, log, review_at, until)
                    if review(measures, run, log):
                        set_circumstances(tables, at.run, at.in_force)
                        drop_coming_events(model, queue, run)
                    continue
            if snapshots is not None:
                if take_snapshots(snapshots, conditions, run, time):
                    entry = NONE
            is_being_played = pause < np.inf  # then its last state must stay for the caller
            if time > pause or (time > until and is_being_played):
                return True
            is_over = entry == NONE or time > until
            if time > at.now:
                end = until if until < np.inf else at.now
                pass_time(run, log, end if is_over else time, until)
            if is_over:
                if measures is not None:
                    finish_measures(measures, until, run, log)
                    if len(ends.rows) > 0:
                        keep(tables, measures, ends, conditions, run)
                finish(conditions, queue, run, log)
                continue
            node = queue.entries[entry].node
            take(queue, node)
            _fetch_ahead(contacts, queue, run)
            if places is not None:
                fetch_places_ahead(places, queue, run)
                is_renewed = run.nodes[node].next_rule == RENEWAL
            if measures is not None:
                measures.at.have_counts_changed = len(measures.states) > 0
            has_entered = not is_renewed and _carry_out(model, tables, snapshots, run, log, node)

        # Its clocks, and what it pushes.
        if tables is not None:
            if is_redrawn:
                redraw_clocks(model, tables, run, node)
        if has_entered:
            if not is_redrawn:
                set_clocks(model, tables, run, node)
            work -= push_along_arcs(model, tables, contacts, until, queue, run, node, is_redrawn)
        if places is not None:
            if has_entered or is_renewed:
                work -= push_in_places(model, tables, places, until, queue, run, node)

        # Its own next event. At the start every source pushes, so nobody needs to pull.
        record = run.nodes[node]
        if not is_starting:
            record.next_time = np.inf
        offer(run, node, record.leaves, record.leaves_by, NOBODY, 0)
        if not is_starting:
            work -= pull_along_arcs(model, tables, contacts, run, node)
        if places is not None:
            offer_renewal(model, places, run, node)
            if not is_starting:
                work -= pull_in_places(model, tables, places, until, run, node)
        if record.next_time <= until and record.next_time < np.inf:
            schedule(queue, node, record.next_time)
        work -= 1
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
def _carry_out(
    model: ModelArrays, tables: Any, snapshots: Any, run: RunState, log: Log, node: int
) -> bool:
    """Move the node by its event. Return False if that has lapsed, as its source has left."""
    record = run.nodes[node]
    source = record.next_source
    if source != NOBODY and run.nodes[source].visits != record.source_visits:
        return False
    old = run.states[node]
    key = present_key(run, node)
    if model.rules[record.next_rule].can_miss:
        key = key_of_attempt(run, record.next_rule, source, record.next_kind, node)
    new = branch_of(model, tables, record.next_rule, source, record.next_kind, node, key)
    is_infection = model.is_infected[new] and not model.is_infected[old]
    if model.counts_every_branch and model.rules[record.next_rule].infects:
        is_infection = new != old
    if is_infection:
        was_a_case = record.is_case
        add_infection(model, run, log, node, source)
        if tables is not None:
            if source != NOBODY:
                add_layer(run, log, tables.layer_of_kind[record.next_kind], not was_a_case)
    if snapshots is not None:
        follow_move(model, snapshots, run, node, old, new)
    run.states[node] = new
    run.counts[old] -= 1
    run.counts[new] += 1
    run.at.infected += np.int64(model.is_infected[new]) - np.int64(model.is_infected[old])
    is_first_visit = record.ever & (1 << new) == 0
    log.by_compartment[run.at.run, new].ever += is_first_visit
    log.rows[run.at.run].duration = run.at.now
    record.ever |= 1 << new
    record.entered = run.at.now
    record.visits += 1
    record.next_time = np.inf
    return True
