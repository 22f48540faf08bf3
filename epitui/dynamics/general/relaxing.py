"""The edge relaxation of `shortest_paths`: whom a batch of stays infects, and when.

It goes in passes, each a flat loop whose steps are independent, so that their reads of memory and
their logarithms overlap. Rows are kept by stream compaction: adding a condition to the count spares
a branch.
"""

import math
from typing import Any

import numpy as np

from epitui.arrays import Array
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import prefetch
from epitui.compiling.kernel_types import Index
from epitui.dynamics.general.calendar_queue import schedule
from epitui.dynamics.general.hazard import Adjacency
from epitui.dynamics.general.model_arrays import EXPONENTIAL, ModelArrays, subkey
from epitui.dynamics.general.places import PlaceArrays
from epitui.dynamics.general.rule_tables import (
    RuleTables,
    draw_of_arc,
    highest_rate_from,
    kind_of,
    rate_of,
    wait_of,
)
from epitui.dynamics.general.search_state import CONTACTS_IN_A_BATCH, SPARE_ATTEMPTS, SearchState
from epitui.randomness import hashed

_MOST_GENERATIONS = np.iinfo(np.int16).max
#: Up to this mean, a Poisson number is drawn by inversion at once; a larger one is a sum of such.
_MOST_MEAN = 30.0
#: How many stays ahead the arcs are prefetched.
_AHEAD = 4


@inlined
def relax(
    model: ModelArrays, tables: Any, places: Any, arcs: Adjacency, state: SearchState, stays: int
) -> int:
    """Infect those whom the listed stays reach sooner than so far. Return the contacts tried."""
    at = state.at
    done = work = 0
    while done < stays:
        at.contacts = at.attempts = 0
        while done < stays and at.contacts + at.attempts < CONTACTS_IN_A_BATCH:
            if len(arcs.indices) > 0:
                ahead = np.uint32(state.stays[min(done + _AHEAD, stays - 1)].node)
                prefetch(arcs.indices, arcs.indptr[ahead])
                work += _list_arcs(model, tables, arcs, state, done)
            if places is not None:
                _fetch_places_ahead(places, state, done, stays - 1)
                work += _list_places(tables, places, state, done)
            done += 1
        count = _time_contacts(model, tables, state, _to_the_susceptible(state, at.contacts))
        _infect(tables, state, state.contacts, count)
        if places is not None:
            _infect(tables, state, state.attempts, _thin_attempts(tables, places, state))
    return work


@inlined
def _list_arcs(
    model: ModelArrays, tables: Any, arcs: Adjacency, state: SearchState, row: int
) -> int:
    """List a stay's arcs whose draw is low enough to transmit in time. Return those scanned."""
    stay = state.stays[np.uint32(row)]
    node, key, rule = np.uint32(stay.node), stay.key, model.rules[stay.rule]
    is_weighted = len(arcs.weights) > 0
    bound = np.inf
    if rule.distribution == EXPONENTIAL:
        bound = stay.length / rule.mean
        if tables is not None:
            has_one_kind = len(arcs.kinds) == 0
            highest = highest_rate_from(tables, stay.rule, node, 0) if has_one_kind else np.inf
            bound = stay.length * highest
    if not is_weighted:  # an upper bound on 1 − exp(−bound), which spares the exponential
        bound = min(bound / (1 + bound / 2), 1.0) if bound < 2 else 1.0
    count = np.uint64(state.at.contacts)
    first, last = np.uint32(arcs.indptr[node]), np.uint32(arcs.indptr[node + 1])
    arc: Index
    for arc in range(first, last):
        contact, other = state.contacts[count], arcs.indices[arc]
        kind = kind_of(tables, arcs, arc)
        weight = arcs.weights[arc] if is_weighted else 1.0
        draw = draw_of_arc(key, np.uint32(other), kind)
        contact.stay, contact.other, contact.kind = row, other, kind
        contact.draw, contact.weight = draw, weight
        count += np.uint64(draw < bound * weight)
    state.at.contacts = count
    return arcs.indptr[node + 1] - arcs.indptr[node]


@inlined
def _fetch_places_ahead(places: PlaceArrays, state: SearchState, done: int, last: int) -> None:
    """Prefetch the places of coming stays. The second step uses what the first has fetched."""
    if places.exist:
        far = np.uint32(state.stays[min(done + 2 * _AHEAD, last)].node)
        prefetch(places.of_node, places.node_indptr[far])
        near = np.uint32(state.stays[min(done + _AHEAD, last)].node)
        for membership in range(places.node_indptr[near], places.node_indptr[near + 1]):
            prefetch(places.indptr, places.of_node[np.uint32(membership)])
            prefetch(places.kinds, places.of_node[np.uint32(membership)])


