"""An axis: its limits, its logarithm and its round ticks."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import ArrayLike

from epitui.arrays import Array
from epitui.results import Axis
from epitui.text.display import printable, superscript

#: Bounds on plotted magnitudes, within which differences and products still fit a float.
HUGE, _TINY = 1e100, 1e-90
_LARGEST_DECADE = 300
#: The most decades that a log axis spans, unless its lower limit is fixed.
_MOST_DECADES = 16
#: Limits or steps closer than this share count as equal, and ticks this far outside as inside.
_ROUNDING, _SLACK = 1e-9, 1e-6
#: A point at most this share outside an axis is still drawn, on its edge.
_MARGIN = 0.001
#: Free limits move outwards in steps of which a linear and a log axis have about this many.
_LINEAR_STEPS, _LOG_STEPS = 6, 8
#: In decades: a log axis has even ticks below the first span, and whole decades from the second.
LEAST_LOG_SPAN, _LEAST_SPAN_FOR_DECADES = 0.7, 3

_LONGEST_NAME = 12
_MOST_DAYS = 100_000

#: A share of an axis, and its label.
Tick = tuple[float, str]


def transform(values: ArrayLike, log: bool) -> Array:
    """Return values as plotted: their log10 on a log axis, and NaN for what it cannot show."""
    values = np.asarray(values, float)
    usable = np.isfinite(values)
    if log:
        usable &= values > 0
    clipped = np.clip(np.where(usable, values, np.nan), -HUGE, HUGE)
    return np.log10(clipped) if log else clipped


def is_inside(shares: Array) -> Array:
    return (shares >= -_MARGIN) & (shares <= 1 + _MARGIN)


@dataclass(frozen=True)
class Scale:
    """The mapping between data values and shares of an axis. `low` and `high` are transformed."""

    low: float
    high: float
    log: bool
    names: tuple[str, ...] = ()
    #: Set by `alignment`: the transformed distance between ticks, and on a log axis the
    #: leading digits that get one in each decade.
    step: float = 0.0
    leads: tuple[int, ...] = (1,)
    first_date: str = ""

    @classmethod
    def fit(cls, axis: Axis, values: ArrayLike, *, roomy: bool = False) -> "Scale":
        """Return the scale that holds the values. `roomy` rounds free limits outwards."""
        shown = transform(values, axis.log)
        shown = shown[np.isfinite(shown)]
        low, high = (float(shown.min()), float(shown.max())) if len(shown) else (0.0, 0.0)
        fixed_low = _plotted_limit(axis.low, axis.log)
        fixed_high = _plotted_limit(axis.high, axis.log)
        if fixed_high is not None:
            high = fixed_high
        if fixed_low is not None:
            low = fixed_low
        elif axis.log:
            low = max(low, high - _MOST_DECADES)

        if high - low <= _ROUNDING * max(abs(low), abs(high), _TINY):
            return cls._around(low, axis.log, also_below=fixed_low is None and low != 0)
        if roomy:
            step = _round_step((high - low) / (_LOG_STEPS if axis.log else _LINEAR_STEPS))
            if fixed_low is None:
                low = math.floor(low / step + _ROUNDING) * step
            if fixed_high is None:
                high = math.ceil(high / step - _ROUNDING) * step
        return cls(low, high, axis.log, axis.names, first_date=axis.first_date)

    @classmethod
    def _around(cls, value: float, log: bool, *, also_below: bool) -> "Scale":
        """Return a scale around one value, for data that have no range."""
        room = 1.0 if log or abs(value) < _TINY else abs(value) / 2
        return cls(value - room if also_below else value, value + room, log)

    def share(self, values: ArrayLike) -> Array:
        """Return the values' positions along the axis: 0 at the low end and 1 at the high end."""
        return (transform(values, self.log) - self.low) / (self.high - self.low)

    def value(self, share: ArrayLike) -> Array:
        """Return the data value at a share of the axis; the inverse of `share`."""
        plotted = self.low + np.asarray(share, float) * (self.high - self.low)
        if self.log:
            return 10 ** np.clip(plotted, -_LARGEST_DECADE, _LARGEST_DECADE)
        return plotted

    def ticks(self, most: int = 2) -> list[Tick]:
        """Return the ticks: one at each `step`, or without one, up to about `most` round values."""
        if self.names:  # all of them: where there is no room, some are left out in drawing
            names = [_shortened(name) for name in self.names]
            return self._inside(list(map(float, range(len(names)))), names)
        if self.first_date and not self.log and max(-self.low, self.high) < _MOST_DAYS:
            return self._dates(most)
        if self.step and not self.log:
            return self._multiples_of(self.step)
        if len(self.leads) > 1:
            return self._ticks_within_decades(self.leads)
        if self.step:
            return self._decade_ticks(every=round(self.step))
        most = max(most, 2)
        span = self.high - self.low
        if not self.log or span < LEAST_LOG_SPAN:
            return self._even_ticks(most)
        if span < _LEAST_SPAN_FOR_DECADES:
            for leads in ((1, 2, 5), (1, 3)):
                ticks = self._ticks_within_decades(leads)
                if len(ticks) <= most + 1:
                    return ticks
        return self._decade_ticks(every=math.ceil(span / most))

    def _dates(self, most: int) -> list[Tick]:
        least = (self.high - self.low) / max(most - 1, 2)
        step = next((own for own in (1, 2, 7, 14) if own >= least), 28 * math.ceil(least / 28))
        days = [step * own for own in range(math.ceil(self.low / step), int(self.high // step) + 1)]
        dates = [date.fromisoformat(self.first_date) + timedelta(own) for own in days]
        return self._inside([*map(float, days)], [f"{own.day} {own:%b}" for own in dates])

    @property
    def _decades(self) -> range:
        return range(math.floor(self.low), math.ceil(self.high) + 1)

    def _ticks_within_decades(self, leads: tuple[int, ...]) -> list[Tick]:
        values = [lead * 10.0**power for power in self._decades for lead in leads]
        # Under 0.0005 or over 100,000, a plain number has too many zeros.
        scientific = self.low < -3.3 or self.high > 5
        return self._inside(values, [_label(value, scientific) for value in values])

    def _decade_ticks(self, every: int) -> list[Tick]:
        powers = [power for power in self._decades if power % every == 0]
        shown = [power for power in powers if self.low - _SLACK <= power <= self.high + _SLACK]
        all_are_short = all(-2 <= power <= 3 for power in shown)
        labels = [
            f"{10.0**power:g}" if all_are_short or power == 0 else f"10{superscript(power)}"
            for power in powers
        ]
        return self._inside([10.0**power for power in powers], labels)

    def _even_ticks(self, most: int) -> list[Tick]:
        low, high = self.value([0, 1]).tolist()
        if not high - low > 10.0**-_LARGEST_DECADE:
            return []
        ticks = self._multiples_of(_round_step((high - low) / most))
        return ticks if len(ticks) >= 2 else self._even_ticks(most + 1)

    def _multiples_of(self, step: float) -> list[Tick]:
        low, high = self.value([0, 1]).tolist()
        values = [i * step for i in range(math.floor(low / step), math.ceil(high / step) + 1)]
        scientific = not 1e-3 <= max(abs(low), abs(high)) < 1e6
        return self._inside(values, [_label(value, scientific) for value in values])

    def _inside(self, values: list[float], labels: list[str]) -> list[Tick]:
        return [
            (min(max(share, 0), 1), label)
            for share, label in zip(self.share(values).tolist(), labels, strict=True)
            if -_SLACK <= share <= 1 + _SLACK
        ]


def _plotted_limit(limit: float | None, log: bool) -> float | None:
    """Return a limit transformed, or None if it is unset or the axis cannot show it."""
    if limit is None:
        return None
    plotted = float(transform(limit, log))
    return None if math.isnan(plotted) else plotted


def _shortened(name: str) -> str:
    name = printable(name)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _round_step(least: float) -> float:
    """Return the smallest of 1, 2 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    steps = [lead * power for lead in (1, 2, 5, 10)]
    return next(step for step in steps if step >= least * (1 - _ROUNDING))


def _label(value: float, scientific: bool) -> str:
    """Format a tick's value to eleven digits, which hides rounding errors."""
    if value == 0:
        return "0"
    if not scientific:
        return np.format_float_positional(value, precision=11, fractional=False, trim="-")
    text = np.format_float_scientific(value, precision=10, trim="-", exp_digits=1)
    return text.replace("+", "").replace(".e", "e")
