"""Contacts in places, by thinning (Lewis and Shedler, 1979), at a cost that ignores their pairs.

A source makes attempts on random members, at the highest rate that could apply, and keeps each in
proportion to its true rate. A node that pulls does the same the other way round. Where that would
take more draws than the place has members, each member gets one exponential draw instead.

A source that stays very long draws only a window of time, and then *renews* it with one that is
twice as long. It is tested against the master equation, in tests/dynamics/test_people.py.
"""

import math
from typing import Any

import numpy as np

from epitui.compiling.jit import inlined, prefetch
from epitui.dynamics.general.event_queue import EventQueue, schedule
from epitui.dynamics.general.events import after, offer, present_key
from epitui.dynamics.general.hazard import ContactArrays, time_of_weight
from epitui.dynamics.general.model_arrays import NO_RULE, NOBODY, ModelArrays, subkey
from epitui.dynamics.general.people import People, highest_rate_from, highest_rate_to, rate_of
from epitui.dynamics.general.recording import touch
from epitui.dynamics.general.state import RunState
from epitui.randomness import hashed

#: In place of a rule: the event at which a source draws its next window.
RENEWAL = -2
#: A place of up to this many members is cheap to go through. A first window has so many attempts.
_FEW = 32
#: An attempt takes three draws: its time, its member, and whether it is kept.
_DRAWS = 3
#: The streams of a visit for its places. Those from 0 on belong to the rules' arcs.
_PUSHES, _PULLS = -11, -12


@inlined
def fetch_places_ahead(people: People, queue: EventQueue, run: RunState) -> None:
    """Prefetch for the heap's first events. Each step uses what an earlier call has fetched."""
    places = people.places
    if len(places.members) == 0 or queue.at.heap < 3:
        return
    for position in range(3):
        node = np.uint32(queue.entries[queue.heap_entries[position]].node)
        first, last = places.node_indptr[node], places.node_indptr[node + 1]
        prefetch(places.of_node, first)
        prefetch(people.drawn_until, node)
        prefetch(run.states, node)
        if position == 0 and first < last:
            place = np.uint32(places.of_node[first])
            prefetch(places.kinds, place)
            prefetch(places.members, places.indptr[place])


@inlined
def push_in_places(
    model: ModelArrays,
    people: People,
    contacts: ContactArrays,
    until: float,
    queue: EventQueue,
    run: RunState,
    node: Any,
) -> int:
    """Schedule those whom a node changes in its places, in its next window. Return the work."""
    places = people.places
    state, record = run.states[node], run.nodes[node]
    if len(places.members) == 0 or model.pushes[state, 0] == NO_RULE:
        return 0
    people.left_by[state] = max(people.left_by[state], record.leaves)
    people.drawn_until[node] = _end_of_window(model, people, until, run, node)
    end = min(people.drawn_until[node], until)
    own_key = subkey(present_key(run, node) ^ np.float64(run.at.now).view(np.uint64), _PUSHES)
    work = listed = 0
    while model.pushes[state, listed] != NO_RULE:
        rule = model.pushes[state, listed]
        listed += 1
        if run.counts[model.rules[rule].origin] == 0:
            continue
        for membership in range(places.node_indptr[node], places.node_indptr[node + 1]):
            place = places.of_node[membership]
            highest = highest_rate_from(people, rule, node, places.kinds[place]) * places.weight
            key = subkey(subkey(own_key, rule), place)
            if highest * (end - run.at.now) >= 1:
                work += _push_to_each(
                    model, people, contacts, queue, run, rule, node, place, end, key
                )
            elif highest > 0:
                work += _push_at_random(
                    model, people, contacts, queue, run, rule, node, place, end, key
                )
    return work


@inlined
def _end_of_window(
    model: ModelArrays, people: People, until: float, run: RunState, node: Any
) -> float:
    """Return up to when a source draws now: until it leaves, unless that takes many attempts."""
    places = people.places
    state, record = run.states[node], run.nodes[node]
    attempts, slowest = 0.0, np.inf
    listed = 0
    while model.pushes[state, listed] != NO_RULE:
        rule = model.pushes[state, listed]
        listed += 1
        for membership in range(places.node_indptr[node], places.node_indptr[node + 1]):
            place = places.of_node[membership]
            size = places.indptr[place + 1] - places.indptr[place]
            if size > _FEW and run.counts[model.rules[rule].origin] > 0:
                highest = highest_rate_from(people, rule, node, places.kinds[place]) * places.weight
                attempts += highest * size
                slowest = min(slowest, highest) if highest > 0 else slowest
    window = max(run.at.now - record.entered, _FEW / attempts)
    # Once every place would be gone through anyway, one pass does for all the time that is left.
    if window * slowest >= 1 or run.at.now + window >= min(record.leaves, until):
        return record.leaves
    return after(run.at.now, run.at.now + window)


@inlined
def offer_renewal(model: ModelArrays, people: People, run: RunState, node: Any) -> None:
    """Offer a source the end of its window as an event, if it stays longer than that."""
    is_a_source = len(people.places.members) > 0 and model.pushes[run.states[node], 0] != NO_RULE
    if is_a_source and people.drawn_until[node] < run.nodes[node].leaves:
        offer(run, node, people.drawn_until[node], RENEWAL, NOBODY, 0)


@inlined
def _is_kept(
    contacts: ContactArrays, infects: bool, time: float, share: float, draw: float
) -> bool:
    """Return whether an attempt is kept, whose true rate is that share of the highest."""
    kept, begin, end = contacts.distancing
    return draw < (share * kept if infects and begin <= time < end else share)


