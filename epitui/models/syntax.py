"""A model as it is written, before its names have values."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from epitui.formulas.parser import Expression
from epitui.formulas.tokens import Token

#: Each distribution that may follow `after`, with the names of its arguments.
DISTRIBUTIONS = {
    "fixed": ("mean",),
    "gamma": ("mean", "deviation"),
    "lognormal": ("mean", "deviation"),
    "weibull": ("mean", "deviation"),
}
#: The name of the exponential distribution, which a rule with `at` has.
RATE = "rate"
#: In a measure's condition, the number of cases so far, unless the model has its own `cases`.
CASES = "cases"
#: There, this before a compartment's name counts those who have ever entered it.
EVER_IN = "ever_"
#: As a measure's time, the end of the last day of the user's data.
TODAY = "today"


@dataclass(frozen=True)
class Branch:
    target: Token
    #: None for the branch that takes the remaining probability.
    probability: Expression | None


@dataclass(frozen=True)
class WrittenRule:
    """A rule as parsed, with its probabilities and arguments still unevaluated."""

    origin: Token
    branches: tuple[Branch, ...]
    by: Token | None
    distribution: str
    arguments: tuple[Expression, ...]
    #: For a rule with a contact interval: a measure, and the chance that an attempt then fails.
    failure: tuple[str, float] | None = None

    @property
    def targets(self) -> list[str]:
        return [branch.target.text for branch in self.branches]

    def expressions(self) -> Iterator[Expression]:
        yield from (branch.probability for branch in self.branches if branch.probability)
        yield from self.arguments

    def compartments(self) -> Iterator[Token]:
        yield self.origin
        yield from (branch.target for branch in self.branches)
        if self.by:
            yield self.by


@dataclass(frozen=True)
class WrittenCondition:
    """A time, or a comparison of a count with a number."""

    number: Expression
    #: A compartment or `CASES`; None for a time.
    counted: Token | None = None
    comparison: str = ">="
    #: Whether the number is a percentage of the nodes.
    is_a_percentage: bool = False
    #: `TODAY` or a date, from which a time counts. Unset, it counts from the first cases.
    since: str | date | None = None


@dataclass(frozen=True)
class WrittenMeasure:
    """A measure as parsed: `NAME: from START after DELAY`, then `until END` or `for LENGTH`."""

    name: Token
    start: WrittenCondition
    delay: Expression | None
    end: WrittenCondition | None
    length: Expression | None

    def expressions(self) -> Iterator[Expression]:
        yield from filter(
            None, (self.start.number, self.delay, self.end and self.end.number, self.length)
        )


@dataclass(frozen=True)
class Syntax:
    """The syntax tree of a model's text."""

    text: str
    rules: tuple[WrittenRule, ...]
    definitions: dict[str, Expression]
    #: The compartments of its `infected:` line, if it has one.
    infected: tuple[Token, ...] = ()
    measures: dict[str, WrittenMeasure] = field(default_factory=dict)

    @cached_property
    def compartments(self) -> dict[str, Token]:
        """Each compartment's name with the token of its first mention, in order of mention."""
        found: dict[str, Token] = {}
        for rule in self.rules:
            for token in rule.compartments():
                found.setdefault(token.text, token)
        return found

    @property
    def dated_measures(self) -> list[str]:
        """The measures that start or end today, or on a date."""
        measures = self.measures.items()
        return [name for name, own in measures if own.start.since or (own.end and own.end.since)]

    def without_measures(self) -> "Syntax":
        return replace(self.with_a_zero_for(self.measures), measures={})

    def with_a_zero_for(self, measures: Collection[str]) -> "Syntax":
        """Return the same model with a 0 in place of these measures in its formulas."""

        def plain(expression: Expression) -> Expression:
            steps = [
                Token("number", "0", step.start)
                if step.kind == "measure" and step.text in measures
                else step
                for step in expression.steps
            ]
            return replace(expression, steps=tuple(steps))

        rules = [
            replace(
                rule,
                arguments=tuple(map(plain, rule.arguments)),
                failure=None,
                branches=tuple(
                    replace(own, probability=own.probability and plain(own.probability))
                    for own in rule.branches
                ),
            )
            for rule in self.rules
        ]
        definitions = {name: plain(own) for name, own in self.definitions.items()}
        return replace(self, rules=tuple(rules), definitions=definitions)

    def rule_around(self, token: Token) -> str:
        """Return the text of the rule or definition that holds this token."""
        before = re.split(r"[;\n]", self.text[: token.start])[-1]
        after = re.split(r"[;\n#]", self.text[token.start :])[0]
        return (before + after).strip()

    @cached_property
    def has_a_cycle(self) -> bool:
        """Whether the transitions have a cycle, whatever the values.

        Sinks are removed again and again, as in a topological sort; only a cycle leaves anything.
        """
        steps = {
            (rule.origin.text, branch.target.text)
            for rule in self.rules
            for branch in rule.branches
        }
        for _ in self.compartments:
            origins = {origin for origin, _ in steps}
            steps = {(origin, target) for origin, target in steps if target in origins}
        return bool(steps)

    @cached_property
    def probabilities(self) -> set[str]:
        """The names that stand for a branch's probability."""
        written = [
            branch.probability
            for rule in self.rules
            for branch in rule.branches
            if branch.probability
        ]
        return {token.text for probability in written for token in probability.names()}

    @cached_property
    def fractions(self) -> set[str]:
        """The names that stand for a probability, or for x in a factor (1 - x)."""
        expressions = [own for rule in self.rules for own in rule.expressions()]
        found = set(self.probabilities)
        for expression in (*expressions, *self.definitions.values()):
            steps = expression.steps
            for one, name, minus in zip(steps, steps[1:], steps[2:], strict=False):
                if (one.text, name.kind, minus.kind) == ("1", "name", "-"):
                    found.add(name.text)
        return found

    def operands_in(self, expressions: Iterable[Expression]) -> dict[str, Token]:
        """Return the operands that are no numbers, also through definitions, by spelling."""
        found: dict[str, Token] = {}
        waiting = list(expressions)
        while waiting:
            for token in waiting.pop(0).steps:
                if (
                    token.kind in ("name", "attribute", "measure", "text")
                    and token.text not in found
                ):
                    found[token.text] = token
                    if token.text in self.definitions:
                        waiting.append(self.definitions[token.text])
        return found

    def attributes_in(self, rule: WrittenRule) -> dict[str, Token]:
        """Return the attributes, such as node.age, on which a rule's numbers depend."""
        operands = self.operands_in(rule.expressions())
        return {text: token for text, token in operands.items() if token.kind == "attribute"}

    def measures_in(self, rule: WrittenRule) -> dict[str, Token]:
        """Return the measures on which a rule's numbers depend."""
        operands = self.operands_in(rule.expressions())
        return {text: token for text, token in operands.items() if token.kind == "measure"}

    @cached_property
    def has_formulas(self) -> bool:
        """Whether any number depends on a node or a link."""
        return any(map(self.attributes_in, self.rules))

    @cached_property
    def used_names(self) -> dict[str, Token]:
        """Each name that rules or measures use, also through definitions, with its first token."""
        expressions = [part for rule in self.rules for part in rule.expressions()]
        operands = self.operands_in(expressions)
        for measure in self.measures.values():
            operands = operands | self.operands_in(measure.expressions()) | operands
        return {text: token for text, token in operands.items() if token.kind == "name"}

    @cached_property
    def names(self) -> dict[str, Token]:
        """The parameters: the used names that stand for one number."""

        def is_a_number(name: str) -> bool:
            definition = [self.definitions[name]] if name in self.definitions else []
            return all(token.kind == "name" for token in self.operands_in(definition).values())

        return {name: token for name, token in self.used_names.items() if is_a_number(name)}
