"""The SIS Mean field tab: heterogeneous mean-field theory for a power law, beside simulation."""

from collections.abc import Iterator

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.sis.stationary import stationary
from epitui.experiments.sis.process import (
    PREVALENCE,
    RATE,
    AtManyRates,
    AtOneRate,
    stationary_points,
)
from epitui.networks.network import Network
from epitui.parameters import settings
from epitui.parameters.definitions import Parameters, param
from epitui.parameters.values import Float, Int
from epitui.randomness import Stream
from epitui.results import Axis, Chart, Ink, Result, Series, mark, measured
from epitui.running.runner import Runner
from epitui.statistics import fits
from epitui.statistics.tally import Tallies
from epitui.studies import settling
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble
from epitui.theory import scale_free
from epitui.theory.sis import MeanField

_SIMULATED_RATES = 7
#: The largest rate that a simulation accepts.
_FASTEST = 1000
#: The onset's log axis goes no lower than this.
_LEAST_PREVALENCE = 1e-12


class _Simulation(AtManyRates):
    usual_steps = 50

    steps: Int | None = settling.open_steps(usual_steps)


class ScaleFree(Parameters):
    gamma: Float = param(
        1,
        "k^(−2−γ) with",
        "γ",
        above=0,
        most=50,
        step=0.1,
        help="Degrees follow P(k) ∝ k^(−2−γ), so γ = 1 is Barabási–Albert. There is an epidemic"
        " threshold only for γ > 1.",
    )
    m: Int = param(
        3, "Least degree", "m", help="The smallest degree in P(k).", least=1, most=1000, step=1
    )
    spreading_rate: Float = AtOneRate.like("spreading_rate", 0.2)
    simulate: bool = param(
        True,
        "Simulate",
        physics=False,
        help="Also simulate continuous-time SIS on a power-law network with the same exponent.",
    )
    nodes: Int = param(
        4000,
        "Nodes",
        "N",
        help="The size of the simulated network.",
        least=10,
        physics=False,
        when=lambda p: p.simulate,
    )
    runs: Int = param(
        6,
        "Runs",
        help="Simulated runs, each on a network of its own.",
        least=1,
        most=10**6,
        physics=False,
        when=lambda p: p.simulate,
    )

    @property
    def is_random(self) -> bool:
        return self.simulate

    def rule_in_words(self) -> str:
        return "ρₖ = kλΘ / (1 + kλΘ)\nΘ = Σ k P(k) ρₖ / ⟨k⟩"

    @property
    def widest(self) -> float:
        """The right edge of the chart: beyond any threshold, and beyond the chosen rate."""
        return max(1.2 / self.m, 1.25 * self.spreading_rate)

    def simulation(self) -> _Simulation:
        """Return the parameters of the simulation that is drawn beside the theory."""
        inner = np.linspace(0, self.widest, _SIMULATED_RATES + 2)[1:-1].round(6)
        changes = {
            "network.kind": "power-law",
            "network.nodes": self.nodes,
            "network.m": self.m,
            "network.exponent": 2 + self.gamma,
            "network.cutoff": "structural",
            "rates": np.minimum([*inner, self.spreading_rate], _FASTEST),
            "rule": "continuous",
            "runs": 1,
            "networks": self.runs,
            "seed": self.seed,
        }
        flat = settings.overlay(_Simulation, settings.defaults(_Simulation), changes)
        return settings.build(_Simulation, flat)

    def memory(self) -> float:
        return self.simulation().memory() if self.simulate else 0

    def thresholds(self) -> dict[str, float]:
        return {"spreading_rate": scale_free.threshold(self.gamma, self.m)}


def _measure(p: AtManyRates, network: Network, runs: int, rng: Stream) -> Tallies:
    run = stationary(network, p.sis(0), p.rising, p.starting(network), rng)
    return run.tallies()


