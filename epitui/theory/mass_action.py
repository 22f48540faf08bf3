"""The textbook's differential equations for a well-mixed population: the law of mass action.

A rule `X -> Y by Z at b` moves the share b·x·z from X to Y in a unit of time, and a rule without
`by` the share b·x.
"""

import numpy as np
import scipy

from epitui.arrays import Array
from epitui.models.model import FIRST, Model
from epitui.models.syntax import RATE

_RELATIVE_ERROR, _ABSOLUTE_ERROR = 1e-8, 1e-14


def why_not(model: Model) -> str:
    """Return why a model has no such equations, or "" if it has."""
    if model.why_not_plain:
        return model.why_not_plain
    if any(rule.distribution.name != RATE for rule in model.rules):
        return "they need constant rates, and a rule has a duration"
    return ""


def solve(model: Model, first_cases: float, susceptible: float, times: Array) -> Array:
    """Return each compartment's share at the rising times, from these two shares at time 0."""
    start = np.zeros(len(model.compartments))
    start[FIRST] = susceptible
    start[model.initial] += first_cases

    def change(_: float, shares: Array) -> Array:
        found = np.zeros(len(shares))
        for rule in model.rules:
            flow = rule.distribution.rate * shares[rule.origin]
            if rule.by is not None:
                flow *= shares[rule.by]
            found[rule.origin] -= flow
            np.add.at(found, list(rule.targets), flow * np.array(rule.probabilities))
        return found

    solution = scipy.integrate.solve_ivp(
        change, (0, times[-1]), start, "LSODA", times, rtol=_RELATIVE_ERROR, atol=_ABSOLUTE_ERROR
    )
    return solution.y if solution.success else np.full((len(start), len(times)), np.nan)
