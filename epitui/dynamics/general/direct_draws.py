"""Draws without a table of quantiles, for durations whose numbers differ by node or by run."""

import math
from statistics import NormalDist

import numpy as np

from epitui.compiling.helpers import inlined, subroutine
from epitui.randomness import hashed, scramble

#: The normal quantile as a table over the middle of (0, 1), which is interpolated by cubic Hermite
#: splines to within 10⁻⁸. Each tail of this mass is drawn by rejection instead.
_TAIL, _PIECES = 2.0**-7, 2048
_STEP = (1 - 2 * _TAIL) / _PIECES
_QUANTILES = np.array([NormalDist().inv_cdf(_TAIL + piece * _STEP) for piece in range(_PIECES + 2)])
_SLOPES = _STEP * math.sqrt(2 * math.pi) * np.exp(_QUANTILES**2 / 2)


@subroutine
def normal(key: np.uint64, index: int) -> float:
    """Return a standard normal draw, from draw `index` of a stream."""
    uniform = hashed(key, index)
    if not _TAIL <= uniform < 1 - _TAIL:
        return math.copysign(
            _beyond(-_QUANTILES[0], scramble(key ^ np.uint64(index))), uniform - 0.5
        )
    position = (uniform - _TAIL) / _STEP
    piece = np.uint32(position)
    t = position - piece
    rise = _QUANTILES[piece + 1] - _QUANTILES[piece]
    bend = (1 - t) * (_SLOPES[piece] - rise) - t * (_SLOPES[piece + 1] - rise)
    return _QUANTILES[piece] + t * (rise + (1 - t) * bend)


@inlined
def _beyond(least: float, key: np.uint64) -> float:
    """Return a normal draw above `least`, by Marsaglia's (1964) method for the tail."""
    index = 0
    while True:
        x = math.sqrt(least * least - 2 * math.log(1 - hashed(key, index)))
        if hashed(key, index + 1) * x < least:
            return x
        index += 2


@subroutine
def gamma(shape: float, key: np.uint64) -> float:
    """Return a gamma draw of scale 1, by the method of Marsaglia and Tsang (2000).

    A shape below 1 is raised by 1, and the draw scaled down.
    """
    scale_down = 1.0
    if shape < 1:
        scale_down = (1 - hashed(key, 0)) ** (1 / shape)
        shape += 1
    d = shape - 1 / 3
    c = 1 / math.sqrt(9 * d)
    index = 1
    while True:
        x, uniform = normal(key, index), 1 - hashed(key, index + 1)
        v = (1 + c * x) ** 3
        is_squeezed = uniform < 1 - 0.0331 * x**4  # their bound, which spares the logarithms
        if v > 0 and (is_squeezed or math.log(uniform) < x * x / 2 + d - d * v + d * math.log(v)):
            return d * v * scale_down
        index += 2
