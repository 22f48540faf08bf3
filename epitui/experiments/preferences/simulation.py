"""The Preferences Simulation tab: Eq. 9 as discrete-time Monte Carlo on an annealed network."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np
from pydantic import model_validator

from epitui.arrays import Array, BoolArray
from epitui.dynamics.preferences.population import Population, advance
from epitui.dynamics.start import drift_weights, recorded_times
from epitui.experiments.preferences.dynamics import Dynamics
from epitui.experiments.preferences.society import PREVALENCE, PowerSociety, Rates
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int
from epitui.randomness import Stream, generator, stream
from epitui.results import Axis, Chart, Result, Series, mark, measured
from epitui.running.progress import slices
from epitui.running.runner import Runner
from epitui.statistics.tally import Tallies, Tally
from epitui.studies import settling
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import Ensemble, average
from epitui.theory.preferences import Epidemic
from epitui.theory.society import Seeding

#: exp(x) overflows soon beyond this.
_LARGEST_EXPONENT = 700
_BYTES_FOR_AN_INDIVIDUAL = 100.0
_BYTES_FOR_A_STEP = 8


class Simulation(Rates, PowerSociety, settling.OfOpenLength):
    usual_steps = 120

    nodes: Int = param(
        10_000,
        "Individuals",
        "N",
        help="The size of the population.",
        least=2,
        section=sections.NETWORK,
    )
    start: Seeding = param(
        "everywhere",
        "Start",
        help="Who is infected at first: all degrees evenly, the highest (hubs), or the lowest"
        " (leaves).",
    )
    initial: Float = Dynamics.like("initial", 0.05)
    steps: Int | None = settling.open_steps(usual_steps, section=sections.TIME)
    runs: Int = Ensemble.like("runs", 8)

    @model_validator(mode="after")
    def _is_a_chance(self) -> Self:
        self.check_chance()
        return self

    def log_degrees(self) -> Array:
        """Return ln k of each individual, at evenly spaced quantiles of p(k).

        All runs and the theory share them. A random sample would move the result from seed to seed
        by far more than its error.
        """
        share_above = (np.arange(self.nodes) + 0.5) / self.nodes
        return -np.log(share_above) / (self.gamma - 1)

    def cure_probabilities(self, log_k: Array) -> Array:
        """Return each individual's cure probability δμ(k), not yet capped at 1."""
        policy = np.exp(np.minimum(self.alpha * log_k, _LARGEST_EXPONENT))
        return self.recovery * self.people.cure_scale * policy

    def first_cases(self, rng: Stream) -> BoolArray:
        chances = self.people.seeded(self.log_degrees(), self.start, self.initial)
        return generator(rng).random(self.nodes) < chances

    def population(self, infected: BoolArray) -> Population:
        log_k = self.log_degrees()
        return Population(
            infected=infected,
            degrees=np.exp(np.minimum(log_k, _LARGEST_EXPONENT)),
            chosen=self.people.sample(log_k).chosen,
            cure_probabilities=self.cure_probabilities(log_k),
        )

    def predicted(self) -> dict[str, float]:
        """Return Eq. 10's prevalence for these N degrees with cures capped, and for N = ∞."""
        log_k = self.log_degrees()
        capped = replace(self.epidemic, capped=True)
        sample = capped.balance(log_k, capped.theta(self.people.sample(log_k))).mean()
        return {"sample": float(sample), "infinite": self.epidemic.prevalence()}

    def notes_on_cures(self) -> list[str]:
        capped = int(np.sum(self.cure_probabilities(self.log_degrees()) > 1))
        if capped == 0:
            return []
        return [f"The chance of a cure, δμ(k), is capped at 1 for {capped:,} of the individuals."]

    @property
    def epidemic(self) -> Epidemic:
        return Epidemic(self.people, "exact", self.spreading_rate, self.recovery)

    def memory(self) -> float:
        return _BYTES_FOR_AN_INDIVIDUAL * self.nodes + _BYTES_FOR_A_STEP * self.length

    def thresholds(self) -> dict[str, float]:
        return {"spreading_rate": float(self.people.threshold())}


def _run(p: Simulation, index: int) -> Tallies:
    rng = stream(p.seed, "runs", index)
    population = p.population(p.first_cases(rng))
    course = np.empty(p.length + 1)
    course[0] = population.infected.mean()
    for start, stop in slices(p.length):
        advance(population, p.spreading_rate * p.recovery, course[start + 1 : stop + 1], rng)
    late = course[p.length // 2 + 1 :].mean()
    times = recorded_times(p.length)
    return {
        "prevalence": Tally.of([course[times]]),
        "late": Tally.of([late]),
        "drift": Tally.of([course[times] @ drift_weights(times)], is_signed=True),
    }


@experiment(
    "preferences.simulation",
    Simulation,
    tab="Simulation",
    order=40,
    numbers={"prevalence": "simulated F", "sample": "Eq. 10, same sample", "infinite": "N = ∞"},
    sentences={
        "{prevalence} == 0": "The infection dies out in the simulation. Eq. 10 gives {sample:.1%} "
        "infected.",
        "": "{prevalence:.1%} of the {nodes} simulated individuals stay infected, and Eq. 10 gives"
        " {sample:.1%}.",
        "no {prevalence}": "Eq. 10 gives {sample:.1%} infected.",
    },
)
def simulation(p: Simulation, runner: Runner) -> Iterator[Result]:
    """The power-law society as N individuals whose partners are redrawn each step, and its theory.

    A healthy one of degree k is infected with chance 1 − (1 − νΘ)ᵏ, and an infected one cured with
    chance δμ(k). The summary averages the second half of the steps, once it has settled.
    """
    return settling.until_settled(p, partial(_results, runner))


def _results(runner: Runner, p: Simulation) -> Iterator[tuple[Result, bool]]:
    times = recorded_times(p.length).astype(float)
    predicted = p.predicted()
    course, _ = p.epidemic.course(p.start, p.initial, times)
    theory = [
        Series("Eq. 9, N = ∞", times, course, "dashed", group=2, minor=True),
        mark("Eq. 10, same sample", y=predicted["sample"]),
    ]
    notes = p.notes_on_cures()
    yield Result([_chart(theory)], dict(predicted), notes), False
    tasks = ((p, index) for index in range(p.runs))
    for found in average(runner, _run, tasks, p.runs, p.memory(), independent_runs=True):
        error = found.error("prevalence")
        mean = Series("simulation", times, found.mean("prevalence"), error=error, group=1)
        drifts = bool(settling.is_drifting(found["late"], found["drift"], p.length * p.recovery))
        late = (None, None) if drifts else (found.mean("late"), found.error("late"))
        summary = measured("prevalence", *late) | predicted | {"steps": p.length}
        unsettled = [settling.note(p.length, missing="stationary value")] if drifts else []
        yield Result([_chart([mean, *theory])], summary, unsettled + notes), not drifts


def _chart(series: list[Series]) -> Chart:
    return Chart("Simulation and theory", Axis("time t"), PREVALENCE, series)
