"""SIS runs at one rate, each made with the engine that suits it.

The engines are the frontier (an active list of the infected) and lanes (multi-spin coding).
"""

from functools import partial

import numpy as np

from epitui.arrays import Array, IntArray
from epitui.dynamics.sis.bernoulli import LANES, IndependentBernoulli
from epitui.dynamics.sis.frontier import IMMUNE, Frontier
from epitui.dynamics.sis.lanes import Lanes, infect_each_lane, run_lanes, states
from epitui.dynamics.sis.process import SIS
from epitui.dynamics.sis.quasi_stationary import EarlierStates
from epitui.dynamics.sis.runs import RunTotals, advance, rule_on
from epitui.dynamics.start import Start, drift_weights, recorded_times
from epitui.networks.network import Network
from epitui.randomness import Stream
from epitui.running.progress import checkpoint
from epitui.statistics.tally import Tallies, Tally

#: A sweep of the lanes costs about as much as this many runs on the frontier,
LEAST_RUNS_FOR_LANES = 6
#: provided that at least this share of the nodes is infected.
_LEAST_SHARE_FOR_LANES = 0.01
#: Updating this many infected nodes takes a few hundredths of a second.
_WORK_IN_A_SLICE = 200_000


def time_course(network: Network, sis: SIS, start: Start, runs: int, rng: Stream) -> Tallies:
    """Simulate `runs` runs with the cheaper engine, and return their tallies.

    These are `prevalence` and `alive` at the recorded times, and each run's `late` mean prevalence
    with its `drift`.
    """
    crowded = start.cases >= _LEAST_SHARE_FOR_LANES * network.nodes
    if sis.rule != "continuous" and crowded and LEAST_RUNS_FOR_LANES <= runs <= LANES:
        return in_lanes(network, sis, start, runs, rng)
    return on_frontier(network, sis, start, runs, rng, drafts=True, drifts=True)


def in_lanes(network: Network, sis: SIS, start: Start, runs: int, rng: Stream) -> Tallies:
    """Return the tallies of `time_course` for up to 64 runs of a discrete rule, a lane each."""
    lanes = Lanes.healthy(network, sis)
    infect_each_lane(states(lanes), start, runs, rng)
    times = recorded_times(sis.steps)
    course = np.zeros((runs, len(times)))
    course[:, 0] = start.cases
    late = np.zeros(runs)
    infection = IndependentBernoulli.of(sis.infection)
    recovery = IndependentBernoulli.of(sis.recovery)
    for step, counts in run_lanes(lanes, sis.steps, infection, recovery, rng):
        passed = times < step + len(counts)
        new = passed & (times >= step)
        course[:, new] = counts[times[new] - step, :runs].T
        late += sis.late_rows(step, counts).sum(axis=0)[:runs]
        so_far = np.where(passed, course / network.nodes, np.nan)
        checkpoint(draft=partial(_draft_of_course, so_far))
    return {
        "prevalence": Tally.of(course / network.nodes),
        "alive": Tally.of(course > 0),
        "late": Tally.of(late / (network.nodes * sis.late_steps)),
        "drift": Tally.of(course @ drift_weights(times) / network.nodes, is_signed=True),
    }


def on_frontier(
    network: Network,
    sis: SIS,
    start: Start,
    runs: int,
    rng: Stream,
    *,
    immune: IntArray | None = None,
    by_degree: bool = False,
    quasi_stationary: bool = False,
    drafts: bool = False,
    drifts: bool = False,
) -> Tallies:
    """Return the tallies of `time_course` from the frontier, whose cost follows the outbreak.

    It also gives the `lifetime`, the `late_square` of the prevalence, and on request the late
    prevalence summed `by_degree`. The last two have no sums of squares: their errors come from
    comparing tasks. `drift` takes a call of the kernel for each run, and comes only with `drifts`.
    """
    rule = rule_on(network, sis)
    frontier = Frontier.healthy(network)
    if immune is not None:
        frontier.flags[immune] = IMMUNE
    earlier = EarlierStates.empty(network.nodes) if quasi_stationary else None
    totals = RunTotals.empty(network.nodes, sis.steps, counts_nodes=by_degree)
    draft = partial(_draft_of_totals, totals, network.nodes) if drafts else None
    attempts_of_a_node = max(1, sis.infection * 2 * network.links / network.nodes)
    work = int(_WORK_IN_A_SLICE / attempts_of_a_node) + 1
    weights, summed_drifts = drift_weights(totals.times) / network.nodes, [0.0]
    while totals.runs_done < runs:
        has_begun = totals.runs_done > 0
        checkpoint(totals.runs_done / runs, draft=draft if has_begun else None)
        last_run = len(summed_drifts) if drifts else runs
        advance(rule, frontier, start, earlier, totals, last_run, work, rng)
        if totals.runs_done == last_run:
            summed_drifts.append(float(totals.infected @ weights))

    sums = totals.sums
    late_share = 1 / (network.nodes * sis.late_steps)
    tallies = {
        "prevalence": Tally(runs, totals.infected, totals.infected_squared).scaled(
            1 / network.nodes
        ),
        "alive": Tally.of_events(runs, totals.alive),
        "late": Tally(runs, sums.late, sums.late_squared).scaled(late_share),
        "late_square": Tally(runs, sums.late_n_squared * late_share / network.nodes, np.nan),
        "lifetime": Tally(runs, sums.lifetime, sums.lifetime_squared),
    }
    if drifts:
        tallies["drift"] = Tally.of(np.diff(summed_drifts), is_signed=True)
    if by_degree:
        infected = np.bincount(network.degrees, totals.late_by_node / sis.late_steps)
        tallies["by_degree"] = Tally(runs, infected, np.nan)
    return tallies


def _draft_of_totals(totals: RunTotals, nodes: int) -> Tallies:
    """Return provisional tallies: the mean at each time, over the runs that have got that far."""
    runs = totals.cursor.run + (totals.times < totals.cursor.time)
    prevalence = totals.infected / (np.where(runs > 0, runs, np.nan) * nodes)
    return _draft_of_course(np.array([prevalence]))


def _draft_of_course(prevalence: Array) -> Tallies:
    """Return provisional tallies of unfinished runs, whose `late` mean is not known yet."""
    return {
        "prevalence": Tally.of(prevalence),
        "alive": Tally.of(prevalence > 0),
        "late": Tally.of(np.full(len(prevalence), np.nan)),
    }
