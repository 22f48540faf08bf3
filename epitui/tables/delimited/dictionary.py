"""Dictionary encoding: numbers the distinct fields of a large file, in order of appearance.

The fields go in a hash table with open addressing and linear probing, whose slots are prefetched. A
short field's bytes are its key. A long field's key is an FNV-style hash, and a second pass checks
those for collisions.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, Int64Array, IntArray
from epitui.compiling.jit import kernel, prefetch
from epitui.compiling.kernel_types import counters
from epitui.randomness import scramble
from epitui.tables.table import ABSENT

Bytes = NDArray[np.uint8]
Spans = Int64Array
#: A field of up to this many bytes is its own key. A longer one is hashed, and then compared.
_SHORT = 7
_LONG_MARK = np.uint64(1 << 63)
_HASH_FACTOR = np.uint64(0x100000001B3)
#: The hash table's largest load factor.
_LOAD = 0.6
#: Slots are prefetched this many fields ahead.
_AHEAD = 16


class _Store(NamedTuple):
    #: A hash table with a power of two in slots. The key of a free slot is 0.
    keys: NDArray[np.uint64]
    codes: IntArray
    #: The fields end to end, each followed by a NUL, and where each starts.
    pool: Bytes
    offsets: Int64Array


class Dictionary:
    """The distinct fields seen so far, each with its code. It grows batch by batch."""

    def __init__(self) -> None:
        self._store = _Store(
            keys=np.zeros(1, np.uint64),
            codes=np.zeros(1, np.int32),
            pool=np.zeros(1, np.uint8),
            offsets=np.zeros(1, np.int64),
        )
        self._used = counters(fields=np.int64, bytes=np.int64)

    def look_up(self, data: Bytes, spans: Spans, codes: IntArray) -> bool:
        """Write each span's code to `codes`. Return False if two long fields share a hash."""
        present = spans[:, 0] >= 0
        most_bytes = int((spans[:, 1] - spans[:, 0] + 1).sum(where=present))
        self._make_room(self._used.fields + len(spans), self._used.bytes + most_bytes)
        _look_up(self._store, self._used, data, spans, codes)
        return _all_match(self._store, data, spans, codes)

    def joined(self) -> str:
        """Return the distinct fields in the order of their codes, each followed by a NUL."""
        return self._store.pool[: self._used.bytes].tobytes().decode()

    def _make_room(self, fields: int, size: int) -> None:
        keys, codes, pool, offsets = self._store
        if fields > _LOAD * len(keys):
            slots = 1 << int(fields / _LOAD).bit_length()
            keys, codes = _rehashed(keys, codes, slots)
        self._store = _Store(keys, codes, _with_room(pool, size), _with_room(offsets, fields))


def _with_room(values: Array, size: int) -> Array:
    """Return the array, or a larger copy if it has fewer than `size` elements."""
    if size <= len(values):
        return values
    larger = np.empty(2 * size, values.dtype)
    larger[: len(values)] = values
    return larger


@kernel
def _rehashed(
    old_keys: NDArray[np.uint64], old_codes: IntArray, slots: int
) -> tuple[NDArray[np.uint64], IntArray]:
    """Return the keys and codes, reinserted by linear probing in a table of `slots` slots."""
    keys = np.zeros(slots, np.uint64)
    codes = np.empty(slots, np.int32)
    for old in range(len(old_keys)):
        if old_keys[old] != 0:
            slot = _home(old_keys[old], slots)
            while keys[slot] != 0:
                slot = (slot + 1) & (slots - 1)
            keys[slot] = old_keys[old]
            codes[slot] = old_codes[old]
    return keys, codes


@kernel
def _home(key: np.uint64, slots: int) -> int:
    """Return the slot at which the probing for a key starts."""
    return int(np.int64(scramble(key) & np.uint64(slots - 1)))


@kernel
def _keys(data: Bytes, spans: Spans) -> NDArray[np.uint64]:
    """Return each field's nonzero key: its packed bytes if it is short, or else their hash.

    Absent fields have the key 0, as do `_AHEAD` extra entries that let prefetching run off the end.
    """
    keys = np.zeros(len(spans) + _AHEAD, np.uint64)
    for field in range(len(spans)):
        start, stop = spans[field, 0], spans[field, 1]
        if start < 0:
            continue
        key = np.uint64(1)
        if stop - start <= _SHORT:
            for place in range(start, stop):
                key = key << np.uint64(8) | np.uint64(data[place])
        else:
            for place in range(start, stop):
                key = (key ^ np.uint64(data[place])) * _HASH_FACTOR
            key |= _LONG_MARK
        keys[field] = key
    return keys


@kernel
def _look_up(store: _Store, used: Any, data: Bytes, spans: Spans, codes: IntArray) -> None:
    """Find each field's code by linear probing, and give a new field the next free code."""
    keys = _keys(data, spans)
    slots = len(store.keys)
    for field in range(len(spans)):
        coming = _home(keys[field + _AHEAD], slots)
        prefetch(store.keys, coming)
        prefetch(store.codes, coming)
        start, stop = spans[field, 0], spans[field, 1]
        if start < 0:
            codes[field] = ABSENT
            continue
        key = keys[field]
        slot = _home(key, slots)
        while store.keys[slot] != 0 and store.keys[slot] != key:
            slot = (slot + 1) & (slots - 1)
        if store.keys[slot] == 0:
            store.keys[slot] = key
            store.codes[slot] = used.fields
            store.offsets[used.fields] = used.bytes
            used.fields += 1
            for place in range(start, stop):
                store.pool[used.bytes] = data[place]
                used.bytes += 1
            store.pool[used.bytes] = 0
            used.bytes += 1
        codes[field] = store.codes[slot]


@kernel
def _all_match(store: _Store, data: Bytes, spans: Spans, codes: IntArray) -> bool:
    """Return whether every long field equals the stored one with its code: no hash collided.

    This is a pass of its own, since the stored fields can be prefetched only once codes are known.
    """
    last = len(spans) - 1
    for field in range(len(spans)):
        start, stop = spans[field, 0], spans[field, 1]
        if start < 0 or stop - start <= _SHORT:
            continue
        prefetch(store.offsets, codes[min(field + 2 * _AHEAD, last)])
        prefetch(store.pool, store.offsets[max(codes[min(field + _AHEAD, last)], 0)])
        known = store.offsets[codes[field]]
        for place in range(start, stop):
            if store.pool[known] != data[place]:
                return False
            known += 1
        if store.pool[known] != 0:
            return False
    return True
