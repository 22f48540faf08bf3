"""Reads GML, which networkx would refuse for repeated links or labels, or text beyond ASCII."""

import html
import re
from typing import NamedTuple

from epitui.errors import InputError
from epitui.networks.files.formats.declared import Declared
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.running.progress import checkpoint
from epitui.tables.fields import quoted

_TOKEN = re.compile(r'"[^"]*"|[\[\]\n"]|#.*|[^\s\[\]"]+')
_TOKENS_BETWEEN_CHECKS = 1 << 16
#: networkx writes numpy's numbers as their repr: NP.FLOAT64(2.5).
_NUMPY_NUMBER = re.compile(r"(?i)np\.(?:float|u?int)\d+\((.*)\)")


class _Block(NamedTuple):
    name: str
    line: int
    values: dict[str, str]


def read(data: bytes, options: Options) -> Links:
    text = data.decode()
    reader = _Reader()
    for count, match in enumerate(_TOKEN.finditer(text)):
        if count % _TOKENS_BETWEEN_CHECKS == 0:
            checkpoint(doing=f"reading GML {match.start() / len(text):.0%}")
        token = match[0]
        if token != "\n" and token[0] != "#":
            reader.take(token)
        reader.line += token.count("\n")
    return reader.links()


def _value(token: str) -> str:
    text = html.unescape(token.strip('"'))
    number = _NUMPY_NUMBER.fullmatch(text)
    return number[1] if number else text


class _Reader:
    """A parser that takes GML's tokens one at a time: a key, and then its value or its block."""

    def __init__(self) -> None:
        self.line = 1
        self._found = Declared()
        self._open: list[_Block] = []
        self._key: str | None = None
        self._graph: _Block | None = None

    def take(self, token: str) -> None:
        if token == '"':
            raise InputError(
                f"line {self.line} has a quote that is not closed; the file is damaged"
            )
        if self._key is None and token == "]" and self._open:
            self._close(self._open.pop())
        elif self._key is None and (token[0].isalpha() or token[0] == "_"):
            self._key = token.lower()
        elif self._key is None or token == "]":
            raise InputError(f"line {self.line}: unexpected {quoted(token)}; the file is damaged")
        else:
            if token == "[":
                self._start(_Block(self._key, self.line, {}))
            elif self._open:
                self._open[-1].values.setdefault(self._key, _value(token))
            self._key = None

    def _start(self, block: _Block) -> None:
        if block.name == "graph" and not self._open:
            if self._graph:
                raise InputError(f"line {self.line} starts a second graph; keep one in a file")
            self._graph = block
        self._open.append(block)

    def _close(self, block: _Block) -> None:
        if len(self._open) != 1:
            return
        values = block.values
        if block.name == "node":
            name = values.pop("label", None) or values.pop("name", None)
            self._found.node(values.pop("id", None), name, block.line, values)
        elif block.name == "edge":
            ends = values.get("source"), values.get("target")
            self._found.link(ends, block.line, values, directed=False)

    def links(self) -> Links:
        if self._open or self._key:
            raise InputError(f"it ends at line {self.line} inside a block; the file is cut short")
        links = self._found.links("GML")
        links.declare_direction(bool(self._graph and self._graph.values.get("directed") == "1"))
        return links
