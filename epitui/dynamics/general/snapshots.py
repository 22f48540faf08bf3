"""Looks at one compartment at given times, as a fit's counts do."""

from typing import NamedTuple

import numpy as np

from epitui.arrays import Array, FloatArray, Int64Array
from epitui.compiling.helpers import inlined
from epitui.dynamics.general.state import RunConditions, RunState

#: An event up to this factor after a snapshot's time is at that time on paper.
_ROUNDING = 1 + 1e-12


class Snapshots(NamedTuple):
    """One compartment at given times. Run r is looked at `delays[r]` later than `times` say."""

    compartment: int
    times: FloatArray
    delays: FloatArray
    #: Whether a run ends with its last snapshot.
    end_the_run: bool
    #: By run and time: those in the compartment, and the entries into it so far.
    counts: Int64Array
    entries: Int64Array

    @classmethod
    def at(cls, compartment: int, times: Array, delays: Array, *, end_the_run: bool) -> "Snapshots":
        counts, entries = np.zeros((2, len(delays), len(times)), np.int64)
        times, delays = np.array(times, float), np.array(delays, float)
        return cls(compartment, times, delays, end_the_run, counts, entries)


NO_SNAPSHOTS = Snapshots.at(0, np.empty(0), np.empty(0), end_the_run=False)


@inlined
def time_of_snapshot(snapshots: Snapshots, run: int, number: int) -> float:
    """Return the time up to which a snapshot includes events."""
    return (snapshots.delays[run] + snapshots.times[number]) * _ROUNDING


@inlined
def take_snapshots(
    snapshots: Snapshots, conditions: RunConditions, run: RunState, next_event: float
) -> bool:
    """Take those that are due before the next event. Return whether the run need not go on."""
    at = run.at
    while at.snapshots < len(snapshots.times):
        if time_of_snapshot(snapshots, at.run, at.snapshots) >= next_event:
            return False
        snapshots.counts[at.run, at.snapshots] = run.counts[snapshots.compartment]
        snapshots.entries[at.run, at.snapshots] = at.entries
        at.snapshots += 1
    return snapshots.end_the_run or (conditions.ends_with_first_cases and at.first_cases_left == 0)


@inlined
def fill_snapshots(changes: Array, at_the_start: int, snapshots: Snapshots, run: int) -> None:
    """Record a run's snapshots, of a compartment that has so many nodes at the start."""
    for change in changes:
        enters, leaves = change.new == snapshots.compartment, change.old == snapshots.compartment
        if enters or leaves:
            first, count = 0, len(snapshots.times)  # a binary search for the first that includes it
            while count > 0:
                half = count >> 1
                is_later = time_of_snapshot(snapshots, run, first + half) < change.time
                first += (count - half) * is_later
                count = half
            if first < len(snapshots.times):
                snapshots.entries[run, first] += enters
                snapshots.counts[run, first] += np.int64(enters) - np.int64(leaves)
    snapshots.counts[run, 0] += at_the_start
    for number in range(1, len(snapshots.times)):
        snapshots.entries[run, number] += snapshots.entries[run, number - 1]
        snapshots.counts[run, number] += snapshots.counts[run, number - 1]
