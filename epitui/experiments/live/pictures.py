"""The two pictures of the people: in rows by degree, and in order of birth."""

import numpy as np

from epitui.arrays import Array, BoolArray
from epitui.results import Crowd, percents_in_stretches

_ROWS = 6
#: A row holds this many people, or stretches of people, of which a screen shows what fits.
_PLACES_IN_A_ROW = 240
#: The top row begins at the degree of about this rank.
_HUBS = 40


class ByDegree:
    """A fixed random sample of each class of degrees, with the hubs on top."""

    def __init__(self, degrees: Array, picks: np.random.Generator) -> None:
        rising = np.sort(np.minimum(degrees, 1e9).astype(np.int64))
        hubs_from = rising[-min(_HUBS, len(rising) // 10 + 1)]
        edges = np.geomspace(max(rising[0], 1), max(hubs_from, 1), _ROWS).round()
        edges[0] = rising[0]
        lowest = np.unique(rising[np.searchsorted(rising, edges).clip(max=len(rising) - 1)])
        self._row_of = len(lowest) - np.searchsorted(lowest, degrees, "right")
        self._sizes = np.bincount(self._row_of)
        shuffled = picks.permutation(len(degrees))
        self._shown = [
            shuffled[self._row_of[shuffled] == row][:_PLACES_IN_A_ROW].copy()
            for row in range(len(lowest))
        ]
        is_one_degree = np.diff(lowest, append=rising[-1] + 1) == 1
        labels = [
            f"{k}" if is_one else f"{k}+" for k, is_one in zip(lowest, is_one_degree, strict=True)
        ]
        self._labels = tuple(reversed(labels))

    def totals(self, is_infected: BoolArray, weights: Array | None = None) -> Array:
        """Return each row's number of infected, or the sum of their weights."""
        own = None if weights is None else weights[is_infected]
        return np.bincount(self._row_of[is_infected], own, len(self._sizes))

    def picture(self, is_infected: BoolArray, is_immune: BoolArray | None = None) -> Crowd:
        states = np.full((len(self._shown), _PLACES_IN_A_ROW), -1, np.int8)
        for row, nodes in zip(states, self._shown, strict=True):
            row[: len(nodes)] = is_infected[nodes]
            if is_immune is not None:
                row[: len(nodes)][is_immune[nodes]] = 2
        key = {"·": "", "●": "infected"} | ({"■": "immune"} if (states == 2).any() else {})
        shares = {"ill": self.totals(is_infected) / self._sizes}
        return Crowd("links", self._labels, states, key, shares)


def by_birth(heading: str, is_affected: BoolArray, room: int, state: str, many: int) -> Crowd:
    """Return everyone in order, in rows with `room` for so many in all, the first on top."""
    in_a_row = -(-room // _ROWS)
    rows = np.full((_ROWS, in_a_row), np.nan)
    rows.ravel()[: len(is_affected)] = 100 * is_affected
    people = np.isfinite(rows).sum(axis=1)
    shares = np.nansum(rows, axis=1) / 100 / np.where(people > 0, people, np.nan)
    labels = tuple(_short(row * in_a_row) for row in range(_ROWS))
    key = {"·": "", "○": f"some {state}", "●": f"{many}%+"}
    percents = percents_in_stretches(rows, _PLACES_IN_A_ROW).astype(np.int8)
    return Crowd(heading, labels, percents, key, {state: shares}, many)


def _short(number: int) -> str:
    return (
        f"{round(number / 1000, 1 if number < 10_000 else 0):g}k" if number >= 1000 else f"{number}"
    )
