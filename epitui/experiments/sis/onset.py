"""Weighted least-squares fits to the onset of a phase diagram, and the tests that each must pass.

The two forms are the power law ρ = A(λ − λc)^β, and ρ ∝ exp(−C/λ).
"""

import numpy as np

from epitui.arrays import Array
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

    def __init__(self, rates: Array, means: Means, recovery_times: float) -> None:
        self.rates = rates
        self.prevalence = among_survivors(means)
        relaxed = fits.ramp(self.prevalence * recovery_times, _UNRELAXED, _RELAXED)
        usable = np.nan_to_num(relaxed) * fits.ramp(means["alive"], _LEAST_SURVIVAL, 1)
        # Running minimum from the top: a rate is no more usable than any higher one.
        self.usable = np.minimum.accumulate(usable[::-1])[::-1]
        self.near = self._near_weights()
        self.low = self.usable * (1 - fits.ramp(self.prevalence, _LOW, _NO_LONGER_LOW))

    def _near_weights(self) -> Array:
        """Return the weights of the power-law fit: `usable`, cut off above the lowest few rates."""
        if not self.usable.any():
            return self.usable
        lowest = self.rates[self.usable > 0][0]
        wanted = max(_NEAR_RATES, self.usable[self.rates <= _NEAR_FACTOR * lowest].sum())
        taken = np.minimum(np.cumsum(self.usable), wanted)
        return np.diff(taken, prepend=0)

    def power_law(self) -> fits.Onset:
        """Fit ρ = A(λ − λc)^β to the rates nearest the onset."""
        near = self.near > 0
        return fits.onset(self.rates[near], self.prevalence[near], self.near[near])

    def exponential_law(self) -> fits.Line:
        """Fit a line to ln ρ against 1/λ; its slope is −C."""
        return fits.line(1 / fits.positive(self.rates), fits.log(self.prevalence), weights=self.low)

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
