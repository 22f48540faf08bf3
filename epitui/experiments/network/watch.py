from collections.abc import Iterator
from typing import Literal

import numpy as np
import scipy

from epitui.dynamics.outbreaks import one_outbreak
from epitui.dynamics.sis import SIS, states_over_time
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import OnNetwork
from epitui.experiments.first_cases import FirstCases
from epitui.ground.draws import stream
from epitui.ground.parameters import param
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


def _drawable(p: Watch) -> tuple[Network, list[str]]:
    """The network, or a small one in its place, with a note that says so."""
    if isinstance(p.network, Generated) and p.network.nodes > MOST_NODES:
        nodes, source, offer = (
            p.network.nodes,
            p.network.resized(_STAND_IN_NODES),
            f"one of {_STAND_IN_NODES} nodes",
        )
        network = source.network(p.seed)
    elif (nodes := (network := p.first_network()).nodes) > MOST_NODES:
        network, offer = Sample().network(p.seed), "the characters of Les Misérables"
    else:
        return network, []
    return network, [
        f"{nodes:,} nodes are too many to draw (at most {MOST_NODES}); here is {offer} instead."
    ]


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
    """One outbreak, played on a drawing of a small network, with its curve beside it."""
    (network, notes), rng = _drawable(p), stream(p.seed, "runs")
    names: tuple[str, ...] = ("susceptible", "infected", "recovered")
    if p.process == "sis":
        times, names, pace = (
            np.linspace(0, _SIS_DURATION, _FRAMES + 1),
            names[:2],
            _SIS_DURATION / _FRAMES,
        )
        states = states_over_time(
            network, SIS("continuous", p.spreading_rate, pace, _FRAMES), p.start(network), rng
        )
    else:
        infected, recovered = one_outbreak(
            network, p.process, p.spreading_rate, p.start(network), rng
        )
        times = np.linspace(0, recovered.max(initial=1, where=np.isfinite(recovered)), _FRAMES + 1)
        states = (infected <= times[:, None]).astype(np.int8) + (recovered <= times[:, None])
    curves = [Series(name, times, (states == state).sum(1)) for state, name in enumerate(names)]
    summary: dict[str, float | None] = {
        "reached": int(states.any(0).sum()),
        "peak": int(curves[1].y.max()),
    }
    film = (
        None
        if runner.summary_only
        else Film(*_layout(network, p.seed), network.pairs(), times, states, names)
    )
    title = f"One outbreak ({p.process}) on {network.nodes} nodes" + ", a stand-in" * bool(notes)
    axes = Axis("time t"), Axis("nodes", low=0, high=network.nodes)
    yield Result([Chart(title, *axes, curves, film=film)], summary, [*notes, *network.notes])
