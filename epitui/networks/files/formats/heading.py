"""Tells the rows above an edge list, its titles, counts and header, from its links."""

import re
from collections import Counter
from itertools import groupby
from typing import NamedTuple

from epitui.networks.files.options import Options, Unsettled
from epitui.networks.files.roles import names
from epitui.tables import dates
from epitui.tables.delimited.sheet import BLANKS, MOST_TITLES, Row, Sheet
from epitui.tables.fields import MISSING_WORDS, is_count, is_number, quoted

#: With fewer rows, none can be told from the rest by its spelling.
_LEAST_ROWS_TO_COMPARE = 3
_COUNTED_ROWS = 5


class Parts(NamedTuple):
    above: list[Row]
    header: Row | None
    body: list[Row]


def split(sheet: Sheet, options: Options) -> Parts:
    """Split the sampled rows into titles, the header and the data. Ask if the header is unclear."""
    rows = sheet.sample
    if options.header == "no":
        return Parts([], None, rows)
    for place, row in enumerate(rows[:MOST_TITLES]):
        is_named = names.names_both_ends(row.fields) or _has_a_wanted_name(row, options)
        if is_named and all(_is_foreign(sheet, title) for title in rows[:place]):
            return Parts(rows[:place], row, rows[place + 1 :])
    width, _ = Counter(row.width for row in rows[len(rows) // 2 :]).most_common(1)[0]
    first = 0
    while first < min(MOST_TITLES, len(rows) - 1) and _is_a_title(sheet, rows[first:], width):
        first += 1
    row, rest = rows[first], rows[first + 1 :]
    if options.header == "yes" or (rest and _is_a_header(sheet, row, rest)):
        return Parts(rows[:first], row, rest)
    return Parts(rows[:first], None, rows[first:])


def _has_a_wanted_name(row: Row, options: Options) -> bool:
    keys = [*(options.columns or ()), options.weight, options.time]
    wanted = {key.casefold() for key in keys if key and not is_count(key)} - {"auto", "count"}
    return any(field.casefold() in wanted for field in row.fields)


def _is_a_title(sheet: Sheet, rows: list[Row], width: int) -> bool:
    """Whether the first of the rows is a title or gives sizes. Data have this `width`."""
    row, following, *rest = rows
    gives_sizes = all(map(is_count, row.fields[:3])) and row.at(0) == row.at(1)
    if row.width == 3 != width and gives_sizes:
        return True
    lacks_only_row_names = row.width == width - 1 >= 2 and not any(map(is_number, row.fields))
    ends_above_blanks = row.width > width and len(row.fields) == len(following.fields)
    if lacks_only_row_names or ends_above_blanks:
        return False
    if row.width == width:
        return _stands_out(sheet, row, rest) and _stands_out(sheet, following, rest)
    return _is_foreign(sheet, row) and not _is_a_short_link(row, rows[1:])


def _is_a_short_link(row: Row, rest: list[Row]) -> bool:
    """Return whether a row is an index case, whose infector is blank, beside rows like it."""
    same_length = all(len(other.fields) == len(row.fields) for other in rest)
    is_spelled_alike = any(_spelling(other.at(0)) == _spelling(row.at(0)) for other in rest)
    return len(row.fields) > 1 and same_length and is_spelled_alike and not is_count(row.at(0))


def _is_foreign(sheet: Sheet, row: Row) -> bool:
    """Whether a row is unlike a link: it has one field, or words that name no node."""
    filled = [field for field in row.fields if field]
    if len(filled) < 2:
        return True
    words = [field for field in filled[:2] if not is_number(field)]
    return bool(words) and not any(recurs(sheet, word, row.line) for word in words)


def _stands_out(sheet: Sheet, row: Row, rest: list[Row]) -> bool:
    """Whether a row is foreign, and spelled like no label: `who,whom` above `P1,P2`."""
    if len(rest) < _LEAST_ROWS_TO_COMPARE or not _is_foreign(sheet, row):
        return False
    own = {_spelling(field) for field in row.fields[:2]}
    return not any(_spelling(field) in own for other in rest for field in other.fields[:2])


def _spelling(label: str) -> str:
    """Return a label's pattern of capitals, small letters and digits: `Aa9` for `Ab12`."""
    return "".join(kind for kind, _ in groupby(map(_kind_of_character, label)))


def _kind_of_character(character: str) -> str:
    if character.isalpha():
        return "A" if character.isupper() else "a"
    return "9" if character.isdigit() else ""


def recurs(sheet: Sheet, label: str, line: int) -> bool:
    """Return whether a label stands as a whole field somewhere below this line."""
    edge = rb"""\s"'""" + re.escape(sheet.separator.encode())
    word = re.escape(label.encode())
    # With the word first, the search can skip from one occurrence to the next.
    pattern = re.compile(rb"%s(?<![^%s]%s)(?![^%s])" % (word, edge, word, edge))
    return pattern.search(sheet.data, sheet.offset(line + 1)) is not None


def _is_a_header(sheet: Sheet, row: Row, rest: list[Row]) -> bool:
    """Return whether a first row without known column names is a header, or ask if unclear."""
    has_a_gap_above_an_index = not row.at(0) and row.width > 2 and all(r.at(0) for r in rest)
    if has_a_gap_above_an_index:  # as pandas writes
        return row.fields[1:3] == ["0", "1"] or not all(map(is_number, row.fields[1:3]))
    if row.fields[:2] == ["0", "1"]:  # pandas' names for columns that have none
        return not any(is_number(field) for other in rest for field in other.fields[:2])
    if any(map(_is_a_value, row.fields)):
        return False
    above_values = _columns_above_values(row, rest)
    reaches_past_the_nodes = max(above_values, default=0) > 1
    if reaches_past_the_nodes or {0, 1} <= above_values:
        return True
    if above_values and len(rest) > 1:
        return _is_foreign(sheet, row) or not all(row.fields[:2])
    if not all(row.fields[:2]) or len(rest) < _LEAST_ROWS_TO_COMPARE:
        return False
    if not _is_foreign(sheet, row):
        return False
    further_words = row.fields[2 : row.width]
    if further_words and not any(recurs(sheet, word, row.line) for word in further_words):
        # Two columns that each start with a word unlike all below it are no coincidence.
        unlike = [
            column
            for column, word in enumerate(row.fields)
            if _spelling(word) not in {_spelling(other.at(column)) for other in rest}
        ]
        if len(unlike) >= 2:
            return True
    if _has_lone_pairs(rest) and not _stands_out(sheet, row, rest):
        return False
    if any(
        names.meaning(word) in names.NODES and not word[-1].isdigit() for word in row.fields[:2]
    ):
        return True
    shown = quoted(sheet.separator.join(row.fields))
    raise Unsettled(f"line {row.line}, {shown}, may be a header or a link", "header", ["yes", "no"])


def _is_a_value(field: str) -> bool:
    return is_number(field) or (field != "" and dates.is_moment(field))


def _columns_above_values(row: Row, rest: list[Row]) -> set[int]:
    """Return the columns in which `row` has a word above nothing but numbers or dates."""
    found = set()
    for column, word in enumerate(row.fields):
        below = {other.at(column) for other in rest if other.width > 1} - MISSING_WORDS - {""}
        if word and word not in MISSING_WORDS and below and all(map(_is_a_value, below)):
            found.add(column)
    return found


def _has_lone_pairs(rows: list[Row]) -> bool:
    """Whether some row links two labels that stand nowhere else, as the first row then may too."""
    seen = Counter(field for row in rows for field in row.fields[:2])
    return any(all(seen[field] == 1 for field in row.fields[:2]) for row in rows)


def column_names(sheet: Sheet, header: Row | None, body: list[Row]) -> list[str]:
    """Return the header's names, or those in a comment just above the data: `# time from to`."""
    if header:
        return ["", *header.fields] if _has_row_names(header, body) else header.fields
    line = body[0].line
    comment = sheet.data[sheet.offset(line - 1) : sheet.offset(line)].decode()
    between = r"\s+" if sheet.separator == BLANKS else re.escape(sheet.separator)
    found = [name.strip() for name in re.split(between, comment.strip().lstrip("#%").strip())]
    return found if len(found) == body[0].width and names.names_both_ends(found) else []


def _has_row_names(header: Row, rows: list[Row]) -> bool:
    """Whether rows start with row names, for which R and pandas leave the header a field short."""
    if any(row.width != len(header.fields) + 1 for row in rows):
        return False
    firsts, seconds, thirds = ([row.at(column) for row in rows] for column in range(3))
    if len(set(firsts)) < len(firsts):
        return False
    head = firsts[:_COUNTED_ROWS]
    counts_rows = any(head == [str(start + i) for i in range(len(head))] for start in (0, 1))
    return counts_rows or _overlap(seconds, thirds) > _overlap(firsts, seconds)


def _overlap(one: list[str], other: list[str]) -> float:
    """Return the Jaccard index of two columns' values."""
    return len(set(one) & set(other)) / len(set(one) | set(other))
