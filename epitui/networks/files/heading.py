"""Tells the rows above an edge list, its titles, counts and header, from its links."""

import re
from collections import Counter
from itertools import groupby

from epitui.errors import InputError
from epitui.networks.files import columns
from epitui.networks.files.links import Hints, quoted
from epitui.networks.files.rows import Row, Table, is_count, is_number

_MOST_ABOVE = 10


def split(table: Table, rows: list[Row], hints: Hints) -> tuple[list[Row], Row | None, list[Row]]:
    """The titles and counts above the data, the header, and the data."""
    if hints.header == "no":
        return [], None, rows
    wanted = {column.lower() for column in hints.columns or () if not is_count(column)}
    for i, row in enumerate(rows[:_MOST_ABOVE]):
        named = columns.by_name(row.fields) or wanted & {field.lower() for field in row.fields}
        if named and all(_is_foreign(table, title, rows[i + 1 :]) for title in rows[:i]):
            return rows[:i], row, rows[i + 1 :]
    width = Counter(row.width for row in rows[len(rows) // 2 :]).most_common(1)[0][0]
    first = 0
    while first < min(_MOST_ABOVE, len(rows) - 1):
        row, rest = rows[first], rows[first + 1 :]
        headless = row.width == width - 1 >= 2 and not any(map(is_number, row.fields))
        sizes = (
            row.width == 3 != width
            and all(map(is_count, row.fields[:3]))
            and row.at(0) == row.at(1)
        )
        titled = all(_stands_out(table, r, rest[1:]) for r in (row, rest[0]))
        fits = (row.width == width and not titled) or headless
        if not sizes and (fits or not _is_foreign(table, row, rest)):
            break
        first += 1
    row, rest = rows[first], rows[first + 1 :]
    if hints.header == "yes" or (rest and _is_header(table, row, rest)):
        return rows[:first], row, rest
    return rows[:first], None, rows[first:]


def _is_foreign(table: Table, row: Row, rest: list[Row]) -> bool:
    """Whether a row is unlike a link: it has one field, or words that name no node."""
    filled = [field for field in row.fields if field]
    if len(filled) < 2:
        return True
    if all(map(is_number, filled[:2])):
        return False
    return not any(_recurs(table, field, row.line) for field in filled[:2] if not is_number(field))


def _stands_out(table: Table, row: Row, rest: list[Row]) -> bool:
    """Whether a row is foreign, and spelled like no label: `who,whom` above `P1,P2`."""
    if len(rest) < 3 or not _is_foreign(table, row, rest):
        return False
    own = {_spelling(field) for field in row.fields[:2]}
    return not any(_spelling(field) in own for other in rest for field in other.fields[:2])


def _spelling(label: str) -> str:
    """Its runs of capitals, small letters and digits: `Ab12` is `Aa9`."""
    kinds = ("A" if c.isupper() else "a" if c.isalpha() else "9" * c.isdigit() for c in label)
    return "".join(kind for kind, _ in groupby(kinds))


def _recurs(table: Table, label: str, after: int) -> bool:
    edge = rb"""\s"'""" + re.escape(table.separator.encode())
    word = re.escape(label.encode())
    pattern = re.compile(rb"%s(?<![^%s]%s)(?![^%s])" % (word, edge, word, edge))
    return pattern.search(table.data, table.offset(after)) is not None


def _is_header(table: Table, row: Row, rest: list[Row]) -> bool:
    if row.fields[0] == "" and all(r.at(0) for r in rest) and row.width > 2:  # pandas' index
        return row.fields[1:3] == ["0", "1"] or not all(map(is_number, row.fields[1:3]))
    if row.fields[:2] == ["0", "1"]:  # pandas' names for columns without any
        return not any(is_number(field) for r in rest for field in r.fields[:2])
    words = [c for c, field in enumerate(row.fields) if field and not is_number(field)]
    numeric = [c for c in range(row.width) if all(is_number(r.at(c)) for r in rest if r.width > 1)]
    if len(words) < sum(map(bool, row.fields)):
        return False
    if set(words) & set(numeric) and (len(rest) > 1 or {0, 1} <= set(numeric) or max(numeric) > 1):
        return (
            not {0, 1} & set(words) - set(numeric)
            or _is_foreign(table, row, rest)
            or max(numeric) > 1
        )
    if len(rest) < 3 or not _is_foreign(table, row, rest):
        return False
    seen = Counter(field for r in rest for field in r.fields[:2])
    others_alone = any(all(seen[field] == 1 for field in r.fields[:2]) for r in rest)
    if others_alone and not _stands_out(table, row, rest):
        return False
    raise InputError(
        f"line {row.line}, {quoted(table.separator.join(row.fields))}, may be a header or a link;"
        " set network.header=yes or network.header=no"
    )


def column_names(table: Table, header: Row | None, body: list[Row]) -> list[str]:
    """From the header, or from a comment just above the data, such as `# time source target`."""
    if header:
        return [""] * columns.has_row_names(header, body) + header.fields
    line = table.data[table.offset(body[0].line - 2) : table.offset(body[0].line - 1)].decode()
    between = r"\s+" if table.separator == " " else re.escape(table.separator)
    names = [name.strip() for name in re.split(between, line.strip().lstrip("#%").strip())]
    return names if len(names) == body[0].width and columns.by_name(names) else []
