"""Checks what was read, in any format, and asks if a label may be no person or a row no link."""

import re
from collections.abc import Sequence, Set
from itertools import compress

import numpy as np
import pandas as pd

from epitui.errors import InputError, Unsettled, setting
from epitui.networks.files.contacts.values import weight_column
from epitui.networks.files.links import NOBODY, Links
from epitui.networks.files.names import Meaning, meaning
from epitui.networks.files.options import NONE_MISSING, Options
from epitui.tables.fields import is_count, quoted
from epitui.text.display import listed

#: Surveys and sensors write these for someone else or someone unknown, but they may be ids too.
_NUMBERS = [0, -1, -2, -9, -99, -999, 77, 777, 88, 888, 8888, 98, 99, 998, 999, 9998, 9999, 99999]
_CROSSES = ["x", "X"]
CODES = [*map(str, _NUMBERS), *_CROSSES, "00", ".", "other", "Other", "anon"]
#: In a list of cases, these may be one person or any infection from outside.
_OUTSIDE = ["index", "Index", "seed"]
_BETWEEN_NAMES = re.compile(r"\s*[,;]\s*")
_BETWEEN_INFECTORS = re.compile(r"\s*[,;/|&+]\s*|\s+(?:and|or)\s+")
#: A code stands out by this many times the rows of any other label, or the usual gap between two.
_FAR_MORE = 3
#: With fewer rows, any of them may stand apart by chance.
MANY_ROWS = 10


def ask(links: Links, options: Options) -> None:
    if len(links.pairs) == 0 or len(links.labels) == 0:
        return
    as_source, as_target = links.rows_of_each_node()
    if not options.missing:
        _about_codes(links, as_source, as_target)
    if links.has_free_columns and not isinstance(links.labels, np.ndarray):
        is_no_case = (as_target == 0) & links.ends.lists_cases
        about_several_in_a_cell(links.labels, options, set(compress(links.labels, is_no_case)))
        _about_a_stray_row(links, options, as_source + as_target)
    has_zeros_settled = options.weight or options.time or "weights" in (options.as_written or ())
    if links.has_free_columns and not has_zeros_settled and weight_column(links, options) is None:
        _about_zeros(links)


def _about_codes(links: Links, as_source: np.ndarray, as_target: np.ndarray) -> None:
    """Ask about labels such as 999 that are no cases, or stand apart from the other numbers."""
    rows, labels = as_source + as_target, pd.Index(links.labels)
    are_numbers = isinstance(links.labels, np.ndarray)
    codes = CODES + _OUTSIDE if links.ends.lists_cases else CODES
    is_a_suspect = labels.isin(_NUMBERS if are_numbers else codes)
    if links.ends.lists_cases:
        found = np.flatnonzero(is_a_suspect & (as_target == 0)).tolist()
    else:
        is_one_sided = np.minimum(as_source, as_target) == 0
        is_one_sided &= ~labels.isin(_CROSSES)  # small examples have a node x
        is_a_suspect &= rows >= np.where(is_one_sided, 2, MANY_ROWS)
        found = [at for at in np.flatnonzero(is_a_suspect).tolist() if is_apart(labels, rows, at)]
    if found:
        texts = [str(labels[node]) for node in found]
        verb = "stands" if len(found) == 1 else "stand"
        share = f"{np.isin(links.pairs, found).any(axis=1).sum():,} of {len(links.pairs):,} rows"
        finding = f"{listed([*map(quoted, texts)])} {verb} in {share}, and may mean nobody"
        raise Unsettled(finding, "missing", [",".join(texts), *NONE_MISSING])


def is_apart(labels: pd.Index, rows: np.ndarray, node: int) -> bool:
    """Whether a code is unlike the other labels: 99 is not beside 97, nor X beside A and B."""
    text, others = str(labels[node]), labels.delete(node)
    numbers = pd.to_numeric(others, errors="coerce").dropna().to_numpy()
    if text in _CROSSES:
        return not all(re.fullmatch("[a-z]" if text == "x" else "[A-Z]", own) for own in others)
    if not is_count(text):
        return not text.startswith("-") or (numbers < 0).sum() <= _FAR_MORE
    if int(text) > 0 and rows[node] >= _FAR_MORE * np.delete(rows, node).max(initial=1):
        return True
    if len(numbers) < 2:
        return len(numbers) < len(others)
    if (~np.isin(numbers, _NUMBERS)).sum() > 1:  # 98 and 99 must not vouch for each other
        numbers = numbers[~np.isin(numbers, _NUMBERS)]
    usual_gap = np.ptp(numbers) / (len(numbers) - 1)
    return bool(np.abs(numbers - int(text)).min() > _FAR_MORE * usual_gap)


def about_several_in_a_cell(
    labels: Sequence[str], options: Options, infectors: Set[str] = frozenset()
) -> None:
    """Ask if a label is like a list of others, such as `Bo, Cy`. The `infectors` are no cases."""
    known = set(labels)
    for label in labels if infectors or {",", ";"} & set("".join(labels)) else ():
        parts = (_BETWEEN_INFECTORS if label in infectors else _BETWEEN_NAMES).split(label)
        if len(parts) > 1 and label in infectors and known.issuperset(parts):
            raise InputError(f"{quoted(label)} names several infectors; give each a row")
        if len(parts) > 1 and 2 * len(known.intersection(parts)) >= len(parts):
            options.ask("labels", f"{quoted(label)} may name several at once", "if it is one")


def _about_a_stray_row(links: Links, options: Options, rows: np.ndarray) -> None:
    """Ask if only the first or the last row has nodes that stand in no other row."""
    is_apart = (rows[links.pairs] == 1).all(axis=1) & (links.pairs != NOBODY).all(axis=1)
    if len(is_apart) < MANY_ROWS or is_apart[1:-1].any() or options.header != "auto":
        return
    for row, what in ((0, "a header"), (len(is_apart) - 1, "a remark")):
        texts = [str(links.labels[node]) for node in links.pairs[row]]
        if is_apart[row] and not any(text[-1].isdigit() for text in texts):
            shown = f"{links.table.place(row)}, {quoted(' '.join(texts))},"
            options.ask("rows", f"{shown} may be {what} to remove", "if it is a link")


def _about_zeros(links: Links) -> None:
    """Ask if a last column with zeros may hold weights, as in a matrix in long form."""
    table, nodes, column = links.table, len(links.labels), links.table.width - 1
    is_a_plain_triple = not any(table.names) and table.width == 3
    has_every_pair = nodes > 2 and len(links.pairs) >= nodes * (nodes - 1) / 2
    is_free = column not in links.node_columns and meaning(table.name(column)) is Meaning.UNKNOWN
    if not (is_free and (is_a_plain_triple or has_every_pair or table.index_width > 1)):
        return
    values = pd.to_numeric(pd.Series(table.sampled(column), dtype=object), errors="coerce")
    if 1 < (values == 0).sum() < len(values) and not values.is_monotonic_increasing:
        finding = f"rows with 0 in column {table.title(column)} may be no links"
        finding += f" ({setting('as_written', 'weights')} keeps them)"
        raise Unsettled(finding, "weight", [table.key(column)], "if they are none")
