"""The edge relaxation of `shortest_paths`: whom one stay of a case infects, and when."""

import math
from typing import Any, NamedTuple

import numpy as np

from epitui.compiling.jit import inlined, prefetch
from epitui.compiling.kernel_types import Index
from epitui.dynamics.calendar_queue import schedule
from epitui.dynamics.general.hazard import Adjacency
from epitui.dynamics.general.model_arrays import EXPONENTIAL, ModelArrays, subkey
from epitui.dynamics.general.people import (
    People,
    draw_of_arc,
    highest_rate_from,
    kind_of,
    rate_of,
    wait_of,
)
from epitui.dynamics.general.search_state import SearchState
from epitui.randomness import hashed

_MOST_GENERATIONS = np.iinfo(np.int16).max
#: Up to this mean, a Poisson number is drawn by inversion at once; a larger one is a sum of such.
_MOST_MEAN = 30.0


class Stay(NamedTuple):
    """A case's stay in one compartment, with one of the rules by which it then infects."""

    node: Any
    entered: float
    length: float
    rule: int
    key: np.uint64


@inlined
def relax_arcs(
    model: ModelArrays, people: Any, arcs: Adjacency, state: SearchState, stay: Stay
) -> None:
    """Infect the neighbors that the rule reaches within the stay, and sooner than so far."""
    node, rule = stay.node, model.rules[stay.rule]
    is_weighted = len(arcs.weights) > 0
    # An arc whose draw is above its bound cannot transmit in time. That saves most logarithms.
    bound = np.inf
    if rule.distribution == EXPONENTIAL:
        bound = stay.length / rule.mean
        if people is not None:
            bound = (
                stay.length * highest_rate_from(people, stay.rule, node, 0)
                if len(arcs.kinds) == 0
                else np.inf
            )
    if not is_weighted:
        bound = 1 - math.exp(-bound)
    hits = 0
    arc: Index
    for arc in range(np.uint32(arcs.indptr[node]), np.uint32(arcs.indptr[node + 1])):
        other = np.uint32(arcs.indices[arc])
        weight = arcs.weights[arc] if is_weighted else 1.0
        state.hits[np.uint64(hits)] = arc
        draw = draw_of_arc(stay.key, other, kind_of(people, arcs, arc))
        hits += (state.queue.times[other] > stay.entered) & (draw < bound * weight)
    for hit in range(hits):
        prefetch(state.queue.rows, arcs.indices[np.uint32(state.hits[hit])])
    for hit in range(hits):
        arc = np.uint32(state.hits[hit])
        other, kind = np.uint32(arcs.indices[arc]), kind_of(people, arcs, arc)
        delay = wait_of(
            model, people, stay.rule, node, kind, other, draw_of_arc(stay.key, other, kind)
        )
        if is_weighted:
            delay /= arcs.weights[arc]
        if delay < stay.length:
            _relax(people, state, stay, other, kind, delay)


@inlined
def relax_places(people: People, state: SearchState, stay: Stay) -> int:
    """Do the same in the case's places, by thinning as in `places`. Return the attempts made."""
    places = people.places
    if len(places.members) == 0:
        return 0
    work = 0
    for membership in range(places.node_indptr[stay.node], places.node_indptr[stay.node + 1]):
        place = np.uint32(places.of_node[membership])
        first, kind = places.indptr[place], places.kinds[place]
        size = places.indptr[place + 1] - first
        highest = highest_rate_from(people, stay.rule, stay.node, kind)
        hazard = highest * places.weight * stay.length
        key = subkey(stay.key, -1 - np.int64(place))  # from 0 up, the draws belong to arcs
        if hazard >= 1:
            work += size
            for entry in range(first, first + size):
                other = np.uint32(places.members[entry])
                if state.queue.times[other] > stay.entered:
                    rate = rate_of(people, stay.rule, stay.node, kind, other) * places.weight
                    delay = -math.log(1 - hashed(key, other)) / rate
                    if delay < stay.length:
                        _relax(people, state, stay, other, kind, delay)
        elif hazard > 0:
            attempts = _poisson(hazard * size, key)
            work += attempts
            for attempt in range(attempts):
                # The whole part of one draw picks the member, and its fraction does the thinning.
                drawn = hashed(key, 2 * attempt) * size
                other = np.uint32(places.members[np.uint32(first + int(drawn))])
                delay = hashed(key, 2 * attempt + 1) * stay.length
                if stay.entered + delay < state.queue.times[other]:
                    rate = rate_of(people, stay.rule, stay.node, kind, other)
                    if (drawn - int(drawn)) * highest < rate:
                        _relax(people, state, stay, other, kind, delay)
    return work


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
def _relax(
    people: Any, state: SearchState, stay: Stay, other: Any, kind: int, delay: float
) -> None:
    """Make this the other node's infection, if it comes sooner than the one so far."""
    queue, time = state.queue, stay.entered + delay
    if (time < queue.times[other]) & (time <= state.at.until):
        if queue.times[other] == np.inf:
            state.reached[state.at.reached] = other
            state.at.reached += 1
        queue.times[other] = time
        queue.rows[other].infector = stay.node
        queue.rows[other].generation = min(queue.rows[stay.node].generation + 1, _MOST_GENERATIONS)
        if people is not None:
            queue.rows[other].layer = people.layer_of_kind[kind]
        schedule(queue, other, time)
