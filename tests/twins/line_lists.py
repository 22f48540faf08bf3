"""Whole outbreaks among a few people, many at once, and the settings that say the same to epitui.

It shares no code with the product. Time 0 is the start of `DAY_ZERO`.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

DAY_ZERO = pd.Timestamp("2026-03-02")
SILENT_RATE = 0.5


def date(day):
    return str((DAY_ZERO + pd.Timedelta(days=int(day))).date())


@dataclass
class World:
    """SEIR with gamma times, in which a silent share transmits at half the rate."""

    #: The settings of the network, and the formula of the rate on it.
    network: dict
    formula: str
    #: By pair: the rate while in contact, the time of day at which that begins, and for how long.
    rates: np.ndarray
    begins: np.ndarray | float = 0.0
    length: float = 1.0
    latent: tuple = (1.0, 0.6)
    ill: tuple = (1.5, 1.0)
    silent: float = 0.0
    reported: float = 1.0
    immune: float = 0.0
    #: All rates fall to this share from the start of day 1.
    caution: float = 1.0

    @classmethod
    def roster(cls, households, home, village, **disease):
        households = np.asarray(households)
        table = pd.DataFrame({"id": labels(len(households)), "household": households + 1})
        together = households[:, None] == households
        rates = home * together / np.maximum(together.sum(axis=1) - 1, 1)
        formula = f'({home} if link.layer == "household" else {village}) / (link.size - 1)'
        network = {"data": table, "places": "household,everyone"}
        return cls(network, formula, rates + village / (len(households) - 1), **disease)

    @classmethod
    def pairs(cls, weights, rate, **disease):
        rows = [(f"p{a}", f"p{b}", weights[a, b]) for a, b in _linked(weights)]
        table = pd.DataFrame(rows, columns=["source", "target", "weight"])
        return cls({"data": table, "weight": "weight"}, str(rate), rate * weights, **disease)

    @classmethod
    def daily_meetings(cls, hours, rate, **disease):
        """Each pair meets for six hours from its hour, or never if that is 0."""
        rows = [
            (f"p{a}", f"p{b}", *(DAY_ZERO + pd.to_timedelta(hours[a, b] + np.array([0, 6]), "h")))
            for a, b in _linked(hours)
        ]
        table = pd.DataFrame(rows, columns=["source", "target", "time", "end"])
        network = {"data": table, "time": "time", "end": "end"}
        return cls(network, str(rate), rate * (hours > 0), hours / 24, 1 / 4, **disease)

    def settings(self):
        model = f"""
            S -> E by I at contact; S -> E by A at contact * {SILENT_RATE}
            E -> A ({self.silent}) or I after gamma{self.latent}
            I -> R after gamma{self.ill}; A -> R after gamma{self.ill}
            contact = {self.formula} * ({self.caution} if caution else 1)
            caution: from {date(1)}"""
        return {"network": self.network, "model": model, "immune": self.immune}

    def outbreaks(self, starts, rng):
        """Return everyone's times of infection and of onset in I, and whether that is listed."""
        shape = runs, people = len(starts), len(self.rates)
        latent, ill = (
            rng.gamma((m / s) ** 2, s * s / m, shape) for m, s in (self.latent, self.ill)
        )
        is_silent, is_immune = (rng.random(shape) < own for own in (self.silent, self.immune))
        infected, is_done = np.full(shape, np.inf), is_immune.copy()
        infected[np.arange(runs), rng.integers(people, size=runs)] = starts
        for _ in range(people):
            waiting = np.where(is_done, np.inf, infected)
            (run,) = np.nonzero(waiting.min(axis=1) < np.inf)
            source = waiting[run].argmin(axis=1)
            is_done[run, source] = True
            onset = (infected[run, source] + latent[run, source])[:, None]
            rates = self.rates[source] * np.where(is_silent[run, source], SILENT_RATE, 1)[:, None]
            begins = np.broadcast_to(self.begins, self.rates.shape)[source]
            with np.errstate(divide="ignore", invalid="ignore"):
                needed = rng.exponential(size=rates.shape) / rates
                times = self._time_of(self._exposure(onset, begins) + needed, begins)
            times[~(times < onset + ill[run, source][:, None])] = np.inf
            infected[run] = np.minimum(infected[run], times)
        infected[is_immune] = np.inf
        onsets = np.where(is_silent, np.inf, infected + latent)
        return infected, onsets, rng.random(shape) < self.reported

    def _in_contact(self, time, begins):
        days, rest = np.divmod(time - begins, 1)
        return days * self.length + np.minimum(rest, self.length)

    def _exposure(self, time, begins):
        """Return a pair's time in contact since day 1, which counts less from then on."""
        since = self._in_contact(time, begins) - self._in_contact(1, begins)
        return np.where(since > 0, self.caution * since, since)

    def _time_of(self, exposure, begins):
        since = np.where(exposure > 0, exposure / self.caution, exposure)
        days, rest = np.divmod(since + self._in_contact(1, begins), self.length)
        return begins + days + rest


def labels(people):
    return [f"p{person}" for person in range(people)]


def line_list(days):
    """Return the table of cases, from each person's day of onset or infinity."""
    rows = [(f"p{person}", date(day)) for person, day in enumerate(days) if day < np.inf]
    return pd.DataFrame(rows, columns=["id", "onset"])


def _linked(matrix):
    return [pair for pair in combinations(range(len(matrix)), 2) if matrix[pair]]
