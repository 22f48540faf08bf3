"""The well-mixed population of the textbooks."""

from epitui.networks import places
from epitui.networks.layers import EVERYONE
from epitui.networks.network import Network
from epitui.networks.source import Generated
from epitui.randomness import Stream

#: A case reaches a few others, so for forecasts a node costs as much as this many links.
_LINKS_FOR_A_NODE = 2


class Mixed(Generated):
    """Well mixed, as in the textbooks: everyone meets everyone else, at weight 1/N. A rate of
    transmission is then the textbook's β."""

    kind = "mixed"
    title = "well mixed"
    order = 80
    random = False

    @property
    def has_places(self) -> bool:
        return True

    @property
    def is_a_roster(self) -> bool:
        return False  # its weights already share the rate among all

    def extent(self) -> tuple[float, float]:
        return self.nodes, _LINKS_FOR_A_NODE * self.nodes

    def build(self, rng: Stream) -> Network:
        return places.of_places(self.nodes, {EVERYONE: places.everyone(self.nodes)}, 1 / self.nodes)
