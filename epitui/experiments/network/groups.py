"""Chooses the groups that charts have room for, and draws their attack rates."""

import numpy as np

from epitui.arrays import Array, IntArray
from epitui.networks.arcs import NO_GROUP, Groups
from epitui.networks.network import Network
from epitui.results import Axis, Chart, Ink, Series

#: More groups than this cannot be told apart on a terminal.
MOST_GROUPS = 30


def largest_groups(groups: Groups) -> Array:
    """Return the indices of the `MOST_GROUPS` largest groups, in the order of their names."""
    return np.sort(np.argsort(-groups.sizes(), kind="stable")[:MOST_GROUPS])


def shown_group_of(network: Network) -> IntArray | None:
    """Return each node's index among the drawn groups, or `NO_GROUP`; None without groups."""
    if network.groups is None:
        return None
    shown = largest_groups(network.groups)
    places = np.full(len(network.groups.names) + 1, NO_GROUP, np.int32)
    places[shown] = range(len(shown))
    return places[network.groups.of_node]


def by_group(network: Network, cases: Array, errors: Array) -> Chart:
    """Chart the attack rates, given the mean cases in each drawn group and their errors."""
    assert network.groups is not None
    shown = largest_groups(network.groups)
    sizes = network.groups.sizes()[shown]
    series = Series(
        "attack rate", np.arange(len(shown)), cases / sizes, "bars", errors / sizes, group=Ink.GRAY
    )
    across = Axis.of("group", [network.groups.names[group] for group in shown])
    return Chart("Attack rate by group", across, Axis("share who become cases", low=0), [series])
