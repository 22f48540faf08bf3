"""Final sizes by directed bond percolation, without simulating time (Kenah and Robins, 2007).

It applies where each node is infected at most once, with constant rates on a static network. A
case's cumulative hazard is its rate of transmission, integrated over its illness. An arc transmits
if an exponential draw is below that hazard times the arc's weight. A search for minimax paths gives
the size at every rate from one such draw. Both shortcuts are tested against the engine.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import BoolArray, FloatArray, Int64Array, IntArray
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import kernel, prefetch
from epitui.dynamics.general.model_arrays import (
    NO_RULE,
    ModelArrays,
    branch,
    first_exit,
    visit_key,
)
from epitui.dynamics.general.recording import unmark_immune
from epitui.dynamics.general.starting import key_of_run, place_first_cases
from epitui.dynamics.general.state import IMMUNE, RunConditions
from epitui.models.model import FIRST, Model
from epitui.networks.arcs import Arcs
from epitui.randomness import hashed
from epitui.running.progress import slices

#: The visit whose key gives the draws of a node's arcs.
_ARCS = -7
_END = -1
#: Even if all of this many nodes are reached, the first slice is soon over.
_NODES_IN_A_FIRST_SLICE = 20_000


class PercolationNetwork(NamedTuple):
    """An epidemic percolation network: the arcs that would transmit in one run, in CSR form."""

    indptr: IntArray
    targets: IntArray


class _Arcs(NamedTuple):
    indptr: IntArray
    targets: IntArray
    #: Empty if each arc weighs 1.
    weights: FloatArray

    @classmethod
    def of(cls, arcs: Arcs) -> "_Arcs":
        return cls(arcs.indptr, arcs.targets, np.empty(0) if arcs.weights is None else arcs.weights)


@inlined
def _lifetime_hazard(model: ModelArrays, run_key: np.uint64, node: Any, is_first: bool) -> float:
    """Return a case's cumulative hazard of transmission along an arc of weight 1."""
    state, visits = model.initial, 0
    if not is_first:
        state, visits = branch(model, model.pulls[FIRST, 0], visit_key(run_key, node, 0)), 1
    total = 0.0
    while True:
        key = visit_key(run_key, node, visits)
        stay, exit_rule = first_exit(model, state, key)
        place = 0
        while model.pushes[state, place] != NO_RULE:
            total += stay / model.rules[model.pushes[state, place]].mean
            place += 1
        if exit_rule == NO_RULE:
            return total
        state = branch(model, exit_rule, key)
        visits += 1


def sizes_by_factor(
    model: Model, arcs: Arcs, conditions: RunConditions, runs: int, factors: FloatArray
) -> Int64Array:
    """Return each run's cases, with all `by` rates multiplied by each of the rising factors."""
    sizes = np.zeros((runs, len(factors) + 1), np.int64)
    arrays = ModelArrays.of(model)
    for first, stop in slices(runs, first=1 + _NODES_IN_A_FIRST_SLICE // arcs.nodes):
        _minimax_search(arrays, _Arcs.of(arcs), conditions, factors, sizes, first, stop)
    return sizes[:, :-1].cumsum(axis=1)


@kernel
def _minimax_search(
    model: ModelArrays,
    arcs: _Arcs,
    conditions: RunConditions,
    factors: FloatArray,
    sizes: Int64Array,
    first: int,
    stop: int,
) -> None:
    """Count the nodes by the least factor at which they are infected, by Dial's algorithm.

    Each arc needs some factor to transmit, and a path needs the largest of its arcs'. A node's
    factor is that of its minimax path. The bucket queue has a bucket for each factor.
    """
    nodes = len(arcs.indptr) - 1
    never = len(factors)
    states = np.zeros(nodes, np.int8)
    levels = np.full(nodes, never, np.int16)
    heads = np.empty(never, np.int32)
    listed = np.empty(len(arcs.targets) + nodes, np.int32)
    following = np.empty(len(listed), np.int32)
    for run in range(first, stop):
        key = key_of_run(conditions, run)
        _, first_cases = place_first_cases(conditions, run, key, states, listed)
        for level in range(never):
            heads[level] = _END
        for entry in range(first_cases):
            levels[listed[entry]] = 0
            following[entry] = heads[0]
            heads[0] = entry
        used = first_cases
        for level in range(never):
            while heads[level] != _END:
                entry = heads[level]
                heads[level] = following[entry]
                node = np.uint32(listed[entry])
                if levels[node] < level:
                    continue
                sizes[run, level] += 1
                hazard = _lifetime_hazard(model, key, node, entry < first_cases)
                draws = visit_key(key, node, _ARCS)
                for arc in range(np.uint32(arcs.indptr[node]), np.uint32(arcs.indptr[node + 1])):
                    other = np.uint32(arcs.targets[arc])
                    if levels[other] <= level or states[other] == IMMUNE:
                        continue
                    weight = arcs.weights[arc] if len(arcs.weights) > 0 else 1.0
                    needed = -math.log(1 - hashed(draws, other)) / (weight * hazard)
                    its_level = max(level, _count_up_to(factors, needed))
                    if its_level < levels[other]:
                        prefetch(arcs.targets, arcs.indptr[other])
                        levels[other] = its_level
                        listed[used] = other
                        following[used] = heads[its_level]
                        heads[its_level] = used
                        used += 1
        for entry in range(used):
            levels[listed[entry]] = never
        unmark_immune(conditions, run, states)


@inlined
def _count_up_to(values: FloatArray, limit: float) -> int:
    """Return how many values are at most the limit, by a branchless binary search.

    A limit of NaN is above all.
    """
    place = 0
    count = len(values)
    while count > 1:
        half = count >> 1
        place += half * (not values[np.uint64(place + half - 1)] > limit)
        count -= half
    return place + (not values[place] > limit)


def transmitting_arcs(
    model: ModelArrays, arcs: Arcs, is_immune: BoolArray, key: np.uint64
) -> PercolationNetwork:
    """Draw one epidemic percolation network."""
    return PercolationNetwork(*_draw(model, _Arcs.of(arcs), is_immune, key))


@kernel
def _draw(
    model: ModelArrays, arcs: _Arcs, is_immune: BoolArray, key: np.uint64
) -> tuple[IntArray, IntArray]:
    """Keep each arc with its probability of transmission, and return those kept in CSR form."""
    nodes = len(arcs.indptr) - 1
    indptr = np.zeros(nodes + 1, np.int32)
    targets = np.empty(len(arcs.targets) + 1, np.int32)
    count = 0
    for node in range(nodes):
        hazard = 0.0 if is_immune[node] else _lifetime_hazard(model, key, node, True)
        chance = 1 - math.exp(-hazard)
        draws = visit_key(key, node, _ARCS)
        for arc in range(np.uint32(arcs.indptr[node]), np.uint32(arcs.indptr[node + 1])):
            other = np.uint32(arcs.targets[arc])
            if len(arcs.weights) > 0:
                chance = 1 - math.exp(-hazard * arcs.weights[arc])
            targets[np.uint64(count)] = other
            count += (hashed(draws, other) < chance) & (not is_immune[other])  # without a branch
        indptr[node + 1] = count
    return indptr, targets[:count]
