"""A model as arrays, so that one compiled engine runs any model; and its random draws.

The draws are counter-based: each is a hash of the run, the node, and the node's visit, which is its
stay in one compartment.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import Array, BoolArray, FloatArray, IntArray
from epitui.compiling.helpers import inlined
from epitui.dynamics.general.quantiles import ROWS, TERMS, quantile, table_of
from epitui.dynamics.general.state import IMMUNE
from epitui.dynamics.general.time_grid import on_grid, steps_in_a_unit
from epitui.models.model import Model
from epitui.models.syntax import RATE
from epitui.randomness import STRIDE, hashed, scramble

NO_RULE = NOBODY = -1
#: A rule's distribution is one of these, or the index of its table of quantiles.
EXPONENTIAL, FIXED = -1, -2
_RULE = np.dtype(
    [
        ("mean", float),
        ("distribution", np.int32),
        ("origin", np.int32),
        ("by", np.int32),
        ("infects", bool),
        # An attempt after a contact interval, with a branch by which nothing happens.
        ("can_miss", bool),
        ("fails_under", np.int16),
        ("failure", float),
    ],
    align=True,
)
#: A visit has a draw for each rule's clock, or a stream for its links, and this draw for the branch
#: that ends it.
BRANCH = -1


class ModelArrays(NamedTuple):
    rules: Array
    #: A row for each rule: its targets, and their cumulative probabilities.
    targets: IntArray
    cumulative_probabilities: FloatArray
    quantiles: FloatArray
    #: A row for each compartment, ended by NO_RULE: the rules by which a node leaves it by itself,
    #: by which it changes others, and by which others change it.
    exits: IntArray
    pushes: IntArray
    pulls: IntArray
    is_infected: BoolArray
    is_susceptible: BoolArray
    #: Whether nothing that a node does in a compartment depends on how long it has been there.
    is_memoryless: BoolArray
    #: Whether any move by an infecting rule is a case, even into a compartment not infected.
    counts_every_branch: bool
    #: The compartment of the first cases.
    initial: int
    #: The compartment of the immunized, or `IMMUNE`.
    immunized: int
    #: The steps, in one unit of time, of the grid on which fixed durations end.
    steps_in_a_unit: float

    @classmethod
    def of(cls, model: Model) -> "ModelArrays":
        count = len(model.rules)
        rules = np.zeros(count, _RULE)
        most_branches = max((len(rule.targets) for rule in model.rules), default=1)
        targets = np.zeros((count, most_branches), np.int32)
        cumulative_probabilities = np.full((count, most_branches), np.inf)
        tables: list[FloatArray] = []
        for place, rule in enumerate(model.rules):
            by = NOBODY if rule.by is None else rule.by
            distribution = {RATE: EXPONENTIAL, "fixed": FIXED}.get(
                rule.distribution.name, len(tables)
            )
            if distribution == len(tables) and not rule.table:
                tables.append(table_of(rule.distribution))
            mean, failing = rule.distribution.mean, (rule.fails_under, rule.failure)
            can_miss = rule.can_fail and distribution != EXPONENTIAL
            rules[place] = (mean, distribution, rule.origin, by, rule.infects, can_miss, *failing)
            targets[place, : len(rule.targets)] = rule.targets
            cumulative_probabilities[place, : len(rule.targets) - 1] = np.cumsum(
                rule.probabilities[:-1]
            )
        compartments = np.arange(len(model.compartments))[:, None]
        is_own = rules["origin"] == compartments
        is_acting = np.where(rules["by"] == NOBODY, is_own, rules["by"] == compartments)
        return cls(
            rules=rules,
            targets=targets,
            cumulative_probabilities=cumulative_probabilities,
            quantiles=np.array(tables, float).reshape(-1, ROWS, TERMS),
            exits=_listed(is_own & (rules["by"] == NOBODY)),
            pushes=_listed(rules["by"] == compartments),
            pulls=_listed(is_own & (rules["by"] != NOBODY)),
            is_infected=np.isin(compartments[:, 0], list(model.infected)),
            is_susceptible=np.isin(compartments[:, 0], list(model.susceptible)),
            is_memoryless=~(is_acting & (rules["distribution"] != EXPONENTIAL)).any(axis=1),
            counts_every_branch=model.counts_every_branch,
            initial=model.initial,
            immunized=IMMUNE if model.immunized is None else model.immunized,
            steps_in_a_unit=steps_in_a_unit(model),
        )


def _listed(belongs: BoolArray) -> IntArray:
    """Return for each row of a mask the indices that are true, padded with NO_RULE."""
    rows = np.full((len(belongs), belongs.sum(axis=1).max() + 1), NO_RULE, np.int32)
    for row, own in zip(rows, belongs, strict=True):
        row[: own.sum()] = np.flatnonzero(own)
    return rows


@inlined
def subkey(key: np.uint64, index: Any) -> np.uint64:
    """Return the key of one of the streams within a stream."""
    return scramble(key + np.uint64(index) * STRIDE)


@inlined
def visit_key(run_key: np.uint64, node: Any, visits: Any) -> np.uint64:
    """Return the key of all that a node draws in one stay in a compartment."""
    return subkey(run_key, (np.int64(visits) << 32) + np.int64(node))


@inlined
def first_exit(model: ModelArrays, state: int, key: np.uint64) -> tuple[float, int]:
    """Return how long a node stays if left alone, and the rule whose clock rings first."""
    stay = np.inf
    first = NO_RULE
    place = 0
    while model.exits[state, place] != NO_RULE:
        number = model.exits[state, place]
        wait = waiting_time(model, model.rules[number], hashed(key, number))
        if wait < stay:
            stay = wait
            first = number
        place += 1
    return stay, first


@inlined
def end_of_wait(model: ModelArrays, rule: int, start: float, wait: float) -> float:
    """Return `start + wait`, such that fixed durations add up as they do on paper."""
    if model.steps_in_a_unit > 0 and rule != NO_RULE and model.rules[rule].distribution == FIXED:
        return on_grid(start + wait, model.steps_in_a_unit)
    return start + wait


@inlined
def branch(model: ModelArrays, rule: int, key: np.uint64) -> int:
    """Return the compartment to which a rule leads, drawn among its branches."""
    place = 0
    if model.cumulative_probabilities[rule, 0] < np.inf:
        drawn = hashed(key, BRANCH)
        while drawn >= model.cumulative_probabilities[rule, place]:
            place += 1
    return model.targets[rule, place]


@inlined
def waiting_time(model: ModelArrays, rule: Any, uniform: float) -> float:
    """Return a draw from the rule's distribution, by inverse transform sampling."""
    if rule.distribution == EXPONENTIAL:
        return -rule.mean * math.log(1 - uniform)
    if rule.distribution == FIXED:
        return rule.mean
    return quantile(model.quantiles, rule.distribution, uniform)