@inlined
def _list_places(tables: RuleTables, places: PlaceArrays, state: SearchState, row: int) -> int:
    """List a stay's attempts in its places as `places` makes them, or else all their members."""
    at = state.at
    if not places.exist:
        return 0
    stay = state.stays[np.uint32(row)]
    node, before = np.uint32(stay.node), at.contacts + at.attempts
    for membership in range(
        np.uint32(places.node_indptr[node]), np.uint32(places.node_indptr[node + 1])
    ):
        place = np.uint32(places.of_node[membership])
        first, kind = places.indptr[place], places.kinds[place]
        size = places.indptr[place + 1] - first
        highest = highest_rate_from(tables, stay.rule, node, kind)
        hazard = highest * places.weight * stay.length
        key = subkey(stay.key, -1 - np.int64(place))  # from 0 up, the draws belong to arcs
        if hazard >= 1:
            for entry in range(np.uint32(first), np.uint32(first + size)):
                contact, other = state.contacts[np.uint64(at.contacts)], places.members[entry]
                contact.stay, contact.other, contact.kind = row, other, kind
                contact.draw, contact.weight = hashed(key, other), places.weight
                at.contacts += 1
        elif hazard > 0:
            for number in range(min(_poisson(hazard * size, key), 2 * size + SPARE_ATTEMPTS)):
                # The whole part of one draw picks the member, and its fraction does the thinning.
                drawn = hashed(key, 2 * number) * size
                attempt = state.attempts[np.uint64(at.attempts)]
                attempt.stay, attempt.other, attempt.kind = row, first + int(drawn), kind
                attempt.weight = (drawn - int(drawn)) * highest
                attempt.draw = stay.entered + hashed(key, 2 * number + 1) * stay.length
                prefetch(places.members, attempt.other)
                at.attempts += 1
    return at.contacts + at.attempts - before


@inlined
def _poisson(mean: float, key: np.uint64) -> int:
    """Return a Poisson draw, by inversion, from the stream's draws below 0."""
    total, index = 0, -1
    while mean > 0:
        part = min(mean, _MOST_MEAN)
        count, probability = 0, math.exp(-part)
        rest = hashed(key, index) - probability
        while rest > 0 and probability > 0:
            count += 1
            probability *= part / count
            rest -= probability
        total += count
        mean -= part
        index -= 1
    return total


@inlined
def _to_the_susceptible(state: SearchState, count: int) -> int:
    """Keep the contacts with those not yet infected when the stay begins. Return their number."""
    for row in range(np.uint64(count)):
        contact = state.contacts[row]
        entered = state.stays[np.uint32(contact.stay)].entered
        contact.is_kept = state.queue.times[np.uint32(contact.other)] > entered
    return _compact(state.contacts, count)


@inlined
def _compact(contacts: Array, count: int) -> int:
    """Move the contacts that are kept to the front, and return their number."""
    kept = 0
    for row in range(np.uint64(count)):
        is_kept = contacts[row].is_kept
        contacts[np.uint64(kept)] = contacts[row]
        kept += int(is_kept)
    return kept


@inlined
def _time_contacts(model: ModelArrays, tables: Any, state: SearchState, count: int) -> int:
    """Turn each contact's draw into its time, and keep those that infect. Return their number."""
    for row in range(np.uint64(count)):
        contact = state.contacts[row]
        stay, other = state.stays[np.uint32(contact.stay)], np.uint32(contact.other)
        prefetch(state.queue.rows, other)
        wait = wait_of(model, tables, stay.rule, stay.node, contact.kind, other, contact.draw)
        delay = wait / contact.weight
        time = contact.draw = stay.entered + delay
        is_in_time = (delay < stay.length) & (time <= state.at.until)
        contact.is_kept = is_in_time & (time < state.queue.times[other])
    return _compact(state.contacts, count)


@inlined
def _thin_attempts(tables: RuleTables, places: PlaceArrays, state: SearchState) -> int:
    """Keep the attempts that infect, each in proportion to its true rate. Return their number."""
    for row in range(np.uint64(state.at.attempts)):
        attempt = state.attempts[row]
        attempt.other = places.members[np.uint32(attempt.other)]
        prefetch(state.queue.times, attempt.other)
    for row in range(np.uint64(state.at.attempts)):
        attempt = state.attempts[row]
        stay, time = state.stays[np.uint32(attempt.stay)], attempt.draw
        other = np.uint32(attempt.other)
        prefetch(state.queue.rows, other)
        is_real = attempt.weight < rate_of(tables, stay.rule, stay.node, attempt.kind, other)
        attempt.is_kept = is_real & (time < state.queue.times[other]) & (time <= state.at.until)
    return _compact(state.attempts, state.at.attempts)


@inlined
def _infect(tables: Any, state: SearchState, infections: Array, count: int) -> None:
    """Make each of these the other node's infection, unless an earlier one has come meanwhile."""
    queue, at = state.queue, state.at
    for row in range(np.uint64(count)):
        infection = infections[row]
        other, time = np.uint32(infection.other), infection.draw
        if time < queue.times[other]:
            source = np.uint32(state.stays[np.uint32(infection.stay)].node)
            state.reached[np.uint64(at.reached)] = other
            at.reached += queue.times[other] == np.inf
            queue.times[other] = time
            queue.rows[other].infector = source
            queue.rows[other].generation = min(queue.rows[source].generation + 1, _MOST_GENERATIONS)
            if tables is not None:
                queue.rows[other].layer = tables.layer_of_kind[infection.kind]
            schedule(queue, other, time)
