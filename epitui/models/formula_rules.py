"""Turns a rule with formulas into a table of checked numbers."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from epitui.arrays import Array, FloatArray, IntArray
from epitui.formulas.evaluation import NO_FAULT, Fault, Value, first_of
from epitui.formulas.tokens import ModelError
from epitui.models.distributions import (
    LEAST_NUMBER,
    LEAST_VARIATION,
    MOST_NUMBER,
    MOST_VARIATION,
    ROUNDING,
    Distribution,
)
from epitui.models.population import OWNERS, Classes, Population
from epitui.models.syntax import DISTRIBUTIONS, RATE, Syntax, WrittenRule
from epitui.models.tabulation import Grid, grid_of
from epitui.models.values import Given, row_in_words
from epitui.text.display import listed


@dataclass(frozen=True, eq=False)
class RuleTable:
    """A rule's numbers, by class of circumstances (see `tabulation`), source, link and node."""

    circumstance_classes: IntArray
    classes: Classes
    #: The rate; or the mean, and for most distributions the deviation.
    arguments: list[FloatArray]
    #: One array for each branch.
    probabilities: list[FloatArray]
    #: The attributes that the formulas use, such as link.size.
    attributes: frozenset[str]

    def typical(self, name: str) -> Distribution:
        """Return one distribution to stand for all, in forecasts and in a run's default length."""
        first = self.arguments[0]
        if name == RATE:
            rates = first[first > 0]
            return Distribution(RATE, 1 / rates.mean() if len(rates) else np.inf)
        place = np.unravel_index(first.argmax(), first.shape)
        return Distribution(name, *(float(argument[place]) for argument in self.arguments))


def table_of(rule: WrittenRule, syntax: Syntax, given: Given, population: Population) -> RuleTable:
    """Return a rule's table. Raise if a number cannot be, for anyone."""
    grid = grid_of(rule, syntax, given, population)
    with np.errstate(all="ignore"):
        arguments = _arguments(rule, grid)
        probabilities = _probabilities(rule, grid)
    faults = reduce(first_of, [own.faults for own in (*arguments, *probabilities)], NO_FAULT)
    faults = np.broadcast_to(faults, grid.shape)
    if faults.any():
        _refuse_real_faults(rule, syntax, given, grid, faults, population)

    def filled(value: Value, where_unused: float) -> FloatArray:
        return np.where(faults > 0, where_unused, value.data).astype(float)

    return RuleTable(
        circumstance_classes=grid.circumstance_classes,
        classes=grid.classes,
        arguments=[filled(own, 0 if rule.distribution == RATE else 1) for own in arguments],
        probabilities=[filled(own, 1 / len(probabilities)) for own in probabilities],
        attributes=frozenset(syntax.attributes_in(rule)),
    )


def _arguments(rule: WrittenRule, grid: Grid) -> list[Value]:
    flagged = grid.values.evaluator.flagged
    found = [grid.evaluate(argument) for argument in rule.arguments]
    starts = [argument.steps[0]._replace(start=argument.start) for argument in rule.arguments]
    if rule.distribution == RATE:
        (rate,) = found
        rate = flagged(rate, rate.data < 0, Fault("the rate is negative", starts[0]))
        return [flagged(rate, rate.data > MOST_NUMBER, Fault("the rate is too high", starts[0]))]
    for place, name in enumerate(DISTRIBUTIONS[rule.distribution]):
        numbers = found[place].data
        fault = Fault(f"the {name} is not from {LEAST_NUMBER:g} to {MOST_NUMBER:g}", starts[place])
        below = Fault(f"the {name} of {rule.distribution} is not above 0", starts[place])
        found[place] = flagged(found[place], numbers <= 0, below)
        found[place] = flagged(
            found[place], (numbers < LEAST_NUMBER) | (numbers > MOST_NUMBER), fault
        )
    if len(found) > 1:
        variation = found[1].data / found[0].data
        cause = f"the deviation is not from {LEAST_VARIATION:g} to {MOST_VARIATION} times the mean"
        is_wrong = (variation < LEAST_VARIATION) | (variation > MOST_VARIATION)
        found[1] = flagged(found[1], is_wrong, Fault(cause, starts[1]))
    return found


def _probabilities(rule: WrittenRule, grid: Grid) -> list[Value]:
    """Return each branch's probability. A branch without one takes the remainder."""
    flagged = grid.values.evaluator.flagged
    given = {}
    for branch in rule.branches:
        if branch.probability:
            own = grid.evaluate(branch.probability)
            fault = Fault("a probability is not from 0 to 1", branch.target)
            given[branch] = flagged(own, (own.data < 0) | (own.data > 1), fault)
    rest = 1 - sum(own.data for own in given.values())
    has_a_rest = len(given) < len(rule.branches)
    is_wrong = (rest < -ROUNDING) | ((rest > ROUNDING) & (not has_a_rest))
    fault = Fault("the probabilities do not add up to 1", rule.branches[0].target)
    found = [given.get(branch, Value(np.maximum(rest, 0))) for branch in rule.branches]
    return [*found[:-1], flagged(found[-1], is_wrong, fault)]


def _refuse_real_faults(
    rule: WrittenRule,
    syntax: Syntax,
    given: Given,
    grid: Grid,
    faults: Array,
    population: Population,
) -> None:
    """Raise for a fault of some node, or of a link that exists, in any circumstances."""
    is_faulty = np.asarray(faults.any(axis=0))
    if rule.by is None:
        node = int(grid.examples[-1][is_faulty.argmax()])
        rows: tuple[int, int, int] | None = 0, 0, node
    else:
        rows = population.a_link_among(is_faulty, grid.classes)
    if rows is None:
        return
    own_faults = faults[:, *(classes[row] for classes, row in zip(grid.classes, rows, strict=True))]
    first = int(np.argmax(own_faults != 0))
    circumstances = int(grid.examples[0][first])
    in_force = [name for bit, name in enumerate(syntax.measures) if circumstances >> bit & 1]
    evaluator = grid.values.evaluator
    cause, token = evaluator.fault(int(own_faults[first]))
    source, link, node_words = (
        population.describe(*pair) for pair in zip(OWNERS, rows, strict=True)
    )
    if token.text.startswith("source."):
        where = source
    elif rule.by is None or token.text.startswith("node."):
        where = node_words
    else:
        where = f"{node_words}, from {source} {link}"
    if syntax.attributes_in(rule):
        cause = f"{cause} for {where}".strip()
    if in_force:
        cause = f"{cause} under {listed(in_force)}"
    cause += row_in_words(given, circumstances >> len(syntax.measures))
    raise ModelError(cause, evaluator.text, token.start)
