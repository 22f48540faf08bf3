"""The parameters of the Control tab."""

from typing import Literal

import numpy as np

from epitui.arrays import Array
from epitui.dynamics import immunity
from epitui.dynamics.immunity import Strategy
from epitui.experiments.network.control.strategies import (
    STRATEGIES,
    strategies_of,
)
from epitui.fitting.today import GoesOn
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Floats, Int, Labels, Name
from epitui.scenario.runs import ManyRuns
from epitui.scenario.scenario import Scenario

#: Averaged over the immunized shares, a run costs about this fraction of one without immunity.
_SHARE_OF_THE_COST = 0.2


class Control(ManyRuns, GoesOn):
    shares: Floats = param(
        "0:0.7:15",
        "Immunized",
        least=0,
        most=1,
        help="Coverages to try, as FROM:TO:COUNT or a list: shares of all nodes, or of those in"
        " Immune among.",
        section=sections.QUESTION,
    )
    doses: Int | None = param(
        None,
        "Doses",
        least=0,
        most=10**10,
        help="A number of doses, for which the summary says what each strategy averts and which"
        " wins.",
        section=sections.QUESTION,
    )
    rank_by: Name | None = param(
        None,
        "Rank by",
        refers_to="nodes",
        help="An attribute, such as age, for one more strategy: from its highest value down.",
        when=lambda p: bool(p.rank_by) or p.network.has_people,
        section=sections.QUESTION,
    )
    rare: Float = param(
        0.05,
        "Rare below",
        above=0,
        most=1,
        step=0.01,
        help="The target: major outbreaks count as rare if at most this share of runs has one.",
        section=sections.OUTPUT,
    )
    strategy: Literal[
        "collective", "hubs", "groups", "acquaintance", "random", "ranked", "risk"
    ] = param(
        "collective",
        "List by",
        help="The strategy that chooses the nodes in the table of whom to immunize.",
        physics=False,
        section=sections.QUESTION,
    )
    list_share: Float | None = param(
        None,
        "List share",
        least=0,
        most=1,
        step=0.05,
        physics=False,
        help="The share of nodes to list in the table. Unset, as many as there are doses, or"
        " else enough to make major outbreaks rare.",
        section=sections.QUESTION,
    )
    list_attributes: Labels | None = param(
        None,
        "List with",
        refers_to="nodes",
        physics=False,
        help="Further attributes for the table, such as a phone number, or all. Unset, it has only"
        " those that the run uses.",
        when=lambda p: p.network.has_people,
        section=sections.OUTPUT,
    )
    report: Floats | None = param(
        None,
        "Report at",
        least=0,
        most=1,
        help="Immunized shares at which each strategy's final size is added to the summary.",
        section=sections.OUTPUT,
    )

    @property
    def all_shares(self) -> Array:
        return np.unique([*self.shares, *(self.report or ())])

    @property
    def gives_doses(self) -> bool:
        return True

    def strategies(self, scenario: Scenario, risks: Array | None) -> dict[str, Strategy]:
        highest = max(self.all_shares[-1], self.list_share or 0)
        most = max(scenario.doses_for(highest), self.doses or 0)
        found = strategies_of(scenario, self.rank_by, min(most, scenario.network.nodes))
        return found if risks is None else found | {"risk": immunity.ranked(risks)}

    def table_names(self) -> tuple[str, ...]:
        return ("immunize",) if self.doses is None else ("immunize", "doses")

    def outbreaks_in_a_run(self) -> float:
        strategies = len(STRATEGIES) - (1 if self.rank_by else 2)
        return max(1, _SHARE_OF_THE_COST * strategies * len(self.all_shares))
