"""What a file holds beyond what was read, and the settings that would read it."""

from itertools import combinations

from epitui.networks.files.links import Links
from epitui.networks.files.options import Options, setting
from epitui.networks.files.roles.names import SOURCES, Meaning, meaning
from epitui.networks.files.roles.profile import Profile, profiles
from epitui.text.display import listed

#: An attribute with more values than this is no likely group.
_MOST_GROUPS = 50
_LEAST_TIMESTAMP = 1e8
_IN_WORDS = {
    "weight": "weights",
    "directed": "directions",
    "time": "times",
    "end": "the contacts' ends",
    "duration": "the contacts' lengths",
    "groups": "groups",
}


def note(links: Links, options: Options, repeats: int) -> list[str]:
    """Return a note on what else the file may hold, in a list that is empty if there is nothing."""
    offers = [
        f"{_IN_WORDS[option]} ({setting(option, value)})"
        for option, value in suggestions(links, options, repeats).items()
    ]
    return [f"It may also hold {listed(offers)}, which were not read."] if offers else []


def suggestions(links: Links, options: Options, repeats: int) -> dict[str, str]:
    """Return a value for each unset option that may apply. `repeats` counts repeated rows."""
    columns = profiles(links.table)
    taken = {options.weight, options.time, options.end, options.duration}
    spare = [
        column
        for column in columns
        if column.column not in links.node_columns
        and column.filled
        and taken.isdisjoint([column.name, links.table.key(column.column), str(column.column + 1)])
    ]
    found = {}
    time = _likely_time(links, spare)
    if not options.weight and (weight := _likely_weight(links, spare, time, repeats)):
        found["weight"] = weight
    if not options.directed and _has_directions(links):
        found["directed"] = "yes"
    if not options.time and time:
        found["time"] = links.table.key(time.column)
    if options.time and not (options.end or options.duration or "end" in links.marked_columns):
        found |= _lengths(links, spare)
    if not options.groups and (groups := _likely_groups(links, columns, spare)):
        found["groups"] = groups
    return found


def _likely_time(links: Links, spare: list[Profile]) -> Profile | None:
    """Return a column that is marked as a time or holds dates, or else a likely unnamed one."""
    for column in spare:
        is_marked = (
            column.column == links.marked_columns.get("time") or column.meaning is Meaning.TIME
        )
        if is_marked or column.holds_dates:
            return column
    for column in spare:
        if column.name or not column.numbers or column.column == links.marked_columns.get("weight"):
            continue
        is_an_index = column.counts_rows and column.numbers[0] in (0, 1)
        if (column.is_rising and not is_an_index) or min(column.numbers) > _LEAST_TIMESTAMP:
            return column
    return None


def _likely_weight(
    links: Links, spare: list[Profile], time: Profile | None, repeats: int
) -> str | None:
    """Return the likeliest value of `network.weight`, or None."""
    varying = [
        column
        for column in spare
        if column.numbers and column is not time and set(column.numbers) != {1}
    ]
    if any(column.column == links.marked_columns.get("weight") for column in varying):
        return "auto"
    for wanted in (Meaning.WEIGHT, Meaning.DURATION, Meaning.UNKNOWN):
        for column in varying:
            is_usable = min(column.numbers) >= 0 and column.column > min(links.node_columns)
            if column.meaning is wanted and is_usable and not links.ends.lists_cases:
                return links.table.key(column.column)
    # Listing each link both ways repeats up to half of the rows.
    return "count" if 2 * repeats > len(links.pairs) else None


def _has_directions(links: Links) -> bool:
    if links.two_way is not None:
        return not links.two_way.all()
    names_a_source = meaning(links.table.name(links.ends.source)) in SOURCES
    return links.ends.lists_cases or (links.has_free_columns and names_a_source)


def _lengths(links: Links, spare: list[Profile]) -> dict[str, str]:
    """Return the setting for the first spare column that is named as an end or a duration."""
    options = {Meaning.END: "end", Meaning.DURATION: "duration"}
    for column in spare:
        if column.meaning in options:
            return {options[column.meaning]: links.table.key(column.column)}
    return {}


def _likely_groups(links: Links, columns: list[Profile], spare: list[Profile]) -> str | None:
    """Return the likeliest value of `network.groups`: a node attribute or columns, or None."""
    for name, values in links.node_attributes.items():
        if _has_few(set(values) - {""}, len(values)):
            return name
    words = [
        column
        for column in spare
        if not (column.numbers or column.holds_dates) and _has_few(column.labels, len(links.labels))
    ]
    if links.ends.lists_cases and words:
        return links.table.key(words[0].column)
    if max(links.node_columns) >= len(columns):
        return None
    ends = [
        list(zip(*(columns[column].cells for column in side), strict=True))
        for side in links.ends.sides
    ]
    for two in combinations(words, 2):
        if _describe(ends, two):
            return ",".join(links.table.key(column.column) for column in two)
    return None


def _has_few(values: set[str], nodes: int) -> bool:
    return 1 < len(values) <= min(_MOST_GROUPS, nodes / 2)


def _describe(ends: list[list[tuple[str, ...]]], values: tuple[Profile, Profile]) -> bool:
    """Return whether two columns give each node one value, at whichever end it stands."""
    nodes = ends[0] + ends[1]
    return len(set(zip(nodes, values[0].cells + values[1].cells, strict=True))) == len(set(nodes))
