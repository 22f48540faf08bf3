"""A binary min-heap of entries by time, in two arrays. Its caller keeps the size."""

import numpy as np

from epitui.arrays import FloatArray, IntArray
from epitui.compiling.helpers import inlined


@inlined
def push(times: FloatArray, entries: IntArray, size: int, time: float, entry: int) -> None:
    """Add an entry, and sift it up."""
    place = np.uint64(size)
    while place > 0:
        parent = (place - np.uint64(1)) >> np.uint64(1)
        if times[parent] <= time:
            break
        times[place] = times[parent]
        entries[place] = entries[parent]
        place = parent
    times[place] = time
    entries[place] = entry


@inlined
def pop(times: FloatArray, entries: IntArray, size: int) -> None:
    """Remove the earliest entry, and sift the last one down from the root."""
    last = np.uint64(size - 1)
    time, entry = times[last], entries[last]
    one = np.uint64(1)
    place = np.uint64(0)
    child = one
    while child < last:
        child += np.uint64(times[child + one] < times[child])  # no branch; the last is still there
        if times[child] >= time:
            break
        times[place] = times[child]
        entries[place] = entries[child]
        place = child
        child = place + place + one
    times[place] = time
    entries[place] = entry
