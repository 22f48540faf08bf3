"""From a model's text to its syntax, by recursive descent.

statement   NAME = formula  |  infected : NAME {, NAME}
            |  NAME -> branch {or branch} [by NAME] (at formula | after duration)
            |  NAME : from condition [after sum] [until condition | for sum]
condition   sum  |  today  |  YYYY-MM-DD  |  NAME (== | != | < | <= | > | >=) sum [%]
duration    DISTRIBUTION(formula {, formula})
branch      NAME [(formula)]

`formulas.parser` has the grammar of a formula and of a sum.
"""

import re
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import NoReturn

from epitui.errors import nearest_name, unknown
from epitui.formulas.parser import COMPARISONS, Expression, FormulaParser
from epitui.formulas.tokens import ModelError, Token
from epitui.models.syntax import (
    CASES,
    DISTRIBUTIONS,
    EVER_IN,
    RATE,
    TODAY,
    Branch,
    Syntax,
    WrittenCondition,
    WrittenMeasure,
    WrittenRule,
)

MOST_COMPARTMENTS = 30
MOST_RULES = 100
MOST_VALUES = 100
#: Formulas are worked out for each combination of measures.
MOST_MEASURES = 8
LINK_ATTRIBUTES = ("layer", "size")
#: A date would otherwise pass as arithmetic.
_DATE = re.compile(r"\d{4}([-/])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2\d{4}")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?![\w.])", re.ASCII)


@lru_cache(64)
def parse(text: str) -> Syntax:
    """Parse a model's text and check its size and names. Raise `ModelError` at the first fault."""
    syntax = _Parser(text).model()
    if not syntax.rules:
        raise ModelError("a model needs a rule, such as S -> I by I at 0.5")
    counts = (
        (len(syntax.compartments), MOST_COMPARTMENTS, "compartments"),
        (len(syntax.rules), MOST_RULES, "rules"),
        (len(syntax.used_names.keys() | syntax.definitions.keys()), MOST_VALUES, "named values"),
        (len(syntax.measures), MOST_MEASURES, "measures"),
    )
    for count, most, noun in counts:
        if count > most:
            raise ModelError(f"a model can have at most {most} {noun}, not {count}")
    for name, token in syntax.used_names.items():
        if name in syntax.compartments:
            raise ModelError(
                f"'{name}' is a compartment, so it cannot be a number", text, token.start
            )
    for rule in syntax.rules:
        _check_attributes(rule, syntax)
    for token in syntax.infected:
        _check_infected(token, syntax)
    for measure in syntax.measures.values():
        _check_measure(measure, syntax)
    return syntax


def _check_measure(measure: WrittenMeasure, syntax: Syntax) -> None:
    def refuse(cause: str, token: Token) -> NoReturn:
        raise ModelError(cause, syntax.text, token.start)

    name = measure.name.text
    if name in syntax.compartments or name in syntax.definitions:
        other = "a value" if name in syntax.definitions else "a compartment"
        refuse(f"'{name}' cannot be both a measure and {other}", measure.name)
    for token in syntax.operands_in(measure.expressions()).values():
        if token.kind != "name":
            refuse(f"a measure's numbers cannot depend on {token.text}", token)
        definition = syntax.definitions.get(token.text)
        if definition and (day := _DATE.match(syntax.text, definition.start)):
            advice = f"write from {day[0]} after delay, and delay = 0"
            refuse(f"a value cannot be a date; {advice}", token)
    for condition in (measure.start, measure.end):
        counted = condition.counted if condition else None
        if counted is None or counted.text in syntax.compartments:
            continue
        if counted.text.removeprefix(EVER_IN) in syntax.compartments:
            continue
        if counted.text in syntax.used_names or counted.text in syntax.definitions:
            refuse(f"'{counted.text}' is a value of this model, and not a count", counted)
        if counted.text != CASES:
            refuse(str(unknown("count", counted.text, [*syntax.compartments, CASES])), counted)


def _check_attributes(rule: WrittenRule, syntax: Syntax) -> None:
    for token in syntax.attributes_in(rule).values():
        owner, _, name = token.text.partition(".")
        if rule.by is None and owner != "node":
            cause = f"{rule.origin.text} -> {rule.targets[0]} has no 'by', so it has no {owner}"
            raise ModelError(cause, syntax.text, token.start)
        if owner == "link" and name not in LINK_ATTRIBUTES:
            cause = str(unknown("attribute of a link", name, LINK_ATTRIBUTES))
            raise ModelError(cause, syntax.text, token.start)


def _check_infected(token: Token, syntax: Syntax) -> None:
    first, *others = syntax.compartments
    if token.text == first:
        cause = f"everyone starts in {first}, so it cannot count as infected"
        raise ModelError(cause, syntax.text, token.start)
    if token.text not in others:
        raise ModelError(str(unknown("compartment", token.text, others)), syntax.text, token.start)


