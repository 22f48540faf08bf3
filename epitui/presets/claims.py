"""What a paper says of a summary number, and whether we find the same."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from epitui.parameters.values import to_text
from epitui.text.colors import GREEN, ORANGE, RED
from epitui.text.display import number, unwrap

Range = tuple[float, float]
Verdict = Literal["reproduced", "differs", "failed"]
#: Where an expected value comes from: a number that the paper prints, one of its formulas at values
#: of ours, a value read from one of its figures, or our reading of its words.
Basis = Literal["printed", "formula", "figure", "words"]

#: The words before an expected value, by its basis. Only a printed one is the paper's own.
_WHOSE: dict[Basis | None, str] = {
    "printed": "paper",
    "formula": "by its formula",
    "figure": "read off the figure",
    "words": "our reading",
    None: "expected",
}
_SIGNS: dict[Verdict, str] = {"reproduced": "✓", "differs": "≠", "failed": "✗"}
VERDICT_COLORS: dict[Verdict, int] = {"reproduced": GREEN, "differs": ORANGE, "failed": RED}
_COLORS: dict[Verdict, str] = {"reproduced": "green", "differs": "yellow", "failed": "red"}


class Claim(BaseModel):
    """A paper's claim that the summary number `name` lies at `published`.

    The number `minus` is first subtracted, and the result divided by `over`, if these are given. A
    known discrepancy gives its `reason` and the range that we find, `measured`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    name: str
    minus: str | None = None
    over: str | None = None
    published: float | Range
    tolerance: float = Field(default=0, ge=0)
    basis: Basis | None = None
    source: str
    #: The claim in words, with the placeholders {measured} and perhaps {published}.
    sentence: str | None = None
    reason: str | None = None
    measured: Range | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.reason is None) != (self.measured is None):
            raise ValueError("a known discrepancy needs both `reason` and `measured`")
        for span in (self.published, self.measured):
            if isinstance(span, tuple) and not span[0] <= span[1]:
                raise ValueError("a range must be [low, high]")
        return self

    def quantity(self, word: Callable[[str], str] = str) -> str:
        """Return the claimed quantity as text, with each summary name put into words by `word`."""
        words = word(self.name)
        if self.minus:
            words += f" − {word(self.minus)}"
        if self.over:
            words += f" / {word(self.over)}"
        return words

    @property
    def expectation(self) -> str:
        """The expected value in a few characters, and whose it is."""
        return f"{_WHOSE[self.basis]} {_in_words(self.published)}"

    def judge(self, summary: Mapping[str, float | None]) -> "Judgment":
        """Compare the claim with a result's summary. A missing number fails."""
        value = summary.get(self.name)
        minus = summary.get(self.minus) if self.minus else 0
        over = summary.get(self.over) if self.over else 1
        if value is None or minus is None or not over:
            return Judgment(self, None, None, "failed")
        value = (value - minus) / over
        error = None if self.minus or self.over else summary.get(f"{self.name}_error")
        return Judgment(self, value, error, self._verdict(value))

    def _verdict(self, value: float) -> Verdict:
        if isinstance(self.published, tuple):
            low, high = self.published
        else:
            low = high = self.published
        if low - self.tolerance <= value <= high + self.tolerance:
            return "reproduced"
        if self.measured and self.measured[0] <= value <= self.measured[1]:
            return "differs"
        return "failed"


def _in_words(published: float | Range) -> str:
    if not isinstance(published, tuple):
        return to_text(published)
    low, high = published
    if low == -math.inf:
        return f"≤ {to_text(high)}"
    if high == math.inf:
        return f"≥ {to_text(low)}"
    return f"{to_text(low)} to {to_text(high)}"


@dataclass(frozen=True)
class Judgment:
    """A claim with the value that we measure, its error, and the verdict."""

    claim: Claim
    value: float | None
    error: float | None
    verdict: Verdict

    @property
    def measured(self) -> str:
        return number(self.value, self.error)

    @property
    def line(self) -> str:
        return self.sentence()

    @property
    def _criterion(self) -> str:
        if not self.claim.tolerance:
            return self.claim.expectation
        # Not as ±, which would read as the paper's own error.
        return f"{self.claim.expectation}, allowing {to_text(self.claim.tolerance)}"

    def sentence(self, word: Callable[[str], str] = str) -> str:
        """Return the claim's sentence with its numbers, or else those, named by `word`."""
        claim = self.claim
        if not claim.sentence:
            return f"{claim.quantity(word)} {self.measured}, {self._criterion}"
        written = unwrap(claim.sentence).replace("{measured}", self.measured)
        return written.replace("{published}", _in_words(claim.published))

    @property
    def remark(self) -> str:
        """The claim's source, and for a known discrepancy, its reason."""
        source = self.claim.source.rstrip(".")
        words = f"{source} ({self._criterion})." if self.claim.sentence else f"{source}."
        if self.verdict == "differs":
            words += f" {self.claim.reason}"
        return " ".join(words.split())

    @property
    def sign(self) -> str:
        return _SIGNS[self.verdict]

    @property
    def color(self) -> str:
        return _COLORS[self.verdict]
