"""SIS measurements, each made with the kernel that suits it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from epitui.dynamics import coins
from epitui.dynamics.coins import ALL, LANES
from epitui.dynamics.sis_frontier import IMMUNE, INFECTED, continuous_unit, frontier
from epitui.dynamics.sis_lanes import healthy, infect_each_lane, run_lanes
from epitui.dynamics.sis_runs import Record, advance
from epitui.dynamics.start import Start, recorded_times
from epitui.ground.draws import Stream
from epitui.ground.progress import checkpoint, stages
from epitui.ground.results import Array
from epitui.ground.tally import Tallies, Tally
from epitui.networks.network import Network, Nodes

Rule = Literal["any-neighbor", "per-link", "continuous"]
_WORK_IN_A_SLICE = 200_000
_SETTLING_STEPS = 40


@dataclass(frozen=True)
class SIS:
    """A process: its rule, its spreading rate λ = ν/δ, its recovery δ, and how long it runs."""

    rule: Rule
    spreading_rate: float
    recovery: float
    steps: int

    @property
    def infection(self) -> float:
        rate = self.spreading_rate * self.recovery
        return rate if self.rule == "continuous" else min(rate, 1.0)

    @property
    def late_steps(self) -> int:
        return self.steps - self.steps // 2


def time_course(network: Network, sis: SIS, start: Start, runs: int, rng: Stream) -> Tallies:
    """`prevalence` and `alive` at the recorded times, and each run's `late` mean prevalence."""
    crowded = start.cases >= 0.01 * network.nodes
    if sis.rule != "continuous" and crowded and 6 <= runs <= LANES:
        return in_lanes(network, sis, start, runs, rng)
    return on_frontier(network, sis, start, runs, rng, drafts=True)


def in_lanes(network: Network, sis: SIS, start: Start, runs: int, rng: Stream) -> Tallies:
    """`time_course` of up to 64 runs of a discrete rule, side by side."""
    words, state = healthy(network)
    infect_each_lane(state, start, runs, rng)
    times = recorded_times(sis.steps)
    course, late = np.zeros((runs, len(times))), np.zeros(runs)
    course[:, 0] = start.cases
    flips = coins.independent(sis.infection), coins.independent(sis.recovery)
    for first, counts in run_lanes(network, words, sis.steps, *flips, sis.rule == "per-link", rng):
        wanted = (times >= first) & (times < first + len(counts))
        course[:, wanted] = counts[times[wanted] - first, :runs].T
        late += _late_sum(sis, first, counts)[:runs]
        so_far = np.where(times < first + len(counts), course / network.nodes, np.nan)
        checkpoint(draft=lambda so_far=so_far: _draft(so_far))  # type: ignore[misc]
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
    """`time_course` at a cost that follows the outbreak. It also gives the `lifetime`, the
    `late_square` of the prevalence, and on request the late prevalence summed `by_degree`.
    The last two are single observations: their errors come from comparing tasks."""
    state = frontier(network, sis.rule, sis.infection, sis.recovery)
    if immune is not None:
        state.flags[immune] = IMMUNE
    record = Record.empty(network.nodes, sis.steps, by_degree, quasi_stationary)

    def draft() -> Tallies:
        reached = int(record.runs) + (record.times < record.runs % 1 * (sis.steps + 1))
        counted = np.where(reached, reached, np.nan) * network.nodes
        return _draft(np.array([record.by_time[0] / counted]))

    work = int(_WORK_IN_A_SLICE / max(1, sis.infection * 2 * network.links / network.nodes)) + 1
    while record.runs < runs:
        checkpoint(record.runs / runs, draft=draft if drafts else None)
        advance(state, start, runs, record, work, rng)
    share = 1 / (network.nodes * sis.late_steps)
    late, late_squared, squares, lifetime, lifetime_squared = record.sums
    tallies = {
        "prevalence": Tally(runs, *record.by_time[:2]).scaled(1 / network.nodes),
        "alive": Tally.of_events(runs, record.by_time[2]),
        "late": Tally(runs, late, late_squared).scaled(share),
        "late_square": Tally(runs, squares * share / network.nodes, np.nan),
        "lifetime": Tally(runs, lifetime, lifetime_squared),
    }
    if by_degree:
        sums = np.bincount(network.degrees, record.by_node / sis.late_steps)
        tallies["by_degree"] = Tally(runs, sums, np.nan)
    return tallies


