"""The structure of a network, in numbers."""

import math

import numpy as np
import scipy
from numpy.typing import NDArray

from epitui.ground.draws import Stream, generator
from epitui.ground.jit import kernel
from epitui.ground.progress import checkpoint, slices
from epitui.networks.network import Network, Nodes


def mean_field_threshold(network: Network) -> float:
    """⟨k⟩/⟨k²⟩."""
    degrees, counts = network.degree_counts
    return 2 * network.links / float(degrees**2.0 @ counts) if network.links else math.nan


def spectral_threshold(network: Network) -> float:
    """1/Λ, with Λ the largest eigenvalue of the adjacency matrix."""
    if not network.links:
        return math.nan
    if network.nodes < 200:
        return 1 / np.linalg.eigvalsh(network.matrix().toarray())[-1]
    # Lanczos without restarts needs three vectors, and copes with the tiny gaps of rings and paths.
    matrix = network.matrix()
    vector, before = np.full(network.nodes, network.nodes**-0.5), np.zeros(network.nodes)
    diagonal, off, largest = [], [0.0], 0.0
    for step in range(2000):
        checkpoint(doing="finding the largest eigenvalue")
        following = matrix @ vector - off[-1] * before
        diagonal.append(float((following * vector).sum()))
        following -= diagonal[-1] * vector
        norm = math.sqrt(np.square(following).sum())
        if step % 5 == 0 or norm < 1e-9:
            earlier, largest = largest, scipy.linalg.eigvalsh_tridiagonal(
                diagonal, off[1:], select="i", select_range=(step, step)
            )[0]  # fmt: skip
            if norm < 1e-9 or largest - earlier < 1e-9 * largest:
                break
        off.append(norm)
        before, vector = vector, following / norm
    return 1 / largest


def component_sizes(network: Network) -> NDArray[np.int64]:
    return np.bincount(scipy.sparse.csgraph.connected_components(network.matrix(), False)[1])


def assortativity(network: Network) -> float:
    """The correlation between the degrees at the two ends of a link (Newman, 2002)."""
    if not network.links:
        return math.nan
    degrees = network.degrees.astype(float)
    centered = degrees - np.average(degrees, weights=degrees)
    variance = degrees @ centered**2
    return centered @ (network.matrix() @ centered) / variance if variance > 1e-9 else math.nan


def clustering(network: Network) -> float:
    """The mean share of a node's pairs of neighbors that are linked; 0 under degree 2."""
    degrees = network.degrees
    rank = np.empty(network.nodes, np.int32)
    rank[network.hubs()] = np.arange(network.nodes)
    upward = rank[network.neighbors] < np.repeat(rank, degrees)
    starts = np.append(0, np.cumsum(upward, dtype=np.int32))[network.starts]
    higher, seen = network.neighbors[upward], np.full(network.nodes, -1, np.int32)
    triangles = np.zeros(network.nodes, np.int64)
    for start, stop in slices(network.nodes, "counting triangles", 256):
        _triangles(starts, higher, seen, triangles, start, stop)
    return float(np.mean(2 * triangles / np.maximum(degrees * (degrees - 1.0), 1)))


@kernel
def _triangles(
    starts: Nodes, higher: Nodes, seen: Nodes, triangles: NDArray[np.int64], start: int, stop: int
) -> None:
    """Following links only towards higher degree finds each triangle once, and spares the hubs."""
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
    for source in generator(rng).choice(network.nodes, min(sources, network.nodes), False):
        checkpoint(doing="measuring paths")
        distances, reached = _distances(network.starts, network.neighbors, source)
        total, pairs = total + distances, pairs + reached
    return total / pairs if pairs else math.nan


@kernel
def _distances(starts: Nodes, neighbors: Nodes, source: int) -> tuple[int, int]:
    distance, queue = np.full(len(starts) - 1, -1, np.int32), np.empty(len(starts) - 1, np.int32)
    distance[source], queue[0] = 0, source
    head, tail, total = 0, 1, 0
    while head < tail:
        node = queue[head]
        head, total = head + 1, total + distance[node]
        for other in neighbors[starts[node] : starts[node + 1]]:
            if distance[other] < 0:
                distance[other], queue[tail] = distance[node] + 1, other
                tail += 1
    return total, tail - 1
