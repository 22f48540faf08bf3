"""Reads a roster, which says who belongs to which places, or a list of stays in places."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np
import pandas as pd

from epitui.arrays import Array
from epitui.errors import InputError, Unsettled, setting
from epitui.networks import places
from epitui.networks.files import doubts, labels, names
from epitui.networks.files.contacts import node_tables, offers, people, times
from epitui.networks.files.ends import columns_of
from epitui.networks.files.links import JOINT, NOBODY, Ends, Links
from epitui.networks.files.options import NONE_MISSING, ROWS, Options
from epitui.networks.layers import EVERYONE
from epitui.networks.network import Network
from epitui.tables import records
from epitui.tables.column import EMPTY, Column
from epitui.tables.delimited import MOST_TITLES, Delimited, filled_width
from epitui.tables.fields import (
    ERROR_VALUES,
    UNKNOWN_WORDS,
    folded,
    is_count,
    is_number,
    plain_whole,
    quoted,
)
from epitui.tables.table import Table
from epitui.text.display import counted, listed

#: What plainly names no place and no person: signs, and words such as n.a. or "not in school".
_NOTHING = re.compile(r"(?i)[-–—?.*/_]+|\W*(n\W?a|nil|null|blank|false|no|not? \D+|keine?|-1)\W*")
#: What may stand for no place, and may be the name of one.
_CODES = {*doubts.CODES, "adult", "home", "retired", "unemployed"}
#: A place is large if it has twice the rows of any other, or the most and this share of all.
_LARGE_SHARE = 1 / 3
#: A smaller place may be the largest by chance.
_LEAST_LARGE = 5
#: An area, unless its name shows it to be one, has this many places on average.
_LEAST_PLACES_IN_AN_AREA = 3


def read(content: Table | Delimited, options: Options) -> Links:
    """Return the rows, each as a link from its person to that same person."""
    table = content if isinstance(content, Table) else _table(content, options)
    columns = _columns_of_people(table, options)
    table, notes = labels.without_headers_and_footers(table, [*columns] or [0])
    if len(table) == 0:
        raise InputError("it has a header and no people")
    *before, last = ([*filter(None, row)] for row in table.sample[:-1] + table.rows([-1]))
    if len(last) == 1 and " " in last[0] and all(len(row) > 1 for row in before):
        finding = f"{table.place(-1)}, {quoted(last[0])}, may be a remark to remove"
        options.ask("rows", finding, "if it is a person")
    ends = Ends(columns, columns)
    if columns:
        codes, texts = labels.ids_in(table, ends, replace(options, missing=None))
        ids = pd.Series([*map(plain_whole, texts)], dtype=object).iloc[codes[:, 0]]
    else:
        ids = pd.Series([*map(str, range(1, len(table) + 1))], dtype=object)
        notes.append("No column names the people, so they are numbered by their rows.")
    # A code for no place may still be one person's id, and 0 may be that of one with many stays.
    nobodies = [own for own in set(ids[ids.duplicated()]) - {"0"} if _is_nobody(own, options)]
    is_nameless = ids.isin(["", *nobodies])
    if is_nameless.any():
        rows = counted(is_nameless.sum(), "row")
        options.ask("rows", f"it has {rows} without a person's label", "to skip them")
        notes.append(f"Skipped {rows} without a label.")
    persons, distinct = pd.factorize(ids.mask(is_nameless))
    if 0 < len(distinct) < (persons >= 0).sum() and not (options.columns or options.time):
        _ask_about_namesakes(table, columns[0], persons, options)
    pairs = np.column_stack([persons, persons]).astype(np.int32)
    what = "a list of stays" if options.time else "a roster"
    return Links(what, distinct.tolist(), pairs, table, ends, has_free_columns=True, notes=notes)


def _table(text: Delimited, options: Options) -> Table:
    grid = text.table()
    keys = (part for key in options.places or () for part in (key, *key.split(JOINT)))
    wanted = {key.casefold() for key in keys if not is_count(key)} - {EVERYONE}
    head = grid.sample[:MOST_TITLES]
    top = max(head, key=lambda row: (len(wanted.intersection(map(folded, row))), filled_width(row)))
    first = head.index(top) + 1
    later = {cell for row in grid.sample[first:] if row != top for cell in row if cell}
    has_words_of_its_own = later.isdisjoint(top) and not any(map(is_number, top))
    if options.header == "yes" or (options.header == "auto" and (wanted or has_words_of_its_own)):
        table = records.below(grid, first, top)
        records.refuse_long_rows(table, text)
        return table
    titles = takewhile(lambda row: filled_width(row) == 1 and row is not top, head)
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
    return (column,)


def _ask_about_namesakes(table: Table, column: int, persons: Array, options: Options) -> None:
    """Ask if the rows of one id differ. A person may have many places, but one age and one home."""
    homes = [own for own in range(table.width) if names.is_a_home(table.name(own))]
    varying = {own[-1] for own in _columns_of_places(table, options).values() if own} - set(homes)
    is_named = names.names_people(table.name(column))
    fixed = [own for own in range(table.width) if own not in varying or not is_named]
    row = node_tables.first_conflict(persons, {own: table.column(own).codes for own in fixed})
    if row is not None:
        ids = [own for own in fixed if own != column and names.names_people(table.name(own))]
        joined = [JOINT.join(map(table.key, (own, column))) for own in homes[:1]]
        question = f"column {table.title(column)} repeats its values, as on {table.place(row)},"
        choices = [*map(table.key, [*ids[:1], column]), ROWS, *joined]
        raise Unsettled(f"{question} so it may not name the people", "columns", choices)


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
    is_given = folded(text) in map(folded, options.missing or ())
    is_unknown = is_given or folded(text) in UNKNOWN_WORDS or bool(_NOTHING.fullmatch(text))
    return is_unknown and options.missing != NONE_MISSING


def network_of(links: Links, options: Options, name: str) -> Network:
    """Build the network of a roster's places, or of the stays that overlap."""
    table, nodes = links.table, len(links.labels)
    is_a_row = links.pairs[:, 0] != NOBODY
    persons = links.pairs[is_a_row, 0]
    layers = {layer: codes[is_a_row] for layer, codes in _layers(links, options).items()}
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
    rows = node_tables.first_rows(links.pairs[:, 0], nodes)
    attributes = {table.symbol(own): table.column(own).at(rows) for own in links.spare_columns}
    network = people.described(network, links, options, attributes)
    if not options.time and {"time", "end"} <= (found := offers.together(links, options)).keys():
        links.notes.append(f"If its rows are stays, set {setting('time', found['time'])}.")
    what = f"Read {name} as {links.what}: {counted(nodes, 'node')}, in {listed(list(layers))}."
    return replace(network, notes=(what, *links.notes))


