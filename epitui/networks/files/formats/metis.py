"""METIS: a line of sizes, and then a line of neighbors for each node, which may be empty."""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epitui.errors import InputError
from epitui.networks.files import limits
from epitui.networks.files.formats import numbered
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.running.progress import checkpoint
from epitui.tables.delimited.sheet import Row
from epitui.tables.fields import is_count, quoted

_HEAD_BYTES = 100_000
_LINES_BETWEEN_CHECKS = 1 << 12
#: Without the declared number of lines, this many nodes must name each other.
_CONVINCING_PAIRS = 3


class _Heading(NamedTuple):
    line: int
    nodes: int
    links: int
    #: How many fields come before a node's neighbors, and how many each neighbor takes.
    skipped: int
    stride: int


def is_metis(data: bytes) -> bool:
    """Return whether the text starts with METIS's sizes and adjacency lists that are symmetric."""
    head = data if len(data) <= _HEAD_BYTES else data[:_HEAD_BYTES].rpartition(b"\n")[0]
    rows = _rows(head.rstrip())
    heading = _heading(next(rows, Row(0, [])))
    if heading is None:
        return False
    lists = []
    for row in rows:
        if not all(map(is_count, row.fields)):
            return False
        lists.append({int(field) for field in row.fields[heading.skipped :: heading.stride]})
    mutual = 0
    for node, others in enumerate(lists, 1):
        if node in others or not all(1 <= other <= heading.nodes for other in others):
            return False
        listed = [other for other in others if other <= len(lists)]
        # The last line may be cut, and so lack some.
        if any(node not in lists[other - 1] and other < len(lists) for other in listed):
            return False
        mutual += len(listed)
    lengths = {len(others) for others in lists}
    is_whole = len(lists) <= heading.nodes and sum(map(len, lists)) == 2 * heading.links
    could_be_pairs = lengths <= {2} and heading.stride == 1
    if is_whole or could_be_pairs:
        return is_whole and mutual == 2 * heading.links > 0
    return mutual >= 2 * _CONVINCING_PAIRS or (len(lengths) > 2 and len(data) > _HEAD_BYTES)


def read(data: bytes, options: Options) -> Links:
    rows = _rows(data.rstrip())
    first = next(rows, Row(1, []))
    heading = _heading(first)
    if heading is None:
        raise InputError(f"line {first.line} should give the numbers of nodes and links")
    limits.check_declared(heading.line, heading.nodes, heading.links)
    ends, lines, weights = array("i"), array("i"), array("d")
    for node, row in enumerate(rows):
        if node >= heading.nodes:
            limits.check_exact(heading.line, heading.nodes, node + 1, "nodes")
        for column in range(heading.skipped, len(row.fields), heading.stride):
            ends.extend((node, numbered.node_at(row, column, heading.nodes)))
            if heading.stride > 1:
                weights.append(_weight(row, column + 1))
                lines.append(row.line)
    # Each link stands at both of its ends.
    limits.check_whole(heading.line, heading.links, len(ends) // 4)
    attributes = {"weight": np.array(weights)} if heading.stride > 1 else {}
    labels = np.arange(1, heading.nodes + 1, dtype=np.int32)
    links = Links.of("METIS", labels, np.array(ends, np.int32), attributes, lines)
    links.declare_direction(False)
    return links


def _weight(row: Row, column: int) -> float:
    if not is_count(row.at(column)):
        raise InputError(f"line {row.line} has {quoted(row.at(column))} in place of a weight")
    return float(row.at(column))


def _rows(data: bytes) -> Iterator[Row]:
    """Yield the rows from the first filled one on, with empty ones, which are isolated nodes."""
    has_begun = False
    for number, line in enumerate(data.decode().split("\n"), 1):
        if number % _LINES_BETWEEN_CHECKS == 0:
            checkpoint(doing=f"reading line {number:,}")
        if not line.startswith("%") and (has_begun or line.strip()):
            has_begun = True
            yield Row(number, line.split())


def _heading(row: Row) -> _Heading | None:
    """Parse the line of sizes, or return None if the row is none.

    Its three flags say whether nodes have sizes, nodes have weights, and links have weights.
    """
    if not 2 <= len(row.fields) <= 4 or not all(map(is_count, row.fields)):
        return None
    flags = row.at(2).zfill(3)
    if len(flags) > 3 or not set(flags) <= {"0", "1"}:
        return None
    has_sizes, has_node_weights, has_link_weights = map(int, flags)
    return _Heading(
        line=row.line,
        nodes=int(row.at(0)),
        links=int(row.at(1)),
        skipped=has_sizes + has_node_weights * int(row.at(3) or 1),
        stride=1 + has_link_weights,
    )
