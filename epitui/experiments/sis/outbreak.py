from collections.abc import Iterator, Mapping
from typing import Literal

import numpy as np

from epitui.dynamics.sis import on_frontier
from epitui.dynamics.start import recorded_times
from epitui.experiments import fits
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import batch_for, ensemble
from epitui.experiments.sis.process import LOG_PREVALENCE, TIME, AtOneRate
from epitui.ground.draws import Stream
from epitui.ground.parameters import param
from epitui.ground.results import Array, Axis, Chart, Result, Series, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Tallies
from epitui.ground.values import Float, Int
from epitui.networks.network import Network

SURVIVAL = Axis("survival probability Pₛ", log=True)
#: A tail is fitted while at least this many runs, or infected nodes in all, make it up.
ENOUGH = 50


class Outbreak(AtOneRate):
    spreading_rate: Float = AtOneRate.like("spreading_rate", 0.1)
    initial_count: Int | None = AtOneRate.like("initial_count", 1)
    runs: Int = AtOneRate.like("runs", 2000)
    average: Literal["all", "survivors"] = param(
        "all", "Average over", physics=False,
        help="All runs, with the dead ones as zero, or only those still alive at each time.",
    )  # fmt: skip

    def run_seconds(self, nodes: float, links: float) -> float:
        rate, cases = self.spreading_rate, self.cases(nodes)
        prevalence = self.likely_prevalence(rate)
        ceiling = max(min(1, 10 * prevalence * cases) * prevalence * nodes, cases)
        growth = 0.1 if self.network.has_hubs else 2 * rate * links / nodes - 0.985
        times = np.linspace(0, self.steps, 50)
        infected = np.minimum(cases * np.exp(np.minimum(growth * times, 50)), ceiling).mean()
        return self.runs * (self.steps * infected * self.update_seconds(rate) + 1e-6)


def _measure(p: Outbreak, network: Network, runs: int, rng: Stream) -> Tallies:
    return on_frontier(network, p.process, p.start(network), runs, rng)


@experiment(
    "sis.outbreak",
    Outbreak,
    tab="Outbreak",
    order=40,
    numbers={
        "survival": "survival",
        "lifetime": "lifetime",
        "early_exponent": "early exponent",
        "late_exponent": "late exponent",
        "decay_rate": "1/τ of Pₛ",
    },
)
def outbreak(p: Outbreak, runner: Runner) -> Iterator[Result]:
    """Outbreaks from one node, or a few: their growth, and the chance that they are still alive.

    Growth ends when the mean of all runs reaches 90% of its largest value. The two exponents are
    slopes of ln ρ against ln t: from 1/16 to 1/4 of that time, and from there on. They agree for
    algebraic growth; for exponential growth the late one is larger. The lifetime counts survivors
    as lasting to the last step.
    """
    notes, times = p.vet(p.first_network()), recorded_times(p.steps).astype(float)
    for found in ensemble(runner, p, _measure, batch_for(p)):
        grown = found.mean("prevalence") >= 0.9 * found.mean("prevalence").max()
        ends = times[grown.argmax()] / 4, times[grown.argmax()]

        def analysis(
            means: Mapping[str, Array],
            runs: int = found["alive"].runs,
            ends: tuple[float, float] = ends,
        ) -> list[float]:
            spans = [(times >= end / 4) & (times <= end) for end in ends]
            slopes = [
                fits.line(fits.log(times[s]), fits.log(means["prevalence"][s])).slope for s in spans
            ]
            return [*slopes, -fits.tail(times, means["alive"], ENOUGH / runs).slope]

        alive = found.mean("alive")
        summary = measured("survival", alive[-1], found.error("alive")[-1])
        summary |= measured("lifetime", found.mean("lifetime"), found.error("lifetime"))
        names = ("early_exponent", "late_exponent", "decay_rate")
        for name, value, error in zip(names, *found.estimate(analysis), strict=True):
            summary |= measured(name, value, error)
        among = 1.0 if p.average == "all" else fits.positive(alive)
        mean, error = found.mean("prevalence") / among, found.error("prevalence") / among
        label = "mean of all runs" if p.average == "all" else "mean of the survivors"
        charts = [
            Chart(
                f"Growth: {label} ({p.rule})",
                Axis("time t", log=True),
                LOG_PREVALENCE,
                [Series(label, times, mean, error=error)],
            ),
            Chart(
                f"Survival ({p.rule})",
                TIME,
                SURVIVAL,
                [Series("runs still alive", times, alive, error=found.error("alive"))],
            ),
        ]
        missing = [note for name, note in _NO_FIT.items() if not np.isfinite(summary[name] or 0)]
        yield Result(charts, summary, notes + missing)


_NO_FIT = {
    "early_exponent": "No growth exponents: the mean grows too briefly to fit. Raise the"
    " nodes or the steps, at a rate just above the threshold.",
    "decay_rate": "No decay rate: too few runs lasted. Raise the runs or the spreading rate.",
}
