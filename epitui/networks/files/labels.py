"""From the cells of two columns to nodes: which texts are one node, and which are nobody."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import BoolArray, IntArray
from epitui.errors import InputError
from epitui.networks.files.links import JOINT, NOBODY, Ends, Links, NodeLabels
from epitui.networks.files.options import NONE_MISSING, Options, setting
from epitui.running.progress import checkpoint
from epitui.tables.fields import (
    ERROR_VALUES,
    MISSING_WORDS,
    UNKNOWN_WORDS,
    is_count,
    is_number,
    plain_whole,
    quoted,
)
from epitui.tables.table import ABSENT, Cells, Table
from epitui.text.display import counted, listed
from epitui.text.spreadsheets import restored

_ALL_PLAIN_NUMBERS = re.compile(r"(?:(?:0|[1-9][0-9]{0,17})\0)*+")
_FLOAT_MARKS = (".0", "e+", "E+")
#: A word such as NA means nobody if it stands this often in one column, and never in the other.
_LEAST_ONE_SIDED_ROWS = 3
#: A file with more negative labels than this numbers its nodes that way.
_MOST_NEGATIVE_CODES = 4
_FROM_OUTSIDE = re.compile(r"(?i)import(ed)?|external|outside|community|travel|others?")
_BETWEEN_INFECTORS = re.compile(r"\s*[,;/|&+]\s*|\s+(?:and|or)\s+")


class Found(NamedTuple):
    """The nodes that two columns name, and each row's pair of them."""

    labels: NodeLabels
    pairs: IntArray
    #: The spellings in the file, where they are not the labels.
    ids: list[str] | None
    notes: list[str]


class _Counts(NamedTuple):
    """How often each text stands in each column."""

    sources: NDArray[np.intp]
    targets: NDArray[np.intp]


def nodes_of(cells: Cells, is_data: BoolArray, options: Options, lists_cases: bool) -> Found:
    """Number the nodes in two columns of cells. Missing values become `NOBODY`."""
    checkpoint(doing="numbering the nodes")
    missing = options.missing
    codes = cells.codes if is_data.all() else np.where(is_data[:, None], cells.codes, ABSENT)
    joined = "\0".join(cells.texts) + "\0"
    is_tidy = not missing and codes.min(initial=0) >= 0 and not cells.in_quotes.any()
    if is_tidy and joined.isascii() and _ALL_PLAIN_NUMBERS.fullmatch(joined):
        numbers = np.fromstring(joined.replace("\0", " "), np.int64, sep=" ")
        return Found(numbers, codes, None, [])

    counts = _Counts(*(_count(column, len(cells.texts)) for column in codes.T))
    texts = cells.texts
    if any(sign in joined for sign in _FLOAT_MARKS):
        texts = _with_plain_integers(texts, counts)
    if lists_cases and "'" in joined:  # our export puts one before labels like formulas
        texts = [restored(text) for text in texts]
    is_node = counts.sources + counts.targets > 0
    nobodies = _nobodies(texts, cells.in_quotes, counts, missing, lists_cases)
    is_node[nobodies] = False
    labels, node_of_text = _numbered(texts, is_node)
    pairs = node_of_text[codes]
    if lists_cases:
        _refuse_several_infectors(labels, pairs)
    ids = None
    if texts is not cells.texts:
        ids = list(labels)
        for text, node in zip(cells.texts, node_of_text.tolist(), strict=False):
            if node != NOBODY and text != labels[node]:
                ids[node] = text
    notes = _rows_with_nobody([texts[code] for code in nobodies], pairs[is_data])
    if not ERROR_VALUES.isdisjoint(texts[code] for code in nobodies):
        error = min(ERROR_VALUES.intersection(texts))
        options.ask("rows", f"cells hold the error {error} in place of nodes", "to skip those rows")
    is_blank = np.array([*(not text for text in texts), True])[codes[is_data]]
    if not lists_cases and (is_blank[1:, 0] & ~is_blank[1:, 1]).any() and not is_blank[:, 1].any():
        options.ask(
            "rows", "empty cells in the first column may mean “as above”", "if they mean nobody"
        )
    return Found(labels, pairs, ids, notes)


