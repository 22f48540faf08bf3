"""The SIS Live tab: one run that the user steers, on the frontier's kernels."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.dynamics.sis import runs
from epitui.dynamics.sis.frontier import INFECTED, SUSCEPTIBLE, Frontier, list_of_nodes
from epitui.experiments.live.parameters import Live
from epitui.experiments.live.pictures import ByDegree
from epitui.experiments.live.report import live_result
from epitui.experiments.live.simulation import Simulation
from epitui.experiments.sis.interventions import Interventions
from epitui.experiments.sis.process import PREVALENCE, RATE, AtOneRate
from epitui.networks.analysis.structure import mean_field_threshold
from epitui.networks.network import Network
from epitui.parameters.values import Float, Int
from epitui.randomness import generator, stream
from epitui.results import Chart, Crowd, Ink, Result, Series
from epitui.running.runner import Runner
from epitui.studies.catalog import experiment
from epitui.theory.sis import MeanField

_RATES = np.linspace(0, 1, 51)


class LiveSIS(Live, Interventions, AtOneRate):
    levers = ("spreading_rate", "recovery", "rule", "immune", "strategy", "keep")
    runs: ClassVar[Int] = 1  # type: ignore[misc]
    networks: ClassVar[Int] = 1  # type: ignore[misc]

    spreading_rate: Float = AtOneRate.like("spreading_rate", 0.2, step=0.02)
    # At the paper's 1, every case lasts one step, and the picture only flickers.
    recovery: Float = AtOneRate.like("recovery", 0.2)
    immune: Float = Interventions.like("immune", 0, lead=False, step=0.01)
    steps: Int = Live.like("steps", 300)
    initial: Float = AtOneRate.like("initial", 0.02)

    def remains(self, network: Network) -> "_Remains":
        names = ("seed", "immune", "strategy", "keep", "initial_nodes")
        return _remains(network, Interventions(**{name: getattr(self, name) for name in names}))

    def thresholds(self) -> dict[str, float]:
        kept = self.at_the_end().remains(self.first_network()).network
        return {"spreading_rate": mean_field_threshold(kept)}


@dataclass(frozen=True, eq=False)
class _Remains:
    network: Network
    is_immune: BoolArray


@lru_cache(2)
def _remains(network: Network, p: Interventions) -> _Remains:
    """Always the same draws: raising a share adds to who was immune, or to the links removed."""
    kept, immune = p.cut(network, stream(p.seed, "interventions"))
    is_immune = np.zeros(network.nodes, bool)
    is_immune[immune] = True
    return _Remains(kept, is_immune)


@lru_cache(2)
def _mean_field(network: Network, rule: str, recovery: float) -> Series:
    prevalence = MeanField.of(network, rule, recovery).prevalence(_RATES)
    return Series("mean field", _RATES, prevalence, "dashed", group=Ink.ORANGE)


class _Epidemic(Simulation):
    question = "Can you end this epidemic?"
    introduction = "Each dot is a person, with the best linked on top."
    phase_levers = ("spreading_rate",)
    mutable = ("flags", "infected")

    def __init__(self, p: LiveSIS) -> None:
        super().__init__(p)
        self.whole = p.first_network()
        self.notes = p.vet(self.whole)
        self.rows = ByDegree(self.whole.degrees, generator(stream(p.seed, "picture")))
        self.flags = np.zeros(self.whole.nodes, np.uint8)
        self.infected = list_of_nodes(self.whole)
        self.count = 0
        self.change(p)
        self.step()  # without cases: it compiles the kernel before the first picture stands still
        _, start = p.remaining(self.whole, stream(p.seed, "interventions"))
        self._add(start.draw(self.rng))

    def change(self, p: LiveSIS) -> None:
        self.p = p
        self.remains = p.remains(self.whole)
        self.rule = runs.rule_on(self.remains.network, p.process)
        field = MeanField.of(self.remains.network, p.rule, p.recovery)
        self.expected = field.prevalence(np.array([p.spreading_rate]))[0]
        infected = self.infected[: self.count].copy()
        self.flags[infected] = SUSCEPTIBLE
        self.count = 0
        self._add(infected[~self.remains.is_immune[infected]])

    def infect(self, cases: int) -> None:
        self._add(self.random_nodes((self.flags == SUSCEPTIBLE) & ~self.remains.is_immune, cases))

    def _add(self, nodes: Array) -> None:
        nodes = nodes[np.sort(np.unique(nodes, return_index=True)[1])]
        self.flags[nodes] = INFECTED
        self.infected[self.count : self.count + len(nodes)] = nodes
        self.count += len(nodes)

    def step(self) -> None:
        network = self.remains.network
        frontier = Frontier(network.indptr, network.neighbors, self.flags, self.infected)
        self.count = runs.one_step(self.rule, frontier, self.count, self.rng)

    def measure(self) -> tuple[float, ...]:
        return (self.count / self.whole.nodes,)

    def picture(self) -> Crowd:
        return self.rows.picture(self.flags == INFECTED, self.remains.is_immune)

    def theory(self, lever: str) -> list[Series]:
        return [_mean_field(self.remains.network, self.p.rule, self.p.recovery)]

    def summary(self, late: Array, course: Array) -> dict[str, float | None]:
        alive = int(self.count > 0)
        return {"prevalence": late.mean(), "mean_field": self.expected, "survival": alive}


def _while_compiling() -> Result:
    """Return the paper's point, from theory that needs no kernel."""
    m = 3
    degrees = np.arange(m, 300.0)
    shares = 1 / (degrees * (degrees + 1) * (degrees + 2))
    shares /= shares.sum()
    ends = degrees * shares / (degrees @ shares)
    fields = {
        "6 links each": MeanField(np.array([2.0 * m]), np.ones(1), np.ones(1), "continuous", 1),
        "scale-free": MeanField(degrees, shares, ends, "continuous", 1),
    }
    rates = _RATES / 4
    series = [Series(label, rates, own.prevalence(rates)) for label, own in fields.items()]
    said = (
        "If everyone has 6 links, an infection dies out below λ = 1/6. With as many links, but"
        " some hubs, it lives on far below that. Your own epidemic starts in a moment."
    )
    return Result([Chart("Meanwhile, the theory", RATE, PREVALENCE, series)], answers=(said,))


@experiment(
    "sis.live",
    LiveSIS,
    tab="Live",
    order=0,
    numbers={"prevalence": "prevalence ρ", "mean_field": "mean field", "survival": "survival"},
)
def live(p: LiveSIS, runner: Runner) -> Iterator[Result]:
    """One epidemic that you steer as it runs. The hubs, on top, keep lighting the others.

    The summary averages the later half of the time since the last change.
    """
    if p.steps == 0 and not runner.carried:
        yield _while_compiling()
    yield live_result(p, runner, _Epidemic)
