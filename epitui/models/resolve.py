"""From a model's syntax and the user's values to a model, refusing what makes no sense."""

import itertools
import math
from collections.abc import Collection
from dataclasses import replace

from epitui.errors import InputError, unknown
from epitui.formulas.tokens import ModelError, Token
from epitui.models.case_definition import CaseDefinition
from epitui.models.distributions import (
    LEAST_NUMBER,
    LEAST_VARIATION,
    MOST_NUMBER,
    MOST_VARIATION,
    ROUNDING,
    Distribution,
)
from epitui.models.formula_rules import RuleTable, table_of
from epitui.models.measures import Calendar, measures_of
from epitui.models.model import Model, Rule
from epitui.models.named import TRANSMISSION
from epitui.models.population import Anyone, Population
from epitui.models.syntax import DISTRIBUTIONS, RATE, Syntax, WrittenRule
from epitui.models.values import Given, Values, row_count, varying
from epitui.results import WarningNote


def resolve(
    syntax: Syntax,
    given: Given,
    initial_state: str | None = None,
    population: Population | None = None,
    immune_state: str | None = None,
    calendar: Calendar | None = None,
) -> Model:
    """Return the model that a syntax describes, with `given` overriding the text's values.

    Formulas of nodes and links are worked out on the `population`.
    """
    places = {name: place for place, name in enumerate(syntax.compartments)}
    initial = first_cases_compartment(syntax, initial_state)
    cases = CaseDefinition(syntax, initial)
    if immune_state is not None:
        check_immune_state(cases, immune_state)
    _check_reachable(cases, immune_state)
    values = Values(syntax, given)
    if population:
        _check_bare_attributes(syntax, given, population)
    rules = []
    for written in syntax.rules:
        varies = varying(given).keys() & syntax.operands_in(written.expressions())
        if varies or syntax.attributes_in(written) or syntax.measures_in(written):
            table = table_of(written, syntax, given, population or Anyone())
            rules.append(_rule_of_a_table(written, table, places, cases.infects(written)))
        else:
            rules.append(_rule(written, values, places, cases.infects(written)))
        if written.failure:
            measure, chance = written.failure
            mask = 1 << list(syntax.measures).index(measure)
            rules[-1] = replace(rules[-1], fails_under=mask, failure=chance)
    measures = measures_of(syntax, values, calendar or Calendar())
    return Model(
        compartments=tuple(places),
        rules=tuple(rule for rule in rules if math.isfinite(rule.distribution.mean)),
        initial=places[initial],
        sources=frozenset(rule.by for rule in rules if rule.by is not None),
        written_contact_rules=sum(rule.by is not None for rule in rules),
        infected=frozenset(places[name] for name in cases.infected),
        infectious=frozenset(rule.by for rule in rules if rule.by is not None and rule.infects),
        counts_every_branch=not cases.is_declared,
        measures=measures,
        value_rows=row_count(given),
        immunized=None if immune_state is None else places[immune_state],
        notes=(*map(WarningNote, _likely_slips(syntax, initial)), *cases.notes()),
    )


def _likely_slips(syntax: Syntax, initial: str) -> list[str]:
    """Return a warning if only first cases are ever in their compartment."""
    if any(rule.by for rule in syntax.rules) and initial not in _entered(syntax):
        return [f"No rule leads to {initial}: only first cases are there."]
    return []


def _entered(syntax: Syntax) -> set[str]:
    targets = {target for rule in syntax.rules for target in rule.targets}
    return targets | {syntax.rules[0].origin.text}


