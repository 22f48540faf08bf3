"""The Aging Structure tab: degree distribution, clustering and sampled path length against β."""

from collections.abc import Iterator

import numpy as np

from epitui.arrays import Array
from epitui.experiments.aging.phase import Phase
from epitui.networks.analysis import structure
from epitui.networks.kinds.aging import Aging
from epitui.parameters.definitions import Parameters, param
from epitui.parameters.values import Floats, Int
from epitui.randomness import stream
from epitui.results import Axis, Chart, Ink, Result, Series
from epitui.running.progress import stages
from epitui.running.runner import Runner
from epitui.statistics import degrees
from epitui.statistics.tally import Averages, Tallies, Tally
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import Ensemble, average

#: The mean path length is sampled from this many source nodes.
_SOURCES = 20
#: More degree distributions than this would hide each other.
_MOST_DISTRIBUTIONS = 4
#: Building and measuring a network takes about this many times the memory of a build.
_MEMORY_IN_BUILDS = 3
_MEASURES = {
    "width": "degree spread σ/⟨k⟩",
    "clustering": "clustering",
    "path_length": "mean path length",
}


class Structure(Parameters):
    network: Aging = param(Aging(), "Network", help="The model that generates the network.")
    agings: Floats = Phase.like("agings", "0:2.5:6")
    networks: Int = Ensemble.like("networks", 4)

    def rule_in_words(self) -> str:
        return "Each new node links to m old ones, chosen with the weight\ndegree × age^(−β)"

    def applies(self, key: str) -> bool:
        return key != "network.aging" and super().applies(key)

    def memory(self) -> float:
        return _MEMORY_IN_BUILDS * self.network.memory()


def _measure(p: Structure, index: int) -> Tallies:
    widths, clusterings, path_lengths, histograms = [], [], [], []
    for aging in stages(sorted(set(p.agings))):
        network = p.network.model_copy(update={"aging": aging}).network(p.seed, index)
        rng = stream(p.seed, "paths", index)
        widths.append(network.degrees.std() / network.degrees.mean())
        clusterings.append(structure.clustering(network))
        path_lengths.append(structure.path_length(network, _SOURCES, rng))
        histograms.append(np.bincount(network.degrees, minlength=network.nodes))
    return {
        "width": Tally.of([widths]),
        "clustering": Tally.of([clusterings]),
        "path_length": Tally.of([path_lengths]),
        "degrees": Tally(1, np.array(histograms, float), np.nan, batched=False),
    }


@experiment(
    "aging.structure",
    Structure,
    tab="Structure",
    order=50,
    numbers={f"{name}_ratio": f"{label}, last/first" for name, label in _MEASURES.items()},
    headline=("width_ratio", "clustering_ratio"),
    sentences={
        "": "From the least aging to the most, the spread of degrees changes by a factor of "
        "{width_ratio:.2g}, clustering by {clustering_ratio:.3g}, and paths by "
        "{path_length_ratio:.2g}.",
    },
)
def aging_structure(p: Structure, runner: Runner) -> Iterator[Result]:
    """Why aging keeps a spread local: the degree distribution narrows, clustering rises and paths
    lengthen. Paths are measured from 20 random nodes of each network."""
    agings = np.unique(p.agings)
    tasks = ((p, index) for index in range(p.networks))
    memory = p.memory()
    for found in average(runner, _measure, tasks, p.networks, memory, independent_runs=True):
        charts = [_distributions(agings, found)]
        summary = {}
        for name, label in _MEASURES.items():
            mean = found.mean(name)
            points = Series(label, agings, mean, "points", found.error(name), group=Ink.PLAIN)
            charts.append(
                Chart(f"Aging and {label}", Axis("aging β"), Axis(label, low=0), [points])
            )
            summary[f"{name}_ratio"] = mean[-1] / mean[0] if mean[0] else None
        yield Result(charts, summary)


def _distributions(agings: Array, found: Averages) -> Chart:
    shown = np.unique(np.linspace(0, len(agings) - 1, _MOST_DISTRIBUTIONS).round().astype(int))
    histograms = found["degrees"].total
    series = [degrees.distribution(f"β = {agings[i]:g}", histograms[i]) for i in shown]
    return Chart("Degree distribution", degrees.DEGREE, Axis("P(k)", log=True), series)
