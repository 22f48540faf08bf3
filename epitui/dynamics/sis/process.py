"""Which SIS process is meant."""

from dataclasses import dataclass
from typing import Literal

from epitui.arrays import Array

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

    def late_rows(self, first_step: int, rows: Array) -> Array:
        """Those of the second half, of rows that stand for the steps from that one on."""
        return rows[max(0, self.steps // 2 + 1 - first_step) :]
