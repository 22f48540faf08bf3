"""Contacts, read plainly: a dict of links, and a search through every row."""

from collections import Counter


def static_weights(rows, directed):
    """From rows of (source, target, weight), to the weight of each arc."""
    given = Counter()
    for source, target, weight in rows:
        if source != target and weight > 0:
            given[source, target] += weight
    is_mirrored = all(given[b, a] == weight for (a, b), weight in given.items())
    if directed or is_mirrored:
        return dict(given)
    both_ways = Counter()
    for (source, target), weight in given.items():
        both_ways[source, target] += weight
        both_ways[target, source] += weight
    return dict(both_ways)


def weight_at(rows, arc, time, directed):
    """From rows of (source, target, weight, begin, end): the largest weight in contact then."""
    arcs = [arc] if directed else [arc, arc[::-1]]
    weights = [
        weight for a, b, weight, begin, end in rows if (a, b) in arcs and begin <= time < end
    ]
    return max(weights, default=0)
