"""A chart's numbers: all of them as rows, or those under a cursor."""

from collections.abc import Iterator

import numpy as np

from epitui.charts.heat import nearest
from epitui.charts.plot import Plot
from epitui.ground.results import Chart
from epitui.ground.text import number

#: A series' label, x, y, the standard error of y, and for a heat map the value at (x, y).
Row = tuple[str, float, float, float, float]


def rows(chart: Chart) -> Iterator[Row]:
    if heat := chart.heat:
        for (j, i), value in np.ndenumerate(heat.values):
            region = 0 if heat.region is None else heat.region[j, i]
            label = f"{heat.label}: {heat.regions[region - 1]}" if region else heat.label
            yield label, float(heat.x[i]), float(heat.y[j]), np.nan, value
    for one in chart.series:
        if one.style not in ("arrows", "text"):
            errors = one.y * np.nan if one.error is None else one.error
            for x, y, error in zip(one.x, one.y, errors, strict=True):
                yield one.label, x, y, error, np.nan


def reading(chart: Chart, plot: Plot, x: float, y: float) -> list[str]:
    """The values at a position, given as shares of the axes: each curve's nearest point."""
    found = []
    if (heat := chart.heat) and heat.values.size:
        i = nearest(heat.x, plot.across, np.array([x]))[0]
        j = nearest(heat.y, plot.up, np.array([y]))[0]
        region = 0 if heat.region is None else heat.region[j, i]
        value = heat.regions[region - 1] if region else number(heat.values[j, i])
        across, up = f"{chart.x.label} {number(heat.x[i])}", f"{chart.y.label} {number(heat.y[j])}"
        return [f"{heat.label}: {value}", f"at {across}, {up}"]
    for one in chart.series:
        if one.style not in ("line", "dashed", "points"):
            continue
        distance = np.abs(plot.across.share(one.x) - x) + np.where(np.isnan(one.y), np.nan, 0)
        before, after = one.x[:-1], one.x[1:]
        if (after < before).any() and (after > before).any():  # an orbit passes each x many times
            distance = np.hypot(distance, plot.up.share(one.y) - y)
        if np.isfinite(distance).any():
            i = np.nanargmin(distance)
            value = number(one.y[i], None if one.error is None else one.error[i])
            found.append(f"{one.label} ({number(one.x[i])}): {value}")
    return found
