"""A model's formulas as arrays; and draws from numbers that are looked up in them.

A rule's numbers are a table by the class of the circumstances (the measures in force and the run's
values), the source, the link and the node. A kernel takes None in place of the `tables` if
it needs none, and is then compiled without that code.

A duration with numbers of its own for each class is drawn directly, without a table of its own.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, FloatArray, IntArray
from epitui.compiling.helpers import inlined, subroutine
from epitui.compiling.kernel_types import Index, counters
from epitui.dynamics.general.direct_draws import gamma, normal
from epitui.dynamics.general.hazard import Adjacency
from epitui.dynamics.general.model_arrays import (
    BRANCH,
    NO_RULE,
    NOBODY,
    ModelArrays,
    branch,
    waiting_time,
)
from epitui.models.distributions import shapes_and_scales
from epitui.models.model import Model, Rule
from epitui.models.syntax import RATE
from epitui.networks.layers import Layers
from epitui.randomness import hashed, scramble

_RATE, _FIXED, _GAMMA, _LOGNORMAL, _WEIBULL = range(5)
_FAMILIES = {
    RATE: _RATE,
    "fixed": _FIXED,
    "gamma": _GAMMA,
    "lognormal": _LOGNORMAL,
    "weibull": _WEIBULL,
}
#: In place of a row of classes, where all are of one class.
_ALIKE = -1
_TABLE = np.dtype(
    [
        ("has_formulas", bool),
        ("family", np.int8),
        # The rows of the classes of the circumstances, the source, the link and the node.
        ("circumstance_row", np.int32),
        ("source_row", np.int32),
        ("link_row", np.int32),
        ("node_row", np.int32),
        ("source_classes", np.int64),
        ("link_classes", np.int64),
        ("node_classes", np.int64),
        # A cell has the rate, or two numbers of a duration, and then cumulative probabilities.
        ("cell_width", np.int64),
        ("first_probability", np.int64),
        # Where in `numbers` the cells start, and the highest rates by source and by node.
        ("cells", np.int64),
        ("highest_from", np.int64),
        ("highest_to", np.int64),
    ],
    align=True,
)


class RuleTables(NamedTuple):
    #: A row for each rule, which says where its numbers are.
    layouts: Array
    numbers: FloatArray
    circumstance_classes: IntArray
    node_classes: IntArray
    link_classes: IntArray
    layer_of_kind: IntArray
    #: By node, the measures in force when it entered its compartment, as a bit mask.
    at_entry: NDArray[np.uint16]
    at: Any

    @classmethod
    def of(cls, model: Model, layers: Layers | None, nodes: int) -> "RuleTables":
        layer_of_kind = layers.kinds.layer if layers else np.zeros(1, np.int32)
        layouts = np.zeros(len(model.rules), _TABLE)
        numbers: list[Array] = []
        rows: dict[str, list[Array]] = {"circumstances": [], "node": [], "link": []}
        for table, rule in zip(layouts, model.rules, strict=True):
            _lay_out(rule, table, numbers, rows)
        # The `row` of values of the run under way, and the measures now `in_force`.
        at = counters(rows=np.int64, measures=np.int64, row=np.int64, in_force=np.int64)
        at.rows, at.measures = model.value_rows, len(model.measures)
        return cls(
            layouts=layouts,
            numbers=np.concatenate([np.empty(0), *numbers]),
            circumstance_classes=np.array(rows["circumstances"], np.int32).reshape(
                -1, model.value_rows << len(model.measures)
            ),
            node_classes=np.array(rows["node"], np.int32).reshape(-1, nodes),
            link_classes=np.array(rows["link"], np.int32).reshape(-1, max(len(layer_of_kind), 1)),
            layer_of_kind=layer_of_kind,
            at_entry=np.zeros(nodes if model.measures else 0, np.uint16),
            at=at,
        )


def _lay_out(rule: Rule, table: Any, numbers: list[Array], rows: dict[str, list[Array]]) -> None:
    """Fill in a rule's row of `layouts`, and append its numbers and its classes."""
    name = rule.distribution.name
    table["has_formulas"], table["family"] = rule.table is not None, _FAMILIES[name]
    columns = [np.full((1, 1, 1, 1), rule.distribution.rate)]
    table["circumstance_row"] = table["source_row"] = table["link_row"] = table["node_row"] = _ALIKE
    if rule.table:
        columns = list(rule.table.arguments)
        if len(columns) == 2:
            columns = list(shapes_and_scales(name, *columns))
        for field, kind, classes in zip(
            ("circumstance_row", "source_row", "link_row", "node_row"),
            ("circumstances", "node", "link", "node"),
            (rule.table.circumstance_classes, *rule.table.classes),
            strict=True,
        ):
            if classes.any():
                table[field] = len(rows[kind])
                rows[kind].append(classes)
        table["first_probability"] = len(columns)
        columns += list(np.cumsum(rule.table.probabilities[:-1], axis=0))
    _, table["source_classes"], table["link_classes"], table["node_classes"] = columns[0].shape
    table["cell_width"] = len(columns)
    parts = {
        "cells": np.stack(columns, axis=-1),
        "highest_from": columns[0].max(axis=3),
        "highest_to": columns[0].max(axis=1),
    }
    for field, part in parts.items():
        table[field] = sum(map(len, numbers))
        numbers.append(part.ravel())


