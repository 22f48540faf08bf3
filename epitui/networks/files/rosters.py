"""Reads a roster, which says who belongs to which places, or a list of stays in places."""

from dataclasses import replace
from itertools import takewhile

import numpy as np
import pandas as pd

from epitui.arrays import Array
from epitui.errors import InputError, Unsettled, setting
from epitui.networks import places
from epitui.networks.files import labels, names
from epitui.networks.files.contacts import people, times
from epitui.networks.files.ends import columns_of
from epitui.networks.files.links import JOINT, NOBODY, Ends, Links
from epitui.networks.files.options import NONE_MISSING, ROWS, Options
from epitui.networks.layers import EVERYONE
from epitui.networks.network import Network
from epitui.tables import records
from epitui.tables.column import EMPTY, Column
from epitui.tables.delimited import MOST_TITLES, Delimited, filled_width
from epitui.tables.fields import TOTAL, UNKNOWN_WORDS, is_count, is_number, plain_whole, quoted
from epitui.tables.table import Table
from epitui.text.display import counted, listed

#: A place called 0 is suspect if it is twice as large as any other, or holds this share of all.
_LARGE_SHARE = 1 / 3


def read(content: Table | Delimited, options: Options) -> Links:
    """Return the rows, each as a link from its person to that same person."""
    table = content if isinstance(content, Table) else _table(content, options)
    if len(table) == 0:
        raise InputError("it has a header and no people")
    columns = _columns_of_people(table, options)
    ends, notes = Ends(columns, columns), []
    if columns:
        codes, texts = labels.ids_in(table, ends, replace(options, missing=None))
        ids = np.array([*map(plain_whole, texts)], object)[codes[:, 0]]
    else:
        ids = np.arange(1, len(table) + 1).astype(str).astype(object)
        notes.append("No column names the people, so they are numbered by their rows.")
    # 0 for no place may still be a person's id.
    is_nameless = np.array([own != "0" and (not own or _is_nobody(own, options)) for own in ids])
    if is_nameless.any():
        rows = counted(is_nameless.sum(), "row")
        options.ask("rows", f"it has {rows} without a person's label", "to skip them")
        notes.append(f"Skipped {rows} without a label.")
    last = ids[-1] if columns else table.rows([-1])[0][0]
    if len(ids) > 1 and TOTAL.fullmatch(last) and last not in ids[:-1]:
        is_nameless[-1] = True
        notes.append(f"Skipped the last row, {quoted(last)}, as a total.")
    ids[is_nameless | (ids == JOINT.join(map(table.name, columns)))] = None
    persons, distinct = pd.factorize(ids)
    pairs = np.column_stack([persons, persons]).astype(np.int32)
    what = "a list of stays" if options.time else "a roster"
    return Links(what, distinct.tolist(), pairs, table, ends, has_free_columns=True, notes=notes)


def _table(text: Delimited, options: Options) -> Table:
    grid = text.table()
    keys = (part for key in options.places or () for part in (key, *key.split(JOINT)))
    wanted = {key.casefold() for key in keys if not is_count(key)} - {EVERYONE}
    head = grid.sample[:MOST_TITLES]
    widest = max(head, key=filled_width)
    header = next((row for row in head if wanted.intersection(map(str.casefold, row))), widest)
    has_a_header = options.header == "yes" or wanted or not any(map(is_number, widest))
    if has_a_header and options.header != "no":
        return records.below(grid, head.index(header) + 1, header)
    titles = takewhile(lambda row: filled_width(row) == 1 and row is not widest, head)
    return records.below(grid, len(list(titles)))


def _columns_of_people(table: Table, options: Options) -> tuple[int, ...]:
    """Return the columns of the people's ids. There are none if rows are numbered."""
    if options.columns:
        is_numbered = options.columns[0] == ROWS and table.named(ROWS) is None
        return () if is_numbered else columns_of(table, options.columns[0])
    column = names.column_of_people(table.names)
    if column is None or (column,) in _columns_of_places(table, options).values():
        if options.time:
            raise InputError("stays need a column of people; set network.columns")
        return ()
    ids = table.sampled(column)
    most_repeats = len(ids) / 2 if names.names_people(table.name(column)) else 0
    if len(ids) - len(set(ids)) > most_repeats and not options.time:
        homes = [own for own in range(table.width) if names.is_a_home(table.name(own))]
        joined = [JOINT.join(map(table.key, (own, column))) for own in homes[:1]]
        question = f"column {table.title(column)} repeats its values, so it may not name the people"
        raise Unsettled(question, "columns", [table.key(column), ROWS, *joined])
    return (column,)


def _columns_of_places(table: Table, options: Options) -> dict[str, tuple[int, ...]]:
    """Return each layer's columns by its name, which is that of the last. `everyone` has none."""
    found: dict[str, tuple[int, ...]] = {}
    for key in options.places or ():
        if key.casefold() == EVERYONE and table.named(key) is None:
            found[EVERYONE] = ()
        else:
            columns = columns_of(table, key)
            found[table.name(columns[-1]) or table.symbol(columns[-1])] = columns
    return found


