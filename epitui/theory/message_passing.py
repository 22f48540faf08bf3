"""Message passing for a once-only model, which is exact on a tree (Karrer and Newman, 2010).

In a once-only model, such as SIR, no node is infected twice. The final size is a fixed point of the
messages (belief propagation). The threshold is where the weighted non-backtracking matrix has
spectral radius 1, which power iteration finds.

On a network with cycles, the final size comes out too high and the threshold too low.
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
_R0_PRECISION = 1e-5
#: On a tree the estimate falls towards 0, and would overflow the vector.
_LEAST_RADIUS = 1e-100
#: A cap on transmissibility. It keeps a message above 0, so that it can be divided out again.
_ALMOST_CERTAIN = 1 - 1e-12
#: The threshold is bracketed in steps of this factor, with at most this many to each side.
_STEP, _MOST_STEPS = 4, 15


class Seeds(NamedTuple):
    """Each node's probability to be a first case, and to be susceptible (`free`), at the start."""

    first: FloatArray
    free: FloatArray


class _Graph(NamedTuple):
    """The outgoing and incoming arcs in CSR form, with each arc's reverse, for the kernels."""

    indptr: IntArray
    reverses: IntArray
    #: The arcs into a node are `incoming[incoming_indptr[node]:incoming_indptr[node + 1]]`.
    incoming_indptr: IntArray
    incoming: IntArray

    @classmethod
    def of(cls, arcs: Arcs) -> "_Graph":
        return cls(arcs.indptr, arcs.reverses, *arcs.by_target)


def _weights(arcs: Arcs) -> FloatArray:
    return np.ones(len(arcs.targets)) if arcs.weights is None else arcs.weights


def final_fraction(model: Model, arcs: Arcs, seeds: Seeds) -> float:
    """Return the expected fraction of nodes ever infected, at the messages' fixed point."""
    weights = _weights(arcs)
    later = np.minimum(transmissibility.of_later_cases(model, weights), _ALMOST_CERTAIN)
    first = np.minimum(transmissibility.of_first_cases(model, weights), _ALMOST_CERTAIN)
    # Start with everyone infected: the iteration converges far sooner from above than from below.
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
    """Do one sweep of belief propagation, in place, and return the expected number of cases.

    An arc's message, in `escapes`, is the probability that it transmits nothing. `first` and
    `later` are its transmissibilities from a first case and from a later one. Dividing the reverse
    arc out of the product of a node's incoming messages gives the cavity probability.
    """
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
    """Return the argument of `model_at` at the epidemic threshold, or NaN if there is none.

    There the non-backtracking matrix, weighted by each arc's transmissibility, has spectral radius
    1. The root is bracketed outwards from `near`, and found by Brent's method. `free` is each
    node's probability not to be immune.
    """
    graph = _Graph.of(arcs)
    weights = _weights(arcs)
    free_source = free[arcs.sources()]
    vector = np.ones(len(weights))

    def excess(logarithm: float) -> float:
        try:
            model = model_at(math.exp(logarithm))
        except InputError:  # such as a branch's probability above 1
            return math.nan
        transmissibilities = transmissibility.of_later_cases(model, weights) * free_source
        return _spectral_radius(graph, transmissibilities, vector) - 1

    middle = math.log(near)
    at_the_middle = excess(middle)
    for distance in math.log(_STEP) * np.arange(1, _MOST_STEPS + 1):
        for end in (middle - distance, middle + distance):
            if excess(end) * at_the_middle <= 0:
                return math.exp(scipy.optimize.brentq(excess, middle, end, xtol=1e-7))
    return math.nan


def reproduction_numbers(arcs: Arcs) -> Callable[[Model], float]:
    """Return a function that gives a model's R₀ on these arcs: the radius behind `threshold`."""
    graph, weights = _Graph.of(arcs), _weights(arcs)
    vector = np.ones(len(weights))
    if len(weights) == 0:
        return lambda _: 0.0
    if weights.min() == weights.max():  # then the radius is a multiple of that of the plain graph
        plain = _spectral_radius(graph, np.ones(len(weights)), vector, is_precise=True)
        return lambda model: plain * float(transmissibility.of_later_cases(model, weights[:1])[0])
    return lambda model: _spectral_radius(
        graph, transmissibility.of_later_cases(model, weights), vector.copy(), is_precise=True
    )


def _spectral_radius(
    graph: _Graph, transmissibilities: FloatArray, vector: FloatArray, *, is_precise: bool = False
) -> float:
    """Return the spectral radius of the weighted non-backtracking matrix, by power iteration.

    `vector` is the starting guess, and is updated in place for the next call. Each step keeps a
    third of the old vector, which damps any oscillation.
    """
    radius = math.inf
    following = np.empty(len(vector))
    for _ in range(_MOST_SWEEPS):
        checkpoint(doing="finding the threshold")
        earlier, radius = (
            radius,
            _non_backtracking_product(graph, transmissibilities, vector, following),
        )
        if not radius > _LEAST_RADIUS:
            vector[:] = 1
            return 0
        vector /= 3
        vector += following * (2 / 3 / radius)
        # Far from 1 the tolerance is looser, since the root finder needs only the side.
        tolerance = _RADIUS_PRECISION * radius + 1e-3 * abs(radius - 1)
        if abs(radius - earlier) <= (_R0_PRECISION * radius if is_precise else tolerance):
            break
    return radius


@kernel
def _non_backtracking_product(
    graph: _Graph, transmissibilities: FloatArray, vector: FloatArray, following: FloatArray
) -> float:
    """Multiply `vector` by the weighted non-backtracking matrix, into `following`.

    An arc gets the sum over the arcs into its source, less its own reverse, so the matrix is never
    built. Return the ratio of the two vectors' sums, which estimates the spectral radius.
    """
    before = after = 0.0
    for node in range(len(graph.indptr) - 1):
        arriving = 0.0
        for place in range(graph.incoming_indptr[node], graph.incoming_indptr[node + 1]):
            arriving += vector[graph.incoming[place]]
        before += arriving
        for arc in range(graph.indptr[node], graph.indptr[node + 1]):
            back = graph.reverses[arc]
            following[arc] = transmissibilities[arc] * max(
                arriving - (vector[back] if back >= 0 else 0), 0
            )
            after += following[arc]
    return after / before
