"""Draws without a table of quantiles: normal by Box–Muller, gamma by Marsaglia and Tsang (2000)."""

import math

import numpy as np

from epitui.compiling.jit import inlined
from epitui.randomness import hashed


@inlined
def normal(key: np.uint64, index: int) -> float:
    """Return a standard normal draw, from the draws `index` and `index + 1` of a stream."""
    radius = math.sqrt(-2 * math.log(1 - hashed(key, index)))
    return radius * math.cos(2 * math.pi * hashed(key, index + 1))


@inlined
def gamma(shape: float, key: np.uint64) -> float:
    """Return a gamma draw of scale 1. A shape below 1 is raised by 1, and the draw scaled down."""
    scale_down = 1.0
    if shape < 1:
        scale_down = (1 - hashed(key, 0)) ** (1 / shape)
        shape += 1
    d = shape - 1 / 3
    index = 1
    while True:
        x = normal(key, index)
        v = (1 + x / math.sqrt(9 * d)) ** 3
        if v > 0 and math.log(1 - hashed(key, index + 2)) < x * x / 2 + d - d * v + d * math.log(v):
            return d * v * scale_down
        index += 3
