"""Graphs that list their nodes apart from their links: those of networkx, GML and TGF."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from epitui.errors import InputError
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.running.progress import checkpoint
from epitui.tables.fields import as_field, quoted, tidy
from epitui.tables.unpack import parsing

#: By role, the attribute names that have that role in these formats.
_OWN_NAMES = {"weight": ("weight", "value"), "time": ("start", "timestamp"), "end": ("end",)}
#: networkx writes numpy's numbers as their repr, NP.FLOAT64(2.5), and cannot read them.
_NUMPY_NUMBER = re.compile(r"(?i)np\.(?:float|u?int)\d+\((.*)\)")
_DIVIDER = re.compile(r"\n[ \t]*#[ \t]*(?:\n|\Z)")


class Node(NamedTuple):
    id: str | None
    name: str | None
    attributes: Mapping[str, Any]


class Edge(NamedTuple):
    source: str | None
    target: str | None
    attributes: Mapping[str, Any]
    is_directed: bool


def links_of(what: str, nodes: Sequence[Node], edges: Sequence[Edge]) -> Links:
    """Return these nodes and edges as the format `what`. Raise if they do not fit together."""
    places = {node.id: place for place, node in enumerate(nodes)}
    if None in places or len(places) < len(nodes):
        raise InputError("a node has no id, or is declared twice")
    if strangers := [end for edge in edges for end in edge[:2] if end not in places]:
        raise InputError(f"a link names node {quoted(str(strangers[0]))}, which is not declared")
    pairs = [(places[edge.source], places[edge.target]) for edge in edges]
    columns = _columns([edge.attributes for edge in edges])
    for name in ("source", "target", "id"):
        columns.pop(name, None)
    links = Links.of(what, [str(node.id) for node in nodes], pairs, columns)
    for role, spellings in _OWN_NAMES.items():
        if found := [column for own in spellings if (column := links.table.named(own)) is not None]:
            links.marked_columns[role] = found[0]
    links.two_way = np.array([not edge.is_directed for edge in edges], bool)
    links.name_nodes([node.name and tidy(node.name) for node in nodes])
    links.node_attributes.update(_columns([node.attributes for node in nodes]))
    return links


def _columns(records: list[Mapping[str, Any]]) -> dict[str, list[str]]:
    """Return each attribute as text, except those such as graphics that hold further ones."""
    keys = dict.fromkeys(
        key for own in records for key, value in own.items() if not isinstance(value, dict)
    )
    return {str(key): [tidy(as_field(own.get(key))) for own in records] for key in keys}


def of_networkx(graph: Any, what: str = "networkx") -> Links:
    spelled = Counter(map(str, graph.nodes))  # 1 and "1" are two nodes
    ids = {node: repr(node) if spelled[str(node)] > 1 else str(node) for node in graph.nodes}
    nodes = [Node(ids[node], None, own) for node, own in graph.nodes(data=True)]
    directed = graph.is_directed()
    edges = [Edge(ids[one], ids[other], own, directed) for one, other, own in graph.edges.data()]
    return links_of(what, nodes, edges)


def read_gml(data: bytes, options: Options) -> Links:
    import networkx

    text = _NUMPY_NUMBER.sub(r"\1", data.decode())
    text = re.sub(r"\bgraph\s*\[", r"\g<0> multigraph 1 ", text, count=1)  # links may repeat

    def lines() -> Iterator[str]:
        for line in text.split("\n"):
            checkpoint(doing="reading GML")
            yield line

    with parsing("GML"):
        graph = networkx.parse_gml(lines(), label=None)
    names = [own.pop("label", None) or own.pop("name", None) for own in graph.nodes.values()]
    links = of_networkx(graph, "GML")
    links.name_nodes([tidy(as_field(name)) for name in names])
    return links


def is_tgf(head: bytes) -> bool:
    """Whether the lines above a lone # declare nodes, once each, and those below it link them."""
    nodes, edges = _tgf(head) if not head.lstrip().startswith(b"#") and b"#" in head else ([], [])
    ids = {node.id for node in nodes}
    # In an edge list with a comment in its middle, the second fields above it are other nodes.
    are_links = sum(node.name in ids - {node.id} for node in nodes[:100]) > len(nodes[:100]) / 2
    link_them = bool(edges) and all(ids.issuperset(edge[:2]) for edge in edges[:100])
    return len(ids) == len(nodes) and link_them and not are_links


def read_tgf(data: bytes, options: Options) -> Links:
    """Read Trivial Graph Format: a line for each node with its name, a lone #, and the links."""
    if not _DIVIDER.search(data.decode()):
        raise InputError("it has no line with a lone # below its nodes, as TGF files do")
    links = links_of("TGF", *_tgf(data))
    links.two_way = None
    return links


def _tgf(data: bytes) -> tuple[list[Node], list[Edge]]:
    above, below, *_ = *_DIVIDER.split(data.decode(errors="replace"), maxsplit=1), ""
    names = [[*line.split(None, 1), ""] for line in above.split("\n") if line.strip()]
    rows = [[*line.split(None, 2), "", ""] for line in below.split("\n") if line.strip()]
    edges = [Edge(source, target, {"label": label}, True) for source, target, label, *_ in rows]
    return [Node(node, name, {}) for node, name, *_ in names], edges