def joined(table: Table, ends: Ends, missing: tuple[str, ...] | None) -> Cells:
    """Return two columns whose texts are ids such as P+1. An id that lacks a part is empty."""
    source, target = ends.sides
    cells = table.cells((*source, *target))
    gaps = (
        {""} if missing == NONE_MISSING else {"", *MISSING_WORDS, *ERROR_VALUES, *(missing or ())}
    )
    parts = [plain_whole(text) for text in (*cells.texts, "")]  # an absent cell has the code −1
    codes = cells.codes.reshape(-1, len(source))
    id_of_cell = np.zeros(len(codes), np.int64)
    for column in codes.T:
        keys = id_of_cell * len(parts) + column + 1
        _, firsts, id_of_cell = np.unique(keys, return_index=True, return_inverse=True)
    in_order = np.argsort(firsts)
    ids = [[parts[code] for code in row] for row in codes[firsts[in_order]].tolist()]
    texts = [JOINT.join(own) if gaps.isdisjoint(own) else "" for own in ids]
    codes = np.argsort(in_order).astype(np.int32)[id_of_cell].reshape(-1, 2)
    return replace(cells, codes=codes, texts=texts, in_quotes=np.zeros(len(texts), bool))


def _count(codes: IntArray, texts: int) -> NDArray[np.intp]:
    return np.bincount(codes + 1, minlength=texts + 1)[1:]  # an absent cell has the code −1


def _with_plain_integers(texts: list[str], counts: _Counts) -> list[str]:
    """Return the texts with 1.0 as 1 in a column of integers. Beside 1.1 or words, it is a name."""
    plain = [plain_whole(text) for text in texts]
    may_be_whole = np.array(
        [text.removeprefix("-").isdigit() or not text or text in MISSING_WORDS for text in plain]
    )
    in_whole_column = np.zeros(len(texts), bool)
    for count in counts:
        if may_be_whole[count > 0].all():
            in_whole_column |= count > 0
    return [
        whole if is_whole else text
        for text, whole, is_whole in zip(texts, plain, in_whole_column.tolist(), strict=True)
    ]


def _nobodies(
    texts: list[str],
    in_quotes: BoolArray,
    counts: _Counts,
    missing: tuple[str, ...] | None,
    lists_cases: bool,
) -> list[int]:
    """Return the codes of the texts that are missing values.

    A word such as NA can also be a name, so it counts only if the user or its context says so.
    """
    given = {"", *ERROR_VALUES, *(plain_whole(label) for label in missing or ()), *(missing or ())}
    words = MISSING_WORDS
    if missing == NONE_MISSING:
        given, words = {""}, frozenset()
    else:
        given |= _plainly_unknown(texts, counts, lists_cases)
    special = given | words
    found = [code for code, text in enumerate(texts) if text in special]
    is_ordinary = np.ones(len(texts), bool)
    is_ordinary[found] = False
    return [
        code
        for code in found
        if texts[code] in given
        or _is_bare_among_quoted(code, texts, in_quotes, is_ordinary)
        or _is_among_numbers(code, texts, counts, is_ordinary)
        or _stands_on_one_side(code, counts, lists_cases)
    ]


def _plainly_unknown(texts: list[str], counts: _Counts, lists_cases: bool) -> set[str]:
    """Return the texts such as `unknown`, `?` and `-1`, which stand for no one person."""
    found = {text for text in texts if text.lower() in UNKNOWN_WORDS}
    found -= {word for word in found if _is_one_of_the_codes(word, texts)}
    if lists_cases:
        no_cases = (texts[code] for code in np.flatnonzero(counts.targets == 0))
        found.update(text for text in no_cases if _FROM_OUTSIDE.fullmatch(text))
    negative = [code for code, text in enumerate(texts) if text[:1] == "-" and is_count(text[1:])]
    if lists_cases:  # a case that has a row of its own is a person
        negative = [code for code in negative if counts.targets[code] == 0]
    is_one_sided = np.minimum(counts.sources, counts.targets)[negative] == 0
    if len(negative) == 1 or (len(negative) <= _MOST_NEGATIVE_CODES and is_one_sided.all()):
        found.update(texts[code] for code in negative)
    return found


def _is_one_of_the_codes(word: str, texts: list[str]) -> bool:
    """Whether all labels are capitals of this word's length, as UNK is one of the airports."""
    return word.isupper() and all(text.isupper() and len(text) == len(word) for text in texts)


def _is_bare_among_quoted(
    code: int, texts: list[str], in_quotes: BoolArray, is_ordinary: BoolArray
) -> bool:
    """Return whether a text is unquoted among quoted labels, as R writes a missing value."""
    if in_quotes[code] or not in_quotes[is_ordinary].any():
        return False
    return all(is_number(texts[other]) for other in np.flatnonzero(is_ordinary & ~in_quotes))


