"""The state of the sampler: each infected person's course, with indexes for their contacts.

A course is a function of two random keys, for before and after the onset, of its first compartment,
and of one time: the onset of a listed person, and the infection of any other. So it follows the
model's values when they change.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import Array, FloatArray, Int64Array, IntArray
from epitui.compiling.helpers import inlined, subroutine
from epitui.compiling.kernel_types import counters
from epitui.dynamics.general.hazard import ContactArrays
from epitui.dynamics.general.model_arrays import NO_RULE, NOBODY, ModelArrays, subkey
from epitui.dynamics.general.places import PlaceArrays
from epitui.dynamics.general.rule_tables import (
    RuleTables,
    branch_of,
    first_cell_of,
    follows_measures,
    wait_of,
)
from epitui.randomness import hashed

#: What the sampler draws for a person. The first compartment of the uninfected is `FIRST`.
PERSON = np.dtype(
    [
        *(("key", np.uint64), ("later_key", np.uint64), ("anchor", float)),
        *(("entry", np.int8), ("is_immune", bool)),
    ],
    align=True,
)
#: A stretch of the past in which a person infects by one rule, at rates that start at `cell`.
_SPELL = np.dtype(
    [
        ("begin", float),
        ("end", float),
        ("cell", np.int32),
        ("rule", np.int16),
        ("in_force", np.uint16),
    ]
)
#: A contact of the person who is being updated: one other person, or so many like one.
_CONTACT = np.dtype(
    [("other", np.int32), ("kind", np.int32), ("arc", np.int32), ("count", np.int32)], align=True
)
#: A person's infection: its time, its hazard, and the number of that hazard's terms.
_INFECTION = np.dtype(
    [("time", float), ("rate", float), ("sources", np.int32), ("spells", np.int32)], align=True
)
_UNDO = np.dtype([("rate", float), ("sources", np.int32), ("node", np.int32)], align=True)


class Known(NamedTuple):
    """The data, and what else holds for any history."""

    today: float
    #: By node: when a listed onset can have been, or NaN; and the chance to have been immune.
    earliest: FloatArray
    latest: FloatArray
    immunity: FloatArray
    #: All nodes, by onset. Among the infected in that order, the processor foresees its branches.
    order: IntArray
    counted: int
    #: The compartments that an infection can lead to, and the rule that the first one follows.
    entries: IntArray
    first_rule: int
    #: The time on the contacts' clock at time 0, and that after which they repeat.
    offset: float
    period: float
    #: The usual time from an infection to its onset, and how long the outbreak may have lasted.
    incubation: float
    length: float


class Circumstances(NamedTuple):
    """By row of values: the share that is listed, and the measures from one switch to the next."""

    reported: FloatArray
    switches: FloatArray
    in_force: Int64Array


class History(NamedTuple):
    people: Array
    #: A course: how many compartments it has, which they are, and when each is entered.
    stages: IntArray
    states: Array
    times: FloatArray
    infections: Array
    spells: Array
    #: The infected members of each place, at the start of its stretch of `PlaceArrays.members`.
    infected: IntArray
    infected_count: IntArray
    infected_neighbors: IntArray
    #: Members whom no rule tells apart are a stratum: its place's range, one of them, and how many
    #: can still be infected.
    strata_indptr: IntArray
    examples: IntArray
    susceptible: IntArray
    stratum_of_membership: IntArray
    #: Room for one person's contacts, and for the hazards that a rejected step must put back.
    contacts: Array
    undo: Array
    at: Any

    @classmethod
    def empty(
        cls, model: ModelArrays, tables: RuleTables, places: PlaceArrays, arcs: ContactArrays
    ) -> "History":
        nodes, longest = len(arcs.outgoing.indptr) - 1, len(model.is_infected)
        layouts = tables.layouts[model.rules["by"] != NOBODY]
        classes = tables.node_classes[layouts["node_row"][layouts["node_row"] >= 0]]
        members = np.repeat(np.arange(nodes), np.diff(places.node_indptr) if places.exist else 0)
        keys = np.column_stack([places.of_node, classes.T[members]])
        strata, firsts, stratum_of = np.unique(keys, True, True, axis=0)
        spells = len(layouts) * (2 * tables.at.measures + 1)  # each starts and ends once
        count = max(len(places.indptr) - 1, 0)
        room = np.bincount(members, np.diff(places.indptr)[places.of_node], nodes)
        room += np.diff(arcs.outgoing.indptr) + np.diff(arcs.incoming.indptr)
        return cls(
            people=np.zeros(nodes, PERSON),
            stages=np.zeros(nodes, np.int32),
            states=np.zeros((nodes, longest), np.int8),
            times=np.zeros((nodes, longest + 1)),
            infections=np.zeros(nodes, _INFECTION),
            spells=np.empty((nodes, spells), _SPELL),
            infected=np.empty_like(places.members),
            infected_count=np.zeros(count, np.int32),
            infected_neighbors=np.zeros(nodes, np.int32),
            strata_indptr=np.searchsorted(strata[:, 0], np.arange(count + 1)).astype(np.int32),
            examples=members[firsts].astype(np.int32),
            susceptible=np.bincount(stratum_of, minlength=len(strata)).astype(np.int32),
            stratum_of_membership=stratum_of.astype(np.int32),
            contacts=np.empty(2 * int(room.max()) + 1, _CONTACT),
            undo=np.empty(2 * spells * int(room.max()) + 1, _UNDO),
            at=counters(undone=np.int64, cases=np.int64),
        )


class Sampler(NamedTuple):
    """All that the kernels need. `tables.at.row` is the row of values in use."""

    model: ModelArrays
    tables: RuleTables
    arcs: ContactArrays
    places: PlaceArrays
    known: Known
    circumstances: Circumstances
    history: History


@inlined
def epoch_at(circumstances: Circumstances, row: int, time: float) -> int:
    epoch = 0
    while circumstances.switches[row, epoch + 1] <= time:
        epoch += 1
    return epoch


@subroutine
def lay_out(s: Sampler, node: int) -> float:
    """Work out a person's course from what was drawn. Return their onset, or infinity."""
    history, person = s.history, s.history.people[node]
    start = person.anchor
    for attempt in range(1 if np.isnan(s.known.earliest[node]) else 2):
        state, time, onset, stage = int(person.entry), start, np.inf, 0
        history.times[node, 0] = history.infections[node].time = start
        while time < np.inf:
            history.states[node, stage] = state
            onset = time if state == s.known.counted else onset
            key = subkey(person.key if onset == np.inf else person.later_key, stage)
            time, state = _exit(s, node, state, time, key)
            stage += 1
            history.times[node, stage] = time
        history.stages[node] = stage
        if attempt > 0 or onset == np.inf:
            break
        start -= onset - person.anchor  # once more, with the onset at the anchor
    _list_spells(s, node)
    return onset


