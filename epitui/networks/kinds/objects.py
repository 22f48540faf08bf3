import hashlib
import weakref
from collections import Counter
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import scipy

from epitui.errors import InputError
from epitui.networks.files.links import Links
from epitui.networks.network import Network
from epitui.networks.source import Source
from epitui.parameters.definitions import param
from epitui.randomness import Stream

_SAMPLES = {
    "les-miserables": ("les_miserables_graph", "Knuth, The Stanford GraphBase (1993)"),
    "karate": ("karate_club_graph", "Zachary, J. Anthropol. Res. 33, 452 (1977)"),
    "florentine": (
        "florentine_families_graph",
        "Breiger and Pattison, Soc. Networks 8, 215 (1986)",
    ),
}
_lent: weakref.WeakValueDictionary[str, Network] = weakref.WeakValueDictionary()


class Sample(Source):
    """A small real network that comes with networkx."""

    kind = "sample"
    title = "real sample"
    order = 90
    implied_by = "name"

    name: Literal["les-miserables", "karate", "florentine"] = param(
        "les-miserables",
        "Sample",
        help="Characters who meet in Les Misérables, friends in a karate club, or marriages"
        " between Florentine families.",
    )

    def extent(self) -> tuple[float, float]:
        """Of the largest sample, roughly."""
        return 80, 250

    def build(self, rng: Stream) -> Network:
        import networkx

        function, credit = _SAMPLES[self.name]
        network = convert(getattr(networkx, function)())
        return replace(network, notes=(f"Data: {credit}, through networkx.",))


class Object(Source):
    """A networkx graph or a sparse matrix, given from Python."""

    kind = "object"
    title = "Python object"
    order = 110
    offered = False

    checksum: str = param("", "Checksum", help="The SHA-256 of the network's links and labels.")

    @classmethod
    def lend(cls, network: Network) -> tuple["Object", Network]:
        """The source works for as long as the caller holds on to the network that comes with it."""
        content = hashlib.sha256(network.starts.tobytes() + network.neighbors.tobytes())
        content.update(repr([network.label(node) for node in range(network.nodes)]).encode())
        checksum = content.hexdigest()
        return cls(checksum=checksum), _lent.setdefault(checksum, network)

    def extent(self) -> tuple[float, float]:
        network = _lent.get(self.checksum)
        return (network.nodes, network.links) if network else (2, 1)

    def network(self, seed: int, index: int = 0) -> Network:
        if (network := _lent.get(self.checksum)) is None:
            raise InputError("this network was a Python object, which is not stored; give it again")
        return network


def convert(graph: Any) -> Network:
    """From a networkx graph with any labels, or a square matrix, in which NaN is no link."""
    if hasattr(graph, "edges") and hasattr(graph, "nodes"):
        return _from_networkx(graph)
    return _from_matrix(graph)


def _from_networkx(graph: Any) -> Network:
    places = {node: place for place, node in enumerate(graph.nodes)}
    ends = np.array([(places[u], places[v]) for u, v in graph.edges()], np.int32)
    shared = Counter(map(str, places))  # such as by 1 and "1"
    labels = [repr(node) if shared[str(node)] > 1 else str(node) for node in places]
    return Links("networkx", labels, ends).network("the graph")


def _from_matrix(graph: Any) -> Network:
    if not (scipy.sparse.issparse(graph) or isinstance(graph, np.ndarray)):
        raise InputError(
            "network must be a dict, a path, a networkx graph or a scipy sparse matrix, not"
            f" {type(graph).__module__}.{type(graph).__name__}"
        )
    if graph.ndim != 2 or graph.shape[0] != graph.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {graph.shape}")
    try:
        cells = scipy.sparse.coo_array(graph.astype(float))
    except (TypeError, ValueError):
        raise InputError(f"an adjacency matrix must hold numbers, not {graph.dtype}") from None
    ends = np.column_stack([cells.row, cells.col])[np.abs(cells.data) > 0].astype(np.int32)
    return Links("adjacency", np.arange(graph.shape[0]), ends).network("the matrix")
