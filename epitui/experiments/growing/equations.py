"""The parameters that the deterministic models share."""

from typing import Literal

import numpy as np
from pydantic import field_validator

from epitui.arrays import Array
from epitui.parameters import sections
from epitui.parameters.definitions import Parameters, param
from epitui.parameters.values import Float, Int
from epitui.theory.growing import System, tree_degrees, tree_pairs

#: R₀ divides by the immune rate twice, and could overflow below this.
_LEAST_IMMUNE_RATE = 1e-30


def by_degree(p: "Equations") -> bool:
    """Return whether the model has a class for each degree."""
    return p.mixing != "homogeneous"


def _power_law(p: "Equations") -> bool:
    """Return whether the classes grow as A k^−ν."""
    return p.mixing in ("uncorrelated", "tunable")


class Equations(Parameters):
    mixing: Literal["homogeneous", "uncorrelated", "tunable", "krapivsky-redner"] = param(
        "uncorrelated",
        "Mixing",
        help="Who meets whom: all alike, or by degree: uncorrelated, with tunable correlation, or"
        " as in the Krapivsky–Redner tree.",
        section=sections.NETWORK,
    )
    correlation: Float = param(
        0.5,
        "Correlation",
        "r",
        least=0,
        most=1,
        step=0.1,
        when=lambda p: p.mixing == "tunable",
        help="The share of a node's contacts reserved for nodes of its own degree; 0 is"
        " uncorrelated.",
        section=sections.NETWORK,
    )
    immune_rate: Float = param(
        0.1,
        "Immune rate",
        "δ",
        least=0,
        most=10**6,
        lead=True,
        help="Nodes of degree k are immunized at this rate times k^τ; 0 is no immunization.",
    )
    tau: Float = param(
        0,
        "Hub bias",
        "τ",
        least=-3,
        most=3,
        step=0.5,
        when=by_degree,
        help="Immunization goes as k^τ: 0 immunizes at random, and 1 in proportion to degree.",
    )
    growth: Float = param(
        60,
        "Growth",
        "A",
        least=0,
        most=10**9,
        when=_power_law,
        help="New susceptible nodes of degree k arrive at the rate aₖ = A k^−ν.",
        section=sections.NETWORK,
    )
    exponent: Float = param(
        2.2,
        "Exponent",
        "ν",
        above=2,
        most=10,
        step=0.1,
        when=_power_law,
        help="Degrees follow k^−ν, and a link leads to degree k with weight cₖ = (ν − 2) k^(1 −"
        " ν).",
        section=sections.NETWORK,
    )
    arrivals: Float = param(
        1,
        "Growth",
        "a",
        least=0,
        most=10**9,
        when=lambda p: not _power_law(p),
        lead=True,
        help="New users in a unit of time.",
        section=sections.NETWORK,
    )
    mean_degree: Float = param(
        6.6,
        "Mean degree",
        "⟨k⟩",
        least=0.001,
        most=10**6,
        step=0.5,
        when=lambda p: not by_degree(p),
        help="Everyone's number of contacts.",
        section=sections.NETWORK,
    )
    infection: Float = param(
        0.1, "Infection", "b", least=0, most=1, help="The rate of infection for each contact."
    )
    detection: Float = param(
        0.04,
        "Detection",
        "δ₀",
        least=1e-9,
        most=1,
        step=0.01,
        help="The rate at which an infected user detects and removes the virus unaided.",
    )
    max_degree: Int = param(
        100,
        "Largest degree",
        least=1,
        most=1000,
        when=by_degree,
        help="The equations cover degrees 1 to this. Sums over k stop here, and are not"
        " renormalized.",
        section=sections.NETWORK,
    )

    @field_validator("immune_rate")
    @classmethod
    def _cannot_overflow(cls, rate: float) -> float:
        if 0 < rate < _LEAST_IMMUNE_RATE:
            raise ValueError(f"must be 0 or at least {_LEAST_IMMUNE_RATE:g}, not {rate:g}")
        return rate

    @property
    def is_random(self) -> bool:
        return False

    def rule_in_words(self) -> str:
        if not by_degree(self):
            return "dS/dt = a − b⟨k⟩SI − δS\ndI/dt = b⟨k⟩SI − (δ₀ + δ)I"
        return "dSₖ/dt = aₖ − bkSₖΘ − δₖSₖ\ndIₖ/dt = bkSₖΘ − (δ₀ + δₖ)Iₖ"

    @property
    def degrees(self) -> Array:
        """The degree of each class; the homogeneous model has one class, of the mean degree."""
        if by_degree(self):
            return np.arange(1.0, self.max_degree + 1)
        return np.array([self.mean_degree])

    @property
    def scale(self) -> float:
        """The growth parameter in use: A for a power law, and otherwise a."""
        return self.growth if _power_law(self) else self.arrivals

    @property
    def profile(self) -> Array:
        """Each class's arrival rate aₖ when the growth parameter is 1."""
        if self.mixing == "homogeneous":
            return np.ones(1)
        if self.mixing == "krapivsky-redner":
            return tree_degrees(self.degrees)
        return self.degrees**-self.exponent

    @property
    def contacts(self) -> Array:
        """The mixing matrix nₖₗ/nₖ: the weight of class l among the contacts of class k."""
        k = self.degrees
        if self.mixing == "homogeneous":
            return np.ones((1, 1))
        if self.mixing == "krapivsky-redner":
            return tree_pairs(k[:, None], k) / self.profile[:, None]
        ends = (self.exponent - 2) * k ** (1 - self.exponent)
        within = self.correlation if self.mixing == "tunable" else 0
        return (1 - within) * ends + within * ends.sum() * np.eye(len(k))

    @property
    def hub_bias(self) -> Array:
        """Each class's immunization rate δₖ when `immune_rate` is 1."""
        return self.degrees**self.tau if by_degree(self) else np.ones(1)

    def system(self, sis: bool = False) -> System:
        return System(
            arrivals=self.scale * self.profile,
            contact=self.infection * self.degrees[:, None] * self.contacts,
            immune=self.immune_rate * self.hub_bias,
            detection=self.detection,
            sis=sis,
        )
