"""The charts of the Control tab: a curve for each strategy, against the share immunized."""

from dataclasses import replace

from epitui.experiments.network.control.parameters import Control
from epitui.experiments.network.control.strategies import (
    STRATEGIES,
)
from epitui.results import Axis, Chart, Series, mark
from epitui.statistics.tally import Averages
from epitui.text.display import counted


def control_charts(p: Control, names: list[str], found: Averages, pool: int) -> list[Chart]:
    def chart(title: str, suffix: str, up: str, *guides: Series) -> Chart:
        curves = [
            Series(
                f"by {p.rank_by}" if name == "ranked" else name,
                p.all_shares,
                found.mean(name + suffix),
                "points",
                found.error(name + suffix),
                group=STRATEGIES.index(name) + 1,
            )
            for name in names
        ]
        if p.doses is not None and p.doses <= pool:
            guides += (mark(counted(p.doses, "dose"), p.doses / pool),)
        across = f"share of the {pool:,} immunized" if p.immune_among else "share immunized"
        return Chart(title, Axis(across, low=0), Axis(up, low=0), [*curves, *guides])

    charts = [
        chart("Final size by strategy", " cases", "share who become cases"),
        chart("Chance of a major outbreak", " major", "share of runs", mark("rare", y=p.rare)),
    ]
    if p.outcome:
        title = f"Share ever in {p.outcome}, by strategy"
        charts.insert(0, chart(title, "", f"share who enter {p.outcome}"))
    if p.rank_by:  # six curves would crowd the two that were asked about
        spreaders = "collective" if "collective" in names else "hubs"
        left_out = set(names) - {"random", spreaders}
        few = [one for one in charts[0].series if one.label not in left_out]
        charts.insert(
            0, replace(charts[0], title=f"By {p.rank_by}, or the spreaders first", series=few)
        )
    return charts
