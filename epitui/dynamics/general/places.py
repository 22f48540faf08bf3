"""Contacts in places, by thinning (Lewis and Shedler, 1979), at a cost that ignores their pairs.

A source makes attempts on random members, at the highest rate that could apply, and keeps each in
proportion to its true rate. A node that pulls does the same the other way round. Where that would
take more draws than the place has members, each member gets one exponential draw instead.

A source that stays very long draws only a window of time, and then *renews* it with one that is
twice as long. It is tested against the master equation, in tests/dynamics/test_people.py.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import FloatArray, IntArray
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import prefetch
from epitui.dynamics.general.event_queue import EventQueue, schedule
from epitui.dynamics.general.events import after, offer, present_key
from epitui.dynamics.general.model_arrays import NO_RULE, NOBODY, ModelArrays, subkey
from epitui.dynamics.general.recording import touch
from epitui.dynamics.general.rule_tables import (
    RuleTables,
    highest_rate_from,
    highest_rate_to,
    rate_of,
)
from epitui.dynamics.general.state import RunState
from epitui.networks.layers import Layers
from epitui.randomness import hashed

#: In place of a rule: the event at which a source draws its next window.
RENEWAL = -2
#: A place of up to this many members is cheap to go through. A first window has so many attempts.
_FEW = 32
#: An attempt takes three draws: its time, its member, and whether it is kept.
_DRAWS = 3
#: The streams of a visit for its places. Those from 0 on belong to the rules' arcs.
_PUSHES, _PULLS = -11, -12


class PlaceArrays(NamedTuple):
    """Each place's members and each node's places, both in CSR form."""

    exist: bool
    indptr: IntArray
    members: IntArray
    node_indptr: IntArray
    of_node: IntArray
    kinds: IntArray
    weight: float
    #: By node, the time up to which its contacts have been drawn.
    drawn_until: FloatArray
    #: By compartment, a time by which all who are in it will have left.
    left_by: FloatArray

    @classmethod
    def of(cls, layers: Layers | None, compartments: int) -> "PlaceArrays":
        left_by = np.zeros(compartments)
        if layers is None or layers.places is None:
            empty = np.empty(0, np.int32)
            return cls(False, empty, empty, empty, empty, empty, 1.0, np.empty(0), left_by)
        places = layers.places
        node_indptr, of_node = places.by_node
        return cls(
            exist=True,
            indptr=places.indptr,
            members=places.members,
            node_indptr=node_indptr,
            of_node=of_node,
            kinds=layers.kinds.of_place,
            weight=places.weight,
            drawn_until=np.empty(places.nodes),
            left_by=left_by,
        )


@inlined
def fetch_places_ahead(places: PlaceArrays, queue: EventQueue, run: RunState) -> None:
    """Prefetch for the heap's first events. Each step uses what an earlier call has fetched."""
    if not places.exist or queue.at.heap < 3:
        return
    for position in range(3):
        node = np.uint32(queue.entries[queue.heap_entries[position]].node)
        first, last = places.node_indptr[node], places.node_indptr[node + 1]
        prefetch(places.of_node, first)
        prefetch(places.drawn_until, node)
        prefetch(run.states, node)
        if position == 0 and first < last:
            place = np.uint32(places.of_node[first])
            prefetch(places.kinds, place)
            prefetch(places.members, places.indptr[place])


@inlined
def push_in_places(
    model: ModelArrays,
    tables: RuleTables,
    places: PlaceArrays,
    until: float,
    queue: EventQueue,
    run: RunState,
    node: Any,
) -> int:
    """Schedule those whom a node changes in its places, in its next window. Return the work."""
    state, record = run.states[node], run.nodes[node]
    if not places.exist or model.pushes[state, 0] == NO_RULE:
        return 0
    places.left_by[state] = max(places.left_by[state], record.leaves)
    places.drawn_until[node] = _end_of_window(model, tables, places, until, run, node)
    end = min(places.drawn_until[node], until)
    own_key = subkey(present_key(run, node) ^ np.float64(run.at.now).view(np.uint64), _PUSHES)
    work = listed = 0
    while model.pushes[state, listed] != NO_RULE:
        rule = model.pushes[state, listed]
        listed += 1
        if run.counts[model.rules[rule].origin] == 0:
            continue
        for membership in range(places.node_indptr[node], places.node_indptr[node + 1]):
            place = places.of_node[membership]
            highest = highest_rate_from(tables, rule, node, places.kinds[place]) * places.weight
            key = subkey(subkey(own_key, rule), place)
            if highest * (end - run.at.now) >= 1:
                work += _push_to_each(
                    model, tables, places, queue, run, rule, node, place, end, key
                )
            elif highest > 0:
                work += _push_at_random(
                    model, tables, places, queue, run, rule, node, place, end, key
                )
    return work


