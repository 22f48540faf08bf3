from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from epitui.dynamics.sis import on_frontier
from epitui.experiments import degrees, fits
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import ensemble
from epitui.experiments.sis.process import AtOneRate
from epitui.ground.draws import Stream
from epitui.ground.results import Array, Axis, Chart, Result, Series, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Tallies, Tally
from epitui.ground.values import Int
from epitui.networks.network import MOST_NODES, Network
from epitui.theory.sis import MeanField

_BINS = degrees.bins(MOST_NODES)


class ByDegree(AtOneRate):
    runs: Int = AtOneRate.like("runs", 2)


def _measure(p: ByDegree, network: Network, runs: int, rng: Stream) -> Tallies:
    run = on_frontier(network, p.process, p.start(network), 1, rng, by_degree=True)
    infected, nodes = run["by_degree"].total, np.bincount(network.degrees).astype(float)
    k = np.arange(len(nodes))
    sums = {"infected": infected, "nodes": nodes, "ends": k * nodes}
    return {name: Tally.of([degrees.binned(values, _BINS)]) for name, values in sums.items()} | {
        "theta": Tally.of([k @ infected / max(2 * network.links, 1)])
    }


def _by_bin(means: Mapping[str, Array], name: str = "infected") -> Array:
    return means[name] / fits.positive(means["nodes"])


def _line(means: Mapping[str, Array]) -> fits.Line:
    return fits.line(1 / _by_bin(means, "ends"), 1 / fits.positive(_by_bin(means)))


@experiment(
    "sis.degree",
    ByDegree,
    tab="By degree",
    order=30,
    numbers={"theta": "Θ", "linearity": "linearity R²", "hub_limit": "ρ of hubs"},
)
def by_degree(p: ByDegree, runner: Runner) -> Iterator[Result]:
    """The stationary prevalence ρₖ among nodes of degree k, against two theories.

    Eq. 8, at the measured Θ, makes 1/ρₖ a straight line in 1/k that meets 1 for hubs. It describes
    the continuous rule: under any-neighbor, hubs level off at λ/(1 + λ).
    """
    notes, field = p.vet(p.first_network()), MeanField.of(p.first_network(), p.rule, p.recovery)
    expected = field.by_degree(np.array([p.spreading_rate]))[0]
    theory = Series("mean field", field.degrees, expected, "dashed", group=2, minor=True)
    chart = Chart(f"Prevalence by degree ({p.rule})", degrees.DEGREE, Axis("ρₖ", log=True))
    yield Result([replace(chart, series=[theory])], notes=notes)
    for found in ensemble(runner, p, _measure):
        k, _ = found.estimate(lambda means: _by_bin(means, "ends"))
        rho, error = found.estimate(_by_bin)
        (slope, intercept, linearity), _ = found.estimate(_line)
        limit = found.estimate(lambda means: 1 / fits.positive(_line(means).intercept))
        k, rho, error = (values[np.isfinite(k)] for values in (k, rho, error))
        eq8 = replace(field, rule="continuous").balance(p.spreading_rate, found.mean("theta"))
        plain = [
            Series("simulation", k, rho, "points", error, group=1),
            theory,
            Series("Eq. 8, measured Θ", field.degrees, eq8, "dashed", group=3, minor=True),
        ]
        inverse = [
            Series("simulation", 1 / k, 1 / fits.positive(rho), "points", group=1),
            Series("straight line", 1 / k, intercept + slope / k, group=2, minor=True),
        ]
        yield Result(
            [
                replace(chart, series=plain),
                Chart("The form of Eq. 8", Axis("1/k", low=0), Axis("1/ρₖ", low=0), inverse),
            ],
            measured("theta", found.mean("theta"), found.error("theta"))
            | {"linearity": linearity}
            | measured("hub_limit", *limit),
            notes if np.isfinite(linearity) else [*notes, _NO_FIT],
        )


_NO_FIT = "No fit: fewer than three degrees stayed infected. Raise the spreading rate or the nodes."
