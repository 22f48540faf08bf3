"""Formats that are known but not read, so that they are refused by name and never misread."""

import re

from epitui.errors import InputError

_BINARY = {
    "a Parquet file": rb"PAR1\x15",
    "an Arrow or Feather file": rb"ARROW1\0|FEA1\0",
    "an HDF5 file": rb"\x89HDF",
    "a MATLAB file": rb"MATLAB \d\.\d MAT",
    "a NumPy array": rb"\x93NUMPY",
    "a Python pickle": rb"\x80[\x02-\x05][\x95c}\]]",
    "an R data file": rb"(RD[XA][23]\n)?[XA]\n(\0\0\0[\x02\x03]|[23]\n\d{6}\n)",
    "an SQLite database": rb"SQLite format 3",
    "a Stata file": rb"<stata_dta>",
    "an SPSS file": rb"\$FL[23]@",
    "a SAS file": rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIBRARY",
    "a graph-tool file": rb"\xe2\x9b\xbe gt",
    "a PDF document": rb"%PDF-",
    "a Zstandard archive": rb"\x28\xb5\x2f\xfd",
    "a 7-Zip archive": rb"7z\xbc\xaf",
    "a RAR archive": rb"Rar!\x1a",
}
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


def refuse_binary(data: bytes) -> None:
    _refuse(_BINARY, data)


def refuse_text(data: bytes) -> None:
    if data.startswith(b"chart,series,x_name,"):
        raise InputError("this is a result's table; save a result as .json to reopen it")
    _refuse(_TEXT, data)
    if _is_lgl(data[:_HEAD_BYTES]):
        raise InputError(
            "this looks like LGL, which is not read; save it as GraphML, or set"
            " network.format=edges if its # lines are comments"
        )


def _refuse(signs: dict[str, bytes], data: bytes) -> None:
    head = data[:_HEAD_BYTES]
    for name, sign in signs.items():
        if re.match(sign, head):
            raise InputError(f"this is {name}, which is not read; save it as CSV or GraphML")


def _is_lgl(data: bytes) -> bool:
    """`# node` above each list of its neighbors, whose weights would read as nodes."""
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
