"""Whether a model's past is simple enough for named cases: courses meet only by infection."""

from dataclasses import replace

import numpy as np

from epitui.errors import InputError
from epitui.fitting.observed import Observed
from epitui.models.measures import TIME
from epitui.models.model import FIRST, Model
from epitui.models.syntax import RATE, Syntax
from epitui.results import AnswerNote
from epitui.scenario.data import Data
from epitui.scenario.scenario import Scenario
from epitui.tables.fields import quoted

#: These say how counts came about. With named cases, the first one may be anyone at any time.
_ONLY_FOR_COUNTS = ("initial_count", "initial_nodes", "initial_among", "first_cases")


def as_the_model_allows(observed: Observed, scenario: Scenario, varied: list[str]) -> Observed:
    """Drop the names if the model's past is not simple. Refuse settings that names make idle."""
    p = scenario.p
    if observed.cases is None:
        return observed
    if why_not := _why_not_simple(scenario, varied):
        said = AnswerNote(f"The list serves as counts, without its names, since {why_not}.")
        counts = replace(observed.counts, notes=[*observed.counts.notes, said])
        return replace(observed, counts=counts, cases=None)
    defaults, plain_data = type(p).model_fields, Data()
    changed = [key for key in _ONLY_FOR_COUNTS if getattr(p, key) != defaults[key].default]
    for key in ("lead", "noise"):
        if getattr(p.data, key) != getattr(plain_data, key):
            changed.append(f"data.{key}")
    changed += [f"fit.{key}" for key in ("lead", "dispersion") if key in varied]
    if changed:
        raise InputError(
            f"{changed[0]} does not apply to named cases; leave it out, or set data.id=none"
        )
    if len(immune := np.intersect1d(observed.cases.nodes, scenario.named_immune)):
        raise InputError(
            f"{quoted(scenario.network.label(immune[0]))} is listed as a case, but is immune"
        )
    return observed


def syntax_of_the_past(scenario: Scenario, varied: list[str]) -> Syntax:
    """Return the rules without the measures that cannot have been in force up to today."""
    p, syntax = scenario.p, scenario.p.syntax
    idle = []
    for measure in scenario.model.measures:
        names = syntax.operands_in(syntax.measures[measure.name].expressions())
        is_fixed = names.keys().isdisjoint(varied)
        is_to_come = is_fixed and np.all(measure.earliest_start >= p.calendar.today)
        if is_to_come or measure.start.counted != TIME or not measure.is_switched_on:
            idle.append(measure.name)
    return syntax.with_a_zero_for(idle)


def _why_not_simple(scenario: Scenario, varied: list[str]) -> str:
    """Return why the people's courses depend on each other by more than infection, or ""."""
    p, syntax = scenario.p, syntax_of_the_past(scenario, varied)
    model: Model = scenario.model_with({}, syntax).reachable()
    if p.immune_state and (p.immune or p.immune_nodes):
        return "the immunized can change"
    if model.can_go_on_for_ever:
        return "people can return to a compartment"
    if model.has_contact_intervals:
        return "a contact has an interval, and no rate"
    contacts = model.contact_rules
    if any(rule.can_fail for rule in contacts):
        return "an infection can fail; multiply its rate by the chance instead"
    if not all(own.infects and own.origin == FIRST and own.by != FIRST for own in contacts):
        return "contacts do more than infect the susceptible"
    for rule in model.exits(FIRST):
        if rule.distribution.name != RATE or not model.infected.issuperset(rule.targets):
            return "the susceptible change without an infection"
    for written in syntax.rules:
        origin = model.compartments.index(written.origin.text)
        if origin != FIRST and p.counted in model.after([origin]) and syntax.measures_in(written):
            return f"a past measure changes the time to {p.counted_compartment}"
    return ""