def refuse_what_is_unused(syntax: Syntax, given: Collection[str]) -> None:
    """Raise for a value or a measure that would change nothing, with these values `given`."""
    if syntax.used_names.keys() - {*syntax.definitions, *given, TRANSMISSION}:
        return  # the name that has no value is likely a slip for the unused one, and is refused
    for name, definition in syntax.definitions.items():
        if name not in syntax.used_names:
            is_an_r = name.casefold() in ("r", "r0", "r_0", "rt")
            advice = "set match.r0 or match.reproduction_number" if is_an_r else "use it"
            cause = f"no rule uses {name}; remove it, or {advice}"
            raise ModelError(cause, syntax.text, definition.start)
    in_formulas = {name for rule in syntax.rules for name in syntax.measures_in(rule)}
    for name, measure in syntax.measures.items():
        if name not in in_formulas:
            cause = f"no formula uses {name}; multiply a rate by (0.5 if {name} else 1)"
            raise ModelError(cause, syntax.text, measure.name.start)
    kept = {name: own for name, own in syntax.definitions.items() if name not in given}
    still_used = replace(syntax, definitions=kept).used_names
    for name in given:
        if name in syntax.used_names and name not in still_used:
            raise InputError(f"{name} would change nothing: the value that it defines is set too")
    _refuse_slips_of_case(syntax)


def _refuse_slips_of_case(syntax: Syntax) -> None:
    """Raise if two compartments differ only in case, and one lacks a way in or any effect."""
    acting = {token.text for rule in syntax.rules for token in (rule.origin, rule.by) if token}
    for one, other in itertools.combinations(syntax.compartments, 2):
        if one.casefold() == other.casefold() and not {one, other} <= _entered(syntax) & acting:
            cause = f"{one} and {other} are two compartments; spell them alike, or rename one"
            raise ModelError(cause, syntax.text, syntax.compartments[other].start)


def check_immune_state(cases: CaseDefinition, name: str) -> None:
    """Raise unless the immunized can start in the compartment of that name."""
    compartments = list(cases.syntax.compartments)
    if name not in compartments:
        raise unknown("immune_state", name, compartments)
    if name == compartments[0]:
        raise InputError(f"immune_state cannot be {name}, in which everyone else starts")
    if name in cases.infected:
        raise InputError(f"immune_state cannot be {name}, which counts as infected")


def first_cases_compartment(syntax: Syntax, chosen: str | None) -> str:
    """Return `chosen`, or the first infected compartment after `by`, or else the second one."""
    if chosen is not None:
        if chosen not in syntax.compartments:
            raise unknown("initial_state", chosen, syntax.compartments)
        return chosen
    sources = [rule.by.text for rule in syntax.rules if rule.by]
    if declared := [token.text for token in syntax.infected]:
        sources = [name for name in sources if name in declared] or sources
    return sources[0] if sources else list(syntax.compartments)[1]


def unreachable(cases: CaseDefinition, immune_state: str | None) -> list[Token]:
    """Return the compartments to which no rules lead; first those that are no rule's target.

    Rates are ignored, so that one can be turned down to 0.
    """
    syntax = cases.syntax
    reached = {syntax.rules[0].origin.text, cases.initial, immune_state}
    for _ in syntax.rules:
        for rule in syntax.rules:
            if rule.origin.text in reached and (rule.by is None or rule.by.text in reached):
                reached |= set(rule.targets)
    lost = [token for name, token in syntax.compartments.items() if name not in reached]
    targets = {target for rule in syntax.rules for target in rule.targets}
    return sorted(lost, key=lambda token: token.text in targets)


def implied_immune_state(cases: CaseDefinition) -> str | None:
    """Return the partly immune compartment to which no rule leads, if that is all that is amiss."""
    lost = unreachable(cases, None)
    fits = lost and lost[0].text in cases.partly_immune and not unreachable(cases, lost[0].text)
    return lost[0].text if fits else None


def _check_bare_attributes(syntax: Syntax, given: Given, population: Population) -> None:
    """Refuse a name without a value that is the name of an attribute, as age for node.age."""
    for name, token in syntax.used_names.items():
        if name in syntax.definitions or name in given:
            continue
        try:
            population.attribute("node", name)
        except InputError:
            continue
        cause = f"'{name}' has no value; did you mean node.{name}, or source.{name}?"
        raise ModelError(cause, syntax.text, token.start)


