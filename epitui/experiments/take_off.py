"""The probability and size of a major outbreak, as the Outbreak tabs state them.

Final sizes are bimodal, so a mean of all runs would lie between the minor and the major outbreaks.
"""

from dataclasses import dataclass

import numpy as np

from epitui.arrays import Array
from epitui.statistics.tally import Averages, Means, Tallies, Tally
from epitui.text.display import counted, number

#: A value and its standard error.
Estimate = tuple[float, float]


def tallies(cases: Array, is_major: Array) -> Tallies:
    """Return the tallies for `TakeOff.of`, from each run's cases and whether it is major."""
    return {
        "major": Tally.of(is_major),
        "cases if major": Tally.of(np.where(is_major, cases, 0)),
        "cases if minor": Tally.of(np.where(is_major, 0, cases)),
    }


@dataclass(frozen=True)
class TakeOff:
    """How often an outbreak takes off (becomes major), and its mean size if it does or does not."""

    runs: int
    #: The probability of a major outbreak, and the mean number of cases in one.
    chance: Estimate
    major_cases: Estimate
    minor_cases: float

    @classmethod
    def of(cls, found: Averages) -> "TakeOff":
        def cases_if_major(means: Means) -> float:
            return float(means["cases if major"] / (means["major"] or np.nan))

        chance = float(found.mean("major"))
        cases, error = found.estimate(cases_if_major, "cases if major", "major")
        return cls(
            runs=found["major"].runs,
            chance=(chance, float(found.error("major"))),
            major_cases=(float(cases), float(error)),
            minor_cases=float(found.mean("cases if minor") / ((1 - chance) or np.nan)),
        )

    def in_words(self, people: int, term: str, least_cases: int) -> str:
        """Return the probability and the sizes as sentences for the user.

        `term` is the tab's word for an outbreak with at least `least_cases` beyond the first.
        """
        chance, error = self.chance
        meaning = f"“{term.capitalize()}” is {least_cases:,} or more cases beyond the first"
        if chance == 0:
            return (
                f"No outbreak takes off in {counted(self.runs, 'run')}: they reach"
                f" {self.minor_cases:,.1f} of the {people:,} people on average. {meaning}."
            )
        size = f"{number(*self.major_cases)} of the {people:,} people"
        if chance == 1:
            runs = counted(self.runs, "run")
            return f"It always takes off in {runs}, and reaches {size}. {meaning}."
        percent = number(100 * chance, 100 * error)
        return (
            f"It takes off in {percent}% of runs, and then reaches {size}."
            f" {meaning}; other runs average {self.minor_cases:,.1f}."
        )
