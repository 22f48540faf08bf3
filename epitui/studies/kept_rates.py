"""Keeps a matched rate from one point of a comparison or a sweep to the next.

Matching R anew at each point would cancel what the user tries, such as isolating cases.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

from epitui.parameters.definitions import Parameters
from epitui.parameters.settings import Settings
from epitui.results import AnswerNote, Result
from epitui.studies.study import Study
from epitui.text.display import listed


@dataclass(frozen=True)
class Rate:
    """What a match has found."""

    #: The settings that put the rate in the place of the match, and its entries in a summary.
    changes: Settings
    summary: Mapping[str, float]
    #: The key of the R that was matched, and all that the match depended on.
    key: str
    inputs: str

    @property
    def name_of_r(self) -> str:
        return "r0" if self.key.endswith("r0") else "a first case's R"

    def __str__(self) -> str:
        return listed([f"{name} {value:g}" for name, value in self.summary.items()])


@runtime_checkable
class Matches(Protocol):
    """Parameters that may set a rate from a reproduction number."""

    def subject_of_the_match(self) -> Hashable | None:
        """Return the model, the network and the target; None if nothing is matched."""

    def inputs_of_the_match(self) -> str:
        """Return a key that is equal for parameters whose matches are the same."""

    def matched_rate(self) -> Rate | None:
        """Make the match. Return None if no R determines the rate."""

    def reproduction_number(self, key: str) -> float | None:
        """Return the R that the values give, of the kind that `key` would match."""


@dataclass(frozen=True)
class Point:
    """The parameters of one point, and the rate that they keep from an earlier one, if they do."""

    parameters: Parameters
    kept: Rate | None = None

    def numbers(self) -> dict[str, float | None]:
        """Return the summary entries of a kept rate, and of the R that it gives here."""
        if self.kept is None or not isinstance(self.parameters, Matches):
            return {}
        key = self.kept.key
        return {**self.kept.summary, key: self.parameters.reproduction_number(key)}

    def described(self, result: Result, numbers: dict[str, float | None]) -> Result:
        """Return this point's result with its `numbers`, and a note that gives them."""
        if self.kept is None:
            return result
        found = numbers[self.kept.key]
        so = "" if found is None else f", so {self.kept.name_of_r} is {found:.3g}"
        notes = [AnswerNote(f"Keeps {self.kept}{so}."), *result.notes]
        return replace(result, summary=result.summary | numbers, notes=notes)


class KeptRates:
    """The rates that a study has matched so far, one for each model, network and target."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._with_their_own = _with_their_own_match(study.compare)
        self._rates: dict[Hashable, Rate] = {}

    def point(self, label: str, swept: Settings) -> Point:
        """Return the point of a compared setting, or of "", at these swept values."""
        changes = self._study.compare.get(label, {})
        p = self._study.parameters(changes, swept)
        if not (self._study.varied and isinstance(p, Matches)):
            return Point(p)
        subject = p.subject_of_the_match()
        if subject is None:
            return Point(p)
        key = subject, label if label in self._with_their_own else None
        if key not in self._rates and (rate := p.matched_rate()):
            self._rates[key] = rate
        kept = self._rates.get(key)
        if kept is None or kept.inputs == p.inputs_of_the_match():
            return Point(p)
        return Point(self._study.parameters(changes, swept, kept.changes), kept)


def _with_their_own_match(compare: Mapping[str, Settings]) -> set[str]:
    """Return the settings that name an R, unless each of several R is tried with all the rest."""
    labels, targets, others = set(), set(), set()
    for label, changes in compare.items():
        own = {key: value for key, value in changes.items() if key.startswith("match.")}
        targets.add(repr(own))
        others.add(repr({key: value for key, value in changes.items() if key not in own}))
        if any(own.values()):
            labels.add(label)
    is_a_grid = len(targets) > 1 and len(targets) * len(others) == len(compare)
    return set() if is_a_grid else labels
