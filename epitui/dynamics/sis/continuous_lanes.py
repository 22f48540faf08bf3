"""Continuous-time SIS in 64 lanes, by the graphical construction of the contact process.

Lanes are multi-spin coding: a node's state is one word, with a bit for each run. All lanes share
one stream of events, drawn at the highest rate and thinned for the lower ones. A recovery clears a
node's word. A contact along a link gives each end the other's infections, in the lanes whose rate
exceeds one uniform draw; in a lane it can work one way at most, so one event serves both
directions. Each lane is exact.

Plain twin, for one lane: `continuous_run` in tests/twins/sis.py.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epitui.arrays import Array, Int64Array, IntArray
from epitui.compiling.helpers import inlined
from epitui.compiling.jit import kernel, prefetch
from epitui.dynamics.sis.bernoulli import (
    ALL,
    BLOCK,
    LANES,
    NONE,
    SharedBernoulli,
    Words,
    draw_shared_masks,
    mask_buffer,
)
from epitui.dynamics.sis.lanes import count_lanes
from epitui.dynamics.sis.quasi_stationary import MOST_STATES, row_to_store
from epitui.networks.network import Network
from epitui.randomness import Stream, below, bits, generator, hashed
from epitui.running.progress import slices

#: Events are drawn at no lower a spreading rate than this, so that links have a share of them.
_LEAST_RATE = 1e-6
#: The words of a larger network do not stay in the cache.
_LEAST_NODES_TO_LOOK_AHEAD = 50_000


class ContinuousLanes(NamedTuple):
    """A network, the event rates, and the state of 64 continuous-time runs."""

    #: By node, the lanes in which it is infected.
    states: Words
    #: If `has_immune`: by node, the lanes in which it can be infected.
    has_immune: bool
    vulnerable: Words
    #: By node, the lanes in which it has recovered; empty unless they are wanted.
    recovered: Words
    #: The two ends of each link, and then each node twice, for its recovery.
    pairs: IntArray
    links: int
    #: The rate of all events, and the probability that an event is a contact.
    total_rate: float
    contact_probability: float
    bernoulli: SharedBernoulli
    #: Room for a block of events: their rows of `pairs`, and the lanes in which they transmit.
    rows: Int64Array
    masks: Words
    #: For the quasi-stationary method, and otherwise empty: a row for each stored copy of `states`.
    #: `stored[0]` is the number of rows in use.
    earlier: Words
    stored: Int64Array

    @classmethod
    def healthy(
        cls,
        network: Network,
        infections: Array,
        recovery: float,
        vulnerable: Words | None = None,
        *,
        quasi_stationary: bool = False,
        notes_recoveries: bool = False,
    ) -> "ContinuousLanes":
        """Return lanes with nobody infected. `infections` are their rising rates along a link."""
        highest = max(infections[-1], _LEAST_RATE * recovery)
        contact_rate = highest * network.links
        total_rate = contact_rate + recovery * network.nodes
        pairs = np.empty((network.links + network.nodes, 2), np.int32)
        network.pairs(out=pairs[: network.links])
        pairs[network.links :] = np.arange(network.nodes, dtype=np.int32)[:, None]
        return cls(
            states=np.zeros(network.nodes, np.uint64),
            has_immune=vulnerable is not None,
            vulnerable=np.empty(0, np.uint64) if vulnerable is None else vulnerable,
            recovered=np.zeros(network.nodes if notes_recoveries else 0, np.uint64),
            pairs=pairs,
            links=network.links,
            total_rate=float(total_rate),
            contact_probability=float(contact_rate / total_rate),
            bernoulli=SharedBernoulli.of(infections / highest),
            rows=np.zeros(BLOCK, np.int64),
            masks=mask_buffer(),
            earlier=np.zeros((MOST_STATES if quasi_stationary else 0, network.nodes), np.uint64),
            stored=np.zeros(1, np.int64),
        )


def run_continuous_lanes(
    lanes: ContinuousLanes, steps: int, rng: Stream
) -> Iterator[tuple[int, Int64Array]]:
    """Simulate up to `steps` units of time, and stop once all lanes are extinct.

    For each slice of steps, yield its first step's number and the counts of the infected, with a
    row for each step and a column for each lane.
    """
    draws = generator(rng)
    if len(lanes.earlier):
        lanes.earlier[0] = lanes.states
        lanes.stored[0] = 1
    for start, stop in slices(steps):
        counts = np.zeros((stop - start, LANES), np.int64)
        _advance(lanes, draws.poisson(lanes.total_rate, stop - start), start + 1, counts, rng)
        yield start + 1, counts
        if not counts[-1].any():
            return


@kernel
def _advance(
    lanes: ContinuousLanes, events: Int64Array, first_step: int, counts: Int64Array, rng: Stream
) -> None:
    """Carry out `events[step]` events for each row of `counts`, until all lanes are extinct."""
    for step in range(len(counts)):
        for done in range(0, events[step], BLOCK):
            size = min(BLOCK, events[step] - done)
            _draw_rows(lanes, size, bits(rng))
            draw_shared_masks(lanes.bernoulli, lanes.masks, size, rng)
            if len(lanes.states) >= _LEAST_NODES_TO_LOOK_AHEAD:
                _look_ahead(lanes, size)
            _carry_out(lanes, size)
        count_lanes(lanes.states, counts[step])
        if len(lanes.earlier) > 0:
            _remember_or_resume(lanes, first_step + step, counts[step], rng)
        if counts[step].max() == 0:
            return


@inlined
def _draw_rows(lanes: ContinuousLanes, size: int, key: np.uint64) -> None:
    """Draw `size` events. One draw says whether an event is a contact or a recovery, and whose."""
    share, links, last = lanes.contact_probability, lanes.links, len(lanes.pairs) - 1
    links_in_the_share = links / share if share > 0 else 0.0
    nodes_in_the_rest = len(lanes.states) / (1 - share) if share < 1 else 0.0
    for event in range(size):
        draw = hashed(key, event)
        # `min` and `max` stand for an `if`, which would be hard to predict.
        row = min(draw, share) * links_in_the_share + max(draw - share, 0.0) * nodes_in_the_rest
        lanes.rows[event] = min(int(row), last)


@inlined
def _look_ahead(lanes: ContinuousLanes, size: int) -> None:
    """Prefetch the rows of `pairs` that a block of events needs, and then their nodes' states."""
    for event in range(size):
        prefetch(lanes.pairs, 2 * lanes.rows[event])
    for event in range(size):
        row = np.uint64(lanes.rows[event])
        prefetch(lanes.states, lanes.pairs[row, 0])
        prefetch(lanes.states, lanes.pairs[row, 1])


