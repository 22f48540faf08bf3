"""Continuous-time SIS by Gillespie's algorithm, with composition–rejection sampling and thinning.

It works on the frontier, an active list of the infected. They fill slots in groups by degree, in
powers of two, and have events as if they had their group's largest degree. An event is a recovery
or an attempt along a link, and is a null (phantom) event if there is no such link. Each group also
counts padding slots, as many as it can gain in a batch, whose events are null too. So the rates
hold for a whole batch, and its events can be drawn and prefetched ahead.

Plain twin: `continuous_run` in tests/twins/sis.py.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, Int64Array, IntArray
from epitui.compiling.jit import kernel, prefetch
from epitui.dynamics.sis.frontier import INFECTED, SPARE_ROOM, SUSCEPTIBLE, Frontier, list_of_nodes
from epitui.dynamics.sis.process import SIS
from epitui.networks.network import Network
from epitui.randomness import Stream, uniform

_MOST_EVENTS = SPARE_ROOM
#: A batch is kept so small that about one event in this many falls on a padding slot.
_EVENTS_PER_PADDING_EVENT = 10
#: An outbreak with smaller batches than this is in the cache already, and needs no prefetch.
_LEAST_EVENTS_TO_LOOK_AHEAD = 43
#: exp(−x) underflows soon beyond this.
_LARGEST_EXPONENT = 700
#: In place of a link: the event is a recovery.
_RECOVERY = -1


class Continuous(NamedTuple):
    """The continuous-time rule and its work arrays.

    `infection` is the rate along each link, and `recovery` the rate of each infected node.
    """

    infection: float
    recovery: float
    #: Each node's degree group.
    group_of: NDArray[np.uint8]
    #: The infected of group g are slots[first_slots[g]:][:sizes[g]].
    slots: IntArray
    first_slots: Int64Array
    sizes: Int64Array
    #: By group: the event rate of one slot, and the total rate of the groups before it.
    slot_rates: Array
    rates_before: Array
    #: By event of a batch: its group, its slot, which of that node's links it tries, and
    #: exp(−total rate × its time since the batch began).
    event_groups: Int64Array
    event_slots: Int64Array
    event_links: Int64Array
    event_clocks: Array
    #: By event, for prefetching: the node, and then the link, that it will probably touch.
    guesses: Int64Array

    @classmethod
    def on(cls, network: Network, sis: SIS) -> "Continuous":
        degrees, nodes = network.degree_counts
        _, powers = np.frexp(np.maximum(degrees - 1, 0))  # 1, 2, 3–4, 5–8, …
        _, lowest, groups = np.unique(powers, return_index=True, return_inverse=True)
        group_of_degree = np.zeros(degrees[-1] + 1, np.uint8)
        group_of_degree[degrees] = groups
        largest_degrees = np.maximum.reduceat(degrees, lowest)
        return cls(
            infection=sis.infection,
            recovery=float(sis.recovery),
            group_of=group_of_degree[network.degrees],
            slots=list_of_nodes(network),
            first_slots=np.append(0, np.cumsum(nodes))[lowest],
            sizes=np.zeros(len(lowest), np.int64),
            slot_rates=sis.recovery + sis.infection * largest_degrees,
            rates_before=np.zeros(len(lowest)),
            event_groups=np.zeros(_MOST_EVENTS, np.int64),
            event_slots=np.zeros(_MOST_EVENTS, np.int64),
            event_links=np.zeros(_MOST_EVENTS, np.int64),
            event_clocks=np.zeros(_MOST_EVENTS),
            guesses=np.zeros(_MOST_EVENTS, np.int64),
        )


@kernel
def continuous_step(
    rule: Continuous, frontier: Frontier, count: int, rng: Stream
) -> tuple[int, float]:
    """Simulate one unit of time by Gillespie's algorithm with null events.

    Return the new count of the infected, and how much of the unit the outbreak lived.

    The passes over a batch stand in one function, since on a small outbreak a batch is a single
    event, and a call would cost more than it.
    """
    indptr, neighbors, flags, infected = frontier
    group_of, slots, first_slots, sizes = rule.group_of, rule.slots, rule.first_slots, rule.sizes
    slot_rates, rates_before = rule.slot_rates, rule.rates_before
    event_groups, event_slots, event_links = rule.event_groups, rule.event_slots, rule.event_links
    event_clocks = rule.event_clocks
    groups = len(sizes)

    for i in range(count):
        group = group_of[infected[i]]
        slots[first_slots[group] + sizes[group]] = infected[i]
        sizes[group] += 1
    rate_of_one_slot_each = 0.0
    for group in range(groups):
        rate_of_one_slot_each += slot_rates[group]

    time_left = 1.0
    lived = 1.0
    total_rate = 0.0
    while count > 0 and time_left > 0:
        # Fix the rates for a batch.
        affordable = 1 + total_rate / (_EVENTS_PER_PADDING_EVENT * rate_of_one_slot_each)
        batch = int(min(affordable, _MOST_EVENTS))
        total_rate = 0.0
        for group in range(groups):
            rates_before[group] = total_rate
            total_rate += (sizes[group] + batch - 1) * slot_rates[group]

        # Draw its events. The waiting times add up as the logarithm of a product of uniform draws.
        clock = 1.0
        clock_at_the_end = math.exp(-min(total_rate * time_left, _LARGEST_EXPONENT))
        events = 0
        while events < batch:
            clock *= 1 - uniform(rng)
            if clock <= clock_at_the_end:
                break
            draw = uniform(rng) * total_rate
            groups_reached = 0
            for group in range(groups):
                groups_reached += rates_before[group] <= draw
            chosen = np.uint64(groups_reached - 1)
            in_group = draw - rates_before[chosen]
            slot = int(in_group / slot_rates[chosen])
            link = (in_group - slot * slot_rates[chosen] - rule.recovery) / rule.infection
            event_groups[events] = chosen
            event_slots[events] = first_slots[chosen] + slot
            event_links[events] = int(link) if link >= 0 else _RECOVERY
            event_clocks[events] = clock
            prefetch(slots, event_slots[events])
            events += 1
        began = 1 - time_left
        time_left = time_left + math.log(clock) / total_rate if events == batch else 0
        if batch >= _LEAST_EVENTS_TO_LOOK_AHEAD:
            _look_ahead(frontier, group_of, slots, event_slots, event_links, rule.guesses, events)

        # Carry out the events that are not null.
        for event in range(events):
            own_group = np.uint64(event_groups[event])
            place = event_slots[event]
            first_padding = first_slots[own_group] + sizes[own_group]
            if place >= first_padding:
                continue
            node = np.uint32(slots[np.uint64(place)])
            if event_links[event] == _RECOVERY:
                slots[np.uint64(place)] = slots[np.uint64(first_padding - 1)]
                flags[node] = SUSCEPTIBLE
                sizes[own_group] -= 1
                count -= 1
                if count == 0:
                    lived = began - math.log(event_clocks[event]) / total_rate
            elif indptr[node] + event_links[event] < indptr[node + 1]:
                target = np.uint32(neighbors[np.uint64(indptr[node] + event_links[event])])
                if flags[target] == SUSCEPTIBLE:
                    joined = group_of[target]
                    slots[np.uint64(first_slots[joined] + sizes[joined])] = target
                    flags[target] = INFECTED
                    sizes[joined] += 1
                    count += 1

    count = 0
    for group in range(groups):
        for i in range(sizes[group]):
            infected[count + i] = slots[first_slots[group] + i]
        count += sizes[group]
        sizes[group] = 0
    return count, lived


@kernel
def _look_ahead(
    frontier: Frontier,
    group_of: NDArray[np.uint8],
    slots: IntArray,
    event_slots: Int64Array,
    event_links: Int64Array,
    guesses: Int64Array,
    events: int,
) -> None:
    """Prefetch what a batch will probably touch: its nodes, their links, then the far ends."""
    indptr, neighbors, flags, _ = frontier
    for event in range(events):
        guesses[event] = slots[np.uint64(event_slots[event])]
        prefetch(indptr, guesses[event])
        prefetch(flags, guesses[event])
    if len(neighbors) == 0:
        return
    for event in range(events):
        is_an_attempt = event_links[event] != _RECOVERY
        link = indptr[np.uint64(guesses[event])] + event_links[event] if is_an_attempt else 0
        guesses[event] = min(link, len(neighbors) - 1)
        prefetch(neighbors, link)
    for event in range(events):
        target = neighbors[np.uint64(guesses[event])]
        prefetch(flags, target)
        prefetch(group_of, target)
