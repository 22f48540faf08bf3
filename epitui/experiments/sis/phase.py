from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.sis.stationary import stationary
from epitui.experiments.sis.onset import Foot, among_survivors
from epitui.experiments.sis.process import LOG_PREVALENCE, PREVALENCE, RATE, AtManyRates
from epitui.networks.network import Network
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Floats, Int, to_text
from epitui.randomness import Stream
from epitui.results import Axis, Chart, Ink, Result, Series, mark, measured
from epitui.running.runner import Runner
from epitui.statistics import fits
from epitui.statistics.tally import Averages, Means, Tallies, Tally
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble
from epitui.theory.sis import MeanField

#: A node with this many times the mean degree marks a heavy tail.
_HUB = 10
_THEORY_POINTS = 80


class Phase(AtManyRates):
    steps: Int = AtManyRates.like("steps", 400)
    runs: Int = AtManyRates.like("runs", 1)
    report: Floats | None = param(
        None,
        "Report at",
        "λ",
        least=0,
        physics=False,
        help="Rates whose prevalence goes into the summary, as prevalence_at_RATE.",
        section=sections.OUTPUT,
    )

    @property
    def rising(self) -> Array:
        """A reported rate between two others is run too: interpolating would bias it."""
        between = [rate for rate in self.report or () if min(self.rates) < rate < max(self.rates)]
        return np.unique([*self.rates, *between])


def _measure(p: Phase, network: Network, runs: int, rng: Stream) -> Tallies:
    run = stationary(network, p.sis(0), p.rising, p.starting(network), rng)
    return {
        "late": Tally.of([run.late]),
        "late if alive": Tally.of([run.late * run.alive]),
        "alive": Tally.of([run.alive]),
    }


@experiment(
    "sis.phase",
    Phase,
    tab="Phase diagram",
    order=20,
    numbers={"threshold": "fitted λc", "exponent": "exponent β", "inverse_c": "1/C"},
    headline=("threshold", "exponent", "inverse_c"),
)
def phase(p: Phase, runner: Runner) -> Iterator[Result]:
    """Stationary prevalence against the spreading rate, with two fits to its onset.

    ρ ∝ (λ − λc)^β suits a network with a threshold; on a scale-free one its λc is only apparent.
    ρ ∝ exp(−C/λ) suits Barabási–Albert. Both use the surviving runs at rates where most survived
    and relaxed, and show only if the data support them. Dead runs count as zero in the curve.
    """
    notes = p.vet(p.first_network())
    theory = [] if runner.only_number else _theory(p)
    yield Result([_diagram(p, theory)], notes=notes)
    for found in ensemble(runner, p, _measure, drafts=True):
        error = found.error("late")
        points = Series("simulation", p.rising, found.mean("late"), "points", error, group=1)
        if found.draft:
            yield Result([_diagram(p, [points, *theory])], notes=notes)
            continue
        laws = _fit(p, found)
        yield Result(
            _charts(p, found, [points, *theory], laws),
            _summary(p, found, laws),
            notes + _notes(p, laws),
        )


def _theory(p: Phase) -> list[Series]:
    """The mean field of the rule in use, and the paper's Eq. 7."""
    rates = np.linspace(p.rising[0], p.rising[-1], _THEORY_POINTS)
    labels = {p.rule: "mean field", "continuous": "Eq. 7 (continuous rule)"}
    curves = []
    for group, (rule, label) in enumerate(labels.items(), 2):
        prevalence = MeanField.of(p.first_network(), rule, p.recovery).prevalence(rates)
        curves.append(Series(label, rates, prevalence, "dashed", group=group, minor=True))
    return curves


@dataclass(frozen=True)
class _Laws:
    """A law that the data do not support is all NaN, and so are its errors."""

    foot: Foot
    power: fits.Onset
    power_errors: fits.Onset
    exponential: fits.Line
    inverse_c_error: float


