"""Runs the general engine, or its search for shortest paths, in slices that can be stopped."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epitui.arrays import Array, FloatArray
from epitui.dynamics.general.census import Census
from epitui.dynamics.general.engine import advance
from epitui.dynamics.general.event_queue import EventQueue
from epitui.dynamics.general.hazard import ContactArrays, Distancing
from epitui.dynamics.general.model_arrays import ModelArrays
from epitui.dynamics.general.people import People
from epitui.dynamics.general.search_state import SearchState, buckets_per_time, weights_by_kind
from epitui.dynamics.general.shortest_paths import cases_found, search
from epitui.dynamics.general.state import Log, RunConditions, RunState
from epitui.dynamics.general.time_grid import aligned
from epitui.models.model import Model
from epitui.networks.arcs import Arcs, Timeline
from epitui.networks.layers import Layers
from epitui.running.progress import checkpoint

#: The events and arcs between two checkpoints, which take some 20 ms.
_WORK = 400_000


@dataclass(frozen=True)
class ContactSetting:
    """Who can meet whom, and when: the arcs, their timed contacts, and any distancing."""

    arcs: Arcs
    timeline: Timeline | None = None
    repeats: bool = True
    distancing: Distancing = Distancing()  # noqa: RUF009
    #: The layers of those arcs, and any places.
    layers: Layers | None = None

    @cached_property
    def weights_by_kind(self) -> FloatArray:
        return weights_by_kind(self.arcs, self.layers)

    @property
    def is_steady(self) -> bool:
        """Whether rates do not change with time."""
        return self.timeline is None and self.distancing == Distancing()


class Simulator:
    """Simulates a model on contacts.

    It keeps its working memory from one call to the next, so only one thread may use it.
    """

    def __init__(
        self,
        model: Model,
        setting: ContactSetting,
        allows_shortest_paths: Callable[[Model], bool] = lambda _: False,
    ) -> None:
        self.model = model
        self._setting = setting
        self._last_people: tuple[Model, People] | None = None
        self._allows_shortest_paths = allows_shortest_paths
        self._contacts = ContactArrays.of(
            setting.arcs,
            setting.timeline,
            setting.repeats,
            setting.distancing,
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

    def fill(self, log: Log, conditions: RunConditions, model: Model | None = None) -> Log:
        """Simulate one outbreak for each row of `log`, and record it there.

        A `model` takes the place of the simulator's own, and may differ in its numbers alone.
        """
        model = model or self.model
        # Only the kernels with `people` have the code for these, so that others do not pay for it.
        is_followed = len(log.snapshots.times) > 0 or conditions.ends_with_first_cases
        people = self._people_of(model, is_needed=is_followed)
        needs_events = len(log.by_node.outcomes) > 0 or conditions.ends_with_first_cases
        if self._allows_shortest_paths(model) and not needs_events:
            self._search(model, people, conditions, log)
        else:
            self._run.at.run = 0
            self._advance(ModelArrays.of(model), people, conditions, log, pause=math.inf)
        return log

    def _people_of(self, model: Model, *, is_needed: bool = False) -> People | None:
        """Return the model's formulas and places as arrays. Those of the last model are kept."""
        if not (is_needed or self._setting.layers or model.has_formulas or model.measures):
            return None
        if self._last_people is None or self._last_people[0] is not model:
            people = People.of(model, self._setting.layers, self._setting.arcs.nodes)
            self._last_people = model, people
        return self._last_people[1]

    def _search(
        self, model: Model, people: People | None, conditions: RunConditions, log: Log
    ) -> None:
        state = self._search_state
        buckets = buckets_per_time(model, self._setting.weights_by_kind)
        state.at.run = 0
        arrays = ModelArrays.of(model)
        conditions = conditions._replace(until=aligned(conditions.until, arrays.steps_in_a_unit))
        while not search(
            arrays,
            people,
            self._contacts.outgoing,
            buckets,
            conditions,
            state,
            self._census,
            log,
            _WORK,
        ):
            checkpoint(state.at.run / len(log.rows))

    def play(
        self, conditions: RunConditions, number: int, times: Iterable[float]
    ) -> Iterator[RunState]:
        """Simulate run `number`, and yield its state at each of the rising, finite times."""
        alone = _alone(conditions, number)
        arrays, people = ModelArrays.of(self.model), self._people_of(self.model)
        log = Log.empty(1, len(self.model.compartments))
        self._run.at.run = 0
        for time in times:
            self._advance(arrays, people, alone, log, pause=float(time))
            yield self._run
        self._advance(arrays, people, alone, log, pause=math.inf)

    def cases_of(self, conditions: RunConditions, number: int) -> Array:
        """Return the cases of run `number` in order of time, with infectors and generations."""
        log = Log.empty(1, len(self.model.compartments))
        alone = _alone(conditions, number)
        if self._allows_shortest_paths(self.model):
            self._search(self.model, self._people_of(self.model), alone, log)
            return cases_found(self._search_state, has_layers=self._setting.layers is not None)
        self.fill(log, alone)
        return self._run.cases[: log.rows["cases"][0]].copy()

    def _advance(
        self,
        arrays: ModelArrays,
        people: People | None,
        conditions: RunConditions,
        log: Log,
        pause: float,
    ) -> None:
        at = self._run.at
        kept, begin, end = self._contacts.distancing
        begin, end, until = (
            aligned(time, arrays.steps_in_a_unit) for time in (begin, end, conditions.until)
        )
        contacts = self._contacts._replace(distancing=Distancing(kept, begin, end))
        conditions = conditions._replace(until=until)
        while not advance(
            arrays, people, contacts, conditions, self._queue, self._run, log, _WORK, pause
        ):
            within_the_run = at.now / conditions.until if at.is_running else 0
            checkpoint((at.run + within_the_run) / len(log.rows))


def _alone(conditions: RunConditions, number: int) -> RunConditions:
    """Return the conditions under which run 0 is the same as run `number` of these."""
    first_row, immune_row = number % len(conditions.first), number % len(conditions.immune)
    return conditions._replace(
        first=conditions.first[first_row : first_row + 1],
        immune=conditions.immune[immune_row : immune_row + 1],
        first_run=conditions.first_run + number,
        numbers=conditions.numbers[number : number + 1],
    )
