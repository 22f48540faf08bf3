"""The stationary prevalence of SIS at many rates, averaged over the late (second) half of a run.

Where it is cheaper, the rates share the lanes of a word (multi-spin coding). Otherwise each has its
own run on the frontier (an active list of the infected).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from epitui.arrays import Array, Int64Array, IntArray
from epitui.dynamics.sis.bernoulli import ALL, LANES, SharedBernoulli, Words
from epitui.dynamics.sis.continuous_lanes import ContinuousLanes, run_continuous_lanes
from epitui.dynamics.sis.lanes import Lanes, states
from epitui.dynamics.sis.measurements import on_frontier
from epitui.dynamics.sis.process import SIS
from epitui.dynamics.sis.sparse_lanes import run_shared_lanes
from epitui.dynamics.start import Start
from epitui.networks.network import Network
from epitui.randomness import Stream
from epitui.running.progress import checkpoint, stages
from epitui.statistics.tally import Tallies, Tally

#: In continuous time, fewer rates than this are cheaper one by one.
_LEAST_RATES_FOR_LANES = 3
#: Quasi-stationary lanes store 800 bytes a node, and on more nodes few are infected near a
#: threshold.
_MOST_QUASI_STATIONARY_NODES = 100_000
#: No draft is shown for this many steps, in which a run still reflects its start, not its rate.
_SETTLING_STEPS = 40
#: Even a run that dies at once costs about as much as one at this rate.
_LEAST_COSTLY_RATE = 0.01


@dataclass(frozen=True)
class Immunized:
    """The immune nodes of each run: in run i, the first `counts[i]` nodes of `order`."""

    order: IntArray
    counts: Int64Array

    def in_run(self, run: int) -> IntArray:
        return self.order[: self.counts[run]]


@dataclass(frozen=True)
class Stationary:
    """For each run: the late means of its prevalence and of the square, and 1 if it survived."""

    late: Array
    late_square: Array
    alive: Array
    #: The prevalence over the last quarter of the run, less that over the third.
    drift: Array

    def tallies(self, prefix: str = "") -> Tallies:
        return {
            f"{prefix}late": Tally.of([self.late]),
            f"{prefix}alive": Tally.of([self.alive]),
            f"{prefix}drift": Tally.of([self.drift], is_signed=True),
        }

    def draft(self) -> Tallies:
        """Return provisional tallies, in which no run is known to survive yet."""
        return {"late": Tally.of([self.late]), "alive": Tally.of([np.zeros(len(self.alive))])}


@dataclass(frozen=True)
class _Runs:
    """The arguments of `stationary` that all its runs share."""

    network: Network
    sis: SIS
    rates: Array
    start: Start
    immunized: Immunized | None
    quasi_stationary: bool


def uses_lanes(rule: str, rates: int, nodes: float, *, quasi_stationary: bool = False) -> bool:
    """Return whether `stationary` runs this many `rates` in lanes, and not one by one."""
    if rule != "continuous":
        return not quasi_stationary
    is_too_large = quasi_stationary and nodes > _MOST_QUASI_STATIONARY_NODES
    return rates >= _LEAST_RATES_FOR_LANES and not is_too_large


def stationary(
    network: Network,
    sis: SIS,
    rates: Array,
    start: Start,
    rng: Stream,
    immunized: Immunized | None = None,
    *,
    quasi_stationary: bool = False,
) -> Stationary:
    """Simulate one run at each of the rising `rates`. Runs in lanes share their random draws."""
    runs = _Runs(network, sis, rates, start, immunized, quasi_stationary)
    count = len(rates)
    found = Stationary(np.full(count, np.nan), *np.zeros((3, count)))
    if uses_lanes(sis.rule, count, network.nodes, quasi_stationary=quasi_stationary):
        for first in stages(range(0, count, LANES)):
            _in_lanes(runs, range(first, min(first + LANES, count)), found, rng)
    else:
        for run in stages(range(count), weights=list(rates + _LEAST_COSTLY_RATE)):
            _on_frontier(runs, run, found, rng)
    return found


def _on_frontier(runs: _Runs, run: int, found: Stationary, rng: Stream) -> None:
    """Simulate the rate with index `run` on the frontier, and write its results to `found`."""
    tallies = on_frontier(
        runs.network,
        replace(runs.sis, spreading_rate=runs.rates[run]),
        runs.start,
        1,
        rng,
        immune=runs.immunized.in_run(run) if runs.immunized else None,
        quasi_stationary=runs.quasi_stationary,
        drifts=True,
    )
    found.drift[run] = tallies["drift"].mean
    found.late[run] = tallies["late"].mean
    found.late_square[run] = tallies["late_square"].mean
    found.alive[run] = tallies["alive"].mean[-1]
    checkpoint(draft=found.draft)


def _in_lanes(runs: _Runs, some: range, found: Stationary, rng: Stream) -> None:
    """Simulate the rates with indices `some`, a lane each, and write their results to `found`."""
    nodes, sis = runs.network.nodes, runs.sis
    late, late_square, last_quarter = np.zeros((3, len(some)))
    last_steps = sis.steps - 3 * sis.steps // 4
    for step, all_counts in _steps_in_lanes(runs, some, rng):
        counts = all_counts[:, : len(some)].astype(float)
        late += sis.late_rows(step, counts).sum(axis=0)
        late_square = _add_in_order(late_square, sis.late_rows(step, counts) ** 2)
        last_quarter += counts[max(0, sis.steps - last_steps + 1 - step) :].sum(axis=0)
        found.alive[some] = counts[-1] > 0
        found.late[some] = counts[-1] / nodes
        checkpoint(draft=found.draft if step + len(counts) > _SETTLING_STEPS else None)
    found.late[some] = late / (nodes * sis.late_steps)
    if third_steps := sis.late_steps - last_steps:
        found.drift[some] = (
            last_quarter / last_steps - (late - last_quarter) / third_steps
        ) / nodes
    found.late_square[some] = late_square / (nodes**2 * sis.late_steps)


def _add_in_order(total: Array, rows: Array) -> Array:
    """Add `rows` to `total` strictly one after another.

    Large squares round, and their sum must not depend on where the steps were cut into slices.
    """
    return np.vstack([total, rows]).cumsum(axis=0)[-1]


def _steps_in_lanes(runs: _Runs, some: range, rng: Stream) -> Iterator[tuple[int, Int64Array]]:
    """Start a lane for each rate in `some`; return the slices of counts, as `run_lanes` does."""
    network, sis = runs.network, runs.sis
    vulnerable = _vulnerable(network, runs.immunized, some) if runs.immunized else None
    first_cases = runs.start.draw(rng)
    first_words = ALL if vulnerable is None else vulnerable[first_cases]
    infections = runs.rates[some] * sis.recovery
    if sis.rule == "continuous":
        continuous = ContinuousLanes.healthy(
            network, infections, sis.recovery, vulnerable, quasi_stationary=runs.quasi_stationary
        )
        continuous.states[first_cases] = first_words
        return run_continuous_lanes(continuous, sis.steps, rng)
    lanes = Lanes.healthy(network, sis, vulnerable)
    states(lanes)[first_cases] = first_words
    bernoulli = SharedBernoulli.of(np.minimum(infections, 1))
    return run_shared_lanes(network, lanes, sis.steps, bernoulli, float(sis.recovery), rng)


def _vulnerable(network: Network, immunized: Immunized, runs: range) -> Words:
    """Return, by node, the lanes in which it is not immune. Spare lanes repeat the last run."""
    vulnerable = np.full(network.nodes, ALL)
    for lane in range(LANES):
        run = runs[min(lane, len(runs) - 1)]
        vulnerable[immunized.in_run(run)] ^= np.uint64(1 << lane)
    return vulnerable
