"""One unit of continuous time on the frontier.

The infected sit in groups by degree, in powers of two, and act as if they had their group's largest
degree. An act is a recovery or an attempt along a link, and is void if there is no such link. Each
group also counts a few empty seats, as many as it can gain in a batch, whose acts are void too. So
the rates hold for a whole batch, and its acts can be drawn and prefetched ahead.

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

_MOST_ACTS = SPARE_ROOM
#: A batch is so small that about one act in this many falls on an empty seat.
_ACTS_FOR_EACH_EMPTY_ONE = 10
#: An outbreak with smaller batches than this is in the cache already.
_LEAST_ACTS_TO_LOOK_AHEAD = 43
#: exp(−x) underflows soon beyond this.
_LARGEST_EXPONENT = 700
#: In place of a link: the act is a recovery.
_RECOVERY = -1


class Continuous(NamedTuple):
    """Infection at the rate `infection` along each link, and recovery at the rate `recovery`."""

    infection: float
    recovery: float
    #: By node.
    group_of: NDArray[np.uint8]
    #: The infected of group g are seated[first_seats[g]:][:sizes[g]].
    seated: IntArray
    first_seats: Int64Array
    sizes: Int64Array
    #: By group: the rate at which one seat acts, and the total rate of the groups before it.
    seat_rates: Array
    rates_before: Array
    #: By act of a batch: its group, its seat, which of that node's links it tries, and
    #: exp(−total rate × its time since the batch began).
    act_groups: Int64Array
    act_seats: Int64Array
    act_links: Int64Array
    act_clocks: Array
    #: What each act will probably touch.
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
            seated=list_of_nodes(network),
            first_seats=np.append(0, np.cumsum(nodes))[lowest],
            sizes=np.zeros(len(lowest), np.int64),
            seat_rates=sis.recovery + sis.infection * largest_degrees,
            rates_before=np.zeros(len(lowest)),
            act_groups=np.zeros(_MOST_ACTS, np.int64),
            act_seats=np.zeros(_MOST_ACTS, np.int64),
            act_links=np.zeros(_MOST_ACTS, np.int64),
            act_clocks=np.zeros(_MOST_ACTS),
            guesses=np.zeros(_MOST_ACTS, np.int64),
        )


@kernel
def continuous_step(
    rule: Continuous, frontier: Frontier, count: int, rng: Stream
) -> tuple[int, float]:
    """Return the new count of the infected, and how much of the unit the outbreak lived.

    The passes over a batch stand in one function, since on a small outbreak a batch is a single
    act, and a call would cost more than it.
    """
    indptr, neighbors, flags, infected = frontier
    group_of, seated, first_seats, sizes = rule.group_of, rule.seated, rule.first_seats, rule.sizes
    seat_rates, rates_before = rule.seat_rates, rule.rates_before
    act_groups, act_seats, act_links = rule.act_groups, rule.act_seats, rule.act_links
    act_clocks = rule.act_clocks
    groups = len(sizes)

    for i in range(count):
        group = group_of[infected[i]]
        seated[first_seats[group] + sizes[group]] = infected[i]
        sizes[group] += 1
    rate_of_one_seat_each = 0.0
    for group in range(groups):
        rate_of_one_seat_each += seat_rates[group]

    time_left = 1.0
    lived = 1.0
    total_rate = 0.0
    while count > 0 and time_left > 0:
        # Fix the rates for a batch.
        affordable = 1 + total_rate / (_ACTS_FOR_EACH_EMPTY_ONE * rate_of_one_seat_each)
        batch = int(min(affordable, _MOST_ACTS))
        total_rate = 0.0
        for group in range(groups):
            rates_before[group] = total_rate
            total_rate += (sizes[group] + batch - 1) * seat_rates[group]

        # Draw its acts. The waiting times add up as the logarithm of a product of uniform draws.
        clock = 1.0
        clock_at_the_end = math.exp(-min(total_rate * time_left, _LARGEST_EXPONENT))
        acts = 0
        while acts < batch:
            clock *= 1 - uniform(rng)
            if clock <= clock_at_the_end:
                break
            draw = uniform(rng) * total_rate
            groups_reached = 0
            for group in range(groups):
                groups_reached += rates_before[group] <= draw
            chosen = np.uint64(groups_reached - 1)
            in_group = draw - rates_before[chosen]
            seat = int(in_group / seat_rates[chosen])
            link = (in_group - seat * seat_rates[chosen] - rule.recovery) / rule.infection
            act_groups[acts] = chosen
            act_seats[acts] = first_seats[chosen] + seat
            act_links[acts] = int(link) if link >= 0 else _RECOVERY
            act_clocks[acts] = clock
            prefetch(seated, act_seats[acts])
            acts += 1
        began = 1 - time_left
        time_left = time_left + math.log(clock) / total_rate if acts == batch else 0
        if batch >= _LEAST_ACTS_TO_LOOK_AHEAD:
            _look_ahead(frontier, group_of, seated, act_seats, act_links, rule.guesses, acts)

        # Carry them out.
        for act in range(acts):
            acting = np.uint64(act_groups[act])
            place = act_seats[act]
            first_empty = first_seats[acting] + sizes[acting]
            if place >= first_empty:
                continue
            node = np.uint32(seated[np.uint64(place)])
            if act_links[act] == _RECOVERY:
                seated[np.uint64(place)] = seated[np.uint64(first_empty - 1)]
                flags[node] = SUSCEPTIBLE
                sizes[acting] -= 1
                count -= 1
                if count == 0:
                    lived = began - math.log(act_clocks[act]) / total_rate
            elif indptr[node] + act_links[act] < indptr[node + 1]:
                target = np.uint32(neighbors[np.uint64(indptr[node] + act_links[act])])
                if flags[target] == SUSCEPTIBLE:
                    joined = group_of[target]
                    seated[np.uint64(first_seats[joined] + sizes[joined])] = target
                    flags[target] = INFECTED
                    sizes[joined] += 1
                    count += 1

    count = 0
    for group in range(groups):
        for i in range(sizes[group]):
            infected[count + i] = seated[first_seats[group] + i]
        count += sizes[group]
        sizes[group] = 0
    return count, lived


@kernel
def _look_ahead(
    frontier: Frontier,
    group_of: NDArray[np.uint8],
    seated: IntArray,
    act_seats: Int64Array,
    act_links: Int64Array,
    guesses: Int64Array,
    acts: int,
) -> None:
    """Fetch what a batch will probably touch: its nodes, then their links, then the far ends."""
    indptr, neighbors, flags, _ = frontier
    for act in range(acts):
        guesses[act] = seated[np.uint64(act_seats[act])]
        prefetch(indptr, guesses[act])
        prefetch(flags, guesses[act])
    if len(neighbors) == 0:
        return
    for act in range(acts):
        is_an_attempt = act_links[act] != _RECOVERY
        link = indptr[np.uint64(guesses[act])] + act_links[act] if is_an_attempt else 0
        guesses[act] = min(link, len(neighbors) - 1)
        prefetch(neighbors, link)
    for act in range(acts):
        target = neighbors[np.uint64(guesses[act])]
        prefetch(flags, target)
        prefetch(group_of, target)
