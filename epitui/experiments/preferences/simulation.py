from collections.abc import Iterator
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import model_validator

from epitui.dynamics.population import advance
from epitui.dynamics.start import recorded_times
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import Ensemble, average
from epitui.experiments.preferences.dynamics import Dynamics
from epitui.experiments.preferences.society import PREVALENCE, PowerSociety, Rates
from epitui.ground.draws import generator, stream
from epitui.ground.parameters import Cost, param
from epitui.ground.progress import slices
from epitui.ground.results import Array, Axis, Chart, Result, Series, mark, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Tallies, Tally
from epitui.ground.values import Float, Int
from epitui.theory.preferences import Epidemic, Seeding


class Simulation(Rates, PowerSociety):
    nodes: Int = param(10_000, "Individuals", "N", help="The size of the population.", least=2)
    start: Seeding = param("everywhere", "Start", help="Who is infected at first.")
    initial: Float = Dynamics.like("initial", 0.05)
    steps: Int = param(120, "Steps", help="The length of a run.", least=1, most=10**8)
    runs: Int = Ensemble.like("runs", 8)

    @model_validator(mode="after")
    def _is_a_chance(self) -> Self:
        self.check_chance()
        return self

    def log_degrees(self) -> Array:
        """The degrees that all runs and the theory share: evenly spaced quantiles of p(k).

        A random sample would move the result from seed to seed by far more than its error.
        """
        share_above = (np.arange(self.nodes) + 0.5) / self.nodes
        return -np.log(share_above) / (self.gamma - 1)

    def cures(self, log_k: Array) -> Array:
        return self.recovery * self.people.cure_scale * np.exp(np.minimum(self.alpha * log_k, 700))

    def cost(self) -> Cost:
        return Cost(1e-8 * self.nodes * self.steps * self.runs, 100.0 * self.nodes + 8 * self.steps)


def _run(p: Simulation, index: int) -> Tallies:
    rng, log_k, course = stream(p.seed, "runs", index), p.log_degrees(), np.empty(p.steps + 1)
    infected = generator(rng).random(p.nodes) < p.people.seeded(log_k, p.start, p.initial)
    people = np.exp(np.minimum(log_k, 700)), p.people.sample(log_k).chosen, p.cures(log_k)
    course[0] = infected.mean()
    for start, stop in slices(p.steps):
        advance(infected, *people, p.spreading_rate * p.recovery, course[1:][start:stop], rng)
    late = course[p.steps // 2 + 1 :].mean()
    return {"prevalence": Tally.of([course[recorded_times(p.steps)]]), "late": Tally.of([late])}


@experiment(
    "preferences.simulation",
    Simulation,
    tab="Simulation",
    order=40,
    numbers={"prevalence": "simulated F", "sample": "Eq. 10, same sample", "infinite": "N = ∞"},
)
def simulation(p: Simulation, runner: Runner) -> Iterator[Result]:
    """The power-law society as N individuals whose partners are redrawn each step, over its theory.

    A healthy one of degree k is infected with chance 1 − (1 − νΘ)ᵏ, and an infected one cured with
    chance δμ(k). The summary averages the second half of the steps.
    """
    log_k, times = p.log_degrees(), recorded_times(p.steps).astype(float)
    epidemic, sample = (
        Epidemic(p.people, "exact", p.spreading_rate, p.recovery),
        p.people.sample(log_k),
    )
    capped = replace(epidemic, capped=True)
    expected = float(capped.balance(log_k, capped.theta(sample)).mean())
    summary: dict[str, float | None] = {"sample": expected, "infinite": epidemic.prevalence()}
    over = int((p.cures(log_k) > 1).sum())
    notes = [
        f"The chance of a cure, δμ(k), is capped at 1 for {over:,} of the individuals."
    ] * bool(over)
    theory = [
        Series(
            "Eq. 9, N = ∞",
            times,
            epidemic.course(p.start, p.initial, times)[0],
            "dashed",
            group=2,
            minor=True,
        ),
        mark("Eq. 10, same sample", y=expected),
    ]
    chart = Chart("Simulation and theory", Axis("time t"), PREVALENCE, theory)
    yield Result([chart], summary, notes)
    tasks = ((p, index) for index in range(p.runs))
    for found in average(runner, _run, tasks, p.runs, p.cost().memory, independent_runs=True):
        mean = Series(
            "simulation", times, found.mean("prevalence"), error=found.error("prevalence"), group=1
        )
        numbers = measured("prevalence", found.mean("late"), found.error("late")) | summary
        yield Result([replace(chart, series=[mean, *theory])], numbers, notes)
