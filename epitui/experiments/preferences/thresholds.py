from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from epitui.experiments.catalog import experiment
from epitui.experiments.degrees import DEGREE
from epitui.experiments.preferences.society import AnySociety
from epitui.ground.parameters import param
from epitui.ground.results import Axis, Chart, HeatMap, Result, Series, mark
from epitui.ground.runner import Runner


class Thresholds(AnySociety):
    formula: Literal["corrected", "printed"] = param(
        "corrected", "Formula", when=lambda p: p.structured,
        help="Eq. 22 as it follows from Eq. 18, or as printed: with a stray Γ(ε), and bands where"
        " the integral diverges.",
    )  # fmt: skip

    @property
    def printed(self) -> bool:
        return self.structured and self.formula == "printed"


@experiment(
    "preferences.thresholds",
    Thresholds,
    tab="Thresholds",
    order=20,
    numbers={"threshold": "threshold λc", "integral": "Eq. 18 by quadrature"},
)
def thresholds(p: Thresholds, runner: Runner) -> Iterator[Result]:
    """Where there is a threshold: a map of λc over the cure policy and the partner preference, and
    λc by degree class."""
    here = float(p.people.threshold(printed=p.printed))
    summary: dict[str, float | None] = {
        "threshold": max(here, 0),  # the printed formula turns negative between its bands
        "integral": p.people.threshold_by_quadrature(),
    }
    if runner.summary_only:
        yield Result([], summary)
        return
    k = np.geomspace(1, 100, 40)
    curve = Series("λc(k)", k, p.people.threshold(k, printed=p.printed))
    by_class = Axis("threshold λc", log=p.structured and here > 0, low=0)
    notes = [] if here > 0 else ["No threshold here: any spreading rate sustains the infection."]
    if p.people.threshold() <= 0:
        notes.append("Eq. 18 diverges here, so its quadrature is 0 but for the cut-off in k.")
    yield Result(
        [_map(p), Chart("Threshold by degree class", DEGREE, by_class, [curve])], summary, notes
    )


def _map(p: Thresholds) -> Chart:
    alphas = np.linspace(min(-5 if p.structured else -2, p.alpha), p.gamma - 0.5, 121)
    if p.structured:
        name, label, others = "epsilon", "range ε", np.linspace(0.01, 0.99, 50)
    else:
        name, label, others = (
            "beta",
            "preference β",
            np.linspace(min(-2, p.beta), p.gamma - 0.5, 61),
        )
    values, region = (
        np.full((len(others), len(alphas)), np.nan),
        np.full((len(others), len(alphas)), 2, np.int8),
    )
    for j, i in np.argwhere(np.maximum.outer(others, alphas) < p.gamma - 1 - 1e-9):
        value = replace(p.people, **{name: others[j], "alpha": alphas[i]}).threshold(
            printed=p.printed
        )
        # The printed formula has poles, which would swamp the scale.
        values[j, i], region[j, i] = (min(value, 10), 0) if value > 0 else (0, 1)
    heat = HeatMap(
        "λc", alphas, others, values, True, region, ("no threshold", "outside the model")
    )
    title = f"Threshold, {p.society} society" + " (Eq. 22 as printed, up to 10)" * p.printed
    you = mark("your setting", p.alpha, getattr(p, name), group=2, marker="◆")
    return Chart(title, Axis("cure policy α"), Axis(label), [you], heat)
