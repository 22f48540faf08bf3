"""Gives a network's nodes their attributes and their groups."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from epitui.networks import attributes
from epitui.networks.files.contacts import groups, node_tables
from epitui.networks.files.contacts.node_tables import NodeTable
from epitui.networks.files.links import Links
from epitui.networks.files.options import NONE_MISSING, Options
from epitui.networks.network import Network
from epitui.tables.column import Column
from epitui.tables.fields import name_in_formulas
from epitui.tables.frames import Frame
from epitui.text.display import counted, listed

_MOST_NAMED = 12


@dataclass(frozen=True)
class AttributeSource:
    """The file that `network.attributes` names, or the data frame that was given for it."""

    options: Options
    frame: Frame | None = None

    @property
    def name(self) -> str:
        return (
            "The table of attributes"
            if self.frame is not None
            else Path(self.options.attributes or "").name
        )

    def joined_to(self, network: Network) -> NodeTable | None:
        if self.frame is not None:
            return node_tables.of_a_frame(self.frame, network)
        if self.options.attributes:
            return node_tables.of_a_file(self.options.attributes, self.options, network)
        return None


def add_listed_nodes(links: Links, source: AttributeSource) -> None:
    """Make nodes, without links, of the people whom only the table of attributes names."""
    table = source.joined_to(links.as_unlinked())
    if added := table.strangers if table else []:
        links.labels = [*map(str, links.labels), *added]
        links.ids = None if links.ids is None else [*links.ids, *added]
        for name, values in links.node_attributes.items():
            links.node_attributes[name] = [*values, *[""] * len(added)]
        links.notes.append(f"Added {counted(len(added), 'node')} without contacts.")


def described(
    network: Network, links: Links, source: AttributeSource, own: Mapping[str, Column] | None = None
) -> tuple[Network, list[str]]:
    """Return the network with its attributes and groups, and notes. A roster has its `own`.

    If no groups are asked for, a table's ages give them.
    """
    options = source.options
    notes = []
    tabled = dict(own or {})
    if table := source.joined_to(network):
        tabled |= table.attributes(network.nodes)
        notes += table.notes(source.name, network, options)
    of_the_format = {
        name_in_formulas(name): Column.of_texts(values)
        for name, values in links.node_attributes.items()
        if len(values) == network.nodes
    }
    tabled = _cleaned(tabled, options)
    network = replace(network, attributes=_cleaned(of_the_format, options) | tabled)
    if options.groups:
        found, further, group_notes = groups.read(links, options, network)
        group = Column.of_texts(found.names).at(found.of_node)
        known = _cleaned(further, options) | dict(network.attributes) | {"group": group}
        network = replace(network, groups=found, attributes=known)
        notes += group_notes
    elif (ages := attributes.find(tabled, attributes.AGE)) and ages.texts:
        network = replace(network, groups=attributes.groups_by(attributes.AGE, ages))
    notes += [note for name, own in network.attributes.items() for note in own.notes(name)]
    if tabled:
        names = [f"node.{name}" for name in list(tabled)[:_MOST_NAMED]]
        notes.append(f"Formulas can use {listed(names)}.")
    return network, notes


def _cleaned(columns: Mapping[str, Column], options: Options) -> dict[str, Column]:
    if options.missing == NONE_MISSING:
        return dict(columns)
    return {name: attributes.without_codes(name, own) for name, own in columns.items()}
