"""Edge lists, contact lists and line lists: delimited text with a link in each row."""

import re
from dataclasses import replace

import numpy as np

from epitui.errors import InputError
from epitui.networks.files import limits, table_links
from epitui.networks.files.doubts import shapes
from epitui.networks.files.formats import heading
from epitui.networks.files.links import Links, as_numbers
from epitui.networks.files.options import Options, Unsettled
from epitui.networks.files.roles import weigh
from epitui.tables.delimited.sheet import BLANKS, Row, Sheet
from epitui.tables.delimited.text_table import TextTable
from epitui.tables.fields import is_count, quoted
from epitui.tables.table import MemoryTable
from epitui.text.display import counted

_SNAP = re.compile(rb"(?m)^# Nodes: (\d{1,30})\s+Edges: (\d{1,30})")
#: An item of the dictionary that networkx writes after each link.
_ITEM = re.compile(r"""['"](\w[^'"]*)['"]: *(?:np\.\w+\()?(?:['"]([^'"]*)|([^,})]*))""")
#: In a shorter file, a first row like the counts of a longer one is more likely a link.
_LEAST_ROWS_FOR_A_CUT = 10
#: A unit in brackets, or the rule under the header of a table in Markdown.
_UNIT = re.compile(r"[(\[][^\d]*[)\]]|:?-+:?")


def read(sheet: Sheet, options: Options) -> Links:
    above, header, table = table_of(sheet, options)
    if options.format == "auto" and not options.columns:
        shapes.refuse_other_shapes(table, has_header=header is not None)
    ends = weigh.ends_of(table, options)
    shapes.refuse_cut_labels(table, ends.source)
    links = table_links.read(table, ends, options)
    first = table.sheet.sample[0]
    if options.header == "auto" and not (header or above) and _gives_the_counts(first, links):
        above = [first]
        table = TextTable(sheet.below(first.line), [])
        links = table_links.read(table, ends, options)
    if header:
        links.notes.insert(0, f"Line {header.line} is the header.")
    links.notes += _skipped(table.sheet, above)
    _hold_to_its_counts(links, table.sheet, above, options)
    if ends[:2] == (0, 1) and first.at(2).startswith("{"):
        _add_dictionaries(links, table)
    return links


def table_of(sheet: Sheet, options: Options) -> tuple[list[Row], Row | None, TextTable]:
    """Return the rows of titles and counts above the data, the header, and the data as a table."""
    if not sheet.sample:
        raise InputError("it holds only comments")
    above, header, body = heading.split(sheet, options)
    if header and len(body) > 1 and _gives_units(body[0]) and not _gives_units(body[1]):
        above, body = [*above, body[0]], body[1:]
    if not body:
        raise InputError(f"it has a header on line {sheet.sample[-1].line} and no links")
    column_names = heading.column_names(sheet, header, body)
    sample = [row.fields for row in body if not header or row.fields != header.fields]
    if len(sample) > 1 and table_links.starts_like_a_footer(sample[-1]):
        sample.pop()
    table = TextTable(sheet.below(body[0].line - 1), column_names, sample or [body[0].fields])
    return above, header, table


def _gives_units(row: Row) -> bool:
    return all(_UNIT.fullmatch(field) for field in row.fields if field)


def _gives_the_counts(first: Row, links: Links) -> bool:
    """Whether the first row, which reads like a link, gives the numbers of nodes and links."""
    rows = len(links.pairs) - 1
    if first.width != 2 or not all(map(is_count, first.fields[:2])) or rows < 2:
        return False
    nodes, declared = map(int, first.fields[:2])
    if declared < rows:
        return False
    numbers = as_numbers(links.labels)
    if numbers is None or links.pairs.min() < 0:
        return False
    others = numbers[np.bincount(links.pairs[1:].ravel(), minlength=len(numbers)) > 0]
    fits_the_nodes = len(others) <= nodes <= 2 * len(others) and others.max() <= nodes
    if declared == rows and declared not in others and fits_the_nodes:
        return True
    both_fit = declared == rows and nodes == len(others)
    is_the_last_node = nodes in (others.max(), others.max() + 1)
    looks_cut = (
        is_the_last_node and rows >= _LEAST_ROWS_FOR_A_CUT and declared > max(nodes + 1, rows)
    )
    if both_fit or looks_cut:
        question = (
            f"line {first.line} may be a link, or the counts of a file that has {rows:,} rows"
        )
        raise Unsettled(question, "header", ["no", "yes"])
    return False


def _skipped(sheet: Sheet, above: list[Row]) -> list[str]:
    """Return notes on the rows above the data, and on the comments among them."""
    notes = [f"Skipped line {row.line}, {quoted(' '.join(row.fields).strip())}." for row in above]
    start = sheet.offset(sheet.from_line)
    marks = [
        mark.encode() for mark in sheet.comments if sheet.data.find(mark[0].encode(), start) >= 0
    ]
    comments = sum(sheet.data.count(b"\n" + mark, start) for mark in marks)
    if comments:
        notes.append(f"Skipped {counted(comments, 'comment line')} among the data.")
    return notes


def _hold_to_its_counts(links: Links, sheet: Sheet, above: list[Row], options: Options) -> None:
    """Check the links against any counts above the data, and add declared isolated nodes."""
    rows = len(links.pairs)
    for row in above:
        fields = row.fields[: row.width]
        if len(fields) > 1 and all(map(is_count, fields)):
            nodes, declared = int(fields[0]), int(fields[-1])
            limits.check_declared(row.line, nodes, declared)
            limits.check_whole(row.line, declared, rows)
            links.add_numbered_nodes(nodes)
    snap = _SNAP.search(sheet.data, 0, sheet.offset(sheet.from_line))
    if snap:
        line = sheet.data.count(b"\n", 0, snap.start()) + 1
        nodes, declared = int(snap[1]), int(snap[2])
        limits.check_declared(line, nodes)
        counts_both_ways = declared == 2 * rows
        if not counts_both_ways:
            limits.check_whole(line, declared, rows)
        links.add_numbered_nodes(nodes)
        if len(links.labels) < nodes:
            said = f"line {line} declares {nodes:,} nodes, but only {len(links.labels):,} are named"
            options.ask("labels", said, "if the others are to be left out")
        if sheet.data.startswith(b"# Directed graph"):
            links.declare_direction(True)


def _add_dictionaries(links: Links, table: TextTable) -> None:
    """Turn the attribute dicts that networkx writes after each link into columns of the table."""
    sheet = replace(table.sheet, separator=BLANKS)
    rows = list(sheet.raw_rows())
    items = [_items(" ".join(row.fields[2:])) for row in rows]
    keys = list(dict.fromkeys(key for item in items for key in item))
    ends = [[sheet.unquoted(row.at(column)) for row in rows] for column in (0, 1)]
    columns = [[item.get(key, "") for item in items] for key in keys]
    if table.sheet.separator == BLANKS:
        lines = [row.line for row in rows]
        links.table = MemoryTable(["", "", *keys], ends + columns, lines)
        links.marked_columns = {"weight": 2 + keys.index("weight")} if "weight" in keys else {}


def _items(text: str) -> dict[str, str]:
    return {key: words or number for key, words, number in _ITEM.findall(text)}
