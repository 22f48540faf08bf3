from collections.abc import Iterator

import numpy as np

from epitui.dynamics.outbreaks import TIMES, outbreaks
from epitui.experiments import degrees
from epitui.experiments.aging.spread import RUNS_IN_A_TASK, Spread, thinned
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import batch_for, ensemble
from epitui.experiments.first_cases import FirstCases
from epitui.ground.draws import Stream
from epitui.ground.parameters import param
from epitui.ground.results import Axis, Chart, Result, Series, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Tallies, Tally
from epitui.ground.values import Float, Int
from epitui.networks.network import Network


class _Keep(Spread):
    keep: Float = param(
        1,
        "Links kept",
        "p",
        least=0,
        most=1,
        step=0.05,
        lead=True,
        help="The chance that a link is kept.",
    )


class Outbreak(FirstCases, _Keep):
    initial_count: Int | None = FirstCases.like("initial_count", 1)
    runs: Int = Spread.like("runs", 100)
    networks: Int = Spread.like("networks", 8)
    global_size: Float = param(
        0.05, "Global from", above=0, most=1, step=0.01, physics=False,
        help="A run is global if it reaches this share of the nodes, beyond its first cases.",
    )  # fmt: skip

    @property
    def independent_runs(self) -> bool:
        """The runs of a task share one draw of the kept links."""
        return super().independent_runs and self.keep == 1

    def run_seconds(self, nodes: float, links: float) -> float:
        return self.runs * nodes * self.keep * (2.5e-8 if self.process == "rumor" else 8e-8)


def _measure(p: Outbreak, network: Network, runs: int, rng: Stream) -> Tallies:
    start, nodes = p.start(network), network.nodes
    for kept in thinned(network, [p.keep], rng):
        sizes, events = outbreaks(kept, p.process, p.spreading_rate, start, runs, rng, timed=True)
    spread = sizes - start.cases >= p.global_size * nodes
    return {
        "fraction": Tally.of(sizes / nodes),
        "global": Tally.of(spread),
        "global_fraction": Tally.of(spread * sizes / nodes),
        "events": Tally(runs, events / nodes, events * np.nan),
        "sizes": Tally.of_events(runs, np.histogram(sizes, degrees.bins(nodes))[0]),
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
)
def outbreak(p: Outbreak, runner: Runner) -> Iterator[Result]:
    """S, I and R over time, and the distribution of final sizes, after links are cut at random.

    Curves and r average all runs, those that fizzle too; a finished run keeps its last R.
    """
    notes, nodes = p.vet(p.first_network()), p.first_network().nodes
    edges = degrees.bins(nodes)
    centers = np.sqrt(edges[:-1] * np.minimum(edges[1:] - 1, nodes))
    for found in ensemble(runner, p, _measure, batch_for(p, RUNS_IN_A_TASK)):
        reached, recovered = found.mean("events")
        shown = slice(max(20, int(1.1 * np.searchsorted(recovered, 0.998 * recovered[-1]))))
        words = ("spreaders", "refractory") if p.process == "rumor" else ("infected", "recovered")
        curves = {"susceptible": 1 - reached, words[0]: reached - recovered, words[1]: recovered}
        course = [Series(label, TIMES[shown], curve[shown]) for label, curve in curves.items()]
        seen = found.mean("sizes") > 0
        sizes = Series(
            "runs, in ten bins a decade", centers[seen], found.mean("sizes")[seen], "points"
        )
        summary = measured("final_fraction", found.mean("fraction"), found.error("fraction"))
        summary |= measured("global_share", share := found.mean("global"), found.error("global"))
        summary["global_fraction"] = found.mean("global_fraction") / share if share else None
        charts = [
            Chart(
                f"Mean of all runs ({p.process})",
                Axis("time t"),
                Axis("share of the nodes", low=0, high=1),
                course,
            ),
            Chart(
                "Final sizes",
                Axis("nodes reached", log=True),
                Axis("share of the runs", log=True),
                [sizes],
            ),
        ]
        yield Result(charts, summary, notes)
