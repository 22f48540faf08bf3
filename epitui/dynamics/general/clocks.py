"""A node's own clocks, which are set as it enters a compartment and again when measures switch."""

from typing import Any

import numpy as np

from epitui.compiling.helpers import inlined, subroutine
from epitui.dynamics.general.event_queue import NONE, EventQueue, clear
from epitui.dynamics.general.events import after, present_key
from epitui.dynamics.general.model_arrays import NO_RULE, ModelArrays, end_of_wait, subkey
from epitui.dynamics.general.rule_tables import RuleTables, first_exit_of, follows_measures, wait_of
from epitui.dynamics.general.state import IMMUNE, RunState
from epitui.randomness import hashed

#: A visit's streams from this index down are for its draws after each switch of measures.
_REDRAWS = -100


@inlined
def set_clocks(model: ModelArrays, tables: Any, run: RunState, node: int) -> None:
    """Draw when and by which rule a node that has just entered its compartment leaves it."""
    if tables is not None:
        if tables.at.measures > 0:
            tables.at_entry[node] = run.at.in_force
    stay, rule = first_exit_of(model, tables, run.states[node], node, present_key(run, node))
    run.nodes[node].leaves = after(run.at.now, end_of_wait(model, rule, run.at.now, stay))
    run.nodes[node].leaves_by = rule


@inlined
def has_clocks(model: ModelArrays, state: int) -> bool:
    """Return whether a node in this compartment leaves it by itself, or changes others."""
    if state == IMMUNE:
        return False
    return model.exits[state, 0] != NO_RULE or model.pushes[state, 0] != NO_RULE


@subroutine
def drop_coming_events(model: ModelArrays, queue: EventQueue, run: RunState) -> None:
    """Forget all coming events, and have every node that the run has touched draw its own again."""
    at = run.at
    for place in range(at.touched):
        node = run.touched[place]
        if queue.newest[node] != NONE or has_clocks(model, run.states[node]):
            run.nodes[node].next_time = np.inf
            queue.newest[node] = NONE
    clear(queue)
    at.switches += 1
    at.started = 0
    at.starting = at.touched


@inlined
def redrawn_key(run: RunState, node: int) -> np.uint64:
    """Return the random key of a node's draws at the latest switch of measures."""
    return subkey(present_key(run, node), _REDRAWS - run.at.switches)


@subroutine
def redraw_clocks(model: ModelArrays, tables: RuleTables, run: RunState, node: int) -> None:
    """Draw again the clocks whose rates follow the measures. The others keep their times."""
    record, state = run.nodes[node], run.states[node]
    record.leaves = np.inf
    place = 0
    while model.exits[state, place] != NO_RULE:
        rule = model.exits[state, place]
        start, key = record.entered, present_key(run, node)
        if follows_measures(tables, rule):
            start, key = run.at.now, redrawn_key(run, node)
        wait = wait_of(model, tables, rule, node, 0, node, hashed(key, rule))
        time = after(start, end_of_wait(model, rule, start, wait))
        if time < record.leaves:
            record.leaves = time
            record.leaves_by = rule
        place += 1
