"""Quadrature, roots and integration in time, for many cases at once."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from epitui.arrays import Array
from epitui.errors import InputError
from epitui.running.progress import checkpoint

NODES_IN_A_PANEL = 8
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(NODES_IN_A_PANEL)
#: A probability whose logarithm is below this counts as zero.
LEAST_LOG = -300.0
#: The product of two numbers with logarithms up to this still fits a float.
LARGEST_LOG = 300
#: The largest probability whose complement has a logarithm.
ALMOST_CERTAIN = 1 - 1e-16
#: False position needs a dozen steps or so; this only rules out an endless loop.
_MOST_STEPS = 200
_PRECISION = 1e-12
_NEGLIGIBLE_EXCESS = 1e-15


def panels(edges: Array) -> tuple[Array, Array]:
    """Return the nodes and weights of composite Gauss–Legendre quadrature between these edges."""
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()


def even_panels(length: float, width: float) -> tuple[Array, Array]:
    """Return `panels` over [0, length], all of one width that is at most `width`."""
    return panels(np.linspace(0, length, math.ceil(length / width) + 1))


def solve_theta(gain: Callable[[Array], Array], cases: int) -> Array:
    """Return, for each case, the Θ in (0, 1] at which a decreasing `gain(Θ)` is 1, or else 0.

    This solves a self-consistency equation Θ = f(Θ), given gain(Θ) = f(Θ)/Θ. Θ can be exponentially
    small, so the unknown is ln Θ. It steps down until the root is bracketed, then closes in by the
    Illinois variant of false position.
    """

    def excess(log_theta: Array) -> Array:
        return np.log(np.maximum(gain(np.exp(log_theta)), sys.float_info.min))

    # Bracket each root between `new` and `old`.
    new, old = np.zeros(cases), np.full(cases, -1.0)
    at_new, at_old = excess(new), excess(old)
    while True:
        deeper = (at_old <= 0) & (old > LEAST_LOG)
        if not deeper.any():
            break
        new = np.where(deeper, old, new)
        at_new = np.where(deeper, at_old, at_new)
        old = np.where(deeper, np.maximum(3 * old, LEAST_LOG), old)
        at_old = excess(old)
    has_a_root = at_old > 0
    is_everyone = at_new >= 0

    solving = has_a_root & ~is_everyone
    for _ in range(_MOST_STEPS):
        checkpoint()
        solving &= (np.abs(new - old) > _PRECISION) & (np.abs(at_new) > _NEGLIGIBLE_EXCESS)
        if not solving.any():
            break
        rise = np.where(solving, at_new - at_old, 1)
        guess = new - np.where(solving, at_new * (new - old) / rise, 0)
        at_guess = excess(guess)
        crossed = at_guess * at_new < 0
        old = np.where(crossed, new, old)
        # The Illinois step: halve the value at a retained end, or convergence would stall there.
        at_old = np.where(crossed, at_new, at_old / 2)
        new, at_new = guess, at_guess
    return np.where(has_a_root | is_everyone, np.exp(new), 0.0)


def integrate(
    change: Callable[[Array], Array], start: Array, times: Array, **options: Any
) -> Array:
    """Solve dy/dt = change(y) by LSODA, which copes with stiffness; return a row for each time."""

    def checked(_: float, state: Array) -> Array:
        checkpoint()
        return change(state)

    options = {"method": "LSODA", "rtol": 1e-7, "atol": 1e-12} | options
    solution = scipy.integrate.solve_ivp(checked, (0, times[-1]), start, t_eval=times, **options)
    if not solution.success:
        raise InputError("the equations cannot be integrated at these rates; choose milder ones")
    return solution.y.T
