"""Repeats the rumor, or SIR by the general engine, and adds up their courses over time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from epitui.arrays import Array, Int64Array
from epitui.compiling.jit import kernel
from epitui.dynamics.aging.history import History
from epitui.dynamics.aging.rumor import Rumor, spread_rumor
from epitui.dynamics.aging.rumor_sizes import rumor_sizes
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.simulator import ContactSetting, Simulator
from epitui.dynamics.general.state import RunConditions
from epitui.dynamics.start import Start
from epitui.models.named import TRANSMISSION, syntax_of
from epitui.models.resolve import resolve
from epitui.networks.arcs import Arcs
from epitui.networks.network import Network
from epitui.randomness import Stream, bits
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


@dataclass(frozen=True)
class Outbreaks:
    #: Each run's final size.
    sizes: Int64Array
    #: The events of all runs together, up to each of `TIMES`.
    infections: Array
    recoveries: Array


def outbreaks(
    network: Network, process: Process, rate: float, start: Start, runs: int, rng: Stream
) -> Outbreaks:
    """Simulate so many outbreaks. `rate` is SIR's rate of infection along a link."""
    if process == "sir":
        return _summed(_sir(network, rate, start, runs, rng, curves=runs))
    history, rumor = History.empty(network.nodes), Rumor.on(network)
    sizes = np.empty(runs, np.int64)
    infections = np.zeros(len(TIMES), np.int64)
    recoveries = np.zeros_like(infections)
    for first, stop in _slices(network, runs):
        _repeat(rumor, start, history, sizes[first:stop], infections, recoveries, rng)
    return Outbreaks(sizes, infections.cumsum(), recoveries.cumsum())


def final_sizes(
    network: Network, process: Process, rate: float, runs: int, rng: Stream
) -> Int64Array:
    """Return the final sizes of so many outbreaks, each from one random node."""
    if process == "sir":
        return _sir(network, rate, Start.anywhere(network.nodes), runs, rng).rows["cases"]
    sizes = np.empty(runs, np.int64)
    for first, stop in _slices(network, runs):
        rumor_sizes(network.indptr, network.neighbors, sizes[first:stop], rng)
    return sizes


def _sir(
    network: Network, rate: float, start: Start, runs: int, rng: Stream, curves: int = 0
) -> Log:
    model = resolve(syntax_of("sir"), {TRANSMISSION: rate})
    links = ContactSetting(Arcs(network.indptr, network.neighbors))
    conditions = RunConditions(np.uint64(bits(rng)), np.arange(runs), start)
    log = Log.empty(runs, len(model.compartments), curves=curves)
    return Simulator(model, links, allows_shortest_paths=lambda _: True).fill(log, conditions)


def _summed(log: Log) -> Outbreaks:
    """Add up the runs' curves. Their steps are powers of two, so few differ."""
    infections, recoveries = np.zeros((2, len(TIMES)))
    steps = log.rows["curve_step"]
    for step in np.unique(steps):
        _, infected, recovered, *_ = log.curves[steps == step].sum(axis=0).T
        times = step * np.arange(len(infected))
        infections += np.interp(TIMES, times, infected + recovered)
        recoveries += np.interp(TIMES, times, recovered)
    return Outbreaks(log.rows["cases"], infections, recoveries)


def _slices(network: Network, runs: int) -> Iterator[tuple[int, int]]:
    return slices(runs, first=1 + _NODES_IN_A_FIRST_SLICE // network.nodes)


@kernel
def _repeat(
    rumor: Rumor,
    start: Start,
    history: History,
    sizes: Int64Array,
    infections: Int64Array,
    recoveries: Int64Array,
    rng: Stream,
) -> None:
    """Simulate an outbreak for each of `sizes`, and add its events to the histograms."""
    reached, infected_at, recovered_at = history
    for run in range(len(sizes)):
        sizes[run] = spread_rumor(rumor, start, history, rng)
        for i in range(sizes[run]):
            node = reached[i]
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
