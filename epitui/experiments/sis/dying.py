"""Curves that die out exponentially, for the Outbreak and Decay tabs."""

import math

import numpy as np

from epitui.arrays import Array
from epitui.results import Axis, Series
from epitui.statistics import fits
from epitui.statistics.tally import Averages

SURVIVAL = Axis("survival probability Pₛ", log=True)
#: A tail is fitted while at least this many runs, or infected nodes in all, make it up.
ENOUGH = 50
#: Clean decays explain over 0.99 of the variance; noise on a short tail takes off a little.
_LEAST_R_SQUARED = 0.95


def decays(times: Array, values: Array, floor: float) -> bool:
    """Whether the tail is straight on a log axis, for at least one of its own decay times."""
    line = fits.tail(times, values, floor)
    if math.isnan(line.slope):
        return False
    decay_times = -line.slope * np.ptp(times[fits.tail_span(times, values, floor)])
    return bool(decay_times >= 1 and line.r_squared >= _LEAST_R_SQUARED)


def dying_curve(label: str, times: Array, found: Averages, name: str) -> Series:
    return Series(label, times, found.mean(name), error=found.error(name))
