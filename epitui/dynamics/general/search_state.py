"""The working memory of the search for shortest paths."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, FloatArray, IntArray
from epitui.compiling.kernel_types import counters
from epitui.dynamics.calendar_queue import BUCKETS_PER_GENERATION, CalendarQueue
from epitui.dynamics.general.census import CHANGE
from epitui.models.model import Model
from epitui.networks.arcs import Arcs


class SearchState(NamedTuple):
    #: Its times are those of infection: infinite for a node that is not reached, and minus
    #: infinity for an immune one. Its rows also hold each node's infector and generation.
    queue: CalendarQueue
    #: Marks the immune while first cases are chosen, and then who has been expanded once.
    states: NDArray[np.int8]
    reached: IntArray
    #: The times of infection of the `reached`, once the run is over.
    times: FloatArray
    #: Every change of compartment. Until the run is over, times count from the node's infection.
    changes: Array
    #: Room for the arcs of one node that may transmit.
    hits: IntArray
    at: Any

    @classmethod
    def empty(cls, model: Model, arcs: Arcs) -> "SearchState":
        nodes = arcs.nodes
        at = counters(
            run=np.int64,
            is_running=bool,
            key=np.uint64,
            #: The number of nodes that are not immune.
            free=np.int64,
            first_cases=np.int64,
            reached=np.int64,
            changes=np.int64,
            #: How many nodes of the bucket that was last taken out have been expanded.
            done=np.int64,
        )
        return cls(
            queue=CalendarQueue.empty(np.full(nodes, np.inf), "infector", "generation"),
            states=np.zeros(nodes, np.int8),
            reached=np.empty(nodes, np.int32),
            times=np.empty(nodes),
            changes=np.empty(nodes * (len(model.compartments) - 1), CHANGE),
            hits=np.empty(np.diff(arcs.indptr).max(initial=0) + 1, np.int32),
            at=at,
        )


def buckets_per_time(model: Model, arcs: Arcs) -> float:
    """Return the calendar queue's buckets in one unit of time, from a rough generation time."""
    strength = arcs.total_weight * (1 if arcs.directed else 2) / arcs.nodes
    paces = [1e-100]
    for rule in model.contact_rules:
        leaving = sum(own.distribution.rate for own in model.exits(rule.by or 0))
        wait = 1 / (leaving + rule.distribution.rate * max(strength, 1e-100))
        for target in set(rule.targets) - model.sources:  # a latent period comes first
            wait += min((own.distribution.mean for own in model.exits(target)), default=0) / 4
        paces.append(1 / wait)
    return BUCKETS_PER_GENERATION * max(paces)
