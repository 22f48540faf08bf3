"""Each node's group: from a file of nodes, an attribute of the nodes, or columns of the links."""

import re

import numpy as np

from epitui.errors import InputError, unknown
from epitui.networks import attributes
from epitui.networks.arcs import NO_GROUP, Groups
from epitui.networks.files.contacts import node_tables
from epitui.networks.files.contacts.node_tables import NodeTable
from epitui.networks.files.links import NOBODY, Links
from epitui.networks.files.options import Options, Unsettled
from epitui.networks.network import Network
from epitui.results import WarningNote
from epitui.tables.column import Column
from epitui.tables.fields import ERROR_VALUES, folded, is_count
from epitui.tables.files.stamps import stamp
from epitui.tables.table import Table
from epitui.text.display import counted

_GROUP_NAME = re.compile(
    r"(?i).*(group|role|class|dep(artmen)?t|team|ward|unit|categor|communit|household|status).*"
)


class _Membership:
    """Each node's group so far. A node that is given several keeps the first."""

    def __init__(self) -> None:
        self.group_of: dict[int, str] = {}
        #: Listed nodes that the network lacks, and nodes that were given a second group.
        self.unmatched: set[str] = set()
        self.conflicting: set[int] = set()
        self._first_spelling: dict[str, str] = {}

    def add(self, node: int, group: str) -> None:
        group = self._first_spelling.setdefault(folded(group), group.strip())
        if group and self.group_of.setdefault(node, group) != group:
            self.conflicting.add(node)


def is_a_file(groups: object) -> bool:
    return isinstance(groups, str) and any(stamp(groups))


def read(
    links: Links, options: Options, network: Network
) -> tuple[Groups, dict[str, Column], list[str]]:
    """Return the groups that `network.groups` gives, a file's further attributes, and notes."""
    key = options.groups or ""
    membership = _Membership()
    further = {}
    attribute = attributes.find(network.attributes, key)
    if is_a_file(key):
        nodes = node_tables.of_a_file(key, options, network)
        try:
            _from_a_table(nodes, options, membership)
        except Unsettled as unsettled:
            unsettled.question = f"in {key}, {unsettled.question}"
            raise
        except InputError as error:
            raise InputError(f"in {key}: {error}") from None
        further = nodes.attributes(network.nodes)
    elif key in links.node_attributes and key.casefold() != attributes.AGE:
        for node, group in enumerate(links.node_attributes[key]):
            membership.add(node, group)
    elif attribute and attribute.texts:
        return attributes.groups_by(key, attribute), {}, []
    else:
        _from_columns(links, key, network, membership)
    if not membership.group_of:
        raise InputError(f"network.groups={key} gives no node a group")
    return _groups(membership, network.nodes), further, _notes(membership, network.nodes)


def _from_columns(links: Links, key: str, network: Network, membership: _Membership) -> None:
    """Add groups from the links' table: a column for each end, or one in a list of cases."""
    table = links.table
    keys = [key] if table.named(key) is not None else [part.strip() for part in key.split(",")]
    if not all(is_count(part) or table.named(part) is not None for part in keys):
        if "." in key or "/" in key:
            raise InputError(f"network.groups: no such file: {key}")
        raise unknown("file or attribute of groups", key, [*network.attributes, *table.names[2:]])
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


def _from_a_table(nodes: NodeTable, options: Options, membership: _Membership) -> None:
    table, labels = nodes.table, nodes.labels
    groups = table.texts(_group_column(table, labels.columns, options.group_column))
    for label, node, group in zip(labels.texts, labels.nodes, groups, strict=True):
        if node is None:
            membership.unmatched.add(label)
        elif group not in ERROR_VALUES:
            membership.add(node, group)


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
    names = sorted(set(membership.group_of.values()), key=attributes.natural_key)
    places = {name: place for place, name in enumerate(names)}
    of_node = np.full(nodes, NO_GROUP, np.int32)
    of_node[list(membership.group_of)] = [places[name] for name in membership.group_of.values()]
    return Groups(tuple(names), of_node)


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
    return [WarningNote(said) if without else said]
