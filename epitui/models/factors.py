"""Finds the named value that scales a model's transmission."""

from epitui.formulas.evaluation import OPERANDS
from epitui.formulas.parser import Expression
from epitui.models.case_definition import CaseDefinition
from epitui.models.named import TRANSMISSION
from epitui.models.syntax import RATE, Syntax


def names_of_transmission(cases: CaseDefinition) -> list[str]:
    """Return `transmission`, or else the names that multiply every infecting rate.

    If some of those have no value in the text, return only them.
    """
    syntax = cases.syntax
    if TRANSMISSION in syntax.names:
        return [TRANSMISSION]
    rules = list(filter(cases.infects, syntax.rules))
    if not rules or any(rule.distribution != RATE for rule in rules):
        return []
    factors = _Factors(syntax)
    common = set.intersection(*(factors.of(rule.arguments[0]) for rule in rules))
    found = [name for name in syntax.names if name in common]
    return [name for name in found if name not in syntax.definitions] or found


def rates_by_branch(cases: CaseDefinition) -> list[str]:
    """Return the names that multiply a branch of the infecting rates, such as a layer's rate."""
    factors = _Factors(cases.syntax, by_branch=True)
    rules = [own for own in cases.syntax.rules if cases.infects(own) and own.distribution == RATE]
    found = [factors.of(rule.arguments[0]) for rule in rules]
    return [name for name in cases.syntax.names if found and all(name in own for own in found)]


class _Factors:
    """Collects the names to which an expression is proportional."""

    def __init__(self, syntax: Syntax, *, by_branch: bool = False) -> None:
        self._syntax, self._by_branch = syntax, by_branch
        self._of_name: dict[str, set[str]] = {}

    def of(self, expression: Expression) -> set[str]:
        stack: list[set[str]] = []
        for step in expression.steps:
            operands = [stack.pop() for _ in range(OPERANDS.get(step.kind, 0))][::-1]
            if step.kind == "name":
                stack.append(self._named(step.text))
            elif step.kind == "number" and float(step.text) == 0:  # 0 is a multiple of anything
                stack.append(set(self._syntax.names))
            elif step.kind == "*":
                stack.append(operands[0] | operands[1])
            elif step.kind == "/":
                stack.append(operands[0] - operands[1])
            elif step.kind in ("+", "-", "if"):
                common, either = operands[0] & operands[-1], operands[0] | operands[-1]
                is_split = self._by_branch and operands[0] and operands[-1] and not common
                stack.append(either if is_split else common)
            else:
                stack.append(set())
        return stack.pop()

    def _named(self, name: str) -> set[str]:
        if name not in self._of_name:
            self._of_name[name] = {name}  # first, in case it is defined by itself
            definition = self._syntax.definitions.get(name)
            if definition and definition.names():
                self._of_name[name] = {name} | self.of(definition)
        return self._of_name[name]
