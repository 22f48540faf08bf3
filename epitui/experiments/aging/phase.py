"""The Aging Phase diagram tab: the threshold p_c(β), by finite-size scaling at each β."""

from collections.abc import Iterator

import numpy as np

from epitui.arrays import Array
from epitui.experiments.aging.threshold import STAYS_LOCAL, Threshold, threshold
from epitui.networks.kinds.aging import Aging
from epitui.parameters.definitions import param
from epitui.parameters.values import Floats, Int, to_text
from epitui.results import Axis, Chart, Ink, Result, Series, mark, measured
from epitui.running.progress import stages
from epitui.running.runner import Runner
from epitui.studies.catalog import experiment

_PAPER = Series(
    "paper",
    np.array([0, 0.5, 1, 1.5]),
    np.array([0.2, 0.25, 0.3, 0.35]),
    "points",
    group=Ink.ORANGE,
    minor=True,
    marker="○",
)
#: The m that gives the paper's points.
_PAPERS_LINKS = 5


class Phase(Threshold):
    network: Aging = Threshold.like("network", Aging())
    agings: Floats = param(
        "0:2.25:10",
        "Agings",
        "β",
        least=-(10**6),
        most=10**6,
        help="The aging exponents to compare, as FROM:TO:COUNT or a list. A node attracts links in"
        " proportion to degree × age^(−β).",
    )
    networks: Int = Threshold.like("networks", 12)

    def applies(self, key: str) -> bool:
        return key != "network.aging" and super().applies(key)


@experiment(
    "aging.phase",
    Phase,
    tab="Phase diagram",
    order=40,
    numbers={"threshold": "p_c", "local_from": "always local from β"},
    sentences={
        "": "Above the curve the spread is global. From β = {local_from} it stays local even with "
        "all links kept.",
        "no {local_from}": "Above the curve the spread is global, and below it stays local.",
    },
)
def phase(p: Phase, runner: Runner) -> Iterator[Result]:
    """The boundary p_c(β) between local and global spread, with the paper's four points.

    Where the spread stays local even at p = 1, a cross is drawn at 1. The summary gives each
    point as threshold_at_BETA, and the first also as threshold.
    """
    agings = np.unique(p.agings)
    # NaN marks a point not computed or not found, and infinity one where the spread is local at
    # every p.
    values = np.full(len(agings), np.nan)
    errors = np.full(len(agings), np.nan)
    yield Result([_chart(p, agings, values, errors)], _summary(agings, values, errors))
    # Every third point first, so that the shape shows early.
    for i in stages(sorted(range(len(agings)), key=lambda i: (i % 3, i))):
        network = p.network.model_copy(update={"aging": agings[i]})
        *_, last = threshold(p.model_copy(update={"network": network}), runner)
        values[i] = last.summary["threshold"]
        errors[i] = last.summary["threshold_error"]
        if any(STAYS_LOCAL in note for note in last.notes):
            values[i] = np.inf
        yield Result([_chart(p, agings, values, errors)], _summary(agings, values, errors))


def _summary(agings: Array, values: Array, errors: Array) -> dict[str, float | None]:
    always_local = agings[np.isinf(values)]
    summary = measured("threshold", values[0], errors[0])
    summary["local_from"] = always_local[0] if len(always_local) else None
    for aging, value, error in zip(agings.tolist(), values, errors, strict=True):
        summary |= measured(f"threshold_at_{to_text(aging)}", value, error)
    return summary


def _chart(p: Phase, agings: Array, values: Array, errors: Array) -> Chart:
    known = ~np.isnan(values)
    is_local = np.isinf(values)
    heights = np.where(is_local, np.nan, values)[known]
    series = [Series("threshold", agings[known], heights, "points", errors[known], group=Ink.BLUE)]
    if is_local.any():
        tops = np.ones(is_local.sum())
        label = "local even at p = 1"
        series.append(Series(label, agings[is_local], tops, "points", group=Ink.BLUE, marker="×"))
    if p.process == "rumor" and p.network.m == _PAPERS_LINKS:
        series.append(_PAPER)
    if known.sum() > 1:
        series += _region_labels(agings, agings[known], np.minimum(values[known], 1))
    return Chart(
        f"Phase diagram, over {p.span}",
        Axis("aging β", low=agings[0], high=agings[-1]),
        Axis("links kept p", low=0, high=1),
        series,
    )


def _region_labels(agings: Array, known_agings: Array, boundary: Array) -> list[Series]:
    """Return the labels of the two phases, each placed where its region is widest.

    That is above the boundary on the left for global spread, and below it on the right for local.
    """
    left, right = agings[0] + np.array([0.3, 0.8]) * np.ptp(agings)
    at_left, at_right = np.interp([left, right], known_agings, boundary)
    return [
        mark("global spread", left, (at_left + 1) / 2, style="text"),
        mark("local spread", right, 0.4 * at_right, style="text"),
    ]
