"""Removed links and immunized nodes, as in the other papers, on the network of an SIS run."""

from typing import Literal, get_args

import numpy as np

from epitui.arrays import IntArray
from epitui.dynamics import immunity
from epitui.dynamics.start import Start
from epitui.networks.network import Network
from epitui.networks.thinning import Thinning
from epitui.parameters.definitions import param
from epitui.parameters.values import Float
from epitui.randomness import Stream, bits, stream
from epitui.studies.ensemble import Ensemble
from epitui.studies.first_cases import FirstCases

Strategy = Literal["random", "hubs", "acquaintance"]
STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)


def order(network: Network, strategy: str, rng: Stream) -> IntArray:
    """Return the nodes in the order in which a strategy immunizes them."""
    chosen = immunity.RANDOM
    if strategy == "hubs":
        chosen = immunity.hubs(network.plain_arcs.strengths())
    elif strategy == "acquaintance":
        chosen = immunity.acquaintance(network)
    return chosen.orders(network.nodes, np.uint64(bits(rng)), np.arange(1))[0]


class Interventions(FirstCases, Ensemble):
    immune: Float = param(
        0,
        "Immune share",
        least=0,
        most=1,
        step=0.02,
        lead=True,
        help="The share of the nodes that is immunized. Prevalence is still a share of all.",
    )
    strategy: Strategy = param(
        "random",
        "Strategy",
        help="Who is immunized: random nodes, the best linked, or random nodes' neighbors.",
        when=lambda p: p.immune > 0,
    )
    keep: Float = param(
        1,
        "Links kept",
        "p",
        least=0,
        most=1,
        step=0.05,
        help="The chance that each link is kept; the others are removed, as in Chan et al.",
    )

    @property
    def intervenes(self) -> bool:
        return self.immune > 0 or self.keep < 1

    @property
    def independent_runs(self) -> bool:
        """Whether runs are independent: not if a task's runs share what is removed."""
        return super().independent_runs and not self.intervenes

    def cut(self, network: Network, rng: Stream) -> tuple[Network, IntArray]:
        """Return the network without removed links and those of the immune, and who is immune."""
        if not self.intervenes:
            return network, np.zeros(0, np.int32)
        candidates = order(network, self.strategy, rng)
        if self.initial_nodes:
            candidates = candidates[~np.isin(candidates, network.find(self.initial_nodes))]
        immune = candidates[: round(self.immune * network.nodes)]
        return Thinning(network, rng).keeping(self.keep, without=immune), immune

    def remaining(self, network: Network, rng: Stream) -> tuple[Network, Start]:
        """Return the network that `cut` leaves, and its first cases."""
        start = self.starting(network)
        if not self.intervenes:
            return network, start
        kept, immune = self.cut(network, rng)
        pool = start.pool if self.initial_nodes else self.starting(kept).pool
        pool = pool[~np.isin(pool, immune)]
        return kept, Start(pool, min(start.cases, len(pool)))

    def typical_network(self) -> tuple[Network, Start]:
        """Return what remains of the first network, for theory."""
        return self.remaining(self.first_network(), stream(self.seed, "theory"))
