"""The Growing Extinction tab: where R₀ = 1, by next-generation matrix and Brent's method."""

import math
import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy

from epitui.arrays import Array
from epitui.experiments.growing.equations import Equations
from epitui.parameters.values import Float
from epitui.results import Axis, Chart, Ink, Result, Series, mark
from epitui.running.progress import checkpoint
from epitui.running.runner import Runner
from epitui.statistics.degrees import DEGREE
from epitui.studies.catalog import experiment
from epitui.theory.growing import System, tree_pairs

#: The logarithm of the critical immune rate is sought between minus and plus this.
_LOG_RATE_RANGE = 40
#: The diagram extends to these multiples of the chosen growth, critical rate and chosen rate.
_BEYOND_GROWTH, _BEYOND_CRITICAL, _BEYOND_RATE = 1.5, 1.05, 1.05
#: The tree is drawn at least up to this degree.
_LEAST_TREE_DEGREE = 10
_RATE_LABEL = "immune rate δ"
_COLORS = {"random": Ink.YELLOW, "hubs": Ink.VIOLET, "printed": Ink.PINK, "corrected": Ink.TEAL}


class Extinction(Equations):
    immune_rate: Float = Equations.like("immune_rate", 0.3)
    tau: Float = Equations.like("tau", 1)

    @property
    def strategies(self) -> dict[str, Array]:
        """For each strategy, the classes' immunization rates δₖ when `immune_rate` is 1."""
        return {"random": np.ones(len(self.degrees)), "hubs": self.hub_bias}

    @property
    def tree_degrees(self) -> Array:
        """The degrees at which the tree's nₖₖ is drawn: from 2, as two leaves are never linked."""
        return np.arange(2.0, max(self.max_degree, _LEAST_TREE_DEGREE) + 1)

    def thresholds(self) -> dict[str, float]:
        return {"immune_rate": critical_rate(self.system(), self.strategies["random"])}


@experiment(
    "growing.extinction",
    Extinction,
    tab="Extinction",
    order=50,
    numbers={
        "critical_random": "δ needed, random",
        "critical_hubs": "δ needed, hubs",
        "reproduction_random": "R₀ random",
        "reproduction_hubs": "R₀ hubs",
        "printed_random": "Eq. 7 printed from k",
        "corrected_random": "corrected from k",
        "printed_hubs": "printed, hubs",
        "corrected_hubs": "corrected, hubs",
        "growth_class": "growth bound from k",
        "tree_margin": "tree nₖₖ / bound",
    },
    sentences={
        "": "Ending the virus takes an immune rate of {critical_random:.3g} at random, or "
        "{critical_hubs:.3g} with hubs first. The rate here is {immune_rate}.",
    },
)
def extinction(p: Extinction, runner: Runner) -> Iterator[Result]:
    """Where the virus dies out: the exact boundary R₀ = 1 over growth and immune rate, for random
    and for hub immunization, beside the papers' conditions.

    Their Eq. 7 looks at each degree alone, so it is necessary but not sufficient, and as printed it
    lacks a factor ½. The summary gives the degrees from which it and their bound on growth hold.
    The third chart sets the Krapivsky–Redner tree's nₖₖ (links within degree k) against the second
    paper's bound at its tightest, b = 1 and δ₀ = 0.
    """
    diagram, bounds = _diagrams(p)
    charts = [diagram, _class_by_class(p), _tree_chart(p), bounds]
    yield Result(charts, _summary(p))


def _reproduction(system: System, bias: Array, rate: float) -> float:
    """Return R₀ when each class is immunized at `rate` times its `bias`."""
    checkpoint()
    return replace(system, immune=rate * bias).reproduction_number()


def critical_rate(system: System, bias: Array) -> float:
    """Return the immune rate at which R₀ = 1, by Brent's method on log scales."""

    def log_reproduction(log_rate: float) -> float:
        reproduction = _reproduction(system, bias, math.exp(log_rate))
        return math.log(max(reproduction, sys.float_info.min))

    if log_reproduction(-_LOG_RATE_RANGE) <= 0:
        return 0.0
    root = scipy.optimize.brentq(log_reproduction, -_LOG_RATE_RANGE, _LOG_RATE_RANGE, xtol=1e-8)
    return math.exp(root)


def _needs(system: System) -> dict[str, Array]:
    """Return the immune rate that each class needs by Eq. 7, as printed and as corrected."""
    return {
        "printed": system.class_condition(printed=True),
        "corrected": system.class_condition(printed=False),
    }


