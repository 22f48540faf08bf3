"""Delimited text, such as CSV: its comments, its separator, and its rows or its table."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import pandas as pd

from epitui.errors import InputError, Unsettled
from epitui.running.machine import require_memory
from epitui.running.progress import checkpoint
from epitui.tables.fields import ERROR_VALUES, tidy
from epitui.tables.table import HEAD_ROWS, Table
from epitui.text import display

#: The separator that stands for any run of spaces and tabs.
BLANKS = " "
#: The separators by name. Of equally good ones, the first is taken.
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": BLANKS}
#: Up to this many rows at the top may be titles.
MOST_TITLES = 10
_HEAD_BYTES, _SNIFFED_LINES = 100_000, 60
_LINES_BETWEEN_CHECKS = 1 << 12
_BYTES_FOR_A_CELL = 40
#: A field that starts with #: a hashtag in column 2, or a spreadsheet's error in column 1.
_HASHTAG = re.compile(
    rb'(?m)^(?!# |%)[^\s,;]+[ \t,;]+"?#[^\s#]|^('
    + "|".join(map(re.escape, ERROR_VALUES)).encode()
    + b")"
)
#: Such a row's commas are those of its decimals, or of the dict that networkx writes after a link.
_SET_OFF_BY_SPACES = re.compile(r" *\d+ +\d+ [^\t;]*|[^\t,;]+ \{.*")


class Row(NamedTuple):
    line: int
    fields: list[str]

    def at(self, column: int) -> str:
        """Return the field in a column, or an empty string past the end of the row."""
        return self.fields[column] if column < len(self.fields) else ""


@dataclass(frozen=True)
class Delimited:
    """Delimited text in UTF-8, whose comments have been made empty lines."""

    data: bytes
    separator: str = BLANKS
    first_line: int = 1

    @staticmethod
    def of(
        data: bytes, separator: str | None = None, comments: bytes = b"", first_line: int = 1
    ) -> "Delimited":
        """Blank out the lines that start with the pattern `comments`, and find the separator."""
        hashes = rb"#(?!\S)" if _HASHTAG.search(data, 0, _HEAD_BYTES) else b"#"
        comments = comments or hashes + b"|%|// "
        data = re.sub(rb"\n[ \t]*(?:%b|sep=|```).*" % comments, b"\n", b"\n" + data)[1:]
        separator = separator or _separator(data)
        if separator == BLANKS:  # a no-break space holds a name together, but not two numbers
            data = data if data.isascii() else re.sub(rb"\xc2\xa0(?<=\d..)", b" ", data)
            data = data.replace(b"\t", b" ")
        return Delimited(data, separator, first_line)

    def rows(self, *, strict: bool = False) -> Iterator[Row]:
        """Yield the rows that are not empty, each as long as it was written."""
        lines = (line.decode().strip(" \n") + "\n" for line in io.BytesIO(self.data))
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=strict)
        line = self.first_line
        try:
            for count, fields in enumerate(reader):
                if count % _LINES_BETWEEN_CHECKS == 0:
                    checkpoint(doing=f"reading line {line:,}")
                if any(fields):
                    yield Row(line, [*map(tidy, fields)])
                line = self.first_line + reader.line_num
        except csv.Error:
            raise InputError(f"line {line} has a quote that is not closed properly") from None

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), HEAD_ROWS))

    def table(self, least_width: int = 1) -> Table:
        """Return all rows that are not empty, with any titles and header, as a table of text."""
        try:
            return self._table(max([least_width, *(len(row.fields) for row in self.head)]))
        except pd.errors.ParserError:  # a longer row further down, or a quote that `rows` refuses
            width = max((len(row.fields) for row in self.rows(strict=True)), default=1)
        try:
            return self._table(max(width, least_width))
        except pd.errors.ParserError:
            raise InputError("its rows cannot be split into cells; check its quotes") from None

    def _table(self, width: int) -> Table:
        lines = self.data.count(b"\n") + (not self.data.endswith(b"\n"))
        require_memory(_BYTES_FOR_A_CELL * lines * width)
        # A first row of words keeps each column text, several times faster than `dtype=str` does.
        words = self.separator.join(["text"] * width).encode()
        whole = pd.read_csv(
            _Stoppable(b"%b\n%b" % (words, self.data)),
            sep=r"\s+" if self.separator == BLANKS else self.separator,
            header=None,
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        ).iloc[1:]
        may_be_empty = whole[whole[0] == ""]
        empty = may_be_empty.index[(may_be_empty == "").all(axis=1)]
        frame = whole.drop(empty) if len(empty) else whole
        frame.index = frame.index + (self.first_line - 1)
        if len(whole) < lines:  # a cell spans lines, or stray quotes have swallowed some
            frame.index = [row.line for row in self.rows(strict=True)]
        return Table(frame, [])


class _Stoppable(io.BytesIO):
    def read1(self, size: int | None = -1) -> bytes:
        checkpoint(doing=f"reading rows, {display.size(self.tell())}")
        return super().read1(size)

    read = read1


def _separator(data: bytes) -> str:
    """Return the separator that most lines have. Among several, `csv.Sniffer` chooses."""
    head = re.sub(r'"[^"\n]*"', "text", data[:_HEAD_BYTES].decode(errors="ignore"))
    lines = [line for line in head.split("\n") if line.strip()][:_SNIFFED_LINES]
    body = lines[min(len(lines) // 2, MOST_TITLES) :]
    marks = [mark for mark in "\t;,|" if 2 * sum(mark in line for line in body) >= len(body)]
    if not marks or all(map(_SET_OFF_BY_SPACES.fullmatch, body)):
        return BLANKS
    if len(marks) == 1 or marks[0] == "\t":  # labels hardly ever hold a tab
        return marks[0]
    sniffer = csv.Sniffer()
    sniffer.preferred = sorted(marks, key=lambda mark: -sum(mark in line for line in lines))
    try:
        return sniffer.sniff("\n".join(body).replace("'", ""), "".join(marks)).delimiter
    except csv.Error:
        names = [name for name, mark in SEPARATORS.items() if mark in marks]
        raise Unsettled("it is unclear what separates its columns", "separator", names) from None


def filled_width(row: list[str]) -> int:
    """Return the number of fields, without the empty ones that pad the row."""
    return max((place for place, field in enumerate(row, 1) if field), default=0)
