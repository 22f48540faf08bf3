"""The small real networks that come with networkx."""

from dataclasses import replace
from typing import Literal

from epitui.networks.kinds.recorded import Described
from epitui.networks.network import Network
from epitui.networks.source import Source
from epitui.parameters.definitions import param
from epitui.randomness import Stream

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

        from epitui.networks.files.assemble import assemble
        from epitui.networks.files.objects import links_of

        function, credit = _SAMPLES[self.name]
        links = links_of(getattr(networkx, function)(), self.options())
        network = assemble(links, self.options(), self.name)
        return replace(network, notes=(f"Data: {credit}, through networkx.",))
