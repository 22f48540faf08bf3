"""Splits delimited text into cells: row by row, or by pandas if all rows are alike."""

import csv
import io
import re
from array import array

import numpy as np

from epitui.running.progress import checkpoint
from epitui.tables.delimited.sheet import BLANKS, Sheet
from epitui.tables.table import ABSENT, Cells

MOST_WIDTH = np.iinfo(np.uint16).max
_ROWS_AT_ONCE = 100_000


def plain_cells(sheet: Sheet, columns: tuple[int, ...]) -> Cells:
    """Return the dictionary-encoded cells of these columns, or raise at a malformed row."""
    places: dict[str, int] = {}
    codes, lines, widths = array("i"), array("i"), array("i")
    for line, fields in sheet.raw_rows():
        for column in columns:
            if column < len(fields):
                codes.append(places.setdefault(fields[column], len(places)))
            else:
                codes.append(ABSENT)
        width = len(fields)
        while fields[width - 1] in ("", '""'):
            width -= 1
        lines.append(line)
        widths.append(min(width, MOST_WIDTH))
    return Cells(
        codes=np.array(codes, np.int32).reshape(-1, len(columns)),
        texts=[sheet.unquoted(field) for field in places],
        in_quotes=np.array([sheet.is_quoted(field) for field in places], bool),
        lines=np.array(lines, np.int32),
        widths=np.array(widths, np.uint16),
    )


def quick_cells(sheet: Sheet, columns: tuple[int, ...]) -> Cells | None:
    """Return the same as `plain_cells`, or None unless each line is a row like the first."""
    import pandas as pd

    first = next(sheet.raw_rows(), None)
    if first is None or max(columns) >= len(first.fields):
        return None
    body = sheet.data[sheet.offset(first.line) :].rstrip(b"\n") + b"\n"
    if not _is_regular(body, sheet.separator, len(first.fields)):
        return None
    parts = pd.read_csv(
        io.BytesIO(body),
        sep=r"\s+" if sheet.separator == BLANKS else sheet.separator,
        header=None,
        usecols={0, *columns},
        dtype=object,
        na_filter=False,
        quoting=csv.QUOTE_NONE,
        skip_blank_lines=False,
        chunksize=_ROWS_AT_ONCE,
    )
    found, rows = [], body.count(b"\n")
    for part in parts:
        checkpoint(doing=f"reading rows {part.index[0] / rows:.0%}")
        if any(field.lstrip(" \t").startswith(sheet.comments) for field in part[0].unique()):
            return None
        found.append(part[list(columns)].to_numpy().ravel())
    codes, distinct = pd.factorize(np.concatenate(found))
    fields = [field.strip(" \t") for field in distinct]
    texts = [sheet.unquoted(field) for field in fields]
    codes = codes.astype(np.int32).reshape(-1, len(columns))
    is_empty = np.array([not text for text in texts])[codes]
    if is_empty.any() if sheet.separator == BLANKS else is_empty.all(axis=1).any():
        return None  # a row may be short, or no row at all
    return Cells(
        codes=codes,
        texts=texts,
        in_quotes=np.array([sheet.is_quoted(field) for field in fields], bool),
        lines=np.arange(first.line, first.line + rows, dtype=np.int32),
        widths=np.full(rows, min(len(first.fields), MOST_WIDTH), np.uint16),
    )


def _is_regular(body: bytes, separator: str, width: int) -> bool:
    """Whether the text splits into rows of this width without any regard for quotes."""
    if separator == BLANKS:
        return not any(mark in body for mark in (b'"', b"'", b"\v", b"\f"))
    mark = re.escape(separator.encode())
    field = rb'(?:"[^"%b\n]*+"|[^"%b\n]*+)' % (mark, mark)
    return (
        re.fullmatch(rb"(?:(?:%b%b){%d}%b\n)*+" % (field, mark, width - 1, field), body) is not None
    )
