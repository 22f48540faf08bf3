"""Outbreaks that end, the rumor and SIR, at a cost that follows their size."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.dynamics.start import Start
from epitui.ground.draws import Stream, below, bits, hashed, shuffle
from epitui.ground.jit import kernel, prefetch
from epitui.ground.progress import slices
from epitui.ground.results import Array
from epitui.networks.network import Network, Nodes

Process = Literal["rumor", "sir"]
Integers = NDArray[np.int64]
_EVEN_STEP, _EVEN_TIMES, _RATIO = 0.05, 500, 1.01
_DAYS, _BEFORE, _AFTER = 1024, 0, 1
#: The recorded times: even at first, then geometric, since nobody knows how long a run will take.
TIMES = np.append(
    _EVEN_STEP * np.arange(_EVEN_TIMES), _EVEN_STEP * _EVEN_TIMES * _RATIO ** np.arange(1800)
)


class History(NamedTuple):
    """A run: the nodes that it `reached`, and by node, when each was infected and recovered."""

    reached: Nodes
    infected_at: Array
    recovered_at: Array
    #: The rumor's spreaders, or SIR's infections of the day.
    waiting: Nodes
    #: For SIR: circular lists of nodes, one for each day, and room for one node's links.
    calendar: Nodes
    hits: Nodes

    @classmethod
    def empty(cls, network: Network, process: Process) -> "History":
        n, sir = network.nodes, process == "sir"
        calendar = np.repeat(np.arange((n + _DAYS) * sir, dtype=np.int32), 2).reshape(-1, 2)
        hits = np.empty(network.degree_counts[0][-1] + 1 if sir else 0, np.int32)
        times = np.full(n, np.inf), np.empty(n)
        return cls(np.empty(n, np.int32), *times, np.empty(n, np.int32), calendar, hits)


def outbreaks(
    network: Network,
    process: Process,
    rate: float,
    start: Start,
    runs: int,
    rng: Stream,
    *,
    timed: bool = False,
) -> tuple[Integers, Integers]:
    """Each run's final size; and if `timed`, the infections and the recoveries of all runs together
    up to each of `TIMES`."""
    history, sizes = History.empty(network, process), np.empty(runs, np.int64)
    events = np.zeros((2, len(TIMES) * timed), np.int64)
    for first, stop in slices(runs, first=1 + 20_000 // network.nodes):
        _repeat(
            network.starts, network.neighbors, rate, start, history, sizes[first:stop], events, rng
        )
    return sizes, events.cumsum(1)


def one_outbreak(
    network: Network, process: Process, rate: float, start: Start, rng: Stream
) -> tuple[Array, Array]:
    """When each node was infected and when it recovered; infinite for those never reached."""
    history = History.empty(network, process)
    _run(network.starts, network.neighbors, rate, start, history, rng)
    return history.infected_at, np.where(
        np.isinf(history.infected_at), np.inf, history.recovered_at
    )


@kernel
def _repeat(
    starts: Nodes,
    neighbors: Nodes,
    rate: float,
    start: Start,
    h: History,
    sizes: Integers,
    events: Integers,
    rng: Stream,
) -> None:
    for run in range(len(sizes)):
        sizes[run] = _run(starts, neighbors, rate, start, h, rng)
        for node in h.reached[: sizes[run]]:
            if events.size:
                events[0, _place(h.infected_at[node], events.shape[1])] += 1
                events[1, _place(h.recovered_at[node], events.shape[1])] += 1
            h.infected_at[node] = np.inf


@kernel
def _place(time: float, count: int) -> int:
    """The first of `TIMES` that is not before this one."""
    steps = time / _EVEN_STEP
    if steps > _EVEN_TIMES:
        steps = _EVEN_TIMES + math.log(steps / _EVEN_TIMES) / math.log(_RATIO)
    return min(math.ceil(steps - 1e-9), count - 1)


@kernel
def _run(
    starts: Nodes, neighbors: Nodes, rate: float, start: Start, h: History, rng: Stream
) -> int:
    shuffle(rng, start.pool, 0, start.cases)
    for i in range(start.cases):
        h.waiting[i], h.infected_at[start.pool[i]] = start.pool[i], 0
    if len(h.hits):
        return _sir(starts, neighbors, rate, start.cases, h, rng)
    return _rumor(starts, neighbors, start.cases, h, rng)


@kernel
def _rumor(starts: Nodes, neighbors: Nodes, count: int, h: History, rng: Stream) -> int:
    """A random spreader calls a random neighbor. A susceptible one becomes a spreader; otherwise
    the caller turns refractory. A move takes 1/(number of spreaders)."""
    reached, infected_at, recovered_at, spreaders, _, _ = h
    size, time = 0, 0.0
    while count:
        time += 1 / count
        place = np.uint64(below(rng, count))
        node = other = np.uint32(spreaders[place])
        degree = starts[node + 1] - starts[node]
        if degree:
            other = np.uint32(neighbors[np.uint64(starts[node] + below(rng, degree))])
        if infected_at[other] == np.inf:
            infected_at[other], spreaders[count] = time, other
            count += 1
        else:
            recovered_at[node], reached[size], spreaders[place] = time, node, spreaders[count - 1]
            size, count = size + 1, count - 1
    return size


@kernel
def _sir(starts: Nodes, neighbors: Nodes, rate: float, count: int, h: History, rng: Stream) -> int:
    """Infection at `rate` per link and recovery at rate 1, as shortest paths: a link transmits
    after an exponential delay, if that is shorter than its source's illness.

    Coming infections wait in a calendar of short days, and a day's are taken in any order.
    Illnesses and delays are hashes of the node and the link, so a node whose time improves is
    simply redone.
    """
    reached, infected_at, recovered_at, today, calendar, hits = h
    nodes, key, size, waiting = len(infected_at), bits(rng), count, 0
    per_time = 8 + 8 * rate * len(neighbors) / nodes  # days are short against a generation
    for i in range(count):
        reached[i] = today[i]
    day = 0
    while count or waiting:
        for i in range(count):
            prefetch(neighbors, starts[today[min(i + 4, count - 1)]])
            prefetch(starts, today[min(i + 8, count - 1)])
            node = np.uint32(today[i])
            now = infected_at[node]
            illness = -math.log(1 - hashed(key, len(neighbors) + node))
            recovered_at[node], chance, found = now + illness, 1 - math.exp(-rate * illness), 0
            for link in range(starts[node], starts[node + 1]):
                hits[np.uint64(found)] = link
                later = infected_at[np.uint32(neighbors[np.uint64(link)])] > now
                found += later & (hashed(key, link) < chance)
            for hit in range(found):
                other = np.uint32(neighbors[np.uint32(hits[hit])])
                time = now - math.log(1 - hashed(key, hits[hit])) / rate
                if time < infected_at[other]:
                    if infected_at[other] == np.inf:
                        reached[size], size = other, size + 1
                    waiting += _book(
                        calendar, other, nodes + max(int(time * per_time), day) % _DAYS
                    )
                    infected_at[other] = time
        count = 0
        while waiting and not count:
            node = calendar[nodes + day % _DAYS, _AFTER]
            while node < nodes:
                following = calendar[node, _AFTER]
                if int(infected_at[node] * per_time) <= day:  # else it is for a later year
                    _cancel(calendar, node)
                    today[count], count, waiting = node, count + 1, waiting - 1
                node = following
            day += count == 0
    return size


@kernel
def _book(calendar: Nodes, node: Any, head: int) -> int:
    """Move a node to the list that starts at `head`; 1 if it was in none."""
    new = calendar[node, _AFTER] == node
    _cancel(calendar, node)
    first = calendar[head, _AFTER]
    calendar[node, _BEFORE], calendar[node, _AFTER] = head, first
    calendar[first, _BEFORE] = calendar[head, _AFTER] = node
    return int(new)


@kernel
def _cancel(calendar: Nodes, node: Any) -> None:
    before, after = np.uint32(calendar[node, _BEFORE]), np.uint32(calendar[node, _AFTER])
    calendar[before, _AFTER], calendar[after, _BEFORE] = after, before
    calendar[node, _BEFORE] = calendar[node, _AFTER] = node