def _layers(links: Links, options: Options) -> dict[str, Array]:
    """Return by layer each row's place, or `EMPTY`. Ask about names that may be those of none."""
    table, layers = links.table, {}
    suspects: dict[str, str] = {}
    for layer, columns in _columns_of_places(table, options).items():
        if columns and links.node_columns == set(columns):
            raise InputError(f"column {table.title(columns[0])} holds the people, not places")
        codes = np.zeros(len(table), np.int64)
        for column in columns:
            own = _places_in(links, column, options)
            has_a_place = (codes != EMPTY) & (own.codes != EMPTY)
            codes = np.where(has_a_place, codes * len(own.texts) + own.codes, EMPTY)
            if column == columns[-1]:
                suspects |= dict.fromkeys(_codes_in(own), table.title(column))
            if len(columns) == 1 and "labels" not in (options.as_written or ()):
                _ask_about_areas(links, column, own, options)
        codes[codes != EMPTY] = np.unique(codes[codes != EMPTY], return_inverse=True)[1]
        layers[layer] = codes.astype(np.int32)
    if suspects and options.missing != NONE_MISSING:
        found = listed([f"{quoted(code)} in column {title}" for code, title in suspects.items()])
        finding = f"{found} may mean no place"
        if not options.missing:
            raise Unsettled(finding, "missing", [",".join(suspects), *NONE_MISSING])
        options.ask("labels", f"{finding}, and then belongs in network.missing", "if not")
    return layers


