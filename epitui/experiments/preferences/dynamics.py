"""The Preferences Dynamics tab: prevalence from three starts, by an exponential integrator."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from epitui.arrays import Array
from epitui.experiments.preferences.society import PREVALENCE, Infection
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Float
from epitui.results import Axis, Chart, Ink, Result, Series
from epitui.running.runner import Runner
from epitui.statistics.degrees import DEGREE
from epitui.studies.catalog import experiment
from epitui.theory.society import Seeding

_DRAWN_TIMES = 300
#: The summary is read off this many more times, evenly spaced on a log scale.
_FINE_TIMES = 2000
#: The first of those times, as a fraction of the equations' time scale (or a shorter duration).
_EARLIEST = 1e-4
#: Two starts count as distinct while they differ by this fraction of the largest prevalence.
_DIFFERENCE = 0.1


class Dynamics(Infection):
    initial: Float = param(
        0.05,
        "Initial share",
        least=1e-9,
        under=1,
        help="The share infected at the start: at all degrees evenly, at the highest (hubs), or at"
        " the lowest (leaves).",
        section=sections.START,
    )
    duration: Float = param(
        50,
        "Duration",
        "t",
        above=0,
        most=1e15,
        help="The time up to which the equations are integrated.",
        section=sections.TIME,
    )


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
    sentences={
        "": "The three starts come together by t = {memory:,.0f}, and all end at {stationary:.1%} "
        "infected.",
        "no {memory}": "The starts still differ at the end; raise the duration. In time all reach "
        "{stationary:.1%} infected.",
    },
)
def dynamics(p: Dynamics, runner: Runner) -> Iterator[Result]:
    """Prevalence over time from outbreaks that start everywhere, in the hubs or in the leaves.

    Eq. 25 holds Θ at its final value, so that each class relaxes in the time T(k) of Eq. 24. The
    memory time is the last at which the three starts differ by a tenth of the largest prevalence.
    The lead of hubs is the most by which their outbreak is ahead of the leaves'.
    """
    drawn = np.linspace(0, p.duration, _DRAWN_TIMES)
    # Add log-spaced times: the three curves may merge long before the second drawn time.
    times = np.union1d(drawn, np.geomspace(_EARLIEST * _early_span(p), p.duration, _FINE_TIMES))
    is_drawn = np.isin(times, drawn)
    courses, by_eq_25, series = {}, {}, []
    for group, seeding in enumerate(get_args(Seeding), 1):
        courses[seeding], by_eq_25[seeding] = p.epidemic.course(seeding, p.initial, times)
        series.append(Series(seeding, drawn, courses[seeding][is_drawn], group=group))
    # By Eq. 25 the three starts nearly coincide, and it is furthest off for the leaves.
    frozen = by_eq_25["leaves"][is_drawn]
    series.append(Series("Eq. 25, leaves", drawn, frozen, "dashed", group=Ink.PINK, minor=True))
    relaxation = _relaxation_times(p)
    memory = _memory(times, np.array(list(courses.values())))
    summary = {
        "stationary": p.epidemic.prevalence(),
        "memory": memory,
        "relaxation_time": relaxation.y[0],
        "hub_lead": (courses["hubs"] - courses["leaves"]).max(),
    }
    charts = [
        Chart(f"Three starts, {p.equation} equation", Axis("time t"), PREVALENCE, series),
        Chart("Relaxation time (Eq. 24)", DEGREE, Axis("T(k)", log=True), [relaxation]),
    ]
    yield Result(charts, summary, p.notes)


def _early_span(p: Dynamics) -> float:
    return min(p.duration, p.epidemic.time_scale)


def _relaxation_times(p: Dynamics) -> Series:
    """Return the relaxation time T(k) of Eq. 24, at the stationary Θ."""
    degrees = np.geomspace(1, 1000, 64)
    log_k = np.log(degrees)
    theta = p.epidemic.theta(p.people.classes(log_k, shares=np.zeros(len(log_k))))
    return Series("T(k)", degrees, 1 / p.epidemic.speed(log_k, theta))


def _memory(times: Array, courses: Array) -> float | None:
    """Return the last time at which the curves differ by `_DIFFERENCE`, by linear interpolation.

    The result is None if they still differ at the end.
    """
    excess = np.ptp(courses, axis=0) - _DIFFERENCE * courses.max()
    apart = np.flatnonzero(excess > 0)
    if len(apart) == 0:
        return 0
    last = apart[-1]
    if last == len(times) - 1:
        return None
    share_of_the_step = excess[last] / (excess[last] - excess[last + 1])
    return times[last] + share_of_the_step * (times[last + 1] - times[last])
