"""What a paper says of a summary number, and whether we find the same."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from epitui.ground.text import number
from epitui.ground.values import to_text

Range = tuple[float, float]


class Claim(BaseModel):
    """The number `name`, less `minus` or divided by `over` if given, lies at `published`.

    A known discrepancy gives its `reason` and the range that we find, `measured`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    name: str
    minus: str | None = None
    over: str | None = None
    published: float | Range
    tolerance: float = Field(default=0, ge=0)
    source: str
    reason: str | None = None
    measured: Range | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.reason is None) != (self.measured is None):
            raise ValueError("a known discrepancy needs both `reason` and `measured`")
        if any(isinstance(r, tuple) and not r[0] <= r[1] for r in (self.published, self.measured)):
            raise ValueError("a range must be [low, high]")
        return self

    def quantity(self, word: Callable[[str], str] = str) -> str:
        """What is claimed about, with each summary name put into words by `word`."""
        minus = f" − {word(self.minus)}" if self.minus else ""
        return word(self.name) + minus + (f" / {word(self.over)}" if self.over else "")

    @property
    def paper(self) -> str:
        """The published value in a few characters."""
        if not isinstance(self.published, tuple):
            return to_text(self.published)
        low, high = self.published
        if low == float("-inf"):
            return f"≤ {to_text(high)}"
        return f"≥ {to_text(low)}" if high == float("inf") else f"{to_text(low)} to {to_text(high)}"

    def judge(self, summary: Mapping[str, float | None]) -> "Judgment":
        value = summary.get(self.name)
        minus = summary.get(self.minus) if self.minus else 0
        over = summary.get(self.over) if self.over else 1
        if value is None or minus is None or not over:
            return Judgment(self, None, None, "failed")
        value = (value - minus) / over
        error = None if self.minus or self.over else summary.get(f"{self.name}_error")
        low, high = self.published if isinstance(self.published, tuple) else [self.published] * 2
        if low - self.tolerance <= value <= high + self.tolerance:
            return Judgment(self, value, error, "reproduced")
        known = self.measured and self.measured[0] <= value <= self.measured[1]
        return Judgment(self, value, error, "differs" if known else "failed")


@dataclass(frozen=True)
class Judgment:
    claim: Claim
    value: float | None
    error: float | None
    verdict: Literal["reproduced", "differs", "failed"]

    @property
    def measured(self) -> str:
        return number(self.value, self.error)

    @property
    def line(self) -> str:
        claim = self.claim
        tolerance = f" ± {to_text(claim.tolerance)}" if claim.tolerance else ""
        return f"{claim.quantity()} {self.measured}, paper {claim.paper}{tolerance}"

    @property
    def remark(self) -> str:
        reason = f" {self.claim.reason}" if self.verdict == "differs" else ""
        return " ".join(f"{self.claim.source.rstrip('.')}.{reason}".split())

    @property
    def sign(self) -> str:
        return {"reproduced": "✓", "differs": "≠", "failed": "✗"}[self.verdict]

    @property
    def color(self) -> str:
        return {"reproduced": "green", "differs": "yellow", "failed": "red"}[self.verdict]
