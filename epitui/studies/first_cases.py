"""The parameters that say who is infected at the start."""

from typing import Literal

from epitui.dynamics.start import Start
from epitui.errors import InputError
from epitui.networks.network import Network
from epitui.parameters import sections
from epitui.parameters.definitions import Parameters, param
from epitui.parameters.values import Float, Int, Labels


class FirstCases(Parameters):
    initial: Float = param(
        0.5,
        "Initial share",
        "ρ₀",
        least=0,
        most=1,
        help="The share infected at the start, of those among whom first cases are drawn. If above"
        " 0, at least one node is.",
        when=lambda p: p.initial_count is None and not p.initial_nodes,
        replaces=("initial_count", "initial_nodes"),
        section=sections.START,
    )
    initial_count: Int | None = param(
        None,
        "Initial count",
        least=0,
        when=lambda p: not p.initial_nodes,
        help="The number infected at the start. Clear it to use the initial share instead.",
        replaces=("initial_nodes",),
        section=sections.START,
    )
    initial_nodes: Labels | None = param(
        None,
        "Initial nodes",
        refers_to="nodes",
        help='The labels of the first cases, with commas between them: Ann, "Lee, Bo".',
        section=sections.START,
    )
    first_cases: Literal["random", "hubs"] = param(
        "random",
        "First cases",
        when=lambda p: not p.initial_nodes,
        help="Who is infected first: random nodes, new for each run, or the best connected (hubs).",
        section=sections.START,
    )

    def cases(self, nodes: float) -> int:
        """Return the number of first cases on a network of this many nodes."""
        if self.initial_nodes:
            return len(set(self.initial_nodes))
        if self.initial_count is not None:
            return self.initial_count
        if self.initial == 0:
            return 0
        return max(round(self.initial * nodes), 1)

    def vet(self, network: Network) -> list[str]:
        """Refuse first cases that do not fit before any task starts; return the network's notes."""
        self.starting(network)
        return network.plain_notes

    def starting(self, network: Network) -> Start:
        """Return the nodes that the first cases are drawn from, and how many are drawn."""
        cases = self.cases(network.nodes)
        if self.initial_nodes:
            return Start(network.find(self.initial_nodes), cases)
        if cases > network.nodes:
            raise InputError(
                f"initial_count is {cases:,}, but the network has only {network.nodes:,} nodes"
            )
        if self.first_cases == "hubs":
            return Start(network.hubs(cases), cases)
        return Start.anywhere(network.nodes, cases)
