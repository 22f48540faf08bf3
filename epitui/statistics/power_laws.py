"""Whether the tail of a degree distribution is a power law, and with which exponent.

The method is that of Clauset, Shalizi and Newman, SIAM Review 51, 661 (2009): the discrete maximum
likelihood, from the start that brings it closest to the data; a likelihood ratio against an
exponential; and an error from resampling, which covers the choice of the start.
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
#: A tail may start at any of this many lowest degrees.
_MOST_STARTS = 100
#: Beyond those, the distance from the data is measured at this many more degrees.
_FAR_DEGREES = 50
_LEAST_EXPONENT, _MOST_EXPONENT = 1.01, 40
#: Each halves the range of the exponent, which leaves a few millionths.
_BISECTIONS = 24
#: Vuong's statistic passes this by chance one time in twenty, where both laws are equally good.
_SIGNIFICANT = 1.645
#: This many give the error to about a tenth of itself.
_RESAMPLES = 50


@dataclass(frozen=True)
class PowerLaw:
    """P(k) ∝ k^−exponent from the degree `start` on."""

    exponent: float
    start: int
    error: float = math.nan


@dataclass(frozen=True)
class NoPowerLaw:
    reason: str


def fit_tail(counts: Array) -> PowerLaw | NoPowerLaw:
    """From the number of nodes of each degree 0, 1, 2, …."""
    degrees = np.flatnonzero(counts[1:]) + 1
    nodes = counts[degrees].astype(float)
    law = _closest_law(degrees, nodes)
    if law is None:
        return NoPowerLaw(
            f"the fit needs a tail of {_LEAST_NODES} nodes over {_LEAST_DEGREES} degrees"
        )
    if not _lead_over_exponential(law, degrees, nodes) > _SIGNIFICANT:
        return NoPowerLaw("a power law does not fit the tail clearly better than an exponential")
    return PowerLaw(law.exponent, law.start, _resampled_error(degrees, nodes))


def _closest_law(degrees: Array, nodes: Array) -> PowerLaw | None:
    """The likeliest law from each start; of those, the one at the least Kolmogorov distance."""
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
    """The misfit is convex, so its slope says on which side the best exponent lies."""

    def misfit(exponents: Array) -> Array:
        return exponents * mean_logs + np.log(scipy.special.zeta(exponents, starts))

    low = np.full(len(starts), _LEAST_EXPONENT, float)
    high = np.full(len(starts), _MOST_EXPONENT, float)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        rising = misfit(middle + 1e-5) > misfit(middle - 1e-5)
        low = np.where(rising, low, middle)
        high = np.where(rising, middle, high)
    return (low + high) / 2


def _lead_over_exponential(law: PowerLaw, degrees: Array, nodes: Array) -> float:
    """Vuong's statistic: the tail's log-likelihood ratio, in units of its standard error."""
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


def _resampled_error(degrees: Array, nodes: Array) -> float:
    # Not from the user's seed: the same degrees should always get the same error.
    draws = generator(stream(0, "resampling"))
    exponents = []
    for resampled in draws.multinomial(int(nodes.sum()), nodes / nodes.sum(), _RESAMPLES):
        checkpoint(doing="fitting the tail")
        present = resampled > 0
        if law := _closest_law(degrees[present], resampled[present]):
            exponents.append(law.exponent)
    return float(np.std(exponents, ddof=1)) if len(exponents) > _RESAMPLES / 2 else math.nan
