"""Reads Matrix Market. scipy's reader would trust the declared size, and refuse extra columns."""

import numpy as np

from epitui.errors import InputError
from epitui.networks.files import limits
from epitui.networks.files.formats import numbered
from epitui.networks.files.links import Links
from epitui.networks.files.options import Options
from epitui.tables.delimited.sheet import Row, Sheet
from epitui.tables.fields import is_count, is_number, quoted

_WHAT = "Matrix Market"
_BANNER_BYTES = 200


def read(data: bytes, options: Options) -> Links:
    banner = data.lstrip()[:_BANNER_BYTES].partition(b"\n")[0].lower().split()
    sheet = Sheet(data)
    is_dense = b"array" in banner
    size = next(sheet.rows(), None)
    if size is None or size.width != (2 if is_dense else 3) or not all(map(is_count, size.fields)):
        raise InputError(f"line {size.line if size else 2} should give the size of the matrix")
    rows, columns, *entries = map(int, size.fields)
    limits.check_declared(size.line, max(rows, columns), sum(entries))
    if rows != columns and options.format != "incidence":
        raise InputError(
            f"line {size.line}: the matrix is {rows:,} by {columns:,}, not square; if its rows and"
            " columns are different nodes, set network.format=incidence"
        )
    if is_dense:
        links = _dense(sheet, size, banner)
    else:
        links = numbered.counted_from_one(_WHAT, sheet.below(size.line), max(rows, columns))
        limits.check_exact(size.line, entries[0], len(links.pairs), "entries")
        if links.table.width > 2:
            links.marked_columns = {"weight": 2}
    links.declare_direction(b"general" in banner)
    if options.format == "incidence":
        numbered.separate_sides(links, rows, columns)
    return links


def _dense(sheet: Sheet, size: Row, banner: list[bytes]) -> Links:
    """Read the array format: column-major, and only the lower triangle if it is symmetric."""
    rows, columns = map(int, size.fields)
    values, lines = [], []
    for row in sheet.below(size.line).rows():
        if not all(is_number(field) and "," not in field for field in row.fields):
            raise InputError(f"line {row.line} holds {quoted(row.fields[0])}, not a number")
        values.append(max(map(float, row.fields), key=abs))
        lines.append(row.line)
    if b"general" in banner:
        limits.check_exact(size.line, rows * columns, len(values), "entries")
        column_of, row_of = np.indices((columns, rows)).reshape(2, -1)
    else:
        below = 1 if b"skew-symmetric" in banner else 0
        limits.check_exact(size.line, rows * (rows + 1 - 2 * below) // 2, len(values), "entries")
        column_of, row_of = np.triu_indices(rows, below)
    filled = np.flatnonzero(values)
    return Links.of(
        _WHAT,
        labels=np.arange(1, max(rows, columns) + 1, dtype=np.int32),
        pairs=np.column_stack([row_of, column_of])[filled],
        attributes={"weight": np.array(values)[filled]},
        lines=np.array(lines)[filled],
    )
