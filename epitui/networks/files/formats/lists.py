"""Adjacency lists: rows of a node and its neighbors, plain or after a kind of relation (SIF)."""

from collections.abc import Iterable, Iterator

from epitui.errors import InputError, Unsettled
from epitui.networks.files import names
from epitui.networks.files.links import Links
from epitui.networks.files.options import NONE_MISSING, Options
from epitui.tables.delimited import MOST_TITLES, Delimited, Row, filled_width
from epitui.tables.fields import MISSING_WORDS, is_number, plain_whole


def read_neighbors(text: Delimited, options: Options) -> Links:
    rows = text.rows()
    if options.header != "no" and (header := _header_of_a_survey(text)):
        rows = _answers(text, header, options)
    elif options.header == "yes":
        next(rows)
    return _links("lists of neighbors", rows, first_neighbor=1)


def read_sif(text: Delimited) -> Links:
    return _links("SIF", text.rows(), first_neighbor=2)


def _links(what: str, rows: Iterable[Row], first_neighbor: int) -> Links:
    places: dict[str, int] = {}
    ends: list[int] = []
    for row in rows:
        if not row.at(0) or 1 < filled_width(row.fields) <= first_neighbor:
            raise InputError(f"line {row.line} lacks a node; it may be cut short")
        node = places.setdefault(row.at(0), len(places))
        for other in filter(None, row.fields[first_neighbor:]):
            ends += [node, places.setdefault(other, len(places))]
    return Links.of(what, list(places), ends)


def _header_of_a_survey(text: Delimited) -> Row | None:
    """Return the row with names such as friend_1 and friend_2, which no later row has."""
    for place, row in enumerate(text.head[:MOST_TITLES]):
        contacts = [row.at(column) for column in names.columns_of_contacts(row.fields)]
        if contacts and all(contacts[0] not in own.fields for own in text.head[place + 1 :]):
            return row
    return None


def _answers(text: Delimited, header: Row, options: Options) -> Iterator[Row]:
    """Yield each row of a survey as only the person and their contacts."""
    contacts = names.columns_of_contacts(header.fields)
    person = next((own for own in range(contacts[0]) if names.names_people(header.at(own))), 0)
    unused = () if options.missing == NONE_MISSING else MISSING_WORDS
    for row in text.rows():
        others = [row.at(column) for column in contacts if row.at(column) not in unused]
        if row.line > header.line:
            yield Row(row.line, [*map(plain_whole, [row.at(person), *others])])


def ask_if_neighbors(text: Delimited) -> None:
    """Ask for the format if there is a row for each node, with more or fewer others."""
    rows = [row.fields[: filled_width(row.fields)] for row in text.head]
    firsts = {row.at(0) for row in text.head}
    if header := _header_of_a_survey(text):  # two such columns may also be the ends of a link
        contacts = names.columns_of_contacts(header.fields)
        others = {row.at(own) for row in text.head if row.line > header.line for own in contacts}
        signs = {"", *MISSING_WORDS, *(first for first in firsts if not is_number(first))}
        is_likely = len(contacts) > 2 or not others.isdisjoint(signs)
    else:
        further = [field for row in rows for field in row[1:]]
        lengths = len(set(map(len, rows)))
        are_nodes = (
            2 * sum(own in firsts for own in further) >= len(further) or lengths > MOST_TITLES
        )
        are_sets = all(all(row) and len(set(row)) == len(row) for row in rows)
        is_likely = lengths > 2 and are_sets and are_nodes and len(firsts) == len(rows)
    if is_likely:
        raise Unsettled("its rows seem to list neighbors", "format", ["neighbors", "edges"])


def is_sif(text: Delimited) -> bool:
    """Whether rows differ in length, and all have one of a few words of their own in column 2."""
    rows = [row.fields for row in text.head if len(row.fields) > 1]
    if text.separator.strip() or not all(len(row) > 2 and all(row) for row in rows):
        return False
    relations = {row[1] for row in rows}
    nodes = {field for row in rows for field in (row[0], *row[2:])}
    are_words = relations.isdisjoint(nodes) and all(map(str.isalpha, relations))
    return are_words and 2 * len(relations) <= len(rows) and len({len(row) for row in rows[1:]}) > 1
