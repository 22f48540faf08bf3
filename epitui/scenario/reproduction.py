"""The two reproduction numbers of a disease on a network, without immunity or any measure.

R₀ is that of a typical case, from the non-backtracking matrix. That of a first case is simulated.
"""

import math
import weakref
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from epitui.arrays import FloatArray
from epitui.dynamics.general.simulator import Simulator
from epitui.dynamics.general.state import Log
from epitui.models.model import FIRST, Model
from epitui.models.resolve import resolve
from epitui.models.values import Given
from epitui.networks.network import Network
from epitui.randomness import stream
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.population import NetworkPopulation
from epitui.scenario.scenario import Scenario
from epitui.theory import message_passing, transmissibility

#: For each network without times, the function that gives a model's R₀.
_radii: weakref.WeakKeyDictionary[Network, Callable[[Model], float]] = weakref.WeakKeyDictionary()


class Unhindered:
    """A scenario without immunity, distancing, measures or draws."""

    def __init__(self, p: ScenarioParameters, network: Network) -> None:
        hindrances = {"immune": 0.0, "immune_nodes": None, "distancing": 0.0, "draws": None}
        self._p = p.model_copy(update=hindrances)
        self._scenario = Scenario(self._p, network)
        self._syntax = p.syntax.without_measures()
        self._network = network
        self._simulator: Simulator | None = None

    def model_with(self, values: Given) -> Model:
        """Return the model without the rules that only the immunized or a measure bring to bear."""
        p, population = self._p, NetworkPopulation(self._network)
        model = resolve(
            self._syntax, {**p.values, **values}, p.initial_state, population, p.immune_state
        )
        reached = {FIRST, model.initial} | model.after([FIRST, model.initial])
        rules = [own for own in model.rules if own.origin in reached and own.by in (None, *reached)]
        return replace(model, rules=tuple(rules), immunized=None)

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

    def infections(self, values: Given, runs: int, first_run: int = 0) -> tuple[FloatArray, float]:
        """Return each run's infections for each first case, and the mean changes in a run.

        Run r has row r of any values that vary.
        """
        model = self.model_with(values)
        only_the_infected_infect = model.infectious | {model.initial} <= model.infected
        conditions = self._scenario.conditions(runs, stream(self._p.seed, "reproduction"))
        conditions = conditions._replace(
            first_cases=max(conditions.first_cases, 1),
            until=self._until(model),
            numbers=np.arange(first_run, first_run + runs),
            ends_with_first_cases=only_the_infected_infect,
        )
        log = Log.empty(runs, len(model.compartments))
        self._simulator = self._simulator or Simulator(model, self._scenario.setting)
        rows = self._simulator.fill(log, conditions, model).rows
        return rows["by_first_cases"] / rows["first_cases"], 1 + float(rows["infections"].mean())

    def _until(self, model: Model) -> float:
        """Return how long first cases are followed: to their end, wherever they have one."""
        stays = {model.initial} | model.after([model.initial])
        never_recovers = any(own in model.infectious and not model.exits(own) for own in stays)
        if never_recovers and self._p.until is not None:
            return float(self._p.until)
        if not model.can_go_on_for_ever:
            return math.inf
        return self._scenario.long_enough(model)
