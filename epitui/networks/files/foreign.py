"""Graph formats that are known but not read, so that they are refused by name."""

import re

from epitui.errors import InputError

_C_COMMENTS = rb"(?:\s|//[^\n]*+|#[^\n]*+|/\*(?s:.*?)\*/)*+"
_TEXT = {
    "a Graphviz (DOT) file": _C_COMMENTS + rb'(?i:(strict\s+)?(di)?graph)\s*("[^"]*"|\w+)?\s*\{',
    "a UCINET DL file": rb"(?i)\s*dl[\s,]+(n[rcm]?\s*[=\s]\s*\d+[\s,]|format\s*=)(?s:.*?)data:?\s",
    "a Netdraw VNA file": rb"(?i)\s*\*(node|tie) (data|properties)",
    "a GUESS (GDF) file": rb"(?i)\s*nodedef>",
    "a LEDA file": rb"(#.*\n|\s)*+LEDA\.GRAPH",
    "a Tulip file": rb"\s*\(tlp\s",
    "a graph6 or sparse6 file": rb">>(di)?(graph|sparse)6<<",
    "a DIMACS formula, and no graph": rb"(c\b.*\n)*+p w?cnf ",
    "a Newick or Nexus tree": rb"#NEXUS|\(+[^\s,()]*:[\d.]+,\S*\)\S*;\s*\Z",
    "a Weka (ARFF) file": rb"(?i)(%.*\n|\s)*+@relation\s",
    "a multiline adjacency list of networkx": rb"#.*\n# GMT .*\n#(?s:.*?) \{",
}
_HEAD_BYTES = 20_000


def refuse_text(data: bytes) -> None:
    """Raise an error that names the format, if the text is in one that is not read."""
    if data.startswith(b"chart,series,x_name,"):
        raise InputError("this is a result's table; save a result as .json to reopen it")
    for name, sign in _TEXT.items():
        if re.match(sign, data[:_HEAD_BYTES]):
            raise InputError(f"this is {name}, which is not read; save it as CSV or GraphML")
    if _is_lgl(data[:_HEAD_BYTES]):
        raise InputError(
            "this looks like LGL, which is not read; save it as GraphML, or set"
            " network.format=edges if its # lines are comments"
        )


def _is_lgl(data: bytes) -> bool:
    """Return whether the text is LGL, which has `# node` above each list of neighbors.

    As an edge list, its weights would read as nodes.
    """
    above, *blocks = re.split(rb"(?m)^# (\S+)\n", data)
    if above:
        return False
    nodes = blocks[::2]
    named: set[bytes] = set()
    for node, block in zip(nodes, blocks[1::2], strict=True):
        neighbors = re.findall(rb"(?m)^[^\s,;]+(?=(?: [-+.\de]+)?$)", block)
        if node in neighbors or len(set(neighbors)) < len(neighbors):
            return False
        named.update(neighbors)
    return not named.isdisjoint(nodes)
