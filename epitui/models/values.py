"""Evaluates a model's named values, on demand."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from epitui.arrays import FloatArray
from epitui.errors import nearest_name
from epitui.formulas.evaluation import Evaluator, Value
from epitui.formulas.parser import Expression
from epitui.formulas.tokens import ModelError, Token
from epitui.models.syntax import Syntax

#: Named values. Each is one number for all runs, or an array with a row for each set of values.
Given = Mapping[str, float | FloatArray]


def varying(given: Given) -> dict[str, FloatArray]:
    """Return the values that differ from run to run."""
    return {name: own for name, own in given.items() if isinstance(own, np.ndarray)}


def row_count(given: Given) -> int:
    return max(map(len, varying(given).values()), default=1)


def row_in_words(given: Given, row: int) -> str:
    """Return the end of a message on a fault that has arisen with one row of values, or ""."""
    parts = [f"{name} = {own[row]:.3g}" for name, own in varying(given).items()]
    return f" at {', '.join(parts)}" if parts else ""


class Values:
    """The named values of a model. Those `given` override the text's.

    `attribute` gives the value of an attribute such as node.age, of a measure, or of a name that
    varies.
    """

    def __init__(
        self,
        syntax: Syntax,
        given: Given,
        attribute: Callable[[Token], Value] | None = None,
    ) -> None:
        self._syntax = syntax
        self._attribute = attribute
        self._given = given
        self._known = {name: Value(np.asarray(own, float)[()]) for name, own in given.items()}
        self._being_worked_out: set[str] = set()
        self.evaluator = Evaluator(syntax.text, self._look_up)

    def of_name(self, name: Token) -> float:
        """Return the number that a parameter stands for."""
        return self.of(Expression((name,), name.start))

    def of(self, expression: Expression) -> float:
        """Return the value of an expression without attributes, or raise its fault."""
        return float(self.by_row(expression))

    def by_row(self, expression: Expression) -> Any:
        """Return the same, as an array if it depends on values that vary."""
        evaluator = self.evaluator
        value = evaluator.as_numbers(evaluator.evaluate(expression), expression.steps[-1])
        if np.any(value.faults):
            row = int(np.argmax(value.faults != 0))
            cause, token = evaluator.fault(int(np.ravel(value.faults)[row]))
            raise evaluator.error(cause + row_in_words(self._given, row), token)
        return value.data

    def _look_up(self, token: Token) -> Value:
        """Return a name's value, evaluating its definition once and refusing a circular one."""
        if token.kind in ("attribute", "measure"):
            assert self._attribute is not None
            return self._attribute(token)
        name = token.text
        if self._attribute and isinstance(self._given.get(name), np.ndarray):
            return self._attribute(token)
        if name in self._known:
            return self._known[name]
        definitions = self._syntax.definitions
        if name not in definitions:
            unused = definitions.keys() - self._syntax.used_names.keys()
            nearest = nearest_name(name, unused | self._syntax.measures.keys())
            hint = (
                f"did you mean '{nearest}'?" if nearest else f"add {name} = 1, or set values.{name}"
            )
            raise self.error(f"'{name}' has no value; {hint}", token.start)
        if name in self._being_worked_out:
            raise self.error(f"'{name}' is defined by itself", token.start)
        self._being_worked_out.add(name)
        try:
            self._known[name] = self.evaluator.evaluate(definitions[name])
        finally:
            self._being_worked_out.remove(name)
        return self._known[name]

    def error(self, cause: str, start: int) -> ModelError:
        return ModelError(cause, self._syntax.text, start)
