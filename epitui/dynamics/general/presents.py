"""Runs that start from a present, and leave one: everyone's compartment, and since when.

A run's clock starts at 0 in any case, so the times of its past are negative.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import Array
from epitui.compiling.helpers import inlined, subroutine
from epitui.dynamics.general.clocks import has_clocks, redraw_clocks
from epitui.dynamics.general.events import JUST_NOW, key_of_contact_intervals
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.measures import MEASURE, MeasureArrays, resume_measures
from epitui.dynamics.general.model_arrays import NOBODY, ModelArrays
from epitui.dynamics.general.recording import add_case, touch
from epitui.dynamics.general.rule_tables import RuleTables, set_circumstances
from epitui.dynamics.general.state import IMMUNE, RunConditions, RunState
from epitui.models.model import FIRST
from epitui.running.plain_data import storable

_ROW = np.dtype(
    [
        *(("start", np.int64), ("stop", np.int64)),
        # The time on the measures' clock, and that into the period of timed contacts.
        *(("time", float), ("offset", float)),
        ("in_force", np.int64),
    ]
)
_PERSON = np.dtype(
    [
        *(("node", np.int32), ("ever", np.int32), ("entered", float), ("infected_at", float)),
        # The key of their contact intervals, and the measures in force when they entered.
        *(("key", np.uint64), ("in_force", np.uint16), ("state", np.int8), ("is_case", bool)),
    ],
    align=True,
)
#: A stay that so many draws fail to outlast ends at once.
_MOST_DRAWS_OF_A_STAY = 100_000


@storable
class Presents(NamedTuple):
    """Present r is `people[rows[r].start:rows[r].stop]`; all others are as they began."""

    rows: Array
    people: Array
    measures: Array

    @classmethod
    def empty(cls, rows: int, people: int, measures: int) -> "Presents":
        states = np.zeros((rows, measures), MEASURE)
        return cls(np.zeros(rows, _ROW), np.empty(people, _PERSON), states)

    def at(self, chosen: Array) -> "Presents":
        """Return these rows, which may repeat, and only the people that they need."""
        distinct, place = np.unique(chosen, return_inverse=True)
        rows = self.rows[distinct]
        sizes = rows["stop"] - rows["start"]
        starts = np.cumsum(sizes) - sizes
        people = self.people.take(np.repeat(rows["start"] - starts, sizes) + np.arange(sizes.sum()))
        rows["start"], rows["stop"] = starts, starts + sizes
        return Presents(rows[place], people, self.measures[chosen])

    @classmethod
    def joined(cls, parts: "Sequence[Presents]") -> "Presents":
        rows = np.concatenate([part.rows for part in parts])
        measures = np.concatenate([part.measures for part in parts])
        # As bytes, which numpy copies several times as fast as records.
        people = np.concatenate([part.people.view(np.uint8) for part in parts]).view(_PERSON)
        firsts = np.cumsum([0, *(len(part.people) for part in parts[:-1])])
        for field in ("start", "stop"):
            rows[field] += np.repeat(firsts, [len(part.rows) for part in parts])
        return cls(rows, people, measures)

    def how_many(self, is_counted: Array) -> Array:
        """Return for each present how many of its `people` a mask has."""
        so_far = np.append(0, np.cumsum(is_counted))
        return so_far[self.rows["stop"]] - so_far[self.rows["start"]]


NO_PRESENTS = Presents.empty(0, 0, 0)


@subroutine
def resume(
    model: ModelArrays,
    tables: RuleTables,
    measures: MeasureArrays,
    presents: Presents,
    conditions: RunConditions,
    run: RunState,
    log: Log,
) -> None:
    """Lay a present over a run that has begun without cases.

    Its `conditions.immune` are doses given now, which only help those who are susceptible.
    """
    at = run.at
    number = conditions.numbers[at.run] % len(presents.rows)
    row = presents.rows[number]
    at.offset, at.elapsed = row.offset, row.time
    for place in range(at.touched):
        if run.states[run.touched[place]] == FIRST:
            run.nodes[run.touched[place]].entered = -row.time
    for place in range(row.start, row.stop):
        _put(model, tables, run, log, presents.people[place])
    log.rows[at.run].first_cases = log.rows[at.run].cases
    resume_measures(measures, presents.measures, number, row.in_force, run, log)
    set_circumstances(tables, at.run, at.in_force)
    at.switches = 1  # so that the engine takes each node's clocks as `_outlast` leaves them
    at.starting = at.touched
    for place in range(at.touched):
        _outlast(model, tables, run, run.touched[place])


@inlined
def _put(model: ModelArrays, tables: RuleTables, run: RunState, log: Log, person: Any) -> None:
    node, state, old = person.node, person.state, run.states[person.node]
    ever, entered = person.ever, person.entered
    if old != FIRST and state != IMMUNE and model.is_susceptible[state]:  # a dose takes effect
        state, entered = old, 0.0
        ever |= 0 if old == IMMUNE else 1 << old
    touch(run, node)
    record = run.nodes[node]
    for compartment in range(len(run.counts)):
        has_been = ever >> compartment & 1
        log.by_compartment[run.at.run, compartment].ever += has_been - (compartment == old)
        run.counts[compartment] += np.int64(compartment == state) - np.int64(compartment == old)
    run.states[node] = state
    run.at.infected += state != IMMUNE and model.is_infected[state]
    run.kept_keys[node] = person.key
    record.ever = ever
    if log.counting.only_new:
        record.ever &= ~(1 << log.counting.outcome)
    record.entered = min(entered, -JUST_NOW)
    record.infected_at = min(person.infected_at, -JUST_NOW)
    record.infector = NOBODY
    if tables.at.measures > 0:
        tables.at_entry[node] = person.in_force
    if person.is_case:
        add_case(run, log, node, NOBODY)
        run.cases[log.rows[run.at.run].cases - 1].time = person.infected_at


@inlined
def _outlast(model: ModelArrays, tables: RuleTables, run: RunState, node: int) -> None:
    """Draw a node's stay given how long it has lasted, by rejection."""
    record, state = run.nodes[node], run.states[node]
    if not has_clocks(model, state):
        return
    if model.is_memoryless[state]:
        record.entered = 0.0
        return
    for _ in range(_MOST_DRAWS_OF_A_STAY):
        record.visits += 1
        redraw_clocks(model, tables, run, node)
        if record.leaves > JUST_NOW:
            return


