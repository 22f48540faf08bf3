"""Builds a network from rows of contacts, which may repeat and overlap.

Rows are grouped by link with a counting sort. A sweep line with a max-heap then merges each link's
timed contacts into disjoint intervals, and a prefix sum integrates their weights.
"""

import heapq
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import BoolArray, FloatArray, IntArray
from epitui.compiling.jit import kernel
from epitui.errors import InputError
from epitui.networks.arcs import Arcs, Timeline, counting_sort
from epitui.networks.layers import Layers
from epitui.networks.network import Network
from epitui.running.progress import checkpoint, slices

_SORTING = "sorting the contacts"
#: The weights of a link's two directions count as equal within this relative tolerance.
_ROUNDING = 1e-9


class Times(NamedTuple):
    """When each contact begins and ends, in any unit and from any origin."""

    begins: FloatArray
    ends: FloatArray
    units_in_a_day: float
    #: The first and the last moment of the record, if it is longer than its contacts.
    bounds: tuple[float, float] | None = None
    #: The local date of time 0, in days since 1970. None if the times have no dates.
    epoch: float | None = None


@dataclass(frozen=True)
class Contacts:
    """Rows of contacts: row i goes from `pairs[i, 0]` to `pairs[i, 1]`.

    Rows may be loops only if `is_plain`.
    """

    pairs: IntArray
    weights: FloatArray | None = None
    times: Times | None = None
    directed: bool = False
    #: Which rows go both ways although the contacts are `directed`.
    two_way: BoolArray | None = None
    #: Each row's layer, as a number.
    layers: IntArray | None = None

    @property
    def is_plain(self) -> bool:
        return self.weights is None and self.times is None and not self.directed

    def rows(self, chosen: NDArray[np.integer]) -> "Contacts":
        times = self.times
        if times is not None:
            times = times._replace(begins=times.begins[chosen], ends=times.ends[chosen])
        return Contacts(
            pairs=self.pairs.take(chosen, axis=0),
            weights=None if self.weights is None else self.weights[chosen],
            times=times,
            directed=self.directed,
            two_way=None if self.two_way is None else self.two_way[chosen],
            layers=None if self.layers is None else self.layers[chosen],
        )


def connect(nodes: int, contacts: Contacts) -> Network:
    """Return the network of these contacts, with any weights, directions and times they have."""
    plain = Network.from_links(nodes, contacts.pairs)
    if contacts.is_plain:
        return plain
    arcs, timeline, _ = _weighted_arcs(nodes, replace(contacts, layers=None))
    return replace(plain, own_arcs=arcs, timeline=timeline)


def connect_in_layers(nodes: int, contacts: Contacts, names: tuple[str, ...]) -> Network:
    """Return the network of contacts without loops, in which each layer has links of its own."""
    network = connect(nodes, contacts)
    arcs, timeline, of_arc = _weighted_arcs(nodes, contacts)
    if timeline is None and arcs.weights is not None:  # so that the layers' weights add up
        network = replace(network, own_arcs=arcs.merged())
    return replace(network, layers=Layers(names, arcs, of_arc, timeline))


def _weighted_arcs(nodes: int, contacts: Contacts) -> tuple[Arcs, Timeline | None, IntArray]:
    """Return an arc for each pair and layer, the timeline, and each arc's layer."""
    all_two_way = contacts.two_way is not None and contacts.two_way.all()
    one_way = contacts.directed and not all_two_way
    if one_way:
        contacts = _with_return_rows(contacts)
    link_pairs, link_of_row = _links(nodes, contacts, one_way)
    layer_of_link = np.zeros(len(link_pairs), np.int32)
    if contacts.layers is not None:
        layer_of_link[link_of_row] = contacts.layers
    indptr, targets, link_of_arc = _arcs(nodes, link_pairs, one_way)
    timeline = None
    if contacts.times is None:
        weights = _added_weights(contacts, link_of_row, len(link_pairs), one_way)
    else:
        checkpoint(doing=_SORTING)
        by_time = np.argsort(contacts.times.begins, kind="stable")
        order = by_time[counting_sort(link_of_row[by_time].astype(np.int32), len(link_pairs))[1]]
        contacts = contacts.rows(order)
        link_of_row = link_of_row[order]
        weights = _weights_of_distinct_contacts(contacts, link_of_row)
        timeline = _timeline(contacts, link_of_row, link_of_arc)
    arcs = Arcs(
        indptr=indptr,
        targets=targets,
        weights=None if weights is None else weights[link_of_arc],
        directed=contacts.directed,
    )
    return arcs, timeline, layer_of_link[link_of_arc]


