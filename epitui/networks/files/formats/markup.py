"""GraphML and GEXF. networkx refuses the mixed directions and undeclared keys that Gephi writes."""

import io
from collections import defaultdict
from itertools import pairwise
from statistics import fmean
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from epitui.errors import InputError
from epitui.networks.files.formats.declared import Edge, Node, links_of
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.running.progress import checkpoint
from epitui.tables.fields import is_number
from epitui.tables.unpack import parsing

_FORMATS = {"graphml": "GraphML", "gexf": "GEXF"}
_TIMES = ("start", "end", "timestamp")
#: The attributes of a GEXF edge that are data.
_EDGE_DATA = ("weight", "label", "kind", *_TIMES)
Values = dict[str, str]
#: Times compare as numbers, or as ISO dates, between these two.
_EARLIEST, _LATEST = (-float("inf"), ""), (float("inf"), "")


def read(data: bytes, options: Options) -> Links:
    root = _parsed(data)
    if root.tag not in _FORMATS:
        raise InputError(f"this is <{root.tag}> markup, not GraphML or GEXF")
    graphs = root.findall("graph")
    if len(graphs) != 1 or root.find(".//hyperedge") is not None:
        raise InputError("it should hold one graph, whose links each join two nodes")
    of_nodes, of_edges = _Keys(root, "node"), _Keys(root, "edge")
    nodes, edges, is_averaged = [], [], False
    for node in graphs[0].iter("node"):
        values, changes = of_nodes.values(node)
        name = node.get("label")
        for key in [own for own in values if own.lower() in ("name", "label")]:
            name = values.pop(key) if root.tag == "graphml" else name
        nodes.append(Node(node.get("id"), name, values | _averages(changes)))
    default = graphs[0].get("edgedefault") or graphs[0].get("defaultedgetype")
    for edge in graphs[0].iter("edge"):
        checkpoint(doing="reading the links")
        values, changes = of_edges.values(edge)
        values |= {key: edge.attrib[key] for key in _EDGE_DATA if key in edge.attrib}
        spells = [own.attrib for own in (*edge.iter("spell"), *edge.iter("slice"))]
        if options.time:
            rows = _in_time(values, spells, changes)
        else:
            rows = [values | _averages(changes) | next(iter(spells), {})]
            is_averaged |= any(len(own) > 1 for own in changes.values())
        is_directed = (edge.get("directed") or edge.get("type") or default) in ("true", "directed")
        edges += [Edge(edge.get("source"), edge.get("target"), row, is_directed) for row in rows]
    links = links_of(_FORMATS[root.tag], nodes, edges)
    if is_averaged and options.weight:
        links.notes.append("What changes in time is read as its mean, unless network.time is set.")
    return links


@parsing("XML")
def _parsed(data: bytes) -> Element:
    """Return the document, without the namespaces of its tags."""
    if b"<!ENTITY" in data:
        raise InputError("it declares XML entities, which can expand without limit and are refused")
    for _, element in ElementTree.iterparse(io.StringIO(data.decode().lstrip())):
        checkpoint(doing="reading XML")
        element.tag = element.tag.rpartition("}")[2]
    return element


class _Keys:
    """The attributes that a document declares for its nodes or for its edges."""

    def __init__(self, root: Element, owner: str) -> None:
        keys = [key for key in root.iter("key") if key.get("for", "all") in (owner, "all")]
        keys += root.findall(f".//attributes[@class='{owner}']/attribute")
        self._names: Values = {}
        self._defaults: Values = {}
        for key in keys:
            name = key.get("attr.name") or key.get("title") or key.get("id", "")
            self._names[key.get("id", "")] = "weight" if name == "Weight" else name
            if default := key.findtext("default"):
                self._defaults[self._names[key.get("id", "")]] = default

    def values(self, owner: Element) -> tuple[Values, dict[str, list[Values]]]:
        """Return by name a node's or an edge's fixed values, and those that hold for a time."""
        fixed, changes = dict(self._defaults), defaultdict(list)
        for own in [*owner.findall("data"), *owner.findall("attvalues/attvalue")]:
            key = own.get("key") or own.get("for") or own.get("id", "")
            if own.attrib.keys().isdisjoint(_TIMES):
                fixed[self._names.get(key, key)] = own.get("value", own.text or "")
            else:
                changes[self._names.get(key, key)].append(own.attrib)
        return fixed, changes


def _averages(changes: dict[str, list[Values]]) -> Values:
    """Return one value for each attribute: the mean of its numbers, or else its last text."""
    found = {}
    for name, values in changes.items():
        texts = [value.get("value", "") for value in values]
        are_numbers = all(is_number(text) and "," not in text for text in texts)
        found[name] = str(fmean(map(float, texts))) if are_numbers else texts[-1]
    return found


def _in_time(fixed: Values, spells: list[Values], changes: dict[str, list[Values]]) -> list[Values]:
    """Return a row for each stretch of a spell in which no value changes."""
    timed = [value for values in changes.values() for value in values]
    if not spells and fixed.keys().isdisjoint(_TIMES):  # the edge exists while it has values
        spells = [{key: value[key] for key in _TIMES if key in value} for value in timed]
    cuts = sorted({own[key] for own in timed for key in ("start", "end") if key in own}, key=_time)
    rows = []
    for spell in (fixed | own for own in spells or [{}]):
        start, end = _interval(spell)
        inside = [cut for cut in cuts if start < _time(cut) < end]
        for first, last in pairwise([spell.get("start", ""), *inside, spell.get("end", "")]):
            row = spell | {"start": first, "end": last} if inside else dict(spell)
            for name, values in changes.items():
                current = [own.get("value", "") for own in values if _covers(own, row)]
                row |= {name: current[-1]} if current else {}
            rows.append(row)
    return rows


def _covers(value: Values, stretch: Values) -> bool:
    (start, end), (first, last) = _interval(value), _interval(stretch)
    return start <= first and last <= end


def _interval(values: Values) -> tuple[tuple[float, str], tuple[float, str]]:
    start, end = (values.get(key) or values.get("timestamp") for key in ("start", "end"))
    return _time(start) if start else _EARLIEST, _time(end) if end else _LATEST


def _time(text: str) -> tuple[float, str]:
    try:
        return float(text), ""
    except ValueError:
        return 0, text
