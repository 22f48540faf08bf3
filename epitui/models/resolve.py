"""From a model's syntax and the user's values to a model, refusing what makes no sense."""

import itertools
import math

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
from epitui.models.measures import measures_of
from epitui.models.model import Model, Rule
from epitui.models.population import Anyone, Population
from epitui.models.syntax import DISTRIBUTIONS, RATE, Syntax, WrittenRule
from epitui.models.values import Given, Values, row_count, varying
from epitui.results import WarningNote
from epitui.text.display import listed


def resolve(
    syntax: Syntax,
    given: Given,
    initial_state: str | None = None,
    population: Population | None = None,
    immune_state: str | None = None,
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
            table, used = table_of(written, syntax, given, population or Anyone())
            values.used |= used
            rules.append(_rule_of_a_table(written, table, places, cases.infects(written)))
        else:
            rules.append(_rule(written, values, places, cases.infects(written)))
    measures = measures_of(syntax, values)
    doubts = [
        *_likely_slips(syntax, initial),
        *_unused_values(syntax, values),
        *_unused_measures(syntax),
    ]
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
        notes=(*map(WarningNote, doubts), *cases.notes()),
    )


def _likely_slips(syntax: Syntax, initial: str) -> list[str]:
    """Return warnings on what is allowed, but is more often a typing error."""
    found = [
        f"{one} and {other} are two compartments."
        for one, other in itertools.combinations(syntax.compartments, 2)
        if one.casefold() == other.casefold()
    ]
    entered = {target for rule in syntax.rules for target in rule.targets}
    entered.add(syntax.rules[0].origin.text)
    if any(rule.by for rule in syntax.rules) and initial not in entered:
        found.append(f"No rule leads to {initial}: only first cases are there.")
    return found


def _unused_values(syntax: Syntax, values: Values) -> list[str]:
    """Return a warning on the defined values that no rule uses, if there are any.

    A value is also unused where a setting has replaced the definition that used it.
    """
    unused = [name for name in syntax.definitions if name not in values.used]
    if not unused:
        return []
    return [f"No rule uses {listed(unused, 'or')}, so that changes nothing."]


def _unused_measures(syntax: Syntax) -> list[str]:
    used = {name for rule in syntax.rules for name in syntax.measures_in(rule)}
    return [
        f"No formula uses {name}, so it changes nothing: multiply a rate by (0.5 if {name} else 1)."
        for name in syntax.measures
        if name not in used
    ]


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
    """Return `chosen`, or else the first compartment after `by`, or else the second compartment."""
    if chosen is not None:
        if chosen not in syntax.compartments:
            raise unknown("initial_state", chosen, syntax.compartments)
        return chosen
    sources = [rule.by.text for rule in syntax.rules if rule.by]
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
