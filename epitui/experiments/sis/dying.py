"""Curves that die out exponentially, for the Outbreak and Decay tabs."""

import math

import numpy as np

from epitui.arrays import Array
from epitui.results import Axis, Series
from epitui.statistics import fits
from epitui.statistics.tally import Averages

SURVIVAL = Axis("survival probability Pₛ", log=True)
#: A tail is fitted only while it rests on at least this many live runs, or infected nodes summed
#: over the runs.
LEAST_TAIL_COUNT = 50
#: A clean exponential decay has R² over 0.99; noise on a short tail lowers that a little.
_LEAST_R_SQUARED = 0.95


def decays(times: Array, values: Array, floor: float) -> bool:
    """Return whether the tail is exponential, and spans at least one decay time τ."""
    line = fits.tail(times, values, floor)
    if math.isnan(line.slope):
        return False
    decay_times = -line.slope * np.ptp(times[fits.tail_span(times, values, floor)])
    return bool(decay_times >= 1 and line.r_squared >= _LEAST_R_SQUARED)


def dying_curve(label: str, times: Array, found: Averages, name: str) -> Series:
    """Return the mean of the tally `name` over time, with its standard error."""
    return Series(label, times, found.mean(name), error=found.error(name))
