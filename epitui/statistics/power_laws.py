"""Whether the tail of a degree distribution is a power law, and with which exponent.

The method is that of Clauset, Shalizi and Newman, SIAM Review 51, 661 (2009): discrete maximum
likelihood, from the k_min (`start`) with the least Kolmogorov–Smirnov distance; Vuong's likelihood
ratio test against an exponential; and a bootstrap error, widened by a fit from a higher k_min.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from epitui.arrays import Array
from epitui.randomness import generator, stream
from epitui.running.progress import checkpoint

_LEAST_NODES = 50
_LEAST_DEGREES = 5
_HIGHER_START = 1.5
#: A tail may start at any of this many lowest degrees.
_MOST_STARTS = 100
#: The Kolmogorov–Smirnov distance is measured at those degrees, and at this many higher ones.
_FAR_DEGREES = 50
_LEAST_EXPONENT, _MOST_EXPONENT = 1.01, 40
#: This many bisections narrow the range of the exponent to a few millionths.
_BISECTIONS = 24
#: The one-sided 5% critical value of Vuong's statistic, which is normal if both fit equally well.
_SIGNIFICANT = 1.645
#: This many bootstrap samples give the error to about a tenth of itself.
_RESAMPLES = 50


@dataclass(frozen=True)
class PowerLaw:
    """A fitted tail: P(k) ∝ k^−exponent from the degree `start` on."""

    exponent: float
    start: int
    error: float = math.nan


@dataclass(frozen=True)
class NoPowerLaw:
    reason: str


def fit_tail(counts: Array) -> PowerLaw | NoPowerLaw:
    """Fit a power law to the tail, or say why none fits. `counts[k]` nodes have degree k."""
    degrees = np.flatnonzero(counts[1:]) + 1
    nodes = counts[degrees].astype(float)
    law = _closest_power_law(degrees, nodes)
    if law is None:
        return NoPowerLaw(
            f"the fit needs a tail of {_LEAST_NODES} nodes over {_LEAST_DEGREES} degrees"
        )
    if not _vuong_statistic(law, degrees, nodes) > _SIGNIFICANT:
        return NoPowerLaw("a power law does not fit the tail clearly better than an exponential")
    error = math.hypot(_bootstrap_error(degrees, nodes), _drift(law, degrees, nodes))
    return PowerLaw(law.exponent, law.start, error)


def _drift(law: PowerLaw, degrees: Array, nodes: Array) -> float:
    """Return how far the exponent moves if the tail starts half as high again."""
    start = math.ceil(_HIGHER_START * law.start)
    in_tail = degrees >= start
    if nodes[in_tail].sum() < _LEAST_NODES / _HIGHER_START**2:
        return 0.0
    mean_log = np.average(np.log(degrees[in_tail]), weights=nodes[in_tail])
    return float(_likeliest_exponents(np.array([start]), np.array([mean_log]))[0] - law.exponent)


def _closest_power_law(degrees: Array, nodes: Array) -> PowerLaw | None:
    """Fit a power law from each start; return the one at the least Kolmogorov–Smirnov distance.

    Return None if no tail has enough nodes and degrees.
    """
    in_tail = np.cumsum(nodes[::-1])[::-1]
    candidates = min(
        int(np.sum(in_tail >= _LEAST_NODES)), len(degrees) - _LEAST_DEGREES + 1, _MOST_STARTS
    )
    if candidates < 1:
        return None
    starts = degrees[:candidates]
    mean_logs = np.cumsum((nodes * np.log(degrees))[::-1])[::-1] / in_tail
    exponents = _likeliest_exponents(starts, mean_logs[:candidates])

    # From here on, each row is a start and each column a degree at which to compare.
    far = np.geomspace(candidates, len(degrees), _FAR_DEGREES).round().astype(int) - 1
    compared = np.union1d(np.arange(min(len(degrees), _MOST_STARTS)), far)
    seen_above = (in_tail - nodes)[compared] / in_tail[:candidates, None]
    whole = scipy.special.zeta(exponents, starts)
    fitted_above = scipy.special.zeta(exponents[:, None], degrees[compared] + 1) / whole[:, None]
    counted = degrees[compared] >= starts[:, None]
    distances = np.abs(seen_above - fitted_above).max(axis=1, where=counted, initial=0)
    best = distances.argmin()
    return PowerLaw(float(exponents[best]), int(starts[best]))


def _likeliest_exponents(starts: Array, mean_logs: Array) -> Array:
    """Return the maximum-likelihood exponent for each start, given its tail's mean ln k.

    The negative log-likelihood is convex, so this bisects on the sign of its slope.
    """

    def negative_log_likelihood(exponents: Array) -> Array:
        return exponents * mean_logs + np.log(scipy.special.zeta(exponents, starts))

    low = np.full(len(starts), _LEAST_EXPONENT, float)
    high = np.full(len(starts), _MOST_EXPONENT, float)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        rising = negative_log_likelihood(middle + 1e-5) > negative_log_likelihood(middle - 1e-5)
        low = np.where(rising, low, middle)
        high = np.where(rising, middle, high)
    return (low + high) / 2


def _vuong_statistic(law: PowerLaw, degrees: Array, nodes: Array) -> float:
    """Return Vuong's statistic: the log-likelihood ratio to an exponential, in standard errors."""
    in_tail = degrees >= law.start
    k = degrees[in_tail]
    weights = nodes[in_tail]
    by_power = -law.exponent * np.log(k) - math.log(scipy.special.zeta(law.exponent, law.start))
    stopping = 1 / (1 + np.average(k - law.start, weights=weights))
    by_exponential = math.log(stopping) + (k - law.start) * math.log1p(-stopping)
    ratios = by_power - by_exponential
    mean = np.average(ratios, weights=weights)
    variance = np.average((ratios - mean) ** 2, weights=weights)
    return float(mean / math.sqrt(variance / weights.sum()))


def _bootstrap_error(degrees: Array, nodes: Array) -> float:
    """Return the exponent's bootstrap standard error; NaN unless most resamples can be fitted."""
    # Not from the user's seed: the same degrees should always get the same error.
    draws = generator(stream(0, "resampling"))
    exponents = []
    for resampled in draws.multinomial(int(nodes.sum()), nodes / nodes.sum(), _RESAMPLES):
        checkpoint(doing="fitting the tail")
        present = resampled > 0
        if law := _closest_power_law(degrees[present], resampled[present]):
            exponents.append(law.exponent)
    return float(np.std(exponents, ddof=1)) if len(exponents) > _RESAMPLES / 2 else math.nan
