"""The times in which measures are in force, as the charts shade them."""

from collections.abc import Sequence

import numpy as np

from epitui.arrays import Array
from epitui.models.measures import Measure
from epitui.results import Series, span


def shares_in_force(masks: Array, measures: Sequence[Measure]) -> dict[str, Array]:
    """Return each measure's share of runs in force, from bit masks by run and by time."""
    return {
        measure.name: (masks >> bit & 1).mean(axis=0)
        for bit, measure in enumerate(measures)
        if measure.is_switched_on
    }


def spans(times: Array, shares: dict[str, Array], group: int | None = None) -> list[Series]:
    """Return a span for each measure: the times at which its share is half its highest or more."""
    return [
        span(name, times, np.asarray(share >= share.max() / 2), group=group)
        for name, share in shares.items()
        if share.any()
    ]
