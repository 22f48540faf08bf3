"""Transmissibility: the probability that a case ever transmits along a link of a given weight.

It is defined for a once-only model, and computed by recursion over the compartments that a case
passes through, with a quadrature over its sojourn time in each.
"""

import math
from functools import cache
from itertools import pairwise

import numpy as np

from epitui.arrays import Array
from epitui.models.model import Model, Rule
from epitui.models.syntax import RATE

#: With more distinct link weights than this, results are interpolated from a geometric grid.
_MOST_WEIGHTS = 600
#: Tanh-sinh quadrature on (0, 1), which copes with the steep ends of a quantile function.
_STEPS = np.linspace(-3.2, 3.2, 161)
_TANH_SINH_NODES = 1 / (1 + np.exp(-np.pi * np.sinh(_STEPS)))
_TANH_SINH_WEIGHTS = np.cosh(_STEPS) / np.cosh(np.pi / 2 * np.sinh(_STEPS)) ** 2
_TANH_SINH_WEIGHTS /= _TANH_SINH_WEIGHTS.sum()
_TINY = 1e-300


def of_later_cases(model: Model, weights: Array) -> Array:
    """Return the transmissibility at each weight, for a node that was infected by a contact."""
    if not model.contact_rules:
        return np.zeros(len(weights))
    infection = model.contact_rules[0]
    return _transmissibility(
        model, dict(zip(infection.targets, infection.probabilities, strict=True)), weights
    )


def of_first_cases(model: Model, weights: Array) -> Array:
    """Return the transmissibility at each weight, for a node that starts as a first case."""
    return _transmissibility(model, {model.initial: 1.0}, weights)


def _transmissibility(model: Model, entries: dict[int, float], weights: Array) -> Array:
    """Return the transmissibility at each weight.

    `entries` gives the probability that the case starts in each compartment.
    """
    positive = weights[weights > 0]
    if len(positive) == 0:
        return np.zeros(len(weights))
    grid = positive[:1] if positive.min() == positive.max() else np.unique(positive)
    if len(grid) > _MOST_WEIGHTS:
        grid = np.geomspace(grid[0], grid[-1], _MOST_WEIGHTS)

    @cache
    def escapes(compartment: int) -> Array:
        """Return the probability that a case transmits nothing from this compartment onwards."""
        total = np.zeros(len(grid))
        for rule, stays, chances in _ways_out(model, compartment):
            later = np.ones(len(grid))
            if rule is not None:
                later = np.dot(rule.probabilities, [escapes(target) for target in rule.targets])
            total += later * (_escape(model, compartment, grid, stays) @ chances)
        return total

    chances = np.clip(
        1 - sum(probability * escapes(entry) for entry, probability in entries.items()), _TINY, 1
    )
    if len(grid) == 1:
        return np.where(weights > 0, chances[0], 0)
    found = np.exp(np.interp(np.log(np.maximum(weights, _TINY)), np.log(grid), np.log(chances)))
    return np.where(weights > 0, found, 0)


def _escape(model: Model, compartment: int, weights: Array, stays: Array) -> Array:
    """Return the probability of no transmission in one stay, by weight (rows) and sojourn time."""
    found = np.ones((len(weights), len(stays)))
    for rule in model.contact_rules:
        if rule.by == compartment and rule.distribution.name == RATE:
            found *= np.exp(-np.outer(weights * rule.distribution.rate, stays))
        elif rule.by == compartment:
            found *= rule.distribution.survival(stays)
    return found


def _ways_out(model: Model, compartment: int) -> list[tuple[Rule | None, Array, Array]]:
    """Return each exit's rule, sojourn times, and the probability to leave by it at each time.

    The exits are competing risks. A compartment without any gets one infinite stay, with no rule.
    """
    exits = model.exits(compartment)
    if not exits:
        return [(None, np.array([math.inf]), np.ones(1))]
    fixed = [rule for rule in exits if rule.distribution.name == "fixed"]
    first_fixed = min(fixed, key=lambda rule: rule.distribution.mean, default=None)
    longest = first_fixed.distribution.mean if first_fixed else math.inf
    # A fixed contact interval makes the integrand jump, so the integral is split there.
    steps = {
        rule.distribution.mean for rule in model.contact_rules if rule.distribution.name == "fixed"
    }
    edges = np.array([0, *sorted(step for step in steps if step < longest), longest])
    continuous = [rule for rule in exits if rule.distribution.name != "fixed"]
    ways: list[tuple[Rule | None, Array, Array]] = []
    for rule in [*continuous, *filter(None, [first_fixed])]:
        if rule is first_fixed:
            stays, chances = np.array([longest]), np.ones(1)
        else:
            stays, chances = _quadrature(rule, edges)
        for rival in continuous:
            if rival is not rule:
                chances = chances * rival.distribution.survival(stays)
        ways.append((rule, stays, chances))
    return ways


def _quadrature(rule: Rule, edges: Array) -> tuple[Array, Array]:
    """Return quadrature times for a rule's waiting time, and the probability of each.

    Each interval between two edges is integrated over its quantiles.
    """
    levels, chances = [], []
    for high, low in pairwise(rule.distribution.survival(edges)):
        levels.append(low + (high - low) * _TANH_SINH_NODES)
        chances.append((high - low) * _TANH_SINH_WEIGHTS)
    return rule.distribution.inverse_survival(
        np.clip(np.concatenate(levels), _TINY, 1)
    ), np.concatenate(chances)
