"""Rounds times to fixed point, so that events that coincide on paper coincide as floats.

0.1 + 0.1 + 0.1 is not the float 0.3. So a time that a fixed duration leads to is rounded to a fine
grid, of whose steps every fixed duration of the model is a whole number. Random times are left.
"""

import math
from fractions import Fraction

import numpy as np

from epitui.compiling.helpers import inlined
from epitui.models.model import Model

#: The shortest fixed duration has about this many steps. Sums then stay exact up to a million times
#: that duration, and rounding moves no time by more than 4·10⁻⁹ of it.
_STEPS = 2**28
#: Two times within this share are the same on paper.
_ROUNDING = 1e-12
#: Ratios of durations are recognized as fractions with up to this denominator.
_MOST_DENOMINATOR = 10**6
#: Of a formula's fixed durations, the grid is fitted to this many of the shortest.
_MOST_DURATIONS = 50


def steps_in_a_unit(model: Model) -> float:
    """Return the grid's steps in one unit of time, or 0 if the model has no fixed duration."""
    durations = []
    for rule in model.rules:
        if rule.distribution.name == "fixed" and rule.table:
            durations += np.unique(rule.table.arguments[0])[:_MOST_DURATIONS].tolist()
        elif rule.distribution.name == "fixed":
            durations.append(rule.distribution.mean)
    if not durations:
        return 0.0
    shortest = min(durations)
    common = 1
    for denominator in sorted(_denominator(duration / shortest) for duration in durations):
        if math.lcm(common, denominator) <= _STEPS:
            common = math.lcm(common, denominator)
    return common * (_STEPS // common) / shortest


def _denominator(ratio: float) -> int:
    fraction = Fraction(ratio).limit_denominator(_MOST_DENOMINATOR)
    return fraction.denominator if math.isclose(fraction, ratio, rel_tol=_ROUNDING) else 1


@inlined
def on_grid(time: float, steps_in_a_unit: float) -> float:
    """Return the nearest time of the grid."""
    return np.rint(time * steps_in_a_unit) / steps_in_a_unit


def aligned(time: float, steps_in_a_unit: float) -> float:
    """Return a time that the user has set, as the grid's own float if it lies on the grid."""
    steps = time * steps_in_a_unit
    if not 0 < steps < math.inf:
        return time
    nearest = float(np.rint(steps)) / steps_in_a_unit
    return nearest if abs(nearest - time) <= _ROUNDING * time else time


aligned_in_a_kernel = inlined(aligned)
