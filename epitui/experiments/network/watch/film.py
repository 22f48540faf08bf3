"""Turns a recorded run into a film: the shown nodes, their layout, and each frame's links."""

from dataclasses import dataclass, field

import numpy as np
import scipy
from numpy.typing import NDArray

from epitui.arrays import Array, IntArray
from epitui.experiments.network.groups import largest_groups
from epitui.experiments.network.palette import Style
from epitui.networks.arcs import Timeline
from epitui.networks.layers import Layers
from epitui.networks.network import Network
from epitui.randomness import generator, stream
from epitui.results import Film

FRAMES = 80
#: Of a larger network than this, a sample of at most `_SAMPLED_NODES` is shown.
MOST_NODES = 500
_SAMPLED_NODES = 160
#: Without groups, it is stratified into this many bands of distance from the first cases.
_MOST_DISTANCES = 8
_MOST_PLACES = 11
_MOST_CONTACTS_IN_A_FRAME = 100
#: Each next node of a group turns by this angle, which fills a disc evenly.
_GOLDEN_ANGLE = 2.39996


@dataclass(frozen=True)
class ShownNodes:
    """The nodes that the film shows, in rising order, and the groups of their layout."""

    nodes: IntArray
    groups: tuple[str, ...] = ()
    group_of: Array | None = None
    #: How they are grouped, in words for a note.
    arrangement: str = ""


@dataclass(frozen=True)
class RecordedRun:
    """One run, recorded at the times of the frames.

    In frame f, node `shown.nodes[i]` is in state `names[states[f, i]]`.
    """

    names: tuple[str, ...]
    styles: list[Style]
    times: Array
    shown: ShownNodes
    states: NDArray[np.int8]
    #: The number of nodes in the whole network, by frame and state.
    counts: Array
    #: Rows of frame, infector and case.
    transmissions: Array
    timeline: Timeline | None = None
    #: The time in `timeline` at which the run starts, and whether the timeline repeats.
    offset: float = 0.0
    repeats: bool = True
    #: The states that count as infected.
    infected: tuple[int, ...] = (1,)
    #: For each measure, 1 in the frames in which it is in force.
    in_force: dict[str, Array] = field(default_factory=dict)


def choose_shown_nodes(network: Network, first_cases: Array, seed: int) -> ShownNodes:
    """Choose all nodes of a small network, or a sample stratified by group or by distance."""
    if network.layers and network.places and (shown := _by_place(network.layers, first_cases)):
        return shown
    if network.groups:
        largest = largest_groups(network.groups)
        names = [network.groups.names[group] for group in largest]
        place_of_group = np.full(len(network.groups.names) + 1, len(largest))
        place_of_group[largest] = range(len(largest))
        group_of = place_of_group[network.groups.of_node]
        names.append("others")
        arrangement = "by group"
    elif not network.has_pairs:
        group_of, names, arrangement = np.zeros(network.nodes, int), ["everyone"], "at random"
    elif network.nodes > MOST_NODES:
        group_of, names = _by_distance(network, first_cases)
        arrangement = "by their distance from the first cases"
    else:
        return ShownNodes(np.arange(network.nodes, dtype=np.int32))
    nodes = (
        np.arange(network.nodes)
        if network.nodes <= MOST_NODES
        else _stratified_sample(group_of, seed)
    )
    present, places = np.unique(group_of[nodes], return_inverse=True)
    return ShownNodes(
        nodes.astype(np.int32), tuple(names[group] for group in present), places, arrangement
    )


