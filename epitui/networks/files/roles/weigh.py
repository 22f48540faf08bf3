"""Chooses the columns of nodes by adding up the evidence. If no pair is clearly best, it asks."""

from itertools import combinations

from epitui.errors import InputError
from epitui.networks.files.links import JOINT, Ends
from epitui.networks.files.options import Options, Unsettled
from epitui.networks.files.roles import evidence, names, two_part_ids
from epitui.networks.files.roles.evidence import Pair
from epitui.networks.files.roles.names import SOURCES, Meaning
from epitui.networks.files.roles.points import CLEAR_LEAD
from epitui.networks.files.roles.profile import Profile, profiles
from epitui.tables.fields import MISSING_WORDS
from epitui.tables.table import Table

_MOST_OFFERED = 3
#: Beyond this many columns, only those with a telling name are tried.
_MOST_UNNAMED = 16


def ends_of(table: Table, options: Options) -> Ends:
    """Return the columns of nodes: the user's, or the pair that scores clearly most points."""
    columns = profiles(table, MISSING_WORDS | set(options.missing or ()))
    if options.columns:
        return _chosen(table, options.columns, columns)
    candidates = _candidates(table, options, columns)
    if len(candidates) < 2:
        return Ends(0, 1)
    pairs = [Pair(*two, candidates) for two in combinations(candidates, 2)]
    points = [sum(sign(pair) for sign in evidence.SIGNS) for pair in pairs]
    ranked = sorted(zip(points, pairs, strict=True), key=lambda scored: -scored[0])
    most_points, best = ranked[0]
    close = [pair for points, pair in ranked if points > most_points - CLEAR_LEAD]
    same_network = [pair for pair in pairs if _are_other_names(pair, best)]
    if all(pair in same_network for pair in close):
        return _oriented(same_network[0])
    readings = [_oriented(pair) for pair in close[:_MOST_OFFERED]]
    if joined := two_part_ids.likely(readings[0], columns):
        readings.insert(0, joined)
    values = [",".join(ends.keys(table)) for ends in readings]
    if places := names.columns_of_places(table.names):
        raise Unsettled(
            "this looks like a roster of people and places", "places", [",".join(places)]
        )
    if names.head_a_diary(table.names):
        question = "this looks like a contact diary, which is no network"
        raise Unsettled(question, "columns", values, "if two of its columns do name people")
    raise Unsettled("it is ambiguous which columns hold the nodes", "columns", values)


def _chosen(table: Table, keys: tuple[str, ...], columns: list[Profile]) -> Ends:
    """Return the columns that `network.columns` names."""
    chosen = [_parts(table, key) for key in keys]
    if len(chosen) != 2 or chosen[0] == chosen[1]:
        raise InputError("network.columns must name two different columns, such as 2,3")
    if len(chosen[0]) != len(chosen[1]):
        raise InputError("network.columns must give both ids as many parts, as in h1+m1,h2+m2")
    ends = Ends.of_sides(*chosen)
    if max(ends[:2]) >= len(columns):
        return ends
    return ends._replace(lists_cases=_lists_cases(columns[ends.source], columns[ends.target]))


def _parts(table: Table, key: str) -> list[int]:
    """Return the columns of one id. A column's own name may have a plus sign too."""
    parts = [key] if table.named(key) is not None else key.split(JOINT)
    return [table.find(part.strip()) for part in parts]


def _candidates(table: Table, options: Options, columns: list[Profile]) -> list[Profile]:
    """Return the columns that nothing rules out as nodes."""
    taken = set()
    for key in (options.weight, options.time, options.end, options.duration):
        if key and (key.isdigit() or table.named(key) is not None):
            taken.add(table.find(key))
    if table.names and not table.names[0]:  # the index of pandas, or R's names for its rows
        taken.add(0)
    if table.index_width == 1 and _is_a_key(columns[0], columns):
        taken.add(0)
    free = [column for column in columns if column.column not in taken]
    possible = [column for column in free if not evidence.cannot_be_nodes(column)]
    possible = evidence.without_fractions(possible)
    keys = [column for column in possible if column.column < table.index_width]
    are_pairs = any(one.labels & other.labels for one, other in combinations(keys, 2))
    if are_pairs and not names.names_both_ends(table.names[table.index_width :]):
        return keys  # groupby has put the nodes in the index, and sums of any size beside it
    named = [column for column in possible[_MOST_UNNAMED:] if column.meaning in names.NODES]
    return possible[:_MOST_UNNAMED] + named


def _is_a_key(index: Profile, columns: list[Profile]) -> bool:
    """Whether a data frame's index only tells its rows apart."""
    others = [column for column in columns if column is not index]
    is_shared = any(not index.labels.isdisjoint(other.labels) for other in others)
    has_nodes_beside_it = any(one.labels & other.labels for one, other in combinations(others, 2))
    is_apart = index.counts_rows or not is_shared
    return index.is_unique and is_apart and has_nodes_beside_it and index.meaning not in names.NODES


def _are_other_names(pair: Pair, best: Pair) -> bool:
    """Return whether two pairs give the same network, as ids and the names beside them do."""
    if pair is best:
        return True
    if not (pair.shared and best.shared):
        return False
    labels = zip(
        pair.first.cells + pair.second.cells, best.first.cells + best.second.cells, strict=True
    )
    matches = {match for match in labels if all(match)}
    return len(matches) == len({one for one, _ in matches}) == len({other for _, other in matches})


def _oriented(pair: Pair) -> Ends:
    source, target = pair.first, pair.second
    if _comes_second(pair):
        source, target = target, source
    return Ends(source.column, target.column, _lists_cases(source, target))


def _comes_second(pair: Pair) -> bool:
    """Whether the source stands to the right of the target."""
    left, right = pair.first, pair.second
    if left.meaning in SOURCES or right.meaning is Meaning.TARGET:
        return False
    if right.meaning in SOURCES or left.meaning is Meaning.TARGET:
        return True
    if names.are_partners(right.name, left.name):
        return True
    return pair.infector is right and right.has_gaps


def _lists_cases(source: Profile, target: Profile) -> bool:
    if source.meaning is Meaning.INFECTOR:
        return True
    return source.has_gaps and Pair(source, target, []).infector is source
