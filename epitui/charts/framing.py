"""How a chart is framed: by the user's zoom and log axes, or beside an earlier one."""

from dataclasses import replace

import numpy as np

from epitui.charts.heat import value_scale
from epitui.charts.plot import scales
from epitui.charts.scale import Scale
from epitui.results import Axis, Chart, Framing, Ink, Series

#: An axis that a curve has left gains this share of its length, so that it holds for a while.
_HEADROOM = 0.2
#: More ghosts than this would hide the curves.
_MOST_GHOSTS = 3


def framed(chart: Chart, framing: Framing) -> Chart:
    """Return the chart with the user's zoom and log axes applied."""
    x = _framed(chart.x, framing.log_x, framing.x)
    y = _framed(chart.y, framing.log_y, framing.y)
    if framing.x and not framing.y:  # y then follows the data
        y = replace(y, low=None, high=None)
    return replace(chart, x=x, y=y)


def _framed(axis: Axis, log: bool | None, limits: tuple[float, float] | None) -> Axis:
    if log is not None and not axis.names:
        axis = replace(axis, log=log)
    return replace(axis, low=limits[0], high=limits[1]) if limits else axis


def beside(chart: Chart, earlier: Chart, *, has_ghosts: bool) -> Chart:
    """Return the chart on the axes of an earlier one, with that one's curves in gray.

    An axis, or a heat map's range of colors, grows only if the data leave it.
    """
    axes = [(own.label, own.log, own.names) for one in (chart, earlier) for own in (one.x, one.y)]
    if chart.heat and earlier.heat and np.isfinite(earlier.heat.values).any():
        held = tuple(value_scale(earlier.heat).value([0, 1]))
        return replace(chart, heat=replace(chart.heat, held=held))
    if chart.heat or chart.film or axes[:2] != axes[2:] or not earlier.series:
        return chart
    (across, up), (old_across, old_up) = scales(chart), scales(earlier)
    if not any(np.isfinite(one.y).any() for one in chart.series):
        across, up = old_across, old_up
    ghosts = _ghosts(earlier, chart) if has_ghosts else []
    # Gray is now for what was.
    kept = [
        one
        for one in chart.series
        if not (ghosts and one.minor and one.group == Ink.GRAY and one.style == "line")
    ]
    return replace(
        chart,
        x=_holding(chart.x, across, old_across),
        y=_holding(chart.y, up, old_up),
        series=kept + ghosts,
    )


def _holding(axis: Axis, needed: Scale, held: Scale) -> Axis:
    room = _HEADROOM * (held.high - held.low)
    low, high = held.low, held.high
    if needed.low < low and not np.isclose(needed.low, low):
        low = needed.low
    if needed.high > high and not np.isclose(needed.high, high):
        is_barely_out = needed.high - high < room / 10
        high = (
            needed.high if axis.high is not None or is_barely_out else max(needed.high, high + room)
        )
    lowest, highest = Scale(low, high, axis.log).value([0, 1]).tolist()
    return replace(axis, low=lowest, high=highest)


def _ghosts(earlier: Chart, chart: Chart) -> list[Series]:
    """Return the earlier chart's main curves and markers, if they have moved."""

    def has_moved(one: Series) -> bool:
        return not any(
            np.array_equal([one.x, one.y], [other.x, other.y], equal_nan=True)
            for other in chart.series
        )

    def ghost(one: Series) -> Series:
        if one.marker:
            return Series("", one.x, one.y, "points", group=Ink.GRAY, minor=True, marker="○")
        if one.style == "cloud":
            return Series("", one.x, one.y, "cloud", group=Ink.GRAY, minor=True)
        return Series("", one.x, one.y, group=Ink.GRAY, minor=True)

    main = [one for one in earlier.series if one.marker == "◆" or not (one.minor or one.is_a_guide)]
    # A line through the tops of bars would show values between them that never were.
    moved = [one for one in main if has_moved(one) and one.style != "bars"]
    return list(map(ghost, moved)) if len(moved) <= _MOST_GHOSTS else []
