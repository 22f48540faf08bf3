"""From the cells of two columns to nodes: which texts are one node, and which are nobody."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from epitui.arrays import BoolArray
from epitui.errors import Unsettled, setting
from epitui.networks.files.contacts import node_tables
from epitui.networks.files.links import JOINT, NOBODY, Ends, Links
from epitui.networks.files.options import NONE_MISSING, Options
from epitui.tables import fields
from epitui.tables.fields import ERROR_VALUES, MISSING_WORDS, is_number, plain_whole, quoted
from epitui.tables.table import Cells, Table
from epitui.text.display import counted, listed
from epitui.text.spreadsheets import restored

#: What stands in for R's NA, which only its lack of quotes tells from a label.
SURELY_MISSING = "<NA>"
_PLAIN_NUMBERS = re.compile(r"(?:(?:0|[1-9][0-9]{0,17})\0)*+")
_FOOTER = re.compile(r"(?i)\W*(mean|average|eof|end( of \w+)?|\d+ rows?|total\b.*)\W*|[-=]{3,}")
_MOST_FOOTERS = 3
#: A word such as NA means nobody if it stands this often in one column, and never in the other.
_LEAST_ONE_SIDED_ROWS = 3
#: A file with more negative labels than this numbers its nodes that way.
_MOST_NEGATIVE_CODES = 4
_FROM_OUTSIDE = re.compile(r"(?i)import(ed)?|external|outside|community|travel|others?")


def links_in(table: Table, ends: Ends, options: Options) -> Links:
    """Return the links in these columns of a table, without repeated headers and footers."""
    table, notes = without_headers_and_footers(table, [*ends.source, *ends.target])
    codes, texts = ids_in(table, ends, options)
    kind = "a list of cases" if ends.lists_cases else "an edge list"
    source, target = (JOINT.join(map(table.title, side)) for side in (ends.source, ends.target))
    what = f"{kind} (columns {source} and {target})"
    links = Links(what, texts, codes, table, ends, has_free_columns=True, notes=notes)
    if not _PLAIN_NUMBERS.fullmatch("\0".join([*texts, ""])) or options.missing:
        _respell(links)
        _drop_nobodies(links, options)
    if _PLAIN_NUMBERS.fullmatch("\0".join([*map(str, links.labels), ""])):
        links.labels = np.array(links.labels, np.int64)
    return links


def ids_in(table: Table, ends: Ends, options: Options) -> Cells:
    """Return two columns of ids, such as P+1 if they have parts. One that lacks a part is empty."""
    codes, texts = table.cells([*ends.source, *ends.target])
    if len(ends.source) == 1:
        return Cells(codes, texts)
    words = {*MISSING_WORDS, *ERROR_VALUES, *(options.missing or ())}
    gaps = {""} if options.missing == NONE_MISSING else {"", *words}
    joined, distinct = pd.MultiIndex.from_arrays(codes.reshape(-1, len(ends.source)).T).factorize()
    ids = [[plain_whole(texts[code]) for code in own] for own in distinct]
    labels = [JOINT.join(parts) if gaps.isdisjoint(parts) else "" for parts in ids]
    return Cells(joined.astype(np.int32).reshape(-1, 2), labels)


def without_headers_and_footers(table: Table, columns: list[int]) -> tuple[Table, list[str]]:
    """Drop repeats of the header, as in joined files, and last totals. `columns` hold the nodes."""
    is_kept, notes = np.ones(len(table), bool), []
    if all(map(table.name, columns)) and not is_number(table.name(columns[0])):
        is_kept &= ~np.all([table.frame[at].isin([table.name(at)]) for at in columns], axis=0)
    for row in range(len(table) - 1, max(len(table) - 1 - _MOST_FOOTERS, 0), -1):
        cells = table.rows([row])[0]
        filled, own = [*filter(None, cells)], [cells[at] for at in columns if cells[at]]
        words = [*filled[:1], *own]
        has_a_word = any(map(fields.TOTAL.fullmatch, words)) or any(map(_FOOTER.fullmatch, words))
        has_a_sum = len(own) < len(columns) and _has_a_sum(table, row)
        if not (has_a_word or has_a_sum or set(filled) == {"-1"}):
            break
        if any(not set(own).isdisjoint(table.texts(at)[:row]) for at in columns):
            break
        is_kept[row] = False
        notes.append(f"Skipped {table.place(row)}, {quoted(' '.join(filled))}, as a last line.")
    if not is_kept.all():
        table = Table(table.frame[is_kept], table.names, table.row_noun, table.index_width)
    return table, notes


def _has_a_sum(table: Table, row: int) -> bool:
    """Return whether this row's last column holds the sum of several rows above."""
    values = table.parsed(table.width - 1, lambda texts: pd.to_numeric(texts, errors="coerce"))
    return row > 1 and table.width > 2 and bool(np.isclose(np.nansum(values[:row]), values[row]))


def _respell(links: Links) -> None:
    """Write 1.0 as 1 in a column of integers. Beside 1.1 or words, it is a name."""
    if not (links.ends.lists_cases or {".", "+"} & set("".join(links.labels))):
        return
    written = np.array(links.labels, object)
    texts = (
        np.array([*map(restored, written)], object) if links.ends.lists_cases else written.copy()
    )
    plain = np.array([*map(plain_whole, texts)], object)
    for count in links.rows_of_each_node():
        if all(own.lstrip("-").isdigit() for own in set(plain[count > 0]) - {"", *MISSING_WORDS}):
            texts[count > 0] = plain[count > 0]
    if (texts != written).any():
        other = dict(zip(texts[texts != written], written[texts != written], strict=True))
        links.labels, links.ids = texts.tolist(), [str(other.get(own, own)) for own in texts]
        _merge(links, texts.tolist())


