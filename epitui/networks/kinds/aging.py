"""Preferential attachment with aging. Its kernel is in `aging_growth`."""

from epitui.networks.kinds.aging_growth import Growth, grow
from epitui.networks.kinds.barabasi_albert import Attached, BarabasiAlbert
from epitui.networks.network import BUILDING, Network
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int
from epitui.randomness import Stream
from epitui.running.progress import slices


class Aging(Attached):
    """Each new node links to m old ones, in proportion to degree × age^−β (Chan et al.)."""

    kind = "aging"
    title = "aging"
    order = 50

    m: Int = Attached.like("m", 5)
    aging: Float = param(
        0,
        "Aging",
        "β",
        least=-(10**6),
        most=10**6,
        step=0.25,
        lead=True,
        help="How fast old nodes lose their appeal. 0 is Barabási–Albert.",
    )

    def build(self, rng: Stream) -> Network:
        if self.aging == 0:  # the same distribution, several times as fast
            return BarabasiAlbert(nodes=self.nodes, m=self.m).build(rng)
        ends, filled = self.founding_ends()
        growth = Growth.founded(self.nodes, self.founders, self.m, self.aging, ends)
        for start, stop in slices(self.nodes - self.founders, BUILDING, first=512):
            filled = grow(growth, filled, self.founders + start, self.founders + stop, rng)
        return Network.from_links(self.nodes, ends, simple=True)
