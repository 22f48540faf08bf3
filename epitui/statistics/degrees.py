"""Degree distributions, for every screen that draws one."""

from collections.abc import Mapping

import numpy as np

from epitui.arrays import Array, Int64Array
from epitui.results import Axis, Chart, Result, Series, measured
from epitui.statistics.power_laws import PowerLaw, fit_tail

DEGREE = Axis("degree k", log=True)
Histogram = Int64Array
_BINS_IN_A_DECADE = 10
#: Keeps a power of ten that comes out a hair too high from being rounded up.
_ROUNDING = 1e-9


def bins(largest: int) -> Int64Array:
    """Return the edges of logarithmic bins from degree 1: single degrees, then ten a decade."""
    step = 1 / _BINS_IN_A_DECADE
    # A little over one more step, so that the last bin is closed.
    logarithms = np.arange(0, np.log10(max(largest, 1)) + 1.1 * step, step)
    return np.unique(np.ceil(10**logarithms - _ROUNDING)).astype(int)


def binned(by_degree: Array, edges: Int64Array) -> Array:
    """Return the sum in each bin of values that are given for degree 0, 1, 2, …."""
    places = np.minimum(edges, len(by_degree))
    return np.diff(np.append(0, np.cumsum(by_degree))[places])


def distribution(label: str, counts: Histogram, group: int | None = None) -> Series:
    """Return P(k) as a series of points, averaged over logarithmic bins."""
    edges = bins(len(counts) - 1)
    nodes = binned(counts.astype(float), edges)
    centers = np.sqrt(edges[:-1] * (edges[1:] - 1))
    shares = nodes / np.diff(edges) / counts.sum()
    # An empty bin is a gap, so that no line crosses it.
    shown = slice(*np.flatnonzero(nodes)[[0, -1]] + [0, 1]) if nodes.any() else slice(0)
    shares = np.where(nodes > 0, shares, np.nan)
    return Series(label, centers[shown], shares[shown], "points", group=group)


def describe(histograms: Mapping[str, Histogram], names: Mapping[str, str]) -> Result:
    """Return charts of P(k) and P(≥ k), with a fitted line for each tail that is a power law.

    `names` gives the summary name of each label's exponent.
    """
    plain, cumulative, notes = [], [], []
    summary: dict[str, float | None] = {}
    for group, (label, counts) in enumerate(histograms.items(), 1):
        present = np.flatnonzero(counts[1:]) + 1
        at_least = np.cumsum(counts[::-1])[::-1] / counts.sum()
        plain.append(distribution(label, counts, group))
        cumulative.append(Series(label, present, at_least[present], "points", group=group))
        law = fit_tail(counts)
        if isinstance(law, PowerLaw):
            summary |= measured(names[label], law.exponent, law.error)
            density, beyond = _fitted_lines(law, at_least, group)
            plain.append(density)
            cumulative.append(beyond)
        else:
            summary |= measured(names[label], None)
            notes.append(f"No {names[label].replace('_', ' ')}: {law.reason}.")
    charts = [
        Chart("Degree distribution", DEGREE, Axis("P(k)", log=True), plain),
        Chart("Cumulative degree distribution", DEGREE, Axis("P(≥ k)", log=True), cumulative),
    ]
    return Result(charts, summary, notes)


def _fitted_lines(law: PowerLaw, at_least: Array, group: int) -> tuple[Series, Series]:
    """Return the fit's P(k) and P(≥ k). An integer k stands for the range from k − ½ to k + ½."""
    k = np.geomspace(law.start, np.flatnonzero(at_least)[-1], 20)
    beyond = at_least[law.start] * ((k - 0.5) / (law.start - 0.5)) ** (1 - law.exponent)
    density = beyond * (law.exponent - 1) / (k - 0.5)
    label = f"fit, γ = {law.exponent:.2f}"
    return (
        Series(label, k, density, "dashed", group=group, minor=True),
        Series(label, k, beyond, "dashed", group=group, minor=True),
    )
