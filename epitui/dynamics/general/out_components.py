"""The size of every node's out-component, by Tarjan's algorithm and a search of the condensation.

The nodes of one strongly connected component reach the same nodes. Whatever reaches the largest
component reaches all that it does, which is counted once; what is left to search is then small.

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
    """The condensation: strongly connected components, whose arcs lead only to lower numbers."""

    of_node: IntArray
    sizes: IntArray
    indptr: IntArray
    targets: IntArray
    is_below_largest: BoolArray
    is_above_largest: BoolArray


def out_component_sizes(network: PercolationNetwork) -> IntArray:
    """Return how many nodes each node can reach, itself included."""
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
    """Return each node's component, and the nodes sorted by it: Tarjan's algorithm, iteratively."""
    nodes = len(network.indptr) - 1
    component = np.full(nodes, _UNSEEN, np.int32)
    index = np.full(nodes, _UNSEEN, np.int32)
    lowlink = np.empty(nodes, np.int32)
    next_arc = network.indptr[:-1].copy()
    path = np.empty(nodes, np.int32)
    stack = np.empty(nodes, np.int32)
    members = np.empty(nodes, np.int32)
    found = stack_size = placed = components = 0
    for root in range(nodes):
        depth = 0
        if index[root] == _UNSEEN:
            path[0] = root
            depth = 1
        while depth > 0:
            node = path[depth - 1]
            if index[node] == _UNSEEN:
                index[node] = lowlink[node] = found
                found += 1
                stack[stack_size] = node
                stack_size += 1
            if next_arc[node] < network.indptr[node + 1]:
                other = network.targets[next_arc[node]]
                if index[other] == _UNSEEN:  # its arc is looked at again afterwards
                    path[depth] = other
                    depth += 1
                    continue
                if component[other] == _UNSEEN:
                    lowlink[node] = min(lowlink[node], lowlink[other])
                next_arc[node] += 1
                continue
            depth -= 1
            if lowlink[node] == index[node]:
                while component[node] == _UNSEEN:
                    stack_size -= 1
                    component[stack[stack_size]] = components
                    members[placed] = stack[stack_size]
                    placed += 1
                components += 1
    return component, members


@kernel
def _condensed(network: PercolationNetwork) -> tuple[_Components, int]:
    """Return the condensation, and the number of nodes that its largest component reaches."""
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
    """Count the nodes that each of a range of components reaches, by depth-first search."""
    _, sizes, indptr, targets, is_below, is_above = components
    stack = np.empty(len(sizes), np.int32)
    for root in range(start, stop):
        total = below if is_above[root] else 0
        stack[0] = root
        count = 1
        while count > 0:
            count -= 1
            own = stack[count]
            if is_above[root] and is_below[own]:
                continue
            total += sizes[own]
            for arc in range(indptr[own], indptr[own + 1]):
                if seen_by[targets[arc]] != root:
                    seen_by[targets[arc]] = root
                    stack[count] = targets[arc]
                    count += 1
        reached[root] = total
