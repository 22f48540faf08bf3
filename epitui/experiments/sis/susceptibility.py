from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from epitui.dynamics.sis import Rule, on_frontier
from epitui.experiments import fits
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import ensemble
from epitui.experiments.sis.process import RATE, AtManyRates
from epitui.ground.draws import Stream
from epitui.ground.progress import stages
from epitui.ground.results import Array, Axis, Chart, Result, Series, mark, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Tallies, Tally
from epitui.ground.values import Floats, Int
from epitui.networks import statistics
from epitui.networks.kinds.barabasi_albert import BarabasiAlbert
from epitui.networks.network import Network
from epitui.networks.source import Source


class Susceptibility(AtManyRates):
    network: Source = AtManyRates.like("network", BarabasiAlbert(nodes=2000))
    rates: Floats = AtManyRates.like("rates", "0.04:0.12:17")
    rule: Rule = AtManyRates.like("rule", "continuous")
    steps: Int = AtManyRates.like("steps", 4000)
    runs: Int = AtManyRates.like("runs", 1)

    def run_seconds(self, nodes: float, links: float) -> float:
        return self.runs * sum(self.frontier_seconds(rate, nodes) for rate in self.rates)


def _measure(p: Susceptibility, network: Network, runs: int, rng: Stream) -> Tallies:
    start, moments = p.start(network), []
    for rate in stages(list(p.rising)):
        run = on_frontier(network, p.sis(rate), start, 1, rng, quasi_stationary=True)
        moments.append([run["late"].mean, network.nodes * run["late_square"].mean])
    first, second = np.transpose(moments)
    return {
        "prevalence": Tally.of([first]),
        "susceptibility": Tally.of([second / fits.positive(first) - network.nodes * first]),
    }


@experiment(
    "sis.susceptibility",
    Susceptibility,
    tab="Susceptibility",
    order=70,
    numbers={
        "threshold": "peak λ",
        "mean_field_threshold": "⟨k⟩/⟨k²⟩",
        "spectral_threshold": "1/Λ",
    },
)
def susceptibility(p: Susceptibility, runner: Runner) -> Iterator[Result]:
    """The threshold of a finite network, as the peak of χ = N(⟨ρ²⟩ − ⟨ρ⟩²)/⟨ρ⟩.

    Runs are quasi-stationary: one that dies resumes from a stored earlier state. The two rules mark
    the predictions ⟨k⟩/⟨k²⟩ and 1/Λ, with Λ the largest eigenvalue of the first network.
    """
    notes, rates = p.vet(p.first_network()), p.rising
    mean_field = statistics.mean_field_threshold(p.first_network())
    spectral = statistics.spectral_threshold(p.first_network())
    predicted: dict[str, float | None] = {
        "mean_field_threshold": mean_field,
        "spectral_threshold": spectral,
    }
    rules = [
        mark("⟨k⟩/⟨k²⟩", mean_field, style="vertical", group=2),
        mark("1/Λ", spectral, style="vertical", group=3),
    ]
    charts = {
        "susceptibility": Chart(f"Susceptibility ({p.rule})", RATE, Axis("χ", low=0), rules),
        "prevalence": Chart("Quasi-stationary prevalence", RATE, Axis("ρ", log=True), rules),
    }
    yield Result(list(charts.values()), predicted, notes)

    def peak(means: Mapping[str, Array]) -> float:
        return fits.peak(rates, means["susceptibility"])

    for found in ensemble(runner, p, _measure):
        threshold, error = found.estimate(peak)
        shown = [
            replace(
                chart,
                series=[
                    Series(
                        "simulation", rates, found.mean(name), "points", found.error(name), group=1
                    ),
                    *rules,
                ],
            )
            for name, chart in charts.items()
        ]
        summary = measured("threshold", threshold, error) | predicted
        yield Result(shown, summary, notes if np.isfinite(threshold) else [*notes, _NO_PEAK])


_NO_PEAK = "No threshold: χ has no peak inside these rates. Move them around the two predictions."
