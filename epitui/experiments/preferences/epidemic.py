from collections.abc import Iterator

import numpy as np

from epitui.dynamics.sis import stationary
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import batch_for, ensemble
from epitui.experiments.sis.process import PREVALENCE, RATE, AtManyRates
from epitui.ground.draws import Stream
from epitui.ground.progress import stages
from epitui.ground.results import Array, Chart, Result, Series, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Tallies, Tally
from epitui.ground.values import Floats, Int
from epitui.networks.kinds.evolutionary import Evolutionary
from epitui.networks.network import Network
from epitui.networks.source import Source

#: Quartiles come from a histogram, so that no run need be kept. A dead run has a bin of its own.
_EDGES = np.linspace(0, 1, 1001)


class Epidemic(AtManyRates):
    network: Source = AtManyRates.like("network", Evolutionary(nodes=1000))
    rates: Floats = AtManyRates.like("rates", "0.02:1:50")
    steps: Int = AtManyRates.like("steps", 1000)
    runs: Int = AtManyRates.like("runs", 5)
    networks: Int = AtManyRates.like("networks", 8)


def _measure(p: Epidemic, network: Network, runs: int, rng: Stream) -> Tallies:
    histogram, found = np.zeros((len(p.rising), len(_EDGES))), []
    for _ in stages(range(runs)):
        found.append(stationary(network, p.sis(0), p.rising, p.start(network), rng))
        histogram[range(len(p.rising)), np.searchsorted(_EDGES, found[-1][0])] += 1
    late, alive = np.swapaxes(found, 0, 1)
    return {
        "late": Tally.of(late),
        "alive": Tally.of(alive),
        "histogram": Tally.of_events(runs, histogram),
    }


def _quantile(histogram: Array, share: float) -> Array:
    return np.maximum(_EDGES[(histogram.cumsum(1) >= share - 1e-9).argmax(1)] - _EDGES[1] / 2, 0)


@experiment(
    "preferences.epidemic",
    Epidemic,
    tab="Epidemic",
    order=60,
    numbers={"threshold": "threshold λc", "lowest": "ρ at the lowest rate"},
)
def epidemic(p: Epidemic, runner: Runner) -> Iterator[Result]:
    """SIS on the evolutionary network: the mean, deviation and quartiles of the prevalence.

    The threshold is the largest rate at which most runs died within the steps, or 0 if there is
    none. With a recovery so slow that the steps do not relax, nothing has had time to die.
    """
    notes, rates = p.vet(p.first_network()), p.rising
    if p.steps * p.recovery < 10:
        notes.append("These steps last under ten recovery times: the start is not yet forgotten.")
    for found in ensemble(runner, p, _measure, batch_for(p, 10)):
        mean, histogram = found.mean("late"), found.mean("histogram")
        series = [
            Series("mean", rates, mean, error=found.error("late"), group=1),
            Series("deviation", rates, mean, "band", found["late"].spread, group=1, minor=True),
            Series(
                "first quartile", rates, _quantile(histogram, 0.25), "dashed", group=2, minor=True
            ),
            Series(
                "third quartile", rates, _quantile(histogram, 0.75), "dashed", group=3, minor=True
            ),
        ]
        dying = found.mean("alive") < 0.5
        summary = {"threshold": None if dying[-1] else rates[dying].max(initial=0)}
        summary |= measured("lowest", mean[0], found.error("late")[0])
        said = notes + ["No threshold: most runs die even at the largest rate."] * int(dying[-1])
        yield Result(
            [Chart(f"SIS over many runs ({p.rule})", RATE, PREVALENCE, series)], summary, said
        )
