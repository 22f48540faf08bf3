"""Each node's group: from a file of nodes, an attribute of the nodes, or columns of the links."""

import re
from os.path import expanduser, isfile
from pathlib import Path

import numpy as np

from epitui.errors import InputError, unknown
from epitui.networks.arcs import NO_GROUP, Groups
from epitui.networks.files.decode import text_of
from epitui.networks.files.links import NOBODY, Links
from epitui.networks.files.options import Options, Unsettled
from epitui.networks.files.tables.fields import is_count, plain_whole, quoted
from epitui.networks.files.tables.separator import sheet_of
from epitui.networks.files.tables.sheet import MOST_TITLES, Row
from epitui.networks.files.tables.table import MemoryTable, Table
from epitui.networks.network import Network
from epitui.text.display import counted

_GROUP_NAME = re.compile(
    r"(?i).*(group|role|class|dep(artmen)?t|team|ward|unit|categor|communit|household|status).*"
)


class _Membership:
    def __init__(self) -> None:
        self.group_of: dict[int, str] = {}
        #: Listed nodes that the network lacks, and nodes that were given a second group.
        self.strangers: set[str] = set()
        self.torn: set[int] = set()

    def add(self, node: int, group: str) -> None:
        if group and self.group_of.setdefault(node, group) != group:
            self.torn.add(node)


def is_a_file(groups: object) -> bool:
    return isinstance(groups, str) and isfile(expanduser(groups))  # noqa: PTH113


def read(links: Links, options: Options, network: Network) -> tuple[Groups, list[str]]:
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
    """Two columns give the groups of the two ends; in a list of cases, one gives the case's."""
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
    elif len(keys) == 1 and links.lists_cases:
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
    text = text_of(path, Options(encoding=options.encoding))
    rows = list(sheet_of(text.data, text.separator).rows())
    if not rows:
        raise InputError("it holds only comments")

    def node_at(row: Row, column: int) -> int | None:
        label = row.at(column)
        node = network.node_labeled(label)
        return network.node_labeled(plain_whole(label)) if node is None else node

    width = max(row.width for row in rows)
    matches = [len({node_at(row, column) for row in rows} - {None}) for column in range(width)]
    header = _header(rows, [row for row in rows[:MOST_TITLES] if row.width == width], network)
    body = [row for row in rows if header is None or row.line > header.line]
    names = header.fields[:width] if header else []
    table = MemoryTable(names, [[row.at(column) for row in body] for column in range(width)])
    if names and not names[0] and max(matches[1:], default=0) > 0 and width > 2:
        matches[0] = 0  # the index of pandas or R
    if max(matches) == 0:
        raise InputError(f"it names no node of the network, such as {quoted(network.label(0))}")
    node_column = matches.index(max(matches))
    group_column = _group_column(table, node_column, options.group_column)
    for row in body:
        node = node_at(row, node_column)
        if node is None:
            membership.strangers.add(row.at(node_column))
        else:
            membership.add(node, row.at(group_column))


def _header(rows: list[Row], full_rows: list[Row], network: Network) -> Row | None:
    """The first full row, if it names no node and its words stand nowhere else."""
    if not full_rows:
        return None
    first = full_rows[0]
    words = set(filter(None, first.fields))
    if any(network.node_labeled(word) is not None or is_count(word) for word in words):
        return None
    recurs = any(not words.isdisjoint(row.fields) for row in rows if row.line > first.line)
    return None if recurs else first


def _group_column(table: Table, node_column: int, chosen: str | None) -> int:
    if chosen:
        return table.find(chosen)
    others = [column for column in range(table.width) if column != node_column]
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
    """With class 2 before class 10."""
    parts = re.split(r"(\d+)", name.casefold())
    return [part.zfill(20) if part.isdigit() else part for part in parts], name


def _notes(membership: _Membership, nodes: int) -> list[str]:
    said = f"There are {counted(len(set(membership.group_of.values())), 'group')}."
    without = nodes - len(membership.group_of)
    if without:
        said += f" Without a group: {counted(without, 'node')} of the network."
    if membership.strangers:
        said += f" Not in the network: {counted(len(membership.strangers), 'listed node')}."
    if membership.torn:
        torn = counted(len(membership.torn), "node")
        said += f" With several groups, of which the first is kept: {torn}."
    return [said]
