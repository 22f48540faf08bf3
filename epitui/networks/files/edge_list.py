"""Edge lists and contact lists, with whatever stands above the data."""

import re
from collections.abc import Iterator

import numpy as np

from epitui.errors import InputError
from epitui.networks.files import columns, heading
from epitui.networks.files.links import Hints, Links, check_declared, counted, quoted
from epitui.networks.files.pairs import Labels, pairs
from epitui.networks.files.rows import Row, Table, is_count

_KONECT = re.compile(rb"% *(sym|asym|bip)\b.*\n(?:% *(\d{1,30}) +(\d{1,30}) +(\d{1,30}) *\n)?")
_SNAP = re.compile(rb"(?m)^# Nodes: \d+\s+Edges: (\d{1,30})")


def read(table: Table, rows: list[Row], hints: Hints) -> Links:
    above, header, body = heading.split(table, rows, hints)
    if not body:
        raise InputError(f"it has a header on line {rows[-1].line} and no links")
    names = heading.column_names(table, header, body)
    if [name.lower() for name in names[:2]] == ["id", "label"] and not columns.by_name(names[2:]):
        raise InputError("this is a table of nodes (Id, Label); give the table of edges")
    if hints.format == "auto" and not hints.columns and not header:
        refuse_lists_of_neighbors(body)
    konect = _KONECT.match(table.data)
    if hints.columns:
        pair = columns.chosen(hints.columns, names)
    else:
        pair = (0, 1) if konect else columns.by_content(body, names)
    if len(body) > 2 and all(re.fullmatch(r"[(\[][^)\]]*", row.at(pair[0])) for row in body):
        raise InputError(
            f"line {body[0].line} has the label {quoted(body[0].at(pair[0]))}, cut at a separator;"
            " remove the brackets, or put quotes around each label"
        )
    after = body[0].line - 1
    labels, ends = pairs(table, pair, after, names if header else None)
    if (
        hints.header == "auto"
        and not (header or above or konect)
        and _counts(body[0], labels, ends)
    ):
        above, (labels, ends) = [body[0]], pairs(table, pair, body[0].line)
    which = (quoted(names[c]) if names[c : c + 1] > [""] else str(c + 1) for c in pair)
    links = Links("an edge list (columns {} and {})".format(*which), labels, ends)
    if header:
        links.notes.append(f"Line {header.line} is the header.")
    links.notes += _oddities(table, after, labels, ends)
    for row in above:
        links.notes.append(f"Skipped line {row.line}, {quoted(' '.join(row.fields).strip())}.")
        if row.width > 1 and all(map(is_count, row.fields[: row.width])):
            _declare(links, row.line, int(row.fields[0]), int(row.fields[row.width - 1]))
    if konect and konect[1] == b"bip":
        _separate_sides(links)
    elif konect and konect[2]:
        _declare(links, 2, int(konect[3]), int(konect[2]))
    elif (snap := _SNAP.search(table.data, 0, table.offset(after))) and len(ends) != int(snap[1]):
        # Exactly twice the rows is a count of both directions, not a cut.
        _declare(links, table.data.count(b"\n", 0, snap.start()) + 1, 0, int(snap[1]))
    return links


def _oddities(table: Table, after: int, labels: Labels, ends: np.ndarray) -> Iterator[str]:
    """What may be meant, and may be a sign of misreading."""
    start, comment = table.offset(after), re.compile(rb"\n(?:%s)" % table.comment.encode())
    if comments := len(comment.findall(table.data, start)):
        yield f"Skipped {counted(comments, 'comment line')} among the data."
    spellings: dict[str, str] = {}
    for label in labels if isinstance(labels, list) else ():
        if (twin := spellings.setdefault(label.casefold().removesuffix(".0"), label)) != label:
            yield f"Labels are text, so {quoted(twin)} and {quoted(label)} are different nodes."
            break
    if len(ends) > 20 and not np.isin(ends[::2], ends[1::2], kind="table").any():
        yield "The two columns share no label; if that is not meant, set network.columns."


def refuse_lists_of_neighbors(body: list[Row]) -> None:
    nodes = {field for row in body for field in row.fields[:2]}
    extra = [field for row in body for field in row.fields[2 : row.width]]
    own_rows = len({row.fields[0] for row in body}) == len(body)
    ragged = len({row.width for row in body}) > 2
    if own_rows and ragged and sum(field in nodes for field in extra) > len(extra) / 2:
        raise InputError(
            "its rows differ in length like lists of neighbors; set network.format=neighbors, or"
            " network.format=edges to read two columns"
        )


def _counts(first: Row, labels: Labels, ends: np.ndarray) -> bool:
    """Whether the first row, which reads like a link, gives the numbers of nodes and links."""
    rows = len(ends) // 2 - 1
    if first.width != 2 or not all(map(is_count, first.fields[:2])) or rows < 2:
        return False
    if (numbers := _numbers(labels)) is None:
        return False
    nodes, links = map(int, first.fields[:2])
    others = numbers[np.bincount(ends[2:], minlength=len(numbers)) > 0]
    if (
        links not in others
        and links == rows
        and len(others) <= nodes <= 2 * len(others)
        and others.max() <= nodes
    ):
        return True
    exact = nodes in (others.max(), others.max() + 1)
    if (links == rows and nodes == len(others)) or (
        exact and rows >= 10 and links > max(nodes + 1, rows)
    ):
        raise InputError(
            f"line {first.line} may be a link, or the counts of a file that has {rows:,} rows;"
            " set network.header=no for a link, or network.header=yes"
        )
    return False


def _numbers(labels: Labels) -> np.ndarray | None:
    if isinstance(labels, np.ndarray):
        return labels
    plain = all(
        is_count(label) and len(label) < 18 and label == str(int(label)) for label in labels
    )
    return np.array([*map(int, labels)]) if plain else None


def _declare(links: Links, line: int, nodes: int, rows: int) -> None:
    """Hold the file to its declared size, and add the nodes that have no link."""
    check_declared(line, nodes, rows)
    if len(links.ends) // 2 < rows:
        raise InputError(
            f"line {line} declares {rows:,} links, but there are {len(links.ends) // 2:,};"
            " the file is cut short"
        )
    if (numbers := _numbers(links.labels)) is not None and nodes > len(numbers):
        every = np.arange(nodes) + (numbers.min() > 0)
        if numbers.max() <= every[-1]:
            links.labels = np.append(numbers, np.setdiff1d(every, numbers))


def _separate_sides(links: Links) -> None:
    """KONECT numbers each side of a bipartite network from 1."""
    sided, ends = np.unique(links.ends.reshape(-1, 2) * 2 + [0, 1], return_inverse=True)
    links.labels = [f"{'LR'[node % 2]}{links.labels[node // 2]}" for node in sided]
    links.ends = ends.astype(np.int32)
    links.notes.append("It is bipartite: labels start with L or R for the two sides.")
