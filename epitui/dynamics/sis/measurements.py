"""SIS measurements, each made with the engine that suits it."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from epitui.dynamics.sis.coins import ALL, LANES, IndependentCoins, SharedCoins, Words
from epitui.dynamics.sis.continuous import Continuous
from epitui.dynamics.sis.discrete import AnyNeighbor, PerLink
from epitui.dynamics.sis.frontier import IMMUNE, Frontier
from epitui.dynamics.sis.lanes import Counts, Lanes, infect_each_lane, run_lanes, states
from epitui.dynamics.sis.process import SIS
from epitui.dynamics.sis.quasi_stationary import EarlierStates
from epitui.dynamics.sis.runs import AnyRule, Record, advance
from epitui.dynamics.start import Start, recorded_times
from epitui.networks.network import Network, Nodes
from epitui.randomness import Stream
from epitui.results import Array
from epitui.running.progress import checkpoint, stages
from epitui.statistics.tally import Tallies, Tally

#: A sweep of the lanes costs about as much as this many runs on the frontier,
LEAST_RUNS_FOR_LANES = 6
#: provided that at least this share of the nodes is infected.
_LEAST_SHARE_FOR_LANES = 0.01
#: Updating this many infected nodes takes a few hundredths of a second.
_WORK_IN_A_SLICE = 200_000
#: In its first steps a run still shows its start, not its rate.
_SETTLING_STEPS = 40
#: Even a run that dies at once costs about as much as one at this rate.
_LEAST_COSTLY_RATE = 0.01


def time_course(network: Network, sis: SIS, start: Start, runs: int, rng: Stream) -> Tallies:
    """`prevalence` and `alive` at the recorded times, and each run's `late` mean prevalence."""
    crowded = start.cases >= _LEAST_SHARE_FOR_LANES * network.nodes
    if sis.rule != "continuous" and crowded and LEAST_RUNS_FOR_LANES <= runs <= LANES:
        return in_lanes(network, sis, start, runs, rng)
    return on_frontier(network, sis, start, runs, rng, drafts=True)


def in_lanes(network: Network, sis: SIS, start: Start, runs: int, rng: Stream) -> Tallies:
    """`time_course` of up to 64 runs of a discrete rule, side by side."""
    lanes = Lanes.healthy(network, sis)
    infect_each_lane(states(lanes), start, runs, rng)
    times = recorded_times(sis.steps)
    course = np.zeros((runs, len(times)))
    course[:, 0] = start.cases
    late = np.zeros(runs)
    infection = IndependentCoins.of(sis.infection)
    recovery = IndependentCoins.of(sis.recovery)
    for step, counts in run_lanes(lanes, sis.steps, infection, recovery, rng):
        passed = times < step + len(counts)
        new = passed & (times >= step)
        course[:, new] = counts[times[new] - step, :runs].T
        late += _late_sum(sis, step, counts)[:runs]
        so_far = np.where(passed, course / network.nodes, np.nan)
        checkpoint(draft=partial(_draft_of_course, so_far))
    return {
        "prevalence": Tally.of(course / network.nodes),
        "alive": Tally.of(course > 0),
        "late": Tally.of(late / (network.nodes * sis.late_steps)),
    }


def on_frontier(
    network: Network,
    sis: SIS,
    start: Start,
    runs: int,
    rng: Stream,
    *,
    immune: Nodes | None = None,
    by_degree: bool = False,
    quasi_stationary: bool = False,
    drafts: bool = False,
) -> Tallies:
    """`time_course` at a cost that follows the outbreak.

    It also gives the `lifetime`, the `late_square` of the prevalence, and on request the late
    prevalence summed `by_degree`. The last two have no squares: their errors compare tasks.
    """
    rule = _rule(network, sis)
    frontier = Frontier.healthy(network)
    if immune is not None:
        frontier.flags[immune] = IMMUNE
    earlier = EarlierStates.empty(network.nodes) if quasi_stationary else None
    record = Record.empty(network.nodes, sis.steps, counts_nodes=by_degree)
    draft = partial(_draft_of_record, record, network.nodes) if drafts else None
    attempts_of_a_node = max(1, sis.infection * 2 * network.links / network.nodes)
    work = int(_WORK_IN_A_SLICE / attempts_of_a_node) + 1
    while record.runs_done < runs:
        checkpoint(record.runs_done / runs, draft=draft)
        advance(rule, frontier, start, earlier, record, runs, work, rng)

    sums = record.sums
    late_share = 1 / (network.nodes * sis.late_steps)
    tallies = {
        "prevalence": Tally(runs, record.infected, record.infected_squared).scaled(
            1 / network.nodes
        ),
        "alive": Tally.of_events(runs, record.alive),
        "late": Tally(runs, sums.late, sums.late_squared).scaled(late_share),
        "late_square": Tally(runs, sums.late_n_squared * late_share / network.nodes, np.nan),
        "lifetime": Tally(runs, sums.lifetime, sums.lifetime_squared),
    }
    if by_degree:
        infected = np.bincount(network.degrees, record.late_by_node / sis.late_steps)
        tallies["by_degree"] = Tally(runs, infected, np.nan)
    return tallies


