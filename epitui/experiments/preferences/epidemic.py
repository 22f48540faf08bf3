"""The Preferences Epidemic tab: Monte Carlo SIS on the evolutionary network, with quartiles."""

from collections.abc import Iterator

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.sis.stationary import stationary
from epitui.experiments.sis.process import PREVALENCE, RATE, AtManyRates
from epitui.networks.kinds.evolutionary import Evolutionary
from epitui.networks.network import Network
from epitui.networks.source import Source
from epitui.parameters.values import Floats, Int
from epitui.randomness import Stream
from epitui.results import Chart, Ink, Result, Series, band, measured
from epitui.running.progress import stages
from epitui.running.runner import Runner
from epitui.statistics.tally import Averages, Tallies, Tally
from epitui.studies import settling
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import batch_for, ensemble

#: Quartiles come from a histogram, so that no run need be kept. A dead run has a bin of its own.
_EDGES = np.linspace(0, 1, 1001)
_MOST_RUNS_IN_A_TASK = 10


class Epidemic(AtManyRates):
    network: Source = AtManyRates.like("network", Evolutionary(nodes=1000))
    rates: Floats = AtManyRates.like("rates", "0.02:1:50")
    steps: Int | None = AtManyRates.like("steps", 1000)
    runs: Int = AtManyRates.like("runs", 5)
    networks: Int = AtManyRates.like("networks", 8)


def _measure(p: Epidemic, network: Network, runs: int, rng: Stream) -> Tallies:
    rates = p.rising
    histogram = np.zeros((len(rates), len(_EDGES)))
    late, alive, drift = [], [], []
    for _ in stages(range(runs)):
        run = stationary(network, p.sis(0), rates, p.starting(network), rng)
        late.append(run.late)
        alive.append(run.alive)
        drift.append(run.drift)
        histogram[range(len(rates)), np.searchsorted(_EDGES, run.late)] += 1
    return {
        "late": Tally.of(late),
        "alive": Tally.of(alive),
        "drift": Tally.of(drift, is_signed=True),
        "histogram": Tally(runs, histogram, np.nan, batched=False),
    }


def _quantile(histogram: Array, share: float) -> Array:
    """Return the `share` quantile of the prevalence at each rate, as the midpoint of its bin."""
    reached = histogram.cumsum(axis=1) >= share - 1e-9  # the sum is rounded
    upper_edges = _EDGES[reached.argmax(axis=1)]
    return np.maximum(upper_edges - _EDGES[1] / 2, 0)


@experiment(
    "preferences.epidemic",
    Epidemic,
    tab="Epidemic",
    order=60,
    numbers={"threshold": "threshold λc", "lowest": "late ρ at the lowest rate"},
    sentences={
        "0 < {threshold}": "Most runs die out up to λ = {threshold}.",
        "": "Most runs survive even at the lowest rate, where {lowest:.1%} are infected.",
        "no {threshold}": "Most runs die out even at the largest of these rates.",
    },
)
def epidemic(p: Epidemic, runner: Runner) -> Iterator[Result]:
    """SIS on the evolutionary network: the mean, deviation and quartiles of the prevalence.

    The threshold is the largest rate at which most runs died within the steps, or 0 if there is
    none. If recovery is too slow for a run to relax within the steps, none has time to die.
    """
    of_the_network = p.vet(p.first_network())
    for found in ensemble(runner, p, _measure, batch_for(p, _MOST_RUNS_IN_A_TASK)):
        notes = list(of_the_network)
        if (drifts := p.is_drifting(found, visibly=True)).any():
            notes.append(settling.note(p.length, settling.at_rates(p.rising[drifts])))
        lowest = measured("lowest", found.mean("late")[0], found.error("late")[0])
        most_die = found.mean("alive") < 0.5
        threshold = None if most_die[-1] else p.rising[most_die].max(initial=0)
        yield Result([_chart(p, found)], {"threshold": threshold, **lowest}, notes)


def _chart(p: Epidemic, found: Averages) -> Chart:
    rates = p.rising
    mean = found.mean("late")
    first_quartile = _quantile(found.mean("histogram"), 0.25)
    third_quartile = _quantile(found.mean("histogram"), 0.75)
    series = [
        Series("mean", rates, mean, error=found.error("late"), group=1),
        Series("deviation", rates, mean, "band", found["late"].spread, group=1, minor=True),
        band("quartiles", rates, first_quartile, third_quartile, group=Ink.ORANGE),
    ]
    return Chart(f"SIS over many runs ({p.rule})", RATE, PREVALENCE, series)
