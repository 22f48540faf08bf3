"""An invented town: people of all ages in households, school classes and workplaces."""

from dataclasses import replace
from typing import Literal

import numpy as np

from epitui.arrays import Array
from epitui.networks import attributes, places
from epitui.networks.layers import EVERYONE
from epitui.networks.network import Network
from epitui.networks.source import Generated
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int
from epitui.randomness import Stream, generator
from epitui.tables.column import Column

#: Each range of ages includes its start and not its end.
_AT_SCHOOL, _AT_WORK = (5, 18), (18, 65)
_ADULTS, _PARENTS, _CHILDREN = (18, 90), (25, 55), (0, 20)
#: The ages of a household's first two members differ by up to this.
_MOST_AGE_GAP = 5
_EMPLOYED = 0.75
#: A case reaches a few dozen others, so for forecasts a node costs as much as this many links.
_LINKS_FOR_A_NODE = 8


class Town(Generated):
    """An invented town: each person has an age, a household, perhaps a school class or a workplace,
    and meets everyone. The model `town` goes with it."""

    kind = "town"
    title = "town"
    order = 85

    household_size: Float = param(
        2.5, "Household size", help="The mean size of a household.", least=1, most=20, step=0.25
    )
    class_size: Int = param(
        25, "Class size", help="The size of a school class, which has one age.", least=1, step=5
    )
    workplace_size: Float = param(
        10, "Workplace size", help="The mean size of a workplace.", least=1, most=1e6, step=2
    )
    grouped_by: Literal["age", "occupation"] = param(
        "age", "Groups", help="The attribute by which charts group the people."
    )

    @property
    def has_places(self) -> bool:
        return True

    @property
    def has_people(self) -> bool:
        return True

    def extent(self) -> tuple[float, float]:
        return self.nodes, _LINKS_FOR_A_NODE * self.nodes

    def build(self, rng: Stream) -> Network:
        draws = generator(rng)
        sizes = 1 + draws.poisson(self.household_size - 1, self.nodes)
        household = _filled(sizes, self.nodes)
        ages = _ages(household, draws)
        pupils = draws.permutation(np.flatnonzero(_within(ages, _AT_SCHOOL)))
        pupils = pupils[np.argsort(ages[pupils], kind="stable")]
        is_employed = _within(ages, _AT_WORK) & (draws.random(self.nodes) < _EMPLOYED)
        workers = draws.permutation(np.flatnonzero(is_employed))
        staff = draws.geometric(1 / self.workplace_size, len(workers))
        layers = {
            "household": (np.arange(self.nodes), household),
            "school": (pupils, np.arange(len(pupils)) // self.class_size),
            "work": (workers, _filled(staff, len(workers))),
            EVERYONE: places.everyone(self.nodes),
        }
        occupation = np.zeros(self.nodes, np.int32)
        occupation[pupils], occupation[workers] = 1, 2
        known = {
            attributes.AGE: Column.of_numbers(ages),
            "occupation": Column(occupation, ("none", "pupil", "worker"), np.full(3, np.nan)),
        }
        groups = attributes.groups_by(self.grouped_by, known[self.grouped_by])
        return replace(places.of_places(self.nodes, layers), attributes=known, groups=groups)


def _filled(sizes: Array, people: int) -> Array:
    """Return each person's place, where places of these sizes are filled one after another."""
    return np.searchsorted(np.cumsum(sizes), np.arange(people), "right")


def _within(ages: Array, bounds: tuple[int, int]) -> Array:
    return (bounds[0] <= ages) & (ages < bounds[1])


def _ages(household: Array, draws: np.random.Generator) -> Array:
    """Return ages: up to two adults of about one age, and then children."""
    sizes = np.bincount(household)
    rank = np.arange(len(household)) - (np.cumsum(sizes) - sizes)[household]
    of_parents, of_others = (draws.integers(*own, len(sizes)) for own in (_PARENTS, _ADULTS))
    first = np.where(sizes > 2, of_parents, of_others)[household]
    gaps = draws.integers(-_MOST_AGE_GAP, _MOST_AGE_GAP + 1, len(household))
    second = np.clip(first + gaps, _ADULTS[0], _ADULTS[1] - 1)
    children = draws.integers(*_CHILDREN, len(household))
    return np.select([rank == 0, rank == 1], [first, second], children)
