"""An answer in words: the first of some sentences whose conditions the result meets.

Sentences and conditions use placeholders such as {WS.threshold}, which docs/presets.md lists.
"""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, field_validator

from epitui.errors import InputError
from epitui.formulas.evaluation import Evaluator, Value
from epitui.formulas.parser import Expression, parse_formula
from epitui.results import Chart
from epitui.text.display import number, unwrap

_PLACEHOLDER = re.compile(r"\{([^{}]+?)(?::(,?\.\d[%fg]))?\}")
_NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"


@dataclass(frozen=True)
class Facts:
    """What placeholders can name: summary numbers, parameters, and points of the preset's chart."""

    summary: Mapping[str, float | None]
    parameters: Mapping[str, Any]
    chart: Chart | None

    def value(self, term: str) -> float:
        """Return the number for a name, `A / B` or `A - B`; NaN if there is none."""
        dividend, slash, divisor = term.partition(" / ")
        if slash:
            return self.value(dividend) / (self.value(divisor) or math.nan)
        minuend, minus, subtrahend = term.partition(" - ")
        if minus:
            return self.value(minuend) - self.value(subtrahend)
        found = self.summary.get(term, self.parameters.get(term))
        return float(found) if isinstance(found, int | float) else self._on_the_chart(term)

    def _on_the_chart(self, term: str) -> float:
        """Return the value of `SERIES at X`, or for `lowest at Y`, the x of that row's minimum."""
        place = re.fullmatch(rf"(.+) at ({_NUMBER})", term)
        if place is None or self.chart is None:
            return math.nan
        name, at = place[1], float(place[2])
        heat = self.chart.heat
        if heat and name == "lowest" and heat.values.size:
            row = heat.values[np.abs(heat.y - at).argmin()]
            lowest = heat.x[row == np.nanmin(row, initial=np.inf)]
            return float(lowest.mean()) if len(lowest) else math.nan
        for series in self.chart.series:
            if name in (series.label, series.setting) and not series.is_a_guide and len(series.x):
                return float(np.interp(at, series.x, series.y, left=np.nan, right=np.nan))
        return math.nan


class Answer(BaseModel):
    """A sentence with placeholders, which applies if all the conditions in `when` hold."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    when: tuple[str, ...] = ()
    text: str

    @field_validator("when")
    @classmethod
    def _are_conditions(cls, conditions: tuple[str, ...]) -> tuple[str, ...]:
        for condition in conditions:
            try:
                _formula_of(condition.removeprefix("no "))
            except InputError:
                raise ValueError(
                    f"must read as in '0 < {{a}} <= 2' or 'no {{a}}', not '{condition}'"
                ) from None
        return conditions

    @property
    def names(self) -> set[str]:
        """All that its conditions and its text speak of."""
        found = _PLACEHOLDER.findall(unwrap(" ".join([*self.when, self.text])))
        return {name for term, _ in found for name in re.split(" [-/] ", term)}

    def in_words(self, facts: Facts) -> str:
        """Return the text with its numbers, or "" if a condition fails or a number is missing."""
        text = unwrap(self.text)
        terms = [term for term, _ in _PLACEHOLDER.findall(text)]
        is_whole = all(math.isfinite(facts.value(term)) for term in terms)
        if not (is_whole and all(_holds(condition, facts) for condition in self.when)):
            return ""

        def filled(placeholder: re.Match[str]) -> str:
            term, style = placeholder.groups()
            if style:
                return format(facts.value(term), f"z{style}")
            return number(facts.value(term), facts.summary.get(f"{term}_error"))

        return _PLACEHOLDER.sub(filled, text)


def first_that_holds(answers: Iterable[Answer], facts: Facts) -> str:
    return next(filter(None, (answer.in_words(facts) for answer in answers)), "")


def _formula_of(condition: str) -> tuple[Expression, dict[str, str]]:
    """Return a condition as a formula, and the placeholder that each of its names stands for."""
    terms: dict[str, str] = {}

    def named(placeholder: re.Match[str]) -> str:
        terms[name := f"term{len(terms)}"] = placeholder[1]
        return name

    formula = parse_formula(_PLACEHOLDER.sub(named, condition))
    if any(
        step.kind in ("name", "attribute", "text") and step.text not in terms
        for step in formula.steps
    ):
        raise InputError("a name stands outside of braces")
    return formula, terms


def _holds(condition: str, facts: Facts) -> bool:
    formula, terms = _formula_of(condition.removeprefix("no "))
    evaluator = Evaluator(condition, lambda name: Value(np.float64(facts.value(terms[name.text]))))
    found = float(evaluator.evaluate(formula).data)
    return math.isnan(found) if condition.startswith("no ") else found == 1
