"""KONECT, DIMACS, METIS and Matrix Market, which declare their size and number their nodes."""

import io
import re

import numpy as np
import pandas as pd
import scipy

from epitui.errors import InputError
from epitui.networks.files import labels
from epitui.networks.files.formats.edge_list import refuse_an_unfinished_line
from epitui.networks.files.links import NOBODY, Ends, Links, check_size, check_whole
from epitui.networks.files.options import NONE_MISSING, Options
from epitui.running.progress import checkpoint
from epitui.tables.delimited import BLANKS, Delimited
from epitui.tables.fields import is_count
from epitui.tables.table import Table
from epitui.tables.unpack import parsing
from epitui.text.display import counted

KONECT = re.compile(
    rb"% *(?P<kind>sym|asym|bip)\b[ \t]*(?P<weights>\w*).*\n"
    rb"(?:%[ \t]*(?P<links>\d{1,30})[ \t]+(?P<left>\d{1,30})"
    rb"(?:[ \t]+(?P<right>\d{1,30}))?[ \t]*\n)?"
)
DIMACS = re.compile(
    rb"(?:[ \t]*(?:c\b.*|[#%].*)?\n)*+[ \t]*p[ \t]+(?:(?P<kind>[A-Za-z]+)[ \t]+)?"
    rb"(?P<nodes>\d{1,30})[ \t]+(?P<links>\d{1,30})[ \t]*\n"
)
MARKET = re.compile(rb"(?i)\s*%+ *MatrixMarket")
_WEIGHT, _TIME = 2, 3
#: The three flags say whether nodes have sizes, nodes have weights, and links have weights.
_METIS = re.compile(rb"\s* *(\d{1,30}) +(\d{1,30})(?: +([01]{1,3})(?: +(\d))?)? *\n")
#: A file that lacks some of its links is known by this many that stand at both of their ends.
_CONVINCING_LINKS = 6


def read_konect(data: bytes, options: Options) -> Links:
    """Read a kind and a size in comments, and then rows of source, target, weight and time."""
    heading = KONECT.match(data)
    if heading is None:
        raise InputError("it does not start with `% sym`, `% asym` or `% bip`, as KONECT files do")
    declared, left, right = (int(heading[name] or 0) for name in ("links", "left", "right"))
    check_size(max(left, right), declared)
    links = _rows("KONECT", Delimited.of(data, BLANKS), Ends(), {"weight": _WEIGHT, "time": _TIME})
    check_whole(declared, len(links.pairs))
    links.declare_direction(heading["kind"] == b"asym")
    if heading["kind"] == b"bip":
        links.separate_sides(left, right)
    else:
        links.add_numbered_nodes(left)
    if heading["weights"] == b"dynamic" and "weight" in links.marked_columns:
        _apply_removals(links, options, directed=heading["kind"] == b"asym")
    return links


def _apply_removals(links: Links, options: Options, directed: bool) -> None:
    """Resolve a dynamic network, whose rows add a link (+1) or remove it (−1).

    With times, a link lasts until its pair's next row. Without, the links left at the end are kept.
    """
    table = links.table
    signs = table.numbers(_WEIGHT)
    table.refuse(_WEIGHT, ~np.isfinite(signs), "which is neither +1 nor -1")
    times = table.numbers(_TIME) if table.width > _TIME else np.arange(len(signs), dtype=float)
    rows = pd.DataFrame(links.pairs if directed else np.sort(links.pairs, axis=1))
    rows["time"] = times
    until = rows.sort_values("time", kind="stable").groupby([0, 1])["time"].shift(-1).sort_index()
    is_kept = (signs > 0) & (until.isna().to_numpy() | bool(options.time))
    if not options.time:
        removals = counted(int((signs <= 0).sum()), "row")
        links.notes.append(f"These are the links that are left after {removals} of removal.")
    columns = [table.texts(0), table.texts(1), np.ones(len(signs)), times, until.to_numpy()]
    links.table = Table.of_columns(["", "", "weight", "time", "end"], columns, table.frame.index)
    links.marked_columns = {"weight": _WEIGHT, "time": _TIME, "end": _TIME + 1}
    links.pairs[~is_kept] = NOBODY


