"""Checks that each label is a person, and that each row is a link."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from epitui.arrays import Array
from epitui.networks.files.contacts.values import weight_column
from epitui.networks.files.doubts.doubt import Doubt
from epitui.networks.files.links import Links
from epitui.networks.files.options import NONE_MISSING, Options, setting
from epitui.networks.files.roles.names import Meaning
from epitui.networks.files.roles.profile import profiles
from epitui.tables.fields import is_count, quoted
from epitui.text.display import listed

#: Surveys and sensors write these for someone else or someone unknown, but they may be ids too.
_CODE = re.compile(r"(?i)-\d{1,4}|9+[89]|8{2,}|7{2,}|0+|[-?.x]+|others?|anon")
#: In a list of cases, these may be one person or any infection from outside.
_OUTSIDE = re.compile(r"(?i)index|seed")
#: A label stands out if it has this many times the rows of any ordinary one.
_FAR_MORE = 3
#: With fewer rows, one label may well be in half of them.
_MANY_ROWS = 20
#: Only so many of the most frequent labels are looked at.
_MOST_SUSPECTS = 2000
#: A file with more negative labels than this numbers its nodes that way.
_MOST_NEGATIVE_CODES = 4
_LEAST_NODES_OF_A_GRID = 3


def doubts(links: Links, options: Options) -> Iterator[Doubt]:
    """Yield doubts about labels that may be no person, and about rows that may be no link."""
    if len(links.pairs) == 0 or len(links.labels) == 0:
        return
    # The first count is that of NOBODY, which is −1.
    as_source, as_target = (
        np.bincount(column + 1, minlength=len(links.labels) + 1)[1:] for column in links.pairs.T
    )
    if not options.missing:
        yield from _codes_for_nobody(links, as_source, as_target)
    if not isinstance(links.labels, np.ndarray):
        _ask_about_several_in_a_cell(links.labels, options)
        if links.has_free_columns and options.header == "auto":
            _ask_about_a_stray_row(links, options, as_source + as_target)
    if links.has_free_columns and not (
        options.weight or options.time or "weights" in (options.as_written or ())
    ):
        yield from _pairs_that_never_met(links)


def _ask_about_several_in_a_cell(labels: Sequence[str], options: Options) -> None:
    """Ask if a label looks like a list of other labels, such as `Bo, Cy`."""
    some = labels[:_MOST_SUSPECTS]
    known = set(some)
    for label in some:
        parts = [part for part in re.split(r"\s*[,;]\s*", label) if part]
        if len(parts) > 1 and 2 * len(known.intersection(parts)) >= len(parts):
            finding = f"{quoted(label)} may name several nodes, which each need a row"
            options.ask("labels", finding, "if it is one")


def _ask_about_a_stray_row(links: Links, options: Options, rows: Array) -> None:
    """Ask if only the first or the last row has nodes that stand in no other row."""
    if len(links.pairs) < _MANY_ROWS / 2:
        return
    is_a_loop = links.pairs[:, 0] == links.pairs[:, 1]
    is_apart = (np.append(rows, 0)[links.pairs].sum(axis=1) == 2 + 2 * is_a_loop) & (
        links.pairs.min(axis=1) >= 0
    )
    if is_apart[1:-1].any():
        return
    for row, what in ((0, "a header"), (len(is_apart) - 1, "a remark")):
        texts = [str(links.labels[node]) for node in links.pairs[row]]
        if is_apart[row] and not any(text[-1].isdigit() for text in texts):
            finding = (
                f"{links.table.place(row)}, {quoted(' '.join(texts))}, may be {what} to remove"
            )
            options.ask("rows", finding, "if it is a link")


def _codes_for_nobody(links: Links, as_source: Array, as_target: Array) -> Iterator[Doubt]:
    """Yield a doubt if labels look like missing-value codes, such as 999."""
    rows = as_source + as_target
    if links.ends.lists_cases:
        is_one_sided = as_target == 0
    else:
        is_one_sided = (np.minimum(as_source, as_target) == 0) & (rows > 1)
    hub, *others = _most_frequent(rows, np.arange(len(rows)), 2)
    dominates = bool(others) and rows[hub] >= _FAR_MORE * rows[others[0]]
    suspects = _most_frequent(rows, np.flatnonzero(is_one_sided), _MOST_SUSPECTS)
    if rows[hub] >= _MANY_ROWS / 2:
        suspects += _most_frequent(rows, np.flatnonzero(~is_one_sided), _MOST_NEGATIVE_CODES)
    found = [node for node in suspects if _is_a_code(links, node, node == hub and dominates)]
    is_in_half = len(links.pairs) >= _MANY_ROWS and rows[hub] >= len(links.pairs) / 2
    is_only_a_hub = not found and dominates and is_in_half and links.has_free_columns
    if is_only_a_hub:
        found.append(hub)
    if not found:
        return
    texts = [str(links.labels[node]) for node in found]
    verb = "stands" if len(found) == 1 else "stand"
    share = f"{np.isin(links.pairs, found).any(axis=1).sum():,} of {len(links.pairs):,} rows"
    finding = f"{listed([*map(quoted, texts)])} {verb} in {share}"
    if is_only_a_hub:
        yield Doubt(finding, "if that means nobody", "missing", texts, is_a_question=False)
    else:
        yield Doubt(
            f"{finding}, and may mean nobody", "", "missing", [",".join(texts), *NONE_MISSING]
        )


def _most_frequent(rows: Array, nodes: Array, count: int) -> list[int]:
    """Return the `count` nodes that stand in most rows, the most frequent first."""
    if len(nodes) > count:
        nodes = np.sort(nodes[np.argpartition(-rows[nodes], count)[:count]])
    return nodes[np.argsort(-rows[nodes], kind="stable")].tolist()


def _is_a_code(links: Links, node: int, dominates: bool) -> bool:
    """Whether a node's label looks like a missing-value code. `dominates` marks a dominant hub."""
    text = str(links.labels[node])
    if links.ends.lists_cases:
        is_a_case = (links.pairs[:, 1] == node).any() if _CODE.fullmatch(text) else False
        return bool(_CODE.fullmatch(text) or _OUTSIDE.fullmatch(text)) and not is_a_case
    if not _CODE.fullmatch(text) or text in ("x", "X"):
        return False
    if is_count(text):  # 0 and 99 are ordinary labels beside 1 and 98, and 0 is often a hub
        return (dominates and int(text) > 0) or not _has_a_neighboring_number(links, int(text))
    if text.startswith("-") and len(text) > 1:
        return sum(str(label).startswith("-") for label in links.labels) <= _MOST_NEGATIVE_CODES
    return True