def _growth_bounds(p: Extinction) -> tuple[float, float]:
    """Return the upper bounds on growth of the first paper and of the second.

    Both come from δ < 1 in Eq. 7, at the least degree.
    """
    own = p.system().contact.diagonal()
    with np.errstate(divide="ignore"):
        first = (1 + 2 * p.detection) / (4 * own.max())
        second = (1 + 2 * p.detection) / (own / p.degrees).max()
    return first, second


def _first_class(holds: Array) -> float | None:
    """Return the least k from which a condition holds for every class, or None if there is none."""
    if not holds[-1]:
        return None
    failing_degrees = np.flatnonzero(~holds) + 1
    return int(failing_degrees.max(initial=0)) + 1


def _summary(p: Extinction) -> dict[str, float | None]:
    system = p.system()
    summary: dict[str, float | None] = {}
    for strategy, bias in p.strategies.items():
        summary[f"critical_{strategy}"] = critical_rate(system, bias)
        summary[f"reproduction_{strategy}"] = _reproduction(system, bias, p.immune_rate)
        for form, need in _needs(system).items():
            summary[f"{form}_{strategy}"] = _first_class(p.immune_rate * bias > need)
    first_bound, _ = _growth_bounds(p)
    summary["growth_class"] = _first_class(system.arrivals < first_bound)
    k = p.tree_degrees
    summary["tree_margin"] = (4 * k * tree_pairs(k, k)).max()
    return summary


def _diagrams(p: Extinction) -> tuple[Chart, Chart]:
    """Return the exact boundaries, and one of them beside the papers' bounds."""
    # R₀ is proportional to the growth, so its value at a growth of 1 gives the whole boundary.
    unit = replace(p.system(), arrivals=p.profile)
    widest = _BEYOND_GROWTH * (p.scale or 1)
    critical = critical_rate(replace(unit, arrivals=widest * p.profile), p.strategies["random"])
    highest = max(_BEYOND_CRITICAL * critical, _BEYOND_RATE * p.immune_rate) or 1
    rates = highest * np.linspace(0.001, 1, 24)
    series = []
    with np.errstate(divide="ignore"):
        for strategy, bias in p.strategies.items():
            growth = 1 / np.array([_reproduction(unit, bias, rate) for rate in rates])
            series.append(Series(strategy, growth, rates, group=_COLORS[strategy]))
        weakest_class = 1 / (unit.arrivals * unit.contact.diagonal()).max()
    printed = weakest_class * rates * (rates + 2 * p.detection) / 4
    corrected = weakest_class * rates * (rates + p.detection)
    bounds = np.array(_growth_bounds(p))
    here = mark("here", p.scale, p.immune_rate, group=Ink.PLAIN, marker="◆")
    regions = [
        mark("dies out", 0.35 * widest, 0.85 * highest, style="text"),
        mark("persists", 0.88 * widest, 0.1 * highest, style="text"),
    ]
    of_the_papers = [
        replace(series[0], label="exact"),
        Series("Eq. 7 printed", printed, rates, "dashed", group=_COLORS["printed"]),
        Series("corrected", corrected, rates, "dashed", group=_COLORS["corrected"]),
        Series("growth bounds", bounds, np.full(2, np.nan), "vertical", minor=True),
    ]
    axes = Axis("growth", low=0, high=widest), Axis(_RATE_LABEL, low=0, high=highest)
    return (
        Chart("Where R₀ = 1", *axes, [*series, here, *regions]),
        Chart("The papers' conditions, for random immunization", *axes, [*of_the_papers, here]),
    )


def _class_by_class(p: Extinction) -> Chart:
    needed = [
        Series(
            f"needed, {form}",
            p.degrees,
            need,
            "dashed" if form == "printed" else "line",
            group=_COLORS[form],
        )
        for form, need in _needs(p.system()).items()
    ]
    given = [
        Series(
            f"given, {strategy}",
            p.degrees,
            p.immune_rate * bias,
            group=_COLORS[strategy],
            minor=True,
        )
        for strategy, bias in p.strategies.items()
    ]
    return Chart("Eq. 7, class by class", DEGREE, Axis(_RATE_LABEL, log=True), needed + given)


def _tree_chart(p: Extinction) -> Chart:
    k = p.tree_degrees
    bound = (1 + 2 * p.detection) / (4 * k * (p.infection or np.nan))
    series = [
        Series("the tree", k, tree_pairs(k, k), group=Ink.GREEN),
        Series("tightest 1/4k", k, 1 / (4 * k), "dashed", group=Ink.ORANGE),
        Series("at this b", k, bound, "dashed", group=Ink.BLUE),
    ]
    return Chart("The tree's nₖₖ and its bounds", DEGREE, Axis("nₖₖ", log=True), series)
