"""Each node's group: from a file of nodes, an attribute of the nodes, or columns of the links."""

import re

import numpy as np
import pandas as pd

from epitui.arrays import Array
from epitui.errors import InputError, Unsettled, about, unknown
from epitui.networks import attributes
from epitui.networks.arcs import NO_GROUP, Groups
from epitui.networks.files.contacts import node_tables
from epitui.networks.files.links import NOBODY, Links
from epitui.networks.files.options import Options
from epitui.networks.network import Network
from epitui.results import WarningNote
from epitui.running.file_versions import stamp
from epitui.tables.column import EMPTY, Column
from epitui.tables.fields import is_count
from epitui.text.display import counted

_GROUP_NAME = re.compile(
    r"(?i).*(group|role|class|dep(artmen)?t|team|ward|unit|categor|communit|household|status).*"
)


def read(
    links: Links, options: Options, network: Network
) -> tuple[Groups, dict[str, Column], list[str]]:
    """Return the groups that `network.groups` gives, a file's further attributes, and notes."""
    key = options.groups or ""
    further, said = {}, ""
    if any(stamp(key)):
        table = node_tables.of_a_file(key, options, network)
        with about(f"in {key}"):
            column = table.table.column(_group_column(table, options.group_column))
        nodes = np.array([NOBODY if node is None else node for node in table.nodes])
        further = table.attributes(network.nodes)
        if table.strangers:
            said = f" Not in the network: {counted(len(table.strangers), 'listed node')}."
    elif key in links.node_attributes and key.casefold() != attributes.AGE:
        nodes, column = np.arange(network.nodes), Column.of_texts(links.node_attributes[key])
    elif (attribute := attributes.find(network.attributes, key)) and attribute.texts:
        return attributes.groups_by(key, attribute), {}, []
    else:
        nodes, column = _of_columns(links, key, network)
    rows = pd.DataFrame({"node": nodes, "group": column.codes})
    rows = rows[(rows.node != NOBODY) & (rows.group != EMPTY)].drop_duplicates()
    firsts = rows.drop_duplicates("node")
    if firsts.empty:
        raise InputError(f"network.groups={key} gives no node a group")
    codes = np.full(network.nodes, EMPTY, np.int32)
    codes[firsts.node] = firsts.group
    groups = attributes.groups_by_value(Column(codes, column.texts, column.numbers))
    if several := rows.node[rows.node.duplicated()].nunique():
        said += f" With several groups, of which the first is kept: {counted(several, 'node')}."
    said = f"There are {counted(len(groups.names), 'group')}.{said}"
    if without := int((groups.of_node == NO_GROUP).sum()):
        said = WarningNote(f"{said} Without a group: {counted(without, 'node')} of the network.")
    return groups, further, [said]


def _of_columns(links: Links, key: str, network: Network) -> tuple[Array, Column]:
    """Return nodes and their groups, from a column for each end, or one in a list of cases."""
    table = links.table
    keys = [key] if table.named(key) is not None else [part.strip() for part in key.split(",")]
    if not all(is_count(part) or table.named(part) is not None for part in keys):
        if "." in key or "/" in key:
            raise InputError(f"network.groups: no such file: {key}")
        raise unknown("file or attribute of groups", key, [*network.attributes, *table.names[2:]])
    if len(keys) != 2 and not (len(keys) == 1 and links.ends.lists_cases):
        raise InputError("network.groups takes two columns of links, one for each end, as in 4,5")
    codes, texts = table.cells([*map(table.find, keys)])
    return links.pairs[:, -len(keys) :].T.ravel(), Column.of_texts(texts).at(codes.T.ravel())


def _group_column(nodes: node_tables.NodeTable, chosen: str | None) -> int:
    """Return the chosen column of groups, or else the only likely one. Ask if several are."""
    table, others = nodes.table, nodes.other_columns
    if chosen:
        return table.find(chosen)
    if not others:
        raise InputError("it has no column of groups beside the nodes")
    named = [column for column in others if _GROUP_NAME.fullmatch(table.name(column))]
    repeating = [own for own in others if len(set(table.sampled(own))) < len(table.sample)]
    candidates = named or repeating or others
    if len(candidates) > 1:
        keys = [table.key(column) for column in candidates]
        raise Unsettled("it is ambiguous which column holds the groups", "group_column", keys)
    return candidates[0]
