"""A calendar queue of nodes (Brown, 1988), for shortest paths by delta-stepping.

Time is cut into short buckets, each a doubly linked list. The nodes of one bucket are taken
together, in any order; one whose time improves moves to its new bucket, even if it was taken. A
cycle has a fixed number of buckets, and later nodes wait in an overflow list for the next cycle.
"""

from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import Array, FloatArray, IntArray
from epitui.compiling.helpers import inlined
from epitui.compiling.kernel_types import Index, counters

#: With this many, so few nodes infect each other within a bucket that little is done twice.
BUCKETS_PER_GENERATION = 8
_BUCKETS_PER_CYCLE = 1024
_OVERFLOW = _BUCKETS_PER_CYCLE


class CalendarQueue(NamedTuple):
    #: Each node's time, which the caller owns and sets.
    times: FloatArray
    #: Circular lists: a row for each node, and then one for each bucket's head, names the rows
    #: before and after it. A row in no list names itself.
    rows: Array
    #: The nodes that were last taken out, of which there are `at.taken`.
    taken: IntArray
    at: Any

    @classmethod
    def empty(cls, times: FloatArray, **further_fields: type) -> "CalendarQueue":
        """Return a queue whose rows also hold the caller's fields, in the same cache line."""
        fields = [("before", np.int32), ("after", np.int32), *further_fields.items()]
        rows = np.zeros(len(times) + _BUCKETS_PER_CYCLE + 1, fields)
        rows["before"] = rows["after"] = np.arange(len(rows))
        at = counters(
            taken=np.int64,
            waiting=np.int64,
            bucket=np.int64,
            cycle_start=np.float64,
            #: It changes the speed, and never the result.
            buckets_per_time=np.float64,
        )
        return cls(times, rows, np.empty(len(times), np.int32), at)


@inlined
def rewind(queue: CalendarQueue) -> None:
    """Set an empty queue back to time 0."""
    queue.at.taken = queue.at.waiting = queue.at.bucket = 0
    queue.at.cycle_start = 0.0


@inlined
def schedule(queue: CalendarQueue, node: Any, time: float) -> None:
    """Put a node into the bucket of that time, and out of any other."""
    queue.at.waiting += queue.rows[node].after == node
    _move(queue, node, time)


@inlined
def take_next_bucket(queue: CalendarQueue) -> bool:
    """Take out the earliest bucket that has nodes, which may be the last one again.

    Return whether there was one.
    """
    at = queue.at
    at.taken = 0
    while at.waiting > 0 and at.taken == 0:
        _take_list(queue, np.uint32(len(queue.times) + at.bucket))
        if at.bucket == _OVERFLOW:
            _start_a_cycle(queue)
        elif at.taken == 0:
            at.bucket += 1
    at.waiting -= at.taken
    return at.taken > 0


@inlined
def _move(queue: CalendarQueue, node: Any, time: float) -> None:
    bucket = max((time - queue.at.cycle_start) * queue.at.buckets_per_time, queue.at.bucket)
    head = np.uint32(len(queue.times) + int(min(bucket, _OVERFLOW)))
    rows = queue.rows
    before, after = np.uint32(rows[node].before), np.uint32(rows[node].after)
    rows[before].after = after
    rows[after].before = before
    first = np.uint32(rows[head].after)
    rows[node].before = head
    rows[node].after = first
    rows[first].before = node
    rows[head].after = node


@inlined
def _take_list(queue: CalendarQueue, head: Index) -> None:
    """Take out a list from both of its ends at once, so that two cache misses overlap."""
    rows = queue.rows
    front, back = np.uint32(rows[head].after), np.uint32(rows[head].before)
    rows[head].before = rows[head].after = head
    while rows[front].after != front and rows[back].after != back:
        following, preceding = np.uint32(rows[front].after), np.uint32(rows[back].before)
        _take(queue, front)
        if back != front:
            _take(queue, back)
        front, back = following, preceding


@inlined
def _take(queue: CalendarQueue, row: Index) -> None:
    queue.rows[row].before = queue.rows[row].after = row
    queue.taken[queue.at.taken] = row
    queue.at.taken += 1


@inlined
def _start_a_cycle(queue: CalendarQueue) -> None:
    """Spread the overflow list, which has just been taken out, over a cycle from its first time."""
    at = queue.at
    at.bucket = 0
    at.cycle_start = np.inf
    for place in range(at.taken):
        at.cycle_start = min(at.cycle_start, queue.times[queue.taken[place]])
    for place in range(at.taken):
        node = np.uint32(queue.taken[place])
        _move(queue, node, queue.times[node])
    at.taken = 0
