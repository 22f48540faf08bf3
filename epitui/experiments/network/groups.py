"""Chooses the groups that charts have room for, and draws their attack rates."""

import numpy as np

from epitui.arrays import Array, IntArray
from epitui.dynamics.general.log import Log
from epitui.networks.arcs import NO_GROUP, Groups
from epitui.networks.network import Network
from epitui.results import Axis, Chart, Ink, Series
from epitui.statistics.tally import Averages, Tallies, Tally

#: More groups than this cannot be told apart on a terminal.
MOST_GROUPS = 30


def largest_groups(groups: Groups) -> Array:
    """Return the indices of the `MOST_GROUPS` largest groups, in the order of their names."""
    return np.sort(np.argsort(-groups.sizes(), kind="stable")[:MOST_GROUPS])


def shown_groups(network: Network) -> tuple[str, ...]:
    """Return the names of the groups that are drawn."""
    groups = network.groups
    return tuple(groups.names[group] for group in largest_groups(groups)) if groups else ()


def shown_group_of(network: Network, shown: tuple[str, ...]) -> IntArray | None:
    """Return each node's index in `shown`, or `NO_GROUP`; None without groups.

    They may be the groups of another realization of the network.
    """
    if network.groups is None:
        return None
    place_of = {name: place for place, name in enumerate(shown)}
    places = [place_of.get(name, NO_GROUP) for name in network.groups.names]
    return np.array([*places, NO_GROUP], np.int32)[network.groups.of_node]


def tallies(log: Log, shown: tuple[str, ...]) -> Tallies:
    """Tally the cases and the members of each drawn group."""
    cases = np.pad(log.by_group, ((0, 0), (0, len(shown) - log.by_group.shape[1])))
    sizes = np.bincount(log.counting.group_of[log.counting.group_of >= 0], minlength=len(shown))
    return {
        "by_group": Tally.of(cases),
        "group sizes": Tally.of(np.broadcast_to(sizes, cases.shape)),
    }


def by_group(network: Network, found: Averages) -> Chart:
    """Chart the attack rates of the drawn groups."""
    shown, sizes = shown_groups(network), found.mean("group sizes")
    cases, errors = found.mean("by_group"), found.error("by_group")
    series = Series(
        "attack rate", np.arange(len(shown)), cases / sizes, "bars", errors / sizes, group=Ink.GRAY
    )
    across = Axis.of("group", shown)
    return Chart("Attack rate by group", across, Axis("share who become cases", low=0), [series])