def _rule(network: Network, sis: SIS) -> AnyRule:
    if sis.rule == "any-neighbor":
        return AnyNeighbor.on(network, sis)
    if sis.rule == "per-link":
        return PerLink.on(network, sis)
    return Continuous.on(network, sis)


@dataclass(frozen=True)
class Immunized:
    """In run i, the first `counts[i]` nodes of `order` are immune."""

    order: Nodes
    counts: NDArray[np.int64]

    def in_run(self, run: int) -> Nodes:
        return self.order[: self.counts[run]]


@dataclass(frozen=True)
class Stationary:
    """For each run: its late mean prevalence, and 1 if it survived."""

    late: Array
    alive: Array

    def draft(self) -> Tallies:
        """Whether a run survives is not known yet."""
        return {"late": Tally.of([self.late]), "alive": Tally.of([np.zeros(len(self.alive))])}


def stationary(
    network: Network,
    sis: SIS,
    rates: Array,
    start: Start,
    rng: Stream,
    immunized: Immunized | None = None,
) -> Stationary:
    """One run at each of the rising `rates`. Those of a discrete rule share their draws."""
    if sis.rule == "continuous":
        return _stationary_on_frontier(network, sis, rates, start, rng, immunized)
    return _stationary_in_lanes(network, sis, rates, start, rng, immunized)


def _stationary_on_frontier(
    network: Network, sis: SIS, rates: Array, start: Start, rng: Stream, immunized: Immunized | None
) -> Stationary:
    found = Stationary(late=np.full(len(rates), np.nan), alive=np.zeros(len(rates)))
    for run in stages(range(len(rates)), weights=list(rates + _LEAST_COSTLY_RATE)):
        process = replace(sis, spreading_rate=rates[run])
        immune = immunized.in_run(run) if immunized else None
        tallies = on_frontier(network, process, start, 1, rng, immune=immune)
        found.late[run] = tallies["late"].mean
        found.alive[run] = tallies["alive"].mean[-1]
        checkpoint(draft=found.draft)
    return found


def _stationary_in_lanes(
    network: Network, sis: SIS, rates: Array, start: Start, rng: Stream, immunized: Immunized | None
) -> Stationary:
    found = Stationary(late=np.full(len(rates), np.nan), alive=np.zeros(len(rates)))
    for first in stages(range(0, len(rates), LANES)):
        runs = range(first, min(first + LANES, len(rates)))
        vulnerable = _vulnerable(network, immunized, runs) if immunized else None
        lanes = Lanes.healthy(network, sis, vulnerable)
        first_cases = start.draw(rng)
        states(lanes)[first_cases] = ALL if vulnerable is None else vulnerable[first_cases]
        infection = SharedCoins.of(np.minimum(rates[runs] * sis.recovery, 1))
        recovery = SharedCoins.of(sis.recovery)
        late = np.zeros(LANES)
        for step, counts in run_lanes(lanes, sis.steps, infection, recovery, rng):
            late += _late_sum(sis, step, counts)
            latest = counts[-1, : len(runs)]
            found.alive[runs] = latest > 0
            found.late[runs] = latest / network.nodes
            settled = step + len(counts) > _SETTLING_STEPS
            checkpoint(draft=found.draft if settled else None)
        found.late[runs] = late[: len(runs)] / (network.nodes * sis.late_steps)
    return found


def _vulnerable(network: Network, immunized: Immunized, runs: range) -> Words:
    """By node, the lanes in which it is not immune. Spare lanes repeat the last run."""
    vulnerable = np.full(network.nodes, ALL)
    for lane in range(LANES):
        run = runs[min(lane, len(runs) - 1)]
        vulnerable[immunized.in_run(run)] ^= np.uint64(1 << lane)
    return vulnerable


def _late_sum(sis: SIS, first_step: int, counts: Counts) -> Counts:
    early_rows = max(0, sis.steps // 2 + 1 - first_step)
    return counts[early_rows:].sum(axis=0)


def _draft_of_record(record: Record, nodes: int) -> Tallies:
    """The mean at each time, over the runs that have got that far."""
    runs = record.cursor.run + (record.times < record.cursor.time)
    prevalence = record.infected / (np.where(runs > 0, runs, np.nan) * nodes)
    return _draft_of_course(np.array([prevalence]))


def _draft_of_course(prevalence: Array) -> Tallies:
    return {
        "prevalence": Tally.of(prevalence),
        "alive": Tally.of(prevalence > 0),
        "late": Tally.of(np.full(len(prevalence), np.nan)),
    }
