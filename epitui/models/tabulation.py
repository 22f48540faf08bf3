"""Works out a rule's formulas once for each class of nodes and links that they can tell apart.

Two nodes are of one class if every part of the formulas that depends on nodes alone has the same
value for both: `node.age < 18` has two classes, however many ages there are. The result is a table
with an axis each for the circumstances, the source, the link and the node, in which the kernel
looks numbers up.

The circumstances are the measures in force and the run's row of values. With m measures, the lowest
m bits of their index say which are in force, and the higher bits give the row.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from epitui.arrays import Array, IntArray
from epitui.errors import InputError
from epitui.formulas.evaluation import OPERANDS, Evaluator, Value, of_column
from epitui.formulas.parser import Expression
from epitui.formulas.tokens import ModelError, Token
from epitui.models.population import OWNERS, Classes, Population
from epitui.models.syntax import Syntax, WrittenRule
from epitui.models.values import Given, Values, row_count, varying
from epitui.tables.column import Column

#: The most combinations of classes that one rule's table can have.
MOST_CELLS = 10_000_000
_CIRCUMSTANCES = "circumstances"
_AXES = (_CIRCUMSTANCES, *OWNERS)


@dataclass(frozen=True, eq=False)
class Grid:
    """A rule's classes, and an evaluator whose attributes are laid along the table's axes."""

    circumstance_classes: IntArray
    classes: Classes
    #: For each axis, the index of one member of each class.
    examples: list[Array]
    values: Values

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(rows) for rows in self.examples)

    def evaluate(self, expression: Expression) -> Value:
        evaluator = self.values.evaluator
        return evaluator.as_numbers(evaluator.evaluate(expression), expression.steps[-1])


def grid_of(rule: WrittenRule, syntax: Syntax, given: Given, population: Population) -> Grid:
    """Return the coarsest grid on which a rule's formulas are constant."""
    columns = {
        text: _column(token, syntax, population)
        for text, token in syntax.attributes_in(rule).items()
    }
    circumstances = np.arange(row_count(given) << len(syntax.measures), dtype=np.int32)
    used = syntax.operands_in(rule.expressions())
    for bit, name in enumerate(syntax.measures):
        if name in used:
            columns[name] = Column.of_numbers(circumstances >> bit & 1)
    for name, numbers in varying(given).items():
        if name in used:  # no text is compared with them, so none is spelled out
            rows = circumstances >> len(syntax.measures)
            columns[name] = Column(rows, [""] * len(numbers), numbers)
    # First by the attributes' own values, and then by what the formulas make of those.
    by_value = [
        _classes(
            [own.codes for text, own in columns.items() if _owner(text) == owner],
            len(circumstances) if owner == _CIRCUMSTANCES else population.count(owner),
        )
        for owner in _AXES
    ]
    fine_rows = [rows for _, rows in by_value]
    parts = _PartsByOwner(syntax, _values_on(fine_rows, columns, syntax, given), given).of(rule)
    classes, examples = [], []
    for owner, (fine_class, rows) in zip(_AXES, by_value, strict=True):
        coarse_class, places = _classes(parts[owner], len(rows))
        classes.append(coarse_class[fine_class])
        examples.append(rows[places])
    cells = np.prod([float(len(rows)) for rows in examples])
    if cells > MOST_CELLS:
        cause = (
            f"this rule tells apart {cells:,.0f} combinations of source, link and node, above the"
            f" limit of {MOST_CELLS:,}; round an attribute, or compare it with a number"
        )
        raise ModelError(cause, syntax.text, rule.origin.start)
    values = _values_on(examples, columns, syntax, given)
    return Grid(classes[0], (classes[1], classes[2], classes[3]), examples, values)


def _owner(operand: str) -> str:
    """Return the axis of an attribute such as node.age, or of a measure or a value that varies."""
    return operand.partition(".")[0] if "." in operand else _CIRCUMSTANCES


