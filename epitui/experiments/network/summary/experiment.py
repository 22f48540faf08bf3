"""The `network.summary` experiment: a network's structure, without any simulation."""

from collections.abc import Callable, Iterator

import numpy as np

from epitui.experiments.network.summary.charts import contact_charts
from epitui.networks.analysis import structure
from epitui.networks.analysis.spectrum import spectral_threshold
from epitui.networks.network import Network
from epitui.results import Result, WarningNote
from epitui.running.progress import stages
from epitui.running.runner import Runner
from epitui.statistics import degrees
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import OnNetwork
from epitui.text.display import counted, days, number

_NAMED_HUBS = 5
#: The memory that measuring takes.
_BYTES_FOR_A_LINK = 4


class Summary(OnNetwork):
    uses_contacts = True

    @property
    def is_random(self) -> bool:
        return self.network.random

    def memory(self) -> float:
        _, links = self.network.extent()
        return super().memory() + _BYTES_FOR_A_LINK * links


def _counts(network: Network) -> dict[str, float | None]:
    return {
        "nodes": network.nodes,
        "links": network.arcs.links,
        "total_weight": network.arcs.total_weight,
        "span": network.timeline.span if network.timeline else None,
        "mean_degree": 2 * network.links / network.nodes,
        "max_degree": int(network.degrees.max()),
        "mean_field_threshold": structure.mean_field_threshold(network),
    }


def _components(network: Network) -> dict[str, float | None]:
    sizes = structure.component_sizes(network)
    return {"components": len(sizes), "largest_component": int(sizes.max())}


#: These take a while on a large network, so a result is yielded after each.
_SLOW_MEASURES: list[Callable[[Network], dict[str, float | None]]] = [
    lambda network: {"spectral_threshold": spectral_threshold(network.arcs)},
    _components,
    lambda network: {"clustering": structure.clustering(network)},
    lambda network: {"assortativity": structure.assortativity(network)},
]


@experiment(
    "network.summary",
    Summary,
    tab="Summary",
    order=10,
    numbers={
        "nodes": "nodes",
        "links": "links",
        "span": "days",
        "mean_degree": "⟨k⟩",
        "max_degree": "max degree",
        "mean_field_threshold": "⟨k⟩/⟨k²⟩",
        "spectral_threshold": "1/Λ",
        "components": "components",
        "largest_component": "largest",
        "clustering": "clustering",
        "assortativity": "assortativity",
        "exponent": "exponent γ",
        "total_weight": "total weight",
    },
    headline=("nodes", "links", "span", "mean_degree", "spectral_threshold"),
)
def summary(p: Summary, runner: Runner) -> Iterator[Result]:
    """A network's counts, components, clustering, hubs and degree distribution, and the two
    predictions of its epidemic threshold; and its times, groups, weights and directions, if read.

    The exponent is that of the likeliest power law for the tail of the degrees, and is given only
    if the power law fits clearly better than an exponential.
    """
    network = p.first_network()
    if not network.has_pairs:
        yield _without_pairs(network)
        return
    tail = degrees.describe({"degrees": np.bincount(network.degrees)}, {"degrees": "exponent"})
    notes = [*network.notes, _largest_hubs(network), *(tail.notes or [_POWER_LAW])]
    if network.layers and network.layers.has_everyone:
        notes.append("Links and degrees count pairs, and leave out the place for everyone.")
    if network.own_arcs:
        notes.append(_OF_THE_PLAIN_GRAPH)
    charts = contact_charts(network) + tail.charts
    found = _counts(network)
    first_note = next(note for note in notes if not isinstance(note, WarningNote))
    answers = (_size_in_words(network), *_places_in_words(network), first_note)
    for measure in stages(_SLOW_MEASURES):
        yield Result(charts, found | tail.summary, notes, answers=answers)
        found |= measure(network)
    yield Result(charts, found | tail.summary, notes, answers=answers)


def _without_pairs(network: Network) -> Result:
    """Return the summary of places whose pairs are too many to list, and so to count."""
    unknown = (*_counts(network), "spectral_threshold", "components", "largest_component")
    found: dict[str, float | None] = dict.fromkeys([*unknown, "clustering", "assortativity"])
    notes = [*network.notes, "The places are too large to list their pairs, or to count links."]
    answers = (f"{counted(network.nodes, 'node')}.", *_places_in_words(network))
    return Result(contact_charts(network), found | {"nodes": network.nodes}, notes, answers=answers)


def _places_in_words(network: Network) -> list[str]:
    by_layer = network.layers.sizes_by_layer() if network.layers else {}
    said = [
        f"{name}, {len(sizes):,} of {'' if len(sizes) == 1 else 'mean size '}{number(sizes.mean())}"
        for name, sizes in by_layer.items()
        if len(sizes)
    ]
    return [f"Places of two or more: {'; '.join(said)}."] if said else []


def _size_in_words(network: Network) -> str:
    span = f" over {days(network.timeline.span)}" if network.timeline else ""
    counts = f"{counted(network.nodes, 'node')} and {counted(network.arcs.links, 'link')}{span}"
    return f"{counts}, with a mean degree of {number(2 * network.links / network.nodes)}."


def _largest_hubs(network: Network) -> str:
    degree_of = network.degrees
    hubs = [f"{network.label(hub)} ({degree_of[hub]:,})" for hub in network.hubs(_NAMED_HUBS)]
    return f"Largest hubs, with their degrees: {', '.join(hubs)}."


_OF_THE_PLAIN_GRAPH = (
    "Degrees, components, clustering and assortativity are those of the plain graph; 1/Λ uses"
    " weights and directions."
)
_POWER_LAW = (
    "A power law fits the tail better than an exponential; other heavy tails may fit it too."
)
