"""Adjacency lists: rows of a node and its neighbors, plain or after a kind of relation (SIF)."""

from collections.abc import Iterator

from epitui.errors import InputError
from epitui.networks.files.formats import heading
from epitui.networks.files.links import Links
from epitui.networks.files.options import NONE_MISSING, Options
from epitui.networks.files.roles import names
from epitui.tables.delimited.sheet import BLANKS, MOST_TITLES, Row, Sheet
from epitui.tables.fields import MISSING_WORDS, is_number, plain_whole

#: Relations are of few kinds: at most one for this many rows.
_ROWS_FOR_A_RELATION = 2


def read_neighbors(sheet: Sheet, options: Options) -> Links:
    header = _header(sheet, options)
    if header is None:
        return _links("lists of neighbors", sheet.rows(), first_neighbor=1)
    rows = sheet.below(header.line).rows()
    if contacts := names.columns_of_contacts(header.fields):
        rows = _survey_rows(rows, header, contacts, options)
    links = _links("lists of neighbors", rows, first_neighbor=1)
    links.notes.append(f"Line {header.line} is the header.")
    return links


def _header(sheet: Sheet, options: Options) -> Row | None:
    """Return the header, if any. That of a survey shows by its names, and may be below titles."""
    if options.header == "no" or not sheet.sample:
        return None
    for row in sheet.sample[:MOST_TITLES]:
        contacts = names.columns_of_contacts(row.fields)
        # Nodes may be called peer1 and peer2 as well, but then they come up again.
        if contacts and not heading.recurs(sheet, row.at(contacts[0]), row.line):
            return row
    return sheet.sample[0] if options.header == "yes" else None


def _survey_rows(
    rows: Iterator[Row], header: Row, contacts: list[int], options: Options
) -> Iterator[Row]:
    """Yield each row as only the person and their contacts, without those marked as missing."""
    before = range(contacts[0])
    named = [column for column in before if names.meaning(header.at(column)) in names.NODES]
    person = named[0] if named else 0
    unused = frozenset() if options.missing == NONE_MISSING else MISSING_WORDS
    for row in rows:
        others = [row.at(column) for column in contacts if row.at(column) not in unused]
        yield Row(row.line, [plain_whole(field) for field in (row.at(person), *others)])


def read_sif(sheet: Sheet, options: Options) -> Links:
    return _links("SIF", sheet.rows(), first_neighbor=2)


def _links(what: str, rows: Iterator[Row], first_neighbor: int) -> Links:
    places: dict[str, int] = {}
    ends: list[int] = []
    for row in rows:
        if 1 < row.width <= first_neighbor:
            raise InputError(f"line {row.line} has a relation but no target; it may be cut short")
        if not row.at(0):
            raise InputError(f"line {row.line} starts with an empty field, and not with a node")
        node = places.setdefault(row.at(0), len(places))
        for other in filter(None, row.fields[first_neighbor:]):
            ends += [node, places.setdefault(other, len(places))]
    return Links.of(what, list(places), ends)


def is_sif(sheet: Sheet) -> bool:
    """Return whether the rows are SIF: a few distinct words in column 2, between nodes.

    Rows that all have three fields do not count, since they read as well as an edge list.
    """
    rows = sheet.sample
    widths = {row.width for row in rows[1:]}  # a title has another width, too
    is_ragged = len(widths) > 1 or (rows[0].width > 3 and widths != {rows[0].width})
    if not (is_ragged and has_the_shape_of_sif(sheet)) or names.names_both_ends(rows[0].fields):
        return False
    relations = {row.at(1) for row in rows} - {""}
    sources = {row.at(0) for row in rows}
    first_targets = {row.at(2) for row in rows} - {""}
    are_words = not any(map(is_number, relations)) and relations.isdisjoint(sources | first_targets)
    are_few = len(relations) <= max(1, len(rows) // _ROWS_FOR_A_RELATION)
    same_kind = set(map(is_number, first_targets)) <= set(map(is_number, sources))
    targets = {field for row in rows for field in row.fields[2:]}
    return are_words and are_few and same_kind and not sources.isdisjoint(targets)


def has_the_shape_of_sif(sheet: Sheet) -> bool:
    """Whether no row has an empty field or stops after its relation. The last may be cut short."""
    return sheet.separator in (BLANKS, "\t") and all(
        row.width != 2 and all(row.fields) for row in sheet.sample[:-1]
    )
