"""The Aging Scaling tab: finite-size scaling of the final fraction r, by log-log slopes."""

from collections.abc import Iterator

import numpy as np

from epitui.experiments.aging.spread import AtManySizes, final_fractions, slopes
from epitui.parameters.definitions import param
from epitui.parameters.values import Floats, Int, Ints, to_text
from epitui.results import Axis, Chart, Result, Series, measured
from epitui.running.runner import Runner
from epitui.statistics.tally import Averages
from epitui.studies.catalog import experiment


class Scaling(AtManySizes):
    sizes: Ints = AtManySizes.like("sizes", "500:16000:6:log")
    networks: Int = AtManySizes.like("networks", 10)
    keeps: Floats = param(
        "0.1,0.15,0.2,0.3,0.5",
        "Links kept",
        "p",
        least=0,
        most=1,
        help="The chances that a link is kept: one curve for each.",
    )


@experiment(
    "aging.scaling",
    Scaling,
    tab="Scaling",
    order=20,
    numbers={"slope": "slope"},
    sentences={
        "": "A flat line means that the spread reaches a fixed share of all. One that falls as 1/N"
        " means that it stays local.",
    },
)
def scaling(p: Scaling, runner: Runner) -> Iterator[Result]:
    """The final fraction against the network's size: flat for a global spread, and falling as 1/N
    for a local one. The summary gives each curve's slope, as slope_at_P, and the last as slope."""
    keeps = sorted(set(p.keeps))
    for found in final_fractions(runner, p, keeps, p.runs):
        yield Result([_chart(p, keeps, found)], _summary(p, keeps, found))


def _summary(p: Scaling, keeps: list[float], found: Averages) -> dict[str, float | None]:
    values, errors = found.estimate(lambda means: slopes(p.rising, means["fraction"]))
    summary = measured("slope", values[-1], errors[-1])
    for keep, value, error in zip(keeps, values, errors, strict=True):
        summary |= measured(f"slope_at_{to_text(keep)}", value, error)
    return summary


def _chart(p: Scaling, keeps: list[float], found: Averages) -> Chart:
    mean, error = found.mean("fraction"), found.error("fraction")
    series = [
        Series(f"p = {keep:g}", np.array(p.rising), mean[:, column], "points", error[:, column])
        for column, keep in enumerate(keeps)
    ]
    return Chart(
        f"Finite-size scaling ({p.process})",
        Axis("nodes N", log=True),
        Axis("final fraction r", log=True),
        series,
    )
