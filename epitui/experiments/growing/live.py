"""The Growing Live tab: one e-mail virus, on a network whose growth the user steers."""

from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.growing import shir
from epitui.errors import InputError
from epitui.experiments.growing import palette
from epitui.experiments.growing.shir import Virus
from epitui.experiments.live.changes import parsed
from epitui.experiments.live.parameters import Live
from epitui.experiments.live.pictures import by_birth
from epitui.experiments.live.report import live_result, round_top
from epitui.experiments.live.simulation import Simulation
from epitui.networks.kinds.email import Email, Growth
from epitui.parameters.values import Int
from epitui.randomness import generator
from epitui.results import Axis, Chart, Crowd, Ink, Result, Series, mark
from epitui.running.runner import Runner
from epitui.studies.catalog import experiment

MOST_USERS = 2_000_000
#: The network is grown ahead to this size, and to twice the size each time that it is full.
_FIRST_ROOM = 6000
#: The orbit shows at most this many of the last steps.
_ORBIT_STEPS = 2000


class LiveVirus(Live, Virus):
    levers = ("growth", "execution", "detection", "immunization", "share")
    runs: ClassVar[Int] = 1  # type: ignore[misc]
    average: ClassVar[str] = "all"  # type: ignore[misc, assignment]

    steps: Int = Live.like("steps", 400)

    def final_users(self) -> int:
        users, p, since = self.nodes, self.at_the_start(), 0
        for change in parsed(self.changes):
            users += p.growth * (change.step - since)
            p, since = p.after(change), change.step
        return users + p.growth * (self.steps - since)

    def network(self) -> Email:
        return Email(links=self.links).resized(_room_for(min(self.final_users(), MOST_USERS)))


def _room_for(users: int) -> int:
    return _FIRST_ROOM << ((users - 1) // _FIRST_ROOM).bit_length()


class _Outbreak(Simulation):
    question = "Why does this virus come back, and what ends it?"
    introduction = "Each mark is a stretch of users. New ones appear below, and none is immune."
    meanwhile = (
        "the infected number {now}, against {then} at the change."
        " Waves also come by themselves, so trust only what lasts."
    )
    axis = Axis("infected", low=0)
    is_a_share = False
    mutable = ("chosen",)
    least_steps = 80

    def __init__(self, p: LiveVirus) -> None:
        super().__init__(p)
        self.users = self.users_at_last_campaign = p.nodes
        self.day = self.active = 0
        self.grown = self._grown_ahead()
        self.virus = shir.healthy(p.nodes, *self.grown)
        self.chosen = np.zeros(len(self.virus.states), bool)
        self.infect(p.initial_count)

    def copy(self) -> Self:
        twin = super().copy()
        twin.virus = shir.copied(self.virus)
        return twin

    def _grown_ahead(self) -> Growth:
        """A larger network of the same seed begins as the smaller one did."""
        return Email(links=self.p.links).resized(_room_for(self.users)).growth(self.p.seed, 0)

    def infect(self, cases: int) -> None:
        nodes = self.random_nodes(self.virus.states[: self.users] == shir.SUSCEPTIBLE, cases)
        self.active = shir.infect(self.virus, self.active, nodes)

    def step(self) -> None:
        p, before = self.p, self.users
        self.users += p.growth
        self.day += 1
        if self.users > len(self.chosen):
            self.grown = self._grown_ahead()
            self.virus = shir.moved_to(self.virus, *self.grown)
            self.chosen = np.pad(self.chosen, (0, len(self.virus.states) - len(self.chosen)))
        self.virus = self.virus._replace(
            first_nodes=before,
            growth=p.growth,
            execution=float(p.execution),
            detection=float(p.detection),
        )
        course = np.empty((2, len(shir.COUNTS)), np.int64)
        self.active = shir.advance(self.virus, self.active, 0, 1, course, self.rng)
        if self.day % p.period == 0:
            self._campaign()

    def _campaign(self) -> None:
        p, users = self.p, self.users
        whole = users if p.share_of == "network" else users - self.users_at_last_campaign
        self.users_at_last_campaign = users
        if p.immunization != "none":
            origins = self.grown.arcs[: self.grown.links_at[users], 0]
            priority = np.bincount(origins, minlength=users) if p.immunization == "hubs" else None
            doses = round(p.share * whole)
            shir.campaign(self.virus, doses, self.chosen[:users], priority, generator(self.rng))

    def measure(self) -> tuple[float, ...]:
        counts = self.virus.counts
        return counts[shir.HIDDEN] + counts[shir.INFECTIOUS], counts[shir.SUSCEPTIBLE]

    def picture(self) -> Crowd:
        states = self.virus.states[: self.users]
        is_infected = (states == shir.HIDDEN) | (states == shir.INFECTIOUS)
        return by_birth("joined", is_infected, len(self.chosen), "ill", many=5)

    def level(self, course: Array) -> None:
        """It never settles: a calm stretch is the top or the bottom of a wave."""

    def orbit(self, course: Array) -> Chart:
        infected, susceptible = course[-_ORBIT_STEPS:].T
        series = [
            Series("orbit", susceptible, infected, group=palette.INFECTED),
            mark("now", susceptible[-1], infected[-1], group=Ink.YELLOW, marker="◆"),
        ]
        across = Axis("susceptible", low=0, high=round_top(susceptible.max()))
        up = Axis("infected", low=0, high=round_top(infected.max()))
        return Chart("Phase plot: the orbit of S and I", across, up, series)

    def summary(self, late: Array, course: Array) -> dict[str, float | None]:
        counts = self.virus.counts
        return {
            "late_infected": late[:, 0].mean(),
            "survival": int(self.measure()[0] > 0),
            "recovered": counts[shir.DETECTED] + counts[shir.IMMUNIZED],
            "detected": counts[shir.DETECTED],
            "immunized": counts[shir.IMMUNIZED],
        }


@experiment(
    "growing.live",
    LiveVirus,
    tab="Live",
    order=0,
    numbers={
        "late_infected": "late infected",
        "survival": "survival",
        "recovered": "recovered",
        "detected": "detected",
        "immunized": "immunized",
    },
)
def live(p: LiveVirus, runner: Runner) -> Iterator[Result]:
    """One e-mail virus on a network whose growth you steer. Users appear in the order in which they
    join, and the virus lives on the newcomers.

    Late infected is H + I over the later half of the time since the last change.
    """
    if p.final_users() > MOST_USERS:
        raise InputError(f"a live network can grow to {MOST_USERS:,} users; lower growth or steps")
    yield live_result(p, runner, _Outbreak)
