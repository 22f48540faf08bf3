"""The chance that a case ever transmits along a link, in a once-only model."""

import math
from functools import cache
from itertools import pairwise

import numpy as np

from epitui.arrays import Array
from epitui.models.model import Model, Rule
from epitui.models.syntax import RATE

#: More distinct weights than this are interpolated.
_MOST_WEIGHTS = 600
#: Tanh-sinh quadrature, which copes with the steep ends of quantiles.
_STEPS = np.linspace(-3.2, 3.2, 161)
_PLACES = 1 / (1 + np.exp(-np.pi * np.sinh(_STEPS)))
_SHARES = np.cosh(_STEPS) / np.cosh(np.pi / 2 * np.sinh(_STEPS)) ** 2
_SHARES /= _SHARES.sum()
_TINY = 1e-300


def of_later_cases(model: Model, weights: Array) -> Array:
    if not model.contact_rules:
        return np.zeros(len(weights))
    infection = model.contact_rules[0]
    return _chance(
        model, dict(zip(infection.targets, infection.probabilities, strict=True)), weights
    )


def of_first_cases(model: Model, weights: Array) -> Array:
    return _chance(model, {model.initial: 1.0}, weights)


def _chance(model: Model, entries: dict[int, float], weights: Array) -> Array:
    positive = weights[weights > 0]
    if len(positive) == 0:
        return np.zeros(len(weights))
    grid = positive[:1] if positive.min() == positive.max() else np.unique(positive)
    if len(grid) > _MOST_WEIGHTS:
        grid = np.geomspace(grid[0], grid[-1], _MOST_WEIGHTS)

    @cache
    def escapes(compartment: int) -> Array:
        """The chance that nothing passes, from entering it on."""
        total = np.zeros(len(grid))
        for rule, stays, chances in _ways_out(model, compartment):
            later = np.ones(len(grid))
            if rule is not None:
                later = np.dot(rule.probabilities, [escapes(target) for target in rule.targets])
            total += later * (_escape(model, compartment, grid, stays) @ chances)
        return total

    chances = np.clip(1 - sum(share * escapes(entry) for entry, share in entries.items()), _TINY, 1)
    if len(grid) == 1:
        return np.where(weights > 0, chances[0], 0)
    found = np.exp(np.interp(np.log(np.maximum(weights, _TINY)), np.log(grid), np.log(chances)))
    return np.where(weights > 0, found, 0)


def _escape(model: Model, compartment: int, weights: Array, stays: Array) -> Array:
    """For each weight and each length of stay."""
    found = np.ones((len(weights), len(stays)))
    for rule in model.contact_rules:
        if rule.by == compartment and rule.distribution.name == RATE:
            found *= np.exp(-np.outer(weights * rule.distribution.rate, stays))
        elif rule.by == compartment:
            found *= rule.distribution.survival(stays)
    return found


def _ways_out(model: Model, compartment: int) -> list[tuple[Rule | None, Array, Array]]:
    """For each exit: lengths of stay, and the chance to leave by it after each."""
    exits = model.exits(compartment)
    if not exits:
        return [(None, np.array([math.inf]), np.ones(1))]
    fixed = [rule for rule in exits if rule.distribution.name == "fixed"]
    first_fixed = min(fixed, key=lambda rule: rule.distribution.mean, default=None)
    longest = first_fixed.distribution.mean if first_fixed else math.inf
    # A fixed attempt makes a step, at which the integral is cut in two.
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
    levels, chances = [], []
    for high, low in pairwise(rule.distribution.survival(edges)):
        levels.append(low + (high - low) * _PLACES)
        chances.append((high - low) * _SHARES)
    return rule.distribution.time_outlasted_by(
        np.clip(np.concatenate(levels), _TINY, 1)
    ), np.concatenate(chances)
