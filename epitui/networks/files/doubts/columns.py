"""Checks that the two columns which were guessed do hold nodes."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from epitui.networks.files.doubts.doubt import Doubt
from epitui.networks.files.links import NOBODY, Ends, Links
from epitui.networks.files.options import Options, setting
from epitui.networks.files.roles import names, two_part_ids
from epitui.networks.files.roles.evidence import Pair
from epitui.networks.files.roles.names import Meaning
from epitui.networks.files.roles.profile import Profile, profiles
from epitui.networks.layers import EVERYONE
from epitui.tables.fields import NO, YES
from epitui.tables.table import HEAD_ROWS
from epitui.text.display import counted

_ANSWERS = YES | NO | {"m", "f", "male", "female", "man", "woman"}
#: With fewer rows, few labels or no shared ones may well be chance.
_MANY_ROWS = 10
#: So few nodes, with so many rows for each, are more likely classes of people.
_FEW_NODES, _ROWS_FOR_EACH = 6, 50
#: The cells of a damaged matrix are 0 or 1 in at least this share.
_MOSTLY_BINARY = 0.6
_LEAST_LISTS = 4
#: Two columns of nodes have this share of their labels in common, and agree in few rows.
_CLEAR_OVERLAP, _FEW_LOOPS = 0.3, 0.1
_MOST_COLUMNS = 16
_SAMPLED_ROWS = 100_000
_NO_NETWORK = "as in a survey or a contact diary, which is no network"


def doubts(links: Links, options: Options) -> Iterator[Doubt]:
    """Yield the first doubt that applies to the guessed columns of nodes, if any does."""
    table, ends = links.table, links.ends
    if options.columns or options.places or not links.has_free_columns:
        return
    columns = profiles(table)
    if max(ends[:2]) >= len(columns):
        return
    source, target = columns[ends.source], columns[ends.target]
    # Names such as from and to vouch for their columns, so content alone does not overrule them.
    is_vouched_for = names.name_nodes(source.name, target.name) or _are_grouped(
        links, source, target
    )
    as_read = [",".join(ends.keys(table))]
    if joined := two_part_ids.likely(ends, columns):
        is_a_home = any(names.is_a_home(table.name(side[0])) for side in joined.sides)
        yield Doubt(
            "each id seems to have two parts, such as a household and a member",
            condition="",
            option="columns",
            values=[",".join(joined.keys(table)), *as_read],
            is_a_question=is_a_home or not is_vouched_for,
        )
    elif (places := names.columns_of_places(table.names)) and not _share_words(source, target):
        is_bipartite = names.are_two_kinds(source.name, target.name)
        choices = [places] if options.time else [[*places, EVERYONE], places]
        likeness = "this looks like a roster of people and places"
        if is_bipartite:
            likeness += f" ({setting('columns', as_read[0])} makes each place a node)"
        yield Doubt(
            likeness,
            "if those who share a place meet",
            "places",
            [",".join(own) for own in choices],
            is_a_question=not links.ends.lists_cases,
        )
    elif finding := _no_nodes(links, options, source, target, is_vouched_for):
        yield Doubt(finding, "if those are the nodes", "columns", as_read)
    elif not is_vouched_for and (better := _a_better_pair(source, target, columns)):
        yield Doubt(
            f"{_both(links)} were taken for nodes, but {_both(links, better)} share more labels",
            "to settle that",
            "columns",
            [",".join(better.keys(table)), *as_read],
        )
    elif finding := _odd_nodes(links, source, target, is_vouched_for):
        yield Doubt(finding, "if that is meant", "columns", as_read)
    elif finding := _weak_signs(links, source, target, is_vouched_for):
        others = [own for own in columns if own.column not in links.node_columns]
        has_another_reading = any(
            own.meaning in (*names.NODES, Meaning.UNKNOWN) and not own.counts_rows for own in others
        )
        is_named = bool(source.name or target.name)
        is_a_question = has_another_reading and is_named and not is_vouched_for
        yield Doubt(finding, "if that is meant", "columns", as_read, is_a_question)


def _are_grouped(links: Links, source: Profile, target: Profile) -> bool:
    """Whether both are levels of a data frame's index, with labels in common, as groupby gives."""
    are_in_the_index = max(source.column, target.column) < links.table.index_width
    is_measured = names.is_a_measurement(source.name) or names.is_a_measurement(target.name)
    return are_in_the_index and not (is_measured or source.labels.isdisjoint(target.labels))


def _share_words(source: Profile, target: Profile) -> bool:
    return not source.numbers and not source.labels.isdisjoint(target.labels)


def _both(links: Links, ends: Ends | None = None) -> str:
    source, target = (ends or links.ends)[:2]
    return f"columns {links.table.title(source)} and {links.table.title(target)}"


def _a_better_pair(source: Profile, target: Profile, columns: list[Profile]) -> Ends | None:
    """Return two columns that draw on one set of labels far more plainly than these do."""
    candidates = [column for column in columns[:_MOST_COLUMNS] if column.may_be_an_id]
    # A column that numbers the rows has every small label, so what it shares shows nothing.
    is_counted = source.counts_rows or target.counts_rows
    own = 0 if is_counted else Pair(source, target, []).overlap
    pairs = [
        Pair(one, other, [])
        for one, other in combinations(candidates, 2)
        if not (one.counts_rows or other.counts_rows or (one.is_rising and other.is_rising))
    ]
    fair = [pair for pair in pairs if pair.loops < _FEW_LOOPS and len(pair.shared) > 2]
    best = max(fair, key=lambda pair: pair.overlap, default=None)
    if best is None or best.overlap < max(_CLEAR_OVERLAP, 2 * own):
        return None
    return Ends(best.first.column, best.second.column)


