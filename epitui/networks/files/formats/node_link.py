"""JSON: node-link data as networkx, D3, vis.js and Cytoscape write it, or a list of links."""

import json
import re
from typing import Any

from epitui.errors import InputError
from epitui.networks.files.formats import edge_list
from epitui.networks.files.formats.declared import Edge, Node, links_of
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.tables.fields import as_field
from epitui.tables.frames import Frame
from epitui.tables.unpack import parsing

JsonObject = dict[str, Any]
_NOT_A_NETWORK = "this JSON is no network: it needs a list of nodes and one of links or edges"


def read(data: bytes, options: Options) -> Links:
    document = _parsed(data)
    if isinstance(document, dict):
        document = document.get("elements") or document
    if isinstance(document, dict) and not document.keys() & {"nodes", "links", "edges"}:
        document = document.get("graph")
    if isinstance(document, list):
        document = {"links": document}
    if not isinstance(document, dict):
        raise InputError(_NOT_A_NETWORK)
    links = document.get("links", document.get("edges"))
    if not document.get("nodes") and links:
        return edge_list.of_a_table(Frame.of(_records(links)), options)
    nodes = _nodes(document.get("nodes"))
    if links is None and isinstance(lists := document.get("adjacency"), list):  # of networkx
        links = [
            other | {"source": node.get("id"), "target": other.get("id")}
            for node, others in zip(nodes, lists, strict=False)
            for other in _records(others)
        ]
    return _node_link(nodes, _records(links), document.get("directed"))


@parsing("JSON")
def _parsed(data: bytes) -> Any:
    has_a_record_on_each_line = re.match(rb"\s*\{.*\}\s*\n\s*\{", data)
    if has_a_record_on_each_line:
        return [json.loads(line) for line in data.splitlines() if line.strip()]
    return json.loads(data)


def _records(items: Any) -> list[JsonObject]:
    """Return a list's items as dicts. Cytoscape wraps each in `data`; a link may be a bare pair."""
    if not isinstance(items, list):
        raise InputError(_NOT_A_NETWORK)
    records = []
    for item in items:
        if isinstance(item, list) and len(item) in (2, 3):
            item = dict(zip(("source", "target", "weight"), item, strict=False))
        if not isinstance(item, dict):
            raise InputError(_NOT_A_NETWORK)
        records.append(item["data"] if isinstance(item.get("data"), dict) else item)
    return records


def _nodes(items: Any) -> list[JsonObject]:
    if isinstance(items, dict) and all(isinstance(item, dict) for item in items.values()):
        return [item | {"id": key} for key, item in items.items()]
    if not isinstance(items, list):
        raise InputError(_NOT_A_NETWORK)
    return _records([item if isinstance(item, dict) else {"id": item} for item in items])


def _node_link(nodes: list[JsonObject], links: list[JsonObject], directed: Any) -> Links:
    ends = [
        (_id(link.get("source", link.get("from"))), _id(link.get("target", link.get("to"))))
        for link in links
    ]
    ids = [_id(node.get("id", node.get("key", node.get("name")))) for node in nodes]
    names = [_id(node.get("label", node.get("name"))) for node in nodes]
    mentioned = {end for pair in ends for end in pair}
    places = [str(place) for place in range(len(ids))]
    if mentioned <= set(places) and not mentioned <= set(ids):  # older D3 gives places in the list
        ids, names = list(places), [name or own for name, own in zip(names, ids, strict=True)]
    attributes = [{key: node[key] for key in node if key not in ("id", "name")} for node in nodes]
    edges = [Edge(*pair, link, directed is True) for pair, link in zip(ends, links, strict=True)]
    found = links_of("node-link JSON", [*map(Node, ids, names, attributes)], edges)
    if directed is None:
        found.two_way = None
    return found


def _id(value: Any) -> str | None:
    if isinstance(value, dict):  # D3 puts the node itself in place of its id
        value = value.get("id")
    return None if value is None else as_field(value)