def repeats_so_far(pairs: IntArray, times: Times) -> FloatArray:
    """Number the rows that have the same source, target and start, from 1 for the longest.

    With these numbers as weights, the largest weight among those rows that are still in progress
    is their count. Merging by the largest weight then counts them.
    """
    checkpoint(doing=_SORTING)
    links = pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1].astype(np.uint32)
    order = np.lexsort((-times.ends, times.begins, links))
    is_new = np.append(True, (np.diff(links[order]) != 0) | (np.diff(times.begins[order]) != 0))
    places = np.arange(len(order))
    numbers = np.empty(len(order))
    numbers[order] = 1 + places - np.maximum.accumulate(np.where(is_new, places, 0))
    return numbers


def _with_return_rows(contacts: Contacts) -> Contacts:
    """Return the contacts with a reversed copy of each `two_way` row appended."""
    if contacts.two_way is None or not contacts.two_way.any():
        return contacts
    count = len(contacts.pairs)
    doubled = contacts.rows(np.append(np.arange(count), np.flatnonzero(contacts.two_way)))
    doubled.pairs[count:] = doubled.pairs[count:, ::-1].copy()
    return doubled


def _links(nodes: int, contacts: Contacts, one_way: bool) -> tuple[IntArray, NDArray[np.intp]]:
    """Return the links, which are each layer's distinct pairs, and the index of each row's link."""
    checkpoint(doing=_SORTING)
    first, second = contacts.pairs.T
    if not one_way:
        first, second = np.minimum(first, second), np.maximum(first, second)
    keys = first.astype(np.int64) * nodes + second
    if contacts.layers is not None:
        keys += contacts.layers.astype(np.int64) * nodes**2
    keys, link_of_row = np.unique(keys, return_inverse=True)
    return np.column_stack(np.divmod(keys % nodes**2, nodes)).astype(np.int32), link_of_row


def _arcs(nodes: int, link_pairs: IntArray, one_way: bool) -> tuple[IntArray, IntArray, IntArray]:
    """Return the arcs in CSR form: `indptr`, each arc's target, and each arc's link."""
    checkpoint(doing=_SORTING)
    ends = link_pairs if one_way else np.concatenate([link_pairs, link_pairs[:, ::-1]])
    indptr, order = counting_sort(np.ascontiguousarray(ends[:, 0]), nodes)
    return indptr, ends[:, 1][order], order % np.int32(max(len(link_pairs), 1))


def _added_weights(
    contacts: Contacts, link_of_row: NDArray[np.intp], links: int, one_way: bool
) -> FloatArray | None:
    """Return each link's weight, the sum over its rows; None if the rows have no weights.

    If the two directions mirror each other on every link, as in a symmetric matrix, only one
    counts.
    """
    if contacts.weights is None:
        return None
    total = np.bincount(link_of_row, contacts.weights, links).astype(float)
    if one_way:
        return total
    rising = contacts.pairs[:, 0] < contacts.pairs[:, 1]
    first_way = np.bincount(link_of_row[rising], contacts.weights[rising], links).astype(float)
    is_mirrored = np.allclose(2 * first_way, total, rtol=_ROUNDING, atol=0)
    return first_way if is_mirrored else total


def _weights_of_distinct_contacts(
    contacts: Contacts, link_of_row: NDArray[np.intp]
) -> FloatArray | None:
    """Return each link's weight, the sum over its timed rows; None if the rows have no weights.

    Rows with the same pair and start count once, at their largest weight. The rows must be sorted
    by link, and then by time.
    """
    if contacts.weights is None or contacts.times is None:
        return None
    is_new = (np.diff(link_of_row) != 0) | (np.diff(contacts.times.begins) != 0)
    indptr = np.flatnonzero(np.append(len(link_of_row) > 0, is_new))
    largest = np.maximum.reduceat(contacts.weights, indptr)
    return np.bincount(link_of_row[indptr], largest).astype(float)


