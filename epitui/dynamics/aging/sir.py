"""SIR in continuous time, as shortest paths. Plain twin: `sir` in tests/twins/outbreaks.py.

A link transmits after an exponential delay, if that is shorter than its source's illness. Coming
infections wait in a calendar of short days, and a day's are taken in any order. Illnesses and
delays are hashes of the node and the link, so a node whose time improves is simply done again.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import IntArray
from epitui.compiling.jit import kernel, prefetch
from epitui.dynamics.aging.history import History
from epitui.dynamics.start import Start
from epitui.networks.network import Network
from epitui.randomness import Stream, bits, hashed, shuffle

_DAYS_IN_A_YEAR = 1024
#: So few nodes infect each other within a day that little is done twice.
_DAYS_IN_A_GENERATION = 8
#: The columns of the calendar.
_BEFORE, _AFTER = 0, 1


class SIR(NamedTuple):
    """Infection at `rate` along each link, and recovery at rate 1."""

    rate: float
    indptr: IntArray
    neighbors: IntArray
    #: The nodes infected on the current day.
    today: IntArray
    #: Circular lists, one for each day of the year. A row for each node, and then one for each
    #: day's head, names the rows before and after it. A row in no list names itself.
    calendar: IntArray
    #: Room for the transmitting links of one node.
    hits: IntArray

    @classmethod
    def on(cls, network: Network, rate: float) -> "SIR":
        rows = np.arange(network.nodes + _DAYS_IN_A_YEAR, dtype=np.int32)
        degrees, _ = network.degree_counts
        return cls(
            rate=float(rate),
            indptr=network.indptr,
            neighbors=network.neighbors,
            today=np.empty(network.nodes, np.int32),
            calendar=np.column_stack([rows, rows]),
            hits=np.empty(degrees[-1] + 1, np.int32),
        )


@kernel
def spread_sir(sir: SIR, start: Start, history: History, rng: Stream) -> int:
    """Return the number of nodes reached."""
    rate, indptr, neighbors, today, calendar, hits = sir
    reached, infected_at, recovered_at = history
    nodes = len(infected_at)
    days_in_a_unit = _DAYS_IN_A_GENERATION + _DAYS_IN_A_GENERATION * rate * len(neighbors) / nodes
    count = start.cases
    shuffle(rng, start.pool, 0, count)
    for i in range(count):
        today[i] = start.pool[i]
        reached[i] = start.pool[i]
        infected_at[start.pool[i]] = 0
    key = bits(rng)
    size = count
    booked = 0
    day = 0
    while count > 0:
        # Today's cases book those whom they infect sooner than anyone has so far.
        for i in range(count):
            prefetch(neighbors, indptr[today[min(i + 4, count - 1)]])
            prefetch(indptr, today[min(i + 8, count - 1)])
            node = np.uint32(today[i])
            now = infected_at[node]
            illness = -math.log(1 - hashed(key, len(neighbors) + node))
            recovered_at[node] = now + illness
            chance = 1 - math.exp(-rate * illness)
            found = 0
            for link in range(indptr[node], indptr[node + 1]):
                hits[np.uint64(found)] = link
                is_later = infected_at[np.uint32(neighbors[np.uint64(link)])] > now
                found += is_later & (hashed(key, link) < chance)
            for hit in range(found):
                other = np.uint32(neighbors[np.uint32(hits[hit])])
                time = now - math.log(1 - hashed(key, hits[hit])) / rate
                if time < infected_at[other]:
                    if infected_at[other] == np.inf:
                        reached[size] = other
                        size += 1
                    its_day = max(int(time * days_in_a_unit), day)
                    booked += _book(calendar, other, nodes + its_day % _DAYS_IN_A_YEAR)
                    infected_at[other] = time

        # Take the cases of the next day that has any, which may be today again.
        count = 0
        while booked > 0 and count == 0:
            row = calendar[nodes + day % _DAYS_IN_A_YEAR, _AFTER]
            while row < nodes:
                following = calendar[row, _AFTER]
                is_this_year = int(infected_at[row] * days_in_a_unit) <= day
                if is_this_year:
                    _cancel(calendar, row)
                    today[count] = row
                    count += 1
                    booked -= 1
                row = following
            if count == 0:
                day += 1
    return size


@kernel
def _book(calendar: IntArray, node: Any, head: int) -> int:
    """Move a node to the list that starts at `head`; return 1 if it was in none."""
    was_in_none = calendar[node, _AFTER] == node
    _cancel(calendar, node)
    first = calendar[head, _AFTER]
    calendar[node, _BEFORE] = head
    calendar[node, _AFTER] = first
    calendar[first, _BEFORE] = node
    calendar[head, _AFTER] = node
    return int(was_in_none)


@kernel
def _cancel(calendar: IntArray, node: Any) -> None:
    before = np.uint32(calendar[node, _BEFORE])
    after = np.uint32(calendar[node, _AFTER])
    calendar[before, _AFTER] = after
    calendar[after, _BEFORE] = before
    calendar[node, _BEFORE] = node
    calendar[node, _AFTER] = node
