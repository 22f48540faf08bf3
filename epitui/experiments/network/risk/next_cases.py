"""Who is next in an outbreak that is under way."""

from dataclasses import dataclass, replace

import numpy as np

from epitui.arrays import Array
from epitui.experiments.network.forecast import from_today, people
from epitui.experiments.network.groups import by_group
from epitui.fitting.observed import Observed
from epitui.networks.network import Network
from epitui.results import Axis, Chart, Ink, Series, Table
from epitui.scenario.runs import ManyRuns
from epitui.statistics.tally import Averages
from epitui.text.display import listed

WEEK = 7.0
_NAMED, _DRAWN = 3, 10


@dataclass(frozen=True)
class NextCases:
    """The risks from today on. Counts do not tell who is ill, so they give no persons'."""

    p: ManyRuns
    network: Network
    observed: Observed
    found: Averages
    #: If these risks have no end, those of the coming week, which then lead.
    soon: "NextCases | None" = None

    @property
    def _within(self) -> str:
        return f" within {self.p.until:g} days" if self.p.until else ""

    @property
    def _already(self) -> Array:
        """Each node's chance to have been infected by today."""
        assert self.p.past is not None
        presents = self.p.past.presents
        shared = np.zeros(len(presents.people) + 1)  # by how many presents each entry is
        np.add.at(shared, presents.rows["start"], 1)
        np.add.at(shared, presents.rows["stop"], -1)
        weights = shared.cumsum()[:-1] * presents.people["is_case"] / len(presents.rows)
        return np.bincount(presents.people["node"], weights, self.network.nodes)

    def _order(self) -> Array:
        """Return the nodes from the highest risk down. The listed have none, but of an outcome."""
        risks = self.found["risk"].mean
        order = np.argsort(-risks, kind="stable")
        if self.observed.cases is None:
            return order[:0]
        return order[(risks[order] > 0) | ~np.isin(order, self.observed.cases.nodes)]

    def tables(self) -> dict[str, Table]:
        order, risk, network = self._order(), self.found["risk"], self.network
        if self.soon:  # as in the answer, the coming week leads
            order = order[np.argsort(-self.soon.found.mean("risk")[order], kind="stable")]
        nodes: Table = {"node": network.labels_of(order)}
        if network.groups:
            nodes["group"] = network.groups.names_of(order)
        nodes |= {
            "risk": risk.mean[order],
            "risk_error": self.found.error("risk")[order],
            "infected": self._already[order].round(4),
        }
        if self.soon:
            nodes["risk_in_a_week"] = self.soon.found["risk"].mean[order]
        if not network.groups:
            return {"nodes": nodes}
        chart = by_group(network, self.found)
        risks, errors = chart.series[0].y, np.asarray(chart.series[0].error)
        order = np.argsort(-risks, kind="stable")
        groups = {
            "group": [chart.x.names[own] for own in order],
            "risk": risks[order],
            "risk_error": errors[order],
        }
        return {"nodes": nodes, "groups": groups}

    def charts(self) -> list[Chart]:
        up = Axis(f"chance to enter {self.p.outcome}{self._within}", low=0)
        charts = self.soon.charts()[:1] if self.soon else []
        if len(top := self._order()[:_DRAWN]):
            bars = Series(
                "risk", np.arange(len(top)), self.found["risk"].mean[top], "bars", group=Ink.BLUE
            )
            names = Axis.of("person", [self.network.label(node) for node in top])
            title = "Who is next" if self.p.until else "Who is most at risk"
            charts.append(Chart(f"{title}, from {self.observed.today_in_words}", names, up, [bars]))
        if self.network.groups:
            charts.append(replace(by_group(self.network, self.found), title="Risk by group", y=up))
        everyone = Series(
            "risk", np.zeros(1), np.array([self.found.mean("mean_risk")]), "bars", group=Ink.GRAY
        )
        return charts or [Chart("Risk", Axis.of("group", ["everyone"]), up, [everyone])]

    def answers(self) -> tuple[str, ...]:
        expected = people(self.found.mean("mean_risk") * self.network.nodes)
        if self.soon:
            return *self.soon.answers(), f"In all, about {expected} will."
        said = f"{from_today(self.p, self.observed)}: "
        said += f"about {expected} will enter {self.p.outcome}{self._within}."
        for kind, table in self.tables().items():
            names, risks = table[kind.removesuffix("s")][:_NAMED], table["risk"]
            leaders = [
                f"{name} ({risk:.0%})"
                for name, risk in zip(names, risks, strict=False)
                if risk >= 0.005
            ]
            if leaders:
                lead = "Most likely" if kind == "nodes" else "Groups most at risk"
                said += f" {lead}: {listed(leaders)}."
        if self.observed.cases:
            return (said,)
        return said, "Counts do not tell who is ill; named cases would."
