from collections.abc import Iterator
from typing import get_args

import numpy as np

from epitui.experiments.catalog import experiment
from epitui.experiments.degrees import DEGREE
from epitui.experiments.preferences.society import PREVALENCE, Infection
from epitui.ground.parameters import Cost, param
from epitui.ground.results import Axis, Chart, Result, Series
from epitui.ground.runner import Runner
from epitui.ground.values import Float
from epitui.theory.preferences import Seeding


class Dynamics(Infection):
    initial: Float = param(
        0.05, "Initial share", least=1e-9, under=1,
        help="The share infected at the start: evenly, among the hubs, or among the leaves.",
    )  # fmt: skip
    duration: Float = param(50, "Duration", "t", above=0, most=1e15, help="How long to follow it.")

    def cost(self) -> Cost:
        return Cost(0.1)


@experiment(
    "preferences.dynamics",
    Dynamics,
    tab="Dynamics",
    order=30,
    numbers={
        "stationary": "stationary F",
        "memory": "memory time",
        "relaxation_time": "T(1)",
        "hub_lead": "lead of hubs",
    },
)
def dynamics(p: Dynamics, runner: Runner) -> Iterator[Result]:
    """Prevalence over time from outbreaks that start everywhere, in the hubs or in the leaves.

    Eq. 25 holds Θ at its final value, so that each class relaxes in the time T(k) of Eq. 24. The
    memory time is the last at which the three starts differ by a tenth of the largest prevalence.
    The lead of hubs is the most by which their outbreak is ahead of the leaves'.
    """
    epidemic, times = p.epidemic, np.linspace(0, p.duration, 300)
    solved, frozen = [], []
    for group, seeding in enumerate(get_args(Seeding), 1):
        exact, rough = epidemic.course(seeding, p.initial, times)
        solved.append(Series(seeding, times, exact, group=group))
        frozen.append(Series(f"Eq. 25, {seeding}", times, rough, "dashed", group=group, minor=True))
    k = np.geomspace(1, 1000, 64)
    relaxation = 1 / epidemic.speed(np.log(k), epidemic.theta(p.people.classes(np.log(k), 0 * k)))
    _, hubs, leaves = curves = np.array([series.y for series in solved])
    apart = np.ptp(curves, axis=0) > 0.1 * curves.max()
    summary = {
        "stationary": epidemic.prevalence(),
        "memory": None if apart[-1] else times[apart].max(initial=0),
        "relaxation_time": relaxation[0],
        "hub_lead": (hubs - leaves).max(),
    }
    charts = [
        Chart(f"Three starts, {p.equation} equation", Axis("time t"), PREVALENCE, solved + frozen),
        Chart(
            "Relaxation time (Eq. 24)",
            DEGREE,
            Axis("T(k)", log=True),
            [Series("T(k)", k, relaxation)],
        ),
    ]
    unfinished = ["The start is still remembered at the end. Raise the duration."] * int(apart[-1])
    yield Result(charts, summary, unfinished + p.notes)
