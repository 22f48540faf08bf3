"""Edge lists and contact lists, with whatever stands above the data."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epitui.ground.errors import InputError
from epitui.networks.files import columns
from epitui.networks.files.links import Hints, Links, check_declared, counted, quoted
from epitui.networks.files.pairs import Labels, pairs
from epitui.networks.files.rows import Row, Table, is_count, is_number

_MOST_ABOVE = 10
_KONECT = re.compile(rb"% *(sym|asym|bip)\b.*\n(?:% *(\d{1,30}) +(\d{1,30}) +(\d{1,30}) *\n)?")


def read(table: Table, rows: list[Row], hints: Hints) -> Links:
    above, header, body = _split(table, rows, hints)
    if not body:
        raise InputError(f"it has a header on line {rows[-1].line} and no links")
    names = _aligned(header, body) if header else _commented_header(table, body)
    if [name.lower() for name in names[:2]] == ["id", "label"] and not columns.by_name(names[2:]):
        raise InputError("this is a table of nodes (Id, Label); give the table of edges")
    if hints.format == "auto" and not hints.columns and not header:
        _refuse_lists_of_neighbors(body)
    konect = _KONECT.match(table.data)
    if hints.columns:
        pair = columns.chosen(hints.columns, names)
    else:
        pair = (0, 1) if konect else columns.by_content(body, names)
    after = body[0].line - 1
    labels, ends = pairs(table, pair, after, names if header else None)
    _refuse_cut_short(table, body)
    if (
        hints.header == "auto"
        and not (header or above or konect)
        and _counts(body[0], labels, ends)
    ):
        above, (labels, ends) = [body[0]], pairs(table, pair, body[0].line)
    which = (quoted(names[c]) if names[c : c + 1] > [""] else str(c + 1) for c in pair)
    links = Links("an edge list (columns {} and {})".format(*which), labels, ends)
    if header:
        links.notes.append(f"Line {header.line} is the header.")
    links.notes += _oddities(table, after, labels, ends)
    for row in above:
        links.notes.append(f"Skipped line {row.line}, {quoted(' '.join(row.fields).strip())}.")
        if row.width > 1 and all(map(is_count, row.fields[: row.width])):
            _declare(links, row.line, int(row.fields[0]), int(row.fields[row.width - 1]))
    if konect and konect[1] == b"bip":
        _separate_sides(links)
    elif konect and konect[2]:
        _declare(links, 2, int(konect[3]), int(konect[2]))
    return links


def _oddities(table: Table, after: int, labels: Labels, ends: np.ndarray) -> Iterator[str]:
    """What may be meant, and may be a sign of misreading."""
    start, comment = table.offset(after), re.compile(rb"\n(?:%s)" % table.comment.encode())
    if comments := len(comment.findall(table.data, start)):
        yield f"Skipped {counted(comments, 'comment line')} among the data."
    spellings: dict[str, str] = {}
    for label in labels if isinstance(labels, list) else ():
        if (twin := spellings.setdefault(label.casefold(), label)) != label:
            yield (
                f"Labels that differ only in case, such as {quoted(twin)} and {quoted(label)},"
                " are different nodes."
            )
            break
    if len(ends) > 20 and not np.isin(ends[::2], ends[1::2], kind="table").any():
        yield "The two columns share no label; if that is not meant, set network.columns."


def _split(table: Table, rows: list[Row], hints: Hints) -> tuple[list[Row], Row | None, list[Row]]:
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
        if not sizes and (row.width == width or headless or not _is_foreign(table, row, rest)):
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


def _recurs(table: Table, label: str, after: int) -> bool:
    edge = rb"""\s"'""" + re.escape(table.separator.encode())
    word = re.escape(label.encode())
    pattern = re.compile(rb"%s(?<![^%s]%s)(?![^%s])" % (word, edge, word, edge))
    return pattern.search(table.data, table.offset(after)) is not None


def _is_header(table: Table, row: Row, rest: list[Row]) -> bool:
    if row.fields[0] == "" and all(r.at(0) for r in rest) and row.width > 2:  # pandas' index
        return row.fields[1:3] == ["0", "1"] or not all(map(is_number, row.fields[1:3]))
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
    if any(all(seen[field] == 1 for field in r.fields[:2]) for r in rest):
        return False  # it is not the only pair that stands alone
    raise InputError(
        f"line {row.line}, {quoted(table.separator.join(row.fields))}, may be a header or a link;"
        " set network.header=yes or network.header=no"
    )