def _check_reachable(cases: CaseDefinition, immune_state: str | None) -> None:
    if lost := unreachable(cases, immune_state):
        cause = f"nothing leads to compartment {lost[0].text}"
        if implied_immune_state(cases) == lost[0].text:
            cause += f"; if the immunized start there, set immune_state={lost[0].text}"
        raise ModelError(cause, cases.syntax.text, lost[0].start)


def _rule(written: WrittenRule, values: Values, places: dict[str, int], infects: bool) -> Rule:
    probabilities = _probabilities(written, values)
    possible = [
        (places[branch.target.text], probability)
        for branch, probability in zip(written.branches, probabilities, strict=True)
        if probability > 0
    ]
    return Rule(
        origin=places[written.origin.text],
        targets=tuple(target for target, _ in possible),
        probabilities=tuple(probability for _, probability in possible),
        by=places[written.by.text] if written.by else None,
        distribution=_distribution(written, values),
        infects=infects,
    )


def _rule_of_a_table(
    written: WrittenRule, table: RuleTable, places: dict[str, int], infects: bool
) -> Rule:
    return Rule(
        origin=places[written.origin.text],
        targets=tuple(places[target] for target in written.targets),
        probabilities=tuple(float(own.mean()) for own in table.probabilities),
        by=places[written.by.text] if written.by else None,
        distribution=table.typical(written.distribution),
        infects=infects,
        table=table,
    )


def _probabilities(written: WrittenRule, values: Values) -> list[float]:
    """Return each branch's probability. A branch without one takes the remainder."""
    given = {
        branch: values.of(branch.probability) for branch in written.branches if branch.probability
    }
    for branch, probability in given.items():
        if not 0 <= probability <= 1:
            raise values.error(
                f"a share must be from 0 to 1, not {probability:g}", branch.target.start
            )
    rest = 1 - sum(given.values())
    has_a_rest = len(given) < len(written.branches)
    if rest < -ROUNDING or (rest > ROUNDING and not has_a_rest):
        start = written.branches[0].target.start
        raise values.error(f"the shares add up to {1 - rest:g}, and not to 1", start)
    return [given.get(branch, rest if rest > ROUNDING else 0) for branch in written.branches]


def _distribution(written: WrittenRule, values: Values) -> Distribution:
    """Return the distribution of a rule's waiting time, after checking its arguments."""
    numbers = [values.of(argument) for argument in written.arguments]
    start = written.arguments[0].start
    if written.distribution == RATE:
        (rate,) = numbers
        if rate < 0:
            raise values.error(f"a rate cannot be negative, and this is {rate:g}", start)
        if rate > MOST_NUMBER:
            raise values.error(f"a rate can be at most {MOST_NUMBER:g}", start)
        return Distribution(RATE, 1 / rate if rate >= LEAST_NUMBER else math.inf)
    for name, number, argument in zip(
        DISTRIBUTIONS[written.distribution], numbers, written.arguments, strict=True
    ):
        if not LEAST_NUMBER <= number <= MOST_NUMBER:
            bound = "above 0" if number < 1 else f"at most {MOST_NUMBER:g}"
            cause = f"the {name} of {written.distribution} must be {bound}, not {number:g}"
            raise values.error(cause, argument.start)
    if written.distribution == "fixed":  # so that fixed(3 * 0.1) is the same float as fixed(0.3)
        return Distribution(written.distribution, float(f"{numbers[0]:.14g}"))
    distribution = Distribution(written.distribution, *numbers)
    if not LEAST_VARIATION <= distribution.deviation / distribution.mean <= MOST_VARIATION:
        cause = f"the deviation must be from {LEAST_VARIATION:g} to {MOST_VARIATION} times the mean"
        raise values.error(cause, written.arguments[1].start)
    return distribution