def _fit(p: Phase, found: Averages) -> _Laws:
    def foot_of(means: Means) -> Foot:
        return Foot(p.rising, means, p.steps * p.recovery)

    foot = foot_of(found.means())
    power, power_errors = fits.Onset(), fits.Onset()
    if not foot.against_power_law():
        values, errors = found.estimate(lambda means: foot_of(means).power_law())
        power, power_errors = fits.Onset(*values), fits.Onset(*errors)
    exponential, inverse_c_error = fits.Line(), np.nan
    if not foot.against_exponential_law():
        exponential = foot.exponential_law()
        _, inverse_c_error = found.estimate(
            lambda means: -1 / foot_of(means).exponential_law().slope
        )
    return _Laws(foot, power, power_errors, exponential, inverse_c_error)


def _summary(p: Phase, found: Averages, laws: _Laws) -> dict[str, float | None]:
    summary = measured("threshold", laws.power.threshold, laws.power_errors.threshold)
    summary |= measured("exponent", laws.power.exponent, laws.power_errors.exponent)
    summary |= measured("inverse_c", -1 / laws.exponential.slope, laws.inverse_c_error)
    prevalence = dict(zip(p.rising, found.mean("late"), strict=True))
    errors = dict(zip(p.rising, found.error("late"), strict=True))
    for rate in p.report or ():
        name = f"prevalence_at_{to_text(rate)}"
        summary |= measured(name, prevalence.get(rate), errors.get(rate))
    return summary


def _notes(p: Phase, laws: _Laws) -> list[str]:
    notes = []
    if reason := laws.foot.against_power_law():
        notes.append(f"No threshold: {reason}")
    else:
        if _has_hubs(p.first_network()):
            notes.append("With hubs λc is only apparent: the curve fades out smoothly.")
        near = p.rising[laws.foot.near > 0]
        notes.append(f"λc and β are fitted over λ = {near[0]:g} to {near[-1]:g}.")
    if reason := laws.foot.against_exponential_law():
        notes.append(f"No 1/C: {reason}")
    return notes


def _has_hubs(network: Network) -> bool:
    degrees, _ = network.degree_counts
    return bool(degrees[-1] > _HUB * 2 * network.links / network.nodes)


def _diagram(p: Phase, series: list[Series]) -> Chart:
    return Chart(f"Stationary prevalence ({p.rule})", RATE, PREVALENCE, series)


def _charts(p: Phase, found: Averages, diagram: list[Series], laws: _Laws) -> list[Chart]:
    rates = p.rising
    prevalence, error = found.estimate(among_survivors)
    prevalence[laws.foot.usable == 0] = np.nan
    usable = Series("simulation", rates, prevalence, "points", error, group=1)
    above_threshold = []
    against_inverse = [replace(usable, x=1 / fits.positive(rates))]
    if np.isfinite(laws.power.threshold):
        threshold, exponent, amplitude, _ = laws.power
        distance = rates[laws.foot.near > 0] - threshold
        diagram = [*diagram, mark("fitted λc", threshold)]
        above_threshold = [
            replace(usable, x=rates - threshold),
            _fitted(f"fit, β = {exponent:.2f}", distance, amplitude * distance**exponent),
        ]
    if np.isfinite(laws.exponential.slope):
        inverse = 1 / rates[laws.foot.low > 0]
        label = f"fit, 1/C = {-1 / laws.exponential.slope:.2f}"
        against_inverse.append(_fitted(label, inverse, np.exp(laws.exponential.at(inverse))))
    distance_axis = Axis("λ − λc", log=True)
    return [
        _diagram(p, diagram),
        Chart("Prevalence above the threshold", distance_axis, LOG_PREVALENCE, above_threshold),
        Chart("Prevalence against 1/λ", Axis("1/λ"), LOG_PREVALENCE, against_inverse),
    ]


def _fitted(label: str, x: Array, y: Array) -> Series:
    return Series(label, x, y, "dashed", group=Ink.PINK, minor=True)
