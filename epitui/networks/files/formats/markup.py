"""Reads GraphML and GEXF with a streaming parser, so that no unknown element can stop it."""

from dataclasses import dataclass, field
from xml.parsers import expat

from epitui.errors import InputError
from epitui.networks.files.formats import spells
from epitui.networks.files.formats.declared import Declared
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.running.progress import checkpoint
from epitui.text.display import listed

_FORMATS = {"graphml": "GraphML", "gexf": "GEXF"}
_PIECE_BYTES = 1 << 20
_PARENTS = {"node": ("graph", "nodes"), "edge": ("graph", "edges")}
#: The attributes of a GEXF edge that are data.
_EDGE_DATA = ("weight", "start", "end", "timestamp", "label", "kind")


def read(data: bytes, options: Options) -> Links:
    reader = _Reader(options)
    data = data.lstrip()
    try:
        for start in range(0, len(data), _PIECE_BYTES):
            checkpoint(doing=f"reading XML {start / len(data):.0%}")
            stop = start + _PIECE_BYTES
            reader.parser.Parse(data[start:stop], stop >= len(data))
    except expat.ExpatError as error:
        raise InputError(
            f"line {error.lineno}: {expat.ErrorString(error.code)}; the XML is damaged or cut short"
        ) from None
    links = reader.found.links(_FORMATS[reader.root])
    if options.weight and reader.averaged:
        links.notes.append(
            f"The links' {listed(sorted(reader.averaged))} changes in time, and is read as the"
            " mean of each link's values; network.time=auto reads the changes."
        )
    return links


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    text: list[str] = field(default_factory=list)
    #: For a node or an edge: its data by name, and the times at which it is there.
    values: dict[str, str] = field(default_factory=dict)
    spells: list[dict[str, str]] = field(default_factory=list)
    #: The values that an edge has only for a time, by name: each `attvalue`'s own attributes.
    changing: dict[str, list[dict[str, str]]] = field(default_factory=dict)


class _Reader:
    """The handlers for expat's events, which collect nodes and edges in `found`."""

    def __init__(self, options: Options) -> None:
        self.found = Declared()
        self.root = ""
        #: The attributes whose changes in time were not read.
        self.averaged: set[str] = set()
        self._wants_spells = bool(options.time)
        self._open: list[_Element] = []
        #: For nodes and for edges: the name of each key, and the defaults by name.
        self._names: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._has_a_graph = False
        self._is_directed = False
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text
        self.parser.EntityDeclHandler = self._entity

    def _entity(self, *_: object) -> None:
        raise InputError(
            f"line {self.parser.CurrentLineNumber} declares an XML entity; entities can expand"
            " without limit, so they are refused"
        )

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        element = _Element(name.rpartition(":")[2], attributes, self.parser.CurrentLineNumber)
        self.root = self.root or element.tag
        if self.root not in _FORMATS:
            kind = "XGMML" if element.tag == "graph" else f"<{element.tag}> markup"
            raise InputError(f"this is {kind}, not GraphML or GEXF")
        if element.tag == "hyperedge":
            raise InputError(
                f"line {element.line} has a hyperedge, but a link joins just two nodes"
            )
        if element.tag == "graph" and len(self._open) == 1:
            if self._has_a_graph:
                raise InputError(f"line {element.line} starts a second graph; keep one in a file")
            self._has_a_graph = True
            default = attributes.get("edgedefault") or attributes.get("defaultedgetype")
            self._is_directed = default == "directed"
        self._open.append(element)

    def _text(self, text: str) -> None:
        if self._open[-1].tag in ("data", "default"):
            self._open[-1].text.append(text)

    def _end(self, _: str) -> None:
        element = self._open.pop()
        if not self._open:
            return
        parent = self._open[-1]
        if element.tag == "node" and parent.tag in _PARENTS["node"]:
            self._node(element)
        elif element.tag == "edge" and parent.tag in _PARENTS["edge"]:
            self._edge(element)
        elif element.tag == "data":
            self._value(parent, element.attributes.get("key", ""), "".join(element.text))
        elif element.tag == "attvalue" and len(self._open) > 1:
            key = element.attributes.get("for") or element.attributes.get("id", "")
            owner = self._open[-2]
            if owner.tag == "edge" and spells.has_a_time(element.attributes):
                name = self._names["edge"].get(key, key)
                owner.changing.setdefault(name, []).append(element.attributes)
            else:
                self._value(owner, key, element.attributes.get("value", ""))
        elif element.tag in ("spell", "slice") and len(self._open) > 1:
            self._open[-2].spells.append(element.attributes)
        elif element.tag == "default":
            parent.text = element.text
        elif element.tag in ("key", "attribute"):
            self._key(element, parent)

    def _key(self, element: _Element, parent: _Element) -> None:
        """Record the name and the default of a declared attribute."""
        attributes = element.attributes
        name = attributes.get("attr.name") or attributes.get("title") or attributes.get("id", "")
        scope = attributes.get("for") or parent.attributes.get("class", "all")
        for tag in _PARENTS:
            if scope in (tag, "all"):
                self._names[tag][attributes.get("id", "")] = name
                if element.text:
                    self._defaults[tag][name] = "".join(element.text)

    def _value(self, owner: _Element, key: str, value: str) -> None:
        if owner.tag in self._names:
            owner.values[self._names[owner.tag].get(key, key)] = value

    def _node(self, element: _Element) -> None:
        values = self._defaults["node"] | element.values
        name = element.attributes.get("label")
        for key in [key for key in element.values if key.lower() in ("name", "label")]:
            name = values.pop(key) if self.root == "graphml" else name
        self.found.node(element.attributes.get("id"), name, element.line, values)

    def _edge(self, element: _Element) -> None:
        attributes = element.attributes
        values = self._defaults["edge"] | element.values
        values |= {key: attributes[key] for key in _EDGE_DATA if key in attributes}
        own_direction = attributes.get("directed") or attributes.get("type")
        directed = own_direction in ("true", "directed") if own_direction else self._is_directed
        ends = attributes.get("source"), attributes.get("target")
        if self._wants_spells:
            rows = spells.rows_in_time(values, element.spells, element.changing)
        else:
            rows = [values | spells.averages(element.changing) | next(iter(element.spells), {})]
            self.averaged |= {name for name, own in element.changing.items() if len(own) > 1}
        for row in rows:
            self.found.link(ends, element.line, row, directed=directed)
