"""Reads a network file: chooses its table, recognizes its format, and runs that reader."""

import re
from collections.abc import Callable
from pathlib import Path

from epitui.errors import InputError, Unsettled, about
from epitui.networks.files import labels, names, rosters
from epitui.networks.files.assemble import assemble
from epitui.networks.files.formats import (
    declared,
    edge_list,
    lists,
    markup,
    matrix,
    node_link,
    numbered,
    pajek,
)
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.networks.network import Network
from epitui.tables import opening
from epitui.tables.delimited import SEPARATORS, Delimited
from epitui.tables.frames import Frame
from epitui.tables.opening import Content, Text
from epitui.text.display import listed

_HEAD_BYTES = 100_000
_BY_NETWORKX = re.compile(rb"#.*\n# GMT .*\n#")
#: The label of a node of a grid, as Python prints it: (0, 1).
_TUPLE = rb'\([^()\n",]*,[^()\n"]*\)'
_TWO_TUPLES = re.compile(rb"(?m)^%s[ ,;] *%s" % (_TUPLE, _TUPLE))
_XML = rb"\s*<(\?xml|!--|!DOCTYPE|html|graph\s|(\w+:)?(graphml|gexf))"
#: JSON, but not a title of one line in brackets above plain rows.
_JSON = rb'\s*(?![^\n]*[^\n\[{,\s]\s*\n\s*+(?:\w|"\w+",))(\{\s*"|\[\s*[\[{])'
_C_COMMENTS = rb"(?:\s|//[^\n]*+|#[^\n]*+|/\*(?s:.*?)\*/)*+"
#: Graph formats that are known but not read, so that they are refused by name.
_NOT_READ = {
    "a result's table, and no saved result": rb"chart,series,x_name,",
    "a Graphviz (DOT) file": _C_COMMENTS + rb'(?i:(strict\s+)?(di)?graph)\s*("[^"]*"|\w+)?\s*\{',
    "a UCINET DL file": rb"(?i)\s*dl[\s,]+(n[rcm]?\s*[=\s]\s*\d+[\s,]|format\s*=)(?s:.*?)data:?\s",
    "a Netdraw VNA file": rb"(?i)\s*\*(node|tie) (data|properties)",
    "a GUESS (GDF) file": rb"(?i)\s*nodedef>",
    "a graph6 or sparse6 file": rb">>(di)?(graph|sparse)6<<",
    # `# node` stands above each list of neighbors, and one of the first list has the second.
    "an LGL file": rb"# (\S+)\n(?!\1\s)([^#].*\n)*?(\S+)( [-+.\de]+)?\n([^#].*\n)*# \3\n(?!\3\s)",
    "a multiline adjacency list of networkx": rb"#.*\n# GMT .*\n#(?s:.*?) \{",
}
#: By `network.format`, in order of trial: what shows a format at the start, and its reader.
_FORMATS: dict[str, tuple[Callable[[bytes], object], Callable[[bytes, Options], Links]]] = {
    **dict.fromkeys(["graphml", "gexf"], (re.compile(_XML).match, markup.read)),
    "json": (re.compile(_JSON).match, node_link.read),
    "matrix-market": (numbered.MARKET.match, numbered.read_market),
    "pajek": (re.compile(rb"(?im)^[ \t]*\*vertices\s").search, pajek.read),
    "gml": (re.compile(rb"(^|\s)graph\s*\[\s*(\w+\s|\]|#)").search, declared.read_gml),
    "konect": (numbered.KONECT.match, numbered.read_konect),
    "dimacs": (numbered.DIMACS.match, numbered.read_dimacs),
    "metis": (numbered.is_metis, numbered.read_metis),
    "tgf": (declared.is_tgf, declared.read_tgf),
}


def read(path: Path, options: Options) -> Network:
    """Return the network in a file. Errors and questions start with its path."""
    with about(path):
        content, notes = content_of(path, options)
        links = links_of(content, options, path)
        links.notes[:0] = notes
        return assemble(links, options, path.name)


def content_of(path: Path, options: Options) -> tuple[Content, list[str]]:
    """Return the only table, or the only one whose header names two ends of a link, with notes."""
    parts = opening.parts_of(path, options.encoding, "set network.encoding")
    wanted = opening.wanted(parts, options.sheet)
    part, *others = [own for own in wanted if any(map(names.names_both_ends, own.head))] or wanted
    if others:
        raise Unsettled("it holds several tables", "sheet", [own.name for own in (part, *others)])
    content = part.read()
    notes = list(content.notes) if isinstance(content, Text) else []
    if len(parts) > 1:
        notes.append(f"Read the table '{part.name}'; network.sheet chooses another.")
    if hidden := [f"'{other.name}'" for other in parts if other.is_hidden and other is not part]:
        notes.append(f"The workbook hides {listed(hidden)}.")
    return content, notes


def links_of(content: Content, options: Options, path: Path = Path()) -> Links:
    """Return the links of a text or a frame. Only its `path` tells a small SIF or TGF file."""
    if options.places:
        rows = content if isinstance(content, Frame) else delimited(content, options)
        return rosters.read(rows, options)
    if isinstance(content, Frame):
        links = matrix.read(content, options) or edge_list.of_a_table(content, options)
    elif known := declared_format(content, options, path):
        links = _FORMATS[known][1](content.data, options)
    else:
        links = _from_rows(content, options, path)
    if not links.has_free_columns:
        labels.drop_missing(links, options)
    return links


def declared_format(text: Text, options: Options, path: Path) -> str | None:
    """Return the key in `_FORMATS` that the user or the content gives, or None for plain rows."""
    if options.format in _FORMATS:
        return options.format
    if text.separator:  # a sheet of a workbook
        return None
    head = text.data[:_HEAD_BYTES]
    shown = (name for name, (shows, _) in _FORMATS.items() if shows(head))
    name = "tgf" if ".tgf" in path.suffixes else next(shown, None)
    if options.format == "auto":
        for other, sign in _NOT_READ.items():
            if re.match(sign, head):
                raise InputError(f"this is {other}, which is not read; give CSV or GraphML")
        is_left_to_the_user = options.columns or options.header != "auto"
        return None if is_left_to_the_user and name in ("konect", "metis", "tgf") else name
    # A KONECT file is an edge list too, for example, but still needs its own reader.
    also = {"edges": ("konect", "dimacs"), "incidence": ("matrix-market",)}.get(options.format, ())
    return name if name in also and not options.columns else None


def delimited(text: Text, options: Options) -> Delimited:
    """Return the text with its separator, and with quotes around labels such as (0, 1)."""
    data = text.data
    if _TWO_TUPLES.search(data, 0, _HEAD_BYTES):
        data = re.sub(rb"(?<![^\s,;])%s(?![^\s,;])" % _TUPLE, rb'"\g<0>"', data)
    found = Delimited.of(data, text.separator or SEPARATORS.get(options.separator))
    if not found.head:
        raise InputError("it holds only comments")
    return found


def _from_rows(content: Text, options: Options, path: Path) -> Links:
    """Read delimited text as adjacency lists, SIF, a matrix, or else an edge list."""
    text = delimited(content, options)
    is_open = options.format == "auto" and not options.columns
    if options.format == "neighbors" or (is_open and _BY_NETWORKX.match(content.data)):
        return lists.read_neighbors(text, options)
    if options.format == "sif" or (is_open and (".sif" in path.suffixes or lists.is_sif(text))):
        return lists.read_sif(text)
    if is_open:
        lists.ask_if_neighbors(text)
    grid = text.table()
    return matrix.read(grid, options) or edge_list.read(content.data, text, grid, options)
