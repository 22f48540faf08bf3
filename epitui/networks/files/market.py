"""Matrix Market."""

import numpy as np

from epitui.errors import InputError
from epitui.networks.files.links import Hints, Links, check_declared, quoted
from epitui.networks.files.pairs import numbered_pairs
from epitui.networks.files.rows import Table, is_count, is_number


def read(data: bytes, hints: Hints) -> Links:
    """Not by scipy: it trusts the declared size, and refuses the extra columns of real files."""
    banner, table = data.lstrip()[:200].partition(b"\n")[0].lower().split(), Table(data)
    dense = b"array" in banner
    size = next(table.rows(), None)
    if size is None or size.width != 3 - dense or not all(map(is_count, size.fields)):
        raise InputError(f"line {size.line if size else 2} should give the size of the matrix")
    nodes, others, *entries = map(int, size.fields)
    check_declared(size.line, max(nodes, others), sum(entries))
    if nodes != others:
        raise InputError(f"line {size.line}: the matrix is {nodes:,} by {others:,}, not square")
    if dense:
        general = b"general" in banner
        skip = int(b"skew-symmetric" in banner)
        filled = []
        for row in table.rows(size.line):
            if not all(is_number(field) and "," not in field for field in row.fields):
                raise InputError(f"line {row.line} holds {quoted(row.fields[0])}, not a number")
            filled.append(any(map(float, row.fields)))
        _check_count(
            size.line, nodes**2 if general else nodes * (nodes + 1 - 2 * skip) // 2, len(filled)
        )
        cells = (
            np.indices((nodes, nodes)).reshape(2, -1) if general else np.triu_indices(nodes, skip)
        )
        ends = np.column_stack(tuple(cells))[np.array(filled, bool)].astype(np.int32)
    else:
        ends = numbered_pairs(table, nodes, size.line)
        _check_count(size.line, entries[0], len(ends) // 2)
    return Links("Matrix Market", np.arange(1, nodes + 1, dtype=np.int32), ends)


def _check_count(line: int, declared: int, found: int) -> None:
    if found != declared:
        raise InputError(
            f"line {line} declares {declared:,} entries, but there are {found:,};"
            f" the file is {'cut short' if found < declared else 'damaged'}"
        )
