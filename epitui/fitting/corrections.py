"""Published counts are corrected afterwards, and their totals mistyped."""

import numpy as np

from epitui.arrays import BoolArray, FloatArray
from epitui.errors import InputError

#: More totals against the rise than this share are no slips: the totals start again, or are none.
_MOST_ODD = 0.25


def without_negatives(values: FloatArray) -> FloatArray:
    """Take each negative count from the latest counts before it."""
    totals = np.minimum.accumulate(np.nancumsum(values)[::-1])[::-1]
    if totals[0] < 0:
        raise InputError("a negative count takes back more cases than there were before it")
    return np.where(np.isnan(values), np.nan, np.diff(totals, prepend=0))


def consistent_totals(totals: FloatArray) -> BoolArray:
    """Return the most rows whose totals never fall: the longest non-decreasing subsequence."""
    lengths = np.zeros(len(totals), int)
    before = np.full(len(totals), -1)
    known = np.flatnonzero(np.isfinite(totals))
    for row in known:
        reach = lengths * (totals <= totals[row])
        before[row] = reach.argmax() if reach.any() else -1
        lengths[row] = reach.max() + 1
    row = known[-1]
    if lengths[row] < lengths.max():
        raise InputError(
            f"the last totals lie below an earlier one, {totals[lengths.argmax()]:,.0f}; mend that,"
            " or leave rows out with data.where"
        )
    if len(known) - lengths[row] > max(_MOST_ODD * len(known), 2):
        raise InputError("its totals fall too often; set data.kind, or choose rows with data.where")
    is_kept = np.zeros(len(totals), bool)
    while row >= 0:
        is_kept[row] = True
        row = before[row]
    return is_kept