def _aligned(header: Row, body: list[Row]) -> list[str]:
    """R writes no name above its row names."""
    firsts = [row.at(0) for row in body]
    shifted = all(row.width == len(header.fields) + 1 for row in body)
    return [""] * (
        shifted and firsts[:3] == ["1", "2", "3"][: len(body)] and len(set(firsts)) == len(body)
    ) + header.fields


def _commented_header(table: Table, body: list[Row]) -> list[str]:
    """The names in a comment just above the data, such as `# time source target`."""
    line = table.data[table.offset(body[0].line - 2) : table.offset(body[0].line - 1)].decode()
    names = [
        name.strip()
        for name in re.split(
            r"\s+" if table.separator == " " else re.escape(table.separator),
            line.strip().lstrip("#%").strip(),
        )
    ]
    return names if len(names) == body[0].width and columns.by_name(names) else []


def _refuse_lists_of_neighbors(body: list[Row]) -> None:
    nodes = {field for row in body for field in row.fields[:2]}
    extra = [field for row in body for field in row.fields[2 : row.width]]
    own_rows = len({row.fields[0] for row in body}) == len(body)
    ragged = len({row.width for row in body}) > 2
    if own_rows and ragged and sum(field in nodes for field in extra) > len(extra) / 2:
        raise InputError(
            "its rows differ in length like lists of neighbors; set network.format=neighbors, or"
            " network.format=edges to read two columns"
        )


def _refuse_cut_short(table: Table, body: list[Row]) -> None:
    widths = {len(row.fields) for row in body[:-1]}
    last = (
        list(replace(table, data=table.data.rpartition(b"\n")[2]).rows())
        if b'"' not in table.data[-200:]
        else []
    )
    if len(body) > 3 and len(widths) == 1 and last and len(last[0].fields) < min(widths):
        line = table.data.count(b"\n") + 1
        raise InputError(f"line {line} ends early; the file looks cut short")


def _counts(first: Row, labels: Labels, ends: np.ndarray) -> bool:
    """Whether the first row, which reads like a link, gives the numbers of nodes and links."""
    rows = len(ends) // 2 - 1
    if first.width != 2 or not all(map(is_count, first.fields[:2])) or rows < 2:
        return False
    if (numbers := _numbers(labels)) is None:
        return False
    nodes, links = map(int, first.fields[:2])
    others = numbers[np.bincount(ends[2:], minlength=len(numbers)) > 0]
    if (
        links not in others
        and links == rows
        and len(others) <= nodes <= 2 * len(others)
        and others.max() <= nodes
    ):
        return True
    exact = nodes in (others.max(), others.max() + 1)
    if (links == rows and nodes == len(others)) or (
        exact and rows >= 10 and links > max(nodes + 1, rows)
    ):
        raise InputError(
            f"line {first.line} may be a link, or the counts of a file that has {rows:,} rows;"
            " set network.header=no for a link, or network.header=yes"
        )
    return False


def _numbers(labels: Labels) -> np.ndarray | None:
    if isinstance(labels, np.ndarray):
        return labels
    plain = all(
        is_count(label) and len(label) < 18 and label == str(int(label)) for label in labels
    )
    return np.array([*map(int, labels)]) if plain else None


def _declare(links: Links, line: int, nodes: int, rows: int) -> None:
    """Hold the file to its declared size, and add the nodes that have no link."""
    check_declared(line, nodes, rows)
    if len(links.ends) // 2 < rows:
        raise InputError(
            f"line {line} declares {rows:,} links, but there are {len(links.ends) // 2:,};"
            " the file is cut short"
        )
    if (numbers := _numbers(links.labels)) is not None and nodes > len(numbers):
        every = np.arange(nodes) + (numbers.min() > 0)
        if numbers.max() <= every[-1]:
            links.labels = np.append(numbers, np.setdiff1d(every, numbers))


def _separate_sides(links: Links) -> None:
    """KONECT numbers each side of a bipartite network from 1."""
    sided, ends = np.unique(links.ends.reshape(-1, 2) * 2 + [0, 1], return_inverse=True)
    links.labels = [f"{'LR'[node % 2]}{links.labels[node // 2]}" for node in sided]
    links.ends = ends.astype(np.int32)
    links.notes.append("It is bipartite: labels start with L or R for the two sides.")
