"""When a link has been open long enough to transmit.

A link's exposure is its weight, summed over time. With times it is indexed, so that finding the
next transmission takes one search, however many contacts lie between.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, FloatArray, IntArray
from epitui.compiling.jit import inlined
from epitui.compiling.kernel_types import Index
from epitui.networks.arcs import WINDOWS, Arcs, Timeline

#: A link's contacts, in order of time.
_SPELL = np.dtype([("begin", float), ("end", float), ("weight", float), ("exposure", float)])
#: In windows: more than any rounding.
_SLACK = 0.01


class Side(NamedTuple):
    """The arcs that leave each node, or those that reach it."""

    starts: IntArray
    others: IntArray
    #: Empty unless weighted. With times, an arc weighs its exposure over the whole span.
    weights: FloatArray
    #: Empty without times.
    links: IntArray
    #: A bit for each 64th of the period in which the arc has a contact.
    windows: NDArray[np.uint64]


class Distancing(NamedTuple):
    """Between the two times, only this share of each rate of infection is `kept`."""

    kept: float = 1.0
    begin: float = math.inf
    end: float = math.inf


class Exposure(NamedTuple):
    outgoing: Side
    incoming: Side
    is_weighted: bool
    is_timed: bool
    repeats: bool
    period: float
    firsts: IntArray
    spells: Array
    distancing: Distancing

    @classmethod
    def of(
        cls, arcs: Arcs, timeline: Timeline | None, repeats: bool, distancing: Distancing
    ) -> "Exposure":
        weights = np.empty(0) if arcs.weights is None else arcs.weights
        links = firsts = np.empty(0, np.int32)
        spells = np.empty(0, _SPELL)
        windows = np.empty(0, np.uint64)
        if timeline:
            weights = timeline.arc_exposures
            windows = timeline.arc_windows
            links, firsts = timeline.link_of_arc, timeline.firsts
            spells = timeline.table.view(_SPELL).reshape(-1)
        outgoing = incoming = Side(arcs.starts, arcs.targets, weights, links, windows)
        if arcs.directed:
            starts, order = arcs.by_target
            incoming = Side(
                starts=starts,
                others=arcs.sources()[order],
                weights=weights[order] if len(weights) else weights,
                links=links[order] if timeline else links,
                windows=windows[order] if timeline else windows,
            )
        return cls(
            outgoing=outgoing,
            incoming=incoming,
            is_weighted=len(weights) > 0,
            is_timed=timeline is not None,
            repeats=repeats,
            period=timeline.period if timeline else math.inf,
            firsts=firsts,
            spells=spells,
            distancing=distancing,
        )


@inlined
def reach(exposure: Exposure, length: float) -> float:
    """An arc's weight times this bounds its exposure over that length of time."""
    if not exposure.is_timed:
        return length
    return np.ceil(length / exposure.period) if exposure.repeats else 1.0


@inlined
def windows_within(exposure: Exposure, begin: float, length: float) -> np.uint64:
    """The bits of `Side.windows` that this time touches."""
    every = ~np.uint64(0)
    if begin >= exposure.period and not exposure.repeats:
        return np.uint64(0)
    first = (begin / exposure.period) % 1 * WINDOWS - _SLACK
    last = first + length / exposure.period * WINDOWS + 2 * _SLACK
    from_the_first = every << np.uint64(max(first, 0))
    if first < 0 or last >= first + WINDOWS - 1:
        return every if exposure.repeats else from_the_first
    if last < WINDOWS:
        return from_the_first & every >> np.uint64(WINDOWS - 1 - int(last))
    if not exposure.repeats:
        return from_the_first
    return from_the_first | every >> np.uint64(2 * WINDOWS - 1 - int(last))


@inlined
def time_exposed(
    exposure: Exposure,
    side: Side,
    arc: Index,
    now: float,
    needed: float,
    offset: float,
    infects: bool,
) -> float:
    """When the arc will have had the `needed` exposure; a run's clock is `offset` into the period.

    Distancing slows only a rule that `infects`.
    """
    weight = side.weights[arc] if exposure.is_weighted else 1.0
    if not exposure.is_timed and exposure.distancing.begin == np.inf:
        return now + needed / weight
    link = side.links[arc] if exposure.is_timed else 0
    kept, begin, end = exposure.distancing
    if not infects:
        begin = end = np.inf
    while True:  # before, during and after distancing
        share = kept if begin <= now < end else 1.0
        change = begin if now < begin else end
        if now >= end:
            change = np.inf
        so_far = _exposure_at(exposure, link, weight, offset + now)
        if share > 0:
            time = _time_at(exposure, link, weight, so_far + needed / share) - offset
            if time <= change:
                return time
        if change == np.inf:
            return np.inf
        needed -= share * (_exposure_at(exposure, link, weight, offset + change) - so_far)
        needed = max(needed, 0.0)
        now = change


@inlined
def _exposure_at(exposure: Exposure, link: int, weight: float, time: float) -> float:
    if not exposure.is_timed:
        return weight * time
    laps = 0.0
    if time >= exposure.period:
        if not exposure.repeats:
            return weight
        laps = np.floor(time / exposure.period)
        time -= laps * exposure.period
    # The first contact that is not over, or else the last. The search does not branch.
    place = exposure.firsts[link]
    count = exposure.firsts[link + 1] - place
    while count > 1:
        half = count >> 1
        place += half * (exposure.spells[np.uint64(place + half - 1)].end <= time)
        count -= half
    spell = exposure.spells[place]
    to_come = max(spell.end - max(time, spell.begin), 0.0)
    return laps * weight + spell.exposure - spell.weight * to_come


@inlined
def _time_at(exposure: Exposure, link: int, weight: float, total: float) -> float:
    if not exposure.is_timed:
        return total / weight
    laps = 0.0
    if total >= weight:
        if not exposure.repeats:
            return np.inf
        laps = np.floor(total / weight)
        total -= laps * weight
    place = exposure.firsts[link]
    count = exposure.firsts[link + 1] - place
    while count > 1:
        half = count >> 1
        place += half * (exposure.spells[np.uint64(place + half - 1)].exposure <= total)
        count -= half
    spell = exposure.spells[place]
    return laps * exposure.period + spell.end - (spell.exposure - total) / spell.weight
