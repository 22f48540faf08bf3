"""Says which faster method, or which theory, applies to a model on given contacts.

Each shortcut is exact where it applies. docs/contributing.md lists them, with what they gain.
"""

from dataclasses import dataclass

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.dynamics.general.search_state import attempts_by_a_case
from epitui.dynamics.general.simulator import ContactSetting
from epitui.models.model import Model
from epitui.models.syntax import RATE
from epitui.networks.network import Network
from epitui.scenario.parameters import ScenarioParameters
from epitui.theory import pairs

#: On fewer nodes, setting up the lanes of a run costs more than they save.
_LEAST_NODES_FOR_LANES = 200
#: In places, the search makes all of a case's attempts; the engine stops once few are susceptible.
_MOST_ATTEMPTS = 30


def has_few_attempts(setting: ContactSetting, model: Model) -> BoolArray:
    """Return for each row of values whether a case's attempts in places are few enough."""
    if setting.layers is None or setting.layers.places is None or model.why_courses_interact:
        return np.ones(model.value_rows, bool)
    return attempts_by_a_case(model, setting.weights_by_kind) <= _MOST_ATTEMPTS


@dataclass(frozen=True)
class Shortcuts:
    """The shortcuts of one scenario. They take a model, since a tab may vary its numbers."""

    p: ScenarioParameters
    network: Network
    setting: ContactSetting
    #: If runs differ in their values, the model with typical ones.
    typical: Model | None = None

    def shortest_paths(self, model: Model) -> bool:
        """Whether whole runs can be found by shortest paths."""
        # Fixed contact intervals make events coincide, which only the general engine keeps exact.
        has_fixed_intervals = any(own.distribution.name == "fixed" for own in model.contact_rules)
        if self.setting.timeline or model.why_courses_interact or has_fixed_intervals:
            return False
        return bool(has_few_attempts(self.setting, self.typical or model).all())

    def only_counts(self, model: Model) -> bool:
        """Whether people are alike and have no memory, so that their counts say everything."""
        p = self.p
        is_plain = not (model.measures or p.immune or p.immune_nodes or p.past)
        is_markov = all(rule.distribution.name == RATE for rule in model.rules)
        return p.network.kind == "mixed" and is_plain and is_markov

    def why_no_percolation(self, model: Model) -> str:
        """Return why the final size is not that of bond percolation, or nothing if it is.

        Message passing needs this too.
        """
        if self.p.goes_on_from_today:
            return "runs go on from today"
        if self.setting.timeline:
            return "contacts have times"
        if model.why_not_once_only:
            return model.why_not_once_only
        if layers := self.network.layers:
            if layers.has_everyone or not self.network.has_pairs:
                return "it needs a list of pairs, and a place is too large for one"
            if model.has_contact_intervals:
                return "a pair may have a contact interval in each layer"
        return "runs are cut off at `until`" if self.p.until is not None else ""

    def percolation_at_all_rates(self, rates: Array, models: list[Model]) -> bool:
        """Whether one draw gives the final size of each model, which are those at rising rates."""
        applies = self.p.counts_only_cases and not self.why_no_percolation(models[-1])
        return applies and _differ_by_a_factor(rates, models)

    def percolation_from_all_nodes(self, model: Model) -> bool:
        """Whether one draw gives the final size with each node as the first case."""
        if self.why_no_percolation(model) or not _has_only_rates_of_contact(model):
            return False
        return model.first_cases_are_typical and self.p.immune == 0 and self.p.counts_only_cases

    def sis_in_lanes(self, rates: Array, models: list[Model]) -> pairs.Markov | None:
        """Return the last model's rates if all are Markov SIS on a plain graph, and else None."""
        is_plain = self.network.is_plain and self.p.counts_only_cases
        if not is_plain or self.network.nodes < _LEAST_NODES_FOR_LANES:
            return None
        markov = pairs.markov(models[-1])
        return markov if markov and markov.is_sis and _differ_by_a_factor(rates, models) else None


def _has_only_rates_of_contact(model: Model) -> bool:
    return bool(model.contact_rules) and not model.has_contact_intervals


def _differ_by_a_factor(rates: Array, models: list[Model]) -> bool:
    """Whether the rate multiplies that of every `by` rule, and changes nothing else."""
    top = models[-1]
    if not _has_only_rates_of_contact(top) or rates[-1] == 0:
        return False
    return all(
        model.is_scaled(top, rate / rates[-1]) for rate, model in zip(rates, models, strict=True)
    )
