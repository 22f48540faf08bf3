from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epitui.experiments.catalog import experiment
from epitui.experiments.degrees import DEGREE
from epitui.experiments.preferences.society import PREVALENCE, Infection
from epitui.ground.results import Axis, Chart, Result, Series, mark
from epitui.ground.runner import Runner


@experiment(
    "preferences.stationary",
    Infection,
    tab="Stationary",
    order=10,
    numbers={"prevalence": "prevalence F", "threshold": "threshold λc"},
)
def stationary(p: Infection, runner: Runner) -> Iterator[Result]:
    """The share that stays infected, against the spreading rate and by degree class.

    In the structured society each class has a threshold of its own, and the summary gives that of
    k = 1. A sweep draws the prevalence against any other parameter, or as a map over two.
    """
    epidemic, threshold = p.epidemic, float(p.people.threshold())
    summary: dict[str, float | None] = {"prevalence": epidemic.prevalence(), "threshold": threshold}
    if runner.summary_only:
        yield Result([], summary, p.notes)
        return
    widest = max(2, np.ceil(1.1 * p.spreading_rate))
    rates = np.linspace(0, min(widest, 1 / p.recovery) if p.equation == "exact" else widest, 64)
    curve = np.array([replace(epidemic, spreading_rate=rate).prevalence() for rate in rates])
    by_rate = [
        Series(f"{p.equation} equation", rates, curve, group=1),
        mark("your λ", p.spreading_rate, epidemic.prevalence(), group=2, marker="◆"),
        *[mark("λc", threshold)] * bool(0 < threshold < rates[-1]),
    ]
    k = np.geomspace(1, 10 if p.structured and threshold else 1000, 64)
    classes = p.people.classes(np.log(k), 0 * k)
    by_class = Series(
        f"λ = {p.spreading_rate:g}", k, epidemic.balance(np.log(k), epidemic.theta(classes))
    )
    charts = [
        Chart(
            f"Stationary prevalence, {p.society} society",
            Axis("spreading rate λ"),
            PREVALENCE,
            by_rate,
        ),
        Chart("Prevalence by degree class", DEGREE, Axis("share infected φ(k)", low=0), [by_class]),
    ]
    yield Result(charts, summary, p.notes)
