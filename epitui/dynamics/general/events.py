"""A node's next event: the earliest of those that are offered to it."""

import numpy as np

from epitui.compiling.helpers import inlined
from epitui.compiling.kernel_types import Index
from epitui.dynamics.general.model_arrays import NOBODY, subkey, visit_key
from epitui.dynamics.general.state import RunState

#: A time this share later is another float, so that even the quickest cycle moves on.
_TICK = 2.0**-51
JUST_NOW = 1e-300


@inlined
def present_key(run: RunState, node: Index) -> np.uint64:
    """Return the random key of the node's present stay in its compartment."""
    return visit_key(run.at.key, node, run.nodes[node].visits)


@inlined
def key_of_contact_intervals(run: RunState, node: Index) -> np.uint64:
    """Return the same, unless the stay began in the past: attempts that it has made stay made."""
    return run.kept_keys[node] if run.nodes[node].entered < 0 else present_key(run, node)


@inlined
def key_of_attempt(run: RunState, rule: int, source: Index, kind: int, target: Index) -> np.uint64:
    """Return the random key of the branch of one link's attempt in the source's present stay."""
    of_the_rule = subkey(key_of_contact_intervals(run, source), rule)
    return subkey(subkey(of_the_rule, -1 - np.int64(kind)), target)


@inlined
def after(now: float, time: float) -> float:
    """Return the time, or the next float after now if it is no later."""
    return max(time, now + now * _TICK, JUST_NOW)


@inlined
def offer(run: RunState, node: Index, time: float, rule: int, source: Index, kind: int) -> bool:
    """Make this the node's next event if it is the earliest so far, and return whether it is."""
    record = run.nodes[node]
    if time >= record.next_time:
        return False
    record.next_time = time
    record.next_rule = rule
    record.next_kind = kind
    record.next_source = source
    if source != NOBODY:
        record.source_visits = run.nodes[source].visits
    return True
