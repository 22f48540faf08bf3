"""The event queue: a calendar queue (Brown, 1988) with a binary heap for its current bucket.

It holds at most one live event for each node, in memory that does not grow. Deletion is lazy: an
entry is stale once its node has a newer one. From time to time the queue is rebuilt without the
stale entries, and with a new width of bucket. A small outbreak uses the heap alone.

Plain twin: a search for the earliest time, in tests/twins/epidemic.py.
"""

from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import Array, FloatArray, IntArray
from epitui.compiling.helpers import inlined, subroutine
from epitui.compiling.jit import prefetch
from epitui.compiling.kernel_types import Index, counters
from epitui.dynamics.general.heap import pop, push

NONE = -1
_ENTRY = np.dtype([("time", float), ("node", np.int32), ("next_entry", np.int32)])
_EVENTS_PER_BUCKET = 12
#: A heap of up to this many entries is as quick as buckets are.
_SMALL_HEAP = 64
#: A bucket's width changes by at most this factor at each rebuilding.
_MOST_CHANGE = 8


class EventQueue(NamedTuple):
    entries: Array
    #: Each node's newest entry.
    newest: IntArray
    #: The first entry in each bucket's linked list.
    buckets: IntArray
    heap_times: FloatArray
    heap_entries: IntArray
    at: Any

    @classmethod
    def empty(cls, nodes: int, most_at_once: int) -> "EventQueue":
        """Return a queue with room for one event to schedule `most_at_once` others."""
        room = 2 * nodes + 2 * most_at_once + 4 * _SMALL_HEAP
        at = counters(
            used=np.int64,
            #: With more entries than this, the next event may not fit.
            full=np.int64,
            heap=np.int64,
            #: The entries that were kept at the last rebuilding, and the events taken since.
            kept=np.int64,
            taken=np.int64,
            current=np.int64,
            bucket_count=np.int64,
            origin=np.float64,
            buckets_per_time=np.float64,
        )
        at.full = room - most_at_once - 1
        return cls(
            entries=np.empty(room, _ENTRY),
            newest=np.full(nodes, NONE, np.int32),
            buckets=np.empty(nodes // 2 + _SMALL_HEAP, np.int32),
            heap_times=np.empty(room + 1),
            heap_entries=np.empty(room + 1, np.int32),
            at=at,
        )


@inlined
def clear(queue: EventQueue) -> None:
    """Empty the queue. The caller also sets `newest` to NONE for each node it has scheduled."""
    at = queue.at
    at.used = at.heap = at.kept = at.taken = at.current = at.bucket_count = 0
    at.origin = at.buckets_per_time = 0.0


@inlined
def schedule(queue: EventQueue, node: Index, time: float) -> None:
    """Add an event for a node, in place of any that it had."""
    entry = queue.at.used
    queue.at.used += 1
    queue.entries[entry].time = time
    queue.entries[entry].node = node
    queue.newest[node] = entry
    _insert(queue, entry, time)


@inlined
def _insert(queue: EventQueue, entry: int, time: float) -> None:
    """Put an entry into the heap or its bucket. One beyond the last waits for a rebuilding."""
    at = queue.at
    bucket = (time - at.origin) * at.buckets_per_time
    if bucket < at.current + 1:
        _push(queue, entry, time)
    elif bucket < at.bucket_count:
        queue.entries[entry].next_entry = queue.buckets[int(bucket)]
        queue.buckets[int(bucket)] = entry


@inlined
def earliest(queue: EventQueue, now: float, records: Array, indptr: IntArray) -> int:
    """Return the entry of the next event, or NONE. It prefetches from `records` and `indptr`."""
    at = queue.at
    while True:
        is_crowded = at.heap > _SMALL_HEAP and 4 * at.taken >= at.kept
        is_over = at.heap == 0 and at.current + 1 >= at.bucket_count
        if is_over and at.bucket_count == 0:
            return NONE
        if is_over or is_crowded or at.used > at.full:
            rebuild(queue, now)
            if at.kept == 0:
                return NONE
        while at.heap == 0 and at.current + 1 < at.bucket_count:
            at.current += 1
            entry = queue.buckets[at.current]
            while entry != NONE:
                node = queue.entries[entry].node
                prefetch(records, node)
                prefetch(indptr, node)
                prefetch(queue.newest, node)
                _push(queue, entry, queue.entries[entry].time)
                entry = queue.entries[entry].next_entry
            if at.current + 1 < at.bucket_count:
                prefetch(queue.entries, queue.buckets[at.current + 1])
        while at.heap > 0:
            entry = queue.heap_entries[0]
            if queue.newest[queue.entries[entry].node] == entry:
                return entry
            _pop(queue)


@inlined
def take(queue: EventQueue, node: int) -> None:
    """Remove the earliest event, which is that node's."""
    queue.newest[node] = NONE
    queue.at.taken += 1
    _pop(queue)


@subroutine
def rebuild(queue: EventQueue, now: float) -> None:
    """Drop the stale entries, choose the width of a bucket anew, and insert the rest again."""
    at = queue.at
    per_time = _buckets_per_time(queue, now)
    kept = 0
    first = np.inf
    for entry in range(at.used):
        time = queue.entries[entry].time
        node = queue.entries[entry].node
        if time >= now and queue.newest[node] == entry:
            queue.entries[kept].time = time
            queue.entries[kept].node = node
            queue.newest[node] = kept
            first = min(first, time)
            kept += 1
    clear(queue)
    at.used = at.kept = kept
    if 2 * kept > _SMALL_HEAP and 0 < per_time < np.inf:
        at.origin = first
        at.buckets_per_time = per_time
        at.bucket_count = min(kept // 2 + _SMALL_HEAP, len(queue.buckets))
        for bucket in range(at.bucket_count):
            queue.buckets[bucket] = NONE
    for entry in range(kept):
        _insert(queue, entry, queue.entries[entry].time)


@inlined
def _buckets_per_time(queue: EventQueue, now: float) -> float:
    """Return a new density of buckets, from a crowded heap or from how full the last were."""
    at = queue.at
    if at.heap > _SMALL_HEAP:
        # The first 2ⁿ places of a heap hold early events, and their mean lies near the 2ⁿth.
        waits = 0.0
        for place in range(_SMALL_HEAP // 2):
            waits += queue.heap_times[place] - now
        return (_SMALL_HEAP // 2) ** 2 / (waits * _EVENTS_PER_BUCKET)
    events_per_bucket = at.taken / (at.current + 1)
    change = min(max(events_per_bucket / _EVENTS_PER_BUCKET, 1 / _MOST_CHANGE), _MOST_CHANGE)
    return at.buckets_per_time * change


@inlined
def _push(queue: EventQueue, entry: int, time: float) -> None:
    push(queue.heap_times, queue.heap_entries, queue.at.heap, time, entry)
    queue.at.heap += 1


@inlined
def _pop(queue: EventQueue) -> None:
    pop(queue.heap_times, queue.heap_entries, queue.at.heap)
    queue.at.heap -= 1
