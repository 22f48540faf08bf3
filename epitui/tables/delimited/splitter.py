"""Splits large delimited text into cells, in compiled code.

A scanner makes one pass over the bytes and records the span (start and stop offsets) of each wanted
field, a batch of rows at a time. The spans are then dictionary-encoded, or parsed as decimals.

Plain twin: `cells.plain_cells`. It also takes over at any text that the scanner does not support,
and reports the fault if there is one.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import BoolArray, FloatArray, Int64Array, IntArray
from epitui.compiling.jit import bare_kernel, inlined, kernel
from epitui.compiling.kernel_types import counters
from epitui.running.progress import checkpoint
from epitui.tables.delimited.cells import MOST_WIDTH
from epitui.tables.delimited.dictionary import Bytes, Dictionary
from epitui.tables.delimited.sheet import BLANKS, Sheet
from epitui.tables.fields import tidy, tidy_all
from epitui.tables.table import Cells

_ROWS_AT_ONCE = 1 << 15
_NEWLINE, _TAB, _SPACE, _QUOTE, _APOSTROPHE, _BACKSLASH = b"\n\t \"'\\"
_BLANKS = ord(BLANKS)
#: Returned in place of an offset or a count, for text that only the plain splitter can judge.
_UNSUPPORTED = -1
_MINUS, _POINT, _ZERO, _NINE = b"-.09"
#: A float holds every integer of this many digits exactly.
_EXACT_DIGITS = 15


class _Rules(NamedTuple):
    separator: int
    columns: Int64Array
    #: The last column to scan in blank-separated text. The first two are always checked.
    last_column: int
    #: The prefixes that start a comment, one in each row, padded with zeros.
    comments: Bytes


class _Batch(NamedTuple):
    #: Where each wanted field starts and stops; −1 for one that its row lacks.
    spans: Int64Array
    lines: IntArray
    widths: IntArray


def compiled_cells(sheet: Sheet, columns: tuple[int, ...]) -> Cells | None:
    """Return the cells of these columns, or None if the text needs the plain splitter."""
    data = np.frombuffer(sheet.data, np.uint8)
    codes = np.empty((sheet.line_count, len(columns)), np.int32)
    lines = np.empty(sheet.line_count, np.int32)
    widths = np.empty(sheet.line_count, np.uint16)
    dictionary = Dictionary()
    done = 0
    for rows in _batches(sheet, columns):
        if rows is None:
            return None
        if not dictionary.look_up(data, rows.spans.reshape(-1, 2), codes[done:].reshape(-1)):
            return None
        stop = done + len(rows.spans)
        lines[done:stop] = rows.lines
        widths[done:stop] = rows.widths.clip(max=MOST_WIDTH)
        done = stop
    texts, in_quotes = _tidied(dictionary.joined())
    return Cells(codes[:done], texts, in_quotes, lines[:done], widths[:done])


def compiled_numbers(sheet: Sheet, column: int) -> FloatArray | None:
    """Return a column as numbers, or None unless every row has a plain decimal such as -12.5."""
    data = np.frombuffer(sheet.data, np.uint8)
    values = np.empty(sheet.line_count)
    done = 0
    for rows in _batches(sheet, (column,)):
        if rows is None or not _parse(data, rows.spans.reshape(-1, 2), values[done:]):
            return None
        done += len(rows.spans)
    return values[:done]


def _batches(sheet: Sheet, columns: tuple[int, ...]) -> Iterator[_Batch | None]:
    """Yield the rows in batches, or None at unsupported text. Each batch overwrites the last."""
    data = np.frombuffer(sheet.data, np.uint8)
    rules = _Rules(
        separator=ord(sheet.separator),
        columns=np.array(columns, np.int64),
        last_column=int(max(1, *columns)),
        comments=_padded(sheet.comments),
    )
    at = counters(place=np.int64, line=np.int64)
    at.place = sheet.offset(sheet.from_line)
    at.line = max(sheet.first_line, sheet.from_line)
    room = _Batch(
        spans=np.empty((_ROWS_AT_ONCE, len(columns), 2), np.int64),
        lines=np.empty(_ROWS_AT_ONCE, np.int32),
        widths=np.empty(_ROWS_AT_ONCE, np.int32),
    )
    while at.place < len(data):
        checkpoint(doing=f"reading rows {at.place / len(data):.0%}")
        count = _split(data, at, rules, room)
        if count == _UNSUPPORTED:
            yield None
        else:
            yield _Batch(room.spans[:count], room.lines[:count], room.widths[:count])


def _padded(comments: tuple[str, ...]) -> Bytes:
    width = max(map(len, comments), default=0) + 1
    joined = b"".join(comment.encode().ljust(width, b"\0") for comment in comments)
    return np.frombuffer(joined, np.uint8).reshape(-1, width)


def _tidied(joined: str) -> tuple[list[str], BoolArray]:
    """Return NUL-terminated fields unquoted and tidied, and whether each stood in quotes."""
    checkpoint(doing="tidying the labels")
    if '"' not in joined:
        return tidy_all(joined), np.zeros(joined.count("\0"), bool)
    fields = joined.split("\0")[:-1]
    in_quotes = np.array([field[:1] == '"' for field in fields], bool)
    if joined.count('"') == 2 * in_quotes.sum():  # all quotes are those around fields
        return tidy_all(joined.replace('"', "")), in_quotes
    texts = [
        field[1:-1].replace('""', '"') if is_quoted else field
        for field, is_quoted in zip(fields, in_quotes.tolist(), strict=True)
    ]
    return [tidy(text) for text in texts], in_quotes


@kernel
def _parse(data: Bytes, spans: Int64Array, values: FloatArray) -> bool:
    """Parse the decimal at each span into `values`, and return whether all are plain decimals.

    The digits form an integer that a float holds exactly, which is divided by an exact power of
    ten. With that single rounding, the result is the same as Python's `float` gives.
    """
    for row in range(len(spans)):
        start, stop = spans[row, 0], spans[row, 1]
        if start < 0 or start == stop:
            return False
        is_negative = data[start] == _MINUS
        whole = 0
        digits = 0
        has_point = False
        divisor = 1.0
        for place in range(start + is_negative, stop):
            if data[place] == _POINT and not has_point:
                has_point = True
            elif _ZERO <= data[place] <= _NINE and digits < _EXACT_DIGITS:
                whole = 10 * whole + (int(data[place]) - _ZERO)
                digits += 1
                if has_point:
                    divisor *= 10
            else:
                return False
        if digits == 0:
            return False
        values[row] = (-whole if is_negative else whole) / divisor
    return True


@bare_kernel
def _split(data: Bytes, at: Any, rules: _Rules, rows: _Batch) -> int:
    """Fill `rows` from the cursor `at` on, skipping comments and empty rows, and advance `at`.

    Return the number of rows filled, or `_UNSUPPORTED`.
    """
    place = at.place
    count = 0
    while place < len(data) and count < len(rows.spans):
        line = at.line
        if not _is_comment(data, place, rules.comments):
            place, width = _split_row(data, place, at, rules, rows.spans[count])
            if place == _UNSUPPORTED:
                return _UNSUPPORTED
            if width > 0:
                rows.lines[count] = line
                rows.widths[count] = width
                count += 1
        place = _next_line(data, place)
        at.line += 1
    at.place = place
    return count


@inlined
def _split_row(
    data: Bytes, place: int, at: Any, rules: _Rules, spans: Int64Array
) -> tuple[int, int]:
    """Record the spans of one row's wanted fields.

    Return where the scan ended, or `_UNSUPPORTED`, and the row's width up to its last filled field.
    """
    by_blanks = rules.separator == _BLANKS
    for wanted in range(len(spans)):
        spans[wanted, 0] = -1
    column = 0
    width = 0
    while True:
        start = _skip_padding(data, place, rules.separator)
        stop, place = _field_end(data, start, at, rules.separator)
        if place == _UNSUPPORTED or (by_blanks and stop == start):
            return place, width
        _record_span(spans, rules.columns, column, start, stop)
        column += 1
        if not _is_empty(data, start, stop):
            width = column
        if _is_line_end(data, place):
            return place, width
        if not by_blanks:
            place += 1
        elif width > 0 and column > rules.last_column:
            return place, width  # the rest may be free text, and its width is of no use


@inlined
def _field_end(data: Bytes, start: int, at: Any, separator: int) -> tuple[int, int]:
    """Return where the field at `start` stops, and where the scan goes on, or `_UNSUPPORTED`."""
    if start < len(data) and data[start] == _QUOTE:
        return _quoted_field_end(data, start, at, separator)
    if separator == _BLANKS:
        stop = _blank_separated_field_end(data, start)
        return stop, stop
    return _delimited_field_end(data, start, separator)


@inlined
def _quoted_field_end(data: Bytes, start: int, at: Any, separator: int) -> tuple[int, int]:
    """Return the ends of a quoted field and of the padding after it.

    Both are `_UNSUPPORTED` unless a separator or the end of the line follows the field.
    """
    by_blanks = separator == _BLANKS
    stop = _past_quotes(data, start, at, by_blanks)
    if stop == _UNSUPPORTED:
        return _UNSUPPORTED, _UNSUPPORTED
    place = _skip_padding(data, stop, separator)
    if _is_line_end(data, place):
        return stop, place
    is_separated = place > stop if by_blanks else data[place] == separator
    return (stop, place) if is_separated else (_UNSUPPORTED, _UNSUPPORTED)


@inlined
def _blank_separated_field_end(data: Bytes, start: int) -> int:
    """Return the end of a word, or `_UNSUPPORTED` for a control character or single quotes."""
    stop = start
    while stop < len(data) and data[stop] > _SPACE:
        stop += 1
    if stop < len(data) and data[stop] not in (_SPACE, _TAB, _NEWLINE):
        return _UNSUPPORTED
    if stop > start and data[start] == _APOSTROPHE:
        return _UNSUPPORTED
    return stop


@inlined
def _delimited_field_end(data: Bytes, start: int, separator: int) -> tuple[int, int]:
    """Return the end of an unquoted field without its trailing blanks, and with them."""
    place = start
    while place < len(data) and data[place] != separator and data[place] != _NEWLINE:
        place += 1
    stop = place
    while stop > start and (data[stop - 1] == _SPACE or data[stop - 1] == _TAB):
        stop -= 1
    return stop, place


@inlined
def _past_quotes(data: Bytes, place: int, at: Any, by_blanks: bool) -> int:
    """Return the offset just past the quote that closes the one at `place`, or `_UNSUPPORTED`.

    A doubled quote closes nothing. Line breaks inside the quotes are counted in `at`.
    """
    place += 1
    while place < len(data):
        if data[place] == _QUOTE:
            if place + 1 == len(data) or data[place + 1] != _QUOTE:
                return place + 1
            place += 1
        elif by_blanks and (data[place] == _NEWLINE or data[place] == _BACKSLASH):
            return _UNSUPPORTED
        elif data[place] == _NEWLINE:
            at.line += 1
        place += 1
    return _UNSUPPORTED


@inlined
def _skip_padding(data: Bytes, place: int, separator: int) -> int:
    """Return the offset past any spaces, and past tabs too unless they are the separator."""
    other_padding = _SPACE if separator == _TAB else _TAB
    while place < len(data) and (data[place] == _SPACE or data[place] == other_padding):
        place += 1
    return place


@inlined
def _record_span(
    spans: Int64Array, columns: Int64Array, column: int, start: int, stop: int
) -> None:
    """Store a field's span wherever its column is among the wanted `columns`."""
    for wanted in range(len(columns)):
        if columns[wanted] == column:
            spans[wanted, 0] = start
            spans[wanted, 1] = stop


@inlined
def _is_comment(data: Bytes, place: int, comments: Bytes) -> bool:
    """Return whether the line at `place` starts, after any blanks, with a comment prefix."""
    place = _skip_padding(data, place, _BLANKS)
    for comment in range(len(comments)):
        matched = 0
        while place + matched < len(data) and data[place + matched] == comments[comment, matched]:
            matched += 1
        if comments[comment, matched] == 0:
            return True
    return False


@inlined
def _is_empty(data: Bytes, start: int, stop: int) -> bool:
    """Return whether a field holds nothing, or only a pair of quotes."""
    return stop == start or (stop == start + 2 and data[start] == _QUOTE)


@inlined
def _is_line_end(data: Bytes, place: int) -> bool:
    return place == len(data) or data[place] == _NEWLINE


@inlined
def _next_line(data: Bytes, place: int) -> int:
    """Return the offset just past the end of the line that holds `place`."""
    while not _is_line_end(data, place):
        place += 1
    return place + 1
