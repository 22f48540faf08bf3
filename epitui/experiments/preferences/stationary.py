"""The Preferences Stationary tab: the endemic state, from the self-consistency equation for Θ."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epitui.experiments.preferences.society import PREVALENCE, Infection
from epitui.results import Axis, Chart, Result, Series, mark
from epitui.running.runner import Runner
from epitui.statistics.degrees import DEGREE
from epitui.studies.catalog import experiment

_POINTS = 64


@experiment(
    "preferences.stationary",
    Infection,
    tab="Stationary",
    order=10,
    numbers={"prevalence": "prevalence F", "threshold": "threshold λc"},
    sentences={
        "{prevalence} == 0": "At λ = {spreading_rate} the infection dies out. Its threshold is "
        "{threshold:.3g}.",
        "{threshold} == 0": "At λ = {spreading_rate}, {prevalence:.1%} stay infected. There is no "
        "threshold.",
        "": "At λ = {spreading_rate}, {prevalence:.1%} stay infected. The threshold is "
        "{threshold:.3g}.",
    },
)
def stationary(p: Infection, runner: Runner) -> Iterator[Result]:
    """The share that stays infected, against the spreading rate and by degree class.

    In the structured society each class has a threshold of its own, and the summary gives that of
    k = 1. A sweep draws the prevalence against any other parameter, or as a map over two.
    """
    threshold = float(p.people.threshold())
    summary: dict[str, float | None] = {
        "prevalence": p.epidemic.prevalence(),
        "threshold": threshold,
    }
    charts = [] if runner.only_number else [_by_rate(p, threshold), _by_class(p, threshold)]
    yield Result(charts, summary, p.notes)


def _by_rate(p: Infection, threshold: float) -> Chart:
    widest = max(2, np.ceil(1.1 * p.spreading_rate))
    if p.equation == "exact":  # ν = λδ is a probability, so λ ≤ 1/δ
        widest = min(widest, 1 / p.recovery)
    rates = np.linspace(0, widest, _POINTS)
    curve = np.array([replace(p.epidemic, spreading_rate=rate).prevalence() for rate in rates])
    series = [
        Series(f"{p.equation} equation", rates, curve, group=1),
        mark("your λ", p.spreading_rate, p.epidemic.prevalence(), group=2, marker="◆"),
    ]
    if 0 < threshold < widest:
        series.append(mark("λc", threshold))
    title = f"Stationary prevalence, {p.society} society"
    return Chart(title, Axis("spreading rate λ"), PREVALENCE, series)


def _by_class(p: Infection, threshold: float) -> Chart:
    # Where each class has a threshold of its own, only the lowest degrees are infected.
    largest = 10 if p.structured and threshold > 0 else 1000
    degrees = np.geomspace(1, largest, _POINTS)
    log_k = np.log(degrees)
    theta = p.epidemic.theta(p.people.classes(log_k, shares=np.zeros(_POINTS)))
    series = Series(f"λ = {p.spreading_rate:g}", degrees, p.epidemic.balance(log_k, theta))
    return Chart("Prevalence by degree class", DEGREE, Axis("share infected φ(k)", low=0), [series])