@inlined
def _end_of_window(
    model: ModelArrays,
    tables: RuleTables,
    places: PlaceArrays,
    until: float,
    run: RunState,
    node: Any,
) -> float:
    """Return up to when a source draws now: until it leaves, unless that takes many attempts."""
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
                highest = highest_rate_from(tables, rule, node, places.kinds[place]) * places.weight
                attempts += highest * size
                slowest = min(slowest, highest) if highest > 0 else slowest
    window = max(run.at.now - record.entered, _FEW / attempts)
    # Once every place would be gone through anyway, one pass does for all the time that is left.
    if window * slowest >= 1 or run.at.now + window >= min(record.leaves, until):
        return record.leaves
    return after(run.at.now, run.at.now + window)


@inlined
def offer_renewal(model: ModelArrays, places: PlaceArrays, run: RunState, node: Any) -> None:
    """Offer a source the end of its window as an event, if it stays longer than that."""
    is_a_source = places.exist and model.pushes[run.states[node], 0] != NO_RULE
    if is_a_source and places.drawn_until[node] < run.nodes[node].leaves:
        offer(run, node, places.drawn_until[node], RENEWAL, NOBODY, 0)


@inlined
def _time_in_a_pair(rate: float, now: float, uniform: float) -> float:
    """Return when a pair transmits at that rate, or infinity for a rate of 0."""
    return now - math.log(1 - uniform) / rate if rate > 0 else np.inf


@inlined
def _push_at_random(
    model: ModelArrays,
    tables: RuleTables,
    places: PlaceArrays,
    queue: EventQueue,
    run: RunState,
    rule: int,
    node: Any,
    place: int,
    end: float,
    key: np.uint64,
) -> int:
    """Make attempts on random members, as a Poisson process up to `end`. Return their number."""
    first, kind = places.indptr[place], places.kinds[place]
    size = places.indptr[place + 1] - first
    highest = highest_rate_from(tables, rule, node, kind)
    mean_gap = 1 / (highest * places.weight * size)
    origin = model.rules[rule].origin
    time = run.at.now
    draw = 0
    while True:
        time -= mean_gap * math.log(1 - hashed(key, draw))
        if time >= end:
            return 1 + draw // _DRAWS
        other = places.members[first + int(hashed(key, draw + 1) * size)]
        if run.states[other] == origin and other != node:
            share = rate_of(tables, rule, node, kind, other) / highest
            if hashed(key, draw + 2) < share:
                _schedule(queue, run, other, time, rule, node, kind)
        draw += _DRAWS


@inlined
def _push_to_each(
    model: ModelArrays,
    tables: RuleTables,
    places: PlaceArrays,
    queue: EventQueue,
    run: RunState,
    rule: int,
    node: Any,
    place: int,
    end: float,
    key: np.uint64,
) -> int:
    """Draw a time of transmission for each member that the rule can change. Return the size."""
    kind = places.kinds[place]
    origin = model.rules[rule].origin
    for entry in range(places.indptr[place], places.indptr[place + 1]):
        other = places.members[entry]
        if run.states[other] == origin and other != node:
            rate = rate_of(tables, rule, node, kind, other) * places.weight
            time = _time_in_a_pair(rate, run.at.now, hashed(key, other))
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
    tables: RuleTables,
    places: PlaceArrays,
    until: float,
    run: RunState,
    node: Any,
) -> int:
    """Offer a node the earliest change from the sources in each of its places. Return the work."""
    state = run.states[node]
    if not places.exist or model.pulls[state, 0] == NO_RULE:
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
            end = min(until, run.nodes[node].next_time, places.left_by[by])
            key = subkey(subkey(own_key, rule), place)
            work += _pull(model, tables, places, run, rule, node, place, end, key)
    return work


@inlined
def _pull(
    model: ModelArrays,
    tables: RuleTables,
    places: PlaceArrays,
    run: RunState,
    rule: int,
    node: Any,
    place: int,
    end: float,
    key: np.uint64,
) -> int:
    """Try random members until one transmits. After as many tries as members, go through all."""
    first, kind = places.indptr[place], places.kinds[place]
    size = places.indptr[place + 1] - first
    highest = highest_rate_to(tables, rule, kind, node)
    if highest == 0:
        return 0
    by = model.rules[rule].by
    now = time = run.at.now
    tries = size if size > _FEW else 0
    for tried in range(tries):
        draw = -_DRAWS * (tried + 1)  # below 0, apart from the members' own draws
        time -= math.log(1 - hashed(key, draw)) / (highest * places.weight * size)
        if time >= end:
            return tried
        other = places.members[first + int(hashed(key, draw + 1) * size)]
        if run.states[other] == by and other != node and time < places.drawn_until[other]:
            share = rate_of(tables, rule, other, kind, node) / highest
            if hashed(key, draw + 2) < share:
                offer(run, node, after(now, time), rule, other, kind)
                return tried
    for entry in range(first, first + size):
        other = places.members[entry]
        if run.states[other] == by and other != node:
            rate = rate_of(tables, rule, other, kind, node) * places.weight
            own_time = _time_in_a_pair(rate, time, hashed(key, other))
            if own_time < places.drawn_until[other]:
                offer(run, node, after(now, own_time), rule, other, kind)
    return tries + size