def _places_in(links: Links, column: int, options: Options) -> Column:
    """Return a column of places, with the cells that plainly name none made empty."""
    table, own = links.table, links.table.column(column)
    if errors := (ERROR_VALUES - {"#N/A"}).intersection(table.cells([column]).texts):
        options.ask("rows", f"places are missing for the error {min(errors)}", "to go without them")
    are_all_alone = len(table) > len(own.texts) == (own.codes != EMPTY).sum() >= doubts.MANY_ROWS
    if are_all_alone and names.is_a_home(table.name(column)):
        finding = f"no two rows share a place in column {table.title(column)}"
        options.ask("rows", f"{finding}, so its empty cells may mean “as above”", "if not")
    doubts.about_several_in_a_cell(own.texts, options)
    own = own.without(np.array([_is_nobody(text, options) for text in own.texts], bool))
    links.notes += own.notes(table.symbol(column)) if own.unknown else []
    keys, _, question = labels.spellings(own.texts)
    if question and options.spellings == "auto":
        raise question
    return Column.of_texts(keys).at(own.codes) if question and options.spellings == "same" else own


def _codes_in(own: Column) -> list[str]:
    """Return the usual codes that are large or unlike the other names, and odd words."""
    sizes = pd.Series(own.as_texts(), dtype=object).value_counts()
    texts, rows = sizes.index, sizes.to_numpy()
    is_numbered = texts.str.contains(r"\d")
    is_the_only_word = ~is_numbered & (np.isfinite(own.numbers).sum() == len(texts) - 1 > 1)
    is_a_code = texts.str.lower().isin(_CODES) | is_the_only_word
    suspects = np.flatnonzero(is_a_code & (rows > 1)).tolist()
    found = [place for place in suspects if doubts.is_apart(texts, rows, place)]
    largest, following = np.append(rows, [0, 0])[:2]
    has_a_large_share = largest > following and largest >= _LARGE_SHARE * len(own.codes)
    is_large = largest >= _LEAST_LARGE and (has_a_large_share or largest > 2 * following)
    if is_large and (0 in suspects or (not is_numbered[0] and is_numbered.mean() > 1 / 2)):
        found.append(0)
    return texts[sorted(set(found))].tolist()


def _ask_about_areas(links: Links, column: int, own: Column, options: Options) -> None:
    """Ask if places recur in several areas, as households numbered anew in each village do.

    A column holds areas if its name says so, or if the rows go by it and then by the places.
    """
    table, has_a_place = links.table, own.codes != EMPTY
    for area in links.spare_columns:
        name = table.name(area)
        is_named = names.contains(name, table.name(column))
        may_be_one = name and area < column and names.meaning(name) is names.Meaning.UNKNOWN
        if not (is_named or (may_be_one and own.is_numeric and not options.time)):
            continue
        rows = pd.DataFrame({"area": table.column(area).codes, "place": own.codes})[has_a_place]
        homes = rows.drop_duplicates()
        sizes = homes.area.value_counts()
        changes = rows != rows.shift()
        is_in_order = changes.area.sum() == len(sizes) and changes.any(axis=1).sum() == len(homes)
        is_an_area = is_named or (is_in_order and sizes.mean() >= _LEAST_PLACES_IN_AN_AREA)
        if is_an_area and 2 * homes.place.duplicated().sum() > sizes.iloc[1:].sum():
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
