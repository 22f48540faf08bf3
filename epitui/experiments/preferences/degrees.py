"""The Preferences Evolutionary tab: sampled degree distributions against the exact ones."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from epitui.arrays import Array
from epitui.networks.kinds.evolutionary import Evolutionary
from epitui.parameters.definitions import Parameters, param
from epitui.randomness import stream
from epitui.results import Axis, Chart, Result, Series
from epitui.running.runner import Runner
from epitui.statistics import degrees, fits
from epitui.studies.catalog import experiment

#: The third chart shows the degrees up to this.
_LOW_DEGREES = 20
#: The ratio P(k+1)/P(k) is fitted over the degrees up to this.
_RATIO_DEGREES = 8
#: The exact distribution stops at this degree, since its cost is quadratic in the largest one.
_MOST_DEGREES = 3000
#: An exact distribution is drawn where it expects at least this many nodes per unit of ln k.
_LEAST_EXPECTED = 0.01


class Degrees(Parameters):
    network: Evolutionary = param(
        Evolutionary(nodes=100_000), "Network", help="The model that generates the network."
    )
    count: Literal["stubs", "links"] = param(
        "stubs",
        "Count",
        help="Count stubs (half-links), which the exact laws describe, or the links left after"
        " matching drops loops, repeats and leftovers.",
    )

    def rule_in_words(self) -> str:
        return (
            "A node gains links for as long as random draws stay under its threshold, which is"
            " kept between draws with chance η."
        )

    def memory(self) -> float:
        return self.network.memory()


@experiment(
    "preferences.degrees",
    Degrees,
    tab="Evolutionary",
    order=50,
    numbers={
        "out_exponent": "γ out",
        "in_exponent": "γ in",
        "ratio": "P(k+1)/P(k)",
        "mean_degree": "mean out-degree",
        "misfit": "distance from the law",
    },
    sentences={
        "": "The degrees follow a power law, of exponent {out_exponent} for links out and "
        "{in_exponent} for links in.",
        "0 < {ratio}": "No power law fits both tails. Among the low degrees, each further link is "
        "{ratio:.2f} times as likely.",
        "0 <= {mean_degree}": "A node has {mean_degree:.3g} links out, on average.",
    },
)
def evolutionary_degrees(p: Degrees, runner: Runner) -> Iterator[Result]:
    """The in- and out-degrees of the evolutionary network, against their exact laws.

    For uniform draws, P(k) = 2^−k at η = 0 and 1/(k(k + 1)) at η = 1. The ratio P(k+1)/P(k) is
    fitted over k = 1 to 8. The distance is the largest gap between the cumulative distributions.
    """
    outgoing, incoming = _degrees(p)
    histograms = {"out": np.bincount(outgoing), "in": np.bincount(incoming)}
    tails = degrees.describe(histograms, {"out": "out_exponent", "in": "in_exponent"})
    largest = max(len(histograms["out"]), len(histograms["in"]), _LOW_DEGREES)
    k = np.arange(1.0, min(largest, _MOST_DEGREES) + 1)
    shares = np.bincount(outgoing, minlength=len(k) + 1)[1 : len(k) + 1] / p.network.nodes
    exact = _exact_distributions(p.network, k)

    plain, cumulative = tails.charts
    points = [series for series in plain.series if not series.minor]
    low = Series("out", k[:_LOW_DEGREES], shares[:_LOW_DEGREES], "points", group=1)
    low_axis = Axis("degree k", high=_LOW_DEGREES)
    charts = [
        replace(plain, series=points + exact),
        cumulative,
        Chart("Low degrees", low_axis, Axis("P(k)", log=True), [low, exact[0]]),
    ]
    falling = fits.line(k[:_RATIO_DEGREES], fits.log(shares[:_RATIO_DEGREES]))
    summary = tails.summary | {
        "ratio": np.exp(falling.slope),
        "mean_degree": outgoing.mean(),
        "misfit": _kolmogorov_distance(p.network, shares),
    }
    yield Result(charts, summary, tails.notes)


def _degrees(p: Degrees) -> tuple[Array, Array]:
    """Return each node's out-degree and in-degree, counted in stubs or in links."""
    rng = stream(p.seed, "network", 0)
    stubs = p.network.stubs(rng)
    if p.count == "stubs":
        return stubs[0], stubs[1]
    nodes = p.network.nodes
    origins, terminals = p.network.arcs(stubs, rng).astype(np.int64).T
    # Encode each arc as one integer, so that np.unique drops the repeats.
    arcs = np.unique((origins * nodes + terminals)[origins != terminals])
    origins, terminals = np.divmod(arcs, nodes)
    return np.bincount(origins, minlength=nodes), np.bincount(terminals, minlength=nodes)


def _exact_distributions(source: Evolutionary, k: Array) -> list[Series]:
    """Return the exact out-degree distribution, and that of the in-degree if it differs."""
    kept_out, kept_in = source.kept
    labels = {"exact law": kept_out}
    if kept_in != kept_out:
        labels["exact law, in"] = kept_in
    curves = []
    for group, (label, kept) in enumerate(labels.items(), 3):
        exact = source.distribution(kept, len(k))
        visible = np.where(exact > _LEAST_EXPECTED / source.nodes / k, exact, np.nan)
        curves.append(Series(label, k, visible, "dashed", group=group, minor=True))
    return curves


def _kolmogorov_distance(source: Evolutionary, shares: Array) -> float:
    """Return the Kolmogorov–Smirnov distance of the out-degrees from their exact distribution."""
    kept_out, _ = source.kept
    gaps = np.cumsum(shares - source.distribution(kept_out, len(shares)))
    # Stubs are capped at N − 1, where the exact distribution no longer holds.
    return np.abs(gaps[: source.nodes - 2]).max(initial=0)
