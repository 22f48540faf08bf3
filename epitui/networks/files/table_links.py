"""From two columns of a table to nodes and links, without the rows that are none."""

import re
from dataclasses import replace

import numpy as np

from epitui.errors import InputError
from epitui.networks.files import labels
from epitui.networks.files.links import JOINT, Ends, Links
from epitui.networks.files.options import Options
from epitui.networks.files.roles import names
from epitui.tables.delimited.cells import MOST_WIDTH
from epitui.tables.delimited.sheet import BLANKS
from epitui.tables.delimited.text_table import TextTable
from epitui.tables.fields import is_number, quoted
from epitui.tables.numbers import numbers_in
from epitui.tables.table import ABSENT, Cells, Table

_FOOTER = re.compile(
    r"(?i)\W*(((grand|sub) ?)?totals?|sums?|summe|gesamt\w*|totale|totaal|somme|mean|average"
    r"|end|eof|end of (file|data|list|report)|\(\d+( rows?\))?|\d+ (rows|records))\W*"
    r"|totals?\b[: ].*|[-=*_]{3,}|\\\."
)
_END_MARK = "-1"
_MOST_FOOTERS = 3
#: Of two rows, the second is the sum of the first only by chance.
_LEAST_ROWS_IN_A_SUM = 2
_TAIL_BYTES = 2000
#: An unfinished last line is cut short if this many before it all have more fields.
_LEAST_ROWS_ALIKE = 3


def read(table: Table, ends: Ends, options: Options) -> Links:
    """Return the links in these columns of a table, without repeated headers and footers."""
    columns = (ends.source, ends.target)
    cells = table.cells(columns)
    is_data = ~_repeats_the_header(table, columns, cells)
    notes = []
    for row in _footers(table, columns, cells):
        is_data[row] = False
        shown = " ".join(filter(None, table.cells(tuple(range(table.width))).texts_in(row)))
        notes.append(f"Skipped {table.place(row)}, {quoted(shown)}, as a total or an end mark.")
    if isinstance(table, TextTable):
        _refuse_broken_rows(table, ends, cells, is_data)
    if any(ends.prefixes):
        cells = labels.joined(table, ends, options.missing)
    nodes = labels.nodes_of(cells, is_data, options, ends.lists_cases)
    if names.are_two_kinds(table.name(ends.source), table.name(ends.target)):
        nodes = labels.as_two_sides(nodes)
    kind = "a list of cases" if ends.lists_cases else "an edge list"
    source, target = (JOINT.join(map(table.title, side)) for side in ends.sides)
    return Links(
        what=f"{kind} (columns {source} and {target})",
        labels=nodes.labels,
        pairs=nodes.pairs,
        table=table,
        ends=ends,
        ids=nodes.ids,
        has_free_columns=True,
        has_typed_labels=True,
        notes=notes + nodes.notes,
    )


def starts_like_a_footer(fields: list[str]) -> bool:
    first = next((field for field in fields if field), "")
    return _FOOTER.fullmatch(first) is not None or fields == [_END_MARK]


def _repeats_the_header(table: Table, columns: tuple[int, int], cells: Cells) -> np.ndarray:
    """Return a mask of the rows that repeat the header, as in files that were concatenated."""
    source, target = (table.name(column) for column in columns)
    if not (source and target) or source not in cells.texts or is_number(source):
        return np.zeros(len(cells.codes), bool)
    sources = [code for code, text in enumerate(cells.texts) if text == source]
    targets = [code for code, text in enumerate(cells.texts) if text == target]
    return np.isin(cells.codes[:, 0], sources) & np.isin(cells.codes[:, 1], targets)


def _footers(table: Table, columns: tuple[int, int], cells: Cells) -> list[int]:
    """Return the rows at the end of the table that are totals or end marks."""
    found: list[int] = []
    rows = len(cells.codes)
    for row in range(rows - 1, max(rows - 1 - _MOST_FOOTERS, 0), -1):
        if not _is_a_footer(table, columns, cells, row):
            break
        found.insert(0, row)
    return found


def _is_a_footer(table: Table, columns: tuple[int, int], cells: Cells, row: int) -> bool:
    """Whether a row names no node from above, and a word or a sum shows it to be a footer."""
    texts = [text for text in cells.texts_in(row) if text]
    if (cells.codes[row] == ABSENT).any() and table.cells((0,)).texts_in(row) == [_END_MARK]:
        return True
    own_codes = [code for code in cells.codes[row] if code != ABSENT and cells.texts[code]]
    if any((cells.codes[:row] == code).any() for code in own_codes):
        return False
    if any(_FOOTER.fullmatch(text) for text in texts):
        others = [text for text in texts if not _FOOTER.fullmatch(text)]
        # Below a single link, a row with a word is as likely to be the second link.
        has_nodes_above = len(cells.texts) - len(texts) > 2
        return all(map(is_number, others)) or has_nodes_above
    if texts and set(texts) == {_END_MARK}:
        return True
    if len(texts) == 2:
        return False
    if min(columns) > 0 and starts_like_a_footer(table.cells((0,)).texts_in(row)):
        return True
    return row >= _LEAST_ROWS_IN_A_SUM and _has_a_sum(table, columns, row)


def _has_a_sum(table: Table, columns: tuple[int, int], row: int) -> bool:
    """Return whether a further column holds, in this row, the sum of the rows above."""
    for column in range(table.width):
        sampled = [fields[column] for fields in table.sample if column < len(fields)]
        if column in columns or not any(map(is_number, sampled)):
            continue
        values = numbers_in(table, column)
        if values[row] > 0 and np.isclose(np.nansum(values[:row]), values[row], rtol=1e-6):
            return True
    return False


def _refuse_broken_rows(table: TextTable, ends: Ends, cells: Cells, is_data: np.ndarray) -> None:
    """Raise an error for a row that lacks a node, has too many fields, or is cut short."""
    for side, column in enumerate((ends.source, ends.target)):
        may_be_left_off = ends.lists_cases and column == ends.source
        lacking = is_data & (cells.codes[:, side] == ABSENT)
        if lacking.any() and not may_be_left_off:
            row = int(lacking.argmax())
            shown = next(table.sheet.below(cells.lines[row] - 1).raw_rows()).fields
            raise InputError(
                f"line {cells.lines[row]} lacks a node in column {column + 1}:"
                f" {quoted(table.sheet.separator.join(shown))}"
            )
    if table.names and table.sheet.separator != BLANKS:
        overfull = is_data & (cells.widths > min(len(table.names), MOST_WIDTH))
        if overfull.any():
            raise InputError(
                f"line {cells.lines[overfull.argmax()]} has more fields than the header; put quotes"
                " around a label that holds the separator"
            )
    ends_in_a_footer = len(is_data) > 0 and not is_data[-1]
    if not (ends_in_a_footer or ends.lists_cases):
        _refuse_an_unfinished_line(table)


def _refuse_an_unfinished_line(table: TextTable) -> None:
    sheet = table.sheet
    in_the_tail = sheet.data.find(b"\n", max(len(sheet.data) - _TAIL_BYTES, 0)) + 1
    tail = sheet.data[max(sheet.offset(sheet.from_line), in_the_tail) :]
    if tail.endswith(b"\n") or b'"' in tail:
        return
    lengths = [len(row.fields) for row in replace(sheet, data=tail, from_line=0).rows()]
    if len(lengths) <= _LEAST_ROWS_ALIKE:
        return
    *before, last = lengths
    if len(set(before)) == 1 and last < before[0]:
        line = sheet.first_line + sheet.data.count(b"\n")
        raise InputError(f"line {line} ends early; the file looks cut short")
