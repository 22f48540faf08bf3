"""Quadrature, roots and integration in time, for many cases at once."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from epitui.ground.errors import InputError
from epitui.ground.progress import checkpoint
from epitui.ground.results import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
#: A probability whose logarithm is below this counts as zero.
LEAST_LOG = -300.0


def panels(edges: Array) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights, eight between each two edges."""
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()


def even_panels(length: float, width: float) -> tuple[Array, Array]:
    return panels(np.linspace(0, length, math.ceil(length / width) + 1))


def solve_share(gain: Callable[[Array], Array], cases: int) -> Array:
    """For each case, the Θ in (0, 1] at which a falling `gain(Θ)` is 1, or else 0.

    Θ can be exponentially small, so this works on ln Θ: it steps down until the gain passes 1,
    then closes in by the Illinois variant of false position.
    """

    def excess(log_share: Array) -> Array:
        return np.log(np.maximum(gain(np.exp(log_share)), 1e-300))

    high, low = np.zeros(cases), np.full(cases, -1.0)
    above, below = excess(high), excess(low)
    while (deeper := (below <= 0) & (low > LEAST_LOG)).any():
        high, above = np.where(deeper, low, high), np.where(deeper, below, above)
        low = np.where(deeper, np.maximum(3 * low, LEAST_LOG), low)
        below = excess(low)
    exists, full = below > 0, above >= 0
    solving = exists & ~full
    for _ in range(200):
        checkpoint()
        solving &= (np.abs(high - low) > 1e-12) & (np.abs(above) > 1e-15)
        if not solving.any():
            break
        new = high - np.where(
            solving, above * (high - low) / np.where(solving, above - below, 1), 0
        )
        value = excess(new)
        crossed = value * above < 0
        low, below = np.where(crossed, high, low), np.where(crossed, above, below / 2)
        high, above = new, value
    return np.where(exists | full, np.exp(high), 0.0)


def integrate(
    change: Callable[[Array], Array], start: Array, times: Array, **options: Any
) -> Array:
    """The solution of dy/dt = change(y) at `times`, one row each, by a solver fit for stiffness."""

    def checked(_: float, state: Array) -> Array:
        checkpoint()
        return change(state)

    options = {"method": "LSODA", "rtol": 1e-7, "atol": 1e-12} | options
    solution = scipy.integrate.solve_ivp(checked, (0, times[-1]), start, t_eval=times, **options)
    if not solution.success:
        raise InputError("the equations cannot be integrated at these rates; choose milder ones")
    return solution.y.T