@inlined
def set_circumstances(tables: RuleTables, run: int, in_force: int) -> None:
    """Have look-ups take this run's row of values, under these measures."""
    tables.at.row = run % tables.at.rows
    tables.at.in_force = in_force


@inlined
def kind_of(tables: Any, arcs: Adjacency, arc: Index) -> int:
    if tables is not None:
        if len(arcs.kinds) > 0:
            return arcs.kinds[arc]
    return 0


@inlined
def draw_of_arc(key: np.uint64, other: Index, kind: int) -> float:
    """Return an arc's uniform draw. Two nodes' arcs in different layers have draws of their own."""
    return hashed(key, np.int64(other) + (np.int64(kind) << 32))


@inlined
def _class(classes: IntArray, row: int, index: Any) -> int:
    return 0 if row == _ALIKE else classes[row, index]


@inlined
def _circumstance_class(tables: RuleTables, table: Any, source: Any) -> int:
    """Return the class of the circumstances. For a duration, the measures at its start count."""
    if table.circumstance_row == _ALIKE:
        return 0
    at = tables.at
    in_force = at.in_force
    if table.family != _RATE and at.measures > 0:
        in_force = np.int64(tables.at_entry[source])
    return tables.circumstance_classes[table.circumstance_row, (at.row << at.measures) + in_force]


@inlined
def follows_measures(tables: RuleTables, rule: int) -> bool:
    """Return whether a rule has a rate that may change when a measure starts or ends."""
    return tables.layouts[rule].circumstance_row != _ALIKE and tables.layouts[rule].family == _RATE


@inlined
def _row(tables: RuleTables, table: Any, source: Any, kind: int) -> int:
    """Return the flat index of a table's first three axes: circumstances, source and link."""
    place = _circumstance_class(tables, table, source) * table.source_classes
    place = (place + _class(tables.node_classes, table.source_row, source)) * table.link_classes
    return place + _class(tables.link_classes, table.link_row, kind)


@inlined
def _cell(tables: RuleTables, rule: int, source: Any, kind: int, node: Any) -> int:
    """Return where in `numbers` a rule's numbers for this source, link and node start."""
    table = tables.layouts[rule]
    place = _row(tables, table, source, kind) * table.node_classes
    return (
        table.cells + (place + _class(tables.node_classes, table.node_row, node)) * table.cell_width
    )


@inlined
def rate_of(tables: RuleTables, rule: int, source: Any, kind: int, node: Any) -> float:
    return tables.numbers[_cell(tables, rule, source, kind, node)]


@inlined
def first_cell_of(tables: RuleTables, rule: int, source: int) -> int:
    """Return where a source's numbers start, as things stand now, for `rate_from`."""
    table = tables.layouts[rule]
    place = _circumstance_class(tables, table, source) * table.source_classes
    place += _class(tables.node_classes, table.source_row, source)
    return table.cells + place * table.link_classes * table.node_classes * table.cell_width


