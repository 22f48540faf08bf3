"""What the Risk tab shows of its nodes: the table, the charts, and who stands out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from epitui.arrays import Array
from epitui.experiments.network.groups import by_group
from epitui.networks.network import Network
from epitui.results import Axis, Chart, Ink, Series, Table
from epitui.scenario.scenario import Scenario
from epitui.statistics.tally import Averages, Tally
from epitui.text.display import counted, listed

#: A ranking in words names at most this many nodes or groups.
_NAMED = 3
#: A top node is named only if sampling error cannot put it below this rank, or in the lower half.
_WORST_NAMED_RANK = 10
#: The bar chart shows this many nodes.
_DRAWN = 10
#: A scatter plot of more nodes than this is subsampled.
_MOST_POINTS = 400
#: Degrees or contacts that span this factor get a log axis.
_LEAST_LOG_SPAN = 30
COLUMNS = {
    "degree": "The number of other nodes that this one has contact with.",
    "risk": "The chance to become a case; with an outcome, to enter that compartment.",
    "infected": "The chance to have been infected by today.",
    "best_rank": "The highest rank by risk that sampling error allows; 1 is most at risk.",
    "worst_rank": "The lowest rank by risk that sampling error allows.",
    "time": "The mean time of infection, in the runs in which it is infected.",
    "influence": "The mean attack rate when this node is the only first case.",
    "early": "The chance to be in the first tenth of a major outbreak; high for a good sentinel.",
}


@dataclass(frozen=True)
class NodeRisks:
    """The estimates for each node, as arrays with NaN where nothing was measured."""

    network: Network
    #: The compartment whose entry is the risk; None if that is to become a case.
    outcome: str | None
    #: Each node's strength; with times, its mean number of contacts at a time.
    contact: Array
    risk: Array
    risk_error: Array
    time: Array
    time_error: Array
    influence: Array
    influence_error: Array
    early: Array
    early_error: Array

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        outcome: str | None,
        found: Averages,
        sampled: Array | None,
        reported: Array,
    ) -> "NodeRisks":
        """Collect the estimates from the tallies.

        Influence was measured for the `sampled` and `reported` nodes, or for all if `sampled` is
        None.
        """
        network = scenario.network
        influence = np.full((2, network.nodes), np.nan)
        measured = slice(None) if sampled is None else sampled
        influence[:, measured] = found["influence"].mean, found["influence"].error
        if sampled is not None:
            own_runs = np.setdiff1d(reported, scenario.named_immune)
            influence[:, own_runs] = found["reported"].mean, found["reported"].error
        influence[:, scenario.named_immune] = np.nan
        early = found["early"]
        nothing = np.full(network.nodes, np.nan)
        time, time_error = _mean_times(found["times"], found["infected"].total)
        return cls(
            network=network,
            outcome=outcome,
            contact=scenario.strengths,
            risk=found["risk"].mean,
            risk_error=found["risk"].error,
            time=time,
            time_error=time_error,
            influence=influence[0],
            influence_error=influence[1],
            early=early.mean if early.runs else nothing,
            early_error=early.error if early.runs else nothing,
        )

    @property
    def _meaning(self) -> str:
        return f"chance to enter {self.outcome}" if self.outcome else "chance to become a case"

    def table(self) -> Table:
        """Return the table of nodes, from the highest risk down."""
        order = _descending_order(self.risk)
        best, worst = _rank_bounds(self.risk, self.risk_error)
        table: Table = {"node": self.network.labels_of(order)}
        if self.network.groups:
            table["group"] = self.network.groups.names_of(order)
        columns = {
            "degree": self.network.degrees_or_nan,
            "risk": self.risk,
            "risk_error": self.risk_error,
            "best_rank": best,
            "worst_rank": worst,
            "time": self.time,
            "time_error": self.time_error,
            "influence": self.influence,
            "influence_error": self.influence_error,
            "early": self.early,
            "early_error": self.early_error,
        }
        return table | {name: values[order] for name, values in columns.items()}

    def groups(self, found: Averages) -> Table:
        """Return the table of groups, from the highest risk down."""
        chart = self._by_group(found)
        (rates,) = chart.series
        assert rates.error is not None
        order = _descending_order(rates.y)
        names = [chart.x.names[group] for group in order]
        return {"group": names, "risk": rates.y[order], "risk_error": rates.error[order]}

    def answers(self, found: Averages) -> tuple[str, ...]:
        """Return sentences on the level of risk, and on who stands out from sampling error."""
        label = self.network.label
        level = (
            f"Risk, the {self._meaning}, is {found.mean('mean_risk'):.0%} on average and at"
            f" most {self.risk.max():.0%}."
        )
        rankings = [
            _leaders("Most at risk", label, self.risk, self.risk_error),
            _leaders("Spread it most", label, self.influence, self.influence_error),
            _leaders("Most often infected early", label, self.early, self.early_error),
        ]
        if not any(rankings):
            runs = counted(found["risk"].runs, "run")
            rankings = [f"No node stands out from the noise of {runs}."]
        if self.network.groups:
            names, risks, errors = self.groups(found).values()
            rankings.insert(0, _leaders("Groups most at risk", names.__getitem__, risks, errors))
        return (level, *filter(None, rankings))

    def _by_group(self, found: Averages) -> Chart:
        chart = by_group(self.network, found)
        return replace(chart, title=f"Risk by group: {self._meaning}", y=Axis("risk", low=0))

    def charts(self, found: Averages) -> list[Chart]:
        risk = Axis(self._meaning, low=0)
        top = _descending_order(self.risk)[:_DRAWN]
        leaders = Series(
            "risk",
            np.arange(len(top)),
            self.risk[top],
            "bars",
            self.risk_error[top],
            group=Ink.BLUE,
        )
        names = Axis.of("node", [self.network.label(node) for node in top])
        charts = [
            self._against("degree", self.network.degrees, "Risk", risk, self.risk),
            Chart("The nodes most at risk", names, risk, [leaders]),
            self._against(
                "degree",
                self.network.degrees,
                "Influence",
                Axis(f"share who enter {self.outcome}" if self.outcome else "final size", low=0),
                self.influence,
            ),
        ]
        if not self.network.has_pairs:
            charts = [charts[1]]
        if self.network.timeline or self.network.arcs.weights is not None:
            what = "mean contacts at a time" if self.network.timeline else "strength"
            charts.append(self._against(what, self.contact, "Risk", risk, self.risk))
        if self.network.groups:
            charts.insert(0, self._by_group(found))
        return charts

    def _against(self, name: str, x: Array, title: str, up: Axis, values: Array) -> Chart:
        """Return a scatter plot of the nodes' `values` against `x`."""
        known = np.flatnonzero(np.isfinite(values))
        order = known[np.argsort(-x[known], kind="stable")]
        label = "nodes"
        if len(order) > _MOST_POINTS:  # the hubs, and ever fewer of the rest
            order = order[np.unique(np.geomspace(1, len(order), _MOST_POINTS).astype(int)) - 1]
            label = f"{len(order)} of the nodes"
        positive = x[order][x[order] > 0]
        is_wide = len(positive) > 0 and positive.max() >= _LEAST_LOG_SPAN * positive.min()
        series = Series(label, x[order], values[order], "cloud", group=Ink.BLUE)
        return Chart(f"{title} against {name}", Axis(name, log=bool(is_wide)), up, [series])


