"""The charts of the Control tab: a curve for each strategy, against the share immunized."""

from dataclasses import replace

import numpy as np

from epitui.experiments.network.control.parameters import Control
from epitui.experiments.network.control.strategies import (
    STRATEGIES,
)
from epitui.results import Axis, Chart, Series, mark
from epitui.scenario.scenario import Scenario
from epitui.statistics.tally import Averages
from epitui.text.display import counted

#: The first chart has at most this many curves. A third must differ by this share of their height.
_MOST_AT_FIRST, _CLEAR_GAP = 3, 0.1


def control_charts(
    p: Control, names: list[str], found: Averages, scenario: Scenario
) -> list[Chart]:
    pool = len(scenario.immune_pool)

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
    if p.past:
        charts = [chart("What doses today avert", " cases", "infections to come")]
    if p.outcome:
        title = f"Share ever in {p.outcome}, by strategy"
        charts.insert(0, chart(title, "", f"share who enter {p.outcome}"))
    if len(names) > _MOST_AT_FIRST:
        charts.insert(0, _those_that_differ(charts[0], names, p.rank_by))
    return charts


def _those_that_differ(chart: Chart, names: list[str], rank_by: str | None) -> Chart:
    """Keep the best strategy, doses at random, and the ranked one or that least like those two."""
    curves = dict(zip(names, (one.y for one in chart.series), strict=False))
    kept = {
        "random",
        min((own for own in names if own != "ranked"), key=lambda own: curves[own].sum()),
    }
    gaps = {
        name: min(np.abs(own - curves[other]).max() for other in kept)
        for name, own in curves.items()
    }
    third = "ranked" if rank_by else max(gaps, key=gaps.__getitem__)
    if rank_by or gaps[third] > _CLEAR_GAP * curves["random"].max():
        kept.add(third)
    few = [one for one in chart.series if one.label not in set(names) - kept]
    title = (
        f"By {rank_by}, or the spreaders first" if rank_by else "The strategies that differ most"
    )
    return replace(chart, title=title, series=few)