@experiment(
    "sis.mean-field",
    ScaleFree,
    tab="Mean field",
    order=60,
    numbers={
        "prevalence": "prevalence ρ",
        "theta": "Θ",
        "threshold": "threshold λc",
        "exponent": "exponent β",
        "simulated": "simulated ρ",
    },
    headline=("prevalence", "threshold", "exponent"),
    sentences={
        "{threshold} == 0": "With γ = {gamma} there is no threshold. At λ = {spreading_rate}, the "
        "prevalence is {prevalence:.3g}.",
        "": "With γ = {gamma} the threshold is λ = {threshold:.3g}. At λ = {spreading_rate}, the "
        "prevalence is {prevalence:.3g}.",
    },
)
def mean_field(p: ScaleFree, runner: Runner) -> Iterator[Result]:
    """The theory of Section V for P(k) ∝ k^(−2−γ), with a simulation beside it.

    Up to γ = 1 there is no threshold. Between 1 and 2 there is one, approached with vanishing
    slope; above 2 the approach is linear. The exponent is measured on the solved equations, as the
    slope of ln ρ against ln(λ − λc) at the onset. The simulated network has integer degrees up to
    √N, so its own mean field is drawn too.
    """
    summary = _solved(p)
    notes = [_regime(p.gamma)]
    theory = [] if runner.only_number else _theory(p)
    onset = [] if runner.only_number else [_onset_chart(p)]
    yield Result([_diagram(theory), *onset], summary, notes)
    if not p.simulate:
        return
    simulation = p.simulation()
    own_theory = _mean_field_of(simulation.first_network(), p.widest)
    rates = simulation.rising
    here = np.searchsorted(rates, p.spreading_rate)

    def simulated(own: _Simulation) -> Iterator[tuple[Result, bool]]:
        for found in ensemble(runner, own, _measure):
            drifts = own.is_drifting(found, visibly=True)
            drifts[here] = own.is_drifting(found)[here]
            points, *others = stationary_points(
                "simulation", rates, found, drifts, group=2, minor=True
            )
            charts = [_diagram([*theory, points, *others, own_theory]), *onset]
            error = None if drifts[here] else found.error("late")[here]
            numbers = summary | measured("simulated", points.y[here], error)
            unsettled = (
                [settling.note(own.length, missing="simulated value")] if drifts[here] else []
            )
            yield Result(charts, numbers, notes + unsettled), not drifts.any()

    yield from settling.until_settled(simulation, simulated)


def _distances(p: ScaleFree) -> Array:
    """Return log-spaced values of λ − λc, from just above the threshold."""
    return np.geomspace(1e-4, 1, 41) / p.m


def _prevalence(p: ScaleFree, rates: Array) -> Array:
    _, prevalence = scale_free.solve(p.gamma, p.m, rates)
    return prevalence


def _solved(p: ScaleFree) -> dict[str, float | None]:
    """Return the theory's summary; β is the log-log slope at the two points nearest to λc."""
    threshold = scale_free.threshold(p.gamma, p.m)
    nearest = _distances(p)[:2]
    theta, prevalence = scale_free.solve(
        p.gamma, p.m, np.append(p.spreading_rate, threshold + nearest)
    )
    return {
        "prevalence": prevalence[0],
        "theta": theta[0],
        "threshold": threshold,
        "exponent": fits.line(np.log(nearest), fits.log(prevalence[1:]), least=2).slope,
    }


def _theory(p: ScaleFree) -> list[Series]:
    rates = np.linspace(0, p.widest, 81)
    (here,) = _prevalence(p, np.array([p.spreading_rate]))
    series = [
        Series("theory", rates, _prevalence(p, rates), group=1),
        mark("your λ", p.spreading_rate, here, group=1, marker="◆"),
    ]
    threshold = scale_free.threshold(p.gamma, p.m)
    if threshold > 0:
        series.append(mark("λc", threshold, minor=False))
    return series


def _mean_field_of(network: Network, widest: float) -> Series:
    """Return the mean-field curve for the network's own degree distribution."""
    rates = np.linspace(0, widest, 41)
    prevalence = MeanField.of(network, "continuous", 1).prevalence(rates)
    return Series("mean field of its degrees", rates, prevalence, "dashed", group=2, minor=True)


def _diagram(series: list[Series]) -> Chart:
    return Chart("Prevalence with P(k) ∝ k^(−2−γ)", RATE, PREVALENCE, series)


def _onset_chart(p: ScaleFree) -> Chart:
    distances = _distances(p)
    rates = scale_free.threshold(p.gamma, p.m) + distances
    prevalence = _prevalence(p, rates)
    asymptote = scale_free.asymptote(p.gamma, p.m, rates)
    series = [
        Series("theory", distances, prevalence, group=1),
        Series("asymptotic form", distances, asymptote, "dashed", group=Ink.PINK, minor=True),
    ]
    lowest = max(_LEAST_PREVALENCE, np.nanmin(fits.positive(prevalence), initial=1))
    up = Axis("prevalence ρ", log=True, low=lowest)
    return Chart("The onset", Axis("λ − λc", log=True), up, series)


def _regime(gamma: float) -> str:
    """Return the note that says how ρ vanishes at this γ."""
    if gamma == 1:
        return "No threshold: ρ ≈ 2 exp(−1/mλ), which vanishes faster than any power."
    power = f"{scale_free.exponent(gamma):.3g}"
    if gamma < 1:
        return f"No threshold: ρ ∝ λ^β with β = 1/(1 − γ) = {power}."
    if gamma < 2:
        return f"A threshold with vanishing slope: ρ ∝ (λ − λc)^β with β = 1/(γ − 1) = {power}."
    logarithm = ", up to a logarithm" if gamma == 2 else ""
    return f"An ordinary threshold: ρ ∝ λ − λc{logarithm}."
