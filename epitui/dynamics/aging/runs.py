"""Repeats the rumor or SIR, in compiled code, and bins their events in a histogram over time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from epitui.arrays import Array, Int64Array
from epitui.compiling.jit import kernel
from epitui.compiling.kernel_types import by_type
from epitui.dynamics.aging.history import History
from epitui.dynamics.aging.rumor import Rumor, spread_rumor
from epitui.dynamics.aging.rumor_sizes import rumor_sizes
from epitui.dynamics.aging.sir import SIR, spread_sir
from epitui.dynamics.start import Start
from epitui.networks.network import Network
from epitui.randomness import Stream
from epitui.running.progress import slices

Process = Literal["rumor", "sir"]
_EVEN_STEP = 0.05
_EVEN_TIMES = 500
_LATER_RATIO = 1.01
#: These reach beyond 10⁹, which a rumor on the longest chain does not.
_LATER_TIMES = 1800
#: The recorded times: even at first, then geometric, since nobody knows how long a run will take.
TIMES = np.append(
    _EVEN_STEP * np.arange(_EVEN_TIMES),
    _EVEN_STEP * _EVEN_TIMES * _LATER_RATIO ** np.arange(_LATER_TIMES),
)
#: Even if all of this many nodes are reached, the first slice of runs is soon over.
_NODES_IN_A_FIRST_SLICE = 1_000_000

_spread = by_type({Rumor: spread_rumor, SIR: spread_sir})


@dataclass(frozen=True)
class Outbreaks:
    #: Each run's final size.
    sizes: Int64Array
    #: The events of all runs together, up to each of `TIMES`.
    infections: Int64Array
    recoveries: Int64Array


def outbreaks(
    network: Network, process: Process, rate: float, start: Start, runs: int, rng: Stream
) -> Outbreaks:
    """Simulate so many outbreaks. `rate` is SIR's rate of infection along a link."""
    history = History.empty(network.nodes)
    rule = _rule(network, process, rate, history)
    sizes = np.empty(runs, np.int64)
    infections = np.zeros(len(TIMES), np.int64)
    recoveries = np.zeros_like(infections)
    for first, stop in _slices(network, runs):
        _repeat(rule, start, history, sizes[first:stop], infections, recoveries, rng)
    return Outbreaks(sizes, infections.cumsum(), recoveries.cumsum())


def final_sizes(
    network: Network, process: Process, rate: float, runs: int, rng: Stream
) -> Int64Array:
    """Return the final sizes of so many outbreaks, each from one random node."""
    sizes = np.empty(runs, np.int64)
    if process == "rumor":
        for first, stop in _slices(network, runs):
            rumor_sizes(network.indptr, network.neighbors, sizes[first:stop], rng)
        return sizes
    history, start = History.empty(network.nodes), Start.anywhere(network.nodes)
    sir, no_bins = SIR.on(network, rate, history), np.zeros(0, np.int64)
    for first, stop in _slices(network, runs):
        _repeat(sir, start, history, sizes[first:stop], no_bins, no_bins, rng)
    return sizes


def _slices(network: Network, runs: int) -> Iterator[tuple[int, int]]:
    return slices(runs, first=1 + _NODES_IN_A_FIRST_SLICE // network.nodes)


def one_outbreak(
    network: Network, process: Process, rate: float, start: Start, rng: Stream
) -> tuple[Array, Array]:
    """Return when each node was infected and when it recovered, or infinity if it never was."""
    history = History.empty(network.nodes)
    _spread(_rule(network, process, rate, history), start, history, rng)
    reached = np.isfinite(history.infected_at)
    return history.infected_at, np.where(reached, history.recovered_at, np.inf)


def _rule(network: Network, process: Process, rate: float, history: History) -> Rumor | SIR:
    if process == "rumor":
        return Rumor.on(network)
    return SIR.on(network, rate, history)


@kernel
def _repeat(
    rule: Rumor | SIR,
    start: Start,
    history: History,
    sizes: Int64Array,
    infections: Int64Array,
    recoveries: Int64Array,
    rng: Stream,
) -> None:
    """Simulate an outbreak for each of `sizes`, and add its events to any histograms."""
    reached, infected_at, recovered_at = history
    for run in range(len(sizes)):
        sizes[run] = _spread(rule, start, history, rng)
        for i in range(sizes[run]):
            node = reached[i]
            if len(infections) > 0:
                infections[_next_recorded(infected_at[node])] += 1
                recoveries[_next_recorded(recovered_at[node])] += 1
            infected_at[node] = np.inf


@kernel
def _next_recorded(time: float) -> int:
    """Return the index of the first of `TIMES` that is not before this one."""
    place = time / _EVEN_STEP
    if place > _EVEN_TIMES:
        place = _EVEN_TIMES + math.log(place / _EVEN_TIMES) / math.log(_LATER_RATIO)
    return min(math.ceil(place - 1e-9), _EVEN_TIMES + _LATER_TIMES - 1)
