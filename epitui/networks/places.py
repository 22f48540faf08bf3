"""Builds networks from places: of those who share one, or of stays that overlap in one."""

from dataclasses import replace

import numpy as np

from epitui.arrays import Array
from epitui.errors import InputError
from epitui.networks.arcs import Arcs
from epitui.networks.contacts import Contacts, Times, connect_in_layers
from epitui.networks.layers import EVERYONE, Layers, Places, pairs_with_the_following
from epitui.networks.network import Network
from epitui.running.machine import require_memory
from epitui.running.progress import checkpoint

#: Places with more pairs than this in all are not spelled out as a graph.
MOST_PAIRS = 3_000_000
MOST_OVERLAPS = 30_000_000
#: The most memory that an overlap takes while the network is built.
_BYTES_FOR_AN_OVERLAP = 400

#: The members of a layer's places, and the number of each one's place.
Memberships = tuple[Array, Array]


def everyone(nodes: int) -> Memberships:
    return np.arange(nodes, dtype=np.int32), np.zeros(nodes, np.int32)


def of_places(nodes: int, layers: dict[str, Memberships], weight: float = 1) -> Network:
    """Return the network of these places.

    Its graph has their pairs if they are few enough, leaving out `everyone`. Runs do not use it.
    """
    names = tuple(layers)
    places = Places.of(nodes, list(layers.values()), weight)
    none = np.empty(0, np.int32)
    found = Layers(names, Arcs(np.zeros(nodes + 1, np.int32), none), none, places=places)
    is_spelled = found.spelled_places
    has_pairs = names != (EVERYONE,) and places.pair_count(is_spelled) <= MOST_PAIRS
    checkpoint(doing="listing the pairs in places")
    network = Network.from_links(nodes, places.pairs(is_spelled & has_pairs))
    return replace(network, layers=found, has_pairs=has_pairs)


def of_stays(nodes: int, people: Array, times: Times, layers: dict[str, Array]) -> Network:
    """Return the timed contacts of stays, each of a person, with a place or −1 in each layer."""
    found = [_overlaps(places, times) for places in layers.values()]
    firsts, seconds = (np.concatenate(side) for side in zip(*found, strict=True))
    layer_of_row = np.repeat(np.arange(len(layers)), [len(rows) for rows, _ in found])
    overlaps = Times(
        begins=times.begins[seconds],
        ends=np.minimum(times.ends[firsts], times.ends[seconds]),
        units_in_a_day=times.units_in_a_day,
        bounds=(times.begins.min(), times.ends.max()),
        epoch=times.epoch,
    )
    pairs = np.column_stack([people[firsts], people[seconds]]).astype(np.int32)
    contacts = Contacts(pairs, times=overlaps, layers=layer_of_row.astype(np.int32))
    is_a_contact = (pairs[:, 0] != pairs[:, 1]) & (overlaps.ends > overlaps.begins)
    if not is_a_contact.any():
        raise InputError("no two people are in the same place at the same time")
    network = connect_in_layers(nodes, contacts.rows(np.flatnonzero(is_a_contact)), tuple(layers))
    assert network.layers is not None
    return replace(network, layers=replace(network.layers, are_stays=True))


def _overlaps(places: Array, times: Times) -> tuple[Array, Array]:
    """Return the rows of each two stays that overlap in a place, the earlier one first.

    Sorted by place and start, a stay overlaps the following ones that start before it ends.
    """
    rows = np.flatnonzero(places >= 0)
    moments, ranks = np.unique([times.begins[rows], times.ends[rows]], return_inverse=True)
    begins, ends = places[rows].astype(np.int64) * len(moments) + ranks.reshape(2, -1)
    order = np.argsort(begins, kind="stable")
    positions = np.arange(len(rows))
    following = np.maximum(np.searchsorted(begins[order], ends[order]) - positions - 1, 0)
    if following.sum() > MOST_OVERLAPS:
        raise InputError(
            f"its stays overlap {following.sum():,} times, above the limit of {MOST_OVERLAPS:,};"
            " use smaller places, or fewer rows with network.where"
        )
    advice = f"its stays overlap {following.sum():,} times; read fewer rows with network.where"
    require_memory(_BYTES_FOR_AN_OVERLAP * float(following.sum()), advice=advice)
    firsts, seconds = pairs_with_the_following(positions, following)
    return rows[order][firsts], rows[order][seconds]
