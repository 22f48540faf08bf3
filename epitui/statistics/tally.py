"""Averages over runs and their errors, in memory that does not grow with the number of runs.

An error is a standard error, widened by Student's t so that the truth lies within two errors 95%
of the time even when the samples are few. Where they are too few for that, it is NaN.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from epitui.running.plain_data import storable

#: With fewer independent samples, an honest error is over twice the true scatter.
LEAST_SAMPLES = 4
#: A difference counts from this many standard errors. With two, one in twenty would by chance.
ERRORS_FOR_A_VERDICT = 3
_OTHER_WINDOWS = (2 / 3, 3 / 2)
#: The jackknife repeats an analysis for each batch, and more would narrow errors by a few percent.
_MOST_BATCHES = 20
#: Φ(2): the probability that a normal variable lies below its mean plus two standard deviations.
_BELOW_TWO_DEVIATIONS = 0.97725
#: The degrees of freedom between which Student's quantile is interpolated for large arrays.
_FREEDOMS = np.geomspace(LEAST_SAMPLES - 1, 1e5, 3000)


@storable
@dataclass(frozen=True)
class Tally:
    """The sum, and the sum of squares, of a number or an array over some runs."""

    runs: int
    total: Any
    #: The sum of squares, or NaN where it was not kept.
    squares: Any
    #: Whether each run gave 0 or 1, so that the mean is a share of the runs.
    is_share: bool = False
    #: Whether it is also kept for each batch, as the jackknife needs. Turn it off for huge arrays.
    batched: bool = True
    #: Whether it is a difference, whose mean may be near 0 however many runs contribute.
    is_signed: bool = False

    @classmethod
    def of(cls, values: ArrayLike, *, batched: bool = True, is_signed: bool = False) -> "Tally":
        """Tally values whose first axis counts the runs."""
        is_share = np.asarray(values).dtype == bool
        values = np.asarray(values, float)
        squares = np.square(values).sum(axis=0)
        return cls(len(values), values.sum(axis=0), squares, is_share, batched, is_signed)

    @classmethod
    def of_events(cls, runs: int, counts: ArrayLike, *, batched: bool = True) -> "Tally":
        """Tally events, from the number of runs in which each happened."""
        counts = np.array(counts, float)
        return cls(runs, counts, counts, is_share=True, batched=batched)

    def __add__(self, other: "Tally") -> "Tally":
        return replace(
            self,
            runs=self.runs + other.runs,
            total=self.total + other.total,
            squares=self.squares + other.squares,
        )

    def scaled(self, factor: float) -> "Tally":
        total, squares = self.total * factor, self.squares * factor**2
        return replace(self, total=total, squares=squares, is_share=False)

    @property
    def mean(self) -> Any:
        return self.total / self.runs

    @property
    def spread(self) -> Any:
        """The standard deviation between runs."""
        if self.runs < 2:
            return self.total * np.nan
        return np.sqrt(np.maximum(self.squares - self.total * self.mean, 0) / (self.runs - 1))

    @property
    def error(self) -> Any:
        """The error of the mean, if the runs are independent."""
        if self.runs < LEAST_SAMPLES:
            return self.total * np.nan
        if self.is_share:
            return self._error_of_a_share()
        if self.is_signed:
            return _widened(self.spread / np.sqrt(self.runs), self.runs - 1)
        # Where most runs give zero, the mean rests on the rest: Kish's effective sample size.
        effective_runs = np.square(self.total) / np.where(self.squares > 0, self.squares, np.nan)
        freedom = np.minimum(effective_runs, self.runs - 1)
        freedom = np.where(freedom >= LEAST_SAMPLES - 1, freedom, np.nan)
        return _widened(self.spread / np.sqrt(self.runs), freedom)

    @staticmethod
    def error_among(counts: Any, total: Any, squares: Any) -> Any:
        """Return the errors of means that each rest on their own count of runs."""
        enough = np.where(counts >= LEAST_SAMPLES, counts, np.nan)
        variance = np.maximum(squares - total * total / enough, 0) / (enough - 1)
        return _widened(np.sqrt(variance / enough), enough - 1)

    def _error_of_a_share(self) -> Any:
        """Return the error of a proportion, after Agresti and Coull (1998).

        It adds two runs of each outcome, and is NaN if the rarer outcome has too few real ones.
        """
        share = (self.total + 2) / (self.runs + 4)
        rarer = np.minimum(self.total, self.runs - self.total)
        error = np.sqrt(share * (1 - share) / self.runs)
        return np.where(rarer >= LEAST_SAMPLES - 1, error, np.nan)


@storable
@dataclass(frozen=True)
class Kept:
    """Items that are collected and not averaged: the first `most`, in the order of the tasks."""

    items: list[Any]
    most: int | None = None


#: A task's measurements by name. Each is a `Tally`, but for a few that are `Kept`.
Tallies = dict[str, Any]
Means = Mapping[str, Any]


class Averages:
    """Named tallies over an ensemble.

    Runs on one network resemble each other, so errors compare batches of whole samples: a sample is
    a network with all its runs. With `independent_runs`, each run is a sample of its own.
    """

    def __init__(self, *, independent_runs: bool = False, draft: bool = False) -> None:
        #: Whether these come from unfinished runs: fit to draw, but not to analyze.
        self.draft = draft
        self._independent_runs = independent_runs
        self._whole: Tallies = {}
        self._batches: dict[int, Tallies] = {}
        self._kept: dict[str, list[Any]] = {}

    def add(self, tallies: Tallies, sample: int = 0) -> None:
        """Add a task's tallies to the totals, and to the batch of its `sample`."""
        batch = self._batches.setdefault(sample % _MOST_BATCHES, {})
        for name, tally in tallies.items():
            if isinstance(tally, Kept):
                self._kept[name] = (self._kept.get(name, []) + tally.items)[: tally.most]
                continue
            _add_to(self._whole, name, tally)
            if tally.batched:
                _add_to(batch, name, tally)

    def __getitem__(self, name: str) -> Tally:
        return self._whole[name]

    def kept(self, name: str) -> list[Any]:
        return self._kept[name]

    def mean(self, name: str) -> Any:
        return self[name].mean

    def means(self) -> Means:
        return {name: tally.mean for name, tally in self._whole.items()}

    def error(self, name: str) -> Any:
        """Return a mean's error: the larger of those between runs and between batches.

        With `independent_runs`, only that between runs counts.
        """
        between_runs = self[name].error
        if self._independent_runs:
            return between_runs
        _, between_batches = self.estimate(lambda means: means[name], name)
        # A few batches can agree by luck, but the scatter of the runs is always there.
        return np.maximum(between_runs, between_batches)

    def margin(self, name: str) -> Any:
        """Return how far from 0 a mean must lie for a verdict.

        With too few networks to compare, the verdict is one on the networks that were run.
        """
        error = self.error(name)
        return ERRORS_FOR_A_VERDICT * np.where(np.isnan(error), self[name].error, error)

    def estimate(self, analysis: Callable[[Means], Any], *only: str) -> tuple[Any, Any]:
        """Return `analysis` of the means, and its jackknife error over the batches.

        The error covers only what `analysis` does, so a fit must choose its window inside it.
        If `only` names any tallies, `analysis` gets just those.
        """
        whole = {name: self._whole[name] for name in only or self._whole}
        value = np.array(analysis({name: tally.mean for name, tally in whole.items()}), float)
        if len(self._batches) < LEAST_SAMPLES:
            return value, value * np.nan
        without_each = [analysis(_means_without(batch, whole)) for batch in self._batches.values()]
        freedom = len(without_each) - 1
        spread = np.std(np.array(without_each, float), axis=0)
        error = _widened(spread * np.sqrt(freedom), freedom)
        return value, np.where(np.isfinite(value), error, np.nan)

    def estimate_over_windows(
        self, fit: Callable[[Means, float], Any], *only: str
    ) -> tuple[Any, Any]:
        """Return `estimate` of a fit, with an error that includes how it depends on its window.

        The fit's second argument is a factor by which it moves a limit of its usual window.
        """
        value, error = self.estimate(lambda means: fit(means, 1), *only)
        others = [fit(self.means(), factor) for factor in _OTHER_WINDOWS]
        return value, np.hypot(error, np.nan_to_num(np.abs(np.subtract(others, value))).max(axis=0))


def _add_to(tallies: Tallies, name: str, tally: Tally) -> None:
    tallies[name] = tallies[name] + tally if name in tallies else tally


def _means_without(batch: Tallies, whole: Tallies) -> Means:
    """Return the means with one batch left out: a jackknife replicate."""
    return {
        name: (tally.total - batch[name].total) / (tally.runs - batch[name].runs)
        for name, tally in whole.items()
    }


def _widened(standard_error: Any, freedom: Any) -> Any:
    """Scale a standard error by Student's t, so that two errors cover what 2σ of a normal does."""
    if np.size(freedom) <= len(_FREEDOMS):
        return standard_error * scipy.special.stdtrit(freedom, _BELOW_TWO_DEVIATIONS) / 2
    # For a million nodes `stdtrit` would take seconds, so interpolate.
    return standard_error * np.interp(freedom, _FREEDOMS, _widened(1, _FREEDOMS))
