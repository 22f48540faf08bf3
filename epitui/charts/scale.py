"""An axis: its limits, its logarithm and its round ticks."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epitui.ground.results import Array, Axis
from epitui.ground.text import superscript

_HUGE = 1e100  # differences and products of these still fit a float
_DECADES = 16  # the most that a log axis spans by itself


def transform(values: ArrayLike, log: bool) -> Array:
    """As plotted: NaN for what the axis cannot show."""
    values = np.asarray(values, float)
    usable = np.isfinite(values) & (values > 0 if log else True)
    clipped = np.clip(np.where(usable, values, np.nan), -_HUGE, _HUGE)
    return np.log10(clipped) if log else clipped


@dataclass(frozen=True)
class Scale:
    """`low` and `high` are transformed values."""

    low: float
    high: float
    log: bool

    @classmethod
    def fit(cls, axis: Axis, values: ArrayLike, *, roomy: bool = False) -> "Scale":
        """`roomy` rounds free limits outwards, so that they stay put while data streams in."""
        shown = transform(values, axis.log)
        shown = shown[np.isfinite(shown)]
        limits = [np.nan if limit is None else limit for limit in (axis.low, axis.high)]
        fixed_low, fixed_high = transform(limits, axis.log).tolist()
        low, high = (float(shown.min()), float(shown.max())) if len(shown) else (0.0, 0.0)
        high = high if math.isnan(fixed_high) else fixed_high
        low = max(low, high - _DECADES) if axis.log else low
        low = low if math.isnan(fixed_low) else fixed_low
        if high - low <= 1e-9 * max(abs(low), abs(high), 1e-90):
            pad = 1.0 if axis.log or abs(low) < 1e-90 else abs(low) / 2
            return cls(low - (pad if low and math.isnan(fixed_low) else 0), low + pad, axis.log)
        if roomy:
            step = _round_step((high - low) / (8 if axis.log else 6))
            low = math.floor(low / step + 1e-9) * step if math.isnan(fixed_low) else low
            high = math.ceil(high / step - 1e-9) * step if math.isnan(fixed_high) else high
        return cls(low, high, axis.log)

    def share(self, values: ArrayLike) -> Array:
        """0 at the low end and 1 at the high end."""
        return (transform(values, self.log) - self.low) / (self.high - self.low)

    def value(self, share: ArrayLike) -> Array:
        plotted = self.low + np.asarray(share, float) * (self.high - self.low)
        return 10 ** np.clip(plotted, -300, 300) if self.log else plotted

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Up to about `most` round values, as shares with labels."""
        most, span = max(most, 2), self.high - self.low
        if self.log and span >= 0.7:
            decades = range(math.floor(self.low), math.ceil(self.high) + 1)
            if span < 3:
                for leads in ((1, 2, 5), (1, 3)):
                    values = [lead * 10.0**power for power in decades for lead in leads]
                    labels = [_label(value, self.low < -3.3 or self.high > 5) for value in values]
                    if len(found := self._inside(values, labels)) <= most + 1:
                        return found
            powers = [p for p in decades if p % math.ceil(span / most) == 0]
            plain = all(-3 < p < 4 for p in powers if self.low - 1e-6 <= p <= self.high + 1e-6)
            labels = [f"{10.0**p:g}" if plain or p == 0 else f"10{superscript(p)}" for p in powers]
            return self._inside([10.0**p for p in powers], labels)
        low, high = self.value([0, 1]).tolist()
        if not high - low > 1e-300:
            return []
        step = _round_step((high - low) / most)
        values = [i * step for i in range(math.floor(low / step), math.ceil(high / step) + 1)]
        if len(self._inside(values, [""] * len(values))) < 2:
            return self.ticks(most + 1)
        extreme = not 1e-3 <= max(abs(low), abs(high)) < 1e6
        return self._inside(values, [_label(value, extreme) for value in values])

    def _inside(self, values: list[float], labels: list[str]) -> list[tuple[float, str]]:
        pairs = zip(self.share(values).tolist(), labels, strict=True)
        return [(min(max(at, 0), 1), label) for at, label in pairs if -1e-6 <= at <= 1 + 1e-6]


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(lead * power for lead in (1, 2, 5, 10) if lead * power >= least * (1 - 1e-9))


def _label(value: float, extreme: bool) -> str:
    if value == 0 or not extreme:
        return np.format_float_positional(value + 0.0, 11, fractional=False, trim="-")
    return (
        np.format_float_scientific(value, 10, trim="-", exp_digits=1)
        .replace("+", "")
        .replace(".e", "e")
    )
