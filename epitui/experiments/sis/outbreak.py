"""The SIS Outbreak tab: survival from a few cases, and least-squares growth and decay rates."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.sis.measurements import on_frontier
from epitui.dynamics.start import recorded_times
from epitui.experiments.sis.dying import LEAST_TAIL_COUNT, SURVIVAL, decays, dying_curve
from epitui.experiments.sis.process import LOG_PREVALENCE, TIME, AtOneRate
from epitui.networks.network import Network
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int
from epitui.randomness import Stream
from epitui.results import Axis, Chart, Result, Series, measured
from epitui.running.runner import Runner
from epitui.statistics import fits
from epitui.statistics.tally import Averages, Means, Tallies
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import batch_for, ensemble

#: Growth ends when the mean reaches this share of its largest value.
_GROWN = 0.9
#: Each exponent is fitted over a window whose last time is this many times its first.
_WINDOW = 4
#: Below this R², ln ρ against ln t is noisy or curved, and has no single slope.
_LEAST_R_SQUARED = 0.9


class Outbreak(AtOneRate):
    spreading_rate: Float = AtOneRate.like("spreading_rate", 0.1)
    initial_count: Int | None = AtOneRate.like("initial_count", 1)
    runs: Int = AtOneRate.like("runs", 1000)
    average: Literal["all", "survivors"] = param(
        "all",
        "Average over",
        physics=False,
        help="What the growth curve averages: all runs, with extinct ones as zero, or only those"
        " still alive at each time.",
    )


def _measure(p: Outbreak, network: Network, runs: int, rng: Stream) -> Tallies:
    return on_frontier(network, p.process, p.starting(network), runs, rng)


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
    sentences={
        "{survival} == 0": "Every outbreak dies out, after {lifetime} steps on average.",
        "": "An outbreak lasts {lifetime} steps on average, and {survival:.2%} of them live to the"
        " end.",
    },
)
def outbreak(p: Outbreak, runner: Runner) -> Iterator[Result]:
    """Outbreaks from one node, or a few: their growth, and the chance that they are still alive.

    Growth ends when the mean of all runs reaches 90% of its largest value. The two exponents are
    slopes of ln ρ against ln t: from 1/16 to 1/4 of that time, and from 1/4 to its end. They agree
    for power-law growth; for exponential growth the late one is larger. The lifetime counts
    survivors as lasting to the last step.
    """
    network_notes = p.vet(p.first_network())
    times = recorded_times(p.length).astype(float)
    for found in ensemble(runner, p, _measure, batch_for(p)):
        summary = measured("survival", found.mean("alive")[-1], found.error("alive")[-1])
        summary |= measured("lifetime", found.mean("lifetime"), found.error("lifetime"))
        summary |= _growth_exponents(times, found)
        summary |= _decay_rate(times, found)
        notes = [note for name, note in _NO_FIT.items() if summary[name] is None]
        yield Result(_charts(p, times, found), summary, network_notes + notes)


def _growth_lines(times: Array, prevalence: Array, window: float = 1) -> dict[str, fits.Line]:
    """Fit ln ρ against ln t over the early and the late window of growth."""
    grown_at = times[np.argmax(prevalence >= _GROWN * prevalence.max())]
    lines = {}
    for name, end in (("early_exponent", grown_at / _WINDOW), ("late_exponent", grown_at)):
        inside = (times >= window * end / _WINDOW) & (times <= end)
        lines[name] = fits.line(fits.log(times[inside]), fits.log(prevalence[inside]))
    return lines


def _growth_exponents(times: Array, found: Averages) -> dict[str, float | None]:
    def slopes(means: Means, window: float = 1) -> list[float]:
        return [line.slope for line in _growth_lines(times, means["prevalence"], window).values()]

    lines = _growth_lines(times, found.mean("prevalence"))
    _, errors = found.estimate_over_windows(slopes, "prevalence")
    summary: dict[str, float | None] = {}
    for (name, line), error in zip(lines.items(), errors, strict=True):
        if line.slope > 0 and line.r_squared >= _LEAST_R_SQUARED:
            summary |= measured(name, line.slope, error)
        else:
            summary |= measured(name, None)
    return summary


def _decay_rate(times: Array, found: Averages) -> dict[str, float | None]:
    """Return 1/τ of the survival probability, or None for it if the tail is not exponential."""
    floor = LEAST_TAIL_COUNT / found["alive"].runs
    if not decays(times, found.mean("alive"), floor):
        return measured("decay_rate", None)
    rate, error = found.estimate_over_windows(
        lambda means, window: -fits.tail(times, means["alive"], floor, window).slope, "alive"
    )
    return measured("decay_rate", rate, error)


def _charts(p: Outbreak, times: Array, found: Averages) -> list[Chart]:
    if p.average == "all":
        growth = dying_curve("mean of all runs", times, found, "prevalence")
    else:
        mean, error = found.estimate(
            lambda means: means["prevalence"] / fits.positive(means["alive"]), "prevalence", "alive"
        )
        growth = Series("mean of the survivors", times, mean, error=error)
    survival = dying_curve("runs still alive", times, found, "alive")
    log_time = Axis("time t", log=True)
    return [
        Chart(f"Growth: {growth.label} ({p.rule})", log_time, LOG_PREVALENCE, [growth]),
        Chart(f"Survival ({p.rule})", TIME, SURVIVAL, [survival]),
    ]


_NO_FIT = {
    "early_exponent": "No early exponent: the mean grows too briefly or too unevenly to fit. Raise"
    " the nodes, the runs or the steps, at a rate just above the threshold.",
    "late_exponent": "No late exponent: the mean does not rise steadily on log axes.",
    "decay_rate": "No decay rate: survival levels off, or too few runs last to show an exponential"
    " tail. Raise the runs or the steps, at a rate just below the threshold.",
}
