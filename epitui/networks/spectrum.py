"""The largest eigenvalue of a network's matrix."""

import math
from typing import Any

import numpy as np
import scipy

from epitui.networks.arcs import Arcs
from epitui.running.progress import checkpoint

#: Under this many nodes, all the eigenvalues of a dense matrix come sooner.
_LEAST_NODES_TO_ITERATE = 200
_MOST_LANCZOS_STEPS = 2000
_STEPS_BETWEEN_CHECKS = 5
_MOST_RESTARTS = 300
_PRECISION = 1e-9
_DOING = "finding the largest eigenvalue"


def spectral_threshold(arcs: Arcs) -> float:
    """1/Λ. NaN if no path leads back to its start, so that Λ is 0."""
    if len(arcs.targets) == 0:
        return math.nan
    matrix = arcs.matrix()
    scale = matrix.data.max()
    matrix.data /= scale
    largest = _of_any(matrix) if arcs.directed else _of_a_symmetric(matrix)
    return 1 / (largest * scale) if largest > 0 else math.nan


def _of_a_symmetric(matrix: Any) -> float:
    """Lanczos without restarts: it needs three vectors, and copes with the tiny gaps of rings."""
    size = matrix.shape[0]
    if size < _LEAST_NODES_TO_ITERATE:
        return np.linalg.eigvalsh(matrix.toarray())[-1]
    vector = np.full(size, size**-0.5)
    before = np.zeros(size)
    diagonal: list[float] = []
    off_diagonal: list[float] = []
    norm = largest = 0.0
    for step in range(_MOST_LANCZOS_STEPS):
        checkpoint(doing=_DOING)
        following = matrix @ vector - norm * before
        diagonal.append(float((following * vector).sum()))
        following -= diagonal[-1] * vector
        norm = math.sqrt(np.square(following).sum())
        is_exhausted = norm < _PRECISION
        if is_exhausted or step % _STEPS_BETWEEN_CHECKS == 0:
            earlier = largest
            (largest,) = scipy.linalg.eigvalsh_tridiagonal(
                diagonal, off_diagonal, select="i", select_range=(step, step)
            )
            if is_exhausted or largest - earlier < _PRECISION * largest:
                break
        off_diagonal.append(norm)
        before = vector
        vector = following / norm
    return largest


def _of_any(matrix: Any) -> float:
    """Only arcs on cycles count. The others would only drown it in rounding errors."""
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
