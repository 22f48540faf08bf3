"""How many nodes each node can reach along some arcs, for all nodes at once.

Those of one strong component reach the same. Whatever reaches the largest one reaches all that it
does, which is counted once; what is left to search is then small.

Plain twin: networkx's `descendants`, in tests/dynamics/test_percolation.py.
"""

from typing import NamedTuple

import numpy as np

from epitui.arrays import BoolArray, IntArray
from epitui.compiling.jit import kernel
from epitui.dynamics.general.percolation import PercolationNetwork
from epitui.running.progress import slices

_UNSEEN = -1
_FIRST_SLICE = 4096


class _Components(NamedTuple):
    """They are numbered so that arcs lead only to lower numbers."""

    of_node: IntArray
    sizes: IntArray
    indptr: IntArray
    targets: IntArray
    is_below_largest: BoolArray
    is_above_largest: BoolArray


def out_component_sizes(network: PercolationNetwork) -> IntArray:
    """Each node counts itself."""
    components, below = _condensed(network)
    count = len(components.sizes)
    reached = np.empty(count, np.int32)
    seen_by = np.full(count, _UNSEEN, np.int32)
    if count <= _FIRST_SLICE:
        _search(components, below, seen_by, reached, 0, count)
    else:
        for start, stop in slices(count, "following the chains of infection", first=_FIRST_SLICE):
            _search(components, below, seen_by, reached, start, stop)
    return reached[components.of_node]


@kernel
def _strong_components(network: PercolationNetwork) -> tuple[IntArray, IntArray]:
    """By Tarjan's search: each node's component, and the nodes in the order of those."""
    nodes = len(network.indptr) - 1
    component = np.full(nodes, _UNSEEN, np.int32)
    found_as = np.full(nodes, _UNSEEN, np.int32)
    lowest = np.empty(nodes, np.int32)
    next_arc = network.indptr[:-1].copy()
    path = np.empty(nodes, np.int32)
    waiting = np.empty(nodes, np.int32)
    members = np.empty(nodes, np.int32)
    found = waiting_count = placed = components = 0
    for root in range(nodes):
        depth = 0
        if found_as[root] == _UNSEEN:
            path[0] = root
            depth = 1
        while depth > 0:
            node = path[depth - 1]
            if found_as[node] == _UNSEEN:
                found_as[node] = lowest[node] = found
                found += 1
                waiting[waiting_count] = node
                waiting_count += 1
            if next_arc[node] < network.indptr[node + 1]:
                other = network.targets[next_arc[node]]
                if found_as[other] == _UNSEEN:  # its arc is looked at again afterwards
                    path[depth] = other
                    depth += 1
                    continue
                if component[other] == _UNSEEN:
                    lowest[node] = min(lowest[node], lowest[other])
                next_arc[node] += 1
                continue
            depth -= 1
            if lowest[node] == found_as[node]:
                while component[node] == _UNSEEN:
                    waiting_count -= 1
                    component[waiting[waiting_count]] = components
                    members[placed] = waiting[waiting_count]
                    placed += 1
                components += 1
    return component, members


@kernel
def _condensed(network: PercolationNetwork) -> tuple[_Components, int]:
    """With the number of nodes that the largest component reaches."""
    of_node, members = _strong_components(network)
    count = of_node[members[-1]] + 1
    sizes = np.zeros(count, np.int32)
    indptr = np.zeros(count + 1, np.int32)
    targets = np.empty(len(network.targets), np.int32)
    last_named_by = np.full(count, _UNSEEN, np.int32)
    arcs = largest = 0
    for node in members:
        own = of_node[node]
        sizes[own] += 1
        if sizes[own] > sizes[largest]:
            largest = own
        last_named_by[own] = own
        for arc in range(network.indptr[node], network.indptr[node + 1]):
            other = of_node[network.targets[arc]]
            if last_named_by[other] != own:
                last_named_by[other] = own
                targets[arcs] = other
                arcs += 1
        indptr[own + 1] = arcs

    is_below = np.zeros(count, np.bool_)
    is_above = np.zeros(count, np.bool_)
    is_below[largest] = is_above[largest] = True
    below = 0
    for own in range(largest, -1, -1):
        if is_below[own]:
            below += sizes[own]
            for arc in range(indptr[own], indptr[own + 1]):
                is_below[targets[arc]] = True
    for own in range(largest, count):
        for arc in range(indptr[own], indptr[own + 1]):
            is_above[own] |= is_above[targets[arc]]
    return _Components(of_node, sizes, indptr, targets, is_below, is_above), below


@kernel
def _search(
    components: _Components, below: int, seen_by: IntArray, reached: IntArray, start: int, stop: int
) -> None:
    _, sizes, indptr, targets, is_below, is_above = components
    waiting = np.empty(len(sizes), np.int32)
    for root in range(start, stop):
        total = below if is_above[root] else 0
        waiting[0] = root
        count = 1
        while count > 0:
            count -= 1
            own = waiting[count]
            if is_above[root] and is_below[own]:
                continue
            total += sizes[own]
            for arc in range(indptr[own], indptr[own + 1]):
                if seen_by[targets[arc]] != root:
                    seen_by[targets[arc]] = root
                    waiting[count] = targets[arc]
                    count += 1
        reached[root] = total
