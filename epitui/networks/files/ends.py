"""Finds the columns that hold the two nodes of each row.

They are the user's, those that the header names, the only two, or those of a publisher's layout.
Otherwise it asks, and offers first the pairs of columns that share most labels.
"""

from itertools import combinations, permutations

import numpy as np

from epitui.errors import InputError, Unsettled, setting
from epitui.networks.files import names
from epitui.networks.files.links import JOINT, Ends
from epitui.networks.files.names import NODES, SOURCES, Meaning, meaning
from epitui.networks.files.options import Options
from epitui.networks.layers import EVERYONE
from epitui.tables.dates import is_moment
from epitui.tables.fields import MISSING_WORDS, is_count, is_number, plain_whole, words_in
from epitui.tables.table import Table

#: The sensors of SocioPatterns record in steps of this many seconds.
STEP_OF_SENSORS = 20
_MOST_COLUMNS, _MOST_OFFERED = 60, 3
#: Two parts of an id tell apart at least this many times as many nodes as one of them does.
_LEAST_GAIN = 1.3
_TWO_PARTS = "each id seems to have two parts, such as a household and a member"
Pair = tuple[int, int]
#: The sampled labels of each column that may hold nodes.
Candidates = dict[int, set[str]]


def ends_of(table: Table, options: Options) -> Ends:
    if options.columns:
        sides = [columns_of(table, key) for key in options.columns]
        if len(sides) != 2 or sides[0] == sides[1]:
            raise InputError("network.columns must name two different columns, such as 2,3")
        if len(sides[0]) != len(sides[1]):
            raise InputError("network.columns must give both ids as many parts, as in h1+m1,h2+m2")
        return Ends(sides[0], sides[1], _lists_cases(table, sides[0][-1], sides[1][-1]))
    columns = _candidates(table, options)
    pair = _by_name(table, columns)
    if pair is None:
        _ask_about_other_tables(table, options)
        pair = _the_only_two(table, columns) or _by_layout(table, columns)
    ranked = sorted(combinations(columns, 2), key=lambda two: -_shared(columns, two))
    pairs = [pair] if pair else ranked[:_MOST_OFFERED] or [(0, 1)]
    joined = _in_two_parts(table, columns, pairs[0], by_name=pair is not None)
    if pair and not joined:
        return Ends((pair[0],), (pair[1],), _lists_cases(table, *pair))
    readings = joined + [Ends((one,), (other,)) for one, other in pairs]
    question = _TWO_PARTS if joined else "it is ambiguous which columns hold the nodes"
    raise Unsettled(question, "columns", [",".join(own.keys(table)) for own in readings])


def columns_of(table: Table, key: str) -> tuple[int, ...]:
    """Return the columns of a key such as h1+m1. A column's own name may have a plus sign too."""
    parts = [key] if table.named(key) is not None else key.split(JOINT)
    return tuple(table.find(part.strip()) for part in parts)


def _candidates(table: Table, options: Options) -> Candidates:
    """Leave out the columns that have another role, or hold the index, dates or only signs."""
    keys = {options.weight, options.time, options.end, options.duration, options.layer}
    taken = {
        table.find(key) for key in keys if key and (is_count(key) or table.named(key) is not None)
    }
    if table.width > 2 and table.names and not table.names[0]:
        taken.add(0)
    found = {}
    for column in sorted(set(range(min(table.width, _MOST_COLUMNS))) - taken):
        labels = {plain_whole(text) for text in table.sampled(column)} - MISSING_WORDS
        are_signs = labels <= {"->", "--", "<->", "-", "{}"} and not table.name(column)
        if table.width == 2 or not (are_signs or (labels and all(map(is_moment, labels)))):
            found[column] = labels
    return found


def _shared(columns: Candidates, pair: Pair) -> int:
    return len(columns[pair[0]] & columns[pair[1]])


def _by_name(table: Table, columns: Candidates) -> Pair | None:
    meanings = {column: meaning(table.name(column)) for column in columns}
    nodes = [column for column in columns if meanings[column] in NODES]
    sources = [own for own in nodes if meanings[own] is Meaning.INFECTOR]
    pairs = [two for two in permutations(columns, 2) if names.are_partners(*map(table.name, two))]
    if pairs and not sources and table.names.count(table.name(pairs[0][0])) == 1:
        return pairs[0] if all(_are_aliases(table, pairs[0], own) for own in pairs) else None
    if pairs := [two for two in pairs if two[0] in sources]:
        return pairs[0]
    sources = sources or [own for own in nodes if meanings[own] in SOURCES]
    others = [own for own in nodes if meanings[own] not in SOURCES]
    if len(sources) == 1 and others:
        return sources[0], max(others, key=lambda own: _shared(columns, (sources[0], own)))
    if len(nodes) != 2 or sources:
        return None
    # Names such as participant and contact_no also head a diary, whose contacts are not named.
    counts_them = {"no", "num", "number"}.intersection(words_in(table.name(nodes[1])))
    pair = (nodes[0], nodes[1])
    return pair if _shared(columns, pair) and not counts_them else None


