"""Reads delimited text row by row, in plain Python."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from epitui.errors import InputError
from epitui.running.progress import checkpoint
from epitui.tables.fields import tidy
from epitui.tables.table import HEAD_ROWS

COMMENTS = ("#", "%", "// ")
#: The separator that stands for any run of spaces and tabs.
BLANKS = " "
_WORD = re.compile(r""""(?:[^"\\]|\\.|"")*+"(?![^ \t])|'[^']*'(?![^ \t])|[^ \t]+""")
#: A file up to this size is its own sample. A larger one gives its first rows, and pieces.
_WHOLE_SAMPLE_BYTES = 200_000
#: Up to this many rows at the top may be titles.
MOST_TITLES = 10
_PIECES, _PIECE_BYTES, _PIECE_ROWS = 40, 5000, 50
_LINES_BETWEEN_CHECKS = 1 << 14
_LONG_LINE = 10_000
#: A quoted field that runs on for more lines than this has lost its closing quote.
_MOST_LINES_IN_A_FIELD = 200


class Row(NamedTuple):
    #: The row's line number, or 0 for a row that was sampled from the middle of a large file.
    line: int
    fields: list[str]

    @property
    def width(self) -> int:
        """The number of fields, without the empty ones that spreadsheets pad rows with."""
        width = len(self.fields)
        while width > 0 and not self.fields[width - 1]:
            width -= 1
        return width

    def at(self, column: int) -> str:
        """Return the field in a column, or an empty string past the end of the row."""
        return self.fields[column] if column < len(self.fields) else ""


@dataclass(frozen=True)
class Sheet:
    """Delimited text in UTF-8, with its separator and its comment prefixes."""

    data: bytes
    separator: str = BLANKS
    #: A line that starts with one of these is skipped.
    comments: tuple[str, ...] = COMMENTS
    #: The number of the line at which `data` starts, and of the first line to read.
    first_line: int = 1
    from_line: int = 0

    def below(self, line: int) -> "Sheet":
        """Return the same sheet, to be read from the line after this one."""
        return replace(self, from_line=line + 1)

    def offset(self, line: int) -> int:
        """Return the byte offset at which a line starts."""
        place = 0
        for _ in range(line - self.first_line):
            place = self.data.find(b"\n", place) + 1 or len(self.data)
        return place

    def rows(self) -> Iterator[Row]:
        """Yield the rows with unquoted, tidied fields, skipping comments and empty rows."""
        for line, raw in self.raw_rows():
            row = Row(line, [self.unquoted(field) for field in raw])
            if any(row.fields):
                yield row

    def raw_rows(self) -> Iterator[Row]:
        """Yield the rows with their fields still in quotes, skipping comments and empty rows."""
        lines = self._lines()
        for number, text in lines:
            if text.lstrip(" \t").startswith(self.comments):
                continue
            fields = self._split(text.removesuffix("\n"))
            if fields is None and self.separator != BLANKS:
                fields = self._split_with_further_lines(text, lines)
            if fields is None:
                raise InputError(f"line {number} has a quote that is not closed properly")
            if any(field not in ("", '""') for field in fields):
                yield Row(number, fields)

    def unquoted(self, field: str) -> str:
        if self.is_quoted(field):
            mark = field[0]
            field = field[1:-1].replace(2 * mark, mark)
        return tidy(field)

    def is_quoted(self, field: str) -> bool:
        marks = "\"'" if self.separator == BLANKS else '"'
        return len(field) > 1 and field[0] in marks and field[-1] == field[0]

    @cached_property
    def line_count(self) -> int:
        return self.data.count(b"\n") + 1

    @cached_property
    def sample(self) -> list[Row]:
        """All rows of a small file; of a large one, the first and some from all along it."""
        if len(self.data) <= _WHOLE_SAMPLE_BYTES:
            return list(self.rows())
        rows = list(islice(self.rows(), HEAD_ROWS))
        after_them = self.offset(rows[-1].line + 1) if rows else len(self.data)
        starts = np.linspace(after_them, len(self.data), _PIECES, endpoint=False)
        for start in starts.astype(int):
            piece = self.data[start : start + _PIECE_BYTES]
            whole_lines = piece.partition(b"\n")[2].rpartition(b"\n")[0]
            with suppress(InputError):  # the piece may start inside a quoted field
                found = Sheet(whole_lines, self.separator, self.comments).rows()
                rows += [Row(0, row.fields) for row in islice(found, _PIECE_ROWS)]
        return rows

    def _lines(self) -> Iterator[tuple[int, str]]:
        source = io.BytesIO(self.data)
        source.seek(self.offset(self.from_line))
        for number, raw in enumerate(source, max(self.first_line, self.from_line)):
            if number % _LINES_BETWEEN_CHECKS == 0 or len(raw) > _LONG_LINE:
                checkpoint(doing=f"reading rows {source.tell() / len(self.data):.0%}")
            yield number, raw.decode()

    def _split(self, text: str) -> list[str] | None:
        """Return the fields of a line, or None if a quote is left open."""
        if self.separator == BLANKS:
            return _words(text)
        if '"' not in text:
            return [field.strip(" \t") for field in text.split(self.separator)]
        fields = []
        place = 0
        while found := _field_pattern(self.separator).match(text, place):
            fields.append(found["field"].rstrip(" \t"))
            if not found["separator"]:
                return fields
            place = found.end()
        return None

    def _split_with_further_lines(
        self, text: str, lines: Iterator[tuple[int, str]]
    ) -> list[str] | None:
        """Return the fields of a row whose quoted field spans lines, or None if it never closes."""
        for _, further in islice(lines, _MOST_LINES_IN_A_FIELD):
            text += further
            if '"' in further and (fields := self._split(text.removesuffix("\n"))):
                return fields
        return None


def _words(text: str) -> list[str] | None:
    """Return the blank-separated fields, or None if one of the first two leaves a quote open."""
    words = _WORD.findall(text)
    for word in words[:2]:  # later ones may be free text
        if word.startswith('"') and word.count('"') == 1:
            return None
    return words


@cache
def _field_pattern(separator: str) -> re.Pattern[str]:
    blanks = "[ ]*+" if separator == "\t" else "[ \t]*+"
    between = re.escape(separator)
    field = f'"(?:[^"]|"")*+"|(?!")[^{between}\n]*+'
    return re.compile(rf"{blanks}(?P<field>{field}){blanks}(?:(?P<separator>{between})|\Z)")
