"""A live run, which can go to any step under any list of changes, and keeps what it can."""

import threading
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from epitui.arrays import Array
from epitui.experiments.live.changes import Change
from epitui.experiments.live.parameters import Live
from epitui.experiments.live.simulation import Level, Simulation
from epitui.running.progress import checkpoint

#: Going back starts from a copy of the state. One is made this often, and so many are kept.
_STEPS_BETWEEN_COPIES, _MOST_COPIES = 20, 16


@dataclass(frozen=True)
class Stage:
    """The stretch from one change to the next, and the level at which it settled, if it did."""

    change: Change
    p: Live
    level: Level | None = None


@dataclass
class Moment:
    """A run at one step. Its first stage has an empty change, and its last goes on."""

    simulation: Simulation
    step: int
    stages: tuple[Stage, ...]

    def copy(self) -> "Moment":
        return replace(self, simulation=self.simulation.copy())

    def leads_to(self, step: int, changes: tuple[Change, ...]) -> bool:
        """Return whether a run with these changes passes through this moment on its way."""
        made = tuple(stage.change for stage in self.stages[1:])
        is_none_missed = all(change.step >= self.step for change in changes[len(made) :])
        return self.step <= step and changes[: len(made)] == made and is_none_missed

    def level(self, course: Array) -> Level | None:
        return self.simulation.level(course[self.stages[-1].change.step : self.step + 1])


class Run:
    def __init__(self, simulation: Simulation, most_copies: int) -> None:
        #: A stopped job may still be in the middle of a step when the next one starts.
        self.lock = threading.Lock()
        self._start = Moment(simulation, 0, (Stage(Change(0), simulation.p),))
        self._copies: deque[Moment] = deque(maxlen=min(most_copies, _MOST_COPIES))
        self._now: Moment | None = None
        self._course = np.array([simulation.measure()], float)

    def go_to(self, step: int, changes: tuple[Change, ...]) -> tuple[Moment, Array]:
        """Return the run after `step` steps and all the changes, and its course until then."""
        now, self._now = self._now, None  # a stop may leave it half changed
        if now is None or not now.leads_to(step, changes):
            while self._copies and not self._copies[-1].leads_to(step, changes):
                self._copies.pop()
            now = (self._copies[-1] if self._copies else self._start).copy()
        if step >= len(self._course):
            self._course = np.pad(self._course, [(0, max(step, len(self._course))), (0, 0)])
        for change in changes[len(now.stages) - 1 :]:
            self._advance(now, change.step, step)
            self._make(now, change)
        self._advance(now, step, step)
        self._now = now
        return now, self._course[: step + 1]

    def _advance(self, now: Moment, until: int, last: int) -> None:
        while now.step < until:
            checkpoint(now.step / last)
            now.simulation.step()
            now.step += 1
            self._course[now.step] = now.simulation.measure()
            is_near_the_end = last - now.step < _STEPS_BETWEEN_COPIES * _MOST_COPIES
            if now.step % _STEPS_BETWEEN_COPIES == 0 and is_near_the_end:
                self._copies.append(now.copy())

    def _make(self, now: Moment, change: Change) -> None:
        ended = replace(now.stages[-1], level=now.level(self._course))
        p = ended.p.after(change)
        if p != ended.p:
            now.simulation.change(p)
        if change.cases:
            now.simulation.infect(change.cases)
        now.stages = (*now.stages[:-1], ended, Stage(change, p))
