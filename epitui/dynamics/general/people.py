"""Formulas, layers and places as arrays; and draws from numbers that are looked up in them.

A rule's numbers are a table by the class of the circumstances (the measures in force and the run's
values), the source, the link and the node. A kernel takes `people`, or None for a model that uses
none of this, and is then compiled without that code.

A duration with numbers of its own for each class is drawn directly, without a table of its own.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import Array, FloatArray, IntArray
from epitui.compiling.jit import inlined
from epitui.compiling.kernel_types import Index
from epitui.dynamics.general.direct_draws import gamma, normal
from epitui.dynamics.general.hazard import Adjacency
from epitui.dynamics.general.measures import MeasureArrays, circumstances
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
from epitui.networks.layers import Layers, Places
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


class PlaceArrays(NamedTuple):
    """Each place's members and each node's places, both in CSR form."""

    indptr: IntArray
    members: IntArray
    node_indptr: IntArray
    of_node: IntArray
    kinds: IntArray
    weight: float

    @classmethod
    def of(cls, layers: Layers | None) -> "PlaceArrays":
        places: Places | None = layers.places if layers else None
        if layers is None or places is None:
            nothing = np.empty(0, np.int32)
            return cls(nothing, nothing, nothing, nothing, nothing, 1.0)
        node_indptr, of_node = places.by_node
        kinds = layers.kinds.of_place
        return cls(places.indptr, places.members, node_indptr, of_node, kinds, places.weight)


class People(NamedTuple):
    #: A row for each rule, which says where its numbers are.
    tables: Array
    numbers: FloatArray
    circumstance_classes: IntArray
    node_classes: IntArray
    link_classes: IntArray
    layer_of_kind: IntArray
    places: PlaceArrays
    measures: MeasureArrays
    #: By node, the time up to which its contacts in places have been drawn.
    drawn_until: FloatArray
    #: By compartment, a time by which all who are in it will have left.
    left_by: FloatArray

    @classmethod
    def of(cls, model: Model, layers: Layers | None, nodes: int) -> "People":
        layer_of_kind = layers.kinds.layer if layers else np.zeros(1, np.int32)
        tables = np.zeros(len(model.rules), _TABLE)
        numbers: list[Array] = []
        rows: dict[str, list[Array]] = {"circumstances": [], "node": [], "link": []}
        for table, rule in zip(tables, model.rules, strict=True):
            _lay_out(rule, table, numbers, rows)
        places = PlaceArrays.of(layers)
        return cls(
            tables=tables,
            numbers=np.concatenate([np.empty(0), *numbers]),
            circumstance_classes=np.array(rows["circumstances"], np.int32).reshape(
                -1, model.value_rows << len(model.measures)
            ),
            node_classes=np.array(rows["node"], np.int32).reshape(-1, nodes),
            link_classes=np.array(rows["link"], np.int32).reshape(-1, max(len(layer_of_kind), 1)),
            layer_of_kind=layer_of_kind,
            places=places,
            measures=MeasureArrays.of(model, nodes),
            drawn_until=np.empty(nodes if len(places.members) else 0),
            left_by=np.zeros(len(model.compartments)),
        )


def _lay_out(rule: Rule, table: Any, numbers: list[Array], rows: dict[str, list[Array]]) -> None:
    """Fill in a rule's row of `tables`, and append its numbers and its classes."""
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
def kind_of(people: Any, arcs: Adjacency, arc: Index) -> int:
    if people is not None:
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
def _circumstance_class(people: People, table: Any, source: Any) -> int:
    """Return the class of the circumstances. For a duration, the measures at its start count."""
    if table.circumstance_row == _ALIKE:
        return 0
    measures = people.measures
    in_force = measures.at.in_force
    if table.family != _RATE and len(measures.states) > 0:
        in_force = np.int64(measures.at_entry[source])
    return people.circumstance_classes[table.circumstance_row, circumstances(measures, in_force)]