@subroutine
def keep(
    tables: RuleTables,
    measures: MeasureArrays,
    presents: Presents,
    conditions: RunConditions,
    run: RunState,
) -> None:
    """Write the end of the run into its row of `presents`."""
    at, now = run.at, run.at.now
    for place in range(conditions.immune.shape[1]):
        touch(run, conditions.immune[at.run % len(conditions.immune), place])
    row = presents.rows[at.run]
    row.start = row.stop = presents.rows[at.run - 1].stop if at.run > 0 else 0
    row.time, row.offset, row.in_force = at.elapsed + now, at.offset + now, at.in_force
    for place in range(at.touched):
        node = run.touched[place]
        record, state = run.nodes[node], run.states[node]
        if state == FIRST and record.ever == 1 << FIRST and not record.is_case:
            continue
        person = presents.people[row.stop]
        person.node, person.state, person.is_case = node, state, record.is_case
        person.ever = 0 if state == IMMUNE else record.ever
        person.entered, person.infected_at = record.entered - now, record.infected_at - now
        person.key = key_of_contact_intervals(run, node)
        person.in_force = tables.at_entry[node] if tables.at.measures > 0 else 0
        row.stop += 1
    for number in range(len(measures.states)):
        kept, measure = presents.measures[at.run, number], measures.states[number]
        kept.has_held = measure.has_held
        kept.starts_at, kept.ends_at = measure.starts_at - now, measure.ends_at - now
