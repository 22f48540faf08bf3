"""Degree distributions, for every screen that draws one."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from epitui.ground.results import Array, Axis, Chart, Series, measured
from epitui.networks.statistics import tail_exponent

DEGREE = Axis("degree k", log=True)
Histogram = NDArray[np.int64]


def bins(largest: int) -> NDArray[np.int64]:
    """The first degree of each bin, from 1: single degrees at first, then ten bins a decade."""
    return np.unique(
        np.ceil(10 ** np.arange(0, np.log10(max(largest, 1)) + 0.11, 0.1) - 1e-9)
    ).astype(int)


def binned(by_degree: Array, edges: NDArray[np.int64]) -> Array:
    """The sums, bin by bin, of values given for degree 0, 1, 2, …."""
    places = np.minimum(edges, len(by_degree))
    return np.diff(np.append(0, np.cumsum(by_degree))[places])


def distribution(label: str, counts: Histogram, group: int | None = None) -> Series:
    edges = bins(len(counts) - 1)
    nodes = binned(counts.astype(float), edges)
    centers = np.sqrt(edges[:-1] * (edges[1:] - 1))
    shares = nodes / np.diff(edges) / counts.sum()
    return Series(label, centers[nodes > 0], shares[nodes > 0], "points", group=group)


def charts(
    histograms: Mapping[str, Histogram], names: Mapping[str, str]
) -> tuple[list[Chart], dict[str, float | None]]:
    """The plain and the cumulative distributions with their fitted tails, and the exponents under
    the summary names that `names` gives for each label."""
    plain, cumulative = [], []
    summary: dict[str, float | None] = {}
    for group, (label, counts) in enumerate(histograms.items(), 1):
        k = np.flatnonzero(counts[1:]) + 1
        at_least = np.cumsum(counts[::-1])[::-1] / counts.sum()
        plain.append(distribution(label, counts, group))
        cumulative.append(Series(label, k, at_least[k], "points", group=group))
        gamma, error, first = tail_exponent(counts.astype(float))
        summary |= measured(names[label], gamma, error)
        if np.isfinite(gamma):
            tail = np.geomspace(first, k[-1], 20)
            beyond = at_least[int(first)] * ((tail - 0.5) / (first - 0.5)) ** (1 - gamma)
            name, density = f"fit, γ = {gamma:.2f}", beyond * (gamma - 1) / (tail - 0.5)
            plain.append(Series(name, tail, density, "dashed", group=group, minor=True))
            cumulative.append(Series(name, tail, beyond, "dashed", group=group, minor=True))
    return [
        Chart("Degree distribution", DEGREE, Axis("P(k)", log=True), plain),
        Chart("Cumulative degree distribution", DEGREE, Axis("P(≥ k)", log=True), cumulative),
    ], summary
