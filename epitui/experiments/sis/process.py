"""The parameters that the SIS experiments share."""

from typing import Any, Self

import numpy as np
from pydantic import model_validator

from epitui.arrays import Array, BoolArray
from epitui.dynamics.sis.process import SIS, UpdateRule
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Floats, Int, to_text
from epitui.results import Axis, Ink, Series
from epitui.statistics.tally import Averages
from epitui.studies.ensemble import Ensemble
from epitui.studies.first_cases import FirstCases
from epitui.studies.settling import OfOpenLength, is_drifting

TIME = Axis("time t", low=0)
RATE = Axis("spreading rate λ")
PREVALENCE = Axis("prevalence ρ", low=0)
LOG_PREVALENCE = Axis("prevalence ρ", log=True)
#: Rounding can push a product that should be exactly 1 above it by this much.
_ROUNDING = 1e-12
_RULES: dict[UpdateRule, str] = {
    "any-neighbor": "In a step, a node with any infected neighbor is infected with chance ν = λδ,"
    " and an infected one recovers with chance δ.",
    "per-link": "In a step, each infected neighbor infects with chance ν = λδ, and an infected node"
    " recovers with chance δ.",
    "continuous": "Each infected neighbor infects at the rate ν = λδ, and an infected node recovers"
    " at the rate δ.",
}


class Rules(Ensemble, OfOpenLength):
    """The update rule, the recovery rate and the length of a run."""

    usual_steps = 200

    rule: UpdateRule = param(
        "any-neighbor",
        "Rule",
        help="Infection by n neighbors: chance ν (any-neighbor, the paper's), chance 1 − (1 − ν)ⁿ"
        " (per-link), or rate νn (continuous).",
    )
    recovery: Float = param(
        1,
        "Recovery",
        "δ",
        above=0,
        most=1,
        step=0.1,
        help="The chance of recovery in a step, or its rate in continuous time.",
    )
    steps: Int | None = param(
        200,
        "Steps",
        least=1,
        most=10**9,
        help="The length of a run: steps, or units of continuous time.",
    )

    def rule_in_words(self) -> str:
        return _RULES[self.rule]

    def is_drifting(self, found: Averages, prefix: str = "", *, visibly: bool = False) -> BoolArray:
        """Return where the tally `late` is no stationary prevalence yet."""
        late, drift = found[f"{prefix}late"], found[f"{prefix}drift"]
        return is_drifting(late, drift, self.length * self.recovery, visibly=visibly)

    def check_chance(self, name: str, rate: float) -> None:
        """Raise ValueError if, under a discrete rule, `rate` makes the probability ν exceed 1."""
        if self.rule != "continuous" and rate * self.recovery > 1 + _ROUNDING:
            raise ValueError(
                f"{name} × recovery is the infection probability ν, which must be at most 1,"
                f" not {to_text(round(rate * self.recovery, 12))}"
            )

    def sis(self, spreading_rate: float) -> SIS:
        return SIS(self.rule, spreading_rate, self.recovery, self.length)


# A base class's parameters come first in the panel, so these two have classes of their own.
class _Rate(Ensemble):
    spreading_rate: Float = param(
        0.2,
        "Spreading rate",
        "λ",
        least=0,
        most=1000,
        step=0.01,
        span=(0, 1),
        lead=True,
        help="λ = ν/δ: the chance or rate of infection ν, divided by that of recovery δ.",
    )


class _Rates(Ensemble):
    rates: Floats = param(
        "0.01:0.64:64",
        "Rates",
        "λ",
        least=0,
        most=1000,
        help="The spreading rates to run: FROM:TO:COUNT, or a list.",
    )


class AtOneRate(FirstCases, Rules, _Rate):
    """The parameters of an SIS experiment at one spreading rate."""

    @model_validator(mode="after")
    def _is_a_chance(self) -> Self:
        self.check_chance("spreading_rate", self.spreading_rate)
        return self

    @property
    def process(self) -> SIS:
        return self.sis(self.spreading_rate)


class AtManyRates(FirstCases, Rules, _Rates):
    """The parameters of an SIS experiment over a list of spreading rates."""

    @model_validator(mode="after")
    def _are_chances(self) -> Self:
        self.check_chance("the largest of rates", max(self.rates))
        return self

    @property
    def rising(self) -> Array:
        """The distinct rates, in ascending order."""
        return np.unique(self.rates)


def stationary_points(
    label: str, x: Array, found: Averages, drifts: BoolArray, prefix: str = "", **style: Any
) -> list[Series]:
    """Return the points of the tally `late` that have settled, and apart any that have not."""
    mean, error = found.mean(f"{prefix}late"), found.error(f"{prefix}late")
    settled = np.where(drifts, np.nan, [mean, error])
    series = [Series(label, x, settled[0], "points", settled[1], **style)]
    if drifts.any():
        series.append(
            Series("not settled", x[drifts], mean[drifts], "cloud", group=Ink.GRAY, minor=True)
        )
    return series
