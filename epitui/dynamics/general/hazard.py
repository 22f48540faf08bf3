"""Finds the time of a transmission, by inverting the arc's cumulative hazard.

The hazard is a rule's rate times the arc's weight. Timed contacts
keep their cumulative weight in a table, so the next transmission takes a binary search, however
many contacts lie before it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, FloatArray, IntArray
from epitui.compiling.helpers import inlined
from epitui.compiling.kernel_types import Index
from epitui.networks.arcs import WINDOWS, Arcs, Timeline

#: One contact of a link, with the link's weight integrated over time up to the contact's end.
_SPELL = np.dtype(
    [("begin", float), ("end", float), ("weight", float), ("cumulative_weight", float)]
)
#: A margin, in windows, that is wider than any rounding error.
_SLACK = 0.01


class Adjacency(NamedTuple):
    """The arcs that leave each node, or those that enter it, in CSR form."""

    indptr: IntArray
    indices: IntArray
    #: Empty unless weighted. With times, it is the arc's weight integrated over one period.
    weights: FloatArray
    #: Each arc's link, which has the timed contacts. Empty without times.
    links: IntArray
    #: A bit for each window, a 64th of the period, in which the arc has a contact.
    windows: NDArray[np.uint64]
    #: Each arc's layer, which is its kind of link. Empty without layers.
    kinds: IntArray


class ContactArrays(NamedTuple):
    """The contacts as the engine reads them. `spell_indptr` gives each link's `spells`."""

    outgoing: Adjacency
    incoming: Adjacency
    is_weighted: bool
    is_timed: bool
    repeats: bool
    period: float
    spell_indptr: IntArray
    spells: Array

    @classmethod
    def of(
        cls,
        arcs: Arcs,
        timeline: Timeline | None,
        repeats: bool,
        kinds: IntArray,
    ) -> "ContactArrays":
        weights = np.empty(0) if arcs.weights is None else arcs.weights
        links = spell_indptr = np.empty(0, np.int32)
        spells = np.empty(0, _SPELL)
        windows = np.empty(0, np.uint64)
        if timeline:
            weights = timeline.arc_cumulative_weights
            windows = timeline.arc_windows
            links, spell_indptr = timeline.link_of_arc, timeline.indptr
            spells = timeline.table.view(_SPELL).reshape(-1)
        outgoing = incoming = Adjacency(arcs.indptr, arcs.targets, weights, links, windows, kinds)
        if arcs.directed:
            indptr, order = arcs.by_target
            incoming = Adjacency(
                indptr=indptr,
                indices=arcs.sources()[order],
                weights=weights[order] if len(weights) else weights,
                links=links[order] if timeline else links,
                windows=windows[order] if timeline else windows,
                kinds=kinds[order] if len(kinds) else kinds,
            )
        return cls(
            outgoing=outgoing,
            incoming=incoming,
            is_weighted=len(weights) > 0,
            is_timed=timeline is not None,
            repeats=repeats,
            period=timeline.period if timeline else math.inf,
            spell_indptr=spell_indptr,
            spells=spells,
        )


@inlined
def hazard_bound(contacts: ContactArrays, length: float) -> float:
    """Return a factor that, times an arc's weight, bounds its cumulative weight in that time."""
    if not contacts.is_timed:
        return length
    return np.ceil(length / contacts.period) if contacts.repeats else 1.0


@inlined
def windows_within(contacts: ContactArrays, begin: float, length: float) -> np.uint64:
    """Return the bits of `Adjacency.windows` that this stretch of time touches."""
    every = ~np.uint64(0)
    if begin >= contacts.period and not contacts.repeats:
        return np.uint64(0)
    first = (begin / contacts.period) % 1 * WINDOWS - _SLACK
    last = first + length / contacts.period * WINDOWS + 2 * _SLACK
    from_the_first = every << np.uint64(max(first, 0))
    if first < 0 or last >= first + WINDOWS - 1:
        return every if contacts.repeats else from_the_first
    if last < WINDOWS:
        return from_the_first & every >> np.uint64(WINDOWS - 1 - int(last))
    if not contacts.repeats:
        return from_the_first
    return from_the_first | every >> np.uint64(2 * WINDOWS - 1 - int(last))


@inlined
def time_of_hazard(
    contacts: ContactArrays, arcs: Adjacency, arc: Index, now: float, needed: float, offset: float
) -> float:
    """Return when the arc's weight, integrated from now, reaches `needed`.

    A run's time 0 lies `offset` into the period.
    """
    weight = arcs.weights[arc] if contacts.is_weighted else 1.0
    if not contacts.is_timed:
        return now + needed / weight
    link = arcs.links[arc]
    so_far = _cumulative_weight_at(contacts, link, weight, offset + now)
    return _time_at(contacts, link, weight, so_far + needed) - offset


@inlined
def weight_between(
    contacts: ContactArrays, arcs: Adjacency, arc: Index, begin: float, end: float
) -> float:
    """Return the arc's weight, integrated between two times on the contacts' own clock."""
    weight = arcs.weights[arc] if contacts.is_weighted else 1.0
    if not contacts.is_timed:
        return weight * (end - begin)
    earlier = np.floor(begin / contacts.period) * contacts.period if contacts.repeats else 0.0
    up_to_the_end = _cumulative_weight_at(contacts, arcs.links[arc], weight, end - earlier)
    return up_to_the_end - _cumulative_weight_at(contacts, arcs.links[arc], weight, begin - earlier)


@inlined
def _cumulative_weight_at(contacts: ContactArrays, link: int, weight: float, time: float) -> float:
    """Return the link's weight, integrated from 0 up to that time."""
    periods = 0.0
    if time >= contacts.period:
        if not contacts.repeats:
            return weight
        periods = np.floor(time / contacts.period)
        time -= periods * contacts.period
    # A branchless binary search for the first contact that is not over, or else the last.
    place = contacts.spell_indptr[link]
    count = contacts.spell_indptr[link + 1] - place
    while count > 1:
        half = count >> 1
        place += half * (contacts.spells[np.uint64(place + half - 1)].end <= time)
        count -= half
    spell = contacts.spells[place]
    to_come = max(spell.end - max(time, spell.begin), 0.0)
    return periods * weight + spell.cumulative_weight - spell.weight * to_come


@inlined
def _time_at(contacts: ContactArrays, link: int, weight: float, total: float) -> float:
    """Return the time at which the link's cumulative weight reaches `total`."""
    periods = 0.0
    if total >= weight:
        if not contacts.repeats:
            return np.inf
        periods = np.floor(total / weight)
        total -= periods * weight
    place = contacts.spell_indptr[link]
    count = contacts.spell_indptr[link + 1] - place
    while count > 1:
        half = count >> 1
        place += half * (contacts.spells[np.uint64(place + half - 1)].cumulative_weight <= total)
        count -= half
    spell = contacts.spells[place]
    return periods * contacts.period + spell.end - (spell.cumulative_weight - total) / spell.weight
