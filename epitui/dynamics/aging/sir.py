"""Markov SIR as shortest paths (first-passage percolation), found by delta-stepping.

A link transmits after an exponential delay, if that is shorter than its source's infectious period.
Periods and delays are hashes of the node and the link, so a node whose time improves is simply
expanded again. `general.shortest_paths` does this for any model; this kernel reads no rules and
records less, which makes it faster at this one job.

Plain twin: `sir` in tests/twins/outbreaks.py.
"""

import math
from typing import NamedTuple

import numpy as np

from epitui.arrays import IntArray
from epitui.compiling.jit import bare_kernel, prefetch
from epitui.dynamics.aging.history import History
from epitui.dynamics.calendar_queue import (
    BUCKETS_PER_GENERATION,
    CalendarQueue,
    rewind,
    schedule,
    take_next_bucket,
)
from epitui.dynamics.start import Start
from epitui.networks.network import Network
from epitui.randomness import Stream, bits, hashed, shuffle


class SIR(NamedTuple):
    """Infection at `rate` along each link of a network in CSR form, and recovery at rate 1."""

    rate: float
    indptr: IntArray
    neighbors: IntArray
    #: The coming infections, by the times in the history.
    queue: CalendarQueue
    #: Room for the transmitting links of one node.
    hits: IntArray

    @classmethod
    def on(cls, network: Network, rate: float, history: History) -> "SIR":
        degrees, _ = network.degree_counts
        queue = CalendarQueue.empty(history.infected_at)
        generations_per_time = 1 + rate * len(network.neighbors) / network.nodes
        queue.at.buckets_per_time = BUCKETS_PER_GENERATION * generations_per_time
        hits = np.empty(degrees[-1] + 1, np.int32)
        return cls(float(rate), network.indptr, network.neighbors, queue, hits)


@bare_kernel
def spread_sir(sir: SIR, start: Start, history: History, rng: Stream) -> int:
    """Simulate one outbreak into `history`, and return the number of nodes reached."""
    rate, indptr, neighbors, queue, hits = sir
    reached, infected_at, recovered_at = history
    taken = queue.taken
    rewind(queue)
    size = count = start.cases
    shuffle(rng, start.pool, 0, count)
    for i in range(count):
        taken[i] = reached[i] = start.pool[i]
        infected_at[start.pool[i]] = 0
    key = bits(rng)
    while count > 0:
        # The bucket's cases schedule those whom they infect sooner than anyone has so far.
        for i in range(count):
            prefetch(neighbors, indptr[taken[min(i + 4, count - 1)]])
            prefetch(indptr, taken[min(i + 8, count - 1)])
            node = np.uint32(taken[i])
            now = infected_at[node]
            period = -math.log(1 - hashed(key, len(neighbors) + node))
            recovered_at[node] = now + period
            probability = 1 - math.exp(-rate * period)
            found = 0
            for link in range(indptr[node], indptr[node + 1]):
                hits[np.uint64(found)] = link
                is_later = infected_at[np.uint32(neighbors[np.uint64(link)])] > now
                found += is_later & (hashed(key, link) < probability)
            for hit in range(found):
                other = np.uint32(neighbors[np.uint32(hits[hit])])
                time = now - math.log(1 - hashed(key, hits[hit])) / rate
                if time < infected_at[other]:
                    if infected_at[other] == np.inf:
                        reached[size] = other
                        size += 1
                    infected_at[other] = time
                    schedule(queue, other, time)
        take_next_bucket(queue)
        count = queue.at.taken
    return size
