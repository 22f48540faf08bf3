"""The charts of the Fit tab: the counts over the fitted runs, and the posterior."""

from dataclasses import replace

import numpy as np
import scipy

from epitui.arrays import Array, FloatArray
from epitui.experiments.network.fit.estimates import closest_pair
from epitui.experiments.network.forecast import (
    LEVELS,
    Forecast,
    chart_of_counts,
    positions,
    table_of_counts,
)
from epitui.fitting.counts import Counts
from epitui.fitting.priors import Prior
from epitui.fitting.setup import Setup
from epitui.results import Axis, Chart, Ink, Series, Table, band

_BINS = 40
#: A posterior's axis goes on for this share of its width to each side.
_MARGIN = 0.5
_MOST_DOTS = 500


def counts_chart(setup: Setup, counts: Counts, nearest: Array, rest: Forecast | None) -> Chart:
    """Chart the counts over the median and the 90% band of the nearest runs, and any forecast."""
    times = positions(counts, counts.edges)
    low, median, high = np.quantile(nearest, LEVELS, axis=0)
    series = [
        Series("nearest runs", times, median, group=Ink.GRAY),
        band("90% of them", times, low, high, group=Ink.GRAY),
    ]
    chart = rest.chart(_ahead(setup)) if rest else chart_of_counts(setup.fit.p, counts, "")
    return replace(chart, title="The counts, and runs like them", series=series + chart.series)


def counts_table(setup: Setup, counts: Counts, nearest: Array, rest: Forecast | None) -> Table:
    levels = np.quantile(nearest, LEVELS, axis=0, method="nearest")
    table = table_of_counts(counts, counts.edges, counts.values, levels)
    for name, further in (rest.table(_ahead(setup)) if rest else {}).items():
        table[name] = table[name] + further if name == "date" else np.append(table[name], further)
    return table


def _ahead(setup: Setup) -> int:
    return len(setup.fit.design.edges) - 1 - len(setup.fit.design.is_known)


def posterior_charts(
    priors: dict[str, Prior], draws: dict[str, FloatArray], logits: FloatArray
) -> list[Chart]:
    charts = [_posterior(name, prior, draws[name]) for name, prior in priors.items()]
    if len(priors) < 2:
        return charts
    across, up = (list(priors)[place] for place in closest_pair(logits)[:2])
    dots = Series(
        "draws", draws[across][:_MOST_DOTS], draws[up][:_MOST_DOTS], "cloud", group=Ink.BLUE
    )
    return [Chart(f"Draws of {across} and {up}", Axis(across), Axis(up), [dots]), *charts]


def _posterior(name: str, prior: Prior, draws: FloatArray) -> Chart:
    """Chart the posterior and the prior, in bins that each hold an equal share of the prior."""
    quantiles = prior.quantile_of(draws)
    low, high = np.quantile(quantiles, [0.002, 0.998])
    margin = max(_MARGIN * (high - low), 1e-9)
    edges = np.linspace(max(low - margin, 0), min(high + margin, 1), _BINS + 1)
    middles = prior.at_quantile((edges[:-1] + edges[1:]) / 2)
    shares = scipy.ndimage.gaussian_filter1d(np.histogram(quantiles, edges)[0] / len(draws), 1)
    series = [
        Series("posterior", middles, shares, group=Ink.BLUE),
        Series(f"prior, {prior}", middles, np.diff(edges), "dashed", group=Ink.PLAIN, minor=True),
    ]
    return Chart(
        f"What the data say of {name}",
        Axis(name, log=prior.is_logarithmic),
        Axis("probability in a bin", low=0),
        series,
    )
