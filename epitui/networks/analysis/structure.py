"""A network's structural statistics.

Components come from union–find, clustering from triangle listing in order of degree (the forward
algorithm), and path lengths from breadth-first search.
"""

import math

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Int64Array, IntArray
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import kernel, prefetch
from epitui.networks.analysis.product import GIVEN, SUM, add_product
from epitui.networks.network import Network
from epitui.randomness import Stream, generator
from epitui.running.progress import checkpoint, slices

_PRECISION = 1e-9
#: The prefetch distance, in links.
_AHEAD = 32


def mean_field_threshold(network: Network) -> float:
    """Return ⟨k⟩/⟨k²⟩, the epidemic threshold of the degree-based mean field."""
    degrees, counts = network.degree_counts
    if not network.links:
        return math.nan
    return 2 * network.links / float(degrees**2.0 @ counts)


def component_sizes(network: Network) -> IntArray:
    """Return the size of each connected component."""
    # A union–find forest, in which a root holds minus the size of its tree.
    parents = np.full(network.nodes, -1, np.int32)
    for start, stop in slices(network.nodes, "finding the components", first=1 << 16):
        _join(network.indptr, network.neighbors, parents, start, stop)
    return -parents[parents < 0]


@kernel
def _join(indptr: IntArray, neighbors: IntArray, parents: IntArray, start: int, stop: int) -> None:
    """Unite the two ends of each link of nodes `start` to `stop`: union–find, with union by size.

    scipy's search for components would need copies of the network, several times its size.
    """
    for node in range(start, stop):
        for link in range(indptr[node], indptr[node + 1]):
            prefetch(parents, neighbors[min(link + _AHEAD, len(neighbors) - 1)])
            if neighbors[link] > node:
                continue
            larger, smaller = _root(parents, node), _root(parents, neighbors[link])
            if parents[larger] > parents[smaller]:
                larger, smaller = smaller, larger
            if larger != smaller:
                parents[larger] += parents[smaller]
                parents[smaller] = larger


@inlined
def _root(parents: IntArray, node: int) -> int:
    """Return the root of a node's tree: the find of union–find, without path compression."""
    while parents[node] >= 0:
        node = parents[node]
    return node


def assortativity(network: Network) -> float:
    """Return the Pearson correlation of the degrees at the two ends of a link (Newman, 2002)."""
    if not network.links:
        return math.nan
    degrees, counts = network.degree_counts
    mean = np.average(degrees, weights=degrees * counts)
    variance = (degrees * counts) @ (degrees - mean) ** 2
    if variance <= _PRECISION:  # all degrees are equal
        return math.nan
    vectors = np.zeros((network.nodes, 2))
    np.subtract(network.degrees, mean, out=vectors[:, GIVEN])
    add_product(network.plain_arcs, vectors, "correlating degrees")
    return np.einsum("i,i", vectors[:, GIVEN], vectors[:, SUM]) / variance


def clustering(network: Network) -> float:
    """Return the mean local clustering coefficient, in which a node under degree 2 counts as 0."""
    degrees = network.degrees
    indptr = np.zeros(network.nodes + 1, np.int32)
    higher = np.zeros(network.links + 1, np.int32)
    for start, stop in slices(network.nodes, "ordering links", first=1 << 16):
        _orient_by_degree(network.indptr, network.neighbors, degrees, indptr, higher, start, stop)
    is_marked = np.zeros(network.nodes // 8 + 1, np.uint8)
    triangles = np.zeros(network.nodes, np.int64)
    for start, stop in slices(network.nodes, "counting triangles", first=256):
        _triangles(indptr, higher, is_marked, triangles, start, stop)
    some = np.flatnonzero(triangles)
    pairs = degrees[some] * (degrees[some] - 1.0) / 2
    return float((triangles[some] / pairs).sum() / network.nodes)


@kernel
def _orient_by_degree(
    indptr: IntArray,
    neighbors: IntArray,
    degrees: IntArray,
    new_indptr: IntArray,
    higher: IntArray,
    start: int,
    stop: int,
) -> None:
    """Orient each link towards its end of higher degree, and on a tie towards the higher number.

    The result is the CSR pair `new_indptr` and `higher`, for the forward algorithm.
    """
    count = new_indptr[start]
    for node in range(start, stop):
        for link in range(indptr[node], indptr[node + 1]):
            prefetch(degrees, neighbors[min(link + _AHEAD, len(neighbors) - 1)])
            other = neighbors[link]
            higher[count] = other
            count += degrees[other] + (other > node) > degrees[node]
        new_indptr[node + 1] = count


@kernel
def _triangles(
    indptr: IntArray,
    higher: IntArray,
    is_marked: NDArray[np.uint8],
    triangles: Int64Array,
    start: int,
    stop: int,
) -> None:
    """Count the triangles at each node by the forward algorithm, from nodes `start` to `stop`.

    Following links only towards higher degree finds each triangle once, and keeps the hubs' rows
    short. `is_marked` is a bit set of the current node's higher neighbors.

    Plain twin: networkx's `average_clustering`, in tests/networks/test_structure.py.
    """
    last = len(higher) - 1
    for a in range(start, stop):
        own = range(indptr[a], indptr[a + 1])
        for link in own:
            is_marked[higher[link] >> 3] |= 1 << (higher[link] & 7)
        for link in own:
            prefetch(indptr, higher[min(link + _AHEAD, last)])
            prefetch(higher, indptr[higher[min(link + _AHEAD // 2, last)]])
            b = higher[link]
            for onward in range(indptr[b], indptr[b + 1]):
                c = higher[onward]
                if is_marked[c >> 3] >> (c & 7) & 1:
                    triangles[a] += 1
                    triangles[b] += 1
                    triangles[c] += 1
        for link in own:
            is_marked[higher[link] >> 3] = 0


def path_length(network: Network, sources: int, rng: Stream) -> float:
    """Return the mean distance between connected nodes, from a random sample of `sources` nodes."""
    total = pairs = 0
    for source in generator(rng).choice(network.nodes, min(sources, network.nodes), replace=False):
        checkpoint(doing="measuring paths")
        distances, reached = _distances(network.indptr, network.neighbors, source)
        total += distances
        pairs += reached
    return total / pairs if pairs else math.nan


@kernel
def _distances(indptr: IntArray, neighbors: IntArray, source: int) -> tuple[int, int]:
    """Return the total distance to the other reachable nodes, and their count.

    The distances come from a breadth-first search from `source`.
    """
    nodes = len(indptr) - 1
    distance = np.full(nodes, -1, np.int32)
    distance[source] = 0
    queue = np.empty(nodes, np.int32)
    queue[0] = source
    queued = 1
    done = 0
    total = 0
    while done < queued:
        node = queue[done]
        done += 1
        total += distance[node]
        for other in neighbors[indptr[node] : indptr[node + 1]]:
            if distance[other] < 0:
                distance[other] = distance[node] + 1
                queue[queued] = other
                queued += 1
    return total, queued - 1
