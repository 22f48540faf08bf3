"""Outbreaks that end, the rumor and SIR, at a cost that follows their size."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.dynamics.start import Start
from epitui.ground.draws import Stream, below, exponential, shuffle, uniform
from epitui.ground.jit import kernel, prefetch
from epitui.ground.progress import slices
from epitui.ground.results import Array
from epitui.networks.network import Network, Nodes

Process = Literal["rumor", "sir"]
Integers = NDArray[np.int64]
_EVEN_STEP, _EVEN_TIMES, _RATIO = 0.05, 500, 1.01
#: The recorded times: even at first, then geometric, since nobody knows how long a run will take.
TIMES = np.append(
    _EVEN_STEP * np.arange(_EVEN_TIMES), _EVEN_STEP * _EVEN_TIMES * _RATIO ** np.arange(1800)
)


class History(NamedTuple):
    """A run: the nodes that it `reached`, and by node, when each was infected and recovered."""

    reached: Nodes
    infected_at: Array
    recovered_at: Array
    #: The rumor's spreaders, or SIR's heap of coming infections with their times.
    waiting: Nodes
    due: Array

    @classmethod
    def empty(cls, network: Network, process: Process) -> "History":
        n, heap = network.nodes, network.nodes + network.links + 2
        waiting = np.empty(heap if process == "sir" else n, np.int32)
        due = np.empty(heap * (process == "sir"))
        return cls(np.empty(n, np.int32), np.full(n, np.inf), np.empty(n), waiting, due)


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
    if len(h.due):
        return _sir(starts, neighbors, rate, start.cases, h, rng)
    return _rumor(starts, neighbors, start.cases, h, rng)


@kernel
def _rumor(starts: Nodes, neighbors: Nodes, count: int, h: History, rng: Stream) -> int:
    """A random spreader calls a random neighbor. A susceptible one becomes a spreader; otherwise
    the caller turns refractory. A move takes 1/(number of spreaders)."""
    reached, infected_at, recovered_at, spreaders, _ = h
    size, time = 0, 0.0
    while count:
        time += 1 / count
        place = np.uint64(below(rng, count))
        node = other = np.uint32(spreaders[place])
        if degree := starts[node + 1] - starts[node]:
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
    """Infection at `rate` per link and recovery at rate 1, as Dijkstra's shortest paths: a link
    transmits after an exponential delay, if that is shorter than the source's illness."""
    reached, infected_at, recovered_at, heap, due = h
    size = 0
    for i in range(count):
        due[i] = 0
    while count:
        node, now = np.uint32(heap[0]), due[0]
        count -= 1
        _sink(heap, due, count)
        prefetch(neighbors, starts[heap[0]])
        if now > infected_at[node]:  # another link was quicker
            continue
        illness = exponential(rng)
        recovered_at[node], reached[size] = now + illness, node
        size += 1
        chance = 1 - math.exp(-rate * illness)
        for link in range(starts[node], starts[node + 1]):
            other, draw = np.uint32(neighbors[np.uint64(link)]), uniform(rng)
            if (draw < chance) & (infected_at[other] > now):
                time = now - math.log(1 - draw) / rate
                if time < infected_at[other]:
                    infected_at[other] = time
                    _rise(heap, due, count, other, time)
                    count += 1
    return size


@kernel
def _rise(heap: Nodes, due: Array, place: int, node: Any, time: float) -> None:
    while place and due[(place - 1) >> 1] > time:
        parent = np.uint64((place - 1) >> 1)
        heap[np.uint64(place)], due[np.uint64(place)] = heap[parent], due[parent]
        place = (place - 1) >> 1
    heap[np.uint64(place)], due[np.uint64(place)] = node, time


@kernel
def _sink(heap: Nodes, due: Array, count: int) -> None:
    """Drop the top: move the gap to the bottom without unpredictable branches, then fill it with
    entry `count`."""
    place, child = 0, 1
    while child < count:
        child += (due[np.uint64(child + 1)] < due[np.uint64(child)]) & (child + 1 < count)
        heap[np.uint64(place)], due[np.uint64(place)] = (
            heap[np.uint64(child)],
            due[np.uint64(child)],
        )
        place, child = child, 2 * child + 1
    _rise(heap, due, place, heap[count], due[count])
