"""Each node's group: from a file of nodes, an attribute of the nodes, or columns of the links."""

import re
from os.path import expanduser, isfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epitui.errors import InputError, unknown
from epitui.networks.arcs import NO_GROUP, Groups
from epitui.networks.files.content import parts_of
from epitui.networks.files.links import JOINT, NOBODY, Links
from epitui.networks.files.lookalikes import lookalikes
from epitui.networks.files.options import Options, Unsettled
from epitui.networks.network import Network
from epitui.tables import opening, records
from epitui.tables.delimited.sheet import Row
from epitui.tables.fields import ERROR_VALUES, is_count, plain_whole, quoted
from epitui.tables.frames import Frame
from epitui.tables.table import Table
from epitui.text.display import counted

_GROUP_NAME = re.compile(
    r"(?i).*(group|role|class|dep(artmen)?t|team|ward|unit|categor|communit|household|status).*"
)


class _LabelColumns(NamedTuple):
    """The labels in some columns of a table, row by row, and the nodes that have those labels."""

    columns: range
    texts: list[str]
    nodes: list[int | None]
    matches: int


class _Membership:
    """Each node's group so far. A node that is given several keeps the first."""

    def __init__(self) -> None:
        self.group_of: dict[int, str] = {}
        #: Listed nodes that the network lacks, and nodes that were given a second group.
        self.unmatched: set[str] = set()
        self.conflicting: set[int] = set()

    def add(self, node: int, group: str) -> None:
        if group and self.group_of.setdefault(node, group) != group:
            self.conflicting.add(node)


def is_a_file(groups: object) -> bool:
    return isinstance(groups, str) and isfile(expanduser(groups))  # noqa: PTH113


def read(links: Links, options: Options, network: Network) -> tuple[Groups, list[str]]:
    """Return the groups that `network.groups` gives, and the notes on them."""
    key = options.groups or ""
    membership = _Membership()
    if is_a_file(key):
        try:
            _from_a_file(Path(expanduser(key)), options, network, membership)
        except Unsettled as unsettled:
            unsettled.question = f"in {key}, {unsettled.question}"
            raise
        except InputError as error:
            raise InputError(f"in {key}: {error}") from None
    elif key in links.node_attributes:
        for node, group in enumerate(links.node_attributes[key]):
            membership.add(node, group)
    else:
        _from_columns(links, key, membership)
    if not membership.group_of:
        raise InputError(f"network.groups={key} gives no node a group")
    return _groups(membership, network.nodes), _notes(membership, network.nodes)


def _from_columns(links: Links, key: str, membership: _Membership) -> None:
    """Add groups from the links' table: a column for each end, or one in a list of cases."""
    table = links.table
    keys = [key] if table.named(key) is not None else [part.strip() for part in key.split(",")]
    if not all(is_count(part) or table.named(part) is not None for part in keys):
        if "." in key or "/" in key:
            raise InputError(f"network.groups: no such file: {key}")
        raise unknown(
            "file or attribute of groups", key, [*links.node_attributes, *table.names[2:]]
        )
    if len(keys) == 2:
        sides = [0, 1]
    elif len(keys) == 1 and links.ends.lists_cases:
        sides = [1]
    else:
        raise InputError(
            "network.groups takes two columns of a list of links: the group of each end, as in 4,5"
        )
    cells = table.cells(tuple(table.find(part) for part in keys))
    texts = [*cells.texts, ""]  # an absent cell has the code −1
    for column, side in enumerate(sides):
        memberships = np.column_stack([links.pairs[:, side], cells.codes[:, column]])
        _, first_rows = np.unique(memberships.view(np.int64), return_index=True)
        for node, code in memberships[np.sort(first_rows)].tolist():
            if node != NOBODY:
                membership.add(node, texts[code])


def _from_a_file(path: Path, options: Options, network: Network, membership: _Membership) -> None:
    table, labels = _table_of_nodes(path, options, network)
    groups = table.texts(_group_column(table, labels.columns, options.group_column))
    for label, node, group in zip(labels.texts, labels.nodes, groups, strict=True):
        if node is None:
            membership.unmatched.add(label)
        elif group not in ERROR_VALUES:
            membership.add(node, group)


def _table_of_nodes(path: Path, options: Options, network: Network) -> tuple[Table, _LabelColumns]:
    """Return the file's table, or among several the one that names most nodes, once each."""
    parts = opening.visible(parts_of(path, options))
    found = []
    for part in parts:
        try:
            table = _table(part.read(), network)
            found.append((table, _labels(table, network)))
        except InputError:
            if part is parts[-1] and not found:
                raise
    return max(found, key=lambda one: one[1].matches ** 2 / len(one[1].texts))


