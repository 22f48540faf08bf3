"""The SIS Immunization tab: prevalence under random, targeted and acquaintance immunization."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.sis.stationary import Immunized, stationary
from epitui.experiments.sis.interventions import STRATEGIES, order
from epitui.experiments.sis.process import PREVALENCE, AtOneRate, stationary_points
from epitui.networks.network import Network
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Floats, Int
from epitui.randomness import Stream
from epitui.results import Axis, Chart, Result
from epitui.running.progress import stages
from epitui.running.runner import Runner
from epitui.statistics.tally import Tallies
from epitui.studies import settling
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble
from epitui.text.display import listed


class Immunization(AtOneRate):
    spreading_rate: Float = AtOneRate.like("spreading_rate", 0.25)
    steps: Int | None = settling.open_steps(AtOneRate.usual_steps)
    runs: Int = AtOneRate.like("runs", 1)
    networks: Int = AtOneRate.like("networks", 4)
    shares: Floats = param(
        "0:0.75:31",
        "Immunized",
        "g",
        least=0,
        most=1,
        help="The shares of nodes made immune before the start, as FROM:TO:COUNT or a list.",
    )


def _measure(p: Immunization, network: Network, runs: int, rng: Stream) -> Tallies:
    counts = np.round(np.unique(p.shares) * network.nodes).astype(np.int64)
    rates = np.full(len(counts), p.spreading_rate)
    tallies: Tallies = {}
    for strategy in stages(STRATEGIES):
        immunized = Immunized(order(network, strategy, rng), counts)
        run = stationary(network, p.process, rates, p.starting(network), rng, immunized)
        tallies |= run.tallies(f"{strategy} ")
    return tallies


@experiment(
    "sis.immunization",
    Immunization,
    tab="Immunization",
    order=80,
    numbers={f"{strategy}_needed": f"g needed, {strategy}" for strategy in STRATEGIES},
    headline=("random_needed", "hubs_needed", "acquaintance_needed"),
    sentences={
        "": "To end the infection, immunize {hubs_needed:.0%} by hubs, {acquaintance_needed:.0%} "
        "by acquaintance, or {random_needed:.0%} at random.",
        "0 <= {hubs_needed}": "Immunizing {hubs_needed:.0%} by hubs ends the infection. Not every "
        "strategy does at these shares.",
        "no {hubs_needed}": "None of these shares is seen to end the infection.",
    },
)
def immunization(p: Immunization, runner: Runner) -> Iterator[Result]:
    """Stationary prevalence, among all nodes, against the share immunized: at random, from the
    highest degree down, or by acquaintance (a random neighbor of a random node).

    The summary gives the least share from which every run died.
    """
    return settling.until_settled(p, partial(_results, runner))


def _results(runner: Runner, p: Immunization) -> Iterator[tuple[Result, bool]]:
    of_the_network = p.vet(p.first_network())
    shares = np.unique(p.shares)
    for found in ensemble(runner, p, _measure):
        summary: dict[str, float | None] = {}
        series, unsettled = [], []
        for strategy in STRATEGIES:
            drifts = p.is_drifting(found, f"{strategy} ", visibly=True)
            series += stationary_points(strategy, shares, found, drifts, f"{strategy} ")
            needed = _needed(shares, found.mean(f"{strategy} alive"))
            summary[f"{strategy}_needed"] = None if drifts.any() else needed
            unsettled += [strategy] if drifts.any() else []
        notes = []
        if unsettled:
            notes = [settling.note(p.length, f" under {listed(unsettled)}", "share needed")]
        chart = Chart(f"Immunization ({p.rule})", Axis("share immunized g"), PREVALENCE, series)
        yield Result([chart], summary | {"steps": p.length}, of_the_network + notes), not unsettled


def _needed(shares: Array, alive: Array) -> float | None:
    """Return the least share from which every run died, or None if one survived the largest."""
    following = np.flatnonzero(alive > 0).max(initial=-1) + 1
    return shares[following] if following < len(shares) else None
