"""The Preferences Live tab: one run of Eq. 9 on an annealed network, which the user steers."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import ClassVar

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.preferences.population import advance
from epitui.experiments.live import simulation
from epitui.experiments.live.parameters import Live
from epitui.experiments.live.pictures import ByDegree
from epitui.experiments.live.report import live_result
from epitui.experiments.preferences.simulation import Simulation
from epitui.parameters.values import Float, Int
from epitui.randomness import generator, stream
from epitui.results import Crowd, Ink, Result, Series
from epitui.running.runner import Runner
from epitui.studies.catalog import experiment

_POINTS = 20


class LiveSociety(Live, Simulation):
    levers = ("spreading_rate", "alpha", "beta")
    runs: ClassVar[Int] = 1  # type: ignore[misc]

    spreading_rate: Float = Simulation.like("spreading_rate", 0.4, lead=False)
    steps: Int = Live.like("steps", 300)

    def thresholds(self) -> dict[str, float]:
        return Simulation.thresholds(self.at_the_end())


@lru_cache(2)
def _theory(p: LiveSociety, lever: str) -> Series:
    low, high = (0, 3) if lever == "spreading_rate" else (-2, p.gamma - 1.1)
    values = np.linspace(low, high, _POINTS)
    prevalence = [p.model_copy(update={lever: own}).epidemic.prevalence() for own in values]
    return Series("Eq. 10, N = ∞", values, np.array(prevalence), "dashed", group=Ink.ORANGE)


class _Society(simulation.Simulation):
    question = "Who should get the cures?"
    introduction = "Each dot is a person, with those who have the most partners on top."
    phase_levers = ("alpha", "spreading_rate", "beta")
    mutable = ("is_infected",)

    def __init__(self, p: LiveSociety) -> None:
        super().__init__(p)
        self.change(p)
        self.is_infected = p.first_cases(self.rng)
        self.rows = ByDegree(self.people.degrees, generator(stream(p.seed, "picture")))

    def change(self, p: LiveSociety) -> None:
        self.p = p
        self.people = p.population(np.zeros(0, bool))
        self.notes = p.notes_on_cures()
        self.expected: dict[str, float | None] = {}

    def infect(self, cases: int) -> None:
        self.is_infected[self.random_nodes(~self.is_infected, cases)] = True

    def step(self) -> None:
        population = self.people._replace(infected=self.is_infected)
        advance(population, self.p.spreading_rate * self.p.recovery, np.empty(1), self.rng)

    def measure(self) -> tuple[float, ...]:
        return (self.is_infected.mean(),)

    def picture(self) -> Crowd:
        crowd = self.rows.picture(self.is_infected)
        cures = self.rows.totals(self.is_infected, np.minimum(self.people.cure_probabilities, 1))
        return replace(crowd, shares=crowd.shares | {"cures": cures / (cures.sum() or np.nan)})

    def theory(self, lever: str) -> list[Series]:
        return [_theory(self.p.model_copy(update={lever: 0}), lever)]

    def summary(self, late: Array, course: Array) -> dict[str, float | None]:
        self.expected = self.expected or dict(self.p.predicted())
        return {"prevalence": late.mean(), **self.expected, "survival": int(self.is_infected.any())}


@experiment(
    "preferences.live",
    LiveSociety,
    tab="Live",
    order=0,
    numbers={
        "prevalence": "simulated F",
        "sample": "Eq. 10, same sample",
        "infinite": "N = ∞",
        "survival": "survival",
    },
)
def live(p: LiveSociety, runner: Runner) -> Iterator[Result]:
    """One society whose cures and partners you steer. Beside each class of degrees stand its share
    infected, and its share of all cures.

    The summary averages the later half of the time since the last change.
    """
    yield live_result(p, runner, _Society)
