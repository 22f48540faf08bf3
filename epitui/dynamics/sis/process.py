"""The definition of an SIS process: its update rule, its rates and its length."""

from dataclasses import dataclass
from typing import Literal

from epitui.arrays import Array

UpdateRule = Literal["any-neighbor", "per-link", "continuous"]


@dataclass(frozen=True)
class SIS:
    """A process: its rule, its spreading rate λ = ν/δ, its recovery δ, and how long it runs."""

    rule: UpdateRule
    spreading_rate: float
    recovery: float
    steps: int

    @property
    def infection(self) -> float:
        """The infection parameter ν = λδ: a rate in continuous time, otherwise a probability."""
        rate = self.spreading_rate * self.recovery
        return float(rate if self.rule == "continuous" else min(rate, 1))

    @property
    def late_steps(self) -> int:
        """The number of steps in the second half of a run, over which it is averaged."""
        return self.steps - self.steps // 2

    def late_rows(self, first_step: int, rows: Array) -> Array:
        """Return the `rows` in the run's second half, given one for each step from `first_step`."""
        return rows[max(0, self.steps // 2 + 1 - first_step) :]
