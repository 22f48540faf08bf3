"""Delimited text: finds its separator, and whether it lists links or is a matrix."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from epitui.errors import InputError
from epitui.networks.files import edge_list, matrix
from epitui.networks.files.links import Hints, Links, quoted
from epitui.networks.files.rows import SEPARATORS, Row, Table, is_number

_SAMPLE_BYTES = 100_000


def read(data: bytes, hints: Hints) -> Links:
    if re.match(rb'\s*(\{\s*"|\[\s*[\[{])', data):
        raise InputError("this is JSON, which is not read; save the network as GraphML or CSV")
    if data.startswith(b"chart,series,x_name,"):
        raise InputError("this is a result's table; save a result as .json to reopen it")
    if hints.format == "auto" and _is_lgl(data[:_SAMPLE_BYTES]):
        raise InputError(
            "this looks like LGL, which is not read; save it as GraphML, or set"
            " network.format=edges if its # lines are comments"
        )
    table = _table(data, hints)
    by_networkx = hints.format == "auto" and re.match(rb"#.*\n# GMT .*\n#", data)
    if by_networkx and b" {" in data:
        raise InputError(
            "this is a multiline adjacency list, which is not read; save it as GraphML"
        )
    if hints.format == "neighbors" or by_networkx:
        return _neighbors(table)
    rows = sample(table)
    if not rows:
        raise InputError("it holds only comments")
    may_be_matrix = hints.format == "matrix" or (hints.format == "auto" and not hints.columns)
    if may_be_matrix and hints.format == "auto" and len({len(row.fields) for row in rows}) > 3:
        edge_list.refuse_lists_of_neighbors(rows)
    if may_be_matrix and (links := matrix.read(table, rows, hints)):
        return links
    if may_be_matrix and matrix.resembles(rows):
        raise InputError(
            "it looks like a matrix, but is not square with at most a row and a column of labels;"
            " remove what else it holds, or set network.format=edges"
        )
    return edge_list.read(table, rows, hints)


def sample(table: Table) -> list[Row]:
    """The first rows, then rows from all along a large file; these have line number 0."""
    data = table.data
    if len(data) <= 2 * _SAMPLE_BYTES:
        return list(table.rows())
    rows = list(islice(table.rows(), 50))
    for start in np.linspace(0, len(data), 41)[1:-1].astype(int):
        piece = data[start : start + _SAMPLE_BYTES // 40].partition(b"\n")[2].rpartition(b"\n")[0]
        with suppress(InputError):  # the piece may start inside a quoted field
            rows += [Row(0, row.fields) for row in replace(table, data=piece).rows()]
    return rows


def _table(data: bytes, hints: Hints) -> Table:
    # Where labels start with #, as hashtags do, only "# " starts a comment.
    hashtags = re.search(rb'(?m)^(?!# |%)[^\s,;]+[ \t,;]+"?#[^\s#]', data[:_SAMPLE_BYTES])
    comment = r"#\s|%|sep=.$" if hashtags else r"[#%]|// |sep=.$"
    if re.match(rb"(c\b.*\n)*p (edge|col|sp) \d+ \d+\s", data[:_SAMPLE_BYTES]):  # DIMACS
        comment = r"[cp]\s"
    if hints.separator != "auto":
        return Table(data, SEPARATORS[hints.separator], comment)
    fitting: dict[str, list[Row]] = {}
    fault = None
    for separator in SEPARATORS.values():
        try:
            present = separator == " " or separator.encode() in data[: 10 * _SAMPLE_BYTES]
            rows = sample(Table(data, separator, comment)) if present else []
        except InputError as error:
            fault = fault or error
            continue
        body = rows[min(len(rows) // 2, 10) :]
        if body and sum(len(row.fields) > 1 for row in body) >= 0.5 * len(body):
            fitting[separator] = body
    if fault and set(fitting) <= {" "} and not any(map(_are_numbers, fitting.values())):
        raise fault
    if not fitting:
        if row := next(Table(data, " ", comment).rows(), None):
            # A file of one row and then damage still has a separator; let that row name it.
            for separator in SEPARATORS.values():
                if len(next(Table(data, separator, comment).rows(), row).fields) > 1:
                    return Table(data, separator, comment)
            raise InputError(
                f"line {row.line} has one field, {quoted(row.fields[0])}, but a link needs two"
            )
        return Table(data, " ", comment)

    def merit(separator: str) -> tuple[bool, ...]:
        body = fitting[separator]
        firsts, seconds = ({row.at(column) for row in body} for column in (0, 1))
        others = set(fitting) - {separator, " "}
        clean = separator == "\t" or not others & set("".join(firsts | seconds))
        grid = separator == "\t" and min(len(row.fields) for row in body) > 2
        return grid, _are_numbers(body), clean, separator == "\t" or bool(firsts & seconds)

    return Table(data, max(fitting, key=merit), comment)


def _are_numbers(rows: list[Row]) -> bool:
    wide = [row.fields[:2] for row in rows if row.width > 1]
    return bool(wide) and all(is_number(f) and "," not in f for fields in wide for f in fields if f)


def _is_lgl(data: bytes) -> bool:
    """`# node` above each list of its neighbors, whose weights would read as nodes."""
    above, *blocks = re.split(rb"(?m)^# (\S+)\n", data)
    nodes = blocks[::2]
    lists = [re.findall(rb"(?m)^[^\s,;]+(?=(?: [-+.\de]+)?$)", block) for block in blocks[1::2]]
    return (
        not above
        and all(len({node, *near}) > len(near) for node, near in zip(nodes, lists, strict=True))
        and not set(nodes).isdisjoint(chain.from_iterable(lists))
    )


def _neighbors(table: Table) -> Links:
    places: dict[str, int] = {}
    ends: list[int] = []
    for row in table.rows():
        node, *others = (places.setdefault(field, len(places)) for field in row.fields if field)
        ends += [end for other in others for end in (node, other)]
    return Links("lists of neighbors", list(places), np.array(ends, np.int32))
