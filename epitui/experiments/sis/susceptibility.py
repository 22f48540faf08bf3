"""The SIS Susceptibility tab: the threshold as the peak of χ, by the quasi-stationary method."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from epitui.dynamics.sis.process import UpdateRule
from epitui.dynamics.sis.stationary import stationary
from epitui.experiments.sis.interventions import Interventions
from epitui.experiments.sis.process import RATE, AtManyRates
from epitui.networks.analysis import structure
from epitui.networks.analysis.spectrum import spectral_threshold
from epitui.networks.kinds.barabasi_albert import BarabasiAlbert
from epitui.networks.network import Network
from epitui.networks.source import Source
from epitui.parameters.values import Floats, Int
from epitui.randomness import Stream
from epitui.results import Axis, Chart, Result, Series, mark, measured
from epitui.running.runner import Runner
from epitui.statistics import fits
from epitui.statistics.tally import Averages, Tallies, Tally
from epitui.studies import settling
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble

_WANDERING = 0.002


class Susceptibility(Interventions, AtManyRates):
    usual_steps = 4000

    network: Source = AtManyRates.like("network", BarabasiAlbert(nodes=2000))
    rates: Floats = AtManyRates.like("rates", "0.04:0.12:17")
    rule: UpdateRule = AtManyRates.like("rule", "continuous")
    steps: Int | None = settling.open_steps(usual_steps)
    runs: Int = AtManyRates.like("runs", 1)


def _measure(p: Susceptibility, network: Network, runs: int, rng: Stream) -> Tallies:
    network, start = p.remaining(network, rng)
    run = stationary(network, p.sis(0), p.rising, start, rng, quasi_stationary=True)
    mean = run.late
    susceptibility = network.nodes * (run.late_square / fits.positive(mean) - mean)
    return run.tallies() | {"susceptibility": Tally.of([susceptibility])}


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
    headline=("threshold", "mean_field_threshold", "spectral_threshold"),
    sentences={
        "": "The fluctuations χ peak at λ = {threshold:.3f}; ⟨k⟩/⟨k²⟩ gives "
        "{mean_field_threshold:.3f}, and 1/Λ gives {spectral_threshold:.3f}.",
        "no {threshold}": "χ shows no peak here. ⟨k⟩/⟨k²⟩ expects one at λ = "
        "{mean_field_threshold:.3f}, and 1/Λ at {spectral_threshold:.3f}.",
    },
)
def susceptibility(p: Susceptibility, runner: Runner) -> Iterator[Result]:
    """The threshold of a finite network, as the peak of χ = N(⟨ρ²⟩ − ⟨ρ⟩²)/⟨ρ⟩.

    Runs are quasi-stationary: one that dies resumes from a stored earlier state. Vertical lines
    mark the predictions ⟨k⟩/⟨k²⟩ and 1/Λ, with Λ the first network's largest adjacency eigenvalue.
    """
    return settling.until_settled(p, partial(_results, runner))


def _results(runner: Runner, p: Susceptibility) -> Iterator[tuple[Result, bool]]:
    notes = p.vet(p.first_network())
    network, _ = p.typical_network()
    mean_field = structure.mean_field_threshold(network)
    spectral = spectral_threshold(network.plain_arcs)
    predicted = {"mean_field_threshold": mean_field, "spectral_threshold": spectral}
    predictions = [
        mark("⟨k⟩/⟨k²⟩", mean_field, group=2, minor=False),
        mark("1/Λ", spectral, group=3, minor=False),
    ]
    yield Result(_charts(p, predictions, None), dict(predicted), notes), False
    for found in ensemble(runner, p, _measure):
        peak, error = found.estimate(lambda means: fits.peak(p.rising, means["susceptibility"]))
        said = [] if np.isfinite(peak) else [_NO_PEAK]
        # A quasi-stationary run at low rates has a few infected, whose count wanders.
        drifts = p.is_drifting(found, visibly=True) & (np.abs(found.mean("drift")) > _WANDERING)
        if drifts.any():
            peak = error = None
            said = [settling.note(p.length, settling.at_rates(p.rising[drifts]), "threshold")]
        summary = measured("threshold", peak, error) | predicted | {"steps": p.length}
        yield Result(_charts(p, predictions, found), summary, notes + said), not drifts.any()


def _charts(p: Susceptibility, predictions: list[Series], found: Averages | None) -> list[Chart]:
    def series(name: str) -> list[Series]:
        if found is None:
            return predictions
        error = found.error(name)
        return [
            Series("simulation", p.rising, found.mean(name), "points", error, group=1),
            *predictions,
        ]

    return [
        Chart(f"Susceptibility ({p.rule})", RATE, Axis("χ", low=0), series("susceptibility")),
        Chart("Quasi-stationary prevalence", RATE, Axis("ρ", log=True), series("late")),
    ]


_NO_PEAK = "No threshold: χ has no peak inside these rates. Move them around ⟨k⟩/⟨k²⟩ and 1/Λ."