def _is_among_numbers(code: int, texts: list[str], counts: _Counts, is_ordinary: BoolArray) -> bool:
    """Return whether all ordinary labels in the same columns as this text are numbers."""
    beside_it = np.zeros(len(texts), bool)
    for count in counts:
        if count[code] > 0:
            beside_it |= count > 0
    others = np.flatnonzero(beside_it & is_ordinary)
    if len(others) < 2:  # one number does not make a column of numbers
        others = np.flatnonzero(is_ordinary)
    return len(others) > 0 and all(is_number(texts[other]) for other in others)


def _stands_on_one_side(code: int, counts: _Counts, lists_cases: bool) -> bool:
    """Whether a text is an infector who is no case, or recurs in only one of the two columns."""
    as_source, as_target = counts.sources[code], counts.targets[code]
    if lists_cases and as_target == 0:  # an infector who is no case
        return True
    return min(as_source, as_target) == 0 and max(as_source, as_target) >= _LEAST_ONE_SIDED_ROWS


def _numbered(texts: list[str], is_node: BoolArray) -> tuple[list[str], IntArray]:
    """Return the labels, and each text's node. An absent cell's code, −1, finds a last NOBODY."""
    kept = texts if is_node.all() else [texts[code] for code in np.flatnonzero(is_node).tolist()]
    node_of_text = np.full(len(texts) + 1, NOBODY, np.int32)
    if len(set(kept)) == len(kept):
        node_of_text[:-1][is_node] = np.arange(len(kept))
        return kept, node_of_text
    places: dict[str, int] = {}
    node_of_text[:-1][is_node] = [places.setdefault(text, len(places)) for text in kept]
    return list(places), node_of_text


def _rows_with_nobody(texts: list[str], pairs: IntArray) -> list[str]:
    """Return a note on the rows that give no link because an end is missing, if there are any."""
    rows = int(((pairs[:, 0] == NOBODY) | (pairs[:, 1] == NOBODY)).sum())
    if rows == 0:
        return []
    words = [quoted(text) for text in dict.fromkeys(texts) if text]
    if "" in texts or not words:
        words.append("an empty cell")
    said = f"Took {listed(words)} as nobody in {counted(rows, 'row')}, which give no link."
    if not ERROR_VALUES.issuperset(filter(None, texts)):
        said += f" {setting('missing', 'none')} makes every label a name."
    return [said]


def _refuse_several_infectors(labels: list[str], pairs: IntArray) -> None:
    is_a_case = _count(pairs[:, 1], len(labels)) > 0
    no_cases = [labels[node] for node in np.flatnonzero(~is_a_case).tolist()]
    split = [label for label in no_cases if _BETWEEN_INFECTORS.search(label)]
    known = set(labels) if split else set()
    for label in split:
        if known.issuperset(_BETWEEN_INFECTORS.split(label)):
            raise InputError(
                f"the infector {quoted(label)} names several cases; give each a row of its own"
            )


def as_two_sides(found: Found) -> Found:
    """Return the nodes of a bipartite network, prefixed L and R if its sides share a label."""
    sources, targets = (np.unique(column[column != NOBODY]) for column in found.pairs.T)
    if not np.isin(sources, targets).any():
        return found
    labels = [f"L{found.labels[node]}" for node in sources]
    labels += [f"R{found.labels[node]}" for node in targets]
    left = np.searchsorted(sources, found.pairs[:, 0])
    right = np.searchsorted(targets, found.pairs[:, 1]) + len(sources)
    pairs = np.where(found.pairs == NOBODY, NOBODY, np.column_stack([left, right]))
    note = "The columns name two kinds of nodes that are numbered alike, so labels get L and R."
    return Found(labels, pairs.astype(np.int32), None, [*found.notes, note])


def drop_missing(links: Links, missing: tuple[str, ...]) -> None:
    """Remove the nodes with these labels, and their links, in a format that declares its nodes."""
    is_node = np.array([str(label) not in missing for label in links.labels], bool)
    if is_node.all() or missing == NONE_MISSING:
        return
    kept = np.flatnonzero(is_node).tolist()
    links.labels, node_of_text = _numbered([str(label) for label in links.labels], is_node)
    links.pairs = node_of_text[links.pairs]
    if links.ids is not None:
        links.ids = [links.ids[node] for node in kept]
    for name, values in links.node_attributes.items():
        links.node_attributes[name] = [values[node] for node in kept]
    links.notes += _rows_with_nobody(list(missing), links.pairs)
