"""Which SIS process is meant."""

from dataclasses import dataclass
from typing import Literal

Rule = Literal["any-neighbor", "per-link", "continuous"]


@dataclass(frozen=True)
class SIS:
    """A process: its rule, its spreading rate λ = ν/δ, its recovery δ, and how long it runs."""

    rule: Rule
    spreading_rate: float
    recovery: float
    steps: int

    @property
    def infection(self) -> float:
        """ν: a rate in continuous time, and otherwise a chance."""
        rate = self.spreading_rate * self.recovery
        return float(rate if self.rule == "continuous" else min(rate, 1))

    @property
    def late_steps(self) -> int:
        """How many steps the second half has."""
        return self.steps - self.steps // 2
