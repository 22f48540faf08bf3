"""Gives a network's nodes their attributes and their groups."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from epitui.arrays import Array
from epitui.errors import InputError, Unsettled, about, unknown
from epitui.networks import attributes
from epitui.networks.arcs import NO_GROUP, Groups
from epitui.networks.files.contacts import node_tables
from epitui.networks.files.links import NOBODY, Links
from epitui.networks.files.options import NONE_MISSING, Options
from epitui.networks.network import Network
from epitui.results import WarningNote
from epitui.running.file_versions import stamp
from epitui.tables.column import EMPTY, Column
from epitui.tables.fields import is_count, name_in_formulas
from epitui.text.display import counted, listed

_MOST_NAMED = 12
_GROUP_NAME = re.compile(
    r"(?i).*(group|role|class|dep(artmen)?t|team|ward|unit|categor|communit|household|status).*"
)


def add_listed_nodes(links: Links, options: Options) -> None:
    """Make nodes, without links, of the people whom only the table of attributes names."""
    if added := node_tables.read("attributes", links, options).strangers:
        links.labels = [*map(str, links.labels), *added]
        links.ids = None if links.ids is None else [*links.ids, *added]
        for name, values in links.node_attributes.items():
            links.node_attributes[name] = [*values, *[""] * len(added)]
        links.notes.append(f"Added {counted(len(added), 'node')} without contacts.")


def described(
    network: Network, links: Links, options: Options, own: Mapping[str, Column] | None = None
) -> Network:
    """Return the network with its labels, attributes and groups. A roster has its `own` attributes.

    If no groups are asked for, a table's ages give them.
    """
    network, tabled = replace(network, labels=links.labels, ids=links.ids), dict(own or {})
    if options.attributes:
        table = node_tables.read("attributes", links, options)
        tabled |= table.attributes(network.nodes)
        is_given = "attributes" in links.given
        name = "The table of attributes" if is_given else Path(options.attributes).name
        links.notes += table.notes(name, network, options)
    of_the_format = {
        name_in_formulas(name): Column.of_texts(values)
        for name, values in links.node_attributes.items()
    }
    known, groups = _cleaned(of_the_format | tabled, options), None
    if options.groups:
        groups, further = _groups(links, options, replace(network, attributes=known))
        group = Column.of_texts(groups.names).at(groups.of_node)
        known = _cleaned(further, options) | known | {"group": group}
    elif attributes.find(tabled, attributes.AGE):
        ages = attributes.find(known, attributes.AGE)
        groups = attributes.groups_by(attributes.AGE, ages) if ages and ages.texts else None
    links.notes += [note for name, column in known.items() for note in column.notes(name)]
    if names := [f"node.{name}" for name in tabled]:
        links.notes.append(f"Formulas can use {listed(names[:_MOST_NAMED])}.")
    return replace(network, attributes=known, groups=groups)


def _cleaned(columns: dict[str, Column], options: Options) -> dict[str, Column]:
    if options.missing == NONE_MISSING:
        return columns
    return {name: attributes.without_codes(name, own) for name, own in columns.items()}


def _groups(links: Links, options: Options, network: Network) -> tuple[Groups, dict[str, Column]]:
    """Return the groups that `network.groups` gives, and the further attributes of their file."""
    key, further, said = options.groups or "", {}, ""
    if "groups" in links.given or any(stamp(key)):
        table = node_tables.read("groups", links, options)
        with about(f"in {key}"):
            column = table.table.column(_group_column(table, options.group_column))
        nodes, further = table.nodes, table.attributes(network.nodes)
        if table.strangers:
            said = f" Not in the network: {counted(len(table.strangers), 'listed node')}."
    elif (attribute := attributes.find(network.attributes, key)) and attribute.texts:
        groups = attributes.groups_by(key, attribute)
        links.notes += [_note_on(groups)] if key in links.node_attributes else []
        return groups, {}
    else:
        nodes, column = _of_columns(links, key, network)
    nodes = np.where(column.codes == EMPTY, NOBODY, nodes)
    if (nodes == NOBODY).all():
        raise InputError(f"network.groups={key} gives no node a group")
    groups = attributes.groups_by_value(column.at(node_tables.first_rows(nodes, network.nodes)))
    if several := (pd.Series(column.codes).groupby(nodes).nunique().loc[0:] > 1).sum():
        said += f" With several groups, of which the first is kept: {counted(several, 'node')}."
    links.notes.append(_note_on(groups, said))
    return groups, further


def _note_on(groups: Groups, more: str = "") -> str:
    said = f"There are {counted(len(groups.names), 'group')}.{more}"
    if without := int((groups.of_node == NO_GROUP).sum()):
        return WarningNote(f"{said} Without a group: {counted(without, 'node')} of the network.")
    return said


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
