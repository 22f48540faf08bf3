"""A model on one network, ready to run: what the parameters come to once the network is known."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epitui.arrays import FloatArray, IntArray
from epitui.dynamics.general.hazard import Distancing
from epitui.dynamics.general.simulator import ContactSetting, Simulator
from epitui.dynamics.general.state import RunConditions
from epitui.errors import InputError
from epitui.models.model import Model
from epitui.models.resolve import resolve
from epitui.networks.arcs import Arcs, Timeline
from epitui.networks.network import Network
from epitui.randomness import Stream, bits, generator
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.population import NetworkPopulation
from epitui.scenario.shortcuts import Shortcuts
from epitui.studies.label_files import looks_like_a_file
from epitui.theory.message_passing import Seeds

#: A period that is this share below the span differs from it only by rounding.
_ROUNDING = 1e-9
NO_NODES = np.empty(0, np.int32)


@dataclass(frozen=True, eq=False)
class Scenario:
    """Turns the parameters and a network into the model, the contacts and the first cases."""

    p: ScenarioParameters
    network: Network

    @cached_property
    def model(self) -> Model:
        return self.model_with({})

    def model_with(self, values: dict[str, float]) -> Model:
        """Return the model with these named values in place of the user's."""
        population = NetworkPopulation(self.network)
        model = resolve(self.p.syntax, self.p.values | values, self.p.initial_state, population)
        is_unweighted = self.network.timeline is None and self._own_arcs.weights is None
        if model.has_contact_intervals and not (is_unweighted and self.network.places is None):
            raise InputError(
                "a rule with `by … after` needs a network without weights, times or places"
            )
        return model

    @property
    def _own_arcs(self) -> Arcs:
        """The arcs that runs use: one for each layer of a pair, and none for places."""
        return (self.network.layers or self.network).arcs

    @cached_property
    def timeline(self) -> Timeline | None:
        """The timed contacts, with the user's period if they repeat."""
        timeline, period = (self.network.layers or self.network).timeline, self.p.period
        if timeline is None or period is None or not self.p.repeats_contacts:
            return timeline
        if period < timeline.span * (1 - _ROUNDING):
            raise InputError(
                f"period must be at least the span of the contacts, {timeline.span:.10g} days,"
                f" not {period:.10g}"
            )
        return timeline.repeating_every(period)

    @cached_property
    def _averaged_arcs(self) -> Arcs:
        if self.timeline is None:
            return self._own_arcs
        return replace(self._own_arcs, weights=self.timeline.mean_weights())

    @cached_property
    def mean_arcs(self) -> Arcs:
        """An arc for each pair, for theory and for rankings. It leaves out `everyone`.

        Its weight is summed over the layers, and with times averaged over the period.
        """
        layers, places = self.network.layers, self.network.places
        if layers and places and self.network.has_pairs:
            return places.as_arcs(layers.spelled_places)
        return self._averaged_arcs.merged() if layers else self._averaged_arcs

    @cached_property
    def strengths(self) -> FloatArray:
        """Each node's summed weight of contact, `everyone` included."""
        places = self.network.places
        return places.others * places.weight if places else self.mean_arcs.strengths()

    @cached_property
    def setting(self) -> ContactSetting:
        p = self.p
        distancing = Distancing()
        if p.distancing > 0:
            end = math.inf if p.distancing_until is None else p.distancing_until
            distancing = Distancing(1.0 - p.distancing, float(p.distancing_from), float(end))
        if self.timeline and p.timing == "recorded":
            return ContactSetting(
                self._own_arcs, self.timeline, p.repeat, distancing, self.network.layers
            )
        return ContactSetting(
            self._averaged_arcs, distancing=distancing, layers=self.network.layers
        )

    @property
    def until(self) -> float:
        return math.inf if self.p.until is None else float(self.p.until)

    # Who is immune, and who is a first case

    @cached_property
    def named_immune(self) -> IntArray:
        labels = self.p.immune_nodes or ()
        for label in labels:
            if looks_like_a_file(label) and self.network.node_labeled(label) is None:
                raise InputError(f"immune_nodes: no such file: {label}")
        return self.network.find(labels)

    @cached_property
    def named_first(self) -> IntArray:
        return self.network.find(self.p.initial_nodes or ())

    @cached_property
    def first_count(self) -> int:
        return len(self.named_first) or self.p.cases(self.network.nodes)

    def check_first_cases(self) -> None:
        """Raise if a first case is immune, or if too few nodes are left to be first cases."""
        both = np.intersect1d(self.named_first, self.named_immune)
        if len(both):
            label = self.network.label(both[0])
            raise InputError(f"'{label}' cannot be both a first case and immune")
        count = self.first_count
        free = self.network.nodes - len(self.named_immune) - self._drawn_immune
        if count > free:
            who = "nodes" if free == self.network.nodes else "nodes that are not immune"
            raise InputError(f"there are {count:,} first cases, but only {max(free, 0):,} {who}")

    @property
    def _drawn_immune(self) -> int:
        return round(self.p.immune * self.network.nodes)

    @cached_property
    def _first_candidates(self) -> IntArray:
        """The nodes that become first cases, in order. Empty if they are drawn at random."""
        if self.p.initial_nodes or self.p.first_cases == "random":
            return self.named_first
        return np.argsort(-self.strengths, kind="stable").astype(np.int32)

    def conditions(self, runs: int, rng: Stream, first: IntArray | None = None) -> RunConditions:
        """Return the first cases and the immune nodes of so many runs, and their cut-off.

        With `first`, each run starts from one of those nodes alone, in turn.
        """
        spared = self.named_first if first is None else NO_NODES
        immune = self.named_immune[None]
        if self._drawn_immune:
            pool = np.setdiff1d(np.arange(self.network.nodes), np.append(self.named_immune, spared))
            draws = generator(rng)
            rows = []
            for run in range(runs):
                own = pool if first is None else pool[pool != first[run % len(first)]]
                drawn = draws.choice(
                    own, min(self._drawn_immune, len(own)), replace=False, shuffle=False
                )
                rows.append(np.append(self.named_immune, drawn))
            immune = np.array(rows, np.int32)
        return RunConditions(
            first=self._first_candidates[None] if first is None else first.reshape(-1, 1),
            first_cases=self.first_count if first is None else 1,
            immune=immune,
            offset=self._offset,
            until=self.until,
            key=np.uint64(bits(rng)),
            first_run=0,
        )

    @property
    def _offset(self) -> float:
        if self.setting.timeline is None:
            return 0.0
        return math.nan if self.p.start == "random" else float(self.p.start)

    def seeds(self) -> Seeds:
        """Return each node's probabilities to be a first case and to be susceptible, for theory."""
        nodes = self.network.nodes
        is_open = np.ones(nodes)
        is_open[self.named_immune] = 0
        first = np.zeros(nodes)
        if len(self._first_candidates):
            chosen = self._first_candidates[is_open[self._first_candidates] > 0]
            first[chosen[: self.first_count]] = 1
        else:
            first = is_open * self.first_count / max(is_open.sum(), 1)
        others = is_open - first
        return Seeds(first, others * (1 - self._drawn_immune / max(others.sum(), 1)))

    # How it is run

    @cached_property
    def shortcuts(self) -> Shortcuts:
        return Shortcuts(self.p, self.network, self.setting)

    def simulator(self, model: Model | None = None) -> Simulator:
        """Return a simulator that takes shortest paths wherever they apply."""
        return Simulator(model or self.model, self.setting, self.shortcuts.shortest_paths)
