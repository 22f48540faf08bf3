"""Writes distancing into a model, as a measure on the clock that slows every infection."""

from dataclasses import replace
from functools import lru_cache

from epitui.formulas.parser import Expression
from epitui.formulas.tokens import Token
from epitui.models.case_definition import CaseDefinition
from epitui.models.parser import parse
from epitui.models.resolve import first_cases_compartment
from epitui.models.syntax import RATE, Syntax, WrittenCondition, WrittenMeasure, WrittenRule


@lru_cache(32)
def with_distancing(
    text: str, initial_state: str | None, share: float, begin: float, end: float | None
) -> Syntax:
    """Return the model with one more measure, under which infections fall by `share`."""
    syntax = parse(text)
    cases = CaseDefinition(syntax, first_cases_compartment(syntax, initial_state))
    name = "distancing"
    while name in {*syntax.measures, *syntax.used_names, *syntax.definitions}:
        name += "_"

    def slowed(rule: WrittenRule) -> WrittenRule:
        if rule.distribution != RATE:
            return replace(rule, failure=(name, share))
        (rate,) = rule.arguments
        # In postfix order: the rate * (1 - share if name else 1).
        factor = [("number", repr(1 - share)), ("measure", name), ("number", "1"), ("if", "if")]
        steps = (Token(kind, spelled, rate.start) for kind, spelled in (*factor, ("*", "*")))
        return replace(rule, arguments=(replace(rate, steps=(*rate.steps, *steps)),))

    measure = WrittenMeasure(
        name=Token("name", name, 0),
        start=_at(begin),
        delay=None,
        end=None if end is None else _at(end),
        length=None,
    )
    return replace(
        syntax,
        rules=tuple(slowed(rule) if cases.infects(rule) else rule for rule in syntax.rules),
        measures=syntax.measures | {name: measure},
    )


def _at(time: float) -> WrittenCondition:
    return WrittenCondition(Expression((Token("number", repr(time), 0),), 0))
