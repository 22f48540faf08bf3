"""Markov SIS on a plain graph at up to 64 rates at once, by multi-spin coding.

It runs the graphical construction of `sis.continuous_lanes` with the general engine's first cases
and immune nodes, and is tested against that engine.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, Int64Array, IntArray
from epitui.compiling.jit import kernel
from epitui.dynamics.general.model_arrays import subkey
from epitui.dynamics.general.starting import key_of_run, place_first_cases
from epitui.dynamics.general.state import IMMUNE, RunConditions
from epitui.dynamics.sis.bernoulli import ALL, LANES, NONE
from epitui.dynamics.sis.continuous_lanes import ContinuousLanes, run_continuous_lanes
from epitui.dynamics.sis.lanes import count_lanes
from epitui.networks.network import Network
from epitui.running.progress import stages

#: A run is cut into so many steps, at whose ends the infected are counted.
_STEPS = 64


class AtRates(NamedTuple):
    """The results of SIS, with a row for each run and a column for each rate."""

    cases: Int64Array
    #: The mean number infected in the second half of the run.
    late: Array


def sis_at_rates(
    network: Network, transmissions: Array, recovery: float, conditions: RunConditions, runs: int
) -> AtRates:
    """Simulate `runs` outbreaks at each of the `transmissions`, which must be in rising order."""
    found = AtRates(
        np.zeros((runs, len(transmissions)), np.int64), np.zeros((runs, len(transmissions)))
    )
    step = conditions.until / _STEPS
    for first in stages(range(0, len(transmissions), LANES)):
        some = slice(first, first + LANES)
        rates = transmissions[some] * step
        vulnerable = np.empty(network.nodes, np.uint64)
        lanes = ContinuousLanes.healthy(
            network, rates, recovery * step, vulnerable, notes_recoveries=True
        )
        for run in stages(range(runs)):
            cases, late = _one_run(lanes, conditions, run)
            found.cases[run, some] = cases[: len(rates)]
            found.late[run, some] = late[: len(rates)]
    return found


def _one_run(lanes: ContinuousLanes, conditions: RunConditions, run: int) -> tuple[Array, Array]:
    """Return each lane's cases, and its mean number infected in the second half of the run."""
    states = np.zeros(len(lanes.states), np.int8)
    first_cases, key = _start(conditions, run, states)
    lanes.vulnerable[:] = np.where(states == IMMUNE, NONE, ALL)
    lanes.states[:] = lanes.recovered[:] = NONE
    lanes.states[first_cases] = ALL
    infected = np.zeros((_STEPS + 1, LANES))
    for step, counts in run_continuous_lanes(lanes, _STEPS, np.array([key], np.uint64)):
        infected[step : step + len(counts)] = counts
    cases = np.zeros(LANES, np.int64)
    count_lanes(lanes.states | lanes.recovered, cases)
    late = infected[_STEPS // 2 :]
    return cases, (late[:-1] + late[1:]).mean(axis=0) / 2


@kernel
def _start(
    conditions: RunConditions, run: int, states: NDArray[np.int8]
) -> tuple[IntArray, np.uint64]:
    """Mark the immune nodes. Return the first cases, and a random key for the events."""
    key = key_of_run(conditions, run)
    chosen = np.empty(conditions.start.cases, np.int32)
    _, count = place_first_cases(conditions, run, key, states, chosen)
    return chosen[:count], subkey(key, 0)
