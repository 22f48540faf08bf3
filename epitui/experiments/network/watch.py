from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy
from numpy.typing import NDArray

from epitui.dynamics.outbreaks.runs import one_outbreak
from epitui.dynamics.sis.measurements import trace
from epitui.dynamics.sis.process import SIS
from epitui.networks.kinds.sample import Sample
from epitui.networks.network import Network
from epitui.networks.source import Generated, Source
from epitui.parameters.definitions import Cost, param
from epitui.parameters.values import Float, Int
from epitui.randomness import stream
from epitui.results import Array, Axis, Chart, Film, Result, Series
from epitui.running.runner import Runner
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import OnNetwork
from epitui.studies.first_cases import FirstCases

MOST_NODES = 500
_STAND_IN_NODES = 100
_FRAMES = 80
_SIS_DURATION = 16
_INFECTED, _RECOVERED = 1, 2
#: For the forecast: each node or link, and each node of a frame with its working copies.
_SECONDS_FOR_EACH = 3e-7
_BYTES_FOR_A_STATE = 3


# A base class's parameters come first in the panel.
class _Process(OnNetwork):
    network: Source = OnNetwork.like("network", Sample())
    process: Literal["sir", "sis", "rumor"] = param(
        "sir", "Process", help="SIR or SIS in continuous time, or the rumor of the Aging screen."
    )
    spreading_rate: Float = param(
        0.5,
        "Spreading rate",
        "λ",
        least=0,
        most=100,
        step=0.05,
        when=lambda p: p.process != "rumor",
        lead=True,
        help="The rate per link; recovery has rate 1.",
    )


class Watch(FirstCases, _Process):
    initial_count: Int | None = FirstCases.like("initial_count", 1)
    first_cases: Literal["random", "hubs"] = FirstCases.like("first_cases", "hubs")

    def cost(self) -> Cost:
        build = self.network.cost()
        nodes, links = self.network.extent()
        seconds = build.seconds + _SECONDS_FOR_EACH * (nodes + links)
        return Cost(seconds, build.memory + _BYTES_FOR_A_STATE * _FRAMES * nodes)


def _layout(network: Network, seed: int) -> tuple[Array, Array]:
    import networkx

    graph = networkx.empty_graph(network.nodes)
    graph.add_edges_from(network.pairs().tolist())
    by_node = networkx.spring_layout(graph, iterations=100, seed=seed % 2**32)
    places = np.array(list(by_node.values()))
    # Cells are coarse, so even out the crowded middle: go mostly by rank.
    ranks = scipy.stats.rankdata(places, axis=0) / network.nodes
    x, y = (places / 2 + 2 * ranks).T
    return x, y


@experiment(
    "network.watch",
    Watch,
    tab="Watch",
    order=20,
    numbers={"reached": "nodes reached", "peak": "most infected at once"},
)
def watch(p: Watch, runner: Runner) -> Iterator[Result]:
    """One outbreak, played on a drawing of a small network, with its curve beside it.

    A network of over 500 nodes gets its curve and numbers, and a small one is drawn in its place.
    """
    network = p.first_network()
    outbreak = _simulate(p, network)
    summary: dict[str, float | None] = {"reached": outbreak.reached, "peak": outbreak.peak}
    notes = network.plain_notes
    if runner.summary_only:
        yield Result([], summary, notes)
    elif network.nodes <= MOST_NODES:
        yield Result([_with_film(p, network, outbreak)], summary, notes)
    else:
        curves = _curves(p, network, outbreak)
        # A small network of the same kind says more than the curves; a stranger says less.
        if isinstance(p.network, Generated):
            charts = [_stand_in(p, p.network.resized(_STAND_IN_NODES)), curves]
            place = 1
        else:
            charts = [curves, _stand_in(p, Sample())]
            place = 2
        too_many = (
            f"{network.nodes:,} nodes are too many to draw; chart {place} plays a stand-in."
            f" The numbers are those of the whole network. Up to {MOST_NODES} nodes can be drawn."
        )
        yield Result(charts, summary, [too_many, *notes])


@dataclass(frozen=True)
class _Outbreak:
    """Node i is in state `names[states[f, i]]` at `times[f]`. The counts do not rest on frames."""

    names: tuple[str, ...]
    times: Array
    states: NDArray[np.int8]
    reached: int
    peak: int


def _simulate(p: Watch, network: Network) -> _Outbreak:
    start = p.starting(network)
    rng = stream(p.seed, "runs")
    if p.process == "sis":
        # One unit of the kernel's time is one frame.
        process = SIS("continuous", p.spreading_rate, _SIS_DURATION / _FRAMES, _FRAMES)
        run = trace(network, process, start, rng)
        return _Outbreak(
            names=("susceptible", "infected"),
            times=np.linspace(0, _SIS_DURATION, _FRAMES + 1),
            states=run.states,
            reached=run.reached,
            peak=run.peak,
        )
    infected_at, recovered_at = one_outbreak(network, p.process, p.spreading_rate, start, rng)
    reached = np.isfinite(infected_at)
    times = np.linspace(0, recovered_at[reached].max(initial=1), _FRAMES + 1)
    states = np.zeros((len(times), network.nodes), np.int8)
    states[infected_at <= times[:, None]] = _INFECTED
    states[recovered_at <= times[:, None]] = _RECOVERED
    return _Outbreak(
        names=("susceptible", "infected", "recovered"),
        times=times,
        states=states,
        reached=int(reached.sum()),
        peak=_most_at_once(infected_at[reached], recovered_at[reached]),
    )


def _most_at_once(infected_at: Array, recovered_at: Array) -> int:
    """The count peaks just after some infection."""
    infections = np.sort(infected_at)
    infected_by_then = np.arange(1, len(infections) + 1)
    recovered_by_then = np.searchsorted(np.sort(recovered_at), infections, "right")
    return int((infected_by_then - recovered_by_then).max(initial=0))


def _curves(p: Watch, network: Network, outbreak: _Outbreak) -> Chart:
    series = [
        Series(name, outbreak.times, (outbreak.states == state).sum(axis=1))
        for state, name in enumerate(outbreak.names)
    ]
    return Chart(
        f"One outbreak ({p.process}) on {network.nodes:,} nodes",
        Axis("time t"),
        Axis("nodes", low=0, high=network.nodes),
        series,
    )


def _with_film(p: Watch, network: Network, outbreak: _Outbreak) -> Chart:
    x, y = _layout(network, p.seed)
    film = Film(x, y, network.pairs(), outbreak.times, outbreak.states, outbreak.names)
    return replace(_curves(p, network, outbreak), film=film)


def _stand_in(p: Watch, source: Source) -> Chart:
    small = Watch(network=source, process=p.process, spreading_rate=p.spreading_rate, seed=p.seed)
    network = small.first_network()
    chart = _with_film(small, network, _simulate(small, network))
    return replace(chart, title=f"Stand-in: one outbreak ({p.process}) on {network.nodes:,} nodes")
