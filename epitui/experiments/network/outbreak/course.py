"""The time courses of single runs, from which the Outbreak tab draws its curves."""

from typing import NamedTuple

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.general.log import CURVE_STEPS, Log
from epitui.results import Axis
from epitui.running.plain_data import storable
from epitui.scenario.scenario import Scenario
from epitui.text.display import counted

_POINTS = 128
#: The time axis ends at this quantile of the runs' `settles_at`.
_END_QUANTILE = 0.9
#: A change in a curve is visible if it is at least this share of the largest change.
_VISIBLE_CHANGE = 0.01
#: A run is drawn up to this multiple of the time of its last visible change.
_TIME_MARGIN = 1.2
#: It is drawn up to this many times as long, to show when a measure ends.
_MOST_FOR_MEASURES = 2
#: With fewer major outbreaks than this, the curves are those of all runs.
_LEAST_MAJOR = 5


@storable
class Course(NamedTuple):
    """The time course of one run.

    `shares` has a row for every `step` of time. Its columns are each compartment's share of the
    nodes, and last the cumulative infections, also as a share.
    """

    shares: Array
    #: At each step, the measures in force as a bit mask.
    in_force: Array
    step: float
    duration: float
    is_major: bool

    def settles_at(self) -> float:
        """Return a time a little after the last visible change, as a few cases may linger long."""
        to_come = np.abs(self.shares - self.shares[-1]).max(axis=1)
        last = np.flatnonzero(to_come >= _VISIBLE_CHANGE * to_come.max()).max()
        settled = min(_TIME_MARGIN * (last + 1) * self.step, self.duration)
        last_switch = np.flatnonzero(np.diff(self.in_force)).max(initial=-2)
        return max(settled, min((last_switch + 2) * self.step, _MOST_FOR_MEASURES * settled))

    def at(self, times: Array) -> Array:
        """Return `shares` interpolated at these times."""
        steps = np.arange(CURVE_STEPS + 1) * self.step
        return np.column_stack([np.interp(times, steps, column) for column in self.shares.T])

    def in_force_at(self, times: Array) -> Array:
        """Return `in_force` at the nearest steps."""
        return self.in_force[np.minimum(np.rint(times / self.step), CURVE_STEPS).astype(int)]


def courses_of(log: Log, nodes: int) -> list[Course]:
    rows = log.rows
    return [
        Course(
            shares=curve[:, :-1] / nodes,
            in_force=curve[:, -1].astype(np.uint8),
            step=rows["curve_step"][run],
            duration=rows["duration"][run],
            is_major=log.is_major[run],
        )
        for run, curve in enumerate(log.curves)
    ]


def runs_to_draw(scenario: Scenario, courses: list[Course]) -> tuple[list[int], str]:
    """Return the runs to draw, and words for them: the major ones, unless those are too few."""
    major = [run for run, course in enumerate(courses) if course.is_major]
    if _LEAST_MAJOR <= len(major) < len(courses) and not scenario.p.past:
        return major, counted(len(major), "major outbreak")
    return list(range(len(courses))), counted(len(courses), "run")


def end_of(courses: list[Course]) -> float:
    """Return the time by which most of these runs have settled."""
    return float(np.quantile([course.settles_at() for course in courses], _END_QUANTILE)) or 1.0


def time_axis(scenario: Scenario, end: float) -> tuple[Axis, Array]:
    """Return the axis of time, and the times at which curves are drawn on it."""
    unit = "days" if scenario.network.timeline else "time"
    axis = Axis("days from today" if scenario.p.past else unit, low=0, high=end)
    return axis, np.linspace(0, end, _POINTS + 1)