@inlined
def _carry_out(lanes: ContinuousLanes, size: int) -> None:
    """Apply a block of contacts and recoveries to all lanes, in order."""
    states, pairs = lanes.states, lanes.pairs
    for event in range(size):
        row = np.uint64(lanes.rows[event])
        one, other = np.uint32(pairs[row, 0]), np.uint32(pairs[row, 1])
        of_one, of_other = states[one], states[other]
        passed = (of_one | of_other) & lanes.masks[event]
        if lanes.has_immune:
            passed &= lanes.vulnerable[one] & lanes.vulnerable[other]
        kept = ALL * np.uint64(one != other)  # none at a recovery, without a branch
        if len(lanes.recovered) > 0:
            lanes.recovered[one] |= of_one & ~kept
        states[one] = (of_one | passed) & kept
        states[other] = (of_other | passed) & kept


@inlined
def _remember_or_resume(lanes: ContinuousLanes, time: int, counts: Int64Array, rng: Stream) -> None:
    """Apply the quasi-stationary method to each lane.

    Extinct lanes resume from a stored state, and now and then the present state is stored.
    """
    states, earlier = lanes.states, lanes.earlier
    dead = NONE
    for lane in range(LANES):
        dead |= np.uint64(counts[lane] == 0) << np.uint64(lane)
    if dead != NONE:
        row = below(rng, lanes.stored[0])
        for node in range(len(states)):
            states[node] |= earlier[row, node] & dead
        for lane in range(LANES):
            counts[lane] = 0
        count_lanes(states, counts)
    row = row_to_store(lanes.stored[0], time, rng)
    if row >= 0:
        lanes.stored[0] = max(lanes.stored[0], row + 1)
        for node in range(len(states)):
            earlier[row, node] = states[node]
