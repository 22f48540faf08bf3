"""Runs a model on contacts, in pieces between which it can be stopped."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epitui.arrays import Array
from epitui.dynamics.general.census import Census
from epitui.dynamics.general.engine import advance
from epitui.dynamics.general.event_queue import Agenda
from epitui.dynamics.general.hazard import Distancing, Exposure
from epitui.dynamics.general.model_arrays import Disease
from epitui.dynamics.general.search_state import Paths, days_in_a_unit
from epitui.dynamics.general.shortest_paths import cases_found, search
from epitui.dynamics.general.state import Log, Run, Starts
from epitui.dynamics.general.time_grid import aligned
from epitui.models.model import Model
from epitui.networks.arcs import Arcs, Timeline
from epitui.running.progress import checkpoint

#: Events and arcs between two checkpoints: some 20 ms.
_WORK = 400_000


@dataclass(frozen=True)
class Setting:
    """Who can meet whom, and when."""

    arcs: Arcs
    timeline: Timeline | None = None
    repeats: bool = True
    distancing: Distancing = Distancing()  # noqa: RUF009

    @property
    def is_steady(self) -> bool:
        """Whether rates do not change with time."""
        return self.timeline is None and self.distancing == Distancing()


class Simulator:
    """It keeps its working memory from one call to the next, so one thread alone may use it."""

    def __init__(self, model: Model, setting: Setting, *, shortcut: bool = True) -> None:
        self.model = model
        self._setting = setting
        self._takes_shortcut = shortcut and setting.is_steady
        self._exposure = Exposure.of(
            setting.arcs, setting.timeline, setting.repeats, setting.distancing
        )
        sides = (self._exposure.outgoing, self._exposure.incoming)
        self._most_arcs = max(int(np.diff(side.starts).max(initial=0)) for side in sides)

    @cached_property
    def _agenda(self) -> Agenda:
        most_at_once = self._most_arcs * self.model.written_contact_rules + 1
        return Agenda.empty(self._setting.arcs.nodes, most_at_once)

    @cached_property
    def _run(self) -> Run:
        return Run.empty(self._setting.arcs.nodes, len(self.model.compartments), self._most_arcs)

    @cached_property
    def _paths(self) -> Paths:
        return Paths.empty(self.model, self._setting.arcs)

    @cached_property
    def _census(self) -> Census:
        return Census.empty(len(self.model.compartments), len(self._paths.changes))

    def fill(self, log: Log, starts: Starts, model: Model | None = None) -> Log:
        """Do a run for each of its rows. Another `model` may differ in its numbers alone."""
        model = model or self.model
        if self._has_a_shortcut(model) and len(log.by_node.cases) == 0:
            self._search(model, starts, log)
        else:
            self._run.at.run = 0
            self._advance(Disease.of(model), starts, log, pause=math.inf)
        return log

    def _search(self, model: Model, starts: Starts, log: Log) -> None:
        paths = self._paths._replace(days_in_a_unit=days_in_a_unit(model, self._setting.arcs))
        paths.at.run = 0
        disease = Disease.of(model)
        starts = starts._replace(until=aligned(starts.until, disease.steps_in_a_unit))
        while not search(disease, self._exposure.outgoing, starts, paths, self._census, log, _WORK):
            checkpoint(paths.at.run / len(log.rows))

    def play(self, starts: Starts, number: int, times: Iterable[float]) -> Iterator[Run]:
        """Run `number` of these starts, paused at each of the rising, finite times."""
        alone = _alone(starts, number)
        disease = Disease.of(self.model)
        log = Log.empty(1, len(self.model.compartments))
        self._run.at.run = 0
        for time in times:
            self._advance(disease, alone, log, pause=float(time))
            yield self._run
        self._advance(disease, alone, log, pause=math.inf)

    def cases_of(self, starts: Starts, number: int) -> Array:
        """Those of one run, in order of time, with their infectors and generations."""
        log = Log.empty(1, len(self.model.compartments))
        alone = _alone(starts, number)
        if self._has_a_shortcut(self.model):
            self._search(self.model, alone, log)
            return cases_found(self._paths)
        self.fill(log, alone)
        return self._run.cases[: log.rows["cases"][0]].copy()

    def _has_a_shortcut(self, model: Model) -> bool:
        # Such attempts make nodes' events coincide, which only the engine keeps exact.
        has_fixed_attempts = any(rule.law.name == "fixed" for rule in model.contact_rules)
        return self._takes_shortcut and not model.why_not_once_only and not has_fixed_attempts

    def _advance(self, disease: Disease, starts: Starts, log: Log, pause: float) -> None:
        at = self._run.at
        kept, begin, end = self._exposure.distancing
        begin, end, until = (
            aligned(time, disease.steps_in_a_unit) for time in (begin, end, starts.until)
        )
        exposure = self._exposure._replace(distancing=Distancing(kept, begin, end))
        starts = starts._replace(until=until)
        while not advance(disease, exposure, starts, self._agenda, self._run, log, _WORK, pause):
            within_the_run = at.now / starts.until if at.is_running else 0
            checkpoint((at.run + within_the_run) / len(log.rows))


def _alone(starts: Starts, number: int) -> Starts:
    first_row, immune_row = number % len(starts.first), number % len(starts.immune)
    return starts._replace(
        first=starts.first[first_row : first_row + 1],
        immune=starts.immune[immune_row : immune_row + 1],
        first_run=starts.first_run + number,
    )