def _timeline(contacts: Contacts, link_of_row: NDArray[np.intp], link_of_arc: IntArray) -> Timeline:
    """Return the timeline of contacts that are sorted by link, and then by time."""
    times = contacts.times
    assert times is not None
    if not (times.ends > times.begins).any():
        raise InputError("it has no contact that lasts any time")
    rows = len(link_of_row)
    first_rows = np.append(0, np.cumsum(np.bincount(link_of_row)))
    links = len(first_rows) - 1
    origin, last = times.bounds or (times.begins.min(), times.ends.max())
    given = _Intervals(
        indptr=first_rows.astype(np.int32),
        begins=(times.begins - origin) / times.units_in_a_day,
        ends=(times.ends - origin) / times.units_in_a_day,
        weights=np.ones(rows) if contacts.weights is None else contacts.weights,
    )
    # A heavier contact can cut a lighter one in two.
    room = rows if contacts.weights is None else 2 * rows
    merged = _Intervals(
        np.zeros(links + 1, np.int32), np.empty(room), np.empty(room), np.empty(room)
    )
    for start, stop in slices(links, "merging the contacts", first=1 << 12):
        _merge(given, merged, start, stop)
    count = merged.indptr[-1]
    return Timeline(
        span=float((last - origin) / times.units_in_a_day),
        first_day=None if times.epoch is None else times.epoch + origin / times.units_in_a_day,
        link_of_arc=link_of_arc,
        indptr=merged.indptr,
        table=np.column_stack(
            [
                merged.begins[:count],
                merged.ends[:count],
                merged.weights[:count],
                _cumulative_weights(merged),
            ]
        ),
    )


class _Intervals(NamedTuple):
    """Weighted intervals of time in CSR form: a link's are `indptr[link]:indptr[link + 1]`."""

    indptr: IntArray
    begins: FloatArray
    ends: FloatArray
    weights: FloatArray


@kernel
def _merge(given: _Intervals, merged: _Intervals, start: int, stop: int) -> None:
    """Merge the overlapping contacts of links `start` to `stop` into disjoint intervals.

    A line sweeps through time, and a max-heap with lazy deletion holds the contacts in progress. At
    each moment a link has the largest weight among them.

    Plain twin: `weight_at` in tests/twins/contacts.py.
    """
    count = merged.indptr[start]
    open_contacts = [(0.0, 0.0)]  # (−weight, end), since heapq is a min-heap
    for link in range(start, stop):
        open_contacts.clear()
        row = given.indptr[link]
        last = given.indptr[link + 1]
        now = 0.0
        while row < last or open_contacts:
            if not open_contacts:
                now = given.begins[row]
            while row < last and given.begins[row] <= now:
                heapq.heappush(open_contacts, (-given.weights[row], given.ends[row]))
                row += 1
            minus_weight, end = open_contacts[0]
            if end <= now:
                heapq.heappop(open_contacts)
                continue
            if row < last:
                end = min(end, given.begins[row])
            goes_on = (
                count > merged.indptr[link]
                and merged.ends[count - 1] == now
                and merged.weights[count - 1] == -minus_weight
            )
            if not goes_on:
                merged.begins[count] = now
                merged.weights[count] = -minus_weight
                count += 1
            merged.ends[count - 1] = end
            now = end
        merged.indptr[link + 1] = count


@kernel
def _cumulative_weights(intervals: _Intervals) -> FloatArray:
    """Return the prefix sums of weight × duration, which start again at each link."""
    cumulative_weights = np.empty(intervals.indptr[-1])
    for link in range(len(intervals.indptr) - 1):
        total = 0.0
        for interval in range(intervals.indptr[link], intervals.indptr[link + 1]):
            total += intervals.weights[interval] * (
                intervals.ends[interval] - intervals.begins[interval]
            )
            cumulative_weights[interval] = total
    return cumulative_weights
