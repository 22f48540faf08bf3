"""The SIS Decay tab: the relaxation time τ below the threshold, by fits to exponential tails."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.sis.measurements import on_frontier
from epitui.dynamics.start import Start, recorded_times
from epitui.experiments.sis.dying import LEAST_TAIL_COUNT, SURVIVAL, decays, dying_curve
from epitui.experiments.sis.process import LOG_PREVALENCE, RATE, TIME, AtManyRates
from epitui.networks.kinds.watts_strogatz import WattsStrogatz
from epitui.networks.network import Network
from epitui.networks.source import Source
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Floats, Int
from epitui.randomness import Stream
from epitui.results import Axis, Chart, Ink, Result, Series, measured
from epitui.running.progress import stages
from epitui.running.runner import Runner
from epitui.statistics import fits
from epitui.statistics.tally import Averages, Means, Tallies
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import batch_for, ensemble

#: A curve dies out if it ends below this fraction of its value at one eighth of the times.
_GONE = 0.05
#: Below this R², 1/τ against λ is noisy or curved, and no line is drawn through it.
_LEAST_R_SQUARED = 0.9
#: Infected nodes come in clusters of about this many, so a tail of ρ(t) needs this many times the
#: count that independent nodes would.
_CLUSTER = 4


@dataclass(frozen=True)
class _Observable:
    """A quantity whose decay is fitted: the prevalence, or the survival probability."""

    tally: str
    title: str
    axis: Axis
    label: str
    group: int
    summary_prefix: str


_BY_PREVALENCE = _Observable(
    tally="prevalence",
    title="Decay: mean of all runs",
    axis=LOG_PREVALENCE,
    label="from ρ(t)",
    group=Ink.VIOLET,
    summary_prefix="",
)
_BY_SURVIVAL = _Observable(
    tally="alive",
    title="Survival from one node",
    axis=SURVIVAL,
    label="from Pₛ(t)",
    group=Ink.TEAL,
    summary_prefix="survival_",
)


class Decay(AtManyRates):
    network: Source = AtManyRates.like("network", WattsStrogatz(nodes=20_000))
    rates: Floats = AtManyRates.like("rates", "0.135:0.155:3")
    initial: Float = AtManyRates.like("initial", 0.01)
    runs: Int = AtManyRates.like("runs", 50)
    outbreaks: Int = param(
        200,
        "Outbreaks",
        least=1,
        most=10**7,
        physics=False,
        help="For each run, how many outbreaks from one random node measure the survival"
        " probability.",
    )


def _measure(p: Decay, network: Network, runs: int, rng: Stream) -> Tallies:
    """Tally, at each rate, ρ(t) from the first cases and the survival Pₛ(t) from one node."""
    many_nodes = p.starting(network)
    one_node = Start.anywhere(network.nodes)
    tallies = {}
    for i, rate in enumerate(stages(list(p.rising))):
        parts = [("prevalence", many_nodes, runs), ("alive", one_node, runs * p.outbreaks)]
        for name, start, count in stages(parts):
            tallies[f"{name} {i}"] = on_frontier(network, p.sis(rate), start, count, rng)[name]
    return tallies


@experiment(
    "sis.decay",
    Decay,
    tab="Decay",
    order=50,
    numbers={
        "slope": "slope",
        "intercept": "intercept",
        "survival_slope": "slope from Pₛ",
        "survival_intercept": "intercept from Pₛ",
        "straightness": "least R² of ln ρ(t)",
        "survival_straightness": "least R² of ln Pₛ(t)",
    },
    sentences={
        "0 < {slope}": "The infection fades at the rate 1/τ = {intercept:.2f} − {slope:.2f} λ, "
        "which reaches zero at λ = {intercept / slope:.3f}.",
        "": "Too few of these rates give an exponential decay to fit a line.",
    },
)
def decay(p: Decay, runner: Runner) -> Iterator[Result]:
    """Below the threshold, prevalence and the survival from one node both decay as exp(−t/τ).

    The fitted line is 1/τ = intercept − slope × λ; at δ = 1 the mean field (Eq. 5) has
    intercept 1 and slope ⟨k⟩. Each τ is fitted to the last two thirds of the time for which there
    are enough cases.
    """
    network_notes = p.vet(p.first_network())
    for found in ensemble(runner, p, _measure, batch_for(p)):
        relaxations = [
            _relaxation(p, found, observable) for observable in (_BY_PREVALENCE, _BY_SURVIVAL)
        ]
        summary: dict[str, float | None] = {}
        for relaxation in relaxations:
            summary |= _summary(relaxation)
        yield Result(_charts(p, found, relaxations), summary, network_notes + _notes(relaxations))


@dataclass(frozen=True)
class _Relaxation:
    """1/τ at each rate and the line through them, with NaN for what the data do not support."""

    observable: _Observable
    inverse_times: Array
    errors: Array
    line: fits.Line
    line_errors: fits.Line
    #: The least R² of the tail fits, whether or not they count as exponential. NaN unless every
    #: curve dies out.
    straightness: float


def _relaxation(p: Decay, found: Averages, observable: _Observable) -> _Relaxation:
    """Fit 1/τ to the tail at each rate, and a line to 1/τ against λ, with jackknife errors."""
    times = recorded_times(p.length).astype(float)
    names = [f"{observable.tally} {i}" for i in range(len(p.rising))]
    floor = LEAST_TAIL_COUNT / found[names[0]].runs
    if observable is _BY_PREVALENCE:
        floor *= _CLUSTER / p.first_network().nodes
    curves = [found.mean(name) for name in names]
    dies_out = np.array(
        [curve[-1] < max(floor, _GONE * curve[len(times) // 8]) for curve in curves]
    )
    supported = dies_out & [decays(times, curve, floor) for curve in curves]
    straightness = [fits.tail(times, curve, floor).r_squared for curve in curves]

    def inverse_times(means: Means, window: float = 1) -> Array:
        slopes = np.array([fits.tail(times, means[name], floor, window).slope for name in names])
        return np.where(supported, -slopes, np.nan)

    def line_through(means: Means, window: float = 1) -> fits.Line:
        return fits.line(p.rising, inverse_times(means, window), least=2)

    values, errors = found.estimate_over_windows(inverse_times, *names)
    numbers, their_errors = found.estimate_over_windows(line_through, *names)
    line, line_errors = fits.Line(*numbers), fits.Line(*their_errors)
    if not (line.slope < 0 and line.r_squared >= _LEAST_R_SQUARED):
        line, line_errors = fits.Line(), fits.Line()
    least = np.min(straightness) if dies_out.all() else np.nan
    return _Relaxation(observable, values, errors, line, line_errors, least)


def _summary(relaxation: _Relaxation) -> dict[str, float | None]:
    prefix = relaxation.observable.summary_prefix
    line, errors = relaxation.line, relaxation.line_errors
    summary = measured(f"{prefix}slope", -line.slope, errors.slope)
    summary |= measured(f"{prefix}intercept", line.intercept, errors.intercept)
    summary[f"{prefix}straightness"] = relaxation.straightness
    return summary


def _notes(relaxations: list[_Relaxation]) -> list[str]:
    notes = []
    if any(np.isnan(relaxation.inverse_times).any() for relaxation in relaxations):
        notes.append(
            "Some rates have no τ: they do not die out exponentially within the steps, or die too"
            " fast to fit. Choose rates just below the threshold, or more steps or runs."
        )
    for relaxation in relaxations:
        if np.isnan(relaxation.line.slope):
            notes.append(
                f"No line {relaxation.observable.label}: it takes two rates or more whose 1/τ falls"
                " steadily with λ."
            )
    return notes


def _charts(p: Decay, found: Averages, relaxations: list[_Relaxation]) -> list[Chart]:
    times = recorded_times(p.length).astype(float)
    charts, against_rate = [], []
    for relaxation in relaxations:
        observable = relaxation.observable
        curves = [
            dying_curve(f"λ={rate:.4g}", times, found, f"{observable.tally} {i}")
            for i, rate in enumerate(p.rising)
        ]
        charts.append(Chart(f"{observable.title} ({p.rule})", TIME, observable.axis, curves))
        values, errors = relaxation.inverse_times, relaxation.errors
        against_rate.append(
            Series(observable.label, p.rising, values, "points", errors, group=observable.group)
        )
        if np.isfinite(relaxation.line.slope):
            fitted = relaxation.line.at(p.rising)
            against_rate.append(
                Series(
                    f"fit {observable.label}",
                    p.rising,
                    fitted,
                    "dashed",
                    group=observable.group,
                    minor=True,
                )
            )
    return [*charts, Chart("Inverse relaxation time", RATE, Axis("1/τ", low=0), against_rate)]
