"""Draws the present from counts, by a bootstrap particle filter (Gordon, Salmond and Smith, 1993).

Each particle is a run. At each count they are weighted by its likelihood, resampled, and go on.
Where few can give a count, more are tried from the same parents.
"""

from typing import NamedTuple

import numpy as np
import scipy

from epitui.arrays import Array, FloatArray
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.presents import NO_PRESENTS, Presents
from epitui.dynamics.general.snapshots import Snapshots
from epitui.dynamics.general.state import RunConditions
from epitui.dynamics.start import Start
from epitui.fitting.counts import Counts
from epitui.networks.network import Network
from epitui.randomness import generator, key_of, stream
from epitui.running.plain_data import storable
from epitui.running.progress import stages
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.scenario import LEAD, NO_NODES, Scenario

#: More are tried until the effective number of particles is this share of them, so many times.
_ENOUGH, _MOST_TRIES = 0.25, 12
#: The particles of one call of the engine have room for this many people.
_MOST_PEOPLE = 2_000_000


@storable
class Filtered(NamedTuple):
    #: None of them if a count could not be followed.
    presents: Presents
    #: The interval with the fewest effective particles, and their number.
    hardest: int
    fewest: float


def filtered(
    p: ScenarioParameters,
    network: Network,
    counts: Counts,
    values: dict[str, float],
    number: int,
    particles: int,
) -> Filtered:
    """Run filter `number` under one set of values, which may include `data.` settings."""
    lead = values.get(LEAD, p.data.lead)
    scenario = Scenario(p.knowing(p.calendar._replace(lead=lead)), network)
    model = scenario.model_with(values)
    simulator = scenario.simulator(model, by_events=True)
    draws = generator(stream(p.seed, "resampling", number))
    at_once = max(_MOST_PEOPLE // network.nodes, 1)
    room = Presents.empty(at_once, min(at_once, particles) * network.nodes, len(model.measures))
    time, hardest, fewest = -lead, 0, np.inf

    def moved_on(interval: int, numbers: Array) -> tuple[Presents, FloatArray]:
        """Simulate some particles up to an interval's end. Return them with their log weights."""
        times = counts.edges[interval : interval + 2] - time
        conditions = RunConditions(np.uint64(0), numbers, Start(NO_NODES, 0))
        if simulator.presents is NO_PRESENTS:
            conditions = scenario.conditions(numbers + (number << 32))
        key = key_of(p.seed, "filter", number, interval)
        snapshots = Snapshots.at(p.counted, times, np.zeros(len(numbers)), end_the_run=False)
        ends = Presents(room.rows[: len(numbers)], room.people, room.measures[: len(numbers)])
        log = Log.empty(len(numbers), len(model.compartments))
        simulator.fill(log, conditions._replace(key=key, until=times[1]), model, snapshots, ends)
        true = snapshots.counts[:, 1] if counts.are_current else np.diff(snapshots.entries)[:, 0]
        weights = _log_likelihood(counts.values[interval], true, p, values)
        possible = np.flatnonzero(weights > -np.inf)
        return ends.at(possible), weights[possible]

    known_and_last = sorted({*np.flatnonzero(counts.is_known).tolist(), len(counts.values) - 1})
    for interval in stages(known_and_last):
        found, effective = [], 0.0
        for first in range(0, _MOST_TRIES * particles, particles):
            numbers = np.arange(first, first + particles)
            found += [
                moved_on(interval, numbers[at : at + at_once])
                for at in range(0, particles, at_once)
            ]
            log_weights = np.concatenate([own for _, own in found])
            weights = np.exp(log_weights - log_weights.max(initial=-np.inf))
            effective = weights.sum() ** 2 / np.square(weights).sum() if len(weights) else 0.0
            if effective >= _ENOUGH * particles:
                break
        if effective < fewest:
            hardest, fewest = interval, float(effective)
        if effective == 0:
            return Filtered(NO_PRESENTS, hardest, fewest)
        marks = (np.arange(particles) + draws.random()) / particles  # systematic resampling
        chosen = np.searchsorted(weights.cumsum()[:-1], marks * weights.sum(), "right")
        simulator.presents = Presents.joined([own for own, _ in found]).at(chosen)
        time = counts.edges[interval + 1]
    return Filtered(simulator.presents, hardest, fewest)


def _log_likelihood(
    seen: float, true: Array, p: ScenarioParameters, values: dict[str, float]
) -> FloatArray:
    """Return the log of the chance to see a count, up to a constant, for each true one."""
    share = values.get("data.reported", p.data.reported)
    gammaln, xlog1py, xlogy = scipy.special.gammaln, scipy.special.xlog1py, scipy.special.xlogy
    if np.isnan(seen):
        return np.zeros(len(true))
    if p.data.noise == "poisson":
        return xlogy(seen, share * true) - share * true
    if p.data.noise == "binomial":
        missed = np.maximum(true - seen, 0)
        possible = gammaln(true + 1) - gammaln(missed + 1) + xlog1py(missed, -share)
        return np.where(true >= seen, possible, -np.inf)
    dispersion = values.get("data.dispersion", p.data.dispersion)
    return xlogy(seen, share * true) - (seen + dispersion) * np.log(share * true + dispersion)
