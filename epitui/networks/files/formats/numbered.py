"""Rows whose nodes are numbers from 1, as several formats have them."""

import numpy as np

from epitui.errors import InputError
from epitui.networks.files import table_links
from epitui.networks.files.links import Ends, Links, as_numbers
from epitui.networks.files.options import NONE_MISSING, Options
from epitui.tables.delimited.sheet import Row, Sheet
from epitui.tables.delimited.text_table import TextTable
from epitui.tables.fields import is_count, quoted

_ALL_NAMES = Options(missing=NONE_MISSING)


def rows_of(what: str, sheet: Sheet, columns: tuple[int, int] = (0, 1)) -> Links:
    """Return the links in two columns, with the labels that the rows give, and none as missing."""
    links = table_links.read(TextTable(sheet, []), Ends(*columns), _ALL_NAMES)
    links.what = what
    links.notes = []
    links.has_free_columns = False
    return links


def counted_from_one(what: str, sheet: Sheet, nodes: int) -> Links:
    """Return the links among exactly the nodes 1 to `nodes`, or raise if a row names another."""
    links = rows_of(what, sheet)
    numbers = as_numbers(links.labels)
    if numbers is None:
        numbers = np.array([_number(str(label), nodes) for label in links.labels], np.int64)
    if ((numbers < 1) | (numbers > nodes)).any() or (links.pairs < 0).any():
        for row in sheet.rows():
            node_at(row, 0, nodes)
            node_at(row, 1, nodes)
    links.pairs = (numbers - 1).astype(np.int32)[links.pairs]
    links.labels = np.arange(1, nodes + 1, dtype=np.int32)
    links.ids = None
    return links


def _number(label: str, nodes: int) -> int:
    return min(int(label), nodes + 1) if is_count(label) else 0


def node_at(row: Row, column: int, nodes: int) -> int:
    """Return the index, from 0, of the node that a field numbers from 1. Raise if out of range."""
    number = _number(row.at(column), nodes)
    if not 1 <= number <= nodes:
        raise InputError(
            f"line {row.line} names node {quoted(row.at(column))}, but they run from 1 to {nodes:,}"
        )
    return number - 1


def separate_sides(links: Links, left: int, right: int) -> None:
    """Relabel a bipartite network whose sides are each numbered from 1, with L and R.

    `left` and `right` are the declared sizes of the sides, whose nodes count even without links.
    """
    sides: list[str] = []
    pairs = np.empty_like(links.pairs)
    for column, (letter, declared) in enumerate((("L", left), ("R", right))):
        used, places = np.unique(links.pairs[:, column], return_inverse=True)
        own = [str(links.labels[node]) for node in used]
        numbers = [str(number) for number in range(1, declared + 1)]
        if set(own) <= set(numbers):
            own = list(dict.fromkeys(own + numbers))
        pairs[:, column] = places + len(sides)
        sides += [letter + label for label in own]
    links.labels, links.pairs, links.ids = sides, pairs, None
    links.notes.append("It has two sides, whose labels start with L and with R.")
