"""The charts of the Fit tab: the counts over the fitted runs, and the posterior."""

import numpy as np
import scipy

from epitui.arrays import Array, FloatArray
from epitui.experiments.network.fit.estimates import LEVELS, closest_pair
from epitui.fitting.counts import Counts
from epitui.fitting.priors import Prior
from epitui.fitting.setup import Setup
from epitui.results import Axis, Chart, Ink, Series, Table, band

_BINS = 40
#: A posterior's axis goes on for this share of its width to each side.
_MARGIN = 0.5
_MOST_DOTS = 500


def _times(setup: Setup, counts: Counts) -> FloatArray:
    """Return the end of each interval: in the rows' own numbers, or in days from the first date."""
    return setup.fit.design.edges[1:] + (0 if counts.are_dated else counts.origin)


def counts_chart(setup: Setup, counts: Counts, simulated: Array, *, has_a_forecast: bool) -> Chart:
    """Chart the counts as points, over the median and the 90% band of the fitted runs."""
    known = len(counts.values)
    shown = slice(None if has_a_forecast else known)
    times = _times(setup, counts)[shown]
    low, median, high = np.quantile(simulated[:, shown], LEVELS, axis=0)
    fitted = "fitted runs" if has_a_forecast else "nearest runs"
    series = [
        Series(fitted, times, median, group=Ink.BLUE),
        band("90% of them", times, low, high, group=Ink.BLUE),
        Series(
            "counts",
            times[:known],
            counts.values,
            "points",
            group=Ink.PLAIN,
            marker="●",
            minor=True,
        ),
    ]
    if len(times) > known:
        ends = np.array([(times[known - 1] + times[known]) / 2, times[-1]])
        series.append(Series("forecast", ends, np.full(2, np.nan), "span", minor=True))
    name = setup.fit.p.counted_compartment
    up = Axis(f"reported in {name}" if counts.are_current else f"new in {name}, as reported", low=0)
    across = Axis(f"days, with {counts.date_of(0)} as 1" if counts.are_dated else "time")
    return Chart("The counts, and runs like them", across, up, series)


def counts_table(setup: Setup, counts: Counts, simulated: Array, *, has_a_forecast: bool) -> Table:
    length = simulated.shape[1] if has_a_forecast else len(counts.values)
    low, median, high = np.quantile(simulated[:, :length], LEVELS, axis=0, method="nearest")
    table: Table = {"time": _times(setup, counts)[:length]}
    if counts.are_dated:
        table["date"] = [counts.date_of(edge) for edge in setup.fit.design.edges[:length]]
    ahead = np.full(length - len(counts.values), np.nan)
    return table | {
        "count": np.append(counts.values, ahead),
        "median": median,
        "low": low,
        "high": high,
    }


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
