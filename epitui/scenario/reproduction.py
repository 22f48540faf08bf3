"""The two reproduction numbers of a disease on a network, without immunity or any measure.

R₀ is that of a typical case, from the non-backtracking matrix. That of a first case is simulated.
"""

import math
import weakref
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epitui.arrays import FloatArray
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.simulator import Simulator
from epitui.models.measures import Calendar
from epitui.models.model import FIRST, Model, Rule
from epitui.models.resolve import resolve
from epitui.models.values import Given
from epitui.networks.network import Network
from epitui.randomness import key_of
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.population import NetworkPopulation
from epitui.scenario.scenario import Scenario
from epitui.theory import message_passing, transmissibility

#: For each network without times, the function that gives a model's R₀.
_radii: weakref.WeakKeyDictionary[Network, Callable[[Model], float]] = weakref.WeakKeyDictionary()

LEAST_RUNS = 8
#: However few it infects, a run costs about as much as this many infections.
_LEAST_WORK_OF_A_RUN = 30
#: One more compartment, which only `_without_onward_spread` leads to.
_DEAD_END = ""


class Estimate(NamedTuple):
    mean: float
    error: float
    #: The number of whole runs on which it rests.
    runs: int


class Unhindered:
    """A scenario without immunity, distancing or measures, and with the means of any draws."""

    def __init__(self, p: ScenarioParameters, network: Network) -> None:
        hindrances = {"immune": 0.0, "immune_nodes": None, "distancing": 0.0, "draws": None}
        # Without the data's dates, or R would depend on the weekday on which they begin.
        self._p = p.knowing(Calendar()).model_copy(update=hindrances | {"values": p.typical_values})
        self._scenario = Scenario(self._p, network)
        self._syntax = p.syntax.without_measures()
        self._network = network
        self.nodes = network.nodes
        self._simulator: Simulator | None = None

    def model_with(self, values: Given) -> Model:
        """Return the model without the rules that only the immunized or a measure bring to bear."""
        p, population = self._p, NetworkPopulation(self._network)
        model = resolve(
            self._syntax, {**p.values, **values}, p.initial_state, population, p.immune_state
        )
        return replace(model.reachable(), compartments=(*model.compartments, _DEAD_END))

    # R₀

    def why_no_r0(self, values: Mapping[str, float]) -> str:
        """Return why the model has no R₀ on this network, or "" if it has."""
        model = self.model_with(values)
        if self._scenario.setting.timeline:
            return "contacts have times"
        if self._p.network.is_a_roster:
            return "chains within one place would count"
        if self._network.layers and model.has_contact_intervals:
            return "a pair may have a contact interval in each layer"
        return model.why_not_once_only

    def r0(self, values: Mapping[str, float]) -> float:
        model, network = self.model_with(values), self._network
        if network.places:
            (chance,) = transmissibility.of_later_cases(model, np.array([network.places.weight]))
            return max(network.nodes - 2, 0) * float(chance)
        return self._radius(model)

    @cached_property
    def _radius(self) -> Callable[[Model], float]:
        network = self._network
        if network not in _radii or network.timeline:  # averaged contacts depend on the period
            _radii[network] = message_passing.reproduction_numbers(self._scenario.mean_arcs)
        return _radii[network]

    # The reproduction number of a first case

    def first_case(self, values: Given, work: int, first_run: int = 0) -> Estimate:
        """Return a first case's mean infections, from runs with about `work` infections in all.

        A run may reach the whole network before its first case recovers, so there may be few. They
        give only the share of infections that others do not forestall, by a ratio estimator. Runs
        in which nobody else transmits are cheap, and give the rest.
        """
        model = self.model_with(values)
        most = work // _LEAST_WORK_OF_A_RUN
        true = self._within(work, most, model, first_run)
        if len(true) == most:
            return Estimate(true.mean(), true.std() / math.sqrt(most), most)
        alone = self._within(work, most, _without_onward_spread(model), first_run, len(true))
        paired = alone[: len(true)]
        ratio = true.sum() / paired.sum() if paired.any() else 1.0
        variance = (true - ratio * paired).var() / len(true) + (ratio * alone).var() / len(alone)
        return Estimate(ratio * alone.mean(), math.sqrt(variance), len(true))

    def first_case_alone(self, values: Given, work: int) -> float:
        """Return a first case's mean infections if nobody else transmits."""
        model = _without_onward_spread(self.model_with(values))
        return float(self._within(work, work // _LEAST_WORK_OF_A_RUN, model, 0).mean())

    def _within(
        self, work: int, most: int, model: Model, first_run: int, least: int = 0
    ) -> FloatArray:
        """Return the infections of as many runs as `work` allows, in batches that double."""
        found, spent = np.empty(0), 0.0
        while len(found) < max(least, LEAST_RUNS) or (spent < work and len(found) < most):
            runs = min(max(len(found), LEAST_RUNS), most - len(found))
            more, changes = self._infections(model, runs, first_run + len(found))
            found, spent = np.append(found, more), spent + runs * changes
        return found

    def infections(self, values: Given, runs: int, first_run: int = 0) -> tuple[FloatArray, float]:
        """Return each run's infections for each first case, and the mean changes in a run.

        Run r has row r of any values that vary.
        """
        return self._infections(self.model_with(values), runs, first_run)

    def _infections(self, model: Model, runs: int, first_run: int) -> tuple[FloatArray, float]:
        only_the_infected_infect = model.infectious | {model.initial} <= model.infected
        conditions = self._scenario.conditions(np.arange(first_run, first_run + runs))
        conditions = conditions._replace(
            key=key_of(self._p.seed, "reproduction"),
            start=conditions.start._replace(cases=max(conditions.start.cases, 1)),
            until=self._until(model),
            ends_with_first_cases=only_the_infected_infect,
        )
        log = Log.empty(runs, len(model.compartments))
        self._simulator = self._simulator or self._scenario.simulator(model)
        rows = self._simulator.fill(log, conditions, model).rows
        clocks = self._network.nodes if model.exits(FIRST) else conditions.start.cases
        return rows["by_first_cases"] / rows["first_cases"], clocks + rows["infections"].mean()

    def has_an_end(self, values: Given) -> bool:
        """Return whether first cases stop transmitting. If not, a rate only sets the pace."""
        model = self.model_with(values)
        timeline = self._scenario.setting.timeline
        is_cut_off = self._p.until is not None or (timeline is not None and not self._p.repeat)
        return is_cut_off or any(model.exits(own) for own in model.infectious)

    def _until(self, model: Model) -> float:
        """Return how long first cases are followed: to their end, wherever they have one."""
        stays = {model.initial} | model.after([model.initial])
        never_recovers = any(own in model.infectious and not model.exits(own) for own in stays)
        if never_recovers and self._p.until is not None:
            return float(self._p.until)
        if not model.can_go_on_for_ever:
            return math.inf
        return self._scenario.long_enough(model)


def _without_onward_spread(model: Model) -> Model:
    """Return the model in which each infection leads to its last compartment, a dead end."""
    dead_end = len(model.compartments) - 1

    def ending(rule: Rule) -> Rule:
        cases = set(rule.targets) - {rule.origin} if model.counts_every_branch else model.infected
        targets = tuple(dead_end if own in cases else own for own in rule.targets)
        return replace(rule, targets=targets)

    rules = tuple(ending(rule) if rule.infects else rule for rule in model.rules)
    return replace(model, rules=rules, infected=model.infected | {dead_end})
