"""What of a chart's series can be seen at a terminal's resolution, and in which form."""

from dataclasses import replace

import numpy as np

from epitui.arrays import Array
from epitui.charts.canvas import clipped
from epitui.charts.scale import Scale, is_inside
from epitui.results import Series

#: From this many points on, symbols would fuse, or zigzag as each snaps to a cell.
_MANY_POINTS = 6
#: Points are precise if their typical error is below this many rows.
_PRECISE = 0.5
#: A band is drawn if it is at least a row high along this share of its length.
_LEAST_THICK = 0.4


def as_drawn(series: list[Series], across: Scale, up: Scale, rows: int) -> list[Series]:
    """Simplify the series: many precise points become a line, and errors too small to shade go."""
    joined = [one for one in series if one.style == "points" and is_joined(one, bool(across.names))]
    precise = [one for one in joined if _is_precise(one, up, rows)]
    if not any(np.isfinite(one.y).sum() >= _MANY_POINTS for one in precise):
        precise = []
    elif 2 * len(precise) > len(joined):  # the rest then get a band, and do not stand out
        precise = joined
    found = []
    for one in series:
        if one in precise and np.isfinite(one.y).sum() > 2:
            one = replace(one, style="line")
        if one.style in ("line", "dashed", "band") and not _is_thick(one, across, up, rows):
            one = replace(one, error=None)
        found.append(one)
    return found


def is_joined(one: Series, has_names: bool) -> bool:
    """Whether a series' points are monotonic in x, so that a line through them helps the eye."""
    if one.marker is not None or has_names:
        return False
    x = one.x[np.isfinite(one.x)]
    return bool((x[1:] > x[:-1]).all() or (x[1:] < x[:-1]).all())


def is_visible(one: Series, across: Scale, up: Scale) -> bool:
    """Whether any of a series, as `as_drawn` gives it, lies within the axes."""
    x, y = across.share(one.x), up.share(one.y)
    match one.style:
        case "band":
            return one.error is not None
        case "vertical":
            return bool(is_inside(x).any())
        case "span":
            return len(stretches(one, across)) > 0
        case "horizontal":
            return bool(is_inside(y).any())
        case "bars":
            return bool((is_inside(x) & (one.y > 0)).any())
        case "line" | "dashed" if not (is_inside(x) & is_inside(y)).any():
            points = np.column_stack([x, y])
            tails, _ = clipped(points[:-1], points[1:])
            return len(tails) > 0
    return bool((is_inside(x) & is_inside(y)).any())


def stretches(one: Series, across: Scale) -> Array:
    """Return rows of the start and end of a span's visible stretches, as shares of the axis."""
    ends = one.x[: len(one.x) // 2 * 2]
    shares = np.nan_to_num(across.share(ends), nan=0).clip(0, 1).reshape(-1, 2)
    return shares[shares[:, 0] < shares[:, 1]]


def edges(one: Series, up: Scale) -> tuple[Array, Array]:
    """Return y − error and y + error, as shares of the axis."""
    error = np.nan if one.error is None else one.error
    with np.errstate(all="ignore"):
        low, high = up.share(one.y - error), up.share(one.y + error)
    # On a log axis, a lower edge below 0 is put off the bottom of the chart.
    return np.where(np.isnan(low) & np.isfinite(high), -1, low), high


def edges_by_column(one: Series, across: Scale, up: Scale, columns: int) -> tuple[Array, Array]:
    """Return `edges` interpolated at each column, with NaN where the series has no values."""
    x = across.share(one.x)
    low, high = edges(one, up)
    known = np.isfinite(x) & np.isfinite(high)
    if known.sum() < 2:
        return np.full(columns, np.nan), np.full(columns, np.nan)
    order = np.argsort(x[known])
    places = np.linspace(0, 1, columns)
    lows, highs = (
        np.interp(places, x[known][order], edge[known][order], left=np.nan, right=np.nan)
        for edge in (low, high)
    )
    return lows, highs


def _is_precise(one: Series, up: Scale, rows: int) -> bool:
    low, high = edges(one, up)
    errors = (high - low)[np.isfinite(high)] / 2
    return len(errors) == 0 or bool(np.median(errors) * rows < _PRECISE)


def _is_thick(one: Series, across: Scale, up: Scale, rows: int) -> bool:
    lows, highs = edges_by_column(one, across, up, columns=100)
    heights = (np.clip(highs, 0, 1) - np.clip(lows, 0, 1))[np.isfinite(highs)] * (rows - 1)
    return len(heights) > 0 and bool(np.mean(heights >= 1) >= _LEAST_THICK)
