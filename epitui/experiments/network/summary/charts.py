"""The Summary tab's charts of a network's times, groups, weights and directions."""

import numpy as np
import scipy

from epitui.arrays import Array
from epitui.experiments.network.groups import largest_groups
from epitui.networks.arcs import NO_GROUP, Arcs, Groups, Timeline
from epitui.networks.layers import EVERYONE, Layers
from epitui.networks.network import Network
from epitui.results import Axis, Chart, HeatMap, Series

_TIME_BINS = 200
#: A distribution is drawn at no more than this many of its values.
_MOST_POINTS = 60
_HOURS_IN_A_DAY = 24


def contact_charts(network: Network) -> list[Chart]:
    """Return a chart for each of times, groups, weights and directions that the network has."""
    found = []
    if network.timeline:
        found.append(_over_time(network.timeline))
    if network.layers:
        found.append(
            _place_sizes(network.layers) if network.places else _links_by_layer(network.layers)
        )
    if network.groups:
        found.append(_mixing(network, network.groups))
    if network.arcs.weights is not None:
        found.append(_strengths(network.arcs))
    if network.arcs.directed:
        found.append(_in_and_out_degrees(network.arcs))
    return found


def _over_time(timeline: Timeline) -> Chart:
    """Chart the mean number of pairs in contact in each bin of time."""
    edges = np.linspace(0, timeline.span, _TIME_BINS + 1)
    in_contact = _days_since(timeline.begins, edges) - _days_since(timeline.ends, edges)
    pairs = np.maximum(np.diff(in_contact) / np.diff(edges), 0)
    series = Series("pairs in contact", (edges[:-1] + edges[1:]) / 2, pairs)
    time = Axis("days", low=0, high=timeline.span)
    return Chart("Contacts over time", time, Axis("pairs in contact", low=0), [series])


def _days_since(moments: Array, times: Array) -> Array:
    """Return, for each of `times`, the sum of the days elapsed since each earlier moment."""
    moments = np.sort(moments)
    earlier = np.searchsorted(moments, times)
    return earlier * times - np.append(0, np.cumsum(moments))[earlier]


def _mixing(network: Network, groups: Groups) -> Chart:
    """Chart the mixing matrix: the contact that a member of one group has with each group."""
    arcs = network.arcs
    label, weights = "links a member", arcs.weights
    if network.timeline:
        label, weights = "hours a day a member", _HOURS_IN_A_DAY * network.timeline.mean_weights()
    elif weights is not None:
        label = "weight a member"
    shown = largest_groups(groups)
    count = len(shown)
    # All other nodes go to one more row and column, which are then cut off.
    place_of_group = np.full(len(groups.names) + 1, count)
    place_of_group[shown] = range(count)
    place_of_group[NO_GROUP] = count
    places = place_of_group[groups.of_node]
    if network.layers and network.places:
        totals = _pairs_in_places(network.layers, places, count + 1)[:count, :count]
    else:
        cells = places[arcs.sources()] * (count + 1) + places[arcs.targets]
        totals = np.bincount(cells, weights, (count + 1) ** 2).reshape(count + 1, -1)[
            :count, :count
        ]
    values = totals / groups.sizes()[shown, None]
    names = [groups.names[group] for group in shown]
    title = "Mixing between groups"
    if count < len(groups.names):
        title += f", the {count} largest"
    heat = HeatMap(label, np.arange(count), np.arange(count), values)
    return Chart(title, Axis.of("with group", names), Axis.of("group", names), heat=heat)


def _pairs_in_places(layers: Layers, group_of: Array, groups: int) -> Array:
    """Return the ordered pairs between each two groups that share a place, but for `everyone`."""
    places = layers.places
    assert places is not None
    counts = np.repeat(layers.spelled_places | (len(layers.names) == 1), places.sizes).astype(float)
    cells = places.place_of_member(), group_of[places.members]
    members = scipy.sparse.csr_array((counts, cells), (len(places.layer), groups))
    return (members.T @ members).toarray() - np.diag(members.sum(axis=0))


def _place_sizes(layers: Layers) -> Chart:
    """Chart how the members of each layer's places are spread over sizes of place."""
    by_layer = {name: sizes for name, sizes in layers.sizes_by_layer().items() if len(sizes)}
    if len(by_layer) > 1:
        by_layer.pop(EVERYONE, None)
    series = []
    for name, sizes in by_layer.items():
        distinct, counts = np.unique(sizes, return_counts=True)
        series.append(Series(name, distinct, counts, "points"))
    return Chart("Sizes of places", Axis("members", log=True), Axis("places", log=True), series)


def _links_by_layer(layers: Layers) -> Chart:
    links = np.bincount(layers.of_arc, minlength=len(layers.names))
    series = Series(
        "links", np.arange(len(links)), links if layers.arcs.directed else links / 2, "bars"
    )
    return Chart(
        "Links by layer", Axis.of("layer", list(layers.names)), Axis("links", low=0), [series]
    )


def _strengths(arcs: Arcs) -> Chart:
    series = [_ccdf("outgoing" if arcs.directed else "strengths", arcs.strengths())]
    if arcs.directed:
        series.append(_ccdf("incoming", np.bincount(arcs.targets, arcs.weights, arcs.nodes)))
    across = Axis("strength s, the sum of a node's weights", log=True)
    return Chart("Cumulative strength distribution", across, Axis("P(≥ s)", log=True), series)


def _in_and_out_degrees(arcs: Arcs) -> Chart:
    series = [
        _ccdf("out-degree", np.diff(arcs.indptr)),
        _ccdf("in-degree", np.bincount(arcs.targets, minlength=arcs.nodes)),
    ]
    return Chart(
        "In- and out-degrees", Axis("degree k", log=True), Axis("P(≥ k)", log=True), series
    )


def _ccdf(label: str, values: Array) -> Series:
    """Return the complementary cumulative distribution, P(≥ x), at the positive values."""
    distinct, counts = np.unique(values[values > 0], return_counts=True)
    shares = np.cumsum(counts[::-1])[::-1] / len(values)
    if len(distinct) > _MOST_POINTS:
        wanted = np.geomspace(distinct[0], distinct[-1], _MOST_POINTS)
        kept = np.unique(np.searchsorted(distinct, wanted).clip(max=len(distinct) - 1))
        distinct, shares = distinct[kept], shares[kept]
    return Series(label, distinct, shares, "points")
