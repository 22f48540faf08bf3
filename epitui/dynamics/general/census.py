"""Finds a run's counts over time and its exact peaks, from its changes of compartment in any order.

Sorting all changes would take as long as the run. So they are summed in a histogram over time, and
only the few bins that could hold a peak are sorted, by a bucket sort with a heap for each slot.
"""

from typing import NamedTuple

import numpy as np

from epitui.arrays import Array, FloatArray, Int64Array, IntArray
from epitui.compiling.helpers import inlined
from epitui.dynamics.general.heap import pop, push
from epitui.dynamics.general.log import CURVE_STEPS, Log
from epitui.dynamics.general.model_arrays import ModelArrays
from epitui.dynamics.general.recording import least_curve_step
from epitui.models.model import FIRST

CHANGE = np.dtype(
    [("time", float), ("node", np.int32), ("old", np.int8), ("new", np.int8)], align=True
)
_MOST_BINS = 16 * CURVE_STEPS
_CHANGES_IN_A_BIN, _CHANGES_IN_A_SLOT = 8, 2
_END = -1


class Census(NamedTuple):
    """The working memory of `take_census`."""

    #: A row for each bin: the counts at its start, and the nodes that enter each compartment in it.
    #: After the compartments come all the infected together.
    counts: Int64Array
    entries: Int64Array
    peaks: Int64Array
    #: The counts in the middle of a bin.
    running: Int64Array
    #: A bin that may hold a peak is cut into slots: these are its first one and their number.
    first_slot: Int64Array
    slots: Int64Array
    #: The changes of a slot are a list: its first, and the one that follows each.
    heads: IntArray
    following: IntArray
    heap_times: FloatArray
    heap_entries: IntArray

    @classmethod
    def empty(cls, compartments: int, most_changes: int) -> "Census":
        return cls(
            counts=np.empty((_MOST_BINS + 2, compartments + 1), np.int64),
            entries=np.empty((_MOST_BINS + 1, compartments + 1), np.int64),
            peaks=np.empty(compartments + 1, np.int64),
            running=np.empty(compartments + 1, np.int64),
            first_slot=np.empty(_MOST_BINS + 1, np.int64),
            slots=np.empty(_MOST_BINS + 1, np.int64),
            heads=np.empty(most_changes // _CHANGES_IN_A_SLOT + _MOST_BINS + 1, np.int32),
            following=np.empty(most_changes, np.int32),
            heap_times=np.empty(most_changes + 1),
            heap_entries=np.empty(most_changes + 1, np.int32),
        )


@inlined
def take_census(
    model: ModelArrays,
    changes: Array,
    free: int,
    until: float,
    census: Census,
    log: Log,
    number: int,
) -> None:
    """Record the curve, the peaks and the final counts of run `number` in `log`.

    Bin b holds the changes after b − 1 widths, up to b widths. `free` nodes are not immune.
    """
    row = log.rows[number]
    has_a_curve = number < len(log.curves)
    step = least_curve_step(until) if has_a_curve else max(row.duration, 1e-100) / CURVE_STEPS
    while step * CURVE_STEPS < row.duration:
        step *= 2
    row.curve_step = step
    bins = CURVE_STEPS if has_a_curve else 1
    while bins < _MOST_BINS and bins * _CHANGES_IN_A_BIN < len(changes):
        bins *= 2
    bins_in_a_unit = bins / (step * CURVE_STEPS)
    _sum_by_bin(model, changes, bins, bins_in_a_unit, census)
    _add_up(model, free, row.first_cases, bins, census)
    _cut_into_slots(len(model.is_infected), bins, census)
    _fill_slots(changes, bins, bins_in_a_unit, census)
    for place in range(bins + 1):
        _find_peaks(model, changes, place, census)

    compartments = len(model.is_infected)
    all_infected = compartments
    row.peak_infected = census.peaks[all_infected]
    for compartment in range(compartments):
        log.by_compartment[number, compartment].peak = census.peaks[compartment]
        log.by_compartment[number, compartment].end = census.counts[bins + 1, compartment]
        ever = census.counts[0, compartment]
        for place in range(bins + 1):
            ever += census.entries[place, compartment]
        log.by_compartment[number, compartment].ever = ever
    for point in range(CURVE_STEPS + 1 if has_a_curve else 0):
        place = point * (bins // CURVE_STEPS) + 1
        for compartment in range(compartments):
            log.curves[number, point, compartment] = census.counts[place, compartment]
        cases = census.counts[0, FIRST] - census.counts[place, FIRST]
        log.curves[number, point, compartments] = cases


@inlined
def _sum_by_bin(
    model: ModelArrays, changes: Array, bins: int, bins_in_a_unit: float, census: Census
) -> None:
    """Count the entries in each bin b, and put its exits, for now, into `counts[b + 1]`."""
    compartments = len(model.is_infected)
    for place in range(bins + 1):
        for column in range(compartments + 1):
            census.counts[place + 1, column] = census.entries[place, column] = 0
    for change in changes:
        its_bin = np.uint64(min(np.ceil(change.time * bins_in_a_unit), bins))
        old, new = np.uint8(change.old), np.uint8(change.new)
        census.entries[its_bin, new] += 1
        census.counts[its_bin + np.uint64(1), old] += 1


@inlined
def _add_up(model: ModelArrays, free: int, first_cases: int, bins: int, census: Census) -> None:
    """Turn the entries and exits into the counts at the start of each bin, by prefix sums."""
    compartments = len(model.is_infected)
    all_infected = compartments
    for column in range(compartments + 1):
        census.counts[0, column] = 0
    census.counts[0, FIRST] = free - first_cases
    census.counts[0, model.initial] = first_cases
    census.counts[0, all_infected] = first_cases if model.is_infected[model.initial] else 0
    for column in range(compartments + 1):
        census.peaks[column] = census.counts[0, column]
    for place in range(bins + 1):
        for compartment in range(compartments):
            entered = census.entries[place, compartment]
            count = (
                census.counts[place, compartment] + entered - census.counts[place + 1, compartment]
            )
            census.counts[place + 1, compartment] = count
            if model.is_infected[compartment]:
                census.counts[place + 1, all_infected] += count
                census.entries[place, all_infected] += entered
        for column in range(compartments + 1):
            census.peaks[column] = max(census.peaks[column], census.counts[place + 1, column])


@inlined
def _cut_into_slots(compartments: int, bins: int, census: Census) -> None:
    """Give slots to each bin that may hold a peak. Its entries bound how far a count rises."""
    used = 0
    for place in range(bins + 1):
        may_peak = False
        changes = 0
        for column in range(compartments + 1):
            highest = census.counts[place, column] + census.entries[place, column]
            may_peak |= highest > census.peaks[column]
        for compartment in range(compartments):
            changes += census.entries[place, compartment]
        census.first_slot[place] = used
        census.slots[place] = changes // _CHANGES_IN_A_SLOT + 1 if may_peak else 0
        used += census.slots[place]
    for slot in range(used):
        census.heads[slot] = _END


@inlined
def _fill_slots(changes: Array, bins: int, bins_in_a_unit: float, census: Census) -> None:
    """Add each change of such a bin to the linked list of its slot."""
    for entry in range(len(changes)):
        position = changes[entry].time * bins_in_a_unit
        place = int(min(np.ceil(position), bins))
        slots = census.slots[place]
        if slots > 0:
            slot = census.first_slot[place] + min(int((position - place + 1) * slots), slots - 1)
            census.following[entry] = census.heads[slot]
            census.heads[slot] = entry


@inlined
def _find_peaks(model: ModelArrays, changes: Array, place: int, census: Census) -> None:
    """Replay the changes of one bin in order of time, and raise the peaks."""
    compartments = len(model.is_infected)
    all_infected = compartments
    for column in range(compartments + 1):
        census.running[column] = census.counts[place, column]
    for slot in range(census.first_slot[place], census.first_slot[place] + census.slots[place]):
        size = 0
        entry = census.heads[slot]
        while entry != _END:
            push(census.heap_times, census.heap_entries, size, changes[entry].time, entry)
            size += 1
            entry = census.following[entry]
        while size > 0:
            change = changes[census.heap_entries[0]]
            pop(census.heap_times, census.heap_entries, size)
            size -= 1
            census.running[change.old] -= 1
            census.running[change.new] += 1
            census.running[all_infected] -= model.is_infected[change.old]
            census.running[all_infected] += model.is_infected[change.new]
            if size == 0 or census.heap_times[0] > change.time:  # what happens at once is one step
                for column in range(compartments + 1):
                    census.peaks[column] = max(census.peaks[column], census.running[column])
