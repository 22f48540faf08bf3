from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from epitui.dynamics.sis import stationary
from epitui.experiments import fits
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import ensemble
from epitui.experiments.sis.process import LOG_PREVALENCE, PREVALENCE, RATE, AtManyRates
from epitui.ground.draws import Stream
from epitui.ground.parameters import param
from epitui.ground.results import Array, Axis, Chart, Result, Series, mark, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Averages, Tallies, Tally
from epitui.ground.values import Floats, Int, to_text
from epitui.networks.network import Network
from epitui.theory.sis import MeanField

#: A node with this many times the mean degree marks a heavy tail.
_HUB = 10
_APPARENT = "With hubs λc is only apparent: the curve fades out smoothly."


class Phase(AtManyRates):
    steps: Int = AtManyRates.like("steps", 400)
    runs: Int = AtManyRates.like("runs", 2)
    report: Floats | None = param(
        None, "Report at", "λ", least=0, physics=False,
        help="Rates whose prevalence goes into the summary, as prevalence_at_RATE.",
    )  # fmt: skip


def _measure(p: Phase, network: Network, runs: int, rng: Stream) -> Tallies:
    late, alive = stationary(network, p.sis(0), p.rising, p.start(network), rng)
    return {"late": Tally.of([late]), "alive": Tally.of([alive])}


@experiment(
    "sis.phase",
    Phase,
    tab="Phase diagram",
    order=20,
    numbers={"threshold": "fitted λc", "exponent": "exponent β", "inverse_c": "1/C"},
)
def phase(p: Phase, runner: Runner) -> Iterator[Result]:
    """Stationary prevalence against the spreading rate, with two fits to its onset.

    ρ ∝ (λ − λc)^β suits a network with a threshold; on a scale-free one its λc is only apparent.
    ρ ∝ exp(−C/λ) suits Barabási–Albert. Both use only rates at which every run survived and
    relaxed. Dead runs count as zero in the curve.
    """
    notes, rates, theory = p.vet(p.first_network()), p.rising, list[Series]()
    if not runner.summary_only:
        grid = np.linspace(rates[0], rates[-1], 80)
        labels = {"continuous": "Eq. 7 (continuous rule)"}
        for rule in dict.fromkeys([p.rule, "continuous"]):
            curve = MeanField.of(p.first_network(), rule, p.recovery).prevalence(grid)
            label = labels.get(rule, "mean field")
            theory.append(Series(label, grid, curve, "dashed", group=len(theory) + 2, minor=True))
    chart = Chart(f"Stationary prevalence ({p.rule})", RATE, PREVALENCE, theory)
    yield Result([chart], notes=notes)
    for found in ensemble(runner, p, _measure, drafts=True):
        points = Series(
            "simulation", rates, found.mean("late"), "points", found.error("late"), group=1
        )
        chart = replace(chart, series=[points, *theory])
        if found.draft:
            yield Result([chart], notes=notes)
        else:
            yield _analyzed(p, found, chart, notes)


def _analyzed(p: Phase, found: Averages, chart: Chart, notes: list[str]) -> Result:
    rates, points = p.rising, chart.series[0]
    # At the threshold ρ falls like 1/t, so a smaller ρ than this may still be on its way down.
    usable = (found.mean("alive") == 1) & (points.y * p.steps * p.recovery >= 3)
    usable = np.logical_and.accumulate(usable[::-1])[::-1]
    lowest = np.flatnonzero(usable)
    near = lowest[: max(6, np.sum(rates[lowest] <= 1.2 * rates[lowest[:1]].sum()))]
    low = usable & (points.y <= 0.05)

    def analysis(means: Mapping[str, Array]) -> list[float]:
        law = fits.line(1 / rates[low], fits.log(means["late"][low]))
        return [*fits.onset(rates[near], means["late"][near]), -1 / law.slope, law.intercept]

    values, errors = found.estimate(analysis)
    threshold, exponent, amplitude, inverse_c, intercept = values
    summary = measured("threshold", threshold, errors[0]) | measured(
        "exponent", exponent, errors[1]
    )
    summary |= measured("inverse_c", inverse_c, errors[3])
    for rate in p.report or ():
        at = (np.interp(rate, rates, v, np.nan, np.nan) for v in (points.y, found.error("late")))
        summary |= measured(f"prevalence_at_{to_text(rate)}", *at)
    onset, inverse = [], [replace(points, x=1 / fits.positive(rates), y=_only(usable, points.y))]
    if np.isfinite(threshold):
        chart = replace(chart, series=[*chart.series, mark("fitted λc", threshold)])
        distance = rates[near] - threshold
        fit = f"λc and β are fitted over λ = {rates[near[0]]:g} to {rates[near[-1]]:g}."
        degrees = p.first_network().degree_counts[0]
        hubs = degrees[-1] > _HUB * 2 * p.first_network().links / p.first_network().nodes
        notes = [*notes, *[_APPARENT] * bool(hubs), fit]
        onset = [
            replace(points, x=rates - threshold, y=_only(usable, points.y)),
            _fit(f"fit, β = {exponent:.2f}", distance, amplitude * distance**exponent),
        ]
    else:
        notes = [*notes, _why_no_threshold(len(lowest))]
    if np.isfinite(inverse_c):
        x = 1 / rates[low]
        inverse.append(_fit(f"fit, 1/C = {inverse_c:.2f}", x, np.exp(intercept - x / inverse_c)))
    charts = [
        chart,
        Chart("Prevalence above the threshold", Axis("λ − λc", log=True), LOG_PREVALENCE, onset),
        Chart("Prevalence against 1/λ", Axis("1/λ"), LOG_PREVALENCE, inverse),
    ]
    return Result(charts, summary, notes)


def _only(wanted: Array, values: Array) -> Array:
    return np.where(wanted, values, np.nan)


def _fit(label: str, x: Array, y: Array) -> Series:
    return Series(label, x, y, group=2, minor=True)


def _why_no_threshold(usable: int) -> str:
    if usable < 4:
        return (
            f"No threshold: the fit needs 4 rates at which every run survived and relaxed, and has"
            f" {usable}. Raise the rates, the steps or the nodes."
        )
    return (
        "No threshold: the lowest surviving rates do not follow A(λ − λc)^β with λc > 0. Use finer"
        " rates near the onset, or the susceptibility peak (sis.susceptibility)."
    )
