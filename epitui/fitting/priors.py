"""The prior of a fitted value: uniform between two limits, in the value or in its logarithm."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import scipy
from pydantic import BeforeValidator

from epitui.arrays import FloatArray
from epitui.parameters.values import to_float, to_text

#: In place of a range: one that is chosen to be wide.
WIDE = "wide"


@dataclass(frozen=True)
class Prior:
    """A range of values. Fits work on the logit of a value's quantile, which has no limits."""

    low: float
    high: float
    is_logarithmic: bool = False

    @classmethod
    def parse(cls, given: Any) -> "Prior":
        """Parse `LOW:HIGH` or `LOW:HIGH:log`, or a list of those parts."""
        parts = list(given) if isinstance(given, list | tuple) else str(given).split(":")
        if len(parts) not in (2, 3) or (len(parts) == 3 and str(parts[2]).strip() != "log"):
            raise ValueError(f"must be LOW:HIGH, LOW:HIGH:log or {WIDE}, not '{given}'")
        prior = cls(to_float(parts[0]), to_float(parts[1]), len(parts) == 3)
        if not 0 < prior.high - prior.low < math.inf:
            raise ValueError(f"must have LOW below HIGH, not '{given}'")
        if prior.is_logarithmic and prior.low <= 0:
            raise ValueError(f"must stay above 0 on a log scale, not '{given}'")
        return prior

    def __str__(self) -> str:
        return f"{to_text(self.low)}:{to_text(self.high)}{':log' if self.is_logarithmic else ''}"

    def at_quantile(self, quantiles: Any) -> FloatArray:
        if self.is_logarithmic:
            return np.exp(
                math.log(self.low) + quantiles * (math.log(self.high) - math.log(self.low))
            )
        return self.low + quantiles * (self.high - self.low)

    def quantile_of(self, values: FloatArray) -> FloatArray:
        if self.is_logarithmic:
            return (np.log(values) - math.log(self.low)) / (
                math.log(self.high) - math.log(self.low)
            )
        return (values - self.low) / (self.high - self.low)

    def at_logit(self, logits: FloatArray) -> FloatArray:
        return self.at_quantile(scipy.special.expit(logits))


def values_at(priors: dict[str, Prior], logits: FloatArray) -> dict[str, FloatArray]:
    """Return the values by name, for logits with a column for each prior."""
    return {
        name: prior.at_logit(own)
        for (name, prior), own in zip(priors.items(), logits.T, strict=True)
    }


def _to_text(given: Any) -> str:
    return WIDE if isinstance(given, str) and given.strip() == WIDE else str(Prior.parse(given))


PriorText = Annotated[str, BeforeValidator(_to_text)]