def stationary(
    network: Network,
    sis: SIS,
    rates: Array,
    start: Start,
    rng: Stream,
    immunized: tuple[Nodes, NDArray[np.int64]] | None = None,
) -> tuple[Array, Array]:
    """One run at each of the rising `rates`: its late mean prevalence, and whether it survived.

    With `immunized` = (order, counts), the first counts[i] nodes of the order are immune in run i.
    The runs of a discrete rule share their draws, so they are not independent.
    """
    late, alive = np.full(len(rates), np.nan), np.zeros(len(rates))
    order, counts = immunized or (np.empty(0, np.int32), np.zeros(len(rates), np.int64))

    def draft() -> Tallies:
        return {"late": Tally.of([late]), "alive": Tally.of([0 * alive])}

    if sis.rule == "continuous":
        for i in stages(range(len(rates)), list(rates + 0.01)):
            one = replace(sis, spreading_rate=rates[i])
            run = on_frontier(network, one, start, 1, rng, immune=order[: counts[i]])
            late[i], alive[i] = run["late"].mean, run["alive"].mean[-1]
            checkpoint(draft=draft)
        return late, alive
    for first in stages(range(0, len(rates), LANES)):
        lanes = slice(first, first + LANES)
        (words, state), exposed = healthy(network), None
        state[start.draw(rng)] = ALL
        if immunized:
            exposed = np.full(network.nodes, ALL)
            for lane, count in enumerate(np.pad(counts[lanes], (0, LANES), "edge")[:LANES]):
                exposed[order[:count]] ^= np.uint64(1 << lane)
            state &= exposed
        flips = coins.shared(np.minimum(rates[lanes] * sis.recovery, 1)), coins.shared(sis.recovery)
        used, total = len(rates[lanes]), np.zeros(LANES)
        per_link = sis.rule == "per-link"
        for step, infected in run_lanes(network, words, sis.steps, *flips, per_link, rng, exposed):
            total += _late_sum(sis, step, infected)
            alive[lanes] = infected[-1, :used] > 0
            late[lanes] = infected[-1, :used] / network.nodes
            # In its first steps a run still shows its start, not its rate.
            checkpoint(draft=draft if step + len(infected) > _SETTLING_STEPS else None)
        late[lanes] = total[:used] / (network.nodes * sis.late_steps)
    return late, alive


@dataclass(frozen=True)
class Trace:
    """One run, seen at each unit of time. The two counts are exact: they miss nothing between."""

    #: Who is infected, with a row for each time.
    states: NDArray[np.int8]
    reached: int
    peak: int


def trace(network: Network, sis: SIS, start: Start, rng: Stream) -> Trace:
    """One run of the continuous rule."""
    state = frontier(network, "continuous", sis.infection, sis.recovery, traced=True)
    first_cases = start.draw(rng)
    state.infected[: start.cases] = first_cases
    state.flags[first_cases] = INFECTED
    state.ever[first_cases] = True
    state.peak[0] = start.cases
    rows = [state.flags.copy()]
    count = start.cases
    for step in range(sis.steps):
        checkpoint(step / sis.steps)
        count, _ = continuous_unit(state, count, rng)
        rows.append(state.flags.copy())
    return Trace(np.array(rows, np.int8), int(state.ever.sum()), int(state.peak[0]))


def _late_sum(sis: SIS, first: int, counts: NDArray[np.int64]) -> NDArray[np.int64]:
    return counts[max(0, sis.steps // 2 + 1 - first) :].sum(0)


def _draft(prevalence: Array) -> Tallies:
    unknown = Tally.of(np.full(len(prevalence), np.nan))
    return {"prevalence": Tally.of(prevalence), "alive": Tally.of(prevalence > 0), "late": unknown}
