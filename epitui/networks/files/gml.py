"""GML."""

import html
import re

from epitui.errors import InputError
from epitui.networks.files.links import Declared, Hints, Links, quoted
from epitui.running.progress import checkpoint

_TOKEN = re.compile(r'"[^"]*"|[\[\]\n"]|#.*|[^\s\[\]"]+')


def read(data: bytes, hints: Hints) -> Links:
    """Not by networkx: it refuses repeated links, repeated labels and text beyond ASCII."""
    text, found = data.decode(), Declared()
    opened: list[tuple[str, int, dict[str, str]]] = [("", 1, {})]
    key, line, graphs = None, 1, 0
    for count, match in enumerate(_TOKEN.finditer(text)):
        if not count & 0xFFFF:
            checkpoint(doing=f"reading GML {match.start() / len(text):.0%}")
        token = match[0]
        if token == "\n" or token[0] == "#":
            pass
        elif token == '"':
            raise InputError(f"line {line} has a quote that is not closed; the file is damaged")
        elif key is None and token == "]" and len(opened) > 1:
            name, start, values = opened.pop()
            if len(opened) == 2 and name == "node":
                found.node(values.get("id"), values.get("label", values.get("name")), start)
            elif len(opened) == 2 and name == "edge":
                found.link(values.get("source"), values.get("target"), start)
        elif (key is None and not (token[0].isalpha() or token[0] == "_")) or token == "]":
            raise InputError(f"line {line}: unexpected {quoted(token)}; the file is damaged")
        elif key is None:
            key = token.lower()
        elif token == "[":
            if (graphs := graphs + (key == "graph" and len(opened) == 1)) > 1:
                raise InputError(f"line {line} starts a second graph; keep one in a file")
            opened.append((key, line, {}))
            key = None
        else:
            opened[-1][2].setdefault(key, html.unescape(token.strip('"')))
            key = None
        line += token.count("\n")
    if len(opened) > 1 or key:
        raise InputError(f"it ends at line {line} inside a block; the file is cut short")
    return found.links("GML")
