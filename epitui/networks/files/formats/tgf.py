"""Trivial Graph Format: a line for each node with its name, a lone #, and a line for each link."""

import re

from epitui.errors import InputError
from epitui.networks.files.formats.declared import Declared
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options

_DIVIDER = re.compile(rb"\n[ \t]*#[ \t]*(\n|\Z)")
_SAMPLED_LINES = 300


def has_its_divider(data: bytes) -> bool:
    return data.find(b"#") > 0 and _DIVIDER.search(data) is not None


def is_tgf(data: bytes) -> bool:
    """Whether the lines above a lone # declare nodes, once each, and those below it link them."""
    if data.lstrip().startswith(b"#") or not has_its_divider(data):
        return False
    above, _, below = _DIVIDER.split(data, maxsplit=1)
    nodes = [line.split(None, 1) for line in above.splitlines() if line.strip()]
    ids = {node[0] for node in nodes}
    links = [line.split()[:2] for line in below.split(b"\n", _SAMPLED_LINES)[:-1] if line.strip()]
    links = links or [below.split()[:2]]
    # In an edge list with a comment in its middle, the second fields above it are other nodes.
    are_links = sum(node[-1] in ids and node[-1] != node[0] for node in nodes) > len(nodes) / 2
    link_them = all(len(ends) == 2 and ids.issuperset(ends) for ends in links)
    return len(ids) == len(nodes) and link_them and not are_links


def read(data: bytes, options: Options) -> Links:
    if not has_its_divider(data):
        raise InputError("it has no line with a lone # below its nodes, as TGF files do")
    found = Declared()
    has_passed_the_nodes = False
    for number, line in enumerate(data.decode().split("\n"), 1):
        if line.strip() == "#":
            has_passed_the_nodes = True
        elif line.strip() and has_passed_the_nodes:
            source, target, label = [*line.split(None, 2), None, None][:3]
            found.link((source, target), number, {"label": label} if label else {}, directed=True)
        elif line.strip():
            node, name = [*line.split(None, 1), None][:2]
            found.node(node, name, number, {})
    links = found.links("TGF")
    links.two_way = None
    return links
