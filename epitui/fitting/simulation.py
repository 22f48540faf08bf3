"""A fit's task: runs that each have values of their own, seen through the noise of reporting."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epitui.arrays import Array, BoolArray, FloatArray, Int64Array
from epitui.dynamics.general.gillespie import snapshots_of_counts
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.model_arrays import ModelArrays
from epitui.dynamics.general.rule_tables import RuleTables
from epitui.dynamics.general.snapshots import Snapshots
from epitui.fitting.features import Features
from epitui.fitting.parameters import OF_THE_COUNTS, FitParameters
from epitui.models.model import FIRST, Model
from epitui.networks.network import Network
from epitui.randomness import generator, key_of, stream
from epitui.running.plain_data import storable
from epitui.scenario.scenario import Scenario
from epitui.scenario.shortcuts import has_few_attempts

#: For forecasts of time: what a run costs, and each change of compartment in it, by events or
#: by shortest paths.
_SECONDS_FOR_A_RUN, _SECONDS_FOR_A_CHANGE, _SECONDS_IN_A_SEARCH = 8e-6, 1.7e-7, 1e-7


@dataclass(frozen=True, eq=False)
class Design:
    """When the runs are counted: the data's intervals, and then those of the forecast."""

    edges: FloatArray
    #: For each of the data's intervals, whether its count is known. Empty for a final size.
    is_known: BoolArray
    are_current: bool

    def features_of(self, counts: Array) -> Features:
        """Return the features of data sets, in rows; or of final sizes, in one column."""
        if len(self.is_known) == 0:
            return Features.of(counts, np.zeros(1))
        known = np.flatnonzero(self.is_known)
        return Features.of(counts[:, known], self.edges[1:][known])


@storable
class Simulated(NamedTuple):
    """The data sets of some runs."""

    features: Features
    #: A forecast of the seconds that they have taken, which is the same on any machine.
    seconds: float
    #: The counts as seen, if they are kept.
    counts: Array


def of_the_model(values: dict[str, FloatArray]) -> dict[str, FloatArray]:
    """Return fitted values by their names in a scenario, where those of the counts have `data.`."""
    return {
        f"data.{key}" if key in OF_THE_COUNTS else key.removeprefix("values."): own
        for key, own in values.items()
    }


def simulate(
    p: FitParameters,
    network: Network,
    design: Design,
    values: dict[str, FloatArray],
    numbers: Int64Array,
    keeps_counts: bool,
) -> Simulated:
    """Simulate the runs of these numbers, each with its row of `values`.

    A run's course depends on its number and its values alone, so it can be repeated.
    """
    scenario = Scenario(p, network)
    model = scenario.model_with(of_the_model(values))
    setting = {
        name: values.get(name, np.full(len(numbers), getattr(p.data, name)))
        for name in OF_THE_COUNTS
    }
    edges = design.edges[: len(design.is_known) + 1]
    has_counts = len(design.is_known) > 0
    snapshots = Snapshots.at(
        p.counted, edges if has_counts else edges[:0], setting["lead"], end_the_run=has_counts
    )
    cases = np.zeros(len(numbers), np.int64)
    if has_counts and scenario.shortcuts.only_counts(model):
        seconds = _on_counts(scenario, model, numbers, snapshots)
    else:
        seconds = _on_people(scenario, model, of_the_model(values), numbers, snapshots, cases)
    true = snapshots.counts[:, 1:] if design.are_current else np.diff(snapshots.entries)
    seen = cases[:, None]
    if has_counts:
        draws = generator(stream(p.seed, "noise", int(numbers[0]), int(keeps_counts)))
        seen = as_reported(true, p.data.noise, setting["reported"], setting["dispersion"], draws)
    kept = slice(None if keeps_counts else 0)
    return Simulated(
        design.features_of(seen), seconds + _SECONDS_FOR_A_RUN * len(numbers), seen[kept]
    )


def _on_counts(
    scenario: Scenario, model: Model, numbers: Int64Array, snapshots: Snapshots
) -> float:
    """Fill in the snapshots, and return a forecast of the seconds that this has taken."""
    nodes = scenario.network.nodes
    counts = np.zeros(len(model.compartments), np.int64)
    counts[FIRST] = nodes - scenario.first_count
    counts[model.initial] += scenario.first_count
    arrays, tables = ModelArrays.of(model), RuleTables.of(model, scenario.setting.layers, nodes)
    key = key_of(scenario.p.seed, "counts")
    return _SECONDS_IN_A_SEARCH * snapshots_of_counts(
        arrays, tables, counts, key, numbers, snapshots
    )


def _on_people(
    scenario: Scenario,
    model: Model,
    values: dict[str, FloatArray],
    numbers: Int64Array,
    snapshots: Snapshots,
    cases: Int64Array,
) -> float:
    """Do the same for any model, and also fill in each run's cases."""
    seconds = 0.0
    # Which kernel a run takes must not depend on the other runs of its task.
    is_searched = np.resize(has_few_attempts(scenario.setting, model), len(numbers))
    for rows in filter(len, (np.flatnonzero(is_searched), np.flatnonzero(~is_searched))):
        if len(rows) < len(numbers):
            model = scenario.model_with({key: own[rows] for key, own in values.items()})
        own = Snapshots.at(
            snapshots.compartment,
            snapshots.times,
            snapshots.delays[rows],
            end_the_run=snapshots.end_the_run,
        )
        log = Log.empty(len(rows), len(model.compartments))
        scenario.simulator(model).fill(log, scenario.conditions(numbers[rows]), model, own)
        snapshots.counts[rows], snapshots.entries[rows] = own.counts, own.entries
        cases[rows] = log.rows["cases"]
        seconds += _seconds_of(scenario, model, log)
    return seconds


def _seconds_of(scenario: Scenario, model: Model, log: Log) -> float:
    """Return a forecast of the time that a log's changes of compartment have taken."""
    infections = float((log.rows["first_cases"] + log.rows["infections"]).sum())
    if scenario.shortcuts.shortest_paths(model):
        return _SECONDS_IN_A_SEARCH * infections * (len(model.compartments) - 1)
    with_clocks = scenario.network.nodes * len(log.rows) if model.exits(FIRST) else 0
    return _SECONDS_FOR_A_CHANGE * (infections * max(len(model.compartments) - 1, 2) + with_clocks)


def as_reported(
    true: Array,
    noise: str,
    reported: FloatArray,
    dispersion: FloatArray,
    draws: np.random.Generator,
) -> Array:
    if noise == "binomial":
        return draws.binomial(true, reported[:, None])
    means = true * reported[:, None]
    if noise == "negative-binomial":  # a Poisson count whose mean is gamma distributed
        means = means * draws.gamma(dispersion[:, None], 1 / dispersion[:, None], true.shape)
    return draws.poisson(means)
