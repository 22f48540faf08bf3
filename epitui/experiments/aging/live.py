"""The Aging Live tab: rumor follows rumor, on a network whose links the user removes."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from epitui.arrays import Array, IntArray
from epitui.dynamics.aging.history import History
from epitui.dynamics.aging.rumor import Rumor, spread_rumor
from epitui.dynamics.aging.runs import Process
from epitui.dynamics.start import Start
from epitui.experiments.aging.outbreak import Outbreak
from epitui.experiments.live.parameters import Live
from epitui.experiments.live.pictures import by_birth
from epitui.experiments.live.report import live_result
from epitui.experiments.live.simulation import Level, Simulation
from epitui.networks.thinning import Thinning
from epitui.parameters.values import Float, Int
from epitui.randomness import stream
from epitui.results import Axis, Crowd, Result, Series, mark
from epitui.running.runner import Runner
from epitui.studies.catalog import experiment

#: The root of r = 1 − exp(−2r): the rumor's reach if anyone can call anyone (Sudbury, 1985).
_WELL_MIXED = 0.7968
_LEAST_RUMORS = 3


class LiveRumors(Live, Outbreak):
    levers = ("keep", "network.aging")
    runs: ClassVar[Int] = 1  # type: ignore[misc]
    networks: ClassVar[Int] = 1  # type: ignore[misc]
    process: ClassVar[Process] = "rumor"  # type: ignore[misc]
    spreading_rate: ClassVar[Float] = 0  # type: ignore[misc]

    keep: Float = Outbreak.like("keep", 1, help="The chance that each link is kept.")


class _Rumors(Simulation):
    """A step is a unit of the rumor's time, in which a spreader makes about one call.

    The kernel spreads a rumor to its end. After a change, the rest is spread anew from the present
    spreaders, which is exact since the process has no memory.
    """

    question = "How many links must go to keep a rumor local?"
    introduction = "Each mark is a stretch of people by their number, with the oldest on top."
    meanwhile = "a few more rumors will tell."
    axis = Axis("share that has heard", low=0)
    subject = "the reach of a rumor"
    can_die_out = False
    phase_levers = LiveRumors.levers
    mutable = ()
    least_steps = 30

    def __init__(self, p: LiveRumors) -> None:
        super().__init__(p)
        self.whole = p.first_network()
        self.notes = p.vet(self.whole)
        self.time = 0
        self._thin()
        self._begin()

    def _thin(self) -> None:
        self.network = Thinning(self.whole, stream(self.p.seed, "links")).keeping(self.p.keep)

    def _begin(self) -> None:
        #: When each node hears the rumor and stops spreading it, which may lie ahead.
        self.hears_at = self.stops_at = np.full(self.whole.nodes, np.inf)
        self._spread(self.p.starting(self.whole).draw(self.rng))
        self.is_undisturbed = True

    def _spread(self, newly_told: IntArray) -> None:
        """Work out the rumor's future, from its present spreaders and these new ones."""
        has_heard, has_stopped = self.hears_at <= self.time, self.stops_at <= self.time
        spreaders = np.union1d(np.flatnonzero(has_heard & ~has_stopped), newly_told)
        rumor, history = Rumor.on(self.network), History.empty(self.whole.nodes)
        rumor.has_heard[:] = has_heard
        start = Start(spreaders.astype(np.int32), len(spreaders))
        reached = history.reached[: spread_rumor(rumor, start, history, self.rng)]
        self.hears_at, self.stops_at = np.where(
            has_stopped, 0, np.full((2, len(has_heard)), np.inf)
        )
        self.hears_at[reached] = self.time + history.infected_at[reached]
        self.stops_at[reached] = self.time + history.recovered_at[reached]
        self.ends_at = self.stops_at[reached].max(initial=self.time)
        self.is_undisturbed = False

    def change(self, p: LiveRumors) -> None:
        if p.network != self.p.network:
            self.whole = p.network.build(stream(p.seed, "network", 0))  # not into the cache
        self.p = p
        self._thin()
        self._spread(np.zeros(0, np.int32))

    def infect(self, cases: int) -> None:
        self._spread(self.random_nodes(self.hears_at > self.time, cases))

    def step(self) -> None:
        is_over = self.ends_at <= self.time
        self.time += 1
        if is_over:
            self._begin()

    def measure(self) -> tuple[float, ...]:
        """Return the share that has heard; and again, if an undisturbed rumor has just ended."""
        share = (self.hears_at <= self.time).mean()
        return share, share if self.is_undisturbed and self.ends_at <= self.time else np.nan

    def picture(self) -> Crowd:
        return by_birth("born", self.hears_at <= self.time, self.whole.nodes, "heard", many=30)

    def level(self, course: Array) -> Level | None:
        """Rumors are independent, so all since the change count, and not only the later ones."""
        reached = _final_fractions(course[1:])
        if len(reached) < _LEAST_RUMORS:
            return None
        # Student's t has this variance: a few rumors may be alike by chance.
        return Level(reached.mean(), reached.std(ddof=1) / np.sqrt(len(reached) - 2))

    def theory(self, lever: str) -> list[Series]:
        return [mark("if anyone could call anyone", y=_WELL_MIXED)]

    def summary(self, late: Array, course: Array) -> dict[str, float | None]:
        reached, nodes = _final_fractions(late), self.whole.nodes
        is_global = np.rint(reached * nodes) - self.p.cases(nodes) >= self.p.global_size * nodes
        return {
            "final_fraction": reached.mean() if len(reached) else None,
            "global_share": is_global.mean() if len(reached) else None,
            "global_fraction": reached[is_global].mean() if is_global.any() else None,
            "rumors": len(reached),
        }


def _final_fractions(course: Array) -> Array:
    return course[np.isfinite(course[:, 1]), 1]


@experiment(
    "aging.live",
    LiveRumors,
    tab="Live",
    order=0,
    numbers={
        "final_fraction": "final fraction r",
        "global_share": "global rumors",
        "global_fraction": "r of global rumors",
        "rumors": "rumors counted",
    },
)
def live(p: LiveRumors, runner: Runner) -> Iterator[Result]:
    """Rumor follows rumor while you remove links or age the network. People stand in order of
    birth: a local rumor is a short stretch, and a global one is everywhere.

    The summary counts the rumors that ended in the later half of the time since the last change.
    """
    yield live_result(p, runner, _Rumors)
