"""The SIS Phase diagram tab: stationary prevalence against λ, with least-squares onset fits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.dynamics.sis.stationary import stationary
from epitui.experiments.sis.interventions import Interventions
from epitui.experiments.sis.onset import OnsetRegion, among_survivors
from epitui.experiments.sis.process import (
    LOG_PREVALENCE,
    PREVALENCE,
    RATE,
    AtManyRates,
    stationary_points,
)
from epitui.networks.network import Network
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Floats, Int, to_text
from epitui.randomness import Stream
from epitui.results import Axis, Chart, Ink, Result, Series, mark, measured
from epitui.running.runner import Runner
from epitui.statistics import fits
from epitui.statistics.tally import Averages, Means, Tallies, Tally
from epitui.studies import settling
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble
from epitui.theory.sis import MeanField

#: A node with this many times the mean degree marks a heavy tail.
_HUB = 10
_THEORY_POINTS = 80


class Phase(Interventions, AtManyRates):
    usual_steps = 400

    steps: Int | None = settling.open_steps(usual_steps)
    runs: Int = AtManyRates.like("runs", 1)
    report: Floats | None = param(
        None,
        "Report at",
        "λ",
        least=0,
        physics=False,
        help="Spreading rates whose prevalence goes into the summary, as prevalence_at_RATE.",
        section=sections.OUTPUT,
    )

    @property
    def rising(self) -> Array:
        """The sorted rates to run, with the reported ones between them: interpolation is biased."""
        between = [rate for rate in self.report or () if min(self.rates) < rate < max(self.rates)]
        return np.unique([*self.rates, *between])


def _measure(p: Phase, network: Network, runs: int, rng: Stream) -> Tallies:
    network, start = p.remaining(network, rng)
    run = stationary(network, p.sis(0), p.rising, start, rng)
    return run.tallies() | {"late if alive": Tally.of([run.late * run.alive])}


@experiment(
    "sis.phase",
    Phase,
    tab="Phase diagram",
    order=20,
    numbers={"threshold": "fitted λc", "exponent": "exponent β", "inverse_c": "1/C"},
    headline=("threshold", "exponent", "inverse_c"),
    sentences={
        "": "The infection persists above λ = {threshold}, and grows from there as (λ − λc)^β with"
        " β = {exponent}.",
        "no {threshold}": "Prevalence fades smoothly, as exp(−C/λ) with 1/C = {inverse_c}, and "
        "shows no sharp threshold.",
        "0 < {steps}": "These are the shares infected after {steps} steps. No law fits their "
        "onset; finer rates near it may show one.",
    },
)
def phase(p: Phase, runner: Runner) -> Iterator[Result]:
    """Stationary prevalence against the spreading rate, with two fits to its onset.

    ρ ∝ (λ − λc)^β suits a network with a threshold; on a scale-free one its λc is only apparent.
    ρ ∝ exp(−C/λ) suits Barabási–Albert. Both use the surviving runs at rates where most survived
    and relaxed, and show only if the data support them. The curve counts extinct runs as zero.
    """
    return settling.until_settled(p, partial(_results, runner))


def _results(runner: Runner, p: Phase) -> Iterator[tuple[Result, bool]]:
    notes = p.vet(p.first_network())
    theory = [] if runner.only_number else _theory(p)
    yield Result([_diagram(p, theory)], notes=notes), False
    for found in ensemble(runner, p, _measure, drafts=True):
        if found.draft:
            points = Series("simulation", p.rising, found.mean("late"), "points", group=1)
            yield Result([_diagram(p, [points, *theory])], notes=notes), False
            continue
        is_reported = np.isin(p.rising, p.report or ())
        drifts = np.where(is_reported, p.is_drifting(found), p.is_drifting(found, visibly=True))
        onset = _fit(p, found, drifts)
        series = stationary_points("simulation", p.rising, found, drifts, group=1)
        unsettled = (
            [settling.note(p.length, settling.at_rates(p.rising[drifts]))] if drifts.any() else []
        )
        result = Result(
            _charts(p, found, [*series, *theory], onset),
            _summary(p, series[0], onset) | {"steps": p.length},
            unsettled + notes + _notes(p, onset),
        )
        yield result, not drifts.any()


def _theory(p: Phase) -> list[Series]:
    """Return the mean-field curves of the rule in use and of the paper's Eq. 7."""
    rates = np.linspace(p.rising[0], p.rising[-1], _THEORY_POINTS)
    labels = {p.rule: "mean field", "continuous": "Eq. 7 (continuous rule)"}
    curves, (network, _) = [], p.typical_network()
    for group, (rule, label) in enumerate(labels.items(), 2):
        prevalence = MeanField.of(network, rule, p.recovery).prevalence(rates)
        curves.append(Series(label, rates, prevalence, "dashed", group=group, minor=True))
    return curves