def _by_place(layers: Layers, first_cases: Array) -> ShownNodes | None:
    """Seat each node in its largest place but `everyone`. Return None if there is no other.

    The places shown are those of the first cases, and then those that seat the most.
    """
    places = layers.places
    assert places is not None
    place_of_member = places.place_of_member()
    entries = np.flatnonzero(layers.spelled_places[place_of_member])
    if len(entries) == 0:
        return None
    entries = entries[np.argsort(places.sizes[place_of_member[entries]], kind="stable")]
    place_of = np.full(places.nodes, -1)
    place_of[places.members[entries]] = place_of_member[entries]  # the largest is written last
    seated = np.bincount(place_of[place_of >= 0])
    fullest = np.argsort(-seated, kind="stable")[: min(_MOST_PLACES, np.count_nonzero(seated))]
    with_first_cases = place_of[first_cases[:_MOST_PLACES]]
    candidates = [*with_first_cases[with_first_cases >= 0], *fullest]
    chosen = sorted(list(dict.fromkeys(candidates))[:_MOST_PLACES])
    groups = [np.flatnonzero(place_of == place) for place in chosen]
    of_layers = [layers.names[layer] for layer in places.layer[chosen]]
    names = [f"{name} {of_layers[: row + 1].count(name)}" for row, name in enumerate(of_layers)]
    others = np.flatnonzero(~np.isin(place_of, chosen))
    if places.nodes <= MOST_NODES and len(others):
        groups, names = [*groups, others], [*names, "others"]
    elif places.nodes > MOST_NODES:
        groups = [members[: MOST_NODES // _MOST_PLACES] for members in groups]
    nodes = np.concatenate(groups)
    group_of = np.repeat(np.arange(len(groups)), [len(members) for members in groups])
    order = np.argsort(nodes)
    return ShownNodes(nodes[order].astype(np.int32), tuple(names), group_of[order], "by place")


def _by_distance(network: Network, first_cases: Array) -> tuple[Array, list[str]]:
    """Return each node's band of distance from the first cases, and the names of the bands."""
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


def _stratified_sample(group_of: Array, seed: int) -> Array:
    """Draw equally many nodes from each group, so that small groups show too."""
    draws = generator(stream(seed, "cast"))  # another key would change the seeded sample
    groups = np.flatnonzero(np.bincount(group_of))
    each = _SAMPLED_NODES // len(groups)
    members = [np.flatnonzero(group_of == group) for group in groups]
    return np.sort(
        np.concatenate([draws.choice(own, min(each, len(own)), replace=False) for own in members])
    )


def film_of(recorded: RecordedRun, network: Network, seed: int) -> Film:
    """Lay out the shown nodes, and return the film of the run."""
    shown = recorded.shown
    place_of = np.full(network.nodes, -1)
    place_of[shown.nodes] = range(len(shown.nodes))

    def among_the_shown(rows: Array) -> Array:
        """Keep the rows that end in two shown nodes, and renumber those as in the film."""
        rows = np.column_stack([rows[:, :-2], place_of[rows[:, -2:]]])
        return rows[(rows >= 0).all(axis=1)]

    links = among_the_shown(network.pairs())
    if shown.group_of is None:
        x, y = _spring_layout(len(shown.nodes), links, seed)
    else:
        x, y = _disc_layout(shown.group_of)
    contacts = None
    if recorded.timeline:
        contacts = _contacts(recorded, recorded.timeline, network, place_of)
    return Film(
        x=x,
        y=y,
        links=links,
        times=recorded.times,
        states=recorded.states,
        names=recorded.names,
        groups=shown.groups,
        group_of=shown.group_of,
        transmissions=among_the_shown(recorded.transmissions),
        contacts=contacts,
        infected=np.array(recorded.infected),
    )


def _spring_layout(nodes: int, links: Array, seed: int) -> tuple[Array, Array]:
    """Return x and y from the Fruchterman–Reingold force-directed layout."""
    import networkx

    graph = networkx.empty_graph(nodes)
    graph.add_edges_from(links.tolist())
    places = np.array(
        list(networkx.spring_layout(graph, iterations=100, seed=seed % 2**32).values())
    )
    # Terminal cells are coarse, so spread the crowded middle by placing nodes mostly by rank.
    ranks = places.argsort(axis=0).argsort(axis=0) / nodes
    x, y = (places / 2 + 2 * ranks).T
    return x, y


def _disc_layout(group_of: Array) -> tuple[Array, Array]:
    """Return x and y with the groups on a grid, each filling a disc in a sunflower spiral."""
    sizes = np.bincount(group_of)
    rows, columns = np.divmod(group_of, int(np.ceil(np.sqrt(len(sizes)))))
    number = np.empty(len(group_of))
    for group, size in enumerate(sizes):
        number[group_of == group] = range(size)
    radius = 0.4 * np.sqrt(number / sizes.max())
    angle = _GOLDEN_ANGLE * number
    return columns + radius * np.cos(angle), radius * np.sin(angle) - rows


def _contacts(
    recorded: RecordedRun, timeline: Timeline, network: Network, place_of: Array
) -> Array:
    """Return rows of a frame and two shown nodes that are in contact at that frame's time."""
    pair_of_link = np.empty((len(timeline.indptr) - 1, 2), np.int64)
    arcs = (network.layers or network).arcs
    ends_of_arcs = np.column_stack([arcs.sources(), arcs.targets])
    pair_of_link[timeline.link_of_arc] = place_of[ends_of_arcs]
    pairs = pair_of_link[timeline.link_of_contact()]
    is_shown = (pairs >= 0).all(axis=1)
    pairs, begins, ends = pairs[is_shown], timeline.begins[is_shown], timeline.ends[is_shown]
    moments = recorded.offset + recorded.times
    if recorded.repeats:
        moments %= timeline.period
    rows = []
    for frame, moment in enumerate(moments):
        meeting = pairs[(begins <= moment) & (moment < ends)][:_MOST_CONTACTS_IN_A_FRAME]
        rows.append(np.column_stack([np.full(len(meeting), frame), meeting]))
    return np.concatenate(rows)
