"""Predictions for a once-only model that are exact on a tree (Karrer and Newman, 2010).

Loops make them too high for the final size, and too low for the threshold.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from epitui.arrays import FloatArray, IntArray
from epitui.compiling.jit import kernel
from epitui.errors import InputError
from epitui.models.model import Model
from epitui.networks.arcs import Arcs
from epitui.running.progress import checkpoint
from epitui.theory import transmissibility

_MOST_SWEEPS = 1000
_SIZE_PRECISION, _RADIUS_PRECISION = 1e-6, 1e-8
#: It keeps a message from being 0, so that it can be divided out again.
_ALMOST_CERTAIN = 1 - 1e-12
#: The threshold is looked for in steps of this factor, so many to each side.
_STEP, _MOST_STEPS = 4, 15


class Seeds(NamedTuple):
    """By node: the chance to be a first case, and to be neither that nor immune."""

    first: FloatArray
    free: FloatArray


class _Graph(NamedTuple):
    indptr: IntArray
    reverses: IntArray
    #: The arcs that reach a node are `incoming[incoming_starts[node]:incoming_starts[node + 1]]`.
    incoming_indptr: IntArray
    incoming: IntArray

    @classmethod
    def of(cls, arcs: Arcs) -> "_Graph":
        return cls(arcs.indptr, arcs.reverses, *arcs.by_target)


def _weights(arcs: Arcs) -> FloatArray:
    return np.ones(len(arcs.targets)) if arcs.weights is None else arcs.weights


def final_fraction(model: Model, arcs: Arcs, seeds: Seeds) -> float:
    weights = _weights(arcs)
    later = np.minimum(transmissibility.of_later_cases(model, weights), _ALMOST_CERTAIN)
    first = np.minimum(transmissibility.of_first_cases(model, weights), _ALMOST_CERTAIN)
    # From everyone infected, it falls to the answer far sooner than it would rise from the seeds.
    escapes = 1 - np.maximum(later, first)
    graph = _Graph.of(arcs)
    cases = math.inf
    for _ in range(_MOST_SWEEPS):
        checkpoint(doing="passing messages")
        earlier, cases = cases, _pass_messages(graph, seeds, first, later, escapes)
        if abs(earlier - cases) <= _SIZE_PRECISION * cases:
            break
    return cases / arcs.nodes


@kernel
def _pass_messages(
    graph: _Graph, seeds: Seeds, first: FloatArray, later: FloatArray, escapes: FloatArray
) -> float:
    """Renew each arc's chance to pass nothing, and return the expected cases."""
    cases = 0.0
    for node in range(len(graph.indptr) - 1):
        spared = 1.0
        for place in range(graph.incoming_indptr[node], graph.incoming_indptr[node + 1]):
            spared *= escapes[graph.incoming[place]]
        cases += seeds.first[node] + seeds.free[node] * (1 - spared)
        for arc in range(graph.indptr[node], graph.indptr[node + 1]):
            back = graph.reverses[arc]
            by_the_others = spared / escapes[back] if back >= 0 else spared
            passes = seeds.first[node] * first[arc] + seeds.free[node] * later[arc] * (
                1 - by_the_others
            )
            escapes[arc] = 1 - passes
    return cases


def threshold(
    model_at: Callable[[float], Model], near: float, arcs: Arcs, free: FloatArray
) -> float:
    """The value at which the non-backtracking matrix, weighted by each arc's chance to transmit,
    has radius 1. NaN if there is none. `free` is each node's chance not to be immune."""
    graph = _Graph.of(arcs)
    weights = _weights(arcs)
    free_source = free[arcs.sources()]
    vector = np.ones(len(weights))

    def excess(logarithm: float) -> float:
        try:
            model = model_at(math.exp(logarithm))
        except InputError:  # such as a share above 1
            return math.nan
        chances = transmissibility.of_later_cases(model, weights) * free_source
        return _radius(graph, chances, vector) - 1

    middle = math.log(near)
    at_the_middle = excess(middle)
    for distance in math.log(_STEP) * np.arange(1, _MOST_STEPS + 1):
        for end in (middle - distance, middle + distance):
            if excess(end) * at_the_middle <= 0:
                return math.exp(scipy.optimize.brentq(excess, middle, end, xtol=1e-7))
    return math.nan


def _radius(graph: _Graph, chances: FloatArray, vector: FloatArray) -> float:
    """By powers, from and into `vector`. Keeping a third of the old one damps any oscillation."""
    radius = math.inf
    following = np.empty(len(vector))
    for _ in range(_MOST_SWEEPS):
        checkpoint(doing="finding the threshold")
        earlier, radius = radius, _step_forward(graph, chances, vector, following)
        if not radius > 0:
            vector[:] = 1
            return 0
        vector /= 3
        vector += following * (2 / 3 / radius)
        # Far from 1, only the side matters.
        if abs(radius - earlier) <= _RADIUS_PRECISION * radius + 1e-3 * abs(radius - 1):
            break
    return radius


@kernel
def _step_forward(
    graph: _Graph, chances: FloatArray, vector: FloatArray, following: FloatArray
) -> float:
    """Pass each arc's amount to all that continue it without turning back. Return the growth."""
    before = after = 0.0
    for node in range(len(graph.indptr) - 1):
        arriving = 0.0
        for place in range(graph.incoming_indptr[node], graph.incoming_indptr[node + 1]):
            arriving += vector[graph.incoming[place]]
        before += arriving
        for arc in range(graph.indptr[node], graph.indptr[node + 1]):
            back = graph.reverses[arc]
            following[arc] = chances[arc] * max(arriving - (vector[back] if back >= 0 else 0), 0)
            after += following[arc]
    return after / before
