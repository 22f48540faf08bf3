"""Weighted least-squares fits to the onset of a phase diagram, and the tests that each must pass.

The two forms are the power law ρ = A(λ − λc)^β, and ρ ∝ exp(−C/λ).
"""

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.statistics import fits
from epitui.statistics.tally import Means

#: At the threshold ρ falls like 1/t, so a run may not have relaxed until ρ × t is about 3. A rate's
#: weight rises from 0 to 1 between these values of ρ × t.
_UNRELAXED, _RELAXED = 2.5, 3.5
#: A rate's weight grows from 0 as the fraction of its runs that survive rises from this to 1.
_LEAST_SURVIVAL = 0.5
#: The power law is fitted to the usable rates within this factor of the lowest, but to at least
#: this many.
_NEAR_FACTOR, _NEAR_RATES = 1.2, 6
#: Within this share of λc above it, the curve no longer bends.
_AT_THE_ONSET = 0.1
#: Two windows that differ by less cannot show how a fit depends on its window.
_LEAST_HALVINGS_APART = 0.2
#: An exponent that may be off by this share of itself says nothing.
_MOST_BIAS = 0.5
#: exp(−C/λ) holds only while the prevalence is small: up to about 0.05.
_LOW, _NO_LONGER_LOW = 0.04, 0.06
#: Both forms have R² over 0.999 on the networks that they are meant for.
_LEAST_R_SQUARED = 0.99
#: A prevalence that grows by less than this factor over the fitted rates is far from any onset.
_LEAST_GROWTH = 2
#: Over rates that span less than this factor, any smooth curve looks straight against 1/λ.
_LEAST_RANGE = 1.25


def among_survivors(means: Means) -> Array:
    """Return the mean prevalence conditional on survival, since a finite run can die by chance."""
    return means["late if alive"] / fits.positive(means["alive"])


class OnsetRegion:
    """The onset region: the lowest rates at which most runs survived and relaxed.

    Each rate has three weights from 0 to 1: `usable` for having survived and relaxed, `near` for
    the power-law fit, and `low` for the exponential fit.
    """

    def __init__(
        self, rates: Array, means: Means, recovery_times: float, has_settled: BoolArray
    ) -> None:
        self.rates = rates
        self.prevalence = among_survivors(means)
        relaxed = fits.ramp(self.prevalence * recovery_times, _UNRELAXED, _RELAXED)
        usable = np.nan_to_num(relaxed) * fits.ramp(means["alive"], _LEAST_SURVIVAL, 1)
        # Running minimum from the top: a rate is no more usable than any higher one.
        self.usable = np.minimum.accumulate(usable[::-1])[::-1] * has_settled
        self.near = self._near_weights()
        self.low = self._low_weights(1)

    def _low_weights(self, factor: float) -> Array:
        return self.usable * (1 - fits.ramp(self.prevalence / factor, _LOW, _NO_LONGER_LOW))

    def _near_weights(self) -> Array:
        """Return the weights of the power-law fit: `usable`, cut off above the lowest few rates."""
        if not self.usable.any():
            return self.usable
        lowest = self.rates[self.usable > 0][0]
        wanted = max(_NEAR_RATES, self.usable[self.rates <= _NEAR_FACTOR * lowest].sum())
        return self._lowest(wanted)

    def _lowest(self, count: float) -> Array:
        return np.diff(np.minimum(np.cumsum(self.usable), count), prepend=0)

    def power_law(self) -> fits.Onset:
        """Fit ρ = A(λ − λc)^β to the rates nearest the onset."""
        return self._power_law(self.near)

    def _power_law(self, weights: Array) -> fits.Onset:
        inside = weights > 0
        return fits.onset(self.rates[inside], self.prevalence[inside], weights[inside])

    def power_law_bias(self) -> Array:
        """Return how far the power law's numbers may lie from those of the onset itself.

        The curve bends, so they drift with each halving of the window. That drift is measured on a
        window of half or twice the rates, and taken for as many halvings as lead to the onset.
        """
        law, count = self.power_law(), self.near.sum()

        def distance(weights: Array) -> float:
            return float(np.average(self.rates, weights=weights)) - law.threshold

        others = []
        for weights in map(self._lowest, (max(count / 2, fits.LEAST_ONSET_POINTS), 2 * count)):
            other = self._power_law(weights)
            if np.isfinite(other.exponent):
                others.append((abs(np.log2(distance(weights) / distance(self.near))), other))
        halvings_apart, other = max(others, default=(0, law))
        if halvings_apart < _LEAST_HALVINGS_APART:
            return np.full(len(law), np.nan)
        halvings = max(np.log2(distance(self.near) / (_AT_THE_ONSET * law.threshold)), 1)
        return np.abs(np.subtract(other, law)) / halvings_apart * halvings

    def exponential_law(self, window: float = 1) -> fits.Line:
        """Fit a line to ln ρ against 1/λ, whose slope is −C, up to `window` times the usual ρ."""
        x = 1 / fits.positive(self.rates)
        return fits.line(x, fits.log(self.prevalence), weights=self._low_weights(window))

    def against_power_law(self) -> str:
        """Return why the data do not support the power law, or an empty string if they do."""
        prevalence = self.prevalence[self.near > 0]
        if len(prevalence) < fits.LEAST_ONSET_POINTS:
            return (
                f"the fit needs {fits.LEAST_ONSET_POINTS} rates at which most runs survived and"
                f" relaxed, and has {len(prevalence)}. Raise the rates, the steps or the nodes."
            )
        if prevalence[-1] < _LEAST_GROWTH * prevalence[0]:
            return (
                "the prevalence does not even double over the lowest surviving rates, so they show"
                " no onset. Use lower rates, or the susceptibility peak (sis.susceptibility)."
            )
        if not self.power_law().r_squared >= _LEAST_R_SQUARED:
            return (
                "the lowest surviving rates do not follow A(λ − λc)^β with λc > 0. Use finer rates"
                " near the onset, or the susceptibility peak (sis.susceptibility)."
            )
        bias = fits.Onset(*self.power_law_bias())
        if np.isnan(bias.exponent):
            return "too few rates lie near the onset to tell how the fit depends on them. Add some."
        if bias.exponent > _MOST_BIAS * self.power_law().exponent:
            return (
                "the fit depends too much on which rates it takes, as where ρ fades out smoothly."
            )
        return ""

    def against_exponential_law(self) -> str:
        """Return why the data do not support exp(−C/λ), or an empty string if they do."""
        law = self.exponential_law()
        rates = self.rates[self.low > 0]
        if np.isnan(law.slope) or rates[-1] < _LEAST_RANGE * rates[0]:
            return (
                "too narrow a range of rates has a small but lasting prevalence, as is usual where"
                " there is a threshold."
            )
        if not (law.r_squared >= _LEAST_R_SQUARED and law.slope < 0):
            return f"ln ρ against 1/λ is not a straight line (R² = {law.r_squared:.3f})."
        return ""
