"""Reads two columns of a table as the ends of links."""

from array import array
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epitui.compiling.jit import kernel, prefetch
from epitui.errors import InputError
from epitui.networks.files.links import quoted
from epitui.networks.files.rows import Table, is_count
from epitui.networks.network import Nodes
from epitui.running.progress import checkpoint, slices

Labels = Sequence[str] | NDArray[np.int64]
_WORTH_COMPILING = 1_000_000  # bytes
_NEWLINE, _TAB, _SPACE, _QUOTE, _HASH, _PERCENT, _ZERO, _NINE = b'\n\t "#%09'


def pairs(
    table: Table, columns: tuple[int, int], after: int = 0, header: list[str] | None = None
) -> tuple[Labels, Nodes]:
    """The labels in order of appearance, and each row's two places among them."""
    found = len(table.data) > _WORTH_COMPILING and whole_pairs(table, columns, after)
    found = found or any_pairs(table, columns, after, header)
    _refuse_cut_short(table, after)
    return found


def any_pairs(
    table: Table, columns: tuple[int, int], after: int = 0, header: list[str] | None = None
) -> tuple[Labels, Nodes]:
    """`pairs` for labels of any kind."""
    places: dict[str, int] = {}
    ends = array("i")
    for row in table.rows(after):
        if row.fields == header:  # files joined end to end
            continue
        source, target = row.at(columns[0]), row.at(columns[1])
        if not source or not target:
            alone = "; to list a node without links, link it to itself" * (row.fields[1:] == [""])
            raise InputError(
                f"line {row.line} lacks a node in column {columns[bool(source)] + 1}:"
                f" {quoted(table.separator.join(row.fields))}{alone}"
            )
        if header and len(row.fields) > len(header) < row.width and table.separator != " ":
            raise InputError(
                f"line {row.line} has more fields than the header; put quotes around a label that"
                " holds the separator"
            )
        ends.append(places.setdefault(source, len(places)))
        ends.append(places.setdefault(target, len(places)))
    return list(places), np.array(ends, np.int32)


def _refuse_cut_short(table: Table, after: int) -> None:
    """An unfinished last line, with fewer fields than all those just before it."""
    start = max(table.offset(after), table.data.find(b"\n", max(len(table.data) - 2000, 0)) + 1)
    if (tail := table.data[start:]).endswith(b"\n") or b'"' in tail:
        return
    widths = [len(row.fields) for row in replace(table, data=tail).rows()]
    if len(widths) > 3 and len(set(widths[:-1])) == 1 and widths[-1] < widths[0]:
        line = table.first_line + table.data.count(b"\n")
        raise InputError(f"line {line} ends early; the file looks cut short")


def numbered_pairs(table: Table, nodes: int, after: int = 0) -> Nodes:
    """For formats whose first two columns count the nodes from 1."""
    labels, ends = pairs(table, (0, 1), after)

    def place(label: str) -> int:
        return int(label) - 1 if is_count(label) and 0 < int(label) <= nodes else -1

    places: Any = labels - 1 if isinstance(labels, np.ndarray) else np.array([*map(place, labels)])
    if ((places < 0) | (places >= nodes)).any():
        line, field = next(
            (r.line, f) for r in table.rows(after) for f in r.fields[:2] if place(f) < 0
        )
        raise InputError(
            f"line {line} names node {quoted(field)}, but they run from 1 to {nodes:,}"
        )
    return places.astype(np.int32)[ends]


def whole_pairs(table: Table, columns: tuple[int, int], after: int) -> tuple[Labels, Nodes] | None:
    """`pairs` in compiled code, or None unless all labels are whole numbers written plainly."""
    data, place = np.frombuffer(table.data, np.uint8), table.offset(after)
    values, count = np.empty(2 * (table.data.count(b"\n") + 1), np.int64), 0
    hashes = "#" in table.comment and "\\s" not in table.comment
    while place < len(data):
        checkpoint(doing=f"reading rows {place / len(data):.0%}")
        stop = table.data.find(b"\n", place + (1 << 22)) + 1 or len(data)
        count = _scan(data[place:stop], ord(table.separator), *columns, hashes, values, count)
        if count < 0:
            return None
        place = stop
    slots, ends = (
        np.zeros(1 << int(1.3 * count + 2).bit_length(), np.int32),
        np.empty(count, np.int32),
    )
    labels = 0
    for start, stop in slices(count, "numbering nodes", 1 << 16):
        labels = _number(values, start, stop, slots, ends, labels)
    return values[:labels].copy(), ends


@kernel
def _scan(
    data: NDArray[np.uint8],
    separator: int,
    first: int,
    second: int,
    hashes: bool,
    values: NDArray[np.int64],
    count: int,
) -> int:
    """Append the two columns of each row to `values`; −1 at anything that is not plain."""
    column, digits, value, found = 0, 0, 0, 0
    started = comment = closed = False
    for i in range(len(data) + 1):
        byte = data[i] if i < len(data) else _NEWLINE
        if comment and byte != _NEWLINE:
            continue
        blank = byte in (_SPACE, _TAB)
        wanted = column in (first, second)
        if byte == _NEWLINE or (blank and digits > 0 if separator == _SPACE else byte == separator):
            if wanted and digits:
                values[count + (column == second)] = value
                found += 1
            column, digits, value, closed = column + 1, 0, 0, False
            if byte == _NEWLINE:
                if started and found != 2:
                    return -1
                count, column, found, started, comment = count + found, 0, 0, False, False
        elif blank:
            closed = digits > 0
        elif not started and column == 0 and (byte == _PERCENT or (hashes and byte == _HASH)):
            comment = True
        elif byte == _QUOTE or not _SPACE < byte < 127 or (byte == 39 and separator == _SPACE):
            return -1
        else:
            if wanted and (
                not _ZERO <= byte <= _NINE or closed or digits > 17 or digits > value == 0
            ):
                return -1
            started, digits = True, digits + 1
            value = 10 * value + byte - _ZERO
    return count


@kernel
def _number(
    values: NDArray[np.int64], start: int, stop: int, slots: Nodes, ends: Nodes, labels: int
) -> int:
    """Look values up in a hash table; the distinct ones gather at the front of `values`."""
    mask = len(slots) - 1
    for i in range(start, stop):
        prefetch(slots, (values[min(i + 16, stop - 1)] * 0x1E3779B97F4A7C15 >> 31) & mask)
        slot = (values[i] * 0x1E3779B97F4A7C15 >> 31) & mask
        while slots[slot] and values[slots[slot] - 1] != values[i]:
            slot = (slot + 1) & mask
        if not slots[slot]:
            values[labels] = values[i]
            labels += 1
            slots[slot] = labels
        ends[i] = slots[slot] - 1
    return labels
