"""From one run to a film: which nodes are shown, where they stand, and the links of each frame."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from epitui.arrays import Array, IntArray
from epitui.experiments.network.groups import largest_groups
from epitui.experiments.network.palette import Mark
from epitui.networks.arcs import Timeline
from epitui.networks.network import Network
from epitui.randomness import generator, stream
from epitui.results import Film

FRAMES = 80
MOST_NODES = 500
_SAMPLED_NODES = 160
_MOST_DISTANCES = 8
_MOST_CONTACTS_IN_A_FRAME = 100
#: Each next node of a group turns by this angle, which fills a disc evenly.
_GOLDEN_ANGLE = 2.39996


@dataclass(frozen=True)
class Cast:
    """The nodes that are shown, in rising order, and the groups in which they stand."""

    nodes: IntArray
    groups: tuple[str, ...] = ()
    group_of: Array | None = None
    how: str = ""


@dataclass(frozen=True)
class Footage:
    """In frame f, node `cast.nodes[i]` is in state `names[states[f, i]]`."""

    names: tuple[str, ...]
    marks: list[Mark]
    times: Array
    cast: Cast
    states: NDArray[np.int8]
    #: Of the whole network, by frame and state.
    counts: Array
    #: Rows of frame, infector and case.
    transmissions: Array
    #: These two do not rest on frames.
    reached: int
    peak: int
    timeline: Timeline | None = None
    offset: float = 0.0
    repeats: bool = True
    #: The runs before it that died out.
    passed_over: int = 0
    #: The states that count as infected.
    infected: tuple[int, ...] = (1,)


def cast_of(network: Network, first_cases: Array, seed: int) -> Cast:
    if network.groups:
        shown = largest_groups(network.groups)
        names = [network.groups.names[group] for group in shown]
        place_of_group = np.full(len(network.groups.names) + 1, len(shown))
        place_of_group[shown] = range(len(shown))
        group_of = place_of_group[network.groups.of_node]
        names.append("others")
        how = "by group"
    elif network.nodes > MOST_NODES:
        group_of, names = _by_distance(network, first_cases)
        how = "by their distance from the first cases"
    else:
        return Cast(np.arange(network.nodes, dtype=np.int32))
    nodes = np.arange(network.nodes) if network.nodes <= MOST_NODES else _sample(group_of, seed)
    present, places = np.unique(group_of[nodes], return_inverse=True)
    return Cast(nodes.astype(np.int32), tuple(names[group] for group in present), places, how)


def _by_distance(network: Network, first_cases: Array) -> tuple[Array, list[str]]:
    steps = np.full(network.nodes, np.inf)
    if len(first_cases):
        steps = scipy.sparse.csgraph.dijkstra(network.matrix(), indices=first_cases, min_only=True)
    reachable = np.isfinite(steps)
    width = max(1, int(np.ceil(steps[reachable].max(initial=0) / (_MOST_DISTANCES - 1))))
    rings = np.where(reachable, np.ceil(steps / width), _MOST_DISTANCES).astype(int)
    names = ["first"]
    for farthest in range(width, _MOST_DISTANCES * width, width):
        nearest = farthest - width + 1
        names.append(f"{nearest}–{farthest} away" if width > 1 else f"{farthest} away")
    return rings, [*names, "apart"]


def _sample(group_of: Array, seed: int) -> Array:
    """As many of each group, so that small ones show too."""
    draws = generator(stream(seed, "cast"))
    groups = np.flatnonzero(np.bincount(group_of))
    each = _SAMPLED_NODES // len(groups)
    members = [np.flatnonzero(group_of == group) for group in groups]
    return np.sort(
        np.concatenate([draws.choice(own, min(each, len(own)), replace=False) for own in members])
    )


def film_of(footage: Footage, network: Network, seed: int) -> Film:
    cast = footage.cast
    place_of = np.full(network.nodes, -1)
    place_of[cast.nodes] = range(len(cast.nodes))

    def among_the_cast(rows: Array) -> Array:
        rows = np.column_stack([rows[:, :-2], place_of[rows[:, -2:]]])
        return rows[(rows >= 0).all(axis=1)]

    links = among_the_cast(network.pairs())
    if cast.group_of is None:
        x, y = _by_springs(len(cast.nodes), links, seed)
    else:
        x, y = _in_discs(cast.group_of)
    contacts = None
    if footage.timeline:
        contacts = _contacts(footage, footage.timeline, network, place_of)
    return Film(
        x=x,
        y=y,
        links=links,
        times=footage.times,
        states=footage.states,
        names=footage.names,
        groups=cast.groups,
        group_of=cast.group_of,
        transmissions=among_the_cast(footage.transmissions),
        contacts=contacts,
        infected=np.array(footage.infected),
    )


def _by_springs(nodes: int, links: Array, seed: int) -> tuple[Array, Array]:
    import networkx

    graph = networkx.empty_graph(nodes)
    graph.add_edges_from(links.tolist())
    places = np.array(
        list(networkx.spring_layout(graph, iterations=100, seed=seed % 2**32).values())
    )
    # Cells are coarse, so even out the crowded middle: go mostly by rank.
    ranks = places.argsort(axis=0).argsort(axis=0) / nodes
    x, y = (places / 2 + 2 * ranks).T
    return x, y


def _in_discs(group_of: Array) -> tuple[Array, Array]:
    sizes = np.bincount(group_of)
    rows, columns = np.divmod(group_of, int(np.ceil(np.sqrt(len(sizes)))))
    number = np.empty(len(group_of))
    for group, size in enumerate(sizes):
        number[group_of == group] = range(size)
    radius = 0.4 * np.sqrt(number / sizes.max())
    angle = _GOLDEN_ANGLE * number
    return columns + radius * np.cos(angle), radius * np.sin(angle) - rows


def _contacts(footage: Footage, timeline: Timeline, network: Network, place_of: Array) -> Array:
    """Rows of a frame and two of the cast who are in contact at its moment."""
    pair_of_link = np.empty((len(timeline.firsts) - 1, 2), np.int64)
    ends_of_arcs = np.column_stack([network.arcs.sources(), network.arcs.targets])
    pair_of_link[timeline.link_of_arc] = place_of[ends_of_arcs]
    pairs = pair_of_link[timeline.link_of_contact()]
    is_shown = (pairs >= 0).all(axis=1)
    pairs, begins, ends = pairs[is_shown], timeline.begins[is_shown], timeline.ends[is_shown]
    moments = footage.offset + footage.times
    if footage.repeats:
        moments %= timeline.period
    rows = []
    for frame, moment in enumerate(moments):
        meeting = pairs[(begins <= moment) & (moment < ends)][:_MOST_CONTACTS_IN_A_FRAME]
        rows.append(np.column_stack([np.full(len(meeting), frame), meeting]))
    return np.concatenate(rows)
