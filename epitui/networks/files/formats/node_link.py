"""JSON: node-link data as networkx, D3, vis.js and Cytoscape write it, or a list of links."""

import json
from typing import Any

from epitui.errors import InputError
from epitui.networks.files import table_links
from epitui.networks.files.formats.declared import Declared
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.networks.files.roles import weigh
from epitui.running.progress import checkpoint
from epitui.tables.fields import as_field
from epitui.tables.table import MemoryTable

JsonObject = dict[str, Any]
_NOT_A_NETWORK = "this JSON is no network: it needs a list of nodes and one of links or edges"
_RECORDS_BETWEEN_CHECKS = 1 << 14


def read(data: bytes, options: Options) -> Links:
    checkpoint(doing="reading JSON")
    document = _parsed(data)
    if isinstance(document, dict):
        document = document.get("elements") or document
    if isinstance(document, dict) and not document.keys() & {"nodes", "links", "edges"}:
        document = document.get("graph")
    if isinstance(document, list):
        return _from_rows(document, options)
    if not isinstance(document, dict):
        raise InputError(_NOT_A_NETWORK)
    links = document.get("links", document.get("edges"))
    if not document.get("nodes") and isinstance(links, list):
        return _from_rows(links, options)
    nodes = _nodes(document.get("nodes"))
    if links is None:
        links = _from_adjacency(nodes, document.get("adjacency"))
    return _node_link(nodes, _records(links), document.get("directed"))


def _parsed(data: bytes) -> Any:
    try:
        return json.loads(data)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and data.lstrip().startswith(b"{"):  # a record on each line
            lines = [line for line in data.splitlines() if line.strip()]
            return _parsed(b"[" + b",\n".join(lines) + b"]")
        raise InputError(
            f"line {error.lineno} is not valid JSON ({error.msg}); it is damaged or cut short"
        ) from None
    except (RecursionError, ValueError):
        raise InputError("this JSON is nested too deeply, or has too long a number") from None


def _records(items: Any) -> list[JsonObject]:
    """Return a list's items as dicts. Cytoscape wraps each in `data`; a link may be a bare pair."""
    if not isinstance(items, list):
        raise InputError(_NOT_A_NETWORK)
    records = []
    for item in items:
        if isinstance(item, list):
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


def _from_adjacency(nodes: list[JsonObject], lists: Any) -> list[JsonObject]:
    """Return the links of networkx's adjacency data, which has a list for each node."""
    if not isinstance(lists, list) or len(lists) != len(nodes):
        raise InputError(_NOT_A_NETWORK)
    return [
        other | {"source": node.get("id"), "target": other.get("id")}
        for node, others in zip(nodes, lists, strict=True)
        for other in _records(others)
    ]


def _node_link(nodes: list[JsonObject], links: list[JsonObject], directed: Any) -> Links:
    ends = [
        (_id(link.get("source", link.get("from"))), _id(link.get("target", link.get("to"))))
        for link in links
    ]
    ids = [_id(node.get("id", node.get("key", node.get("name")))) for node in nodes]
    names = [_id(node.get("label", node.get("name"))) for node in nodes]
    if _ends_are_places(ends, ids):
        names = [name or node_id for name, node_id in zip(names, ids, strict=True)]
        ids = [str(place) for place in range(len(nodes))]
    found = Declared()
    for node_id, name, node in zip(ids, names, nodes, strict=True):
        attributes = {key: node[key] for key in node if key not in ("id", "name")}
        found.node(node_id, name, 0, attributes)
    for count, (pair, link) in enumerate(zip(ends, links, strict=True)):
        if count % _RECORDS_BETWEEN_CHECKS == 0:
            checkpoint(doing=f"reading JSON {count / len(links):.0%}")
        found.link(pair, 0, link, directed=directed is True)
    result = found.links("node-link JSON")
    if directed is None:
        result.two_way = None
    return result


def _ends_are_places(ends: list[tuple[str | None, str | None]], ids: list[str | None]) -> bool:
    """Return whether links give their nodes by index in the list of nodes, as in older D3."""
    mentioned = {end for pair in ends for end in pair}
    places = {str(place) for place in range(len(ids))}
    return mentioned <= places and not mentioned <= set(ids)


def _id(value: Any) -> str | None:
    if isinstance(value, dict):  # D3 puts the node itself in place of its id
        value = value.get("id")
    return None if value is None else as_field(value)


def _from_rows(rows: list[Any], options: Options) -> Links:
    """Return the links of a bare list of records or pairs, read as a table."""
    records = _records(rows)
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) < 2:
        raise InputError(_NOT_A_NETWORK)
    if any(isinstance(row, list) and len(row) > 3 for row in rows):
        raise InputError("this JSON holds long rows; save a matrix or a table as CSV")
    table = MemoryTable(keys, [[record.get(key) for record in records] for key in keys])
    return table_links.read(table, weigh.ends_of(table, options), options)
