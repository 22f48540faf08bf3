"""The laws of waiting times, given as papers report them: by mean and standard deviation."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from epitui.arrays import Array
from epitui.models.syntax import RATE

#: A deviation lies within these multiples of its mean, beyond which no law can be drawn accurately.
LEAST_SPREAD, MOST_SPREAD = 1e-4, 4
_WEIBULL_SHAPES = (0.1, 1e5)


@dataclass(frozen=True)
class Distribution:
    """For a constant rate, the mean is its inverse, and may be infinite."""

    name: str
    mean: float
    deviation: float = 0.0

    @property
    def rate(self) -> float:
        return 1 / self.mean

    @cached_property
    def shape_and_scale(self) -> tuple[float, float]:
        """For a lognormal, the deviation and the mean of the logarithm."""
        if self.name in (RATE, "fixed"):
            return 1.0, self.mean
        spread = (self.deviation / self.mean) ** 2
        if self.name == "gamma":
            return 1 / spread, self.mean * spread
        if self.name == "lognormal":
            variance = math.log1p(spread)
            return math.sqrt(variance), math.log(self.mean) - variance / 2

        def excess(shape: float) -> float:
            return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - math.log1p(spread)

        shape = scipy.optimize.brentq(excess, *_WEIBULL_SHAPES)
        return shape, self.mean / math.gamma(1 + 1 / shape)

    def survival(self, times: Array) -> Array:
        """The chance to wait at least so long."""
        shape, scale = self.shape_and_scale
        with np.errstate(all="ignore"):
            if self.name == "fixed":
                return (times <= self.mean).astype(float)
            if self.name == "gamma":
                return scipy.special.gammaincc(shape, times / scale)
            if self.name == "lognormal":
                return scipy.special.ndtr((scale - np.log(times)) / shape)
            return np.exp(-((times / scale) ** shape))

    def time_outlasted_by(self, share: Array) -> Array:
        """The inverse of that, for any law but `fixed`."""
        if self.name == "gamma":
            shape, scale = self.shape_and_scale
            return scale * scipy.special.gammainccinv(shape, share)
        if self.name == "lognormal":
            return self._lognormal_at(-scipy.special.ndtri(share))
        return self._weibull_at(-np.log(share))

    def time_reached_by(self, share: Array) -> Array:
        """The same from the other end, which keeps the precision of a small share."""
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
        """A constant rate is the Weibull law of shape 1."""
        shape, scale = self.shape_and_scale
        return scale * hazard ** (1 / shape)
