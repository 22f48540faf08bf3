from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
import scipy

from epitui.dynamics.outbreaks import one_outbreak
from epitui.dynamics.sis import SIS, states_over_time
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import OnNetwork
from epitui.experiments.first_cases import FirstCases
from epitui.ground.draws import stream
from epitui.ground.parameters import Cost, param
from epitui.ground.results import Array, Axis, Chart, Film, Result, Series
from epitui.ground.runner import Runner
from epitui.ground.values import Float, Int
from epitui.networks.kinds.objects import Sample
from epitui.networks.network import Network
from epitui.networks.source import Generated, Source

MOST_NODES = 500
_STAND_IN_NODES = 100
_FRAMES = 80
_SIS_DURATION = 16


class _Process(OnNetwork):
    network: Source = OnNetwork.like("network", Sample())
    process: Literal["sir", "sis", "rumor"] = param(
        "sir", "Process", help="SIR or SIS in continuous time, or the rumor of the Aging screen."
    )
    spreading_rate: Float = param(
        0.5, "Spreading rate", "λ", least=0, most=100, step=0.05,
        when=lambda p: p.process != "rumor", lead=True,
        help="The rate per link; recovery has rate 1.",
    )  # fmt: skip


class Watch(FirstCases, _Process):
    initial_count: Int | None = FirstCases.like("initial_count", 1)
    first_cases: Literal["random", "hubs"] = FirstCases.like("first_cases", "hubs")

    def cost(self) -> Cost:
        build, (nodes, links) = self.network.cost(), self.network.extent()
        return Cost(build.seconds + 3e-7 * (nodes + links), build.memory + 3 * _FRAMES * nodes)


def _layout(network: Network, seed: int) -> tuple[Array, Array]:
    import networkx

    graph = networkx.empty_graph(network.nodes)
    graph.add_edges_from(network.pairs().tolist())
    places = np.array(
        list(networkx.spring_layout(graph, iterations=100, seed=seed % 2**32).values())
    )
    # Cells are coarse, so even out the crowded middle.
    x, y = (places / 2 + 2 * scipy.stats.rankdata(places, axis=0) / network.nodes).T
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
    drawable = network.nodes <= MOST_NODES
    chart, summary = _outbreak(p, network, drawable and not runner.summary_only)
    if drawable or runner.summary_only:
        yield Result([chart], summary, list(network.notes))
        return
    generated = isinstance(p.network, Generated)
    small = p.network.resized(_STAND_IN_NODES) if isinstance(p.network, Generated) else Sample()
    plain = Watch(network=small, process=p.process, spreading_rate=p.spreading_rate, seed=p.seed)
    stand_in, _ = _outbreak(plain, plain.first_network(), True)
    stand_in = replace(stand_in, title=f"Stand-in: {stand_in.title[0].lower()}{stand_in.title[1:]}")
    note = (
        f"{network.nodes:,} nodes are too many to draw; chart {2 - generated} plays a stand-in."
        f" The numbers are those of the whole network. Up to {MOST_NODES} nodes can be drawn."
    )
    yield Result([stand_in, chart][:: 1 if generated else -1], summary, [note, *network.notes])


def _outbreak(p: Watch, network: Network, drawn: bool) -> tuple[Chart, dict[str, float | None]]:
    start, rng = p.start(network), stream(p.seed, "runs")
    names: tuple[str, ...] = ("susceptible", "infected", "recovered")
    if p.process == "sis":
        times, names = np.linspace(0, _SIS_DURATION, _FRAMES + 1), names[:2]
        process = SIS("continuous", p.spreading_rate, _SIS_DURATION / _FRAMES, _FRAMES)
        states = states_over_time(network, process, start, rng)
    else:
        infected, recovered = one_outbreak(network, p.process, p.spreading_rate, start, rng)
        times = np.linspace(0, recovered.max(initial=1, where=np.isfinite(recovered)), _FRAMES + 1)
        states = (infected <= times[:, None]).astype(np.int8) + (recovered <= times[:, None])
    curves = [Series(name, times, (states == state).sum(1)) for state, name in enumerate(names)]
    film = Film(*_layout(network, p.seed), network.pairs(), times, states, names) if drawn else None
    title = f"One outbreak ({p.process}) on {network.nodes:,} nodes"
    axes = Axis("time t"), Axis("nodes", low=0, high=network.nodes)
    summary = {"reached": int(states.any(0).sum()), "peak": int(curves[1].y.max())}
    return Chart(title, *axes, curves, film=film), dict(summary)
