"""The Aging Outbreak tab: Monte Carlo time course and final sizes after random link removal."""

import math
from collections.abc import Iterator

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.aging.runs import TIMES, outbreaks
from epitui.experiments import take_off
from epitui.experiments.aging.spread import RUNS_IN_A_TASK, Spread, thinned
from epitui.networks.network import Network
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int
from epitui.randomness import Stream
from epitui.results import Axis, Chart, Ink, Result, Series, mark, measured
from epitui.running.runner import Runner
from epitui.statistics.tally import Averages, Tallies, Tally
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import batch_for, ensemble
from epitui.studies.first_cases import FirstCases

#: The curves are drawn until this fraction of the cases has recovered, times the margin.
_NEARLY_ALL = 0.998
_MARGIN = 1.1
#: The curves show at least this many recorded times.
_LEAST_TIMES = 20


# A base class's parameters come first in the panel.
class _Keep(Spread):
    keep: Float = param(
        1,
        "Links kept",
        "p",
        least=0,
        most=1,
        step=0.05,
        lead=True,
        help="The chance that each link is kept; the others are removed before the outbreak.",
    )


class Outbreak(FirstCases, _Keep):
    initial_count: Int | None = FirstCases.like("initial_count", 1)
    runs: Int = Spread.like("runs", 100)
    networks: Int = Spread.like("networks", 8)
    global_size: Float = param(
        0.05,
        "Global from",
        above=0,
        most=1,
        step=0.01,
        physics=False,
        help="A run is global if it reaches this share of the nodes, beyond its first cases.",
    )

    @property
    def independent_runs(self) -> bool:
        """Whether runs are independent: not if links are cut, since a task's runs share the cut."""
        return super().independent_runs and self.keep == 1


def _size_edges(nodes: int) -> Array:
    """Return the edges of bins that double: 1, then 2 and 3, then 4 to 7, and so on."""
    return 2 ** np.arange(nodes.bit_length() + 1)


def _measure(p: Outbreak, network: Network, runs: int, rng: Stream) -> Tallies:
    start = p.starting(network)
    nodes = network.nodes
    (kept,) = thinned(network, [p.keep], rng)
    found = outbreaks(kept, p.process, p.spreading_rate, start, runs, rng)
    is_global = found.sizes - start.cases >= p.global_size * nodes
    in_each_bin, _ = np.histogram(found.sizes, _size_edges(nodes))
    return {
        "fraction": Tally.of(found.sizes / nodes),
        **take_off.tallies(found.sizes, is_global),
        "reached": Tally(runs, found.infections / nodes, np.nan),
        "recovered": Tally(runs, found.recoveries / nodes, np.nan),
        "sizes": Tally.of_events(runs, in_each_bin),
    }


@experiment(
    "aging.outbreak",
    Outbreak,
    tab="Outbreak",
    order=10,
    numbers={
        "final_fraction": "final fraction r",
        "global_share": "global runs",
        "global_fraction": "r of global runs",
    },
    headline=("global_share", "global_fraction", "final_fraction"),
    caption="Global: it takes off (see Global from). r is the share of the nodes reached.",
)
def outbreak(p: Outbreak, runner: Runner) -> Iterator[Result]:
    """S, I and R over time, and the distribution of final sizes, after links are cut at random.

    Curves and r average all runs, those that fizzle too; a finished run keeps its last R.
    """
    notes = p.vet(p.first_network())
    nodes = p.first_network().nodes
    least_cases = math.ceil(p.global_size * nodes)
    for found in ensemble(runner, p, _measure, batch_for(p, RUNS_IN_A_TASK)):
        charts = [_course(p, found), _final_sizes(nodes, least_cases + p.cases(nodes), found)]
        answer = take_off.TakeOff.of(found).in_words(nodes, "global", least_cases)
        yield Result(charts, _summary(nodes, found), notes, answers=(answer,))


def _summary(nodes: int, found: Averages) -> dict[str, float | None]:
    taken_off = take_off.TakeOff.of(found)
    cases, _ = taken_off.major_cases
    summary = measured("final_fraction", found.mean("fraction"), found.error("fraction"))
    summary |= measured("global_share", *taken_off.chance)
    summary["global_fraction"] = cases / nodes if np.isfinite(cases) else None
    return summary


def _course(p: Outbreak, found: Averages) -> Chart:
    reached, recovered = found.mean("reached"), found.mean("recovered")
    over = np.searchsorted(recovered, _NEARLY_ALL * recovered[-1])
    shown = max(_LEAST_TIMES, int(_MARGIN * over))
    active, done = (
        ("spreaders", "refractory") if p.process == "rumor" else ("infected", "recovered")
    )
    curves = [
        ("susceptible", 1 - reached, Ink.BLUE),
        (active, reached - recovered, Ink.RED),
        (done, recovered, Ink.GREEN),
    ]
    return Chart(
        f"Mean of all runs ({p.process})",
        Axis("time t"),
        Axis("share of the nodes", low=0, high=1),
        [Series(label, TIMES[:shown], curve[:shown], group=ink) for label, curve, ink in curves],
    )


def _final_sizes(nodes: int, least_global: int, found: Averages) -> Chart:
    edges = _size_edges(nodes)
    centers = np.sqrt(edges[:-1] * edges[1:])
    series = [
        Series("runs, in bins that double", centers, found.mean("sizes"), "bars", group=Ink.VIOLET),
        mark("global from here", least_global),
    ]
    across = Axis("nodes reached", log=True)
    return Chart("Final sizes", across, Axis("share of the runs", low=0), series)
