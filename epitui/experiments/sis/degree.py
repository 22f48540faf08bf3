"""The SIS By degree tab: the stationary prevalence ρₖ, and a least-squares test of Eq. 8."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.sis.measurements import on_frontier
from epitui.experiments.sis.process import AtOneRate
from epitui.networks.network import MOST_NODES, Network
from epitui.parameters.values import Int
from epitui.randomness import Stream
from epitui.results import Axis, Chart, Ink, Result, Series, measured
from epitui.running.runner import Runner
from epitui.statistics import degrees, fits
from epitui.statistics.tally import Averages, Means, Tallies, Tally
from epitui.studies import settling
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble
from epitui.theory.sis import MeanField

_BINS = degrees.bins(MOST_NODES)
#: Below this R², 1/ρₖ against 1/k is too far from a straight line to extrapolate to the hubs.
_LEAST_R_SQUARED = 0.9


class ByDegree(AtOneRate):
    steps: Int | None = settling.open_steps(AtOneRate.usual_steps)
    runs: Int = AtOneRate.like("runs", 2)


def _measure(p: ByDegree, network: Network, runs: int, rng: Stream) -> Tallies:
    """Simulate one run; tally Θ, and by degree bin the infected, the nodes and the link ends."""
    run = on_frontier(network, p.process, p.starting(network), 1, rng, by_degree=True, drifts=True)
    infected = run["by_degree"].total
    nodes = np.bincount(network.degrees).astype(float)
    k = np.arange(len(nodes))
    return {
        "late": run["late"],
        "drift": run["drift"],
        "infected": Tally.of([degrees.binned(infected, _BINS)]),
        "nodes": Tally.of([degrees.binned(nodes, _BINS)]),
        "ends": Tally.of([degrees.binned(k * nodes, _BINS)]),
        "theta": Tally.of([k @ infected / max(2 * network.links, 1)]),
    }


def _mean_degrees(means: Means) -> Array:
    return means["ends"] / fits.positive(means["nodes"])


def _prevalences(means: Means) -> Array:
    return means["infected"] / fits.positive(means["nodes"])


def _line(means: Means, window: float = 1) -> fits.Line:
    """Return the least-squares line of 1/ρₖ against 1/k, from `window` times the least degree."""
    k = _mean_degrees(means)
    is_inside = k >= window * np.nanmin(k, initial=np.inf)
    return fits.line(1 / k, 1 / fits.positive(_prevalences(means)), weights=is_inside)


def _is_straight(line: fits.Line) -> bool:
    """Return whether the line fits well and has a positive intercept, as 1/ρ of hubs must."""
    return line.r_squared >= _LEAST_R_SQUARED and line.intercept > 0


@experiment(
    "sis.degree",
    ByDegree,
    tab="By degree",
    order=30,
    numbers={"theta": "Θ", "linearity": "linearity R²", "hub_limit": "ρ of hubs"},
    sentences={
        "0 < {theta}": "{theta:.1%} of all links lead to someone infected.",
        "{theta} == 0": "The infection dies out, whatever the degree.",
    },
)
def by_degree(p: ByDegree, runner: Runner) -> Iterator[Result]:
    """The stationary prevalence ρₖ among nodes of degree k, against two theories.

    Eq. 8, at the measured Θ, makes 1/ρₖ a straight line in 1/k with intercept 1, the limit for
    hubs. It describes the continuous rule: under any-neighbor, hubs level off at λ/(1 + λ).
    """
    return settling.until_settled(p, partial(_results, runner))


def _results(runner: Runner, p: ByDegree) -> Iterator[tuple[Result, bool]]:
    notes = p.vet(p.first_network())
    field = MeanField.of(p.first_network(), p.rule, p.recovery)
    expected = field.by_degree(np.array([p.spreading_rate]))[0]
    theory = Series("mean field", field.degrees, expected, "dashed", group=2, minor=True)
    yield Result([_by_degree_chart(p, [theory])], notes=notes), False
    for found in ensemble(runner, p, _measure):
        line = _line(found.means())
        points = _points(found)
        eq_8 = replace(field, rule="continuous").balance(p.spreading_rate, found.mean("theta"))
        measured_theta = Series("Eq. 8", field.degrees, eq_8, "dashed", group=3)
        charts = [
            _by_degree_chart(p, [points, theory, measured_theta]),
            _inverse_chart(points, line, p.spreading_rate * found.mean("theta")),
        ]
        summary, said, drifts = _summary(found, line), _notes(line), bool(p.is_drifting(found))
        if drifts:
            summary, said = dict.fromkeys(summary), [settling.note(p.length, missing="fit")]
        yield Result(charts, summary | {"steps": p.length}, notes + said), not drifts


def _points(found: Averages) -> Series:
    k = _mean_degrees(found.means())
    prevalence, error = found.estimate(_prevalences)
    present = np.isfinite(k)
    return Series("simulation", k[present], prevalence[present], "points", error[present], group=1)


def _summary(found: Averages, line: fits.Line) -> dict[str, float | None]:
    summary = measured("theta", found.mean("theta"), found.error("theta"))
    summary["linearity"] = line.r_squared
    if not _is_straight(line):
        return summary | measured("hub_limit", None)
    limit, error = found.estimate_over_windows(
        lambda means, window: 1 / fits.positive(_line(means, window).intercept)
    )
    return summary | measured("hub_limit", limit, error)


def _notes(line: fits.Line) -> list[str]:
    if np.isnan(line.r_squared):
        return [
            "No fit: fewer than three degrees stayed infected. Raise the spreading rate or the"
            " number of nodes."
        ]
    if not _is_straight(line):
        return ["No ρ of hubs: 1/ρₖ against 1/k is not a straight line with a positive intercept."]
    return []


def _by_degree_chart(p: ByDegree, series: list[Series]) -> Chart:
    return Chart(f"Prevalence by degree ({p.rule})", degrees.DEGREE, Axis("ρₖ", log=True), series)


def _inverse_chart(points: Series, line: fits.Line, force: float) -> Chart:
    """Chart 1/ρₖ against 1/k, beside Eq. 8 at the measured `force` λΘ."""
    x = 1 / points.x
    series = [Series("simulation", x, 1 / fits.positive(points.y), "points", group=1)]
    if force > 0:
        series.append(Series("Eq. 8", x, 1 + x / force, "dashed", group=3))
    if _is_straight(line):
        series.append(Series("straight line", x, line.at(x), "dashed", group=Ink.PINK, minor=True))
    return Chart("The form of Eq. 8", Axis("1/k", low=0), Axis("1/ρₖ", low=0), series)
