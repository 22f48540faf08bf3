from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epitui.dynamics.sis import stationary
from epitui.experiments import fits
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import ensemble
from epitui.experiments.sis.process import PREVALENCE, RATE, AtManyRates, AtOneRate
from epitui.ground import settings
from epitui.ground.draws import Stream
from epitui.ground.parameters import Cost, Parameters, param
from epitui.ground.results import Axis, Chart, Result, Series, mark, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Tallies, Tally
from epitui.ground.values import Float, Int
from epitui.networks.network import Network
from epitui.theory import scale_free
from epitui.theory.sis import MeanField


class ScaleFree(Parameters):
    gamma: Float = param(
        1, "k^(−2−γ) with", "γ", above=0, most=50, step=0.1,
        help="P(k) ∝ k^(−2−γ), so γ = 1 is Barabási–Albert. There is a threshold only above 1.",
    )  # fmt: skip
    m: Int = param(3, "Least degree", "m", help="The smallest degree.", least=1, most=1000, step=1)
    spreading_rate: Float = AtOneRate.like("spreading_rate", 0.2)
    simulate: bool = param(
        True, "Simulate", physics=False,
        help="Also run the continuous rule on a power-law network with this tail.",
    )  # fmt: skip
    nodes: Int = param(
        4000, "Nodes", "N", help="The size of the simulated network.", least=10, physics=False,
        when=lambda p: p.simulate,
    )  # fmt: skip
    runs: Int = param(
        6, "Runs", help="Simulated runs, each on a network of its own.", least=1, most=10**6,
        physics=False, when=lambda p: p.simulate,
    )  # fmt: skip

    @property
    def widest(self) -> float:
        """The right edge of the chart."""
        return max(1.2 / self.m, 1.25 * self.spreading_rate)

    def simulation(self) -> AtManyRates:
        rates = [*np.linspace(0, self.widest, 9)[1:-1].round(6), self.spreading_rate]
        network = {"kind": "power-law", "nodes": self.nodes, "m": self.m}
        network |= {"exponent": 2 + self.gamma, "cutoff": "structural"}
        changes = {"network": network, "rates": np.minimum(rates, 1000), "rule": "continuous"}
        changes |= {"steps": 50, "runs": 1, "networks": self.runs, "seed": self.seed}
        flat = settings.overlay(AtManyRates, settings.defaults(AtManyRates), changes)
        return settings.build(AtManyRates, flat)

    def cost(self) -> Cost:
        return self.simulation().cost() if self.simulate else Cost()


def _measure(p: AtManyRates, network: Network, runs: int, rng: Stream) -> Tallies:
    return {"late": Tally.of([stationary(network, p.sis(0), p.rising, p.start(network), rng)[0]])}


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
)
def mean_field(p: ScaleFree, runner: Runner) -> Iterator[Result]:
    """The theory of Section V for P(k) ∝ k^(−2−γ), with a simulation beside it.

    Up to γ = 1 there is no threshold. Between 1 and 2 there is one, approached with vanishing
    slope; above 2 the approach is linear. The exponent is measured on the solved equations, as the
    slope of ln ρ against ln(λ − λc) at the onset. The simulated network has whole degrees up to √N,
    so its own mean field is drawn too.
    """
    critical = scale_free.threshold(p.gamma, p.m)
    distance = np.geomspace(1e-4, 1, 41) / p.m
    theta, rho = scale_free.solve(
        p.gamma, p.m, np.append(p.spreading_rate, critical + distance[:2])
    )
    slope = fits.line(np.log(distance[:2]), fits.log(rho[1:]), 2).slope
    summary = {"prevalence": rho[0], "theta": theta[0], "threshold": critical, "exponent": slope}
    notes, charts = [_regime(p.gamma)], []
    if not runner.summary_only:
        rates, near = np.linspace(0, p.widest, 81), critical + distance
        curves = [
            Series("theory", rates, scale_free.solve(p.gamma, p.m, rates)[1], group=1),
            mark("your λ", p.spreading_rate, rho[0], group=1, marker="◆"),
            *[mark("λc", critical)] * (critical > 0),
        ]
        onset = [
            Series("theory", distance, scale_free.solve(p.gamma, p.m, near)[1], group=1),
            Series(
                "asymptotic form",
                distance,
                scale_free.asymptote(p.gamma, p.m, near),
                "dashed",
                group=2,
                minor=True,
            ),
        ]
        floor = max(1e-12, np.nanmin(fits.positive(onset[0].y), initial=1))
        charts = [
            Chart("Prevalence with P(k) ∝ k^(−2−γ)", RATE, PREVALENCE, curves),
            Chart("The onset", Axis("λ − λc", log=True), Axis("prevalence ρ", True, floor), onset),
        ]
    yield Result(charts, summary, notes)
    if not p.simulate:
        return
    simulation = p.simulation()
    field = MeanField.of(simulation.first_network(), "continuous", 1)
    grid = np.linspace(0, p.widest, 41)
    own = Series(
        "mean field of its degrees", grid, field.prevalence(grid), "dashed", group=2, minor=True
    )
    for found in ensemble(runner, simulation, _measure):
        rates, mean, error = simulation.rising, found.mean("late"), found.error("late")
        points = Series("simulation", rates, mean, "points", error, group=2, minor=True)
        here = np.searchsorted(rates, p.spreading_rate)
        shown = [replace(c, series=[*c.series, points, own]) for c in charts[:1]] + charts[1:]
        yield Result(shown, summary | measured("simulated", mean[here], error[here]), notes)


def _regime(gamma: float) -> str:
    if gamma == 1:
        return "No threshold: ρ ≈ 2 exp(−1/mλ), which vanishes faster than any power."
    power = f"{scale_free.exponent(gamma):.3g}"
    if gamma < 1:
        return f"No threshold: ρ ∝ λ^β with β = 1/(1 − γ) = {power}."
    if gamma < 2:
        return f"A threshold with vanishing slope: ρ ∝ (λ − λc)^β with β = 1/(γ − 1) = {power}."
    logarithm = ", up to a logarithm" if gamma == 2 else ""
    return f"An ordinary threshold: ρ ∝ λ − λc{logarithm}."
