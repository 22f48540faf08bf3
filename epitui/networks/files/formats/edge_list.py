"""Edge lists, contact lists and line lists: a table with a link in each row."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from epitui.errors import InputError, Unsettled
from epitui.networks.files import labels, names
from epitui.networks.files.ends import ends_of
from epitui.networks.files.links import NOBODY, Links, check_size, check_whole
from epitui.networks.files.options import Options
from epitui.tables import records
from epitui.tables.dates import is_moment
from epitui.tables.delimited import BLANKS, MOST_TITLES, Delimited, filled_width
from epitui.tables.fields import MISSING_WORDS, is_count, is_number, quoted
from epitui.tables.table import Table
from epitui.text.display import counted

_SNAP = re.compile(rb"(?m)^# Nodes: (\d{1,30})\s+Edges: (\d{1,30})")
_HEAD_BYTES = 10_000
_TIMESTAMP = 1e8
#: An item of the dictionary that networkx writes after each link.
_ITEM = re.compile(r"""['"](\w[^'"]*)['"]: *(?:np\.\w+\()?(?:['"]([^'"]*)|([^,})]*))""")


def of_a_table(table: Table, options: Options) -> Links:
    if table.width < 2 or len(table) == 0:
        raise InputError("it has no links: those need two columns and at least one row")
    links = labels.links_in(table, ends_of(table, options), options)
    # SocioPatterns has its times first, and SNAP has seconds since 1970.
    for column in [] if table.names else links.spare_columns:
        cells = table.sampled(column)
        if cells and all(is_count(own) and (column == 0 or int(own) > _TIMESTAMP) for own in cells):
            links.marked_columns["time"] = column
    source, target = (table.name(side[-1]) for side in (links.ends.source, links.ends.target))
    if names.are_two_kinds(source, target) and np.minimum(*links.rows_of_each_node()).any():
        links.separate_sides()
    return links


def read(written: bytes, text: Delimited, grid: Table, options: Options) -> Links:
    """Return the links in a `grid` of text, which was `written` with its comments."""
    if text.data.lstrip().startswith(b'"') and b"NA" in text.data:  # R quotes all other text
        bare = rb'("[^"]*")|(?<![^\s,;])NA(?![^\s,;])'
        data = re.sub(bare, lambda found: found[1] or labels.SURELY_MISSING.encode(), text.data)
        grid = replace(text, data=data).table()
    table = table_of(written, text, grid, options)
    links = of_a_table(table, options)
    _refuse_broken_rows(links, text)
    above = grid.rows(range(len(grid) - len(table)))
    for place, row in enumerate(above):
        if any(table.names) and set(table.names) <= {*row, ""}:
            links.notes.append(f"{grid.place(place).capitalize()} is the header.")
        else:
            links.notes.append(f"Skipped {grid.place(place)}, {quoted(' '.join(row).strip())}.")
    body = written.split(b"\n", table.frame.index[0])[-1]
    if comments := body.count(b"\n#") - text.data.count(b"\n#"):
        links.notes.append(f"Skipped {counted(comments, 'comment line')} among the data.")
    _check_counts(links, written, above, options)
    return links


def table_of(written: bytes, text: Delimited, grid: Table, options: Options) -> Table:
    """Return the rows below the titles and the header, with the names of their columns."""
    first, has_a_header = _first_row(grid, options)
    header, rows = grid.sample[first] if has_a_header else None, grid.sample[first + has_a_header :]
    table = records.below(grid, first + has_a_header, header)
    if text.separator == BLANKS and rows and "".join(rows[0][2:]).startswith("{"):
        return _with_dictionaries(table)
    if not header:  # a comment may name the columns, as in `# time from to`
        line = table.frame.index[0]
        comment = written.split(b"\n", line)[max(line - 2, 0)].decode().lstrip("#% ")
        found = [*map(str.strip, comment.split(text.separator.strip() or None))]
        if line > 1 and len(found) == table.width and names.names_both_ends(found):
            table.names = found
    return table


def _first_row(grid: Table, options: Options) -> tuple[int, bool]:
    """Return the first row below any titles, and whether it is the header."""
    rows = grid.sample
    if options.header == "no":
        return 0, False
    keys = filter(None, [*(options.columns or ()), options.weight, options.time])
    wanted = {key.casefold() for key in keys if not is_count(key)} - {"auto", "count"}
    width, _ = Counter(map(filled_width, rows[len(rows) // 2 :])).most_common(1)[0]
    for place, row in enumerate(rows[:MOST_TITLES]):
        is_named = names.names_both_ends(row) or wanted.intersection(map(str.casefold, row))
        if is_named and all(_is_foreign(grid, above) for above in range(place)):
            return place, True
    first = 0
    while first < min(MOST_TITLES, len(rows) - 1) and _is_a_title(grid, first, width):
        first += 1
    return first, options.header == "yes" or _is_a_header(grid, first)


def _is_foreign(grid: Table, place: int) -> bool:
    """Whether a row is unlike a link: it has one field, or words that stand in no later row."""
    filled = list(filter(None, grid.sample[place]))
    words = [field for field in filled[:2] if not is_number(field)]
    below = grid.frame.iloc[place + 1 :]
    return len(filled) < 2 or (bool(words) and not below.isin(words).any(axis=None))


def _is_a_title(grid: Table, place: int, width: int) -> bool:
    """Whether a row is a title or gives sizes, above data of this `width`."""
    row, rest = grid.sample[place], grid.sample[place + 1 :]
    own, nodes = filled_width(row), {field for other in rest for field in other[:2]}
    if own == 3 != width and all(map(is_count, row[:3])):  # as Matrix Market gives its size
        return row[0] == row[1]
    if own == 2 and all(map(is_count, [*row[:2], *nodes])):  # the numbers of nodes and of links
        counts_the_rows = int(row[1]) == len(grid) - place - 1 > 2 and row[1] not in nodes
        return counts_the_rows and max(map(int, nodes)) <= int(row[0])
    lacks_only_row_names = own == width - 1 >= 2 and not any(map(is_number, row))
    has_a_year = any(map(is_number, row[:2])) and not any(map(is_number, nodes))
    is_as_wide = own > 1 and not has_a_year and own in map(filled_width, rest)
    return not (is_as_wide or lacks_only_row_names) and _is_foreign(grid, place)


def _is_a_header(grid: Table, place: int) -> bool:
    """Whether a row without known names is a header: one of words above numbers or dates is."""
    row, rest = grid.sample[place], grid.sample[place + 1 :]
    if row[:3] == ["", "0", "1"]:  # pandas' index, and its names for columns that have none
        return True
    if row[:2] == ["0", "1"]:
        return bool(rest) and not any(is_number(field) for other in rest for field in other[:2])
    if any(map(_is_a_value, row)) or len(rest) < 2:
        return False
    for column, word in enumerate(row):
        below = {other[column] for other in rest if filled_width(other) > 1} - MISSING_WORDS - {""}
        if word and word not in MISSING_WORDS and below and all(map(_is_a_value, below)):
            return column > 1 or _is_foreign(grid, place)
    if not _is_foreign(grid, place):
        return False
    if any(names.names_people(word) and not word[-1].isdigit() for word in row[:2]):
        return True
    seen = Counter(field for other in rest for field in other[:2])
    has_other_lone_pairs = any(seen[other[0]] == seen[other[1]] == 1 for other in rest)
    alone_lacks_digits = "".join(row).isalpha() and not any(map(str.isalpha, seen))
    if len(rest) < 3 or (has_other_lone_pairs and not alone_lacks_digits):
        return False
    question = f"{grid.place(place)}, {quoted(' '.join(row).strip())}, may be a header or a link"
    raise Unsettled(question, "header", ["yes", "no"])


def _is_a_value(field: str) -> bool:
    return is_number(field) or is_moment(field)


def _with_dictionaries(table: Table) -> Table:
    """Turn the attribute dicts that networkx writes after each link into columns."""
    found = (_ITEM.findall(" ".join(row)) for row in table.frame.iloc[:, 2:].to_numpy())
    items = pd.DataFrame({key: words or number for key, words, number in own} for own in found)
    items = items.fillna({"weight": "1"}).set_index(table.frame.index)
    frame = pd.concat([table.frame[[0, 1]], items], axis=1, ignore_index=True)
    return Table(frame, ["node_1", "node_2", *items.columns])


def _refuse_broken_rows(links: Links, text: Delimited) -> None:
    """Raise an error for a row that has too many fields, lacks a node, or is cut short."""
    table = links.table
    records.refuse_long_rows(table, text)
    if links.ends.lists_cases:
        return
    lacking = set(table.frame.index[(links.pairs == NOBODY).sum(axis=1) == 1])
    for line, fields in text.rows() if lacking else ():
        if line in lacking and len(fields) <= max(links.node_columns):
            raise InputError(f"line {line} lacks a node: {quoted(text.separator.join(fields))}")
    if NOBODY not in links.pairs[-1]:
        refuse_an_unfinished_line(text)


def refuse_an_unfinished_line(text: Delimited) -> None:
    tail = replace(text, data=text.data[-_HEAD_BYTES:].partition(b"\n")[2])
    if not text.data.endswith(b"\n") and b'"' not in tail.data:
        *before, last = [len(row.fields) for row in tail.rows()] or [0]
        if len(before) > 2 and len(set(before)) == 1 and last < before[0]:
            line = text.first_line + text.data.count(b"\n")
            raise InputError(f"line {line} ends early; the file looks cut short")


def _check_counts(links: Links, written: bytes, above: list[list[str]], options: Options) -> None:
    """Check the links against any counts above the data, and add declared isolated nodes."""
    counts = [row[: filled_width(row)] for row in above]
    counts = [[row[0], row[-1]] for row in counts if len(row) > 1 and all(map(is_count, row))]
    snap = _SNAP.search(written, 0, _HEAD_BYTES)
    for nodes, declared in (map(int, own) for own in ([snap.groups()] if snap else counts)):
        check_size(nodes, declared)
        if declared != 2 * len(links.pairs):  # some count each link both ways
            check_whole(declared, len(links.pairs))
        links.add_numbered_nodes(nodes)
        if snap and len(links.labels) < nodes:
            said = f"it declares {nodes:,} nodes, but names only {len(links.labels):,}"
            options.ask("labels", said, "if the others are to be left out")
    if written.startswith(b"# Directed graph"):
        links.declare_direction(True)
