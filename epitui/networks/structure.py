"""The structure of a network, in numbers."""

import math

import numpy as np
import scipy
from numpy.typing import NDArray

from epitui.compiling.jit import kernel
from epitui.networks.network import Network, Nodes
from epitui.randomness import Stream, generator
from epitui.running.progress import checkpoint, slices

_PRECISION = 1e-9


def mean_field_threshold(network: Network) -> float:
    """⟨k⟩/⟨k²⟩."""
    degrees, counts = network.degree_counts
    if not network.links:
        return math.nan
    return 2 * network.links / float(degrees**2.0 @ counts)


def component_sizes(network: Network) -> NDArray[np.int64]:
    _, component_of = scipy.sparse.csgraph.connected_components(network.matrix(), directed=False)
    return np.bincount(component_of)


def assortativity(network: Network) -> float:
    """The correlation between the degrees at the two ends of a link (Newman, 2002)."""
    if not network.links:
        return math.nan
    degrees = network.degrees.astype(float)
    centered = degrees - np.average(degrees, weights=degrees)
    variance = degrees @ centered**2
    if variance <= _PRECISION:  # all degrees are equal
        return math.nan
    return centered @ (network.matrix() @ centered) / variance


def clustering(network: Network) -> float:
    """The mean share of a node's pairs of neighbors that are linked; 0 under degree 2."""
    degrees = network.degrees
    rank = np.empty(network.nodes, np.int32)
    rank[network.hubs()] = np.arange(network.nodes)
    upward = rank[network.neighbors] < np.repeat(rank, degrees)
    starts = np.append(0, np.cumsum(upward, dtype=np.int32))[network.starts]
    higher = network.neighbors[upward]
    seen = np.full(network.nodes, -1, np.int32)
    triangles = np.zeros(network.nodes, np.int64)
    for start, stop in slices(network.nodes, "counting triangles", first=256):
        _triangles(starts, higher, seen, triangles, start, stop)
    return float(np.mean(2 * triangles / np.maximum(degrees * (degrees - 1.0), 1)))


@kernel
def _triangles(
    starts: Nodes, higher: Nodes, seen: Nodes, triangles: NDArray[np.int64], start: int, stop: int
) -> None:
    """Following links only towards higher degree finds each triangle once, and spares the hubs.

    Plain twin: networkx's `average_clustering`, in tests/networks/test_structure.py.
    """
    for a in range(start, stop):
        for b in higher[starts[a] : starts[a + 1]]:
            seen[b] = a
        for b in higher[starts[a] : starts[a + 1]]:
            for c in higher[starts[b] : starts[b + 1]]:
                if seen[c] == a:
                    triangles[a] += 1
                    triangles[b] += 1
                    triangles[c] += 1


def path_length(network: Network, sources: int, rng: Stream) -> float:
    """The mean distance between connected nodes, measured from a sample of them."""
    total = pairs = 0
    for source in generator(rng).choice(network.nodes, min(sources, network.nodes), replace=False):
        checkpoint(doing="measuring paths")
        distances, reached = _distances(network.starts, network.neighbors, source)
        total += distances
        pairs += reached
    return total / pairs if pairs else math.nan


@kernel
def _distances(starts: Nodes, neighbors: Nodes, source: int) -> tuple[int, int]:
    """The sum of the distances to the other nodes that can be reached, and their number."""
    nodes = len(starts) - 1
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
        for other in neighbors[starts[node] : starts[node + 1]]:
            if distance[other] < 0:
                distance[other] = distance[node] + 1
                queue[queued] = other
                queued += 1
    return total, queued - 1
