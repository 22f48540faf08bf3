import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy

from epitui.experiments.catalog import experiment
from epitui.experiments.degrees import DEGREE
from epitui.experiments.growing.equations import Equations, by_degree
from epitui.ground.parameters import Cost
from epitui.ground.progress import checkpoint
from epitui.ground.results import Array, Axis, Chart, Result, Series, mark
from epitui.ground.runner import Runner
from epitui.ground.values import Float
from epitui.theory.growing import System, tree_pairs


class Extinction(Equations):
    immune_rate: Float = Equations.like("immune_rate", 0.3)
    tau: Float = Equations.like("tau", 1)

    def cost(self) -> Cost:
        return Cost(3e-8 * len(self.degrees) ** 3)


def _first_class(holds: Array) -> float | None:
    """The k from which a condition holds for all classes."""
    return int(np.flatnonzero(~holds).max(initial=-1)) + 2 if holds[-1] else None


def _reproduction(system: System, bias: Array, rate: float) -> float:
    checkpoint()
    return replace(system, immune=rate * bias).reproduction_number()


def _critical_rate(system: System, bias: Array) -> float:
    def excess(log_rate: float) -> float:
        return math.log(max(_reproduction(system, bias, math.exp(log_rate)), 1e-300))

    return math.exp(scipy.optimize.brentq(excess, -40, 40, xtol=1e-8)) if excess(-40) > 0 else 0.0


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
)
def extinction(p: Extinction, runner: Runner) -> Iterator[Result]:
    """Where the virus dies out: the exact boundary R₀ = 1 over growth and immune rate, for random
    and for hub immunization, beside the papers' conditions.

    Their Eq. 7 looks at each class alone, so it is only necessary, and as printed it lacks a factor
    ½. The summary gives the degree from which it holds, and from which their bound on growth does.
    The last chart sets nₖₖ of the Krapivsky–Redner tree against the second paper's bound at its
    tightest, b = 1 and δ₀ = 0.
    """
    system, k = p.system(), p.degrees
    unit = replace(system, arrivals=p.profile)  # R₀ is proportional to the growth
    biases = {"random": k**0, "hubs": k ** (p.tau * by_degree(p))}
    needs = {
        name: system.class_condition(printed=name == "printed") for name in ("printed", "corrected")
    }
    summary: dict[str, float | None] = {}
    for strategy, bias in biases.items():
        summary[f"critical_{strategy}"] = _critical_rate(system, bias)
        summary[f"reproduction_{strategy}"] = _reproduction(system, bias, p.immune_rate)
        for name, need in needs.items():
            summary[f"{name}_{strategy}"] = _first_class(p.immune_rate * bias > need)
    own, widest = unit.contact.diagonal(), 1.5 * (p.scale or 1)
    highest = (
        max(
            2.5 * _critical_rate(replace(system, arrivals=widest * p.profile), k**0),
            1.2 * p.immune_rate,
        )
        or 1
    )
    rates = highest * np.linspace(0.001, 1, 24)
    with np.errstate(divide="ignore"):
        # Both papers get their bound from δ < 1 in Eq. 7, at the least degree.
        first_bound = (1 + 2 * p.detection) / (4 * own.max())
        second_bound = (1 + 2 * p.detection) / (own / k).max()
        exact = {
            s: 1 / np.array([_reproduction(unit, bias, r) for r in rates])
            for s, bias in biases.items()
        }
        weakest = 1 / (unit.arrivals * own).max()
    summary["growth_class"] = _first_class(system.arrivals < first_bound)
    tree = np.arange(2.0, max(p.max_degree, 10) + 1)
    summary["tree_margin"] = (4 * tree * tree_pairs(tree, tree)).max()
    boundaries = [
        *(Series(f"R₀ = 1, {strategy}", growth, rates) for strategy, growth in exact.items()),
        Series(
            "Eq. 7 printed",
            weakest * rates * (rates + 2 * p.detection) / 4,
            rates,
            "dashed",
            minor=True,
        ),
        Series("corrected", weakest * rates * (rates + p.detection), rates, "dashed", minor=True),
        Series(
            "growth bounds",
            np.array([first_bound, second_bound]),
            np.full(2, np.nan),
            "vertical",
            minor=True,
        ),
        mark("your setting", p.scale, p.immune_rate, group=6, marker="◆"),
        mark("dies out", 0.1 * widest, 0.85 * highest, style="text"),
        mark("persists", 0.88 * widest, 0.15 * highest, style="text"),
    ]
    by_class = [
        *(Series(f"needed, {name}", k, need) for name, need in needs.items()),
        *(
            Series(f"given, {s}", k, p.immune_rate * bias, "dashed", minor=True)
            for s, bias in biases.items()
        ),
    ]
    correlations = [
        Series("Krapivsky–Redner tree", tree, tree_pairs(tree, tree)),
        Series("tightest bound, 1/4k", tree, 1 / (4 * tree), "dashed"),
        Series(
            "bound at your b and δ₀",
            tree,
            (1 + 2 * p.detection) / (4 * tree * (p.infection or np.nan)),
            "dashed",
        ),
    ]
    rate = Axis("immune rate δ", log=True)
    yield Result(
        [
            Chart(
                "Extinction diagram",
                Axis("growth", False, 0, widest),
                Axis(rate.label, False, 0, highest),
                boundaries,
            ),
            Chart("Eq. 7, class by class", DEGREE, rate, by_class),
            Chart("The bound on nₖₖ", DEGREE, Axis("nₖₖ", log=True), correlations),
        ],
        summary,
    )