@inlined
def _list_spells(s: Sampler, node: int) -> None:
    history, circumstances, row = s.history, s.circumstances, s.tables.at.row
    count = 0
    for stage in range(history.stages[node]):
        state, begin = history.states[node, stage], history.times[node, stage]
        end = min(history.times[node, stage + 1], s.known.today)
        while begin < end and s.model.pushes[state, 0] != NO_RULE:
            epoch = epoch_at(circumstances, row, begin)
            stop = min(end, circumstances.switches[row, epoch + 1])
            s.tables.at.in_force = circumstances.in_force[row, epoch]
            place = 0
            while s.model.pushes[state, place] != NO_RULE:
                spell, rule = history.spells[node, count], s.model.pushes[state, place]
                spell.begin, spell.end, spell.rule = begin, stop, rule
                spell.cell, spell.in_force = (
                    first_cell_of(s.tables, rule, node),
                    s.tables.at.in_force,
                )
                count, place = count + 1, place + 1
            begin = stop
    history.infections[node].spells = count


@inlined
def _exit(s: Sampler, node: int, state: int, start: float, key: np.uint64) -> tuple[float, int]:
    """Return when a stay ends, and where it leads. A rate may change with the measures."""
    model, tables, circumstances, row = s.model, s.tables, s.circumstances, s.tables.at.row

    first = epoch_at(circumstances, row, start)
    if tables.at.measures > 0:
        tables.at_entry[node] = circumstances.in_force[row, first]
    end, by, place = np.inf, NO_RULE, 0
    while model.exits[state, place] != NO_RULE:
        rule, epoch, time = model.exits[state, place], first, start
        while True:
            tables.at.in_force = circumstances.in_force[row, epoch]
            uniform = hashed(subkey(key, epoch - first), rule)
            time += wait_of(model, tables, rule, node, 0, node, uniform)
            following = circumstances.switches[row, epoch + 1]
            if time <= following or not follows_measures(tables, rule):
                break
            epoch, time = epoch + 1, following
        if time < end:
            end, by = time, rule
        place += 1
    if not math.isfinite(end):
        return np.inf, state
    tables.at.in_force = circumstances.in_force[row, epoch_at(circumstances, row, end)]
    return end, int(branch_of(model, tables, by, NOBODY, 0, node, key))


@inlined
def count_as_susceptible(places: PlaceArrays, history: History, node: int, change: int) -> None:
    if places.exist:
        for membership in range(places.node_indptr[node], places.node_indptr[node + 1]):
            history.susceptible[history.stratum_of_membership[membership]] += change


@subroutine
def count_as_infected(
    arcs: ContactArrays, places: PlaceArrays, history: History, node: int, change: int
) -> None:
    """Enter a susceptible person among the infected, or with `change` −1 take them out."""
    count_as_susceptible(places, history, node, -change)
    history.at.cases += change
    for arc in range(arcs.outgoing.indptr[node], arcs.outgoing.indptr[node + 1]):
        history.infected_neighbors[arcs.outgoing.indices[arc]] += change
    if not places.exist:
        return
    for membership in range(places.node_indptr[node], places.node_indptr[node + 1]):
        place = places.of_node[membership]
        end = places.indptr[place] + history.infected_count[place]
        if change > 0:
            history.infected[end] = node
        else:
            entry = end - 1
            while history.infected[entry] != node:
                entry -= 1
            history.infected[entry] = history.infected[end - 1]
        history.infected_count[place] += change
