from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epitui.dynamics.coins import LANES
from epitui.dynamics.sis import time_course
from epitui.dynamics.start import recorded_times
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import ensemble
from epitui.experiments.sis.process import PREVALENCE, TIME, AtOneRate
from epitui.ground.draws import Stream
from epitui.ground.results import Array, Chart, Result, Series, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Tallies
from epitui.ground.values import Int
from epitui.networks.network import Network
from epitui.theory.sis import MeanField


class Prevalence(AtOneRate):
    runs: Int = AtOneRate.like("runs", 16)
    networks: Int = AtOneRate.like("networks", 4)

    @property
    def batch(self) -> int:
        return LANES if self.rule != "continuous" and self.runs >= 6 else 1

    def run_seconds(self, nodes: float, links: float) -> float:
        if self.batch == 1:
            return super().run_seconds(nodes, links)
        return (
            1.5
            * self.lanes_seconds(np.empty(min(self.runs, 64)), nodes, links)
            * -(-self.runs // 64)
        )


def _measure(p: Prevalence, network: Network, runs: int, rng: Stream) -> Tallies:
    return time_course(network, p.process, p.start(network), runs, rng)


def _start_by_degree(p: Prevalence, network: Network) -> Array:
    start, (degrees, counts) = p.start(network), network.degree_counts
    pool = np.bincount(network.degrees[start.pool], minlength=degrees[-1] + 1)[degrees]
    return pool / counts * start.cases / max(len(start.pool), 1)


@experiment(
    "sis.prevalence",
    Prevalence,
    tab="Prevalence",
    order=10,
    numbers={"prevalence": "prevalence ρ", "mean_field": "mean field", "survival": "survival"},
    opening={"initial": 0.002, "steps": 60},
)
def prevalence(p: Prevalence, runner: Runner) -> Iterator[Result]:
    """The share infected over time: its mean and spread over runs, and the mean field of the rule.

    The summary averages over all runs and the second half of the steps. A run that dies counts as
    zero from then on.
    """
    notes, times = p.vet(p.first_network()), recorded_times(p.steps).astype(float)
    field = MeanField.of(p.first_network(), p.rule, p.recovery)
    summary = {"mean_field": field.prevalence(np.array([p.spreading_rate]))[0]}
    theory = []
    if not runner.summary_only:
        course = field.course(p.spreading_rate, _start_by_degree(p, p.first_network()), times)
        theory = [Series("mean field", times, course, "dashed", group=2, minor=True)]
    chart = Chart(f"Prevalence over time ({p.rule})", replace(TIME, high=p.steps), PREVALENCE)
    yield Result([replace(chart, series=theory)], summary, notes)
    for found in ensemble(runner, p, _measure, p.batch, drafts=True):
        mean, spread = found.mean("prevalence"), found["prevalence"].spread
        series = [
            Series("mean of all runs", times, mean, error=found.error("prevalence"), group=1),
            Series("spread", times, mean, "band", spread, group=1, minor=True),
        ]
        numbers = measured("prevalence", found.mean("late"), found.error("late")) | summary
        if not found.draft:
            numbers["survival"] = found.mean("alive")[-1]
        yield Result([replace(chart, series=series + theory)], numbers, notes)