def _is_nobody(text: str, options: Options) -> bool:
    """Return whether a cell stands for a person or a place that is unknown."""
    is_unknown = text in ("-1", *(options.missing or ())) or text.lower() in UNKNOWN_WORDS
    return is_unknown and options.missing != NONE_MISSING


def network_of(links: Links, source: people.AttributeSource, name: str) -> Network:
    """Build the network of a roster's places, or of the stays that overlap."""
    table, options, nodes = links.table, source.options, len(links.labels)
    is_a_row = links.pairs[:, 0] != NOBODY
    persons = links.pairs[is_a_row, 0]
    layers = {
        layer: _places(links, columns, options)[is_a_row]
        for layer, columns in _columns_of_places(table, options).items()
    }
    if options.time:
        if not (options.end or options.duration or options.contact_length):
            raise InputError("stays need network.end or network.duration")
        stays = times.read(links, options, is_a_row)
        stays = stays._replace(begins=stays.begins[is_a_row], ends=stays.ends[is_a_row])
        network = places.of_stays(nodes, persons, stays, layers)
    else:
        memberships = {layer: _memberships(persons, codes) for layer, codes in layers.items()}
        if EVERYONE in layers and table.named(EVERYONE) is None:  # with those who were added
            memberships[EVERYONE] = places.everyone(nodes)
        network = places.of_places(nodes, memberships)
    first_row = np.full(nodes, -1)
    first_row[persons[::-1]] = np.flatnonzero(is_a_row)[::-1]
    others = [column for column in range(table.width) if column not in links.node_columns]
    attributes = {table.symbol(column): table.column(column).at(first_row) for column in others}
    network = replace(network, labels=links.labels)
    network, on_people = people.described(network, links, source, attributes)
    what = f"Read {name} as {links.what}: {counted(nodes, 'node')}, in {listed(list(layers))}."
    return replace(network, notes=(what, *links.notes, *on_people))


def _places(links: Links, columns: tuple[int, ...], options: Options) -> Array:
    """Return each row's place in a layer, or `EMPTY`. Without columns, all have the same."""
    table = links.table
    if columns and links.node_columns == set(columns):
        raise InputError(f"column {table.title(columns[0])} holds the people, so it is no place")
    codes = np.zeros(len(table), np.int64)
    for column in columns:
        own = table.column(column)
        own = own.without(np.array([_is_nobody(text, options) for text in own.texts], bool))
        links.notes += own.notes(table.symbol(column)) if own.unknown else []
        if column == columns[-1] and not options.missing:
            _ask_about_zero(own, table.title(column))
        if len(columns) == 1 and "labels" not in (options.as_written or ()):
            _ask_about_areas(table, column, own, options)
        has_a_place = (codes != EMPTY) & (own.codes != EMPTY)
        codes = np.where(has_a_place, codes * len(own.texts) + own.codes, EMPTY)
    codes[codes != EMPTY] = np.unique(codes[codes != EMPTY], return_inverse=True)[1]
    return codes.astype(np.int32)


def _ask_about_zero(own: Column, title: str) -> None:
    """Ask if the largest place is called 0, which may mean none."""
    sizes = pd.Series(own.as_texts()).value_counts()
    if len(sizes) > 1 and sizes.index[0] == "0":
        size, following = sizes.iloc[:2]
        if size > 2 * following or (size > following and size >= _LARGE_SHARE * len(own.codes)):
            question = f"{size:,} rows have 0 in column {title}, which may mean no place"
            raise Unsettled(question, "missing", ["0", *NONE_MISSING])


def _ask_about_areas(table: Table, column: int, own: Column, options: Options) -> None:
    """Ask if most places stand in several areas, as households numbered anew in each village do."""
    for area, name in enumerate(table.names):
        if not names.contains(name, table.name(column)):
            continue
        rows = pd.DataFrame({"place": own.as_texts(), "area": table.column(area).as_texts()})
        if (rows.groupby("place")["area"].nunique() > 1).mean() > 1 / 2:
            joined = JOINT.join(map(table.key, (area, column)))
            keys = [joined if table.named(key) == column else key for key in options.places or ()]
            question = f"the numbers in column {table.title(column)} start again in each {name}"
            question += f" ({setting('as_written', 'labels')} keeps them as they are)"
            raise Unsettled(question, "places", [",".join(keys)], "if those are different places")


def _memberships(persons: Array, codes: Array) -> places.Memberships:
    """Return each person and place once, without the empty cells."""
    has_a_place = codes != EMPTY
    keys = np.unique(persons[has_a_place].astype(np.int64) << 32 | codes[has_a_place])
    return keys >> 32, keys & 0xFFFFFFFF
