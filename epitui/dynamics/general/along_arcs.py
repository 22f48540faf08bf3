"""The engine's contacts along arcs: what a node pushes to its neighbors, and pulls from them.

An arc's time comes from inverting its cumulative hazard, or from its contact interval. `places`
does the same for those who share a place.
"""

import math
from typing import Any

import numpy as np

from epitui.compiling.helpers import inlined
from epitui.compiling.jit import prefetch
from epitui.compiling.kernel_types import Index
from epitui.dynamics.general.clocks import redrawn_key
from epitui.dynamics.general.event_queue import EventQueue, schedule
from epitui.dynamics.general.events import (
    after,
    key_of_attempt,
    key_of_contact_intervals,
    offer,
    present_key,
)
from epitui.dynamics.general.hazard import (
    Adjacency,
    ContactArrays,
    hazard_bound,
    time_of_hazard,
    windows_within,
)
from epitui.dynamics.general.model_arrays import (
    EXPONENTIAL,
    NO_RULE,
    ModelArrays,
    end_of_wait,
    subkey,
)
from epitui.dynamics.general.recording import touch
from epitui.dynamics.general.rule_tables import branch_of, draw_of_arc, kind_of, rate_of, wait_of
from epitui.dynamics.general.state import RunState
from epitui.randomness import hashed


@inlined
def push_along_arcs(
    model: ModelArrays,
    tables: Any,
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
        key = redrawn_key(run, node) if is_redrawn else present_key(run, node)
        if rule.distribution != EXPONENTIAL:
            key = key_of_contact_intervals(run, node)
        key = subkey(key, number)
        # An arc whose draw is above its bound cannot transmit in time. That saves most logarithms.
        bound = np.inf
        if rule.distribution == EXPONENTIAL and tables is None:
            bound = hazard_bound(contacts, min(leaves, until) - now) / rule.mean
        hits = _in_state(contacts, run, node, rule.origin, leaves)
        if tables is None:
            hits = _draw_under(bound, key, contacts, run, hits)
        for hit in range(hits):
            arc = np.uint32(run.hits[hit])
            other = np.uint32(arcs.indices[arc])
            kind = kind_of(tables, arcs, arc)
            if rule.distribution == EXPONENTIAL:
                needed = _needed(
                    model, tables, number, node, kind, other, draw_of_arc(key, other, kind)
                )
                if tables is not None:
                    if not needed < _most_weight(contacts, arcs, arc, min(leaves, until) - now):
                        continue
                time = time_of_hazard(contacts, arcs, arc, now, needed, run.at.offset)
            else:
                time = _contact_time(model, tables, run, number, entered, key, node, kind, other)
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
    model: ModelArrays, tables: Any, rule: int, source: Any, kind: int, node: Any, uniform: float
) -> float:
    """Return the cumulative weight after which an arc transmits; infinite for a rate of 0."""
    if tables is not None:
        rate = rate_of(tables, rule, source, kind, node)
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
    tables: Any,
    run: RunState,
    number: int,
    entered: float,
    key: np.uint64,
    source: Any,
    kind: int,
    target: Any,
) -> float:
    """Return when a link's contact interval ends, or infinity if that contact does nothing.

    One that misses must be no event, or it would take the place of others at the same time.
    """
    rule = model.rules[number]
    another_key = ~key  # so that this draw is independent of the time's
    if run.at.in_force & rule.fails_under and draw_of_arc(another_key, target, kind) < rule.failure:
        return np.inf
    if rule.can_miss:
        drawn = key_of_attempt(run, number, source, kind, target)
        if branch_of(model, tables, number, source, kind, target, drawn) == rule.origin:
            return np.inf
    wait = wait_of(model, tables, number, source, kind, target, draw_of_arc(key, target, kind))
    time = end_of_wait(model, number, entered, wait)
    return -np.inf if entered < 0 and time <= 0 else after(entered, time)


@inlined
def _is_spent(run: RunState, target: Any, time: float) -> bool:
    """Return whether a contact at that time is over, or came before the target's present stay."""
    return time < run.at.now or (time == run.at.now and run.nodes[target].entered == time)


@inlined
def pull_along_arcs(
    model: ModelArrays, tables: Any, contacts: ContactArrays, run: RunState, node: int
) -> int:
    """Offer a node the earliest change from its neighbors. Return the arcs scanned."""
    arcs = contacts.incoming
    state = run.states[node]
    now = run.at.now
    place = 0
    while len(arcs.indices) > 0 and model.pulls[state, place] != NO_RULE:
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
            kind = kind_of(tables, arcs, arc)
            if rule.distribution != EXPONENTIAL:
                pushed = subkey(key_of_contact_intervals(run, other), number)
                time = _contact_time(
                    model, tables, run, number, source.entered, pushed, other, kind, node
                )
                if _is_spent(run, node, time):
                    continue
            elif contacts.is_weighted and arcs.weights[arc] == 0:
                continue
            else:
                needed = _needed(
                    model, tables, number, other, kind, node, draw_of_arc(key, other, kind)
                )
                if needed == np.inf:
                    continue
                time = time_of_hazard(contacts, arcs, arc, now, needed, run.at.offset)
                time = after(now, time)
            if time < source.leaves:
                offer(run, node, time, number, other, kind)
        place += 1
    return place * (arcs.indptr[node + 1] - arcs.indptr[node]) if place else 0
