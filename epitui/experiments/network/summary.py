from collections.abc import Callable, Iterator

import numpy as np

from epitui.experiments import degrees
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import OnNetwork
from epitui.ground.parameters import Cost
from epitui.ground.progress import stages
from epitui.ground.results import Result
from epitui.ground.runner import Runner
from epitui.networks import statistics
from epitui.networks.network import Network


class Summary(OnNetwork):
    def cost(self) -> Cost:
        build, (nodes, links) = self.network.cost(), self.network.extent()
        return Cost(build.seconds + 4e-7 * (nodes + links), build.memory + 50 * links)


def _components(network: Network) -> dict[str, float | None]:
    sizes = statistics.component_sizes(network)
    return {"components": len(sizes), "largest_component": int(sizes.max())}


_MEASURES: list[Callable[[Network], dict[str, float | None]]] = [
    lambda network: {"spectral_threshold": statistics.spectral_threshold(network)},
    _components,
    lambda network: {"clustering": statistics.clustering(network)},
    lambda network: {"assortativity": statistics.assortativity(network)},
]


@experiment(
    "network.summary",
    Summary,
    tab="Summary",
    order=10,
    numbers={
        "nodes": "nodes",
        "links": "links",
        "mean_degree": "⟨k⟩",
        "max_degree": "max degree",
        "mean_field_threshold": "⟨k⟩/⟨k²⟩",
        "spectral_threshold": "1/Λ",
        "components": "components",
        "largest_component": "largest",
        "clustering": "clustering",
        "assortativity": "assortativity",
        "exponent": "exponent γ",
    },
)
def summary(p: Summary, runner: Runner) -> Iterator[Result]:
    """A network's counts, components, clustering, hubs and degree distribution, and the two
    predictions of its epidemic threshold.

    The exponent is that of the likeliest power law for the tail, and is given only if that law
    fits clearly better than an exponential.
    """
    network = p.first_network()
    degree = network.degrees
    tail = degrees.describe({"degrees": np.bincount(degree)}, {"degrees": "exponent"})
    charts, fit = tail.charts, tail.summary
    found: dict[str, float | None] = {
        "nodes": network.nodes,
        "links": network.links,
        "mean_degree": 2 * network.links / network.nodes,
        "max_degree": int(degree.max()),
        "mean_field_threshold": statistics.mean_field_threshold(network),
    }
    hubs = ", ".join(f"{network.label(hub)} ({degree[hub]:,})" for hub in network.hubs()[:5])
    notes = [*network.notes, f"Largest hubs, with their degrees: {hubs}."]
    notes += tail.notes or [
        "A power law fits the tail better than an exponential; other heavy tails may fit it too."
    ]
    for measure in stages(_MEASURES):
        yield Result(charts, found | fit, notes)
        found |= measure(network)
    yield Result(charts, found | fit, notes)
