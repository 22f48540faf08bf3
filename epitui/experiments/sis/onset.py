"""The two laws fitted to the foot of a phase diagram, and the tests that each must pass."""

import numpy as np

from epitui.arrays import Array
from epitui.statistics import fits
from epitui.statistics.tally import Means

#: At the threshold ρ falls like 1/t, so a run may still be on its way down until ρ × t is about 3.
_UNRELAXED, _RELAXED = 2.5, 3.5
#: A rate counts more as the share of its runs that survive rises from this to 1.
_LEAST_SURVIVAL = 0.5
#: The power law takes the usable rates within this factor of the lowest, and at least this many.
_NEAR_FACTOR, _NEAR_RATES = 1.2, 6
#: exp(−C/λ) holds only while the prevalence is small: up to about 0.05.
_LOW, _NO_LONGER_LOW = 0.04, 0.06
#: Both laws explain over 0.999 of the variance on the networks that they are meant for.
_LEAST_R_SQUARED = 0.99
#: A prevalence that grows less than this over the window is far from any onset.
_LEAST_GROWTH = 2
#: Over a narrower range of rates, any smooth curve is a straight line against 1/λ.
_LEAST_RANGE = 1.25


def among_survivors(means: Means) -> Array:
    """The prevalence of the runs that did not die by chance."""
    return means["late if alive"] / fits.positive(means["alive"])


class Foot:
    """The lowest rates at which most runs survived and relaxed, with their weights in each fit."""

    def __init__(self, rates: Array, means: Means, recovery_times: float) -> None:
        self.rates = rates
        self.prevalence = among_survivors(means)
        relaxed = fits.ramp(self.prevalence * recovery_times, _UNRELAXED, _RELAXED)
        usable = np.nan_to_num(relaxed) * fits.ramp(means["alive"], _LEAST_SURVIVAL, 1)
        # A rate is no more usable than any above it.
        self.usable = np.minimum.accumulate(usable[::-1])[::-1]
        self.near = self._near_weights()
        self.low = self.usable * (1 - fits.ramp(self.prevalence, _LOW, _NO_LONGER_LOW))

    def _near_weights(self) -> Array:
        if not self.usable.any():
            return self.usable
        lowest = self.rates[self.usable > 0][0]
        wanted = max(_NEAR_RATES, self.usable[self.rates <= _NEAR_FACTOR * lowest].sum())
        taken = np.minimum(np.cumsum(self.usable), wanted)
        return np.diff(taken, prepend=0)

    def power_law(self) -> fits.Onset:
        """ρ = A(λ − λc)^β."""
        near = self.near > 0
        return fits.onset(self.rates[near], self.prevalence[near], self.near[near])

    def exponential_law(self) -> fits.Line:
        """ln ρ against 1/λ, whose slope is −C."""
        return fits.line(1 / fits.positive(self.rates), fits.log(self.prevalence), weights=self.low)

    def against_power_law(self) -> str:
        """Why the data do not support it; empty if they do."""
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
        return ""

    def against_exponential_law(self) -> str:
        """Why the data do not support it; empty if they do."""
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
