"""Inverse transform sampling from any continuous distribution, by a piecewise polynomial.

Each tail is cut into 16 pieces for every halving of its probability, so the top bits of a float
tell the piece. On it, the quantile is a polynomial of degree 5, so a draw needs no branch.
The probability that this gives to any range of times is within 10⁻⁶ of the true one.
"""

from functools import lru_cache

import numpy as np

from epitui.arrays import FloatArray
from epitui.compiling.helpers import inlined
from epitui.models.distributions import Distribution

TERMS = 6
#: Of a float's 52 bits of fraction, 4 choose the piece and the rest the place on it.
_PLACE_BITS = 48
#: The least tail that a uniform draw can have.
_LEAST_TAIL = 2.0**-54
_FIRST_PIECE = int(np.float64(_LEAST_TAIL).view(np.int64)) >> _PLACE_BITS
_PIECES = (int(np.float64(0.5).view(np.int64)) >> _PLACE_BITS) - _FIRST_PIECE + 1
#: The lower tail's pieces, and then the upper one's.
ROWS = 2 * _PIECES


@lru_cache(64)
def table_of(distribution: Distribution) -> FloatArray:
    """Return a row of coefficients for each piece, interpolated at Chebyshev points."""
    edges = ((np.arange(_PIECES + 1) + _FIRST_PIECE) << _PLACE_BITS).view(np.float64)
    places = (1 - np.cos(np.pi * np.arange(TERMS) / (TERMS - 1))) / 2
    tails = edges[:-1, None] + np.diff(edges)[:, None] * places
    times = np.concatenate([distribution.quantile(tails), distribution.inverse_survival(tails)])
    return np.ascontiguousarray(np.linalg.solve(np.vander(places), times.T).T)


@inlined
def quantile(tables: np.ndarray, table: int, uniform: float) -> float:
    """Return the quantile of a uniform draw, by Horner's rule on its piece."""
    is_upper = uniform >= 0.5
    bits = np.float64(max(min(uniform, 1 - uniform), _LEAST_TAIL)).view(np.int64)
    row = np.uint64((bits >> _PLACE_BITS) - _FIRST_PIECE + _PIECES * is_upper)
    place = (bits & (1 << _PLACE_BITS) - 1) * 2.0**-_PLACE_BITS
    time = 0.0
    for term in range(TERMS):
        time = time * place + tables[np.uint64(table), row, term]
    return max(time, 0.0)
