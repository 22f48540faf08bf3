"""Notices that a node's id has two parts, such as a household and a member's number in it."""

from collections import Counter
from collections.abc import Iterator

from epitui.networks.files.links import Ends
from epitui.networks.files.roles import names
from epitui.networks.files.roles.profile import Profile

#: Two parts must tell apart this many times as many nodes as one of them does.
_LEAST_GAIN = 1.3
#: Within households, nearly all rows have the same household on both sides.
_NEARLY_ALL = 0.8
#: A file of contacts has fewer loops than this share of its rows.
_USUAL_LOOPS = 0.02
#: Members are numbered or lettered anew in each household, so their labels are short and few.
_LONGEST_MEMBER, _MOST_MEMBERS = 3, 60
#: The two sides have this share of their households in common.
_LEAST_SHARED = 0.3

ColumnPair = tuple[Profile, Profile]


def likely(ends: Ends, columns: list[Profile]) -> Ends | None:
    """Return the reading with two columns for each node, if these ends look like half of one."""
    if max(ends[:2]) >= len(columns):
        return None
    readings = [(ends.source, ends.target)]
    if ends.target == ends.source + 1 and ends.target + 2 < len(columns):
        readings.append((ends.target, ends.target + 2))  # both may be the parts of one id
    for source, target in readings:
        chosen = columns[source], columns[target]
        for others in _beside(chosen, columns):
            for households, members in ((others, chosen), (chosen, others)):
                if _are_parts(households, members, (columns[ends.source], columns[ends.target])):
                    sides = zip(households, members, strict=True)
                    return Ends.of_sides(*([first.column, last.column] for first, last in sides))
    return None


def _beside(chosen: ColumnPair, columns: list[Profile]) -> Iterator[ColumnPair]:
    """Yield the pairs of columns that stand alike to the chosen two, and a shared household."""
    free = {
        column.column: column for column in columns if column not in chosen and column.may_be_an_id
    }
    source, target = (column.column for column in chosen)
    for step in (-1, 1, -2, 2):
        if source + step in free and target + step in free:
            yield free[source + step], free[target + step]
    homes = [column for column in free.values() if names.is_a_home(column.name)]
    is_one_a_home = any(names.is_a_home(column.name) for column in chosen)
    if len(homes) == 1 and not is_one_a_home and _numbers_anew(homes[0], chosen):
        yield homes[0], homes[0]


def _numbers_anew(homes: Profile, members: ColumnPair) -> bool:
    """Whether one label, such as 1, is in most homes."""
    pairs = {pair for side in members for pair in zip(homes.cells, side.cells, strict=True)}
    _, count = Counter(member for _, member in pairs).most_common(1)[0]
    return count > len(homes.labels) / 2


def _are_parts(households: ColumnPair, members: ColumnPair, chosen: ColumnPair) -> bool:
    """Return whether these columns of households and of members together identify the nodes."""
    is_named = all(names.is_a_home(household.name) for household in households)
    if any(names.is_a_home(member.name) for member in members):
        return False
    numbers = members[0].labels | members[1].labels
    if numbers <= {"0", "1"} or any(len(label) > _LONGEST_MEMBER for label in numbers):
        return False
    if len(numbers) > _MOST_MEMBERS and not is_named:
        return False
    one, other = (household.labels for household in households)
    if len(one & other) < _LEAST_SHARED * len(one | other):
        return False
    sources, targets = (
        list(zip(household.cells, member.cells, strict=True))
        for household, member in zip(households, members, strict=True)
    )
    people = {person for person in (*sources, *targets) if all(person)}
    by_one_part = max(len({person[part] for person in people}) for part in (0, 1))
    if len(people) < _LEAST_GAIN * by_one_part or not people:
        return False
    rows = list(zip(sources, targets, strict=True))
    at_home = sum(source[0] == target[0] for source, target in rows)
    namesakes = sum(source[1] == target[1] for source, target in rows)
    loops = sum(source == target for source, target in rows)
    if loops > _USUAL_LOOPS * len(rows):
        return False
    # The chosen columns alone would have people meet themselves.
    are_many = namesakes > max(2, _USUAL_LOOPS * len(rows))
    has_false_loops = members == chosen and bool(members[0].numbers) and loops == 0 and are_many
    are_at_home = at_home >= _NEARLY_ALL * len(rows)
    return is_named or has_false_loops or are_at_home or _are_headed_alike(households, members)


def _are_headed_alike(households: ColumnPair, members: ColumnPair) -> bool:
    """Whether the header is like h1,m1,h2,m2, above members that are numbered from 1."""
    are_twins = all(names.are_twins(one.name, other.name) for one, other in (households, members))
    are_unnamed = all(column.meaning not in names.NODES for column in (*households, *members))
    follow = members[0].column == households[0].column + 1
    return are_twins and are_unnamed and follow and min(members[0].numbers, default=0) == 1
