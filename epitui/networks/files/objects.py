"""Links from Python's objects: graphs, matrices and tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy

from epitui.errors import InputError
from epitui.networks.files import labels, reading
from epitui.networks.files.formats.declared import of_networkx
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.tables.frames import Frame, frame_of


def links_of(data: Any, options: Options) -> Links:
    """Return the links of a networkx graph, a table, or a dense or sparse adjacency matrix."""
    if _lists_neighbors(data):
        raise InputError("this dict lists each node's neighbors; give networkx.Graph(it)")
    if (frame := frame_of(data)) is not None:
        return reading.links_of(frame, options)
    if options.places:
        raise InputError("network.places needs a table with a row for each person")
    links = of_networkx(data) if hasattr(data, "edges") else _from_matrix(data)
    labels.drop_missing(links, options)
    return links


def _lists_neighbors(data: Any) -> bool:
    """Whether it is a dict whose keys come up again in its lists, or above dicts of attributes."""
    if not isinstance(data, Mapping) or scipy.sparse.issparse(data) or not data:
        return False
    keys = set(map(str, data))
    for others in data.values():
        if isinstance(others, Mapping):
            if not all(isinstance(attributes, Mapping) for attributes in others.values()):
                return False
        elif not (isinstance(others, list | set | tuple) and keys.issuperset(map(str, others))):
            return False
    return any(data.values())


def table_of_groups(given: Any) -> Frame:
    """Return the table of a dict or a pandas Series from label to group, or a table as it is."""
    if not hasattr(given, "columns") and hasattr(given, "items"):
        given = [{"node": label, "group": group} for label, group in given.items()]
    return Frame.of(given)


def _from_matrix(matrix: Any) -> Links:
    """Return the links of a dense or sparse adjacency matrix. NaN is no link."""
    if not (scipy.sparse.issparse(matrix) or isinstance(matrix, np.ndarray)):
        raise InputError(
            "network must be a dict, a path, a table, a networkx graph or a scipy sparse matrix,"
            f" not {type(matrix).__module__}.{type(matrix).__name__}"
        )
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    try:
        cells = scipy.sparse.coo_array(matrix.astype(float))
    except (TypeError, ValueError):
        raise InputError(f"an adjacency matrix must hold numbers, not {matrix.dtype}") from None
    filled = np.abs(cells.data) > 0
    pairs = np.column_stack([cells.row, cells.col])[filled]
    return Links.of("adjacency", np.arange(matrix.shape[0]), pairs, {"weight": cells.data[filled]})
