"""Reads a network file as it comes: the format, packing and encoding are told from its content."""

import re
from collections.abc import Callable
from pathlib import Path

from epitui.errors import InputError
from epitui.networks.files import gml, market, markup, pajek, tables, unpack
from epitui.networks.files.links import Hints, Links
from epitui.networks.network import Network

_READERS: dict[str, Callable[[bytes, Hints], Links]] = {
    "graphml": markup.read,
    "gexf": markup.read,
    "matrix-market": market.read,
    "pajek": pajek.read,
    "gml": gml.read,
}
_SIGNS = {
    "graphml": rb"\A\s*<(\?xml|!--|!DOCTYPE|html|(\w+:)?(graphml|gexf))",
    "matrix-market": rb"(?i)\A\s*%+ *MatrixMarket",
    "pajek": rb"(?im)^[ \t]*\*vertices\s",
    "gml": rb"(?i)(^|\s)graph\s*\[\s*(\w+\s|\]|#)",
}


def read(path: Path, hints: Hints) -> Network:
    try:
        data, notes = unpack.decode(unpack.content(path), hints.encoding)
        signs = (name for name, sign in _SIGNS.items() if re.search(sign, data[:20_000]))
        kind = next(signs, "") if hints.format == "auto" else hints.format
        links = _READERS.get(kind, tables.read)(data, hints)
        del data
        return links.network(path.name, notes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
