"""The largest eigenvalue Λ of a network's weighted adjacency matrix.

An undirected network gets the Lanczos iteration, whose vector operations are the kernels here. A
directed one gets ARPACK's restarted Arnoldi iteration, and a small one a dense solver.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from epitui.arrays import FloatArray
from epitui.compiling.jit import kernel
from epitui.networks.analysis.product import GIVEN, SUM, add_product
from epitui.networks.arcs import Arcs
from epitui.running.progress import checkpoint

#: Under this many nodes, a dense solver for all the eigenvalues is faster than iterating.
_LEAST_NODES_TO_ITERATE = 200
_MOST_LANCZOS_STEPS = 2000
_STEPS_BETWEEN_CHECKS = 2
_MOST_RESTARTS = 300
_PRECISION = 1e-9
_DOING = "finding the largest eigenvalue"


def spectral_threshold(arcs: Arcs) -> float:
    """Return 1/Λ, or NaN if the network has no cycle of arcs, so that Λ is 0."""
    if len(arcs.targets) == 0:
        return math.nan
    scale = 1.0 if arcs.weights is None else arcs.weights.max()
    if arcs.directed:
        largest = _largest_of_directed(arcs.matrix() / scale)
    elif arcs.nodes < _LEAST_NODES_TO_ITERATE:
        largest = np.linalg.eigvalsh(arcs.matrix().toarray() / scale)[-1]
    else:
        largest = _largest_of_undirected(
            arcs if arcs.weights is None else replace(arcs, weights=arcs.weights / scale)
        )
    return 1 / (largest * scale) if largest > 0 else math.nan


def _largest_of_undirected(arcs: Arcs) -> float:
    """Return Λ of an undirected network, by the Lanczos iteration without restarts.

    It needs only two vectors, and copes with the tiny spectral gaps of rings.
    """
    vectors = np.zeros((arcs.nodes, 2))
    vectors[:, SUM] = arcs.strengths()  # nearer to the eigenvector than an even vector is
    diagonal: list[float] = []
    off_diagonal: list[float] = []
    norm, largest = _orthogonalize(vectors, 0.0), 0.0
    for step in range(_MOST_LANCZOS_STEPS):
        _begin_lanczos_step(vectors, norm)
        add_product(arcs, vectors, _DOING)
        diagonal.append(_dot_product(vectors))
        norm = _orthogonalize(vectors, diagonal[-1])
        is_exhausted = norm < _PRECISION
        if is_exhausted or step % _STEPS_BETWEEN_CHECKS == 0:
            earlier = largest
            (largest,) = scipy.linalg.eigvalsh_tridiagonal(
                diagonal, off_diagonal, select="i", select_range=(step, step)
            )
            if is_exhausted or largest - earlier < _PRECISION * largest:
                break
        off_diagonal.append(norm)
    return largest


@kernel
def _begin_lanczos_step(vectors: FloatArray, norm: float) -> None:
    """Begin a Lanczos step: normalize the residual in SUM into GIVEN, the next Lanczos vector.

    SUM becomes −`norm` times the previous vector, the last term of the three-term recurrence.
    """
    for row in range(len(vectors)):
        before = vectors[row, GIVEN]
        vectors[row, GIVEN] = vectors[row, SUM] / norm
        vectors[row, SUM] = -norm * before


@kernel
def _dot_product(vectors: FloatArray) -> float:
    """Return the dot product of the two vectors, a diagonal entry of the Lanczos matrix."""
    total = 0.0
    for row in range(len(vectors)):
        total += vectors[row, GIVEN] * vectors[row, SUM]
    return total


@kernel
def _orthogonalize(vectors: FloatArray, overlap: float) -> float:
    """Subtract `overlap` times GIVEN from SUM (a Gram–Schmidt step); return the residual's norm."""
    squares = 0.0
    for row in range(len(vectors)):
        vectors[row, SUM] -= overlap * vectors[row, GIVEN]
        squares += vectors[row, SUM] ** 2
    return math.sqrt(squares)


def _largest_of_directed(matrix: Any) -> float:
    """Return Λ of a directed network, by Arnoldi iteration; NaN if that does not converge.

    Only arcs within strongly connected components are kept. The others leave Λ unchanged, and would
    drown it in rounding errors.
    """
    _, component = scipy.sparse.csgraph.connected_components(matrix, connection="strong")
    cells = matrix.tocoo()
    on_a_cycle = component[cells.row] == component[cells.col]
    if not on_a_cycle.any():
        return 0
    ends, places = np.unique([cells.row[on_a_cycle], cells.col[on_a_cycle]], return_inverse=True)
    shape = (len(ends), len(ends))
    core = scipy.sparse.csr_array((cells.data[on_a_cycle], places.reshape(2, -1)), shape)
    if len(ends) < _LEAST_NODES_TO_ITERATE:
        return float(np.linalg.eigvals(core.toarray()).real.max())

    def times(vector: Any) -> Any:
        checkpoint(doing=_DOING)
        return core @ vector

    try:
        (largest,) = scipy.sparse.linalg.eigs(
            scipy.sparse.linalg.LinearOperator(shape, times, dtype=float),
            k=1,
            which="LR",
            v0=np.ones(len(ends)),
            tol=_PRECISION,
            maxiter=_MOST_RESTARTS,
            return_eigenvectors=False,
        )
    except scipy.sparse.linalg.ArpackError:  # such as on one long cycle
        return math.nan
    return float(largest.real)
