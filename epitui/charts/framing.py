"""Zoom and log axes: how the user frames a chart."""

from dataclasses import replace

from epitui.results import Axis, Chart, Framing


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