@inlined
def rate_from(tables: RuleTables, rule: int, first_cell: int, kind: int, node: int) -> float:
    table = tables.layouts[rule]
    place = _class(tables.link_classes, table.link_row, kind) * table.node_classes
    place += _class(tables.node_classes, table.node_row, node)
    return tables.numbers[np.uint64(first_cell + place * table.cell_width)]


@inlined
def highest_rate_from(tables: RuleTables, rule: int, source: Any, kind: int) -> float:
    """Return a bound on the rate from this source along this kind of link, to any node."""
    table = tables.layouts[rule]
    return tables.numbers[table.highest_from + _row(tables, table, source, kind)]


@inlined
def highest_rate_to(tables: RuleTables, rule: int, kind: int, node: Any) -> float:
    """Return a bound on the rate to this node along this kind of link, from any source."""
    table = tables.layouts[rule]
    place = _circumstance_class(tables, table, node) * table.link_classes
    place = (place + _class(tables.link_classes, table.link_row, kind)) * table.node_classes
    return tables.numbers[
        table.highest_to + place + _class(tables.node_classes, table.node_row, node)
    ]


@inlined
def wait_of(
    model: ModelArrays, tables: Any, rule: int, source: Any, kind: int, node: Any, uniform: float
) -> float:
    """Return a rule's waiting time for this source, link and node, from one uniform draw."""
    if tables is not None:
        if tables.layouts[rule].has_formulas:
            return _wait_in_a_cell(tables, rule, _cell(tables, rule, source, kind, node), uniform)
    return waiting_time(model, model.rules[rule], uniform)


@subroutine
def _wait_in_a_cell(tables: RuleTables, rule: int, cell: int, uniform: float) -> float:
    family = tables.layouts[rule].family
    first = tables.numbers[cell]
    if family == _RATE:
        return -math.log(1 - uniform) / first if first > 0 else np.inf
    if family == _FIXED:
        return first
    second = tables.numbers[cell + 1]
    if family == _WEIBULL:
        return second * (-math.log(1 - uniform)) ** (1 / first)
    key = scramble(np.float64(uniform).view(np.uint64))  # the other two need several draws
    if family == _LOGNORMAL:
        return math.exp(second + first * normal(key, 1))
    return second * gamma(first, key)


@inlined
def first_exit_of(
    model: ModelArrays, tables: Any, state: int, node: Any, key: np.uint64
) -> tuple[float, int]:
    """Return how long this node stays if left alone, and the rule whose clock rings first."""
    stay = np.inf
    first = NO_RULE
    place = 0
    while model.exits[state, place] != NO_RULE:
        number = model.exits[state, place]
        wait = wait_of(model, tables, number, node, 0, node, hashed(key, number))
        if wait < stay:
            stay = wait
            first = number
        place += 1
    return stay, first


@inlined
def branch_of(
    model: ModelArrays, tables: Any, rule: int, source: Any, kind: int, node: Any, key: np.uint64
) -> int:
    """Return the compartment to which a rule leads this node, drawn among its branches."""
    if tables is not None:
        table = tables.layouts[rule]
        if table.has_formulas:
            cause = node if source == NOBODY else source
            first = _cell(tables, rule, cause, kind, node) + table.first_probability
            drawn = hashed(key, BRANCH)
            place = 0
            while (
                place < table.cell_width - table.first_probability
                and drawn >= tables.numbers[first + place]
            ):
                place += 1
            return model.targets[rule, place]
    return branch(model, rule, key)


@inlined
def probability_of(
    model: ModelArrays,
    tables: RuleTables,
    rule: int,
    source: Any,
    kind: int,
    node: Any,
    target: int,
) -> float:
    """Return the probability that a rule leads this node to a compartment, which is not FIRST."""
    table = tables.layouts[rule]
    first = _cell(tables, rule, source, kind, node) + table.first_probability
    found = below = 0.0
    for place in range(model.targets.shape[1]):
        up_to = min(model.cumulative_probabilities[rule, place], 1.0)
        if table.has_formulas and place < table.cell_width - table.first_probability:
            up_to = tables.numbers[first + place]
        if model.targets[rule, place] == target:
            found += up_to - below
        below = up_to
    return found
