"""Whole SIS runs on the frontier (an active list of the infected), and their totals.

Runs follow one another without leaving compiled code. Each repeats a synchronous step of
`discrete`, or a unit of time of Gillespie's algorithm in `continuous`.
"""

from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import Array, Int64Array
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import bare_kernel
from epitui.compiling.kernel_types import by_type, counters
from epitui.dynamics.sis.continuous import Continuous, continuous_step
from epitui.dynamics.sis.discrete import AnyNeighbor, PerLink, any_neighbor_step, per_link_step
from epitui.dynamics.sis.frontier import INFECTED, SUSCEPTIBLE, Frontier
from epitui.dynamics.sis.process import SIS
from epitui.dynamics.sis.quasi_stationary import EarlierStates, remember_or_resume
from epitui.dynamics.start import Start, recorded_times
from epitui.networks.network import Network
from epitui.randomness import Stream, shuffle

AnyRule = AnyNeighbor | PerLink | Continuous
#: A step without any infected costs as much as updating this many.
_WORK_OF_AN_EMPTY_STEP = 4

_step = by_type(
    {AnyNeighbor: any_neighbor_step, PerLink: per_link_step, Continuous: continuous_step}
)


def rule_on(network: Network, sis: SIS) -> AnyRule:
    rules: dict[str, type[AnyRule]] = {
        "any-neighbor": AnyNeighbor,
        "per-link": PerLink,
        "continuous": Continuous,
    }
    return rules[sis.rule].on(network, sis)


@bare_kernel
def one_step(rule: AnyRule, frontier: Frontier, count: int, rng: Stream) -> int:
    """Take one step, and return the new count of the infected."""
    following: int = _step(rule, frontier, count, rng)[0]
    return following


class RunTotals(NamedTuple):
    """Sums over runs, with n the number infected. "Late" is the second half of the steps."""

    times: Int64Array
    #: At each of the times: the sums of n, of n², and of the runs with n > 0.
    infected: Array
    infected_squared: Array
    alive: Array
    #: The sums that are single numbers; `empty` lists them.
    sums: Any
    #: Where the last call of `advance` stopped.
    cursor: Any
    #: If `counts_nodes`: the late steps that each node spent infected.
    counts_nodes: bool
    late_by_node: Int64Array

    @classmethod
    def empty(cls, nodes: int, steps: int, *, counts_nodes: bool) -> "RunTotals":
        times = recorded_times(steps)
        return cls(
            times=times,
            infected=np.zeros(len(times)),
            infected_squared=np.zeros(len(times)),
            alive=np.zeros(len(times)),
            sums=counters(
                late=float,  # of each run's late sum of n
                late_squared=float,  # of that sum squared
                late_n_squared=float,  # of n² on each late step
                lifetime=float,
                lifetime_squared=float,
            ),
            cursor=counters(
                run=np.int64, time=np.int64, count=np.int64, column=np.int64, late=np.int64
            ),
            counts_nodes=counts_nodes,
            late_by_node=np.zeros(nodes if counts_nodes else 0, np.int64),
        )

    @property
    def runs_done(self) -> float:
        """The number of finished runs, plus the finished fraction of the one under way."""
        return float(self.cursor.run + self.cursor.time / (self.times[-1] + 1))


@bare_kernel
def advance(
    rule: AnyRule,
    frontier: Frontier,
    start: Start,
    earlier: EarlierStates | None,
    totals: RunTotals,
    runs: int,
    work: int,
    rng: Stream,
) -> None:
    """Continue the runs until they are done or about `work` nodes have been updated.

    With `earlier` states, they are quasi-stationary.
    """
    cursor, sums = totals.cursor, totals.sums
    steps = totals.times[-1]
    while cursor.run < runs and work > 0:
        time = cursor.time
        if time == 0:
            count = _infect_first_cases(frontier, start, rng)
            lifetime = 0.0
        else:
            count, lived = _step(rule, frontier, cursor.count, rng)
            lifetime = time - 1 + lived
        if earlier is not None:
            count = remember_or_resume(earlier, frontier, count, time, rng)
        cursor.count = count
        work -= count + _WORK_OF_AN_EMPTY_STEP

        if time == totals.times[cursor.column]:
            totals.infected[cursor.column] += count
            totals.infected_squared[cursor.column] += count * count
            totals.alive[cursor.column] += count > 0
            cursor.column += 1
        if time > steps // 2:
            cursor.late += count
            sums.late_n_squared += count * count
            if totals.counts_nodes:
                for i in range(count):
                    totals.late_by_node[frontier.infected[i]] += 1

        if count > 0 and time < steps:
            cursor.time += 1
            continue
        for i in range(count):
            frontier.flags[frontier.infected[i]] = SUSCEPTIBLE
        sums.late += cursor.late
        sums.late_squared += float(cursor.late) ** 2
        sums.lifetime += lifetime
        sums.lifetime_squared += lifetime**2
        cursor.run += 1
        cursor.time = 0
        cursor.column = 0
        cursor.late = 0


@inlined
def _infect_first_cases(frontier: Frontier, start: Start, rng: Stream) -> int:
    """Infect random first cases, and return their count. The immune among them are left out."""
    shuffle(rng, start.pool, 0, start.cases)
    count = 0
    for i in range(start.cases):
        node = start.pool[i]
        if frontier.flags[node] == SUSCEPTIBLE:
            frontier.infected[count] = node
            frontier.flags[node] = INFECTED
            count += 1
    return count