def _are_aliases(table: Table, one: Pair, other: Pair) -> bool:
    """Whether two pairs of columns give the same network, as ids and the names beside them do."""
    matches = {(row[a], row[b]) for row in table.sample for a, b in zip(one, other, strict=True)}
    return len(matches) == len({a for a, _ in matches}) == len({b for _, b in matches})


def _ask_about_other_tables(table: Table, options: Options) -> None:
    if [name.lower() for name in table.names[:2]] == ["id", "label"]:
        raise InputError("this is a table of nodes (Id, Label); give the table of edges")
    if places := names.columns_of_places(table.names):
        question = "this looks like a roster of people and places"
        if names.are_two_kinds(table.name(0), table.name(1)):
            question += f" ({setting('columns', '1,2')} makes each place a node)"
        choices = [",".join(own) for own in ([*places, EVERYONE], places)]
        condition = "if those who share a place meet"
        raise Unsettled(question, "places", choices[1:] if options.time else choices, condition)


def _the_only_two(table: Table, columns: Candidates) -> Pair | None:
    """Return the only two columns. If names rule out the others, the two must share a label."""
    meanings = {own: meaning(table.name(own)) for own in columns}
    free = [own for own in columns if meanings[own] in (*NODES, Meaning.UNKNOWN)]
    if len(free) != 2 or Meaning.OTHER in meanings.values():
        return None
    pair = (free[0], free[1])
    is_plain = table.width == 2 or not table.names or table.names == ["", "0", "1"]
    return pair if is_plain or _shared(columns, pair) else None


def _by_layout(table: Table, columns: Candidates) -> Pair | None:
    """Return the nodes of SocioPatterns, after a time, or of SNAP and networkx, before numbers."""
    if table.names or len(columns) < 3:
        return None
    if list(columns)[:2] == [1, 2]:  # the user has given the first column its role
        return (1, 2) if _shared(columns, (1, 2)) else None
    if list(columns)[:2] != [0, 1]:
        return None
    if 2 in columns and _are_steps_of_sensors(columns[0]) and not _are_steps_of_sensors(columns[1]):
        return 1, 2
    further = list(columns)[2:]
    if not all(is_number(text) for column in further for text in columns[column]):
        return None
    are_names = not any(all(map(is_number, columns[column])) for column in (0, 1))
    elsewhere = max(_shared(columns, (end, column)) for end in (0, 1) for column in further)
    are_plainest = table.width <= 4 and _shared(columns, (0, 1)) > 2 * elsewhere
    are_fractions = all(not all(map(is_count, columns[column])) for column in further)
    are_whole = all(map(is_count, columns[0] | columns[1]))
    return (0, 1) if are_names or are_plainest or (are_whole and are_fractions) else None


def _are_steps_of_sensors(texts: set[str]) -> bool:
    are_counts = len(texts) > 1 and all(map(is_count, texts))
    return are_counts and not (np.diff([*map(int, texts)]) % STEP_OF_SENSORS).any()


def _in_two_parts(table: Table, columns: Candidates, pair: Pair, *, by_name: bool) -> list[Ends]:
    """Return the reading with a home and a member for each node, if the pair is half of one."""
    homes = [column for column in columns if names.is_a_home(table.name(column))]
    beside = [(pair[0] + step, pair[1] + step) for step in (-1, 1, -2, 2)]
    for other in beside + [(home, home) for home in homes if len(homes) == 1]:
        if not set(other) <= set(homes if by_name else columns) - set(pair):
            continue
        sides = [tuple(sorted(side)) for side in zip(pair, other, strict=True)]
        ids = {(row[first], row[last]) for row in table.sample for first, last in sides}
        by_one_part = max(len({own[part] for own in ids}) for part in (0, 1))
        numbers_anew = len(ids) >= _LEAST_GAIN * by_one_part and _shared(columns, other)
        if numbers_anew and (homes or "1" in columns[sides[0][1]]):
            return [Ends(sides[0], sides[1])]
    return []


def _lists_cases(table: Table, source: int, target: int) -> bool:
    """Whether the source is named as an infector, or has gaps beside a row for each target."""
    targets = table.sampled(target)
    has_gaps = any(row[source] in ("", *MISSING_WORDS) for row in table.sample)
    is_a_case = len(set(targets)) == len(targets) == len(table.sample)
    role = meaning(table.name(source))
    may_be_an_infector = source > target or role in SOURCES
    return role is Meaning.INFECTOR or (has_gaps and is_a_case and may_be_an_infector)
