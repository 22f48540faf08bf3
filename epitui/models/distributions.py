"""Distributions of waiting times, given as papers report them: by mean and standard deviation."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from epitui.arrays import Array
from epitui.models.syntax import RATE

#: The bounds on the coefficient of variation, beyond which times cannot be drawn accurately.
LEAST_VARIATION, MOST_VARIATION = 1e-4, 4
#: Sums and products of rates and times within these bounds still fit a float.
LEAST_NUMBER, MOST_NUMBER = 1e-100, 1e100
#: Probabilities such as 1/3, 1/3 and 1/3 add up to 1 within this.
ROUNDING = 1e-9
#: The bracket in which a Weibull shape is sought.
_WEIBULL_SHAPES = (0.1, 1e5)


def shapes_and_scales(name: str, means: Array, deviations: Array) -> tuple[Array, Array]:
    """Return `Distribution.shape_and_scale` for many means and deviations at once."""
    variations_squared = (deviations / means) ** 2
    if name == "gamma":
        return 1 / variations_squared, means * variations_squared
    variances = np.log1p(variations_squared)
    if name == "lognormal":
        return np.sqrt(variances), np.log(means) - variances / 2
    # A Weibull shape is interpolated between exact pairs, to some 10⁻⁸ of itself.
    shapes = np.geomspace(_WEIBULL_SHAPES[1], _WEIBULL_SHAPES[0], 20_000)
    known = scipy.special.gammaln(1 + 2 / shapes) - 2 * scipy.special.gammaln(1 + 1 / shapes)
    found = np.exp(np.interp(np.log(variances), np.log(known), np.log(shapes)))
    return found, means / scipy.special.gamma(1 + 1 / found)


@dataclass(frozen=True)
class Distribution:
    """The distribution of a waiting time.

    For a constant rate it is exponential: the mean is the rate's inverse, and may be infinite.
    """

    name: str
    mean: float
    deviation: float = 0.0

    @property
    def rate(self) -> float:
        return 1 / self.mean

    @cached_property
    def shape_and_scale(self) -> tuple[float, float]:
        """The shape and scale that give this mean and deviation (the method of moments).

        For a lognormal, they are the standard deviation and the mean of the logarithm.
        """
        if self.name in (RATE, "fixed"):
            return 1.0, self.mean
        variation_squared = (self.deviation / self.mean) ** 2
        if self.name == "gamma":
            return 1 / variation_squared, self.mean * variation_squared
        if self.name == "lognormal":
            variance = math.log1p(variation_squared)
            return math.sqrt(variance), math.log(self.mean) - variance / 2

        def excess(shape: float) -> float:
            return (
                math.lgamma(1 + 2 / shape)
                - 2 * math.lgamma(1 + 1 / shape)
                - math.log1p(variation_squared)
            )

        shape = scipy.optimize.brentq(excess, *_WEIBULL_SHAPES)
        return shape, self.mean / math.gamma(1 + 1 / shape)

    def survival(self, times: Array) -> Array:
        """Return the survival function: the probability to wait at least each of these times."""
        shape, scale = self.shape_and_scale
        with np.errstate(all="ignore"):
            if self.name == "fixed":
                return (times <= self.mean).astype(float)
            if self.name == "gamma":
                return scipy.special.gammaincc(shape, times / scale)
            if self.name == "lognormal":
                return scipy.special.ndtr((scale - np.log(times)) / shape)
            return np.exp(-((times / scale) ** shape))

    def inverse_survival(self, share: Array) -> Array:
        """Return the inverse survival function at `share`, for any distribution but `fixed`."""
        if self.name == "gamma":
            shape, scale = self.shape_and_scale
            return scale * scipy.special.gammainccinv(shape, share)
        if self.name == "lognormal":
            return self._lognormal_at(-scipy.special.ndtri(share))
        return self._weibull_at(-np.log(share))

    def quantile(self, share: Array) -> Array:
        """Return the quantile function at `share`, for any distribution but `fixed`.

        It equals `inverse_survival(1 - share)`, but keeps the precision of a small share.
        """
        if self.name == "gamma":
            shape, scale = self.shape_and_scale
            return scale * scipy.special.gammaincinv(shape, share)
        if self.name == "lognormal":
            return self._lognormal_at(scipy.special.ndtri(share))
        return self._weibull_at(-np.log1p(-share))

    def _lognormal_at(self, normal: Array) -> Array:
        deviation, mean = self.shape_and_scale
        return np.exp(mean + deviation * normal)

    def _weibull_at(self, hazard: Array) -> Array:
        """Return the Weibull time at this cumulative hazard. A constant rate has shape 1."""
        shape, scale = self.shape_and_scale
        return scale * hazard ** (1 / shape)
