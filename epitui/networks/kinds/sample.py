"""The small real networks that come with networkx."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from epitui.networks.contacts import Contacts, connect
from epitui.networks.files.options import Options
from epitui.networks.kinds.objects import Loan
from epitui.networks.kinds.recorded import Described
from epitui.networks.network import Network
from epitui.networks.source import Source
from epitui.parameters.definitions import param
from epitui.randomness import Stream
from epitui.tables.column import Column

_SAMPLES = {
    "les-miserables": ("les_miserables_graph", "Knuth, The Stanford GraphBase (1993)"),
    "karate": ("karate_club_graph", "Zachary, J. Anthropol. Res. 33, 452 (1977)"),
    "florentine": (
        "florentine_families_graph",
        "Breiger and Pattison, Soc. Networks 8, 215 (1986)",
    ),
}


# `name` has a base class of its own, since a base class's parameters come first in the panel.
class _Named(Source):
    name: Literal["les-miserables", "karate", "florentine"] = param(
        "les-miserables",
        "Sample",
        help="Characters who meet in Les Misérables, friends in a karate club, or marriages"
        " between Florentine families.",
    )


class Sample(Described, _Named):
    """A small real network that comes with networkx. The first two have weights (auto), and the
    karate club has groups (club)."""

    kind = "sample"
    title = "real sample"
    order = 90
    implied_by = "name"

    def extent(self) -> tuple[float, float]:
        """Return roughly the nodes and links of the largest sample."""
        return 80, 250

    def build(self, rng: Stream) -> Network:
        import networkx

        function, credit = _SAMPLES[self.name]
        graph, options = getattr(networkx, function)(), self.options()
        network = _plain(graph) if options == Options() else Loan(graph).network(options)
        return replace(network, notes=(f"Data: {credit}, through networkx.",))


def _plain(graph: Any) -> Network:
    """Return a graph's links and its nodes' attributes. The reader would load pandas for that."""
    places = {node: place for place, node in enumerate(graph)}
    pairs = np.array([(places[one], places[other]) for one, other in graph.edges], np.int32)
    rows = [own for _, own in graph.nodes(data=True)]
    attributes = {name: Column.of_texts([own[name] for own in rows]) for name in rows[0]}
    network = connect(len(places), Contacts(pairs))
    return replace(network, labels=[*map(str, graph)], attributes=attributes)