def _no_nodes(
    links: Links, options: Options, source: Profile, target: Profile, is_vouched_for: bool
) -> str | None:
    """Return why the columns can hardly hold nodes, if so."""
    table = links.table
    both = _both(links)
    if not is_vouched_for and options.format == "auto" and _are_cells(links, source, target):
        return (
            f"{both} hold mostly 0 and 1: it looks like a matrix with further rows or columns, or"
            " like a survey"
        )
    if not any(table.names):
        return None
    for column, other in ((source, target), (target, source)):
        title = f"{both} were taken for nodes, but {table.title(column.column)}"
        if _numbers_the_rows_of(other, column) and table.width > 2:
            return f"{title} only numbers each person's rows, {_NO_NETWORK}"
        if is_vouched_for:
            continue
        if names.is_a_measurement(column.name) or column.holds_dates or _are_reals(column, other):
            return f"{title} holds measurements, {_NO_NETWORK}"
        if _are_answers(column, other):
            return f"{title} holds answers such as {column.filled[0]}, {_NO_NETWORK}"
        if column.counts_rows and _is_a_diary(links, column):
            return f"{title} only numbers the rows, {_NO_NETWORK}"
    return None


def _odd_nodes(links: Links, source: Profile, target: Profile, is_vouched_for: bool) -> str | None:
    """Return what is odd about columns that may still hold nodes, if anything is."""
    table, rows = links.table, len(links.pairs)
    both = _both(links)
    nodes = len(links.labels)
    if not is_vouched_for and 0 < nodes <= _FEW_NODES and rows >= _ROWS_FOR_EACH * nodes:
        return f"{both} give only {counted(nodes, 'node')} in {rows:,} rows"
    if source.name and all(table.names.count(column.name) > 1 for column in (source, target)):
        return f"{both} stand twice in the header, and only the first two are read"
    for column in (source, target):
        if column.meaning in (Meaning.WEIGHT, Meaning.DURATION) and not is_vouched_for:
            return f"of {both}, {table.title(column.column)} is named like a weight"
    if rows > _MANY_ROWS and target.is_unique and _is_a_diary(links, target):
        return f"of {both}, the second names nobody twice, {_NO_NETWORK}"
    is_named = (source.name or target.name) and not names.are_twins(source.name, target.name)
    if is_named and (source.has_fractions or target.has_fractions) and not is_vouched_for:
        return f"{both} hold fractions that were taken for nodes"
    return None


def _weak_signs(links: Links, source: Profile, target: Profile, is_vouched_for: bool) -> str | None:
    """Return what counts against the columns only if others could hold the nodes."""
    table, rows, both = links.table, len(links.pairs), _both(links)
    is_explained = is_vouched_for or links.ends.lists_cases
    if source.counts_rows and source.column == 0 and table.width > 2 and not is_explained:
        return f"of {both}, the first only numbers the rows"
    if rows > _MANY_ROWS and not _share_a_label(links):
        return f"{both} share no label"
    # Any two columns of numbers share some, so only their names can tell that they hold nodes.
    are_numbers = bool(source.numbers or target.numbers)
    are_unnamed = any(table.names) and not (
        is_explained or names.are_twins(source.name, target.name)
    )
    if are_numbers and are_unnamed and table.width > 2:
        return f"{both} hold numbers that were taken for nodes, though their names do not say so"
    return None


def _share_a_label(links: Links) -> bool:
    for sample in (links.pairs[:_SAMPLED_ROWS], links.pairs):
        sources, targets = sample.T
        if np.isin(sources[sources != NOBODY], targets).any():
            return True
    return False


def _are_cells(links: Links, source: Profile, target: Profile) -> bool:
    """Whether the two columns, and those beside them, hold mostly 0 and 1, as a matrix does."""
    sample = links.table.sample
    if links.table.width < 3 or len(sample) < 4:
        return False
    further = [field for row in sample for field in row[2:]]
    return all(
        sum(field in ("0", "1") for field in fields) >= _MOSTLY_BINARY * len(fields)
        for fields in (source.cells + target.cells, further)
    )


def _are_reals(column: Profile, other: Profile) -> bool:
    """Return whether a column holds real-valued measurements.

    Labels such as 1.1 and 1.2 have fractions too, but stand in both columns.
    """
    return column.has_fractions and column.labels.isdisjoint(other.labels)


def _are_answers(column: Profile, other: Profile) -> bool:
    """Return whether a column holds a survey's answers, such as yes and no, or 0 and 1."""
    labels = {label.lower() for label in column.labels}
    if labels == {"0", "1"} or labels == {"1", "2"}:
        return len(column.filled) >= _MANY_ROWS and not 2 < len(other.labels) < _FEW_NODES
    return len(labels) > 1 and labels <= _ANSWERS and len(column.filled) > 2 * len(labels)


def _numbers_the_rows_of(people: Profile, column: Profile) -> bool:
    """Whether `column` counts 1, 2, 3 for each person anew, and not as far for all of them."""
    lists = defaultdict(list)
    for person, cell in zip(people.cells[:HEAD_ROWS], column.cells, strict=False):
        lists[person].append(cell)
    if len(lists) < _LEAST_LISTS or len(column.cells) < _MANY_ROWS:
        return False
    count_up = all(own == [str(n + 1) for n in range(len(own))] for own in lists.values())
    lengths = [len(own) for own in lists.values()]
    is_a_complete_graph = len(set(lengths)) == len(lengths)
    return count_up and max(lengths) > 1 and not is_a_complete_graph


def _is_a_diary(links: Links, contacts: Profile) -> bool:
    """Whether the header speaks of participants and measurements, beside this column."""
    others = [name for name in links.table.names if name != contacts.name]
    return names.head_a_diary(others) and not links.ends.lists_cases
