"""Runs the general engine, or its search for shortest paths, in slices that can be stopped."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epitui.arrays import Array, FloatArray
from epitui.dynamics.general.census import Census
from epitui.dynamics.general.engine import advance
from epitui.dynamics.general.event_queue import EventQueue
from epitui.dynamics.general.hazard import ContactArrays
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.measures import MeasureArrays
from epitui.dynamics.general.model_arrays import ModelArrays
from epitui.dynamics.general.places import PlaceArrays
from epitui.dynamics.general.presents import NO_PRESENTS, Presents
from epitui.dynamics.general.rule_tables import RuleTables
from epitui.dynamics.general.search_state import SearchState, buckets_per_time, weights_by_kind
from epitui.dynamics.general.shortest_paths import cases_found, replay, search
from epitui.dynamics.general.snapshots import NO_SNAPSHOTS, Snapshots
from epitui.dynamics.general.state import IMMUNE, RunConditions, RunState
from epitui.dynamics.general.time_grid import aligned
from epitui.models.model import Model
from epitui.networks.arcs import Arcs, Timeline
from epitui.networks.layers import Layers
from epitui.running.progress import checkpoint

#: The events and arcs between two checkpoints, which take some 20 ms.
_WORK = 400_000


@dataclass(frozen=True)
class ContactSetting:
    """Who can meet whom, and when: the arcs, their timed contacts, and any places."""

    arcs: Arcs
    timeline: Timeline | None = None
    repeats: bool = True
    #: The layers of those arcs, and any places.
    layers: Layers | None = None

    @cached_property
    def weights_by_kind(self) -> FloatArray:
        return weights_by_kind(self.arcs, self.layers)


class _Extras(NamedTuple):
    """What a plain model on a plain network does without."""

    tables: RuleTables | None = None
    places: PlaceArrays | None = None
    measures: MeasureArrays | None = None
    snapshots: Snapshots | None = None
    presents: Presents | None = None
    ends: Presents | None = None


class Simulator:
    """Simulates a model on contacts.

    It keeps its working memory from one call to the next, so only one thread may use it.
    """

    def __init__(
        self,
        model: Model,
        setting: ContactSetting,
        allows_shortest_paths: Callable[[Model], bool] = lambda _: False,
        presents: Presents = NO_PRESENTS,
    ) -> None:
        self.model = model
        #: If there are any, run n starts from the nth, counted round and round.
        self.presents = presents
        self._setting = setting
        self._last_tables: tuple[Model, RuleTables] | None = None
        self._allows_shortest_paths = allows_shortest_paths
        self._contacts = ContactArrays.of(
            setting.arcs,
            setting.timeline,
            setting.repeats,
            setting.layers.of_arc if setting.layers else np.empty(0, np.int32),
        )
        both_ways = (self._contacts.outgoing, self._contacts.incoming)
        self._most_arcs = max(int(np.diff(arcs.indptr).max(initial=0)) for arcs in both_ways)

    @cached_property
    def _queue(self) -> EventQueue:
        places = self._setting.layers.places if self._setting.layers else None
        most_members = int(places.others.max()) if places else 0
        most_at_once = (self._most_arcs + most_members) * self.model.written_contact_rules + 1
        return EventQueue.empty(self._setting.arcs.nodes, most_at_once)

    @cached_property
    def _run(self) -> RunState:
        return RunState.empty(
            self._setting.arcs.nodes, len(self.model.compartments), self._most_arcs
        )

    @cached_property
    def _search_state(self) -> SearchState:
        return SearchState.empty(self.model, self._setting.arcs, self._setting.layers)

    @cached_property
    def _census(self) -> Census:
        return Census.empty(len(self.model.compartments), len(self._search_state.changes))

    @cached_property
    def _places(self) -> PlaceArrays:
        return PlaceArrays.of(self._setting.layers, len(self.model.compartments))

    def fill(
        self,
        log: Log,
        conditions: RunConditions,
        model: Model | None = None,
        snapshots: Snapshots | None = None,
        ends: Presents = NO_PRESENTS,
    ) -> Log:
        """Simulate one outbreak for each row of `log`, and record it there.

        A `model` takes the place of the simulator's own, and may differ in its numbers alone.
        Runs by events, with `snapshots`, leave their presents in the rows of `ends`.
        """
        model = model or self.model
        if self._allows_shortest_paths(model):
            self._search(model, self._extras(model, snapshots), conditions, log)
        else:
            if conditions.ends_with_first_cases:  # snapshots follow them
                snapshots = snapshots or NO_SNAPSHOTS
            self._run.at.run = 0
            extras = self._extras(model, snapshots, ends)
            self._advance(model, extras, conditions, log, pause=math.inf)
        return log

    def play(self, conditions: RunConditions, times: Iterable[float]) -> Iterator[RunState]:
        """Simulate the first run, and yield its state at each of the rising, finite times."""
        log = Log.empty(1, len(self.model.compartments))
        if self._allows_shortest_paths(self.model):
            self.fill(log, conditions)
            run = RunState.empty(self._setting.arcs.nodes, len(self.model.compartments), 0)
            run.states[conditions.immune[0]] = IMMUNE
            run.states[self._search_state.reached[: log.rows["first_cases"][0]]] = (
                self.model.initial
            )
            yield from replay(self._search_state, run, times)
            return
        extras = self._extras(self.model, None)
        self._run.at.run = 0
        for time in times:
            self._advance(self.model, extras, conditions, log, pause=float(time))
            yield self._run
        self._advance(self.model, extras, conditions, log, pause=math.inf)

    def cases_of(self, conditions: RunConditions) -> Array:
        """Return the cases of the first run in order of time, with infectors and generations."""
        log = self.fill(Log.empty(1, len(self.model.compartments)), conditions)
        if self._allows_shortest_paths(self.model):
            return cases_found(self._search_state, has_layers=self._setting.layers is not None)
        return self._run.cases[: log.rows["cases"][0]].copy()

    def _extras(
        self, model: Model, snapshots: Snapshots | None, ends: Presents = NO_PRESENTS
    ) -> _Extras:
        """Return all of them or none, since each other mixture would be compiled anew."""
        layers, nodes = self._setting.layers, self._setting.arcs.nodes
        if not (
            snapshots or layers or model.has_formulas or model.measures or len(self.presents.rows)
        ):
            return _Extras()
        if self._last_tables is None or self._last_tables[0] is not model:
            self._last_tables = model, RuleTables.of(model, layers, nodes)
        measures = MeasureArrays.of(model, nodes)
        snapshots = snapshots or NO_SNAPSHOTS
        return _Extras(self._last_tables[1], self._places, measures, snapshots, self.presents, ends)

    def _search(self, model: Model, extras: _Extras, conditions: RunConditions, log: Log) -> None:
        state, arrays = self._search_state, ModelArrays.of(model)
        buckets = buckets_per_time(model, self._setting.weights_by_kind)
        conditions = conditions._replace(until=aligned(conditions.until, arrays.steps_in_a_unit))
        given = arrays, self._contacts.outgoing, extras.tables, extras.places, extras.snapshots
        state.at.run = 0
        while not search(*given, buckets, conditions, state, self._census, log, _WORK):
            checkpoint(state.at.run / len(log.rows))

    def _advance(
        self, model: Model, extras: _Extras, conditions: RunConditions, log: Log, pause: float
    ) -> None:
        at, arrays = self._run.at, ModelArrays.of(model)
        conditions = conditions._replace(until=aligned(conditions.until, arrays.steps_in_a_unit))
        while not advance(
            arrays, self._contacts, *extras, conditions, self._queue, self._run, log, _WORK, pause
        ):
            within_the_run = at.now / conditions.until if at.is_running else 0
            checkpoint((at.run + within_the_run) / len(log.rows))
