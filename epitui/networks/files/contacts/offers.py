"""What a file holds beyond what was read, and the settings that would read it."""

from dataclasses import replace

from epitui.errors import setting
from epitui.networks.files.links import Links
from epitui.networks.files.names import SOURCES, Meaning, meaning
from epitui.networks.files.options import Options
from epitui.tables import moments
from epitui.tables.fields import is_number
from epitui.text.display import listed

#: An attribute with more values than this is no likely group.
_MOST_GROUPS = 50
_IN_WORDS = {"weight": "weights", "directed": "directions", "time": "times", "groups": "groups"}


def note(links: Links, options: Options, repeats: int) -> list[str]:
    """Return a note on what else the file may hold, if anything. `repeats` counts repeated rows."""
    found = _suggestions(links, options)
    if 2 * repeats > len(links.pairs) and not options.weight:  # more than each link both ways
        found.setdefault("weight", "count")
    offers = [f"{_IN_WORDS[key]} ({setting(key, found[key])})" for key in _IN_WORDS if key in found]
    return [f"It may also hold {listed(offers)}, which were not read."] if offers else []


def together(links: Links, options: Options) -> dict[str, str]:
    """Return suggested options that go together: with a time, a column of lengths is no weight."""
    time = _suggestions(links, options).get("time")
    further = _suggestions(links, replace(options, time=options.time or time))
    return {"time": time} | further if time else further


def _suggestions(links: Links, options: Options) -> dict[str, str]:
    """Return a value for each unset option that the format, or a column's name, suggests."""
    table = links.table
    marked = {column: Meaning(role) for role, column in links.marked_columns.items()}
    taken = {options.weight, options.time, options.end, options.duration}
    found = {"directed": "yes"} if _has_directions(links) else {}
    unnamed, words = [], {}
    for column in links.spare_columns:
        cells, key = set(table.sampled(column)), table.key(column)
        role = marked.get(column) or meaning(table.name(column))
        is_a_number = all(map(is_number, cells))
        may_weigh = is_a_number and cells != {"1"} and not links.ends.lists_cases
        if not cells or key in taken:
            continue
        if role in (Meaning.END, Meaning.DURATION) and options.time:
            if not (options.end or options.duration or found.keys() & {"end", "duration"}):
                found[role.value] = key
        elif role is Meaning.TIME or moments.holds_dates(table, column):
            found.setdefault("time", key)
        elif may_weigh and role in (Meaning.WEIGHT, Meaning.DURATION):
            found.setdefault("weight", "auto" if column in marked else key)
        elif may_weigh and role is Meaning.UNKNOWN and column > min(links.node_columns, default=0):
            unnamed.append(key)
        elif not is_a_number and _are_few(cells, links):
            words[key] = cells
    groups = [name for name, own in links.node_attributes.items() if _are_few(set(own), links)]
    if links.ends.lists_cases:
        groups += words
    elif len(words) == 2 and set.intersection(*words.values()):  # one for each end
        groups.append(",".join(words))
    for option, values in (("groups", groups), ("weight", unnamed)):
        if values:
            found.setdefault(option, values[0])
    return {option: value for option, value in found.items() if not getattr(options, option)}


def _are_few(values: set[str], links: Links) -> bool:
    return 1 < len(values - {""}) <= min(_MOST_GROUPS, len(links.labels) / 2)


def _has_directions(links: Links) -> bool:
    if links.two_way is not None:
        return not links.two_way.all()
    names_a_source = any(meaning(links.table.name(own)) in SOURCES for own in links.ends.source)
    return links.ends.lists_cases or (links.has_free_columns and names_a_source)
