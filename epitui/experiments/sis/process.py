"""The parameters that the SIS experiments share."""

import math
from typing import Self

import numpy as np
from pydantic import model_validator

from epitui.dynamics.sis import SIS, Rule
from epitui.experiments.ensemble import Ensemble
from epitui.experiments.first_cases import FirstCases
from epitui.ground.parameters import param
from epitui.ground.results import Array, Axis
from epitui.ground.values import Float, Floats, Int, to_text

TIME = Axis("time t", low=0)
RATE = Axis("spreading rate λ")
PREVALENCE = Axis("prevalence ρ", low=0)
LOG_PREVALENCE = Axis("prevalence ρ", log=True)


class Rules(Ensemble):
    rule: Rule = param(
        "any-neighbor", "Rule",
        help="With n infected neighbors: chance ν (any-neighbor, the paper's), chance 1 − (1 − ν)ⁿ"
        " (per-link), or rate νn (continuous).",
    )  # fmt: skip
    recovery: Float = param(
        1, "Recovery", "δ", above=0, most=1, step=0.1,
        help="The chance of recovery in a step, or its rate in continuous time.",
    )  # fmt: skip
    steps: Int = param(
        200, "Steps", least=1, most=10**9,
        help="The length of a run: steps, or units of continuous time.",
    )  # fmt: skip

    def check_chance(self, name: str, rate: float) -> None:
        if self.rule != "continuous" and rate * self.recovery > 1 + 1e-12:
            raise ValueError(
                f"{name} × recovery is the infection probability ν, which must be at most 1,"
                f" not {to_text(round(rate * self.recovery, 12))}"
            )

    def sis(self, spreading_rate: float) -> SIS:
        return SIS(self.rule, spreading_rate, self.recovery, self.steps)

    def likely_prevalence(self, rate: float) -> float:
        """Good to a factor of a few, for forecasts."""
        nodes, links = self.network.extent()
        contacts = 2 * rate * links / nodes + 1e-9
        if not self.network.has_hubs:
            return max(0.5 * (1 - 0.98 / contacts), 0)
        return min(0.6, (0.6 if self.rule == "any-neighbor" else 1.5) * math.exp(-2.3 / contacts))

    def update_seconds(self, rate: float) -> float:
        """For one infected node and step on the frontier."""
        nodes, links = self.network.extent()
        spreading = 1.2e-8 * links / nodes * (1 if self.rule == "any-neighbor" else 4 * rate)
        return (2e-8 + spreading) * (2 if self.rule == "continuous" else 1)

    def frontier_seconds(self, rate: float, nodes: float) -> float:
        """For one endemic run."""
        return self.steps * (nodes * self.likely_prevalence(rate) + 2) * self.update_seconds(rate)

    def lanes_seconds(self, rates: Array, nodes: float, links: float) -> float:
        """A rough forecast for one run at each rate."""
        if self.rule == "continuous":
            return sum(self.frontier_seconds(rate, nodes) for rate in rates)
        return -(-len(rates) // 64) * self.steps * (1.5e-9 * (nodes + links) + 1e-6)


class _Rate(Ensemble):
    spreading_rate: Float = param(
        0.2, "Spreading rate", "λ", least=0, most=1000, step=0.01, lead=True,
        help="λ = ν/δ: infection relative to recovery.",
    )  # fmt: skip


class _Rates(Ensemble):
    rates: Floats = param(
        "0.01:0.64:64", "Rates", "λ", least=0, most=1000, lead=True,
        help="The spreading rates to run: FROM:TO:COUNT, or a list.",
    )  # fmt: skip


class AtOneRate(FirstCases, Rules, _Rate):
    @model_validator(mode="after")
    def _is_a_chance(self) -> Self:
        self.check_chance("spreading_rate", self.spreading_rate)
        return self

    @property
    def process(self) -> SIS:
        return self.sis(self.spreading_rate)

    def run_seconds(self, nodes: float, links: float) -> float:
        return self.runs * self.frontier_seconds(self.spreading_rate, nodes)


class AtManyRates(FirstCases, Rules, _Rates):
    @model_validator(mode="after")
    def _are_chances(self) -> Self:
        self.check_chance("the largest of rates", max(self.rates))
        return self

    @property
    def rising(self) -> Array:
        return np.unique(self.rates)

    def run_seconds(self, nodes: float, links: float) -> float:
        return self.runs * self.lanes_seconds(self.rising, nodes, links)
