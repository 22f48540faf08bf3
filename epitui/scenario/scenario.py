"""A model on one network, ready to run: what the parameters come to once the network is known."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epitui.arrays import FloatArray, Int64Array, IntArray
from epitui.dynamics.general.hazard import Distancing
from epitui.dynamics.general.simulator import ContactSetting, Simulator
from epitui.dynamics.general.state import RunConditions
from epitui.errors import InputError
from epitui.models.model import Model
from epitui.models.resolve import resolve
from epitui.models.values import Given
from epitui.networks.arcs import Arcs, Timeline, whole_days
from epitui.networks.network import Network
from epitui.randomness import Stream, bits, generator
from epitui.scenario import subsets
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.population import NetworkPopulation
from epitui.scenario.shortcuts import Shortcuts
from epitui.studies.label_files import looks_like_a_file
from epitui.text.display import counted
from epitui.theory.message_passing import Seeds

#: A period that is this share below the span differs from it only by rounding.
_ROUNDING = 1e-9
#: A formula's table grows with the draws, so outside of tasks this many stand for all.
_TYPICAL_DRAWS = 8
#: A model that never ends runs for this many times its longest mean stay.
_STAYS_IN_A_RUN = 20
NO_NODES = np.empty(0, np.int32)


@dataclass(frozen=True, eq=False)
class Scenario:
    """Turns the parameters and a network into the model, the contacts and the first cases."""

    p: ScenarioParameters
    network: Network
    #: For each of a task's runs, its row of `draws`. Unset, a few rows stand for all.
    rows: Int64Array | None = None

    def for_runs(self, runs: int, rng: Stream) -> "Scenario":
        """Return the scenario of so many runs, each with its own row of any draws."""
        draws = self.p.table_of_draws
        if draws is None:
            return self
        return replace(self, rows=generator(rng).choice(len(draws.weights), runs, p=draws.weights))

    @cached_property
    def model(self) -> Model:
        return self.model_with({})

    def model_with(self, values: Given) -> Model:
        """Return the model with these named values in place of the user's."""
        p, population = self.p, NetworkPopulation(self.network)
        given = {**p.values, **self._drawn_values, **values}
        model = resolve(p.syntax, given, p.initial_state, population, p.immune_state)
        model = model.with_only(p.measures_switched_on)
        is_unweighted = self.network.timeline is None and self._own_arcs.weights is None
        if model.has_contact_intervals and not (is_unweighted and self.network.places is None):
            raise InputError(
                "a rule with `by … after` needs a network without weights, times or places"
            )
        return model

    @cached_property
    def _drawn_values(self) -> dict[str, FloatArray]:
        draws, rows = self.p.table_of_draws, self.rows
        if draws is None:
            return {}
        if rows is None:
            count = min(len(draws.weights), _TYPICAL_DRAWS)
            rows = np.searchsorted(draws.weights.cumsum(), (np.arange(count) + 0.5) / count)
        return {name: column[rows] for name, column in draws.values.items()}

    @property
    def _own_arcs(self) -> Arcs:
        """The arcs that runs use: one for each layer of a pair, and none for places."""
        return (self.network.layers or self.network).arcs

    @cached_property
    def timeline(self) -> Timeline | None:
        """The timed contacts, with their period if they repeat."""
        timeline, period = (self.network.layers or self.network).timeline, self.p.period
        if timeline is None or not self.p.repeats_contacts:
            return timeline
        if period is None:  # generated contacts have no nights
            period = timeline.span if self.p.network.random else whole_days(timeline.span)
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

    def long_enough(self, model: Model) -> float:
        """Return how long to follow a model that may never end."""
        return _STAYS_IN_A_RUN * model.slowest_clock(max(self.strengths.mean(), 1e-100))

    # Who is immune, and who is a first case

    @cached_property
    def named_immune(self) -> IntArray:
        labels = self.p.immune_nodes or ()
        for label in labels:
            if looks_like_a_file(label) and self.network.node_labeled(label) is None:
                raise InputError(f"immune_nodes: no such file: {label}")
        return subsets.by_label_or_group(self.network, labels)

    @cached_property
    def immune_pool(self) -> IntArray:
        """The nodes of which an immunized share is a share."""
        if self.p.immune_among:
            return subsets.among(self.network, self.p.immune_among, "immune_among")
        return np.arange(self.network.nodes, dtype=np.int32)

    @cached_property
    def eligible(self) -> IntArray:
        """The nodes that can be given a dose. Named first cases and immune nodes are not."""
        pool = self.immune_pool
        return pool[~np.isin(pool, np.append(self.named_immune, self.named_first))]

    @property
    def immune_pool_in_words(self) -> str:
        count, among = len(self.immune_pool), self.p.immune_among
        return f"the {count:,} in immune_among" if among else f"{count:,} people"

    def doses_for(self, share: float) -> int:
        return round(share * len(self.immune_pool)) if share else 0

    @cached_property
    def first_pool(self) -> IntArray:
        """The nodes among which first cases are drawn. Empty if those are all, or are named."""
        if not self.p.initial_among or self.p.initial_nodes:
            return NO_NODES
        return subsets.among(self.network, self.p.initial_among, "initial_among")

    @cached_property
    def named_first(self) -> IntArray:
        return self.network.find(self.p.initial_nodes or ())

    @cached_property
    def first_count(self) -> int:
        return len(self.named_first) or self.p.cases(len(self.first_pool) or self.network.nodes)

    def check_first_cases(self) -> None:
        """Raise if a first case is immune, or if too few nodes are left to be first cases."""
        both = np.intersect1d(self.named_first, self.named_immune)
        if len(both):
            label = self.network.label(both[0])
            raise InputError(f"'{label}' cannot be both a first case and immune")
        count = self.first_count
        in_the_pool = len(np.setdiff1d(self.first_pool, self.named_immune))
        if len(self.first_pool) and count > in_the_pool:
            raise InputError(
                f"initial_among leaves {counted(in_the_pool, 'node')} that can be infected, too few"
                f" for {counted(count, 'first case')}"
            )
        free = self.network.nodes - len(self.named_immune) - self.drawn_immune
        if count > free:
            who = "nodes" if free == self.network.nodes else "nodes that are not immune"
            raise InputError(f"there are {count:,} first cases, but only {max(free, 0):,} {who}")

    @property
    def drawn_immune(self) -> int:
        """How many nodes each run immunizes at random."""
        wanted = self.doses_for(self.p.immune)
        return min(wanted, len(self.eligible)) if wanted and self.p.immune_among else wanted

    @cached_property
    def _first_candidates(self) -> IntArray:
        """The nodes that become first cases, in order. Empty if they are drawn at random."""
        if self.p.initial_nodes or self.p.first_cases == "random":
            return self.named_first
        hubs = np.argsort(-self.strengths, kind="stable").astype(np.int32)
        return hubs[np.isin(hubs, self.first_pool)] if len(self.first_pool) else hubs

    def conditions(self, runs: int, rng: Stream, first: IntArray | None = None) -> RunConditions:
        """Return the first cases and the immune nodes of so many runs, and their cut-off.

        With `first`, each run starts from one of those nodes alone, in turn.
        """
        immune = self.named_immune[None]
        if self.drawn_immune:
            pool = self.eligible
            if first is not None and self.p.initial_nodes:  # they are no first cases here
                pool = replace(self, p=self.p.model_copy(update={"initial_nodes": None})).eligible
            draws = generator(rng)
            rows = []
            for run in range(runs):
                own = pool if first is None else pool[pool != first[run % len(first)]]
                drawn = draws.choice(
                    own, min(self.drawn_immune, len(own)), replace=False, shuffle=False
                )
                rows.append(np.append(self.named_immune, drawn))
            # A first case may be the last eligible node, and leave its row one short.
            length = min(map(len, rows), default=0)
            immune = np.array([row[:length] for row in rows], np.int32)
        return RunConditions(
            first=self._first_candidates[None] if first is None else first.reshape(-1, 1),
            first_cases=self.first_count if first is None else 1,
            immune=immune,
            offset=self._offset,
            until=self.until,
            key=np.uint64(bits(rng)),
            first_run=0,
            pool=self.first_pool if first is None else NO_NODES,
            numbers=np.arange(0 if self.rows is None else runs),
        )

    @property
    def _offset(self) -> float:
        if self.setting.timeline is None:
            return 0.0
        return math.nan if self.p.first_moment == "random" else float(self.p.first_moment)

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
            first[self.first_pool if len(self.first_pool) else ...] = 1
            first *= is_open
            first *= self.first_count / max(first.sum(), 1)
        others = is_open - first
        if self.drawn_immune:
            dosed = self.drawn_immune / max(others[self.eligible].sum(), 1)
            others[self.eligible] *= max(1 - dosed, 0)
        return Seeds(first, others)

    # How it is run

    @cached_property
    def shortcuts(self) -> Shortcuts:
        return Shortcuts(self.p, self.network, self.setting)

    def simulator(self, model: Model | None = None) -> Simulator:
        """Return a simulator that takes shortest paths wherever they apply."""
        return Simulator(model or self.model, self.setting, self.shortcuts.shortest_paths)
