"""The SIS Prevalence tab: Monte Carlo ρ(t), beside the heterogeneous mean field."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.sis.bernoulli import LANES
from epitui.dynamics.sis.measurements import LEAST_RUNS_FOR_LANES, time_course
from epitui.dynamics.start import Start, recorded_times
from epitui.experiments.sis.interventions import Interventions
from epitui.experiments.sis.process import PREVALENCE, TIME, AtOneRate
from epitui.networks.analysis.structure import mean_field_threshold
from epitui.networks.network import Network
from epitui.parameters.values import Float, Int
from epitui.randomness import Stream
from epitui.results import Chart, Result, Series, measured
from epitui.running.runner import Runner
from epitui.statistics.tally import Averages, Tallies
from epitui.studies import settling
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble
from epitui.theory.sis import MeanField


class Prevalence(Interventions, AtOneRate):
    steps: Int | None = settling.open_steps(AtOneRate.usual_steps)
    immune: Float = Interventions.like("immune", 0, lead=False)
    runs: Int = AtOneRate.like("runs", 16)
    networks: Int = AtOneRate.like("networks", 4)

    def thresholds(self) -> dict[str, float]:
        return {"spreading_rate": mean_field_threshold(self.typical_network()[0])}

    @property
    def uses_lanes(self) -> bool:
        """Whether the runs are simulated 64 to a word (multi-spin coding)."""
        return self.rule != "continuous" and self.runs >= LEAST_RUNS_FOR_LANES


def _measure(p: Prevalence, network: Network, runs: int, rng: Stream) -> Tallies:
    network, start = p.remaining(network, rng)
    return time_course(network, p.process, start, runs, rng)


def _start_by_degree(network: Network, start: Start) -> Array:
    """Return the expected fraction of first cases among the nodes of each degree."""
    degrees, nodes = network.degree_counts
    in_pool = np.bincount(network.degrees[start.pool], minlength=degrees[-1] + 1)[degrees]
    return in_pool / nodes * start.cases / max(len(start.pool), 1)


@experiment(
    "sis.prevalence",
    Prevalence,
    tab="Prevalence",
    order=10,
    numbers={"prevalence": "prevalence ρ", "mean_field": "mean field", "survival": "survival"},
    opening={"initial": 0.002},
    sentences={
        "{survival} == 0": "The infection dies out in every run. The mean field expects "
        "{mean_field:.1%} to stay infected.",
        "": "{prevalence:.1%} stay infected, where the mean field expects {mean_field:.1%}. The "
        "infection lives on in {survival:.0%} of the runs.",
        "no {prevalence}": "The mean field expects {mean_field:.1%} to stay infected.",
    },
)
def prevalence(p: Prevalence, runner: Runner) -> Iterator[Result]:
    """The share infected over time: its mean and spread over runs, and the mean field of the rule.

    The summary averages over all runs and the second half of the steps, once the curve has
    settled. A run that dies counts as zero from then on.
    """
    return settling.until_settled(p, partial(_results, runner))


def _results(runner: Runner, p: Prevalence) -> Iterator[tuple[Result, bool]]:
    notes = p.vet(p.first_network())
    times = recorded_times(p.length).astype(float)
    network, start = p.typical_network()
    field = MeanField.of(network, p.rule, p.recovery)
    predicted = {"mean_field": field.prevalence(np.array([p.spreading_rate]))[0]}
    theory = []
    if not runner.only_number:
        course = field.course(p.spreading_rate, _start_by_degree(network, start), times)
        theory.append(Series("mean field", times, course, "dashed", group=2, minor=True))
    yield Result([_chart(p, theory)], predicted, notes), False
    batch = LANES if p.uses_lanes else 1
    for found in ensemble(runner, p, _measure, batch, drafts=True):
        chart = _chart(p, _simulated(times, found) + theory)
        if found.draft:
            yield Result([chart], measured("prevalence", None) | predicted, notes), False
            continue
        has_settled = not p.is_drifting(found)
        late = (found.mean("late"), found.error("late")) if has_settled else (None, None)
        summary = measured("prevalence", *late) | predicted
        summary |= {"survival": found.mean("alive")[-1], "steps": p.length}
        unsettled = [] if has_settled else [settling.note(p.length, missing="stationary value")]
        yield Result([chart], summary, [*unsettled, *notes]), has_settled


def _simulated(times: Array, found: Averages) -> list[Series]:
    mean = found.mean("prevalence")
    return [
        Series("mean of all runs", times, mean, error=found.error("prevalence"), group=1),
        Series("spread", times, mean, "band", found["prevalence"].spread, group=1, minor=True),
    ]


def _chart(p: Prevalence, series: list[Series]) -> Chart:
    time = replace(TIME, high=p.length)
    return Chart(f"Prevalence over time ({p.rule})", time, PREVALENCE, series)
