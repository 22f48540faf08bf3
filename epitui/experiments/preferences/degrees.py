from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from epitui.experiments import degrees, fits
from epitui.experiments.catalog import experiment
from epitui.ground.draws import stream
from epitui.ground.parameters import Cost, Parameters, param
from epitui.ground.results import Axis, Chart, Result, Series
from epitui.ground.runner import Runner
from epitui.networks.kinds.evolutionary import Evolutionary

_NEAR = 20


class Degrees(Parameters):
    network: Evolutionary = param(Evolutionary(nodes=100_000), "Network", help="The generator.")
    count: Literal["stubs", "links"] = param(
        "stubs", "Count",
        help="The stubs as drawn, which the exact laws describe, or the links left after matching.",
    )  # fmt: skip

    def cost(self) -> Cost:
        return self.network.cost()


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
)
def evolutionary_degrees(p: Degrees, runner: Runner) -> Iterator[Result]:
    """The in- and out-degrees of the evolutionary network, against their exact laws.

    Those are 2^−k at η = 0 and 1/(k(k + 1)) at η = 1, for uniform draws. The ratio is the mean one
    over k = 1 to 8, and the distance is the largest gap between the cumulative distributions.
    """
    source, rng = p.network, stream(p.seed, "network", 0)
    counts = list(source.stubs(rng))
    if p.count == "links":
        arcs = source.arcs(np.array(counts), rng).astype(np.int64)
        kept = np.unique((arcs @ [source.nodes, 1])[arcs[:, 0] != arcs[:, 1]])
        counts = [np.bincount(end, minlength=source.nodes) for end in np.divmod(kept, source.nodes)]
    histograms = {"out": np.bincount(counts[0]), "in": np.bincount(counts[1])}
    tails = degrees.describe(histograms, {"out": "out_exponent", "in": "in_exponent"})
    charts, summary = tails.charts, tails.summary
    k = np.arange(1.0, min(max(*map(len, histograms.values()), _NEAR), 3000) + 1)
    shares = np.bincount(counts[0], minlength=len(k) + 1)[1 : len(k) + 1] / source.nodes
    laws = []
    for group, chance in enumerate(dict.fromkeys(source.kept), 1):
        law = source.law(chance, len(k))
        label = "exact law" + (", in" if group == 2 else "")
        laws.append(
            Series(
                label,
                k,
                np.where(law > 0.01 / source.nodes / k, law, np.nan),
                "dashed",
                group=group + 2,
                minor=True,
            )
        )
    points = [series for series in charts[0].series if not series.minor]
    near = [Series("out", k[:_NEAR], shares[:_NEAR], "points", group=1), laws[0]]
    charts[0] = replace(charts[0], series=points + laws)
    charts.append(Chart("Low degrees", Axis("degree k", high=_NEAR), Axis("P(k)", log=True), near))
    summary["ratio"] = np.exp(fits.line(k[:8], fits.log(shares[:8])).slope)
    summary["mean_degree"] = counts[0].mean()
    summary["misfit"] = np.abs(
        np.cumsum(shares - source.law(source.kept[0], len(k)))[: source.nodes - 2]
    ).max(initial=0)
    yield Result(charts, summary, tails.notes)
