"""The queue of coming events, at most one for each node, in memory that does not grow with them.

Entries are only ever added; one is stale once its node has a newer. Today's are in a small heap,
and later ones in a list for each day. From time to time the stale ones are cleared out, and the
length of a day is chosen anew. A small outbreak has only one endless day.

Plain twin: a search for the earliest time, in tests/twins/epidemic.py.
"""

from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import Array, FloatArray, IntArray
from epitui.compiling.jit import inlined, prefetch
from epitui.compiling.kernel_types import Index, counters
from epitui.dynamics.general.heap import pop, push

NONE = -1
_ENTRY = np.dtype([("time", float), ("node", np.int32), ("following", np.int32)])
_EVENTS_IN_A_DAY = 12
#: A heap of up to this many is as quick as days are.
_SMALL_HEAP = 64
#: A day's length changes by at most this factor at a time.
_MOST_CHANGE = 8


class Agenda(NamedTuple):
    entries: Array
    #: Each node's newest entry.
    newest: IntArray
    #: The first entry of each day.
    days: IntArray
    heap_times: FloatArray
    heap_entries: IntArray
    at: Any

    @classmethod
    def empty(cls, nodes: int, most_at_once: int) -> "Agenda":
        """One event may book `most_at_once` others."""
        room = 2 * nodes + 2 * most_at_once + 4 * _SMALL_HEAP
        at = counters(
            used=np.int64,
            #: With more entries than this, the next event may not fit.
            full=np.int64,
            heap=np.int64,
            #: The entries that were kept at the last clearing, and the events taken since.
            kept=np.int64,
            taken=np.int64,
            today=np.int64,
            day_count=np.int64,
            origin=np.float64,
            days_in_a_unit=np.float64,
        )
        at.full = room - most_at_once - 1
        return cls(
            entries=np.empty(room, _ENTRY),
            newest=np.full(nodes, NONE, np.int32),
            days=np.empty(nodes // 2 + _SMALL_HEAP, np.int32),
            heap_times=np.empty(room + 1),
            heap_entries=np.empty(room + 1, np.int32),
            at=at,
        )


@inlined
def clear(agenda: Agenda) -> None:
    """The caller also sets `newest` to NONE for each node that it has booked."""
    at = agenda.at
    at.used = at.heap = at.kept = at.taken = at.today = at.day_count = 0
    at.origin = at.days_in_a_unit = 0.0


@inlined
def book(agenda: Agenda, node: Index, time: float) -> None:
    """In place of the node's earlier booking."""
    entry = agenda.at.used
    agenda.at.used += 1
    agenda.entries[entry].time = time
    agenda.entries[entry].node = node
    agenda.newest[node] = entry
    _file(agenda, entry, time)


@inlined
def _file(agenda: Agenda, entry: int, time: float) -> None:
    """What lies beyond the last day waits for the next clearing."""
    at = agenda.at
    day = (time - at.origin) * at.days_in_a_unit
    if day < at.today + 1:
        _push(agenda, entry, time)
    elif day < at.day_count:
        agenda.entries[entry].following = agenda.days[int(day)]
        agenda.days[int(day)] = entry


@inlined
def earliest(agenda: Agenda, now: float, records: Array, starts: IntArray) -> int:
    """The entry of the next event, or NONE. Its node's `records` and `starts` are fetched ahead."""
    at = agenda.at
    while True:
        is_crowded = at.heap > _SMALL_HEAP and 4 * at.taken >= at.kept
        is_over = at.heap == 0 and at.today + 1 >= at.day_count
        if is_over and at.day_count == 0:
            return NONE
        if is_over or is_crowded or at.used > at.full:
            clear_out(agenda, now)
            if at.kept == 0:
                return NONE
        while at.heap == 0 and at.today + 1 < at.day_count:
            at.today += 1
            entry = agenda.days[at.today]
            while entry != NONE:
                node = agenda.entries[entry].node
                prefetch(records, node)
                prefetch(starts, node)
                prefetch(agenda.newest, node)
                _push(agenda, entry, agenda.entries[entry].time)
                entry = agenda.entries[entry].following
            if at.today + 1 < at.day_count:
                prefetch(agenda.entries, agenda.days[at.today + 1])
        while at.heap > 0:
            entry = agenda.heap_entries[0]
            if agenda.newest[agenda.entries[entry].node] == entry:
                return entry
            _pop(agenda)


@inlined
def take(agenda: Agenda, node: int) -> None:
    """Remove the earliest event, which is that node's."""
    agenda.newest[node] = NONE
    agenda.at.taken += 1
    _pop(agenda)


@inlined
def clear_out(agenda: Agenda, now: float) -> None:
    at = agenda.at
    pace = _days_in_a_unit(agenda, now)
    kept = 0
    first = np.inf
    for entry in range(at.used):
        time = agenda.entries[entry].time
        node = agenda.entries[entry].node
        if time >= now and agenda.newest[node] == entry:
            agenda.entries[kept].time = time
            agenda.entries[kept].node = node
            agenda.newest[node] = kept
            first = min(first, time)
            kept += 1
    clear(agenda)
    at.used = at.kept = kept
    if 2 * kept > _SMALL_HEAP and 0 < pace < np.inf:
        at.origin = first
        at.days_in_a_unit = pace
        at.day_count = min(kept // 2 + _SMALL_HEAP, len(agenda.days))
        for day in range(at.day_count):
            agenda.days[day] = NONE
    for entry in range(kept):
        _file(agenda, entry, agenda.entries[entry].time)


@inlined
def _days_in_a_unit(agenda: Agenda, now: float) -> float:
    """From the events that crowd the heap, or else from how many the last days had."""
    at = agenda.at
    if at.heap > _SMALL_HEAP:
        # The first 2ⁿ places of a heap hold early events, and their mean lies near the 2ⁿth.
        waits = 0.0
        for place in range(_SMALL_HEAP // 2):
            waits += agenda.heap_times[place] - now
        return (_SMALL_HEAP // 2) ** 2 / (waits * _EVENTS_IN_A_DAY)
    events_in_a_day = at.taken / (at.today + 1)
    change = min(max(events_in_a_day / _EVENTS_IN_A_DAY, 1 / _MOST_CHANGE), _MOST_CHANGE)
    return at.days_in_a_unit * change


@inlined
def _push(agenda: Agenda, entry: int, time: float) -> None:
    push(agenda.heap_times, agenda.heap_entries, agenda.at.heap, time, entry)
    agenda.at.heap += 1


@inlined
def _pop(agenda: Agenda) -> None:
    pop(agenda.heap_times, agenda.heap_entries, agenda.at.heap)
    agenda.at.heap -= 1
