"""The Growing E-mail network tab: in- and out-degree distributions, with power-law fits."""

from collections.abc import Iterator

import numpy as np

from epitui.networks.kinds.email import Email
from epitui.parameters.definitions import Parameters, param
from epitui.results import Result
from epitui.running.runner import Runner
from epitui.statistics import degrees
from epitui.studies.catalog import experiment


class Degrees(Parameters):
    network: Email = param(
        Email(nodes=20_350), "Network", help="The model that generates the network."
    )

    def rule_in_words(self) -> str:
        return (
            "A link points to the new node with chance α, and starts at it with chance β. Other"
            " ends are old nodes, picked by their in- or out-degree."
        )

    def memory(self) -> float:
        return self.network.memory()


@experiment(
    "growing.network",
    Degrees,
    tab="E-mail network",
    order=20,
    numbers={"in_exponent": "γ in", "out_exponent": "γ out", "mean_degree": "links a node"},
    sentences={
        "": "The degrees follow power laws, of exponent {in_exponent:.2f} for mail in and "
        "{out_exponent:.2f} for mail out.",
        "0 < {mean_degree}": "A user has {mean_degree:.3g} links out, and no power law fits both "
        "tails.",
    },
)
def network(p: Degrees, runner: Runner) -> Iterator[Result]:
    """The in- and out-degrees of the (α, β) e-mail network, plain and cumulative, with their fitted
    exponents."""
    arcs = p.network.growth(p.seed, 0).arcs
    sent = np.bincount(arcs[:, 0], minlength=p.network.nodes)
    received = np.bincount(arcs[:, 1], minlength=p.network.nodes)
    histograms = {"in": np.bincount(received), "out": np.bincount(sent)}
    names = {"in": "in_exponent", "out": "out_exponent"}
    tails = degrees.describe(histograms, names)
    summary = tails.summary | {"mean_degree": len(arcs) / p.network.nodes}
    yield Result(tails.charts, summary, tails.notes)