def read_dimacs(data: bytes, options: Options) -> Links:
    """Read a line `p KIND NODES LINKS`, and then `e A B` for each link or `a A B` for each arc."""
    problem = DIMACS.match(data)
    if problem is None:
        raise InputError("it has no line such as `p edge NODES LINKS`, as DIMACS files do")
    nodes, declared = int(problem["nodes"]), int(problem["links"])
    check_size(nodes, declared)
    text = Delimited.of(data, BLANKS, comments=rb"[cpnstdvx#%]")
    letter = text.head[0].at(0) if text.head else ""
    weight = 4 if problem["kind"] == b"min" else 3  # in a problem of least cost, the capacity
    ends = Ends((1,), (2,)) if letter.isalpha() else Ends()
    links = _rows("DIMACS", text, ends, {"weight": weight})
    if options.format != "edges":
        check_whole(declared, len(links.pairs))
    links.add_numbered_nodes(nodes)
    links.declare_direction(letter == "a")
    return links


def _rows(what: str, text: Delimited, ends: Ends, marked: dict[str, int]) -> Links:
    table = text.table(least_width=3)
    for column in (*ends.source, *ends.target):
        table.refuse(column, (table.frame[column] == "").to_numpy(), "in place of a node")
    refuse_an_unfinished_line(text)
    links = labels.links_in(table, ends, Options(missing=NONE_MISSING))
    links.what, links.has_free_columns = what, False
    links.marked_columns = {role: own for role, own in marked.items() if table.sampled(own)}
    return links


def read_market(data: bytes, options: Options) -> Links:
    data = MARKET.sub(b"%%MatrixMarket", data, count=1)  # some publishers write a single %
    with parsing("Matrix Market file"):
        rows, columns, entries, _, _, symmetry = scipy.io.mminfo(io.BytesIO(data))
        check_size(max(rows, columns))
        check_whole(entries if symmetry == "general" else entries // 2, data.count(b"\n"))
        matrix = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(data.rstrip() + b"\n")))
    if rows != columns and options.format != "incidence":
        raise InputError(
            f"the matrix is {rows:,} by {columns:,}, not square; if its rows and columns are"
            " different nodes, set network.format=incidence"
        )
    if symmetry != "general":
        matrix = scipy.sparse.tril(matrix)
    nodes = np.arange(1, max(rows, columns) + 1, dtype=np.int32)
    pairs = np.column_stack([matrix.row, matrix.col])
    links = Links.of("Matrix Market", nodes, pairs, {"weight": matrix.data.real})
    links.declare_direction(symmetry == "general")
    if options.format == "incidence":
        links.separate_sides(rows, columns)
    return links


def is_metis(head: bytes) -> bool:
    """Return whether a text starts with METIS's sizes and adjacency lists that are symmetric."""
    try:
        _, declared, arcs, _ = _metis(head if head.endswith(b"\n") else head.rpartition(b"\n")[0])
    except InputError:
        return False
    last = max((source for source, _ in arcs), default=0)
    listed = {(source, target) for source, target in arcs if target <= last}
    is_symmetric = listed == {(target, source) for source, target in listed if source != target}
    return is_symmetric and len(listed) >= 2 * min(declared, _CONVINCING_LINKS) > 0


def read_metis(data: bytes, options: Options) -> Links:
    """Read a line of sizes, and then a line of neighbors for each node, which may be empty."""
    nodes, declared, arcs, weights = _metis(data)
    check_size(nodes, declared)
    check_whole(declared, len(arcs) // 2)
    numbers = np.arange(1, nodes + 1, dtype=np.int32)
    links = Links.of("METIS", numbers, np.array(arcs) - 1, {"weight": weights} if weights else {})
    links.declare_direction(False)
    return links


def _metis(data: bytes) -> tuple[int, int, list[tuple[int, int]], list[int]]:
    """Return the declared numbers of nodes and links, the arcs, and their weights if any."""
    data = re.sub(rb"(?m)^%.*\n", b"", data.replace(b"\t", b" "))
    sizes = _METIS.match(data)
    if sizes is None:
        raise InputError("it should start with the numbers of nodes and links, as METIS files do")
    nodes = int(sizes[1])
    has_sizes, has_node_weights, has_weights = map(int, (sizes[3] or b"").decode().zfill(3))
    skipped = has_sizes + has_node_weights * int(sizes[4] or 1)
    arcs, weights = [], []
    lines = data[sizes.end() :].decode(errors="replace").rstrip().split("\n")
    for node, line in enumerate(lines, 1):
        checkpoint(doing="reading the nodes")
        fields = [int(field) if is_count(field) else 0 for field in line.split()[skipped:]]
        others = fields[:: 1 + has_weights]
        if not all(1 <= own <= nodes for own in (node, *others)) or len(fields) % (1 + has_weights):
            raise InputError(f"the line of node {node} does not list nodes from 1 to {nodes:,}")
        arcs += [(node, other) for other in others]
        weights += fields[1::2] if has_weights else []
    return nodes, int(sizes[2]), arcs, weights
