"""The Preferences Thresholds tab: λc in closed form, checked by quadrature of Eq. 18."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from epitui.experiments.preferences.society import AnySociety
from epitui.parameters.definitions import param
from epitui.results import Axis, Chart, HeatMap, Result, Series, mark
from epitui.running.runner import Runner
from epitui.statistics.degrees import DEGREE
from epitui.studies.catalog import experiment

#: The printed formula has poles, which would swamp the scale.
_HIGHEST_THRESHOLD = 10
_REGIONS = ("no threshold", "undefined")
_HAS_THRESHOLD, _NO_THRESHOLD, _OUTSIDE = range(3)


class Thresholds(AnySociety):
    formula: Literal["corrected", "printed"] = param(
        "corrected",
        "Formula",
        when=lambda p: p.structured,
        help="Eq. 22 for λc, as derived from Eq. 18, or as printed: with a stray factor Γ(ε), and"
        " false bands where the integral diverges.",
    )

    @property
    def is_random(self) -> bool:
        return False

    @property
    def printed(self) -> bool:
        return self.structured and self.formula == "printed"

    def thresholds(self) -> dict[str, float]:
        return {"alpha": self.alpha - float(self.people.margin)}


@experiment(
    "preferences.thresholds",
    Thresholds,
    tab="Thresholds",
    order=20,
    numbers={"threshold": "threshold λc", "integral": "Eq. 18 by quadrature"},
    sentences={
        "{threshold} == 0": "In this society (◆) there is no threshold: any spreading rate "
        "sustains the infection.",
        "": "In this society (◆) the infection dies out below λ = {threshold:.3g}.",
    },
)
def thresholds(p: Thresholds, runner: Runner) -> Iterator[Result]:
    """Where there is a threshold: a map of λc over the cure policy and the partner preference, and
    λc by degree class."""
    here = float(p.people.threshold(printed=p.printed))
    summary: dict[str, float | None] = {
        "threshold": max(here, 0),  # the printed formula turns negative between its bands
        "integral": p.people.threshold_by_quadrature(),
    }
    if runner.only_number:
        yield Result([], summary)
        return
    notes = []
    if p.people.threshold() <= 0:
        notes.append("Eq. 18 diverges here, so its quadrature is 0 but for the cut-off in k.")
    yield Result([_map(p), _by_class(p, here)], summary, notes)


def _by_class(p: Thresholds, here: float) -> Chart:
    k = np.geomspace(1, 100, 40)
    curve = Series("λc(k)", k, p.people.threshold(k, printed=p.printed))
    up = Axis("threshold λc", log=p.structured and here > 0, low=0)
    return Chart("Threshold by degree class", DEGREE, up, [curve])


def _map(p: Thresholds) -> Chart:
    """Return the heat map of λc over α and the society's other parameter, β or ε.

    It extends a little beyond the edge of the model's domain at γ − 1.
    """
    beyond_the_edge = p.gamma - 0.5
    if p.structured:
        name, label = "epsilon", "range ε"
        alphas = np.linspace(min(-5, p.alpha), beyond_the_edge, 121)
        others = np.linspace(0.01, 0.99, 50)
    else:
        name, label = "beta", "preference β"
        alphas = np.linspace(min(-2, p.alpha), beyond_the_edge, 121)
        others = np.linspace(min(-2, p.beta), beyond_the_edge, 61)
    values = np.full((len(others), len(alphas)), np.nan)
    region = np.full(values.shape, _OUTSIDE, np.int8)
    inside = np.maximum.outer(others, alphas) < p.gamma - 1 - 1e-9  # the grid is rounded
    for row, column in np.argwhere(inside):
        society = replace(p.people, **{"alpha": alphas[column], name: others[row]})
        threshold = society.threshold(printed=p.printed)
        if threshold > 0:
            values[row, column] = min(threshold, _HIGHEST_THRESHOLD)
            region[row, column] = _HAS_THRESHOLD
        else:
            values[row, column] = 0
            region[row, column] = _NO_THRESHOLD
    heat = HeatMap("λc", alphas, others, values, log=True, region=region, regions=_REGIONS)
    title = f"Threshold, {p.society} society"
    if p.printed:
        title += f" (Eq. 22 as printed, up to {_HIGHEST_THRESHOLD})"
    you = mark("here", p.alpha, getattr(p, name), group=2, marker="◆")
    return Chart(title, Axis("cure policy α"), Axis(label), [you], heat)
