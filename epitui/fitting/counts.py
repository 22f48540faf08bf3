"""The user's counts, once they are read: one for each of some consecutive intervals of time."""

from dataclasses import dataclass, field, replace

import numpy as np

from epitui.arrays import BoolArray, FloatArray, Int64Array

MOST_INTERVALS = 2000
_ROUNDING = 1 + 1e-12


@dataclass(frozen=True, eq=False)
class Counts:
    """Count i covers the time from `edges[i]` to `edges[i + 1]`. The first edge is 0."""

    edges: FloatArray
    #: New entries, or those in the compartment at the interval's end. NaN is unknown.
    values: FloatArray
    are_current: bool = False
    #: For numbered rows, the number of the first edge; for dated ones, its days since 1970.
    origin: float = 0.0
    are_dated: bool = False
    notes: list[str] = field(default_factory=list)
    #: The cases that a first total holds from before the first known interval.
    earlier_cases: float = 0
    #: For a list: each case's interval, and by column whatever may name the cases.
    interval_of_case: Int64Array | None = None
    ids: dict[str, list[str]] = field(default_factory=dict)

    @property
    def least_cases(self) -> float:
        """The fewest cases that can give these counts."""
        known = self.values[self.is_known]
        return float(known.max() if self.are_current else known.sum() + self.earlier_cases)

    @property
    def is_known(self) -> BoolArray:
        return np.isfinite(self.values)

    @property
    def span(self) -> tuple[float, float]:
        """The start of the first known interval, and the end of the last."""
        known = np.flatnonzero(self.is_known)
        return self.edges[known[0]], self.edges[known[-1] + 1]

    @property
    def peak(self) -> float:
        """The start of the interval with the most cases a day, or the highest current count."""
        lengths = 1 if self.are_current else np.diff(self.edges)
        return float(self.edges[np.nanargmax(self.values / lengths)])

    def summary(self) -> dict[str, float | None]:
        start, end = self.span
        return {
            "data_cases": self.least_cases,
            "data_intervals": int(self.is_known.sum()),
            "data_days": end - start,
            "data_peak": self.peak - start,
        }

    def date_of(self, time: float) -> str:
        return str(np.datetime64(int(np.floor(self.origin + time)), "D"))

    def up_to(self, today: float) -> "Counts":
        """Return the counts up to a time. Past its end a list has none; counts are unknown."""
        whole = int((self.edges[1:] <= today * _ROUNDING).sum())
        edges, values = self.edges[: whole + 1], self.values[:whole]
        if edges[-1] * _ROUNDING < today and self.interval_of_case is None:
            edges, values = np.append(edges, today), np.append(values, np.nan)
        elif edges[-1] * _ROUNDING < today:
            step = self.edges[-1] - self.edges[-2]
            further = np.append(np.arange(edges[-1] + step, today, step), today)
            edges, values = np.append(edges, further), np.append(values, np.zeros(len(further)))
        return replace(self, edges=edges, values=values)
