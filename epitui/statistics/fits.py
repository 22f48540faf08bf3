"""Fits that give NaN, never a guess, where there are too few points.

`Line` and `Onset` carry their R², so that the caller can test a fit before showing it.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from epitui.arrays import Array

#: An onset has three parameters, and takes one more point to be tested.
LEAST_ONSET_POINTS = 4
#: The range searched for ln(1 − c/x₀), with x₀ the lowest point: c runs from almost x₀ down to 0.
_CLOSEST_GAP, _WIDEST_GAP = -9, 0
#: An optimum this near an end of that range lies on the boundary, and is rejected.
_GAP_MARGIN = 0.01
#: A peak is fitted to the points above this fraction of its height.
_PEAK_LEVEL = 0.7
#: Noise on a flat curve has a highest point too, so both ends must be below this fraction of it.
_PEAK_CLEARANCE = 0.8


class Line(NamedTuple):
    slope: float = math.nan
    intercept: float = math.nan
    #: The fraction of the variance that the line explains.
    r_squared: float = math.nan

    def at(self, x: Array) -> Array:
        return self.intercept + self.slope * x


class Onset(NamedTuple):
    """A power law above a threshold: y = amplitude × (x − threshold)^exponent."""

    threshold: float = math.nan
    exponent: float = math.nan
    amplitude: float = math.nan
    r_squared: float = math.nan


def positive(values: ArrayLike) -> Array:
    """Return the values with NaN for any not above 0, so that logarithms and divisions are safe."""
    values = np.asarray(values, float)
    return np.where(values > 0, values, np.nan)


def log(values: ArrayLike) -> Array:
    return np.log(positive(values))


def ramp(values: Array, low: float, high: float) -> Array:
    """Return weights that rise linearly from 0 at `low` to 1 at `high`.

    At a sharp edge, noise would move a whole point in or out of a fit, and the fit would jump by
    more than its error shows.
    """
    return np.clip((values - low) / (high - low), 0, 1)


def line(x: ArrayLike, y: ArrayLike, least: int = 3, weights: ArrayLike = 1) -> Line:
    """Fit a line by weighted least squares, given `least` finite points with a weight."""
    points = np.empty((3, np.size(x)))
    points[0], points[1], points[2] = x, y, positive(weights)
    xs, ys, ws = points[:, np.isfinite(points).all(axis=0)]
    if len(xs) < least or xs.min() == xs.max():
        return Line()
    x_mean = xs @ ws / ws.sum()
    y_mean = ys @ ws / ws.sum()
    dx = (xs - x_mean) * np.sqrt(ws)
    dy = (ys - y_mean) * np.sqrt(ws)
    slope = dx @ dy / (dx @ dx)
    explained = slope * (dx @ dy) / (dy @ dy) if dy.any() else math.nan
    return Line(slope, y_mean - slope * x_mean, explained)


def onset(x: Array, y: Array, weights: ArrayLike = 1) -> Onset:
    """Fit a power law whose threshold lies between 0 and x[0]. The x must be increasing.

    The threshold maximizes the R² of a line through ln y against ln(x − threshold). The points get
    further weights y², since the noise in y itself is about constant.
    """
    if len(x) < LEAST_ONSET_POINTS or x[0] <= 0:
        return Onset()

    def line_at(gap: float) -> Line:
        distances = x - x[0] + x[0] * math.exp(gap)
        return line(np.log(distances), log(y), weights=y**2 * weights)

    gap = scipy.optimize.minimize_scalar(
        lambda gap: 1 - line_at(gap).r_squared,
        bounds=(_CLOSEST_GAP, _WIDEST_GAP),
        options={"xatol": 1e-7},
    ).x
    best = line_at(gap)
    is_minimum = _CLOSEST_GAP + _GAP_MARGIN < gap < _WIDEST_GAP - _GAP_MARGIN
    if not (is_minimum and best.slope > 0):
        return Onset()
    return Onset(
        threshold=x[0] * (1 - math.exp(gap)),
        exponent=best.slope,
        amplitude=math.exp(best.intercept),
        r_squared=best.r_squared,
    )


def tail_span(times: Array, values: Array, floor: float, window: float = 1) -> slice:
    """Return the slice of the last two thirds of the time before the values sink under `floor`.

    It starts `window` times as late.
    """
    sunk = np.flatnonzero(~(values >= floor))
    end = sunk[0] if len(sunk) else len(times)
    last_time = times[max(end - 1, 0)]
    return slice(int(np.searchsorted(times, window * last_time / 3)), end)


def tail(times: Array, values: Array, floor: float, window: float = 1) -> Line:
    """Fit an exponential decay: a line through ln(values) against time, over their `tail_span`.

    The weights are the values, since the logarithm of a count n has a variance of about 1/n. R² is
    that of the unweighted fit, so that a bend late in the tail still shows.
    """
    span = tail_span(times, values, floor, window)
    x = times[span]
    y = log(values[span])
    weighted = line(x, y, least=4, weights=values[span])
    return weighted._replace(r_squared=line(x, y, least=4).r_squared)


def peak(x: Array, y: Array) -> float:
    """Return the x at which y peaks, by a parabola through its top; NaN without a clear peak."""
    if not np.isfinite(y).any():
        return math.nan
    top = int(np.nanargmax(y))
    if top in (0, len(x) - 1) or max(y[0], y[-1]) > _PEAK_CLEARANCE * y[top]:
        return math.nan
    lower_neighbor = np.minimum(y[top - 1], y[top + 1])
    if not lower_neighbor > 0:
        return math.nan
    # On a coarse grid the level drops, so that both neighbors still count.
    level = min(_PEAK_LEVEL * y[top], 0.99 * lower_neighbor)
    hills, _ = scipy.ndimage.label(y > level)
    near = hills == hills[top]
    bend, tilt, _ = np.polyfit(x[near] - x[top], y[near], 2, w=np.sqrt(y[near] - level))
    place = x[top] - tilt / (2 * bend) if bend < 0 else math.nan
    return place if x[near][0] < place < x[near][-1] else math.nan