def _table(content: opening.Content, network: Network) -> Table:
    if isinstance(content, Frame):
        return content
    rows = records.rows_of(content)
    width = max(row.width for row in rows)
    first_full_row = next(row for row in rows if row.width == width)

    def is_header(row: Row, below: list[Row]) -> bool:
        """Whether it is full, names no node, and has words that stand nowhere else."""
        words = set(filter(None, row.fields))
        lacks_row_names = row is rows[0] and all(other.width == row.width + 1 for other in below)
        if not (row is first_full_row or (lacks_row_names and row.width > 1)):
            return False
        if any(network.node_labeled(word) is not None or is_count(word) for word in words):
            return False
        return all(words.isdisjoint(other.fields) for other in below)

    return records.table_of(rows, is_header)


def _labels(table: Table, network: Network) -> _LabelColumns:
    """Return the column that names most nodes, or the neighboring columns of an id with parts."""
    parts = network.label(0).count(JOINT) + 1
    texts = [table.texts(column) for column in range(table.width)]
    candidates = [
        _matched(range(column, column + 1), texts, network) for column in range(len(texts))
    ]
    if table.names and not table.names[0] and table.width > 2:  # the index of pandas or R
        index = candidates.pop(0)
        candidates.append(index._replace(matches=min(index.matches, 1)))
    if parts > 1:
        firsts = range(table.width - parts + 1)
        candidates += [_matched(range(first, first + parts), texts, network) for first in firsts]
    best = max(candidates, key=lambda candidate: candidate.matches)
    if best.matches == 0:
        raise InputError(f"it names no node of the network, such as {quoted(network.label(0))}")
    return best


def _matched(columns: range, texts: list[list[str]], network: Network) -> _LabelColumns:
    """Look up the node of each row's label, whose parts are in these columns."""
    rows = list(zip(*(texts[column] for column in columns), strict=True))
    labels = [JOINT.join(parts) for parts in rows]
    nodes = [network.node_labeled(label) for label in labels]
    for row, parts in enumerate(rows):
        if nodes[row] is None:
            nodes[row] = network.node_labeled(JOINT.join(map(plain_whole, parts)))
    return _LabelColumns(columns, labels, nodes, len(set(nodes) - {None}))


def _group_column(table: Table, node_columns: range, chosen: str | None) -> int:
    """Return the chosen column of groups, or else the only likely one. Ask if several are."""
    if chosen:
        return table.find(chosen)
    others = [column for column in range(table.width) if column not in node_columns]
    if not others:
        raise InputError("it has no column of groups beside the nodes")
    named = [column for column in others if _GROUP_NAME.fullmatch(table.name(column))]
    repeating = [
        column
        for column in others
        if len({row[column] for row in table.sample}) < len(table.sample)
    ]
    candidates = named or repeating or others
    if len(candidates) > 1:
        keys = [table.key(column) for column in candidates]
        raise Unsettled("it is ambiguous which column holds the groups", "group_column", keys)
    return candidates[0]


def _groups(membership: _Membership, nodes: int) -> Groups:
    names = sorted(set(membership.group_of.values()), key=_in_natural_order)
    places = {name: place for place, name in enumerate(names)}
    of_node = np.full(nodes, NO_GROUP, np.int32)
    of_node[list(membership.group_of)] = [places[name] for name in membership.group_of.values()]
    return Groups(tuple(names), of_node)


def _in_natural_order(name: str) -> tuple[list[str], str]:
    """Return a key for natural sorting, which puts class 2 before class 10."""
    parts = re.split(r"(\d+)", name.casefold())
    return [part.zfill(20) if part.isdigit() else part for part in parts], name


def _notes(membership: _Membership, nodes: int) -> list[str]:
    said = f"There are {counted(len(set(membership.group_of.values())), 'group')}."
    without = nodes - len(membership.group_of)
    if without:
        said += f" Without a group: {counted(without, 'node')} of the network."
    if membership.unmatched:
        said += f" Not in the network: {counted(len(membership.unmatched), 'listed node')}."
    if membership.conflicting:
        conflicting = counted(len(membership.conflicting), "node")
        said += f" With several groups, of which the first is kept: {conflicting}."
    return [said, *lookalikes(list(dict.fromkeys(membership.group_of.values())), "groups")]
