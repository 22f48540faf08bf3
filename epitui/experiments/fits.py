"""Fits that give NaN, never a guess, where the data cannot support them."""

import math
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from epitui.ground.results import Array


class Line(NamedTuple):
    slope: float = math.nan
    intercept: float = math.nan
    #: The share of the variance that the line explains.
    r_squared: float = math.nan

    def at(self, x: Array) -> Array:
        return self.intercept + self.slope * x


def positive(values: ArrayLike) -> Array:
    """The values, with NaN for those that a logarithm or a division cannot take."""
    values = np.asarray(values, float)
    return np.where(values > 0, values, np.nan)


def log(values: ArrayLike) -> Array:
    return np.log(positive(values))


def line(x: ArrayLike, y: ArrayLike, least: int = 3, weights: ArrayLike = 1) -> Line:
    """Least squares through the finite points, if there are at least `least`."""
    points = np.array(np.broadcast_arrays(x, y, weights), float)
    xs, ys, ws = points[:, np.isfinite(points).all(0)]
    if len(xs) < least or np.ptp(xs) == 0:
        return Line()
    x_mean, y_mean = np.average(xs, weights=ws), np.average(ys, weights=ws)
    dx, dy = (xs - x_mean) * np.sqrt(ws), (ys - y_mean) * np.sqrt(ws)
    slope = dx @ dy / (dx @ dx)
    explained = slope * (dx @ dy) / (dy @ dy) if dy.any() else math.nan
    return Line(slope, y_mean - slope * x_mean, explained)


def onset(x: Array, y: Array) -> tuple[float, float, float]:
    """The c, β and A of y = A (x − c)^β with 0 < c < x[0].

    The fit is to ln y with weights y², since the noise in y itself is about even.
    """
    if len(x) < 4 or x[0] <= 0:
        return math.nan, math.nan, math.nan

    def fit(gap: float) -> Line:  # gap = ln(1 − c/x[0])
        return line(np.log(x - x[0] + x[0] * math.exp(gap)), log(y), weights=y**2)

    best = scipy.optimize.minimize_scalar(
        lambda gap: 1 - fit(gap).r_squared, bounds=(-9, 0), options={"xatol": 1e-7}
    ).x
    if not -8.99 < best < -0.01 or not fit(best).slope > 0:
        return math.nan, math.nan, math.nan
    return x[0] * (1 - math.exp(best)), fit(best).slope, math.exp(fit(best).intercept)


def tail(times: Array, values: Array, floor: float) -> Line:
    """ln(values) against time, over the last two thirds before they sink under `floor`.

    The weights are the values, since the logarithm of a count n has a variance of about 1/n. R² is
    that of the plain fit, so that a bend late in the tail still shows.
    """
    sunk = np.flatnonzero(~(values >= floor))
    end = sunk[0] if len(sunk) else len(times)
    span = slice(int(np.searchsorted(times, times[max(end - 1, 0)] / 3)), end)
    x, y = times[span], log(values[span])
    return line(x, y, 4, values[span])._replace(r_squared=line(x, y, 4).r_squared)


def peak(x: Array, y: Array) -> float:
    """Where y is highest, by a parabola through three points. NaN unless it stands clear of
    both ends, since noise on a flat curve has a highest point too."""
    if not np.isfinite(y).any() or not 0 < (top := int(np.nanargmax(y))) < len(x) - 1:
        return math.nan
    near = slice(top - 1, top + 2)
    if not np.isfinite(y[near]).all() or max(y[0], y[-1]) > 0.8 * y[top]:
        return math.nan
    a, b, _ = np.polyfit(x[near] - x[top], y[near], 2)
    return x[top] - b / (2 * a) if a < 0 else x[top]
