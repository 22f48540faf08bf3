from collections.abc import Iterator

import numpy as np

from epitui.experiments.aging.threshold import Threshold, threshold
from epitui.experiments.catalog import experiment
from epitui.ground.parameters import Cost, param
from epitui.ground.progress import stages
from epitui.ground.results import Array, Axis, Chart, Result, Series, mark, measured
from epitui.ground.runner import Runner
from epitui.ground.values import Floats, Int, to_text
from epitui.networks.kinds.aging import Aging

_PAPER = Series(
    "paper",
    np.array([0, 0.5, 1, 1.5]),
    np.array([0.2, 0.25, 0.3, 0.35]),
    "points",
    group=2,
    minor=True,
    marker="○",
)


class Phase(Threshold):
    overridden = ("network.nodes", "network.aging")

    network: Aging = Threshold.like("network", Aging())
    agings: Floats = param(
        "0:2.25:10", "Agings", "β", least=-(10**6), most=10**6,
        help="The values of β, as FROM:TO:COUNT or a list.",
    )  # fmt: skip
    networks: Int = Threshold.like("networks", 12)

    def cost(self) -> Cost:
        return Cost(len(self.agings) * super().cost().seconds, super().cost().memory)


@experiment(
    "aging.phase",
    Phase,
    tab="Phase diagram",
    order=40,
    numbers={"threshold": "p_c", "local_from": "always local from β"},
)
def phase(p: Phase, runner: Runner) -> Iterator[Result]:
    """The boundary p_c(β) between local and global spread, with the paper's four points.

    Where the spread stays local even at p = 1, the boundary is drawn at 1. The summary gives each
    point as threshold_at_BETA, and the first also as threshold.
    """
    agings = np.unique(p.agings)
    found = np.full((2, len(agings)), np.nan)
    yield _result(p, agings, found)
    # Every third point first, so that the shape shows early.
    for i in stages(sorted(range(len(agings)), key=lambda i: (i % 3, i))):
        one = p.model_copy(update={"network": p.network.model_copy(update={"aging": agings[i]})})
        *_, last = threshold(one, runner)
        found[:, i] = last.summary["threshold"], last.summary["threshold_error"]
        found[0, i] = np.nan_to_num(found[0, i], nan=np.inf)
        yield _result(p, agings, found)


def _result(p: Phase, agings: Array, found: Array) -> Result:
    values, errors = found
    known, local = ~np.isnan(values), np.isinf(values)
    boundary = Series(
        "p_c", agings[known], np.minimum(values, 1)[known], error=errors[known], group=1
    )
    series = [boundary, *[_PAPER] * (p.process == "rumor" and p.network.m == 5)]
    if len(boundary.x) > 1:
        for label, place, side in (("global spread", 0.3, 1), ("local spread", 0.8, 0)):
            x = agings[0] + place * np.ptp(agings)
            y = (np.interp(x, boundary.x, boundary.y) + side) / 2
            series.append(mark(label, x, 0.8 * y if not side else y, style="text"))
    summary = measured("threshold", values[0], errors[0])
    summary["local_from"] = agings[local][0] if local.any() else None
    for aging, value, error in zip(agings.tolist(), values, errors, strict=True):
        summary |= measured(f"threshold_at_{to_text(aging)}", value, error)
    axes = Axis("aging β", low=agings[0], high=agings[-1]), Axis("links kept p", low=0, high=1)
    title = f"Phase diagram, over N = {p.rising[0]:,} to {p.rising[-1]:,}"
    return Result([Chart(title, *axes, series)], summary)