@inlined
def follows_measures(people: People, rule: int) -> bool:
    """Return whether a rule has a rate that may change when a measure starts or ends."""
    return people.tables[rule].circumstance_row != _ALIKE and people.tables[rule].family == _RATE


@inlined
def _row(people: People, table: Any, source: Any, kind: int) -> int:
    """Return the flat index of a table's first three axes: circumstances, source and link."""
    place = _circumstance_class(people, table, source) * table.source_classes
    place = (place + _class(people.node_classes, table.source_row, source)) * table.link_classes
    return place + _class(people.link_classes, table.link_row, kind)


@inlined
def _cell(people: People, rule: int, source: Any, kind: int, node: Any) -> int:
    """Return where in `numbers` a rule's numbers for this source, link and node start."""
    table = people.tables[rule]
    place = _row(people, table, source, kind) * table.node_classes
    return (
        table.cells + (place + _class(people.node_classes, table.node_row, node)) * table.cell_width
    )


@inlined
def rate_of(people: People, rule: int, source: Any, kind: int, node: Any) -> float:
    return people.numbers[_cell(people, rule, source, kind, node)]


@inlined
def highest_rate_from(people: People, rule: int, source: Any, kind: int) -> float:
    """Return a bound on the rate from this source along this kind of link, to any node."""
    table = people.tables[rule]
    return people.numbers[table.highest_from + _row(people, table, source, kind)]


@inlined
def highest_rate_to(people: People, rule: int, kind: int, node: Any) -> float:
    """Return a bound on the rate to this node along this kind of link, from any source."""
    table = people.tables[rule]
    place = _circumstance_class(people, table, node) * table.link_classes
    place = (place + _class(people.link_classes, table.link_row, kind)) * table.node_classes
    return people.numbers[
        table.highest_to + place + _class(people.node_classes, table.node_row, node)
    ]


@inlined
def wait_of(
    model: ModelArrays, people: Any, rule: int, source: Any, kind: int, node: Any, uniform: float
) -> float:
    """Return a rule's waiting time for this source, link and node, from one uniform draw."""
    if people is not None:
        if people.tables[rule].has_formulas:
            return _wait_in_a_cell(people, rule, _cell(people, rule, source, kind, node), uniform)
    return waiting_time(model, model.rules[rule], uniform)


@inlined
def _wait_in_a_cell(people: People, rule: int, cell: int, uniform: float) -> float:
    family = people.tables[rule].family
    first = people.numbers[cell]
    if family == _RATE:
        return -math.log(1 - uniform) / first if first > 0 else np.inf
    if family == _FIXED:
        return first
    second = people.numbers[cell + 1]
    if family == _WEIBULL:
        return second * (-math.log(1 - uniform)) ** (1 / first)
    key = scramble(np.float64(uniform).view(np.uint64))  # the other two need several draws
    if family == _LOGNORMAL:
        return math.exp(second + first * normal(key, 1))
    return second * gamma(first, key)


@inlined
def first_exit_of(
    model: ModelArrays, people: Any, state: int, node: Any, key: np.uint64
) -> tuple[float, int]:
    """Return how long this node stays if left alone, and the rule whose clock rings first."""
    stay = np.inf
    first = NO_RULE
    place = 0
    while model.exits[state, place] != NO_RULE:
        number = model.exits[state, place]
        wait = wait_of(model, people, number, node, 0, node, hashed(key, number))
        if wait < stay:
            stay = wait
            first = number
        place += 1
    return stay, first


@inlined
def branch_of(
    model: ModelArrays, people: Any, rule: int, source: Any, kind: int, node: Any, key: np.uint64
) -> int:
    """Return the compartment to which a rule leads this node, drawn among its branches."""
    if people is not None:
        table = people.tables[rule]
        if table.has_formulas:
            cause = node if source == NOBODY else source
            first = _cell(people, rule, cause, kind, node) + table.first_probability
            drawn = hashed(key, BRANCH)
            place = 0
            while (
                place < table.cell_width - table.first_probability
                and drawn >= people.numbers[first + place]
            ):
                place += 1
            return model.targets[rule, place]
    return branch(model, rule, key)