class _Parser(FormulaParser):
    """Parses the statements of a model, around its formulas."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        # A formula may use a measure before the line that defines it.
        self._measure_names = {
            name.text
            for name, following in pairwise(self._tokens)
            if following.kind == ":" and name.text.lower() != "infected"
        }

    def model(self) -> Syntax:
        rules = []
        measures: dict[str, WrittenMeasure] = {}
        definitions: dict[str, Expression] = {}
        infected: tuple[Token, ...] = ()
        while self._place < len(self._tokens):
            if self._take("end"):
                continue
            name = self._expect("name", "a compartment or the name of a value")
            if self._take("="):
                if name.text in definitions:
                    raise self._error(f"'{name.text}' is given a value twice", name)
                definitions[name.text] = self.expression()
            elif name.text in self._measure_names and self._take(":"):
                if name.text in measures:
                    raise self._error(f"there are two measures named '{name.text}'", name)
                measures[name.text] = self._measure(name)
            elif self._take(":"):
                if infected:
                    raise self._error("name all infected compartments in one line", name)
                infected = self._infected()
            else:
                self._expect("->", "'->' or '='")
                rules.append(self._rule(name))
            self._expect("end", "';' or a new line")
        return Syntax(self._text, tuple(rules), definitions, infected, measures)

    def _measure(self, name: Token) -> WrittenMeasure:
        if not self._keyword("from"):
            cause = f"write a measure as {name.text}: from 10 until 30, or write infected: E, I"
            raise self._error(cause, self._next)
        start = self._condition()
        delay = self._number() if self._take("after") else None
        end = self._condition() if self._keyword("until") else None
        length = self._number() if end is None and self._keyword("for") else None
        if self._next.text in ("after", "until", "for"):
            cause = "a measure has from, then after, and then either until or for"
            raise self._error(cause, self._next)
        return WrittenMeasure(name, start, delay, end, length)

    def _condition(self) -> WrittenCondition:
        counted = self._take("name")
        comparison = self._take(*COMPARISONS) if counted else None
        if comparison:
            number = self._number()
            condition = WrittenCondition(number, counted, comparison.kind, bool(self._take("%")))
        else:
            self._place -= counted is not None  # that name begins a time
            condition = self._time()
        if self._next.text in ("and", "or", "=", "%", *COMPARISONS):
            cause = "a measure's condition is a time, or one comparison such as I >= 8"
            raise self._error(cause, self._next)
        return condition

    def _time(self) -> WrittenCondition:
        """Parse a time. One from today or from a date may go on with a number of days: + 3."""
        first = self._next
        since: str | date
        if written := _ISO_DATE.match(self._text, first.start):
            try:
                since = date.fromisoformat(written[0])
            except ValueError:
                raise self._error(f"{written[0]} is no date", first) from None
        elif first.text == TODAY and not re.search(rf"\b{TODAY}\s*=(?!=)", self._text):
            since = TODAY
        else:
            return WrittenCondition(self._number())
        while self._next.start < (written.end() if written else first.start + 1):
            self._place += 1
        zero = Expression((Token("number", "0", first.start),), first.start)
        return WrittenCondition(self._number() if self._take("+") else zero, since=since)

    def _number(self) -> Expression:
        start = self._next.start
        if _DATE.match(self._text, start):
            raise self._error("a date follows from or until, written as 2026-04-10", self._next)
        return Expression(tuple(self._sum(depth=0)), start)

    def _operand(self, depth: int) -> list[Token]:
        is_a_measure = self._next.kind == "name" and self._next.text in self._measure_names
        steps = super()._operand(depth)
        return [steps[0]._replace(kind="measure")] if is_a_measure else steps

    def _infected(self) -> tuple[Token, ...]:
        names = [self._expect("name", "a compartment")]
        while self._take(","):
            names.append(self._expect("name", "a compartment"))
        if self._next.kind != "end":
            raise self._unexpected("',' between compartments")
        return tuple(names)

    def _rule(self, origin: Token) -> WrittenRule:
        branches = [self._branch()]
        while self._take("or"):
            branches.append(self._branch())
        self._check_branches(origin, branches)
        by = self._expect("name", "a compartment") if self._take("by") else None
        if by and self._next.kind in ("or", ","):
            raise self._error("a rule has one source; write another rule for the next", self._next)
        if self._take("at"):
            return WrittenRule(origin, tuple(branches), by, RATE, (self.expression(),))
        self._expect("after", "'at RATE' or 'after DURATION'" if by else "'by', 'at' or 'after'")
        distribution, arguments = self._duration()
        return WrittenRule(origin, tuple(branches), by, distribution, arguments)

    def _branch(self) -> Branch:
        target = self._expect("name", "a compartment")
        if not self._take("("):
            return Branch(target, None)
        probability = self.expression()
        self._expect(")", "')'")
        return Branch(target, probability)

    def _check_branches(self, origin: Token, branches: list[Branch]) -> None:
        if all(branch.target.text == origin.text for branch in branches):
            raise self._error("this rule changes nothing", branches[0].target)
        without_probability = [branch.target for branch in branches if branch.probability is None]
        if len(without_probability) > 1:
            cause = "all branches but one need a share, as in A (0.3) or B"
            raise self._error(cause, without_probability[0])

    def _duration(self) -> tuple[str, tuple[Expression, ...]]:
        distribution = self._expect("name", "a duration such as fixed(2) or gamma(4, 2)")
        if distribution.text not in DISTRIBUTIONS:
            nearest = nearest_name(distribution.text.lower(), DISTRIBUTIONS)
            hint = (
                f"did you mean '{nearest}'?"
                if nearest
                else f"choose from {', '.join(DISTRIBUTIONS)}"
            )
            raise self._error(f"unknown duration '{distribution.text}'; {hint}", distribution)
        self._expect("(", "'('")
        arguments = [self.expression()]
        while self._take(","):
            arguments.append(self.expression())
        self._expect(")", "')'")
        if len(arguments) != len(DISTRIBUTIONS[distribution.text]):
            raise self._error(
                f"write {distribution.text}({', '.join(DISTRIBUTIONS[distribution.text])})",
                distribution,
            )
        return distribution.text, tuple(arguments)

    def _function_hint(self, name: str) -> str:
        if name in DISTRIBUTIONS:
            return "a duration follows 'after'"
        return super()._function_hint(name)