def _has_a_neighboring_number(links: Links, number: int) -> bool:
    """Whether another label is a number from the same range, as in a run of serial numbers."""
    labels = links.labels
    if not isinstance(labels, np.ndarray):
        labels = np.array([float(label) for label in labels if is_count(label)])
    others = np.sort(labels[labels != number])
    if len(others) < 2:
        return len(others) == len(links.labels) - 1
    usual_gap = (others[-1] - others[0]) / (len(others) - 1)
    return bool(np.abs(others - number).min() <= _FAR_MORE * usual_gap)


def _pairs_that_never_met(links: Links) -> Iterator[Doubt]:
    """Yield a doubt if a column with zeros may hold weights, as in a matrix in long form."""
    table = links.table
    is_a_plain_triple = not any(table.names) and table.width == 3 and links.node_columns == {0, 1}
    is_grouped = max(links.node_columns) < table.index_width
    if weight_column(links) is not None or not (
        is_a_plain_triple or is_grouped or _lists_every_pair(links)
    ):
        return
    for column in profiles(table):
        is_spare = column.column not in links.node_columns and column.column >= table.index_width
        has_zeros = 1 < column.numbers.count(0) < len(column.numbers) and not column.is_rising
        if is_spare and column.meaning is Meaning.UNKNOWN and has_zeros:
            yield Doubt(
                f"rows with 0 in column {table.title(column.column)} may be no links"
                f" ({setting('as_written', 'weights')} keeps them)",
                "if they are none",
                "weight",
                [table.key(column.column)],
            )
            return


def _lists_every_pair(links: Links) -> bool:
    nodes = len(links.labels)
    pairs = nodes * (nodes - 1) // 2
    if nodes < _LEAST_NODES_OF_A_GRID or len(links.pairs) < pairs:
        return False
    low, high = np.sort(links.pairs, axis=1).astype(np.int64).T
    return np.count_nonzero(np.bincount((low * nodes + high)[(low >= 0) & (low < high)])) == pairs
