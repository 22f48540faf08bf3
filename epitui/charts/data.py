"""A chart's numbers: all of them as rows, or those under a cursor."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epitui.charts.heat import nearest
from epitui.charts.plot import Plot
from epitui.results import Axis, Chart, HeatMap, Series
from epitui.text.display import number


class DataPoint(NamedTuple):
    """One point of a series or one cell of a heat map, as a row of a table."""

    label: str
    x: float
    y: float
    #: The error of y.
    error: float = math.nan
    #: For a heat map, the value at (x, y).
    value: float = math.nan
    #: For a band, its limits.
    low: float = math.nan
    high: float = math.nan


def rows(chart: Chart) -> Iterator[DataPoint]:
    """Yield every data point of a chart. Arrows and text are left out."""
    if heat := chart.heat:
        for (j, i), value in np.ndenumerate(heat.values):
            region = _region(heat, j, i)
            label = f"{heat.label}: {region}" if region else heat.label
            if heat.values.shape == (len(chart.y.names), len(chart.x.names)):
                label += f": {chart.y.names[j]} with {chart.x.names[i]}"
            yield DataPoint(label, float(heat.x[i]), float(heat.y[j]), value=value)
    for series in chart.series:
        if series.style in ("arrows", "text"):
            continue
        errors = np.full(len(series.y), np.nan) if series.error is None else series.error
        label = _label_of(series, chart)
        for x, y, error in zip(series.x, series.y, errors, strict=True):
            name = chart.x.word(x) or chart.y.word(y)
            row = DataPoint(f"{label}: {name}" if name else label, x, y, error)
            yield row._replace(low=y - error, high=y + error) if series.style == "band" else row


def _label_of(series: Series, chart: Chart) -> str:
    """Return a series' label. A band that a release saved without one is named after its curve."""
    curves = [one.label for one in chart.series if one.group == series.group and one.label]
    return series.label or " ".join([*curves[:1], series.style])


def reading(chart: Chart, plot: Plot, x: float, y: float) -> list[str]:
    """Return the cursor's readout: each curve's point nearest to (x, y), in shares of the axes."""
    if chart.heat and chart.heat.values.size:
        return _heat_reading(chart, chart.heat, plot, x, y)
    found = []
    for series in chart.series:
        if series.style not in ("line", "dashed", "points", "cloud", "bars"):
            continue
        i = _nearest_point(series, plot, x, y)
        if i is not None:
            error = None if series.error is None else series.error[i]
            at = _in_words(chart.x, series.x[i])
            found.append(f"{series.label} ({at}): {number(series.y[i], error)}")
    return found


def _in_words(axis: Axis, value: float) -> str:
    return axis.word(value) or number(value)


def _region(heat: HeatMap, j: int, i: int) -> str | None:
    if heat.region is None or heat.region[j, i] == 0:
        return None
    return heat.regions[heat.region[j, i] - 1]


def _heat_reading(chart: Chart, heat: HeatMap, plot: Plot, x: float, y: float) -> list[str]:
    (i,) = nearest(heat.x, plot.across, np.array([x]))
    (j,) = nearest(heat.y, plot.up, np.array([y]))
    value = _region(heat, j, i) or number(heat.values[j, i])
    across, up = _in_words(chart.x, heat.x[i]), _in_words(chart.y, heat.y[j])
    place = f"at {chart.x.label} {across}, {chart.y.label} {up}"
    return [f"{heat.label}: {value}", place]


def _nearest_point(series: Series, plot: Plot, x: float, y: float) -> int | None:
    distances = np.abs(plot.across.share(series.x) - x)
    distances[np.isnan(series.y)] = np.nan
    before, after = series.x[:-1], series.x[1:]
    is_an_orbit = (after < before).any() and (after > before).any()
    if is_an_orbit:  # it passes each x many times
        distances = np.hypot(distances, plot.up.share(series.y) - y)
    return int(np.nanargmin(distances)) if np.isfinite(distances).any() else None
