"""Splits large delimited text into cells, in compiled code.

Plain twin: `cells.plain_cells`, which also takes over at any oddity, and names it if it is a fault.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import BoolArray, FloatArray, Int64Array, IntArray
from epitui.compiling.jit import kernel
from epitui.compiling.kernel_types import counters
from epitui.running.progress import checkpoint
from epitui.tables.delimited.cells import MOST_WIDTH
from epitui.tables.delimited.dictionary import Bytes, Dictionary
from epitui.tables.delimited.sheet import BLANKS, Sheet
from epitui.tables.fields import tidy, tidy_all
from epitui.tables.table import Cells

_ROWS_AT_ONCE = 1 << 15
_NEWLINE, _TAB, _SPACE, _QUOTE, _APOSTROPHE, _BACKSLASH = b"\n\t \"'\\"
_ODD = -1
_MINUS, _POINT, _ZERO, _NINE = b"-.09"
_EXACT_DIGITS = 15


class _Rules(NamedTuple):
    separator: int
    columns: Int64Array
    #: A row for each start of a comment, ended by zeros.
    comments: Bytes


class _Rows(NamedTuple):
    #: Where each wanted field starts and stops; −1 for one that its row lacks.
    spans: Int64Array
    lines: IntArray
    widths: IntArray


def compiled_cells(sheet: Sheet, columns: tuple[int, ...]) -> Cells | None:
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
    """None unless every row has a plain decimal there, such as -12.5."""
    data = np.frombuffer(sheet.data, np.uint8)
    values = np.empty(sheet.line_count)
    done = 0
    for rows in _batches(sheet, (column,)):
        if rows is None or not _parse(data, rows.spans.reshape(-1, 2), values[done:]):
            return None
        done += len(rows.spans)
    return values[:done]


def _batches(sheet: Sheet, columns: tuple[int, ...]) -> Iterator[_Rows | None]:
    """None at an oddity. Each batch overwrites the last."""
    data = np.frombuffer(sheet.data, np.uint8)
    rules = _Rules(ord(sheet.separator), np.array(columns, np.int64), _padded(sheet.comments))
    at = counters(place=np.int64, line=np.int64)
    at.place = sheet.offset(sheet.from_line)
    at.line = max(sheet.first_line, sheet.from_line)
    room = _Rows(
        spans=np.empty((_ROWS_AT_ONCE, len(columns), 2), np.int64),
        lines=np.empty(_ROWS_AT_ONCE, np.int32),
        widths=np.empty(_ROWS_AT_ONCE, np.int32),
    )
    while at.place < len(data):
        checkpoint(doing=f"reading rows {at.place / len(data):.0%}")
        count = _split(data, at, rules, room)
        if count == _ODD:
            yield None
        else:
            yield _Rows(room.spans[:count], room.lines[:count], room.widths[:count])


def _padded(comments: tuple[str, ...]) -> Bytes:
    width = max(map(len, comments), default=0) + 1
    joined = b"".join(comment.encode().ljust(width, b"\0") for comment in comments)
    return np.frombuffer(joined, np.uint8).reshape(-1, width)


def _tidied(joined: str) -> tuple[list[str], BoolArray]:
    checkpoint(doing="tidying the labels")
    if '"' not in joined:
        return tidy_all(joined), np.zeros(joined.count("\0"), bool)
    fields = joined.split("\0")[:-1]
    in_quotes = np.array([field[:1] == '"' for field in fields], bool)
    if joined.count('"') == 2 * in_quotes.sum():  # there are no others than those around fields
        return tidy_all(joined.replace('"', "")), in_quotes
    texts = [
        field[1:-1].replace('""', '"') if is_quoted else field
        for field, is_quoted in zip(fields, in_quotes.tolist(), strict=True)
    ]
    return [tidy(text) for text in texts], in_quotes


@kernel
def _parse(data: Bytes, spans: Int64Array, values: FloatArray) -> bool:
    """A whole number that a float holds, over a power of ten, is rounded just as Python would."""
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


@kernel
def _split(data: Bytes, at: Any, rules: _Rules, rows: _Rows) -> int:
    """Fill `rows` from `at` on, move that along, and return their number."""
    size = len(data)
    by_blanks = rules.separator == ord(BLANKS)
    # Between fields that are set off by tabs, only spaces are padding.
    other_padding = _SPACE if rules.separator == _TAB else _TAB
    last_wanted = rules.columns.max()
    place = at.place
    count = 0
    while place < size and count < len(rows.spans):
        line = at.line
        column = 0
        width = 0
        for wanted in range(len(rules.columns)):
            rows.spans[count, wanted, 0] = -1
        ends_here = _is_comment(data, place, rules.comments)
        while not ends_here:
            while place < size and (data[place] == _SPACE or data[place] == other_padding):
                place += 1
            start = place
            if place < size and data[place] == _QUOTE:
                place = _past_quotes(data, place, at, by_blanks)
                if place == _ODD:
                    return _ODD
                stop = place
                while place < size and (data[place] == _SPACE or data[place] == other_padding):
                    place += 1
                if place < size and data[place] != _NEWLINE:
                    is_set_off = place > stop if by_blanks else data[place] == rules.separator
                    if not is_set_off:
                        return _ODD
            elif by_blanks:
                while place < size and data[place] > _SPACE:
                    place += 1
                stop = place
                if place < size and data[place] not in (_SPACE, _TAB, _NEWLINE):
                    return _ODD
                if stop == start:
                    break
                if data[start] == _APOSTROPHE:
                    return _ODD
            else:
                while place < size and data[place] != rules.separator and data[place] != _NEWLINE:
                    place += 1
                stop = place
                while stop > start and (data[stop - 1] == _SPACE or data[stop - 1] == _TAB):
                    stop -= 1
            for wanted in range(len(rules.columns)):
                if rules.columns[wanted] == column:
                    rows.spans[count, wanted, 0] = start
                    rows.spans[count, wanted, 1] = stop
            column += 1
            is_empty = stop == start or (stop == start + 2 and data[start] == _QUOTE)
            if not is_empty:
                width = column
            ends_here = place == size or data[place] == _NEWLINE
            if by_blanks:  # the rest may be free text, and its width is of no use
                ends_here = ends_here or (width > 0 and column > max(last_wanted, 1))
            elif not ends_here:
                place += 1
        while place < size and data[place] != _NEWLINE:
            place += 1
        place += 1
        at.line += 1
        if width > 0:
            rows.lines[count] = line
            rows.widths[count] = width
            count += 1
    at.place = place
    return count


@kernel
def _is_comment(data: Bytes, place: int, comments: Bytes) -> bool:
    while place < len(data) and (data[place] == _SPACE or data[place] == _TAB):
        place += 1
    for comment in range(len(comments)):
        matched = 0
        while place + matched < len(data) and data[place + matched] == comments[comment, matched]:
            matched += 1
        if comments[comment, matched] == 0:
            return True
    return False


@kernel
def _past_quotes(data: Bytes, place: int, at: Any, by_blanks: bool) -> int:
    """From an opening quote to just past the closing one. A doubled quote closes nothing."""
    place += 1
    while place < len(data):
        if data[place] == _QUOTE:
            if place + 1 == len(data) or data[place + 1] != _QUOTE:
                return place + 1
            place += 1
        elif by_blanks and (data[place] == _NEWLINE or data[place] == _BACKSLASH):
            return _ODD
        elif data[place] == _NEWLINE:
            at.line += 1
        place += 1
    return _ODD
