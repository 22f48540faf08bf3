"""Checks that delimited text has a link in each row, and that its labels are not cut apart."""

import re

from epitui.errors import InputError
from epitui.networks.files.options import Unsettled
from epitui.networks.files.roles import names
from epitui.tables.delimited.sheet import BLANKS, Row
from epitui.tables.delimited.text_table import TextTable
from epitui.tables.fields import MISSING_WORDS, is_count, quoted

_OPEN_BRACKET = re.compile(r"[(\[][^)\]]*")


def refuse_other_shapes(table: TextTable, has_header: bool) -> None:
    """Raise an error for a table of nodes, adjacency lists, or names that are split at spaces."""
    starts_like_nodes = [name.lower() for name in table.names[:2]] == ["id", "label"]
    has_infectors = names.Meaning.INFECTOR in map(names.meaning, table.names)
    if starts_like_nodes and not (has_infectors or names.names_both_ends(table.names[2:])):
        raise InputError("this is a table of nodes (Id, Label); give the table of edges")
    if _lists_each_persons_contacts(table):
        question = "its columns seem to list each person's contacts"
        raise Unsettled(question, "format", ["neighbors", "edges"])
    if has_header:
        return
    refuse_lists_of_neighbors(table.sheet.sample)
    if table.sheet.separator == BLANKS and _has_spaced_names(table.sample):
        raise InputError(
            "its names seem to hold spaces, which also set off its columns; save it with commas or"
            " tabs, or choose the columns, as in network.columns=1,2"
        )


def _lists_each_persons_contacts(table: TextTable) -> bool:
    """Return whether columns such as friend_1 and friend_2 list each person's contacts.

    Just two such columns, always filled, may also be the ends of a numbered link.
    """
    contacts = names.columns_of_contacts(table.names)
    if len(contacts) != 2:
        return len(contacts) > 2
    rows = table.sheet.sample
    has_gaps = any(row.at(contacts[1]) in ("", *MISSING_WORDS) for row in rows)
    people = {row.at(0) for row in rows if not is_count(row.at(0))}
    return has_gaps or any(row.at(contacts[0]) in people for row in rows)


def refuse_lists_of_neighbors(rows: list[Row]) -> None:
    """Ask for the format if the rows look like adjacency lists."""
    nodes = {field for row in rows for field in row.fields[:2]}
    further = [field for row in rows for field in row.fields[2 : row.width]]
    has_a_row_for_each_node = len({row.fields[0] for row in rows}) == len(rows)
    is_ragged = len({row.width for row in rows}) > 2
    further_are_nodes = 2 * sum(field in nodes for field in further) > len(further)
    if has_a_row_for_each_node and is_ragged and further_are_nodes:
        question = "its rows differ in length like lists of neighbors"
        raise Unsettled(question, "format", ["neighbors", "edges"])


def _has_spaced_names(sample: list[list[str]]) -> bool:
    """Return whether the names in blank-separated text seem to hold spaces.

    Either two words that start a row come up together again further right, as `Bo Wu` does in `Ann
    Lee Bo Wu`; or rows differ in length, and their last words are labels.
    """
    rows = [_leading_words(row) for row in sample]
    starts = {tuple(row[:2]) for row in rows if len(row) > 2}
    if any(len(row) > 2 and tuple(row[-2:]) in starts for row in rows):
        has_own_links = not {row[0] for row in rows if row}.isdisjoint(b for _, b in starts)
        if not has_own_links:
            return True
    labels = {word for row in rows for word in row[:2]}
    is_ragged = len({len(row) for row in rows if row}) > 1
    return is_ragged and any(len(row) > 2 and row[-1] in labels for row in rows)


def _leading_words(row: list[str]) -> list[str]:
    words = []
    for field in row:
        if not field[:1].isalpha():
            break
        words.append(field)
    return words


def refuse_cut_labels(table: TextTable, column: int) -> None:
    """Raise an error if labels such as `[0, 1]` or `((0, 1), 2)` were cut at a separator."""
    rows = table.sheet.sample
    if len(rows) > 2 and all(_OPEN_BRACKET.fullmatch(row.at(column)) for row in rows):
        raise InputError(
            f"line {rows[0].line} has the label {quoted(rows[0].at(column))}, cut at a separator;"
            " remove the brackets, or put quotes around each label"
        )
