"""Links from Python's objects: graphs, matrices and tables. None of their libraries is imported."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy

from epitui.errors import InputError
from epitui.networks.files import labels, table_links
from epitui.networks.files.formats.declared import Declared
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.networks.files.roles import weigh
from epitui.networks.files.tables.fields import as_field, tidy
from epitui.networks.files.tables.table import MemoryTable


def links_of(data: Any, options: Options) -> Links:
    columns = columns_of(data)
    if columns is not None:
        table = MemoryTable([tidy(str(name)) for name in columns], list(columns.values()))
        if table.width < 2 or not table.sample:
            raise InputError("a table of links needs two columns and at least one row")
        return table_links.read(table, weigh.ends_of(table, options), options)
    if hasattr(data, "edges") and hasattr(data, "nodes"):
        links = _from_networkx(data, options)
    else:
        links = _from_matrix(data)
    if options.missing:
        labels.drop_missing(links, options.missing)
    return links


def columns_of(data: Any) -> dict[Any, Any] | None:
    """Those of a pandas or polars table, or of a dict of lists. None for anything else."""
    if hasattr(data, "collect") and hasattr(data, "collect_schema"):  # a lazy table of polars
        data = data.collect()
    if isinstance(data, Mapping) and not scipy.sparse.issparse(data):
        try:
            columns = {name: list(values) for name, values in data.items()}
        except TypeError:
            raise InputError("a table given as a dict needs a list for each column") from None
        if len(set(map(len, columns.values()))) > 1:
            raise InputError("the columns of the table differ in length")
        return columns
    if not hasattr(data, "columns"):
        return None
    if len(set(data.columns)) < len(data.columns):
        raise InputError("two columns of the table have the same name")
    return {name: _values(data[name]) for name in data.columns}


def _values(column: Any) -> Any:
    """As an array if they are plain numbers. Whole numbers with gaps must not become floats."""
    array = column.to_numpy()
    is_whole = "int" in str(column.dtype).lower()
    if array.dtype.kind in "biu" or (array.dtype.kind == "f" and not is_whole):
        return array
    return column.to_list()


def groups_of(given: Any) -> dict[str, str]:
    """From a dict or a pandas Series by label, or from a table of labels and groups."""
    if hasattr(given, "columns"):
        columns = list((columns_of(given) or {}).values())
        if len(columns) != 2:
            raise InputError("a table of groups needs two columns: the labels, and their groups")
        items: Any = zip(*columns, strict=True)
    elif hasattr(given, "items"):
        items = given.items()
    else:
        raise InputError("network.groups must be a name, a path, a dict or a table")
    return {tidy(as_field(label)): tidy(as_field(group)) for label, group in items}


def _from_networkx(graph: Any, options: Options) -> Links:
    spelled = Counter(map(str, graph.nodes))  # 1 and "1" are two nodes
    label_of = {node: repr(node) if spelled[str(node)] > 1 else str(node) for node in graph.nodes}
    found = Declared(options)
    for node, attributes in graph.nodes(data=True):
        found.node(label_of[node], None, 0, attributes)
    directed = graph.is_directed()
    for source, target, attributes in graph.edges(data=True):
        found.link((label_of[source], label_of[target]), 0, attributes, directed=directed)
    return found.links("networkx")


def _from_matrix(matrix: Any) -> Links:
    """NaN is no link."""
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
