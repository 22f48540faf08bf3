"""Evaluates postfix expressions on a stack of numpy arrays, for all rows at once.

Both sides of a choice are computed. A fault, such as a division by 0, is therefore not raised but
travels with its row, and counts only if that side is taken.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import Array
from epitui.errors import nearest_name
from epitui.formulas.parser import COMPARISONS, Expression
from epitui.formulas.tokens import ModelError, Token
from epitui.tables.column import EMPTY, Column
from epitui.tables.fields import folded, quoted

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
OPERANDS = {"negate": 1, "not": 1, "and": 2, "or": 2, "==": 2, "!=": 2, "if": 3} | dict.fromkeys(
    _OPERATORS, 2
)
NO_FAULT: Any = np.int16(0)
_MOST_LISTED_TEXTS, _MOST_COMPARED_TEXTS = 8, 5000


class Fault(NamedTuple):
    cause: str
    #: The operator or the operand at which it arose.
    token: Token


@dataclass(frozen=True)
class Value:
    """Numbers or text, as a scalar or as an array that broadcasts against the others."""

    #: For text, the number of each text in the evaluator's vocabulary.
    data: Any
    #: For each row, its fault's number from 1, or `NO_FAULT`.
    faults: Any = NO_FAULT
    is_text: bool = False
    #: Set for a plain column or a quoted text, with the token that names it.
    column: Column | None = None
    token: Token | None = None


@dataclass
class Evaluator:
    """Works out expressions. `look_up` gives the value of a name or an attribute."""

    text: str
    look_up: Callable[[Token], Value]
    faults: list[Fault] = field(default_factory=list)
    _vocabulary: dict[str, int] = field(default_factory=dict)

    def evaluate(self, expression: Expression) -> Value:
        stack: list[Value] = []
        for step in expression.steps:
            count = OPERANDS.get(step.kind, 0)
            operands = stack[len(stack) - count :]
            del stack[len(stack) - count :]
            stack.append(self.apply(step, operands))
        return stack.pop()

    def apply(self, step: Token, operands: list[Value]) -> Value:
        """Return the value of one step, given those of its operands."""
        if step.kind == "number":
            return self._checked(Value(np.float64(step.text)), step)
        if step.kind == "text":
            return Value(self._number_of(step.text[1:-1]), is_text=True, token=step)
        if not operands:
            return self.look_up(step)
        if step.kind == "if":
            return self._choose(step, *operands)
        if step.kind in ("==", "!="):
            return self._compare(step, *operands)
        with np.errstate(all="ignore"):
            return self._calculate(step, [self.as_numbers(own, step) for own in operands])

    def as_numbers(self, value: Value, user: Token) -> Value:
        """Return a value as numbers. A cell that is empty or holds a word is a fault."""
        if value.is_text:
            raise self.error("text can only be compared, with == or !=", value.token or user)
        if value.column is None or value.token is None:
            return value
        numbers = value.column.as_numbers()
        found = self.flagged(
            Value(numbers), value.column.codes == EMPTY, _empty(value.token, value.column)
        )
        if not value.column.is_numeric:
            fault = Fault(f"{value.token.text} is no number", value.token)
            found = self.flagged(found, ~np.isfinite(numbers), fault)
        return found

    def flagged(self, value: Value, is_wrong: Any, fault: Fault) -> Value:
        """Return the value with this fault in the wrong rows that have no earlier one."""
        if not np.any(is_wrong):
            return value
        self.faults.append(fault)
        own = np.where(is_wrong, np.int16(len(self.faults)), NO_FAULT)
        return replace(value, faults=first_of(value.faults, own))

    def fault(self, number: int) -> Fault:
        return self.faults[number - 1]

    def error(self, cause: str, token: Token) -> ModelError:
        return ModelError(cause, self.text, token.start)

    def _calculate(self, step: Token, operands: list[Value]) -> Value:
        left, right = operands[0], operands[-1]
        if step.kind == "negate":
            return replace(left, data=-left.data)
        if step.kind == "not":
            return replace(left, data=np.float64(left.data == 0))
        if step.kind in ("and", "or"):
            is_settled = (left.data == 0) if step.kind == "and" else (left.data != 0)
            faults = first_of(left.faults, _where(is_settled, NO_FAULT, right.faults))
            return Value(_where(is_settled, left.data, right.data), faults)
        result = np.float64(_OPERATORS[step.kind](left.data, right.data))
        found = Value(result, first_of(left.faults, right.faults))
        if step.kind in COMPARISONS:
            return found
        if step.kind == "/":
            found = self.flagged(found, right.data == 0, Fault("this divides by 0", step))
        if step.kind == "^":
            is_undefined = np.isnan(result) | ((left.data == 0) & (right.data < 0))
            found = self.flagged(found, is_undefined, Fault("this power is undefined", step))
        return self._checked(found, step)

    def _checked(self, value: Value, step: Token) -> Value:
        return self.flagged(
            value, ~np.isfinite(value.data), Fault("this number is too large", step)
        )

    def _choose(self, step: Token, value: Value, condition: Value, other: Value) -> Value:
        condition = self.as_numbers(condition, step)
        is_text = value.is_text or other.is_text
        convert = self.as_text if is_text else self.as_numbers
        value, other = convert(value, step), convert(other, step)
        holds = condition.data != 0
        faults = first_of(condition.faults, _where(holds, value.faults, other.faults))
        return Value(_where(holds, value.data, other.data), faults, is_text)

    def _compare(self, step: Token, left: Value, right: Value) -> Value:
        """Return whether two values are equal, or unequal. An empty cell equals only `""`."""
        are_texts = all(own.is_text or own.column for own in (left, right))
        if are_texts and (_is_words(left) or _is_words(right)):
            self._check_known(left, right)
            self._check_known(right, left)
            sides = [self.as_text(own, step) for own in (left, right)]
        else:
            sides = [self.as_numbers(own, step) for own in (left, right)]
        asks_for_empty = any(own.token and own.token.text == '""' for own in (left, right))
        are_equal, faults = sides[0].data == sides[1].data, NO_FAULT
        for given, side in zip((left, right), sides, strict=True):
            is_empty = given.column.codes == EMPTY if given.column else False
            are_equal = are_equal if asks_for_empty else are_equal & ~np.asarray(is_empty)
            faults = first_of(faults, _where(is_empty, NO_FAULT, side.faults))
        return Value(np.float64(are_equal == (step.kind == "==")), faults)

    def _check_known(self, cells: Value, literal: Value) -> None:
        """Raise if a column is compared with a quoted text that none of its cells holds."""
        if not (cells.column and cells.token and literal.is_text and literal.token):
            return
        wanted, known = literal.token.text[1:-1], cells.column.texts
        if (
            not wanted
            or wanted in known
            or folded(wanted) in map(folded, (*known, *cells.column.unknown))
        ):
            return
        hint = ""
        by_spelling = {text.casefold(): text for text in known[:_MOST_COMPARED_TEXTS]}
        if nearest := nearest_name(wanted.casefold(), by_spelling):
            hint = f'; did you mean "{by_spelling[nearest]}"?'
        elif 0 < len(known) <= _MOST_LISTED_TEXTS:
            hint = f"; it is one of {', '.join(known)}"
        raise self.error(f"{cells.token.text} is never {quoted(wanted)}{hint}", literal.token)

    def as_text(self, value: Value, user: Token) -> Value:
        """Return a value as text. An empty cell is a fault."""
        if value.is_text:
            return value
        if value.column is None or value.token is None:
            raise self.error("this mixes text with a number", user)
        numbers: Array = np.array([*map(self._number_of, value.column.texts), self._number_of("")])
        found = Value(numbers[value.column.codes], is_text=True)
        return self.flagged(found, value.column.codes == EMPTY, _empty(value.token, value.column))

    def _number_of(self, text: str) -> int:
        return self._vocabulary.setdefault(folded(text), len(self._vocabulary))


def of_column(column: Column, token: Token) -> Value:
    """Return a column as a value, which is read as text or as numbers where it is used."""
    return Value(None, column=column, token=token)


def first_of(faults: Any, later: Any) -> Any:
    """Return each row's earlier fault, or else its later one."""
    if not np.any(faults):
        return later
    return _where(faults != 0, faults, later) if np.any(later) else faults


def _where(condition: Any, value: Any, other: Any) -> Any:
    if np.ndim(value) == np.ndim(other) == 0 and value == other:
        return value
    return np.where(condition, value, other)[()]


def _is_words(value: Value) -> bool:
    return value.is_text or (value.column is not None and not value.column.is_numeric)


def _empty(token: Token, column: Column) -> Fault:
    if column.unknown:
        return Fault(f"{token.text} is unknown ({', '.join(column.unknown)} or empty)", token)
    return Fault(f"{token.text} is empty", token)