def _leaders(title: str, name: Callable[[int], str], values: Array, errors: Array) -> str:
    """Return a sentence that names those who clearly rank highest, or "" if none does."""
    _, worst = _rank_bounds(values, errors)
    lowest_rank = min(_WORST_NAMED_RANK, np.isfinite(values).sum() / 2)
    leaders = list(
        takewhile(lambda place: worst[place] <= lowest_rank, _descending_order(values)[:_NAMED])
    )
    if not leaders:
        return ""
    said = f"{title}: {listed([name(place) for place in leaders])}"
    others = worst[leaders[-1]] - len(leaders)
    if others > 0:
        return f"{said} ({others:,} more tied within noise)."
    if any(worst[place] > rank for rank, place in enumerate(leaders, 1)):
        return f"{said} (their order is uncertain)."
    return f"{said}."


def _mean_times(times: Tally, counts: Array) -> tuple[Array, Array]:
    """Return each node's mean time of infection and its error, over the runs that infect it."""
    some = np.where(counts > 0, counts, np.nan)
    return times.total / some, Tally.error_among(counts, times.total, times.squares)


def _descending_order(values: Array) -> Array:
    """Return the indices that sort the values from the largest down, with NaN last."""
    return np.argsort(-np.nan_to_num(values, nan=-1), kind="stable")


def _rank_bounds(values: Array, errors: Array) -> tuple[Array, Array]:
    """Return the best and the worst rank of each value that sampling error allows.

    Two values differ if their intervals of ±√2 standard errors do not overlap.
    """
    largest = np.nanmax(errors, initial=0, where=np.isfinite(errors)) or np.inf
    margin = np.sqrt(2) * np.nan_to_num(errors, nan=largest, posinf=np.inf)
    values = np.nan_to_num(values, nan=-np.inf)
    margin[np.isinf(values)] = 0
    lows, highs = values - margin, values + margin
    clearly_above = len(values) - np.searchsorted(np.sort(lows), highs, "right")
    clearly_below = np.searchsorted(np.sort(highs), lows, "left")
    return clearly_above + 1, len(values) - clearly_below
