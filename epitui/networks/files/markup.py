"""GraphML and GEXF."""

from xml.parsers import expat

from epitui.errors import InputError
from epitui.networks.files.links import Declared, Hints, Links
from epitui.running.progress import checkpoint

_FORMATS = {"graphml": "GraphML", "gexf": "GEXF"}
_PIECE = 1 << 20


def read(data: bytes, hints: Hints) -> Links:
    """As a stream that looks only at nodes and links, so no odd attribute can stop it."""
    reader = _Reader()
    data = data.lstrip(b" \t") if data.lstrip(b" \t")[:1] == b"<" else data.lstrip()
    try:
        for start in range(0, len(data), _PIECE):
            checkpoint(doing=f"reading XML {start / len(data):.0%}")
            reader.parser.Parse(data[start : start + _PIECE], start + _PIECE >= len(data))
    except expat.ExpatError as error:
        raise InputError(
            f"line {error.lineno}: {expat.ErrorString(error.code)}; the XML is damaged or cut short"
        ) from None
    return reader.found.links(_FORMATS[reader.root])


class _Reader:
    def __init__(self) -> None:
        self.found, self.root = Declared(), ""
        self._open: list[tuple[str, dict[str, str]]] = []
        self._name_keys: set[str | None] = set()
        self._graphs = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = lambda _: self._open.pop()
        self.parser.CharacterDataHandler = self._text
        self.parser.EntityDeclHandler = self._entity

    def _entity(self, *_: object) -> None:
        raise InputError(
            f"line {self.parser.CurrentLineNumber} declares an XML entity; entities can expand"
            " without limit, so they are refused"
        )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line = tag.rpartition(":")[2], self.parser.CurrentLineNumber
        parent = self._open[-1][0] if self._open else ""
        self._open.append((tag, attributes))
        self.root = self.root or tag
        if self.root not in _FORMATS:
            raise InputError(f"this is <{tag}> markup, not GraphML or GEXF")
        if tag == "node" and parent in ("graph", "nodes"):
            self.found.node(attributes.get("id"), attributes.get("label"), line)
        elif tag == "edge" and parent in ("graph", "edges"):
            self.found.link(attributes.get("source"), attributes.get("target"), line)
        elif tag == "key" and attributes.get("attr.name", "").lower() in ("name", "label"):
            self._name_keys.add(attributes.get("id"))
        elif tag == "hyperedge":
            raise InputError(f"line {line} has a hyperedge, but a link joins just two nodes")
        elif tag == "graph" and parent == self.root:
            self._graphs += 1
            if self._graphs > 1:
                raise InputError(f"line {line} starts a second graph; keep one in a file")
        elif tag == "data" and (node := self._node_being_named()):
            self.found.names[node] = ""

    def _text(self, text: str) -> None:
        if node := self._node_being_named():
            self.found.names[node] = (self.found.names[node] or "") + text

    def _node_being_named(self) -> str | None:
        if len(self._open) < 2 or self._open[-1][1].get("key", "") not in self._name_keys:
            return None
        tag, attributes = self._open[-2]
        return (
            attributes.get("id")
            if tag == "node" and attributes.get("id") in self.found.names
            else None
        )
