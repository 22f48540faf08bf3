"""Evaluates a model's expressions on a stack. They are never evaluated as Python."""

import math
import operator
from collections.abc import Mapping

from epitui.errors import nearest_name
from epitui.models.syntax import Expression, Syntax
from epitui.models.tokens import ModelError, Token

_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


class Values:
    """The named values of a model, evaluated on demand. Those `given` override the text's."""

    def __init__(self, syntax: Syntax, given: Mapping[str, float]) -> None:
        self._syntax = syntax
        self._known = dict(given)
        self._being_worked_out: set[str] = set()
        #: The names whose values have been asked for.
        self.used: set[str] = set()

    def of_name(self, name: Token) -> float:
        """Return a name's value, evaluating its definition once and refusing a circular one."""
        self.used.add(name.text)
        if name.text in self._known:
            return self._known[name.text]
        definitions = self._syntax.definitions
        if name.text not in definitions:
            nearest = nearest_name(name.text, definitions.keys() - self._syntax.names.keys())
            hint = f"add {name.text} = 1, or set values.{name.text}"
            if nearest:
                hint = f"did you mean '{nearest}'?"
            raise self.error(f"'{name.text}' has no value; {hint}", name.start)
        if name.text in self._being_worked_out:
            raise self.error(f"'{name.text}' is defined by itself", name.start)
        self._being_worked_out.add(name.text)
        try:
            self._known[name.text] = self.of(definitions[name.text])
        finally:
            self._being_worked_out.remove(name.text)
        return self._known[name.text]

    def of(self, expression: Expression) -> float:
        """Evaluate a postfix expression."""
        stack: list[float] = []
        for step in expression.steps:
            if step.kind == "number":
                stack.append(float(step.text))
            elif step.kind == "name":
                stack.append(self.of_name(step))
            elif step.kind == "negate":
                stack.append(-stack.pop())
            else:
                right, left = stack.pop(), stack.pop()
                if step.kind == "/" and right == 0:
                    raise self.error("this divides by 0", step.start)
                stack.append(_OPERATORS[step.kind](left, right))
            if not math.isfinite(stack[-1]):
                raise self.error("this number is too large", step.start)
        return stack.pop()

    def error(self, cause: str, start: int) -> ModelError:
        return ModelError(cause, self._syntax.text, start)