def _column(token: Token, syntax: Syntax, population: Population) -> Column:
    owner, _, name = token.text.partition(".")
    try:
        return population.attribute(owner, name)
    except InputError as error:
        raise ModelError(str(error), syntax.text, token.start) from None


def _classes(keys: list[Array], count: int) -> tuple[IntArray, Array]:
    """Return each row's class, where a class agrees in all keys, and one row of each class."""
    of_row = np.zeros(count, np.int64)
    size = 1
    for key in keys:
        codes = _dense(key)
        of_row = _dense(of_row * (codes.max(initial=0) + 1) + codes)
        size = of_row.max(initial=0) + 1
    examples = np.zeros(size, np.int64)
    examples[of_row[::-1]] = np.arange(count)[::-1]
    return of_row.astype(np.int32), examples


def _dense(values: Array) -> Array:
    """Return numbers from 0 that are equal where the values are. Small integers need no sort."""
    if values.dtype.kind == "i" and len(values) and np.ptp(values) < 4 * len(values):
        shifted = values - values.min()
        return (np.cumsum(np.bincount(shifted) > 0) - 1)[shifted]
    return np.unique(values, return_inverse=True)[1]


def _values_on(
    rows: list[Array], columns: dict[str, Column], syntax: Syntax, given: Given
) -> Values:
    """Return an evaluator in which each attribute has these rows, along its owner's axis."""

    def attribute(token: Token) -> Value:
        axis = _AXES.index(_owner(token.text))
        shape = [-1 if other == axis else 1 for other in range(len(_AXES))]
        return of_column(columns[token.text].at(rows[axis].reshape(shape)), token)

    return Values(syntax, given, attribute)


@dataclass(frozen=True)
class _Part:
    """A subexpression: the owners that it depends on, and its value if that is at most one."""

    owners: frozenset[str]
    value: Value | None


class _PartsByOwner:
    """Collects the values of the largest subexpressions that depend on one owner alone."""

    def __init__(self, syntax: Syntax, values: Values, given: Given) -> None:
        self._syntax = syntax
        self._given = given
        self._evaluator: Evaluator = values.evaluator
        self._of_name: dict[str, _Part | None] = {}
        self._found: dict[str, list[Any]] = {owner: [] for owner in _AXES}

    def of(self, rule: WrittenRule) -> dict[str, list[Array]]:
        for expression in rule.expressions():
            self._keep(self._part(expression))
        return self._found

    def _part(self, expression: Expression) -> _Part:
        stack: list[_Part] = []
        for step in expression.steps:
            count = OPERANDS.get(step.kind, 0)
            operands = stack[len(stack) - count :]
            del stack[len(stack) - count :]
            stack.append(self._combined(step, operands) if operands else self._operand(step))
        return stack.pop()

    def _operand(self, token: Token) -> _Part:
        name = token.text
        if token.kind == "name" and name in self._syntax.definitions and name not in self._given:
            if name not in self._of_name:
                self._of_name[name] = None
                self._of_name[name] = self._part(self._syntax.definitions[name])
            part = self._of_name[name]
            if part is None:
                raise self._evaluator.error(f"'{name}' is defined by itself", token)
            return part
        varies = token.kind in ("attribute", "measure") or name in varying(self._given)
        owners = [_owner(name)] if varies else []
        return _Part(frozenset(owners), self._evaluator.apply(token, []))

    def _combined(self, step: Token, operands: list[_Part]) -> _Part:
        owners = frozenset().union(*(operand.owners for operand in operands))
        values = [operand.value for operand in operands if operand.value is not None]
        if len(owners) <= 1:
            return _Part(owners, self._evaluator.apply(step, values))
        for operand in operands:
            self._keep(operand)
        return _Part(owners, None)

    def _keep(self, part: _Part) -> None:
        if part.value is None or not part.owners:
            return
        (owner,) = part.owners
        value = part.value
        keys = [value.column.codes] if value.column else [value.data, value.faults]
        self._found[owner] += [np.ravel(key) for key in keys if np.ndim(key) > 0]
