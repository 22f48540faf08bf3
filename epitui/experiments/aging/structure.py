from collections.abc import Iterator

import numpy as np

from epitui.experiments import degrees
from epitui.experiments.aging.phase import Phase
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import Ensemble, average
from epitui.ground.draws import stream
from epitui.ground.parameters import Cost, Parameters, param
from epitui.ground.progress import stages
from epitui.ground.results import Axis, Chart, Result, Series
from epitui.ground.runner import Runner
from epitui.ground.tally import Tallies, Tally
from epitui.ground.values import Floats, Int
from epitui.networks import statistics
from epitui.networks.kinds.aging import Aging

_SOURCES = 20
_MEASURES = {
    "width": "degree spread σ/⟨k⟩",
    "clustering": "clustering",
    "path_length": "mean path length",
}


class Structure(Parameters):
    overridden = ("network.aging",)

    network: Aging = param(Aging(), "Network", help="The generator.")
    agings: Floats = Phase.like("agings", "0:2.5:6")
    networks: Int = Ensemble.like("networks", 4)

    def cost(self) -> Cost:
        build = self.network.cost()
        return Cost(3 * build.seconds * len(self.agings) * self.networks, 3 * build.memory)


def _measure(p: Structure, index: int) -> Tallies:
    rows, histograms = [], []
    for aging in stages(sorted(set(p.agings))):
        network = p.network.model_copy(update={"aging": aging}).network(p.seed, index)
        k, paths = (
            network.degrees,
            statistics.path_length(network, _SOURCES, stream(p.seed, "paths", index)),
        )
        rows.append([k.std() / k.mean(), statistics.clustering(network), paths])
        histograms.append(np.bincount(k, minlength=network.nodes))
    measures = {
        name: Tally.of([row]) for name, row in zip(_MEASURES, np.transpose(rows), strict=True)
    }
    return measures | {"degrees": Tally.of_events(1, histograms)}


@experiment(
    "aging.structure",
    Structure,
    tab="Structure",
    order=50,
    numbers={f"{name}_ratio": f"{label}, last/first" for name, label in _MEASURES.items()},
)
def structure(p: Structure, runner: Runner) -> Iterator[Result]:
    """Why aging keeps a spread local: the degree distribution narrows, clustering rises and paths
    lengthen. Paths are measured from 20 random nodes of each network."""
    agings, tasks = np.unique(p.agings), ((p, index) for index in range(p.networks))
    shown = np.unique(np.linspace(0, len(agings) - 1, 4).round().astype(int))
    for found in average(
        runner, _measure, tasks, p.networks, p.cost().memory, independent_runs=True
    ):
        tails = [
            degrees.distribution(f"β = {agings[i]:g}", found["degrees"].total[i]) for i in shown
        ]
        charts = [Chart("Degree distribution", degrees.DEGREE, Axis("P(k)", log=True), tails)]
        summary = {}
        for name, label in _MEASURES.items():
            mean = found.mean(name)
            points = Series(label, agings, mean, "points", found.error(name))
            charts.append(
                Chart(f"Aging and {label}", Axis("aging β"), Axis(label, low=0), [points])
            )
            summary[f"{name}_ratio"] = mean[-1] / mean[0] if mean[0] else None
        yield Result(charts, summary)
