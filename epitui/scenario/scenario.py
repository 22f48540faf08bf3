"""A model on one network, ready to run: what the parameters come to once the network is known."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epitui.arrays import FloatArray, Int64Array, IntArray
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.presents import NO_PRESENTS
from epitui.dynamics.general.simulator import ContactSetting, Simulator
from epitui.dynamics.general.state import RunConditions
from epitui.dynamics.start import Start
from epitui.errors import InputError
from epitui.models.model import Model
from epitui.models.resolve import resolve
from epitui.models.syntax import Syntax
from epitui.models.values import Given
from epitui.networks.arcs import Arcs, Timeline, whole_days
from epitui.networks.network import Network
from epitui.randomness import key_of, samples, uniforms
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
#: Among named values, the time from the first cases to the data's start.
LEAD = "data.lead"
NO_NODES = np.empty(0, np.int32)


@dataclass(frozen=True, eq=False)
class Scenario:
    """Turns the parameters and a network into the model, the contacts and the first cases."""

    p: ScenarioParameters
    network: Network
    #: The numbers of a task's runs, of which each has its own row of any draws. Unset, a few rows
    #: stand for all.
    numbers: Int64Array | None = None

    @cached_property
    def model(self) -> Model:
        return self.model_with({})

    def model_with(self, values: Given, syntax: Syntax | None = None) -> Model:
        """Return the model with these named values in place of the user's. One may be `LEAD`."""
        p, population = self.p, NetworkPopulation(self.network)
        given = {**p.values, **self._drawn_values, **values}
        calendar = p.calendar._replace(lead=given.get(LEAD, p.calendar.lead))
        model = resolve(
            syntax or p.syntax, given, p.initial_state, population, p.immune_state, calendar
        )
        model = model.with_only(p.measures_switched_on)
        is_unweighted = self.network.timeline is None and self._own_arcs.weights is None
        if model.has_contact_intervals and not (is_unweighted and self.network.places is None):
            raise InputError(
                "a rule with `by … after` needs a network without weights, times or places"
            )
        return model

    @cached_property
    def _drawn_values(self) -> dict[str, FloatArray]:
        draws, past = self.p.table_of_draws, self.p.past
        if past:
            rows = past.rows_of(np.arange(_TYPICAL_DRAWS) if self.numbers is None else self.numbers)
            return {name: column[rows] for name, column in past.values.items()}
        if draws is None:
            return {}
        count = min(len(draws.weights), _TYPICAL_DRAWS)
        quantiles = (np.arange(count) + 0.5) / count
        if self.numbers is not None:
            quantiles = uniforms(key_of(self.p.seed, "draws"), self.numbers)
        rows = np.searchsorted(draws.weights.cumsum()[:-1], quantiles, "right")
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
        if self.timeline and self.p.timing == "recorded":
            return ContactSetting(self._own_arcs, self.timeline, self.p.repeat, self.network.layers)
        return ContactSetting(self._averaged_arcs, layers=self.network.layers)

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
        """The nodes that can be given a dose. Named cases and immune nodes are not."""
        pool, past = self.immune_pool, self.p.past
        cases = past.listed if past and past.listed is not None else self.named_first
        return pool[~np.isin(pool, np.append(self.named_immune, cases))]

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

    def conditions(self, numbers: Int64Array, first: IntArray | None = None) -> RunConditions:
        """Return how the runs of these numbers start and end. None depends on the others.

        With `first`, each run starts from one of those nodes alone, in turn.
        """
        key, numbers = key_of(self.p.seed, "runs"), np.ascontiguousarray(numbers, np.int64)
        if self.p.past:  # a present has its own cases, immune nodes and offset
            return RunConditions(key, numbers, Start(NO_NODES, 0), until=self.until)
        start = Start(self.first_pool, self.first_count) if first is None else Start(NO_NODES, 1)
        return RunConditions(
            key=key,
            numbers=numbers,
            start=start,
            first=self._first_candidates[None] if first is None else first.reshape(-1, 1),
            immune=self._immune(numbers, first) if self.drawn_immune else self.named_immune[None],
            offset=self._offset,
            until=self.until,
        )

    def _immune(self, numbers: Int64Array, first: IntArray | None) -> IntArray:
        """Return each run's immune nodes: the named, and those drawn, without any `first` case."""
        key = key_of(self.p.seed, "immune")
        if first is None:
            drawn = samples(key, numbers, self.eligible, min(self.drawn_immune, len(self.eligible)))
        else:  # draw one more, to take its place
            pool = np.setdiff1d(self.immune_pool, self.named_immune)
            drawn = samples(key, numbers, pool, min(self.drawn_immune + 1, len(pool)))
            is_first = drawn == np.resize(first, len(numbers))[:, None]
            drawn = np.where(is_first, drawn[:, -1:], drawn)[:, :-1]
        return np.hstack([np.tile(self.named_immune, (len(numbers), 1)), drawn])

    @property
    def _offset(self) -> float:
        if self.setting.timeline is None:
            return 0.0
        if (offset := self.p.calendar.offset) is not None:
            offset -= self.p.calendar.lead
            return offset % self.setting.timeline.period if self.p.repeat else offset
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
        # Which kernel a run takes must not depend on the draws of the others in its task.
        typical = replace(self, numbers=None).model if self.p.draws else None
        return Shortcuts(self.p, self.network, self.setting, typical)

    def cases_in(self, log: Log) -> Int64Array:
        """Return each run's cases; from today on its infections, which may be of former cases."""
        return log.rows["infections" if self.p.past else "cases"]

    def simulator(self, model: Model | None = None, *, by_events: bool = False) -> Simulator:
        """Return a simulator that takes shortest paths where they apply, unless `by_events`.

        Only events give sums by node, and start from a present.
        """
        if by_events or self.p.past:
            presents = self.p.past.presents if self.p.past else NO_PRESENTS
            return Simulator(model or self.model, self.setting, presents=presents)
        return Simulator(model or self.model, self.setting, self.shortcuts.shortest_paths)
