"""Forecasts of the seconds that SIS runs take, to within a factor of a few.

There are two engines. The frontier engine visits only the infected nodes of one run. Lanes are 64
runs in the bits of a word (multi-spin coding). The constants are measured.
"""

import math
from dataclasses import dataclass

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.sis.bernoulli import LANES
from epitui.dynamics.sis.process import UpdateRule
from epitui.dynamics.sis.stationary import uses_lanes

#: Frontier engine: the update of one infected node, plus a cost for each link per node.
_SECONDS_FOR_A_NODE = 2e-8
_SECONDS_FOR_A_LINK = 1.2e-8
#: A transmitting link costs this many times as much as one that is merely scanned.
_COST_OF_A_TRANSMISSION = 4
_COST_OF_A_RULE = {"any-neighbor": 0.45, "per-link": 1, "continuous": 2}
#: A step without any infected costs about as much as this many of them.
_COST_OF_AN_EMPTY_STEP = 2
_SECONDS_FOR_A_RUN = 1e-6
#: Lanes: one step's cost for each node or link, its fixed cost, and one continuous-time event.
_SECONDS_FOR_A_WORD = 1.5e-9
_SECONDS_FOR_A_SWEEP = 1e-6
_SECONDS_FOR_AN_EVENT = 4e-9
#: With few infected, lanes sweep all nodes for this many steps and then switch to a list of the
#: infected, after which a word costs as much as this many frontier runs.
_SWEPT_STEPS, _COST_OF_A_LISTED_WORD = 10, 1.5
#: Without hubs, the threshold lies at this λ⟨k⟩. With them, ρ ≈ amplitude × exp(−_DEPTH/λ⟨k⟩).
_THRESHOLD = 0.986
_DEPTH = 2.3
_HIGHEST_PREVALENCE = 0.6
#: With hubs, the mean outbreak grows exponentially at about this rate per step.
_GROWTH_WITH_HUBS = 0.1
#: The survival probability of an outbreak from one case is about this multiple of the stationary
#: prevalence, with hubs and without.
_SURVIVAL_WITH_HUBS, _SURVIVAL_WITHOUT = 10, 4


@dataclass(frozen=True)
class Forecast:
    """A cost model for SIS runs on a network of a given size."""

    rule: UpdateRule
    steps: int
    nodes: float
    links: float
    has_hubs: bool

    def on_frontier(self, rate: float) -> float:
        """Return the seconds for one endemic run on the frontier engine."""
        infected = self.nodes * self._prevalence(rate)
        return self.steps * (infected + _COST_OF_AN_EMPTY_STEP) * self._update(rate)

    def from_cases(self, rate: float, cases: int) -> float:
        """Return the seconds for one run that starts from a few cases, and may die out."""
        prevalence = self._prevalence(rate)
        factor = _SURVIVAL_WITH_HUBS if self.has_hubs else _SURVIVAL_WITHOUT
        survival = min(1, factor * prevalence * cases)
        ceiling = max(survival * prevalence * self.nodes, cases)
        growth = _GROWTH_WITH_HUBS if self.has_hubs else self._contacts(rate) - _THRESHOLD
        exponents = np.minimum(growth * np.linspace(0, self.steps, 50), math.log(self.nodes))
        infected = np.minimum(cases * np.exp(exponents), ceiling).mean()
        return self.steps * infected * self._update(rate) + _SECONDS_FOR_A_RUN

    def in_lanes(self, runs: int) -> float:
        """Return the seconds for `runs` runs in lanes that sweep every node on each step."""
        step = _SECONDS_FOR_A_WORD * (self.nodes + self.links) + _SECONDS_FOR_A_SWEEP
        return math.ceil(runs / LANES) * self.steps * step

    def at_rates(self, rates: Array, *, quasi_stationary: bool = False) -> float:
        """Return the seconds for one endemic run at each of the ascending `rates`."""
        if not uses_lanes(self.rule, len(rates), self.nodes, quasi_stationary=quasi_stationary):
            return sum(self.on_frontier(rate) for rate in rates)
        words = math.ceil(len(rates) / LANES)
        if self.rule == "continuous":
            events = self.nodes + rates[-1] * self.links
            return words * self.steps * (_SECONDS_FOR_AN_EVENT * events + _SECONDS_FOR_A_SWEEP)
        listed = words * _COST_OF_A_LISTED_WORD * self.on_frontier(rates[-1])
        return min(self.in_lanes(len(rates)), listed + self.in_lanes(1) * _SWEPT_STEPS / self.steps)

    def _contacts(self, rate: float) -> float:
        """Return λ⟨k⟩."""
        return rate * 2 * self.links / self.nodes

    def _prevalence(self, rate: float) -> float:
        """Return a rough estimate of the stationary prevalence."""
        contacts = self._contacts(rate)
        if contacts == 0:
            return 0
        if not self.has_hubs:
            return max((1 - _THRESHOLD / contacts) / 2, 0)
        amplitude = 0.6 if self.rule == "any-neighbor" else 1.5
        return min(amplitude * math.exp(-_DEPTH / contacts), _HIGHEST_PREVALENCE)

    def _update(self, rate: float) -> float:
        """Return the seconds for one step of one infected node on the frontier engine."""
        spreading = _SECONDS_FOR_A_LINK * self.links / self.nodes
        if self.rule != "any-neighbor":
            spreading *= _COST_OF_A_TRANSMISSION * rate
        seconds = _SECONDS_FOR_A_NODE + spreading
        return seconds * _COST_OF_A_RULE[self.rule]