def _merge(links: Links, keys: list[str]) -> None:
    """Make one node of those with the same key. The first keeps its label."""
    _, firsts, group = np.unique(np.array(keys, object), return_index=True, return_inverse=True)
    links.pairs = np.append(firsts[group], NOBODY).astype(np.int32)[links.pairs]
    links.keep_nodes(np.sort(firsts))


def _drop_nobodies(links: Links, options: Options) -> None:
    texts = pd.Series(links.labels, dtype=object)
    is_blank = np.append(texts == "", False)[links.pairs]
    is_nobody = (texts == "").to_numpy()
    if options.missing != NONE_MISSING:
        is_nobody = is_nobody | _are_unknown(texts, links, options)
    if errors := ERROR_VALUES.intersection(texts[is_nobody]):
        options.ask("rows", f"nodes are missing for the error {min(errors)}", "to skip those rows")
    if not links.ends.lists_cases and is_blank[1:, 0].any() and not is_blank[:, 1].any():
        options.ask("rows", "empty cells in the first column may mean “as above”", "if not")
    _drop(links, is_nobody)


def _are_unknown(texts: pd.Series, links: Links, options: Options) -> BoolArray:
    """Return the labels that mean nobody. NA and −1 can be names, so their context must say so."""
    as_source, as_target = links.rows_of_each_node()
    is_one_sided = np.minimum(as_source, as_target) == 0
    is_no_case = (as_target == 0) & links.ends.lists_cases
    is_a_code = texts.str.isupper().all() and texts.str.len().nunique() == 1  # as UNK is an airport
    found = texts.str.lower().isin(fields.UNKNOWN_WORDS).to_numpy() & (not is_a_code)
    given = [*(options.missing or ()), SURELY_MISSING, *ERROR_VALUES]
    found |= texts.isin([*given, *map(plain_whole, given)]).to_numpy()
    found[is_no_case] |= texts[is_no_case].str.fullmatch(_FROM_OUTSIDE).to_numpy(bool)
    is_negative = np.array([own[:1] == "-" and own[1:].isdigit() for own in texts], bool)
    is_negative &= is_no_case | (not links.ends.lists_cases)
    are_codes = is_negative.sum() <= _MOST_NEGATIVE_CODES and is_one_sided[is_negative].all()
    if are_codes or is_negative.sum() == 1:
        found |= is_negative
    is_a_word = texts.isin(() if SURELY_MISSING in links.labels else MISSING_WORDS).to_numpy()
    recurs_on_one_side = is_one_sided & (as_source + as_target >= _LEAST_ONE_SIDED_ROWS)
    among_numbers = all(map(is_number, filter(None, texts[~found & ~is_a_word])))
    return found | (is_a_word & (among_numbers | is_no_case | recurs_on_one_side))


def drop_missing(links: Links, options: Options) -> None:
    """Remove the nodes that `network.missing` names, in a format that declares its nodes."""
    if options.missing and options.missing != NONE_MISSING:
        _drop(links, np.isin(np.array(links.labels, str), options.missing))


def _drop(links: Links, is_nobody: BoolArray) -> None:
    if not is_nobody.any():
        return
    texts = [str(links.labels[node]) for node in np.flatnonzero(is_nobody).tolist()]
    words = [quoted(text) if text else "an empty cell" for text in texts]
    rows = np.append(is_nobody, False)[links.pairs].any(axis=1).sum()
    links.keep_nodes(np.flatnonzero(~is_nobody))
    links.notes.append(
        f"Took {listed(words)} as nobody in {counted(rows, 'row')}, which give no link."
        f" {setting('missing', 'none')} makes every label a name."
    )


def spellings(texts: Sequence[str]) -> tuple[list[str], list[int], Unsettled | None]:
    """Return a key that ignores case, width, spaces and a last dot, for each text.

    With them come the texts that share their keys, and the question whether those are the same.
    """
    folded = unicodedata.normalize("NFKC", "\0".join([*texts, ""])).casefold()
    keys = folded.replace(".0\0", "\0").replace(".\0", "\0").replace("  ", " ").split("\0")[:-1]
    twins = np.flatnonzero(pd.Index(keys).duplicated(keep=False)).tolist()
    if not twins:
        return keys, twins, None
    one, other, *_ = (quoted(texts[at]) for at in twins if keys[at] == keys[twins[0]])
    finding = f"the labels {one} and {other} differ only in spelling"
    return keys, twins, Unsettled(finding, "spellings", ["same", "different"], "for what they name")


def settle_spellings(links: Links, options: Options) -> None:
    """Merge the nodes whose labels differ only in spelling, or ask whether to."""
    is_settled = options.spellings == "different" or not links.has_free_columns
    if is_settled or isinstance(links.labels, np.ndarray):
        return
    keys, twins, question = spellings(links.labels)
    if question and options.spellings == "same":
        _merge(links, keys)
        links.notes.append(f"Merged {len(twins):,} labels, as where {question.question}.")
    elif question:
        table = options.attributes and node_tables.read("attributes", links, options)
        if not (table and table.listed.issuperset(twins)):  # a row for each settles it
            raise question
