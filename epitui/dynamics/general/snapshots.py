"""Looks at one compartment at given times, as a fit's counts do."""

from epitui.compiling.jit import inlined
from epitui.dynamics.general.state import (
    Log,
    RunConditions,
    RunState,
    Snapshots,
)

#: An event up to this factor after a snapshot's time is at that time on paper.
_ROUNDING = 1 + 1e-12


@inlined
def time_of_snapshot(snapshots: Snapshots, run: int, number: int) -> float:
    """Return the time up to which a snapshot includes events."""
    return (snapshots.delays[run] + snapshots.times[number]) * _ROUNDING


@inlined
def take_snapshots(conditions: RunConditions, run: RunState, log: Log, next_event: float) -> bool:
    """Take those that are due before the next event. Return whether the run need not go on."""
    at, snapshots = run.at, log.snapshots
    while at.snapshots < len(snapshots.times):
        if time_of_snapshot(snapshots, at.run, at.snapshots) >= next_event:
            return False
        snapshots.counts[at.run, at.snapshots] = run.counts[snapshots.compartment]
        snapshots.entries[at.run, at.snapshots] = at.entries
        at.snapshots += 1
    return snapshots.end_the_run or (conditions.ends_with_first_cases and at.first_cases_left == 0)
