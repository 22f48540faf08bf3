"""Gillespie's direct method (1977), on counts: well mixed at constant rates, people are alike."""

import numpy as np

from epitui.arrays import Int64Array
from epitui.compiling.jit import kernel
from epitui.dynamics.general.model_arrays import NOBODY, ModelArrays, subkey
from epitui.dynamics.general.rule_tables import RuleTables, branch_of, rate_of, set_circumstances
from epitui.dynamics.general.snapshots import Snapshots, time_of_snapshot
from epitui.randomness import bits, exponential, uniform


@kernel
def snapshots_of_counts(
    model: ModelArrays,
    tables: RuleTables,
    at_the_start: Int64Array,
    key: np.uint64,
    numbers: Int64Array,
    snapshots: Snapshots,
) -> int:
    """Simulate the runs of these numbers up to their last snapshot. Return the number of events."""
    rules, weight, events = model.rules, 1 / at_the_start.sum(), 0
    counts, rng = np.empty_like(at_the_start), np.empty(1, np.uint64)
    rates, cumulative = np.empty(len(rules)), np.empty(len(rules))
    for run in range(len(numbers)):
        set_circumstances(tables, run, 0)
        for number, rule in enumerate(rules):
            rates[number] = rate_of(tables, number, 0, 0, 0) * (1 if rule.by == NOBODY else weight)
        for compartment, count in enumerate(at_the_start):
            counts[compartment] = count
        rng[0], time, entries = subkey(key, numbers[run]), 0.0, 0
        for snapshot in range(len(snapshots.times)):
            end = time_of_snapshot(snapshots, run, snapshot)
            while True:
                total = 0.0
                for number, rule in enumerate(rules):
                    others = 1 if rule.by == NOBODY else counts[rule.by] - (rule.by == rule.origin)
                    total += rates[number] * counts[rule.origin] * others
                    cumulative[number] = total
                time += exponential(rng) / total if total > 0 else np.inf
                if time > end:
                    break
                drawn, number = uniform(rng) * total, 0
                for place in range(len(rules) - 1):
                    number += cumulative[place] <= drawn  # a sum saves a branch
                new = model.targets[number, 0]
                if model.targets.shape[1] > 1:
                    new = branch_of(model, tables, number, NOBODY, 0, 0, bits(rng))
                counts[rules[number].origin] -= 1
                counts[new] += 1
                entries += new == snapshots.compartment
                events += 1
            time = end  # rates have no memory
            snapshots.counts[run, snapshot] = counts[snapshots.compartment]
            snapshots.entries[run, snapshot] = entries
    return events
