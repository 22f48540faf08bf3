from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from epitui.dynamics.sis import on_frontier
from epitui.dynamics.start import Start, recorded_times
from epitui.experiments import fits
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import batch_for, ensemble
from epitui.experiments.sis.outbreak import ENOUGH, SURVIVAL
from epitui.experiments.sis.process import LOG_PREVALENCE, RATE, TIME, AtManyRates
from epitui.ground.draws import Stream
from epitui.ground.parameters import param
from epitui.ground.progress import stages
from epitui.ground.results import Array, Axis, Chart, Result, Series, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Averages, Tallies
from epitui.ground.values import Float, Floats, Int
from epitui.networks.kinds.watts_strogatz import WattsStrogatz
from epitui.networks.network import Network
from epitui.networks.source import Source

#: For each way to watch the decay: its group, its label, and the prefix of its summary names.
_WAYS = {"prevalence": (1, "from ρ(t)", ""), "alive": (2, "from Pₛ(t)", "survival_")}


class Decay(AtManyRates):
    network: Source = AtManyRates.like("network", WattsStrogatz(nodes=20_000))
    rates: Floats = AtManyRates.like("rates", "0.135:0.155:3")
    initial: Float = AtManyRates.like("initial", 0.01)
    runs: Int = AtManyRates.like("runs", 100)
    outbreaks: Int = param(
        200, "Outbreaks", least=1, most=10**7, physics=False,
        help="Outbreaks from one random node, for the survival probability, with each run.",
    )  # fmt: skip

    def run_seconds(self, nodes: float, links: float) -> float:
        lasting = min(self.steps, 10 / self.recovery)
        return len(self.rates) * self.runs * (self.cases(nodes) + self.outbreaks) * lasting * 6e-8


def _measure(p: Decay, network: Network, runs: int, rng: Stream) -> Tallies:
    start, single = p.start(network), Start(np.arange(network.nodes, dtype=np.int32), 1)
    tallies = {}
    ways = {"prevalence": (start, runs), "alive": (single, runs * p.outbreaks)}
    for i, way in stages([(i, way) for i in range(len(p.rising)) for way in ways]):
        tallies[f"{way} {i}"] = on_frontier(network, p.sis(p.rising[i]), *ways[way], rng)[way]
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
)
def decay(p: Decay, runner: Runner) -> Iterator[Result]:
    """Below the threshold, prevalence and the survival from one node both decay as exp(−t/τ).

    The fitted line is 1/τ = intercept − slope × λ; the mean field (Eq. 5) has intercept 1 and
    slope ⟨k⟩. Each τ is fitted to the last two thirds of the time for which there are enough cases.
    """
    notes, nodes = p.vet(p.first_network()), p.first_network().nodes
    for found in ensemble(runner, p, _measure, batch_for(p)):
        one, other = (_way(p, found, way, nodes) for way in _WAYS)
        both = replace(one.charts[1], series=one.charts[1].series + other.charts[1].series)
        fitted = all(np.isfinite(series.y).all() for series in both.series[::2])
        said = notes if fitted else [*notes, _NO_FIT]
        yield Result([one.charts[0], other.charts[0], both], one.summary | other.summary, said)


def _tails(times: Array, curves: list[Array], floor: float) -> list[fits.Line]:
    """No line for a curve that is not on its way out."""
    return [
        fits.tail(times, curve, floor)
        if curve[-1] < max(floor, 0.05 * curve[len(times) // 8])
        else fits.Line()
        for curve in curves
    ]


def _way(p: Decay, found: Averages, way: str, nodes: int) -> Result:
    """One way's curves and its 1/τ against λ, as two charts, and its numbers."""
    rates, times = p.rising, recorded_times(p.steps).astype(float)
    names, (group, label, prefix) = [f"{way} {i}" for i in range(len(rates))], _WAYS[way]
    # The infected come in clusters, so it takes more of them to make up a tail.
    floor = ENOUGH / found[names[0]].runs * (4 / nodes if way == "prevalence" else 1)

    def analysis(means: Mapping[str, Array]) -> list[float]:
        tails = _tails(times, [means[name] for name in names], floor)
        inverse = [-tail.slope for tail in tails]
        return [*fits.line(rates, inverse, 2)[:2], np.min([t.r_squared for t in tails]), *inverse]

    values, errors = found.estimate(analysis)
    slope, intercept, straightness = values[:3]
    summary = measured(f"{prefix}slope", -slope, errors[0])
    summary |= measured(f"{prefix}intercept", intercept, errors[1])
    curves = [
        Series(f"λ = {rate:.4g}", times, found.mean(name), error=found.error(name))
        for rate, name in zip(rates, names, strict=True)
    ]
    relaxation = [
        Series(label, rates, values[3:], "points", errors[3:], group=group),
        Series("fit", rates, intercept + slope * rates, "dashed", group=group, minor=True),
    ]
    title, axis = (
        ("Survival from one node", SURVIVAL)
        if prefix
        else ("Decay: mean of all runs", LOG_PREVALENCE)
    )
    charts = [
        Chart(f"{title} ({p.rule})", TIME, axis, curves),
        Chart("Inverse relaxation time", RATE, Axis("1/τ", low=0), relaxation),
    ]
    return Result(charts, summary | {f"{prefix}straightness": straightness})


_NO_FIT = (
    "Some rates have no τ: they do not die out within the steps, or die too fast to fit. Choose"
    " rates just below the threshold, or more steps or runs."
)