@dataclass(frozen=True)
class _OnsetFits:
    """The two fits to the onset. One that the data do not support is NaN, as are its errors."""

    region: OnsetRegion
    power: fits.Onset
    power_errors: fits.Onset
    exponential: fits.Line
    inverse_c_error: float


def _fit(p: Phase, found: Averages, drifts: BoolArray) -> _OnsetFits:
    """Fit each form that the data support. An error is the jackknife's, with that of the window."""

    def region_of(means: Means) -> OnsetRegion:
        return OnsetRegion(p.rising, means, p.length * p.recovery, ~drifts)

    region = region_of(found.means())
    power, power_errors = fits.Onset(), fits.Onset()
    if not region.against_power_law():
        values, errors = found.estimate(lambda means: region_of(means).power_law())
        power, power_errors = (
            fits.Onset(*values),
            fits.Onset(*np.hypot(errors, region.power_law_bias())),
        )
    exponential, inverse_c_error = fits.Line(), np.nan
    if not region.against_exponential_law():
        exponential = region.exponential_law()
        _, inverse_c_error = found.estimate_over_windows(
            lambda means, window: -1 / region_of(means).exponential_law(window).slope
        )
    return _OnsetFits(region, power, power_errors, exponential, inverse_c_error)


def _summary(p: Phase, points: Series, onset: _OnsetFits) -> dict[str, float | None]:
    summary = measured("threshold", onset.power.threshold, onset.power_errors.threshold)
    summary |= measured("exponent", onset.power.exponent, onset.power_errors.exponent)
    summary |= measured("inverse_c", -1 / onset.exponential.slope, onset.inverse_c_error)
    prevalence = dict(zip(p.rising, points.y, strict=True))
    assert points.error is not None
    errors = dict(zip(p.rising, points.error, strict=True))
    for rate in p.report or ():
        name = f"prevalence_at_{to_text(rate)}"
        summary |= measured(name, prevalence.get(rate), errors.get(rate))
    return summary


def _notes(p: Phase, onset: _OnsetFits) -> list[str]:
    notes = []
    if reason := onset.region.against_power_law():
        notes.append(f"No threshold: {reason}")
    else:
        if _has_hubs(p.first_network()):
            notes.append("With hubs λc is only apparent: the curve fades out smoothly.")
        near = p.rising[onset.region.near > 0]
        notes.append(f"λc and β are fitted over λ = {near[0]:.4g} to {near[-1]:.4g}.")
    if reason := onset.region.against_exponential_law():
        notes.append(f"No 1/C: {reason}")
    return notes


def _has_hubs(network: Network) -> bool:
    degrees, _ = network.degree_counts
    return bool(degrees[-1] > _HUB * 2 * network.links / network.nodes)


def _diagram(p: Phase, series: list[Series]) -> Chart:
    return Chart(f"Stationary prevalence ({p.rule})", RATE, PREVALENCE, series)


def _charts(p: Phase, found: Averages, diagram: list[Series], onset: _OnsetFits) -> list[Chart]:
    rates = p.rising
    prevalence, error = found.estimate(among_survivors)
    prevalence[onset.region.usable == 0] = np.nan
    usable = Series("simulation", rates, prevalence, "points", error, group=1)
    above_threshold = []
    against_inverse = [replace(usable, x=1 / fits.positive(rates))]
    if np.isfinite(onset.power.threshold):
        threshold, exponent, amplitude, _ = onset.power
        distance = rates[onset.region.near > 0] - threshold
        diagram = [*diagram, mark("fitted λc", threshold, minor=_has_hubs(p.first_network()))]
        above_threshold = [
            replace(usable, x=rates - threshold),
            _fitted(f"fit, β = {exponent:.2f}", distance, amplitude * distance**exponent),
        ]
    if np.isfinite(onset.exponential.slope):
        inverse = 1 / rates[onset.region.low > 0]
        label = f"fit, 1/C = {-1 / onset.exponential.slope:.2f}"
        against_inverse.append(_fitted(label, inverse, np.exp(onset.exponential.at(inverse))))
    distance_axis = Axis("λ − λc", log=True)
    return [
        _diagram(p, diagram),
        Chart("Prevalence above the threshold", distance_axis, LOG_PREVALENCE, above_threshold),
        Chart("Prevalence against 1/λ", Axis("1/λ"), LOG_PREVALENCE, against_inverse),
    ]


def _fitted(label: str, x: Array, y: Array) -> Series:
    return Series(label, x, y, "dashed", group=Ink.PINK, minor=True)
