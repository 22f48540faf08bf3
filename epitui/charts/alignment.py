"""Widens an axis a little, so that its ticks fall on whole rows or columns at equal gaps."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from epitui.charts.scale import LEAST_LOG_SPAN, Scale, Tick

#: Leading digits of a tick step, each with its penalty: the share of the axis that the data must
#: gain for it to beat a round step.
_LINEAR_STEPS = {1: 0, 2: 0, 5: 0, 4: 0.08, 3: 0.1, 2.5: 0.1, 6: 0.12, 1.5: 0.16, 8: 0.16}
#: On a log axis: the decades between ticks, and the leading digits that get a tick in a decade.
_DECADES = (1, 2, 3, 4, 5, 10, 20, 50)
_LEADS = ((1, 2, 5), (1, 3), (1,))
#: The penalty for twice or half the wanted number of ticks, as a share of the axis.
_COST_OF_A_DOUBLING = 0.1
#: The penalty for having only two ticks.
_COST_OF_TWO_TICKS = 0.15
#: The tolerance for rounding errors, in cells.
_ROUNDING = 1e-6


@lru_cache(64)
def for_rows(scale: Scale, rows: int) -> Scale:
    """Return the y axis aligned to `rows` rows. A taller chart gets sparser ticks."""
    return _aligned(scale, rows, wanted=3 + rows / 7, least_gap=lambda _: 2)


@lru_cache(64)
def for_columns(scale: Scale, columns: int) -> Scale:
    """Return the x axis aligned to `columns` columns, with room between its tick labels."""

    def least_gap(ticks: list[Tick]) -> int:
        return max(len(label) for _, label in ticks) + 3

    return _aligned(scale, columns, wanted=3 + columns / 25, least_gap=least_gap)


def _aligned(
    scale: Scale, cells: int, wanted: float, least_gap: Callable[[list[Tick]], int]
) -> Scale:
    """Return the candidate axis that the data fill best, less penalties; `scale` if none fits."""
    if scale.names or scale.first_date:
        return _on_cells(scale, cells, step=1) or scale
    best, best_score = scale, -math.inf
    for candidate, cost in _candidates(scale, cells):
        ticks = candidate.ticks()
        gaps = [(after - before) * (cells - 1) for (before, _), (after, _) in pairwise(ticks)]
        if not gaps or round(min(gaps)) < least_gap(ticks):
            continue
        filled = (scale.high - scale.low) / (candidate.high - candidate.low)
        score = filled - cost - _COST_OF_A_DOUBLING * abs(math.log2(len(ticks) / wanted))
        score -= _COST_OF_TWO_TICKS if len(ticks) == 2 else 0
        if score > best_score:
            best, best_score = candidate, score
    return best


def _candidates(scale: Scale, cells: int) -> Iterator[tuple[Scale, float]]:
    """Yield each aligned version of the axis, with its penalty. A short log axis has none."""
    span = scale.high - scale.low
    if not scale.log:
        for power in (math.floor(math.log10(span)) - 1, math.floor(math.log10(span))):
            for lead, cost in _LINEAR_STEPS.items():
                step = lead * 10.0**power
                if span / step <= cells / 2 and (found := _on_cells(scale, cells, step)):
                    yield found, cost
    elif span >= LEAST_LOG_SPAN:
        for decades in _DECADES:
            if found := _on_cells(scale, cells, decades):
                for leads in _LEADS if decades == 1 else [(1,)]:
                    yield replace(found, leads=leads), 0


def _on_cells(scale: Scale, cells: int, step: float) -> Scale | None:
    """Return the narrowest axis that holds the scale and gives a step a whole number of cells."""
    most = math.floor((cells - 1) * step / (scale.high - scale.low) + _ROUNDING)
    for cells_in_a_step in range(most, 0, -1):
        cell = step / cells_in_a_step
        first = math.floor(scale.low / cell + _ROUNDING)
        if scale.high / cell <= first + cells - 1 + _ROUNDING:
            return replace(scale, low=first * cell, high=(first + cells - 1) * cell, step=step)
    return None
