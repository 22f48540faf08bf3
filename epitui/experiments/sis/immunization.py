from collections.abc import Iterator

import numpy as np

from epitui.dynamics.sis import stationary
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import ensemble
from epitui.experiments.sis.process import PREVALENCE, AtOneRate
from epitui.ground.draws import Stream, generator
from epitui.ground.parameters import param
from epitui.ground.progress import stages
from epitui.ground.results import Axis, Chart, Result, Series
from epitui.ground.runner import Runner
from epitui.ground.tally import Tallies, Tally
from epitui.ground.values import Float, Floats, Int
from epitui.networks.network import Network, Nodes

STRATEGIES = ("random", "hubs", "acquaintance")


class Immunization(AtOneRate):
    spreading_rate: Float = AtOneRate.like("spreading_rate", 0.25)
    runs: Int = AtOneRate.like("runs", 1)
    networks: Int = AtOneRate.like("networks", 4)
    shares: Floats = param(
        "0:0.75:31", "Immunized", "g", least=0, most=1,
        help="The shares of nodes made immune before the start, as FROM:TO:COUNT or a list.",
    )  # fmt: skip

    def run_seconds(self, nodes: float, links: float) -> float:
        rates = np.full(len(self.shares), self.spreading_rate / 2)
        return 3 * self.runs * self.lanes_seconds(rates, nodes, links)


def order(network: Network, strategy: str, rng: Stream) -> Nodes:
    """The nodes in the order in which a strategy immunizes them."""
    clocks = generator(rng).exponential(size=network.nodes)
    if strategy == "hubs":
        return np.lexsort((clocks, -network.degrees)).astype(np.int32)
    if strategy == "acquaintance":
        # Naming a random neighbor of a random node, again and again, is a race of these rates.
        named = network.matrix() @ (1 / np.maximum(network.degrees, 1))
        clocks /= np.maximum(named, 1e-100)
    return np.argsort(clocks).astype(np.int32)


def _measure(p: Immunization, network: Network, runs: int, rng: Stream) -> Tallies:
    counts = np.round(np.unique(p.shares) * network.nodes).astype(np.int64)
    rates, tallies = np.full(len(counts), p.spreading_rate), Tallies()
    for strategy in stages(STRATEGIES):
        immunized = order(network, strategy, rng), counts
        late, alive = stationary(network, p.process, rates, p.start(network), rng, immunized)
        tallies |= {strategy: Tally.of([late]), f"{strategy} alive": Tally.of([alive])}
    return tallies


@experiment(
    "sis.immunization",
    Immunization,
    tab="Immunization",
    order=80,
    numbers={f"{strategy}_needed": f"g needed, {strategy}" for strategy in STRATEGIES},
)
def immunization(p: Immunization, runner: Runner) -> Iterator[Result]:
    """Stationary prevalence, among all nodes, against the share immunized: at random, from the
    highest degree down, or by acquaintance (a random neighbor of a random node).

    The summary gives the least share from which every run died.
    """
    notes, shares = p.vet(p.first_network()), np.unique(p.shares)
    for found in ensemble(runner, p, _measure):
        series = [Series(s, shares, found.mean(s), "points", found.error(s)) for s in STRATEGIES]
        summary: dict[str, float | None] = {}
        for strategy in STRATEGIES:
            dead = np.logical_and.accumulate(found.mean(f"{strategy} alive")[::-1] == 0)[::-1]
            summary[f"{strategy}_needed"] = shares[dead][0] if dead.any() else None
        chart = Chart(f"Immunization ({p.rule})", Axis("share immunized g"), PREVALENCE, series)
        enough = None not in summary.values()
        yield Result([chart], summary, notes if enough else [*notes, _NOT_ENOUGH])


_NOT_ENOUGH = "Under some strategy the infection outlasts the largest share. Raise the shares."
