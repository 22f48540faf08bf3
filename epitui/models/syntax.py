"""A model as it is written, before its names have values."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from epitui.models.tokens import Token

#: Each distribution that may follow `after`, with the names of its arguments.
DISTRIBUTIONS = {
    "fixed": ("mean",),
    "gamma": ("mean", "deviation"),
    "lognormal": ("mean", "deviation"),
    "weibull": ("mean", "deviation"),
}
#: The name of the exponential distribution, which a rule with `at` has.
RATE = "rate"


@dataclass(frozen=True)
class Expression:
    """Numbers, names and operators in postfix order. `negate` is the unary minus."""

    steps: tuple[Token, ...]
    start: int

    def names(self) -> list[Token]:
        return [step for step in self.steps if step.kind == "name"]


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
class Syntax:
    """The syntax tree of a model's text."""

    text: str
    rules: tuple[WrittenRule, ...]
    definitions: dict[str, Expression]
    #: The compartments of its `infected:` line, if it has one.
    infected: tuple[Token, ...] = ()

    @cached_property
    def compartments(self) -> dict[str, Token]:
        """Each compartment's name with the token of its first mention, in order of mention."""
        found: dict[str, Token] = {}
        for rule in self.rules:
            for token in rule.compartments():
                found.setdefault(token.text, token)
        return found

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
    def names(self) -> dict[str, Token]:
        """Each name that the rules use, directly or through definitions, with its first token."""
        found: dict[str, Token] = {}
        waiting = [part for rule in self.rules for part in rule.expressions()]
        while waiting:
            for token in waiting.pop(0).names():
                if token.text not in found and token.text in self.definitions:
                    waiting.append(self.definitions[token.text])
                found.setdefault(token.text, token)
        return found
