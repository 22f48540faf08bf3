"""Reads a roster, which says who belongs to which places, or a list of stays in places."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.errors import InputError
from epitui.networks import places
from epitui.networks.files import doubts
from epitui.networks.files.contacts import people, selection, times
from epitui.networks.files.contacts.node_tables import column_name
from epitui.networks.files.formats.matrix_totals import TOTAL
from epitui.networks.files.links import JOINT, NOBODY, Ends, Links
from epitui.networks.files.options import NONE_MISSING, Options
from epitui.networks.files.roles import names
from epitui.networks.layers import EVERYONE
from epitui.networks.network import Network
from epitui.tables.column import EMPTY, Column
from epitui.tables.delimited.separator import SEPARATORS, sheet_of
from epitui.tables.delimited.sheet import MOST_TITLES
from epitui.tables.delimited.text_table import TextTable
from epitui.tables.fields import UNKNOWN_WORDS, is_count, is_number, plain_whole, quoted
from epitui.tables.frames import Frame
from epitui.tables.opening import Content
from epitui.tables.table import Table
from epitui.text.display import counted, listed


def rows_of(content: Content, options: Options) -> Links:
    """Return the rows, each as a link from its person to that same person."""
    table = _table(content, options)
    columns = [names.column_of_people(table.names)]
    if options.columns:
        columns = [table.find(part) for part in options.columns[0].split(JOINT)]
    parts = [table.texts(column) for column in columns]
    header = [table.name(column) for column in columns]
    numbers: dict[str, int] = {}
    persons = [
        numbers.setdefault(JOINT.join(map(plain_whole, row)), len(numbers))
        if all(row) and list(row) != header and not _is_nobody(row[0], options)
        else NOBODY
        for row in zip(*parts, strict=True)
    ]
    links = Links(
        what="a list of stays" if options.time else "a roster",
        labels=list(numbers),
        pairs=np.column_stack([persons, persons]).astype(np.int32),
        table=table,
        ends=Ends.of_sides(columns, columns),
        has_free_columns=True,
        has_typed_labels=True,
    )
    if nameless := sum(not label or _is_nobody(label, options) for label in parts[0]):
        options.ask(
            "rows", f"it has {counted(nameless, 'row')} without a person's label", "to skip them"
        )
        links.notes.append(f"Skipped {counted(nameless, 'row')} without a label.")
    if len(numbers) > 1 and persons[-1] not in persons[:-1] and TOTAL.fullmatch(parts[0][-1]):
        links.pairs[-1], links.labels = NOBODY, links.labels[:-1]
        links.notes.append(f"Skipped the last row, {quoted(parts[0][-1])}, as a total.")
    return links


def _is_nobody(text: str, options: Options) -> bool:
    """Return whether a cell stands for a person or a place that is unknown."""
    if options.missing == NONE_MISSING:
        return False
    return text in ("-1", *(options.missing or ())) or text.lower() in UNKNOWN_WORDS


def _table(content: Content, options: Options) -> Table:
    if isinstance(content, Frame):
        return content
    sheet = sheet_of(content.data, content.separator or SEPARATORS.get(options.separator))
    wanted = {key.casefold() for key in options.places or () if not is_count(key)} - {EVERYONE}
    head = sheet.sample[:MOST_TITLES]
    named = [row for row in head if wanted & {field.casefold() for field in row.fields}]
    widest = max(head, key=lambda row: row.width)
    # Rows above the widest are titles, unless only their last cells are blank.
    first = next(
        row
        for row in head
        if row is widest or (len(row.fields) == len(widest.fields) and row.width > 1)
    )
    has_a_header = options.header == "yes" or wanted or not any(map(is_number, widest.fields))
    if options.header == "no" or not has_a_header:
        return TextTable(sheet.below(first.line - 1), [])
    header = named[0] if named else widest
    below = sheet.below(header.line)
    if not below.sample:
        raise InputError(f"it has a header on line {header.line} and no people")
    has_row_names = all(len(row.fields) == len(header.fields) + 1 for row in below.sample)
    return TextTable(below, ["", *header.fields] if has_row_names else header.fields)


def assemble(
    links: Links, source: people.AttributeSource, name: str, notes: Sequence[str] = ()
) -> Network:
    """Build the network of a roster's places, or of the stays that overlap."""
    options = source.options
    if options.where:
        selection.select(links, options.where)
    if len(links.labels) == 0:
        raise InputError("it names nobody")
    if options.add_nodes:
        people.add_listed_nodes(links, source)
    table, nodes = links.table, len(links.labels)
    is_a_row = links.pairs[:, 0] != NOBODY
    persons = links.pairs[is_a_row, 0]
    layers = _columns_of_places(links, options)
    notes = [*notes, *links.notes]
    if options.time:
        network, on_times = _of_stays(links, options, layers, is_a_row)
        notes += on_times
    else:
        memberships = {
            layer: _memberships(persons, own.codes[is_a_row]) if own else places.everyone(nodes)
            for layer, own in layers.items()
        }
        network = places.of_places(nodes, memberships)
    for layer, own in layers.items():
        notes += own.notes(layer) if own and own.unknown else []
    first_row = np.full(nodes, -1)
    first_row[persons[::-1]] = np.flatnonzero(is_a_row)[::-1]
    attributes = {
        column_name(table, column): Column.of_table(table, column).at(first_row)
        for column in range(table.width)
        if column not in links.node_columns
    }
    network, on_people = people.described(
        replace(network, labels=links.labels), links, source, attributes
    )
    what = f"Read {name} as {links.what}: {counted(nodes, 'node')}, in {listed(list(layers))}."
    return replace(network, notes=(what, *notes, *on_people))


def _columns_of_places(links: Links, options: Options) -> dict[str, Column | None]:
    """Return each layer's column by its name, and None for `everyone`."""
    table = links.table
    found: dict[str, Column | None] = {}
    for key in options.places or ():
        if key.casefold() == EVERYONE and table.named(key) is None:
            found[EVERYONE] = None
            continue
        column = table.find(key)
        if links.node_columns == {column}:
            raise InputError(
                f"column {table.title(column)} holds the people, so it is no place; set"
                " network.columns if another holds them"
            )
        own = Column.of_table(table, column)
        own = own.without(np.array([_is_nobody(text, options) for text in own.texts], bool))
        found[table.name(column) or column_name(table, column)] = own
    return found


def _memberships(persons: Array, codes: Array) -> places.Memberships:
    """Return each person and place once, without the empty cells."""
    has_a_place = codes != EMPTY
    keys = np.unique(persons[has_a_place].astype(np.int64) << 32 | codes[has_a_place])
    return keys >> 32, keys & 0xFFFFFFFF


def _of_stays(
    links: Links, options: Options, layers: dict[str, Column | None], is_a_row: BoolArray
) -> tuple[Network, list[str]]:
    if not (options.end or options.duration or options.contact_length):
        raise InputError("stays need network.end, the column of their ends, or network.duration")
    timing = times.read(links, options, is_a_row)
    assert timing is not None
    stays = timing.times._replace(
        begins=timing.times.begins[is_a_row], ends=timing.times.ends[is_a_row]
    )
    places_by_layer = {
        layer: own.codes[is_a_row] if own else np.zeros(is_a_row.sum(), np.int32)
        for layer, own in layers.items()
    }
    network = places.of_stays(len(links.labels), links.pairs[is_a_row, 0], stays, places_by_layer)
    assert network.timeline is not None
    doubts.about_the_times(links, options, timing, is_a_row)
    return network, times.notes(timing, network.timeline, is_a_row)
