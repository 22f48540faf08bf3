"""Chooses the values that the user has left unset, and says what was assumed."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

from epitui.networks.network import Network
from epitui.results import AnswerNote
from epitui.scenario import checks, matching
from epitui.scenario.model_parameters import Match
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.scenario import Scenario
from epitui.studies.kept_rates import Rate
from epitui.text.display import days, number

P = TypeVar("P", bound=ScenarioParameters)

#: The names that the tabs' own summary numbers have or may have.
_NAME_OF_A_NUMBER = re.compile(
    r"runs|until|period|duration|r0|reproduction_number|generation_interval|message_passing|reached"
    r"|peak|(final|major|predicted|mean|highest|peak|ever|end|started|in_force|risk|influence)_.+"
    r"|.+_(error|needed|averted|per_dose)|.+_(at|by)_.+"
)


@dataclass(frozen=True)
class Choices:
    """The numbers that were chosen for unset parameters, and all notes on the scenario."""

    summary: dict[str, float | None]
    notes: list[str]


class Assumed(ScenarioParameters):
    """A scenario that tells a comparison or a sweep what it assumes, for its points to share."""

    def default_until(self) -> float | None:
        if self.until is not None or not self.syntax.has_a_cycle:
            return None
        return settled(self, self.first_network())[1].summary.get("until")

    def subject_of_the_match(self) -> Hashable | None:
        if not (self.match.is_set or self.chooses_transmission):
            return None
        rate = self.match.is_set and (self.vary or self.only_rate)  # with neither, the job asks
        return self.model, self.network, self.match, rate

    def matched_rate(self) -> Rate | None:
        found = matching.matched(self, self.first_network())
        if not found.targets:
            return None
        (key,) = found.targets
        changes: dict[str, Any] = {f"values.{name}": own for name, own in found.values.items()}
        summary = {name_in_a_summary(name): own for name, own in found.values.items()}
        return Rate(changes | {key: None}, summary, key, self.inputs_of_the_match())

    def inputs_of_the_match(self) -> str:
        return matching.inputs_of_a_match(self)

    def reproduction_number(self, key: str) -> float | None:
        if self.draws:
            return None
        p = self.with_values(matching.matched(self, self.first_network()).values)
        return matching.reproduction_number(p, self.first_network(), key)


def settled(
    p: P,
    network: Network,
    shared_until: float | None = None,
    also: list[dict[str, float]] | None = None,
) -> tuple[P, Choices]:
    """Return `p` with all that is chosen from the first network, so that every run has the same.

    `shared_until` is the cut-off of a whole sweep or comparison, and `also` are further values at
    which the model will run. Bad input is refused before any task starts.
    """
    checks.refuse_what_would_be_ignored(p)
    found = matching.matched(p, network)
    p = p.with_values(found.values).model_copy(update={"match": Match()})
    summary: dict[str, float | None] = {
        name_in_a_summary(name): value for name, value in found.values.items()
    }
    summary |= found.targets
    notes = list(found.notes)
    scenario = Scenario(p, network)
    scenario.check_first_cases()
    if own_until := _default_until(scenario, also or []):
        until = summary["until"] = max(own_until, shared_until or 0)
        p = p.model_copy(update={"until": until})
        scenario = Scenario(p, network)
        notes.append(AnswerNote(f"This model may never end, so until = {number(until)}."))
    if scenario.timeline and p.repeats_contacts and p.period is None:
        summary["period"] = scenario.timeline.period
    return p, Choices(summary, [*notes, *_on_repeating(scenario), *checks.notes_on(scenario)])


def name_in_a_summary(name: str) -> str:
    """Return the name under which a summary gives a value: its own, unless a number has that."""
    return f"values.{name}" if _NAME_OF_A_NUMBER.fullmatch(name) else name


def _default_until(scenario: Scenario, also: list[dict[str, float]]) -> float | None:
    models = [scenario.model, *map(scenario.model_with, also)]
    endless = [model for model in models if model.can_go_on_for_ever]
    if scenario.p.until is not None or not endless:
        return None
    scheduled = [own.last_scheduled_change for model in endless for own in model.measures]
    last_change = max(scheduled, default=0.0)
    if scenario.p.goes_on_from_today:  # `until` counts from today, and measures from the start
        last_change = max(last_change - scenario.p.calendar.today, 0.0)
    # To more digits than matter, since rounding would make results depend on the unit of time.
    return float(f"{last_change + max(map(scenario.long_enough, endless)):.14g}")


def _on_repeating(scenario: Scenario) -> list[str]:
    """Return a note on how timed contacts go on after their span, if any run gets that far."""
    p, timeline = scenario.p, scenario.timeline
    if timeline is None or not p.repeats_contacts:
        return []
    said = f"Contacts repeat with a period of {days(timeline.period)}"
    if p.timing == "averaged":
        said = f"Contacts are averaged over a period of {days(timeline.period)}"
    elif p.calendar.offset is not None:
        said += ", both ways from their dates" if p.repeat else ""
    elif p.first_moment == "random":
        said += ", from a random start"
    elif float(p.first_moment) + scenario.until <= timeline.span:
        return []
    is_assumed = p.period is None and not p.network.random
    return [AnswerNote(f"{said}.") if is_assumed else f"{said}."]
