"""The working memory of the search for shortest paths."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epitui.arrays import Array, FloatArray, IntArray
from epitui.compiling.kernel_types import counters
from epitui.dynamics.general.calendar_queue import BUCKETS_PER_GENERATION, CalendarQueue
from epitui.dynamics.general.census import CHANGE
from epitui.models.model import Model, Rule
from epitui.models.syntax import RATE
from epitui.networks.arcs import Arcs
from epitui.networks.layers import Layers

#: A batch takes stays until it has this many, and lists their contacts this many at a time.
STAYS_IN_A_BATCH, CONTACTS_IN_A_BATCH = 128, 256
#: A place gets fewer attempts than members on average. The chance of more than twice its size and
#: this many is below 10⁻²⁰, so there is no room for those.
SPARE_ATTEMPTS = 40
#: A case's stay in one compartment, with one of the rules by which it then infects.
_STAY = np.dtype(
    [
        ("entered", float),
        ("length", float),
        ("key", np.uint64),
        ("node", np.int32),
        ("rule", np.int32),
    ]
)
#: A contact that may infect. Its `draw` becomes its time. For an attempt in a place, `other` starts
#: as an index of the members, and `weight` is the least rate at which it is kept.
_CONTACT = np.dtype(
    [
        ("draw", float),
        ("weight", float),
        ("stay", np.int32),
        ("other", np.int32),
        ("kind", np.int32),
        ("is_kept", bool),
    ],
    align=True,
)


class SearchState(NamedTuple):
    #: Its times are those of infection: infinite for a node that is not reached, and minus
    #: infinity for an immune one. Its rows also hold each node's infector, generation
    #: and layer of infection.
    queue: CalendarQueue
    #: Marks the immune while first cases are chosen, and then who has been expanded once.
    states: NDArray[np.int8]
    reached: IntArray
    #: The times of infection of the `reached`, once the run is over.
    times: FloatArray
    #: Every change of compartment. Until the run is over, times count from the node's infection.
    changes: Array
    #: The batch under way.
    stays: Array
    contacts: Array
    attempts: Array
    at: Any

    @classmethod
    def empty(cls, model: Model, arcs: Arcs, layers: Layers | None) -> "SearchState":
        nodes, members, attempts = arcs.nodes, 0, 0
        if layers and layers.places:
            most_places = int(np.diff(layers.places.by_node[0]).max())
            members = int(layers.places.others.max()) + most_places
            attempts = 2 * members + SPARE_ATTEMPTS * most_places
        most_contacts = int(np.diff(arcs.indptr).max(initial=0)) + members
        at = counters(
            run=np.int64,
            is_running=bool,
            key=np.uint64,
            #: The number of nodes that are not immune.
            free=np.int64,
            first_cases=np.int64,
            first_cases_left=np.int64,
            end_of_first_cases=float,
            reached=np.int64,
            changes=np.int64,
            until=np.float64,
            #: How many nodes of the bucket that was last taken out have been expanded.
            done=np.int64,
            contacts=np.int64,
            attempts=np.int64,
        )
        return cls(
            queue=CalendarQueue.empty(
                np.full(nodes, np.inf), infector=np.int32, generation=np.int16, layer=np.int16
            ),
            states=np.zeros(nodes, np.int8),
            reached=np.empty(nodes + 1, np.int32),
            times=np.empty(nodes),
            changes=np.empty(nodes * (len(model.compartments) - 1), CHANGE),
            stays=np.empty(STAYS_IN_A_BATCH + model.written_contact_rules, _STAY),
            contacts=np.empty(CONTACTS_IN_A_BATCH + most_contacts, _CONTACT),
            attempts=np.empty(CONTACTS_IN_A_BATCH + attempts, _CONTACT),
            at=at,
        )


def weights_by_kind(arcs: Arcs, layers: Layers | None) -> FloatArray:
    """Return a node's mean weight of contact, for each kind of link."""
    if layers is None:
        return np.array([arcs.total_weight * (1 if arcs.directed else 2) / arcs.nodes])
    kinds, count = layers.kinds, max(len(layers.kinds.layer), 1)
    if places := layers.places:
        pairs = places.sizes * (places.sizes - 1) * places.weight
        return np.bincount(kinds.of_place, pairs, count) / arcs.nodes
    return np.bincount(layers.of_arc, arcs.weights, count) / arcs.nodes


def _rates(rule: Rule, model: Model, weights: FloatArray | None = None) -> FloatArray:
    """Return a rule's typical rate for each row of values, summed over a node's `weights`."""
    if rule.table is None:
        total = 1.0 if weights is None else weights.sum()
        return np.full(model.value_rows, rule.distribution.rate * total)
    first = rule.table.arguments[0]
    by_link_class = (first if rule.distribution.name == RATE else 1 / first).mean(axis=(1, 3))
    if weights is None:
        return by_link_class[rule.table.circumstance_classes, 0]
    return (by_link_class[:, rule.table.classes[1]] @ weights)[rule.table.circumstance_classes]


def attempts_by_a_case(model: Model, weights: FloatArray) -> FloatArray:
    """Return roughly how many contacts a case makes, by row of values. It may be infinite."""
    total = np.zeros(model.value_rows)
    for rule in model.contact_rules:
        leaving = sum(_rates(own, model) for own in model.exits(rule.by or 0))
        with np.errstate(divide="ignore", invalid="ignore"):
            total += np.nan_to_num(_rates(rule, model, weights) / leaving, posinf=np.inf)
    return total


def buckets_per_time(model: Model, weights: FloatArray) -> FloatArray:
    """Return the calendar queue's buckets in one unit of time, for each row of values."""
    paces = np.full(model.value_rows, 1e-100)
    for rule in model.contact_rules:
        leaving = sum(_rates(own, model) for own in model.exits(rule.by or 0))
        wait = 1 / np.maximum(leaving + _rates(rule, model, weights), 1e-100)
        for target in set(rule.targets) - model.sources:  # a latent period comes first
            if exits := model.exits(target):
                onset = np.max([_rates(own, model) for own in exits], axis=0)
                wait += 1 / np.maximum(onset, 1e-100) / 4
        paces = np.maximum(paces, 1 / wait)
    return BUCKETS_PER_GENERATION * paces
