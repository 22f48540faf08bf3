"""Averages over runs, in memory that does not grow with their number."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_BATCHES = 20


@dataclass(frozen=True)
class Tally:
    """The sum, and the sum of squares, of a number or an array over some runs."""

    runs: int
    total: Any
    squares: Any

    @classmethod
    def of(cls, values: ArrayLike) -> "Tally":
        """From values whose first axis counts the runs."""
        values = np.asarray(values, float)
        return cls(len(values), values.sum(0), np.square(values).sum(0))

    @classmethod
    def of_events(cls, runs: int, counts: ArrayLike) -> "Tally":
        """From how many of the runs showed an event."""
        counts = np.array(counts, float)
        return cls(runs, counts, counts)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.runs + other.runs, self.total + other.total, self.squares + other.squares)

    def scaled(self, factor: float) -> "Tally":
        return Tally(self.runs, self.total * factor, self.squares * factor**2)

    @property
    def mean(self) -> Any:
        return self.total / self.runs

    @property
    def spread(self) -> Any:
        """The standard deviation between runs."""
        if self.runs < 2:
            return self.total * np.nan
        return np.sqrt(np.maximum(self.squares - self.total * self.mean, 0) / (self.runs - 1))


Tallies = dict[str, Tally]


class Averages:
    """Named tallies over an ensemble. Runs on one network resemble each other, so errors also
    compare batches of networks; and since those may be few, batches of tasks too."""

    def __init__(self, draft: bool = False) -> None:
        #: Whether these come from unfinished runs: fit to draw, but not to analyze.
        self.draft = draft
        self._all: Tallies = {}
        self._by_network: dict[int, Tallies] = {}
        self._by_task: dict[int, Tallies] = {}
        self._tasks = 0

    def add(self, tallies: Tallies, network: int = 0) -> "Averages":
        batches = (
            self._by_network.setdefault(network % _BATCHES, {}),
            self._by_task.setdefault(self._tasks % _BATCHES, {}),
        )
        for into in (self._all, *batches):
            for name, tally in tallies.items():
                into[name] = into[name] + tally if name in into else tally
        self._tasks += 1
        return self

    def __getitem__(self, name: str) -> Tally:
        return self._all[name]

    def mean(self, name: str) -> Any:
        return self[name].mean

    def error(self, name: str) -> Any:
        """The standard error between runs, or between batches if that is larger."""
        between_runs = self[name].spread / np.sqrt(self[name].runs)
        return np.fmax(between_runs, self.estimate(lambda means: means[name], name)[1])

    def estimate(self, analysis: Callable[[Mapping[str, Any]], Any], *only: str) -> tuple[Any, Any]:
        """`analysis` of the means, and its jackknife error: NaN while there is one batch."""
        whole = {name: self._all[name] for name in only or self._all}
        value = np.array(analysis({name: tally.mean for name, tally in whole.items()}), float)
        error = value * np.nan
        many_networks = len(self._by_network) == len(self._by_task)
        for batches in [self._by_network, self._by_task][: 2 - many_networks]:
            if len(batches) > 1:
                without_each = [
                    analysis(
                        {n: (t.total - b[n].total) / (t.runs - b[n].runs) for n, t in whole.items()}
                    )
                    for b in batches.values()
                ]
                spread = np.std(np.array(without_each, float), axis=0)
                error = np.fmax(error, spread * np.sqrt(len(batches) - 1))
        return value, error
