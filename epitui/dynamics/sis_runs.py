"""Whole SIS runs on the frontier, one after another without leaving compiled code."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.dynamics.sis_frontier import (
    CONTINUOUS,
    INFECTED,
    SUSCEPTIBLE,
    Frontier,
    continuous_unit,
    discrete_step,
)
from epitui.dynamics.start import Start, recorded_times
from epitui.ground.draws import Stream, below, shuffle, uniform
from epitui.ground.jit import kernel

Integers = NDArray[np.int64]
_RUN, _TIME, _COUNT, _RECORD, _LATE, _STORED = range(6)
STORED_STATES = 100


class Record(NamedTuple):
    """Sums over runs, with n the number infected. "Late" is the second half of the steps."""

    times: Integers
    #: Of n, n² and "n > 0" at each of the times.
    by_time: NDArray[np.float64]
    #: Of a run's late sum of n, of that sum squared, of the late n², of the lifetime, and
    #: of the lifetime squared.
    sums: NDArray[np.float64]
    #: The late steps that each node spent infected; empty unless wanted.
    by_node: Integers
    #: Earlier states as bit sets, for the quasi-stationary method; empty unless wanted.
    stored: NDArray[np.uint64]
    #: Where the last slice stopped.
    cursor: Integers

    @classmethod
    def empty(cls, nodes: int, steps: int, by_node: bool, quasi_stationary: bool) -> "Record":
        times = recorded_times(steps)
        return cls(
            times, np.zeros((3, len(times))), np.zeros(5), np.zeros(nodes * by_node, np.int64),
            np.zeros((STORED_STATES * quasi_stationary, nodes // 64 + 1), np.uint64),
            np.zeros(6, np.int64),
        )  # fmt: skip

    @property
    def runs(self) -> float:
        """How many are done."""
        return float(self.cursor[_RUN] + self.cursor[_TIME] / (self.times[-1] + 1))


@kernel
def advance(f: Frontier, start: Start, runs: int, record: Record, work: int, rng: Stream) -> None:
    """Continue the runs until they are done or about `work` nodes have been updated."""
    cursor, steps = record.cursor, record.times[-1]
    run, time, count = cursor[_RUN], cursor[_TIME], cursor[_COUNT]
    place, late = cursor[_RECORD], cursor[_LATE]
    while run < runs and work > 0:
        lifetime = float(time)
        if time == 0:
            shuffle(rng, start.pool, 0, start.cases)
            count = 0
            for node in start.pool[: start.cases]:
                if f.flags[node] == SUSCEPTIBLE:
                    f.infected[count], f.flags[node] = node, INFECTED
                    count += 1
        elif f.rule == CONTINUOUS:
            count, lived = continuous_unit(f, count, rng)
            lifetime = time - 1 + lived
        else:
            count = discrete_step(f, count, rng)
        if len(record.stored):
            count = _remember_or_resume(f, count, record, time, rng)
        if time == record.times[place]:
            record.by_time[0, place] += count
            record.by_time[1, place] += count * count
            record.by_time[2, place] += count > 0
            place += 1
        if time > steps // 2:
            late += count
            record.sums[2] += count * count
            for i in range(count if len(record.by_node) else 0):
                record.by_node[f.infected[i]] += 1
        work -= count + 4
        if count and time < steps:
            time += 1
            continue
        for i in range(count):
            f.flags[f.infected[i]] = SUSCEPTIBLE
        record.sums[0] += late
        record.sums[1] += float(late) ** 2
        record.sums[3] += lifetime
        record.sums[4] += lifetime**2
        run, time, place, late = run + 1, 0, 0, 0
    cursor[_RUN], cursor[_TIME], cursor[_COUNT] = run, time, count
    cursor[_RECORD], cursor[_LATE] = place, late


@kernel
def _remember_or_resume(f: Frontier, count: int, record: Record, time: int, rng: Stream) -> int:
    """The quasi-stationary method (de Oliveira and Dickman, 2005): now and then store the state,
    and on extinction resume from a stored one."""
    stored, cursor = record.stored, record.cursor
    if time == 0:
        cursor[_STORED] = 0
    if count == 0 and cursor[_STORED]:
        state = stored[below(rng, cursor[_STORED])]
        for word in range(len(state)):
            for bit in range(64 if state[word] else 0):
                if state[word] >> np.uint64(bit) & np.uint64(1):
                    f.infected[count], f.flags[64 * word + bit] = 64 * word + bit, INFECTED
                    count += 1
    # The list always spans the last tenth or so of the run, and so forgets the start.
    memory = 1 + time // 10
    if count and uniform(rng) * memory < len(stored):
        full = cursor[_STORED] >= min(memory, len(stored))
        state = stored[below(rng, cursor[_STORED]) if full else cursor[_STORED]]
        cursor[_STORED] += not full
        for word in range(len(state)):
            state[word] = 0
        for i in range(count):
            state[f.infected[i] >> 6] |= np.uint64(1) << np.uint64(f.infected[i] & 63)
    return count