@inlined
def _time_in_a_pair(
    contacts: ContactArrays, rate: float, infects: bool, now: float, uniform: float
) -> float:
    """Return when a pair transmits at that rate, or infinity for a rate of 0."""
    if rate == 0:
        return np.inf
    return time_of_weight(contacts, 0, rate, now, -math.log(1 - uniform), 0.0, infects)


@inlined
def _push_at_random(
    model: ModelArrays,
    people: People,
    contacts: ContactArrays,
    queue: EventQueue,
    run: RunState,
    rule: int,
    node: Any,
    place: int,
    end: float,
    key: np.uint64,
) -> int:
    """Make attempts on random members, as a Poisson process up to `end`. Return their number."""
    places = people.places
    first, kind = places.indptr[place], places.kinds[place]
    size = places.indptr[place + 1] - first
    highest = highest_rate_from(people, rule, node, kind)
    mean_gap = 1 / (highest * places.weight * size)
    origin, infects = model.rules[rule].origin, model.rules[rule].infects
    time = run.at.now
    draw = 0
    while True:
        time -= mean_gap * math.log(1 - hashed(key, draw))
        if time >= end:
            return 1 + draw // _DRAWS
        other = places.members[first + int(hashed(key, draw + 1) * size)]
        if run.states[other] == origin and other != node:
            share = rate_of(people, rule, node, kind, other) / highest
            if _is_kept(contacts, infects, time, share, hashed(key, draw + 2)):
                _schedule(queue, run, other, time, rule, node, kind)
        draw += _DRAWS


@inlined
def _push_to_each(
    model: ModelArrays,
    people: People,
    contacts: ContactArrays,
    queue: EventQueue,
    run: RunState,
    rule: int,
    node: Any,
    place: int,
    end: float,
    key: np.uint64,
) -> int:
    """Draw a time of transmission for each member that the rule can change. Return the size."""
    places = people.places
    kind = places.kinds[place]
    origin, infects = model.rules[rule].origin, model.rules[rule].infects
    for entry in range(places.indptr[place], places.indptr[place + 1]):
        other = places.members[entry]
        if run.states[other] == origin and other != node:
            rate = rate_of(people, rule, node, kind, other) * places.weight
            time = _time_in_a_pair(contacts, rate, infects, run.at.now, hashed(key, other))
            if time < end:
                _schedule(queue, run, other, time, rule, node, kind)
    return places.indptr[place + 1] - places.indptr[place]


@inlined
def _schedule(
    queue: EventQueue, run: RunState, node: Any, time: float, rule: int, source: Any, kind: int
) -> None:
    touch(run, node)
    if offer(run, node, after(run.at.now, time), rule, source, kind):
        schedule(queue, node, run.nodes[node].next_time)


@inlined
def pull_in_places(
    model: ModelArrays,
    people: People,
    contacts: ContactArrays,
    until: float,
    run: RunState,
    node: Any,
) -> int:
    """Offer a node the earliest change from the sources in each of its places. Return the work."""
    places = people.places
    state = run.states[node]
    if len(places.members) == 0 or model.pulls[state, 0] == NO_RULE:
        return 0
    own_key = subkey(present_key(run, node) ^ np.float64(run.at.now).view(np.uint64), _PULLS)
    work = listed = 0
    while model.pulls[state, listed] != NO_RULE:
        rule = model.pulls[state, listed]
        listed += 1
        by = model.rules[rule].by
        if run.counts[by] == 0:
            continue
        for membership in range(places.node_indptr[node], places.node_indptr[node + 1]):
            place = places.of_node[membership]
            end = min(until, run.nodes[node].next_time, people.left_by[by])
            key = subkey(subkey(own_key, rule), place)
            work += _pull(model, people, contacts, run, rule, node, place, end, key)
    return work


@inlined
def _pull(
    model: ModelArrays,
    people: People,
    contacts: ContactArrays,
    run: RunState,
    rule: int,
    node: Any,
    place: int,
    end: float,
    key: np.uint64,
) -> int:
    """Try random members until one transmits. After as many tries as members, go through all."""
    places = people.places
    first, kind = places.indptr[place], places.kinds[place]
    size = places.indptr[place + 1] - first
    highest = highest_rate_to(people, rule, kind, node)
    if highest == 0:
        return 0
    by, infects = model.rules[rule].by, model.rules[rule].infects
    now = time = run.at.now
    tries = size if size > _FEW else 0
    for tried in range(tries):
        draw = -_DRAWS * (tried + 1)  # below 0, apart from the members' own draws
        time -= math.log(1 - hashed(key, draw)) / (highest * places.weight * size)
        if time >= end:
            return tried
        other = places.members[first + int(hashed(key, draw + 1) * size)]
        if run.states[other] == by and other != node and time < people.drawn_until[other]:
            share = rate_of(people, rule, other, kind, node) / highest
            if _is_kept(contacts, infects, time, share, hashed(key, draw + 2)):
                offer(run, node, after(now, time), rule, other, kind)
                return tried
    for entry in range(first, first + size):
        other = places.members[entry]
        if run.states[other] == by and other != node:
            rate = rate_of(people, rule, other, kind, node) * places.weight
            own_time = _time_in_a_pair(contacts, rate, infects, time, hashed(key, other))
            if own_time < people.drawn_until[other]:
                offer(run, node, after(now, own_time), rule, other, kind)
    return tries + size
