"""Keeps a matched rate while the user tries other values, and lets the R shown follow."""

from collections.abc import Mapping
from typing import Any

from epitui.errors import InputError
from epitui.parameters.settings import Settings
from epitui.studies.kept_rates import Matches, Rate
from epitui.studies.study import Study

_TARGETS = ("match.r0", "match.reproduction_number")
#: With another of these, a kept rate means nothing.
_SUBJECTS = ("model", "network.kind", "network.file", "network.name")
#: These ask for a match, or for another realization of the network.
_OF_THE_MATCH = {*_TARGETS, "vary", "seed"}


class MatchHistory:
    """The last match that a job has made, and the last one that has given way to its rate."""

    def __init__(self) -> None:
        self._made: tuple[Study, Rate] | None = None
        self._given_up: tuple[Settings, Rate] | None = None
        #: Settings that are to keep the rate of earlier ones, whose match is not made yet.
        self._waiting: tuple[Study, Study] | None = None

    def renewed(self, study: Study, changes: Mapping[str, Any]) -> Settings:
        """Return the changes that bring a match back, if another model or network is to come."""
        named = changes.keys() & set(_SUBJECTS)
        is_another = any(changes[key] != study.values.get(key) for key in named)
        if self._given_up is None or not is_another:
            return {}
        match, rate = self._given_up
        kept = {key: value for key, value in rate.changes.items() if key.startswith("values.")}
        is_still_kept = all(study.values.get(key) == value for key, value in kept.items())
        return dict.fromkeys(kept) | match if is_still_kept else {}

    def keeping_the_rate(self, before: Study, after: Study, changes: Mapping[str, Any]) -> Study:
        """Return `after` with the rate of `before`, if matching anew would cancel the changes."""
        first = self.earlier(before) or before
        old, new = _first_point(first), _first_point(after)
        if old is None or new is None or _OF_THE_MATCH & changes.keys():
            return after
        is_another = new.subject_of_the_match() != old.subject_of_the_match()
        if is_another or new.inputs_of_the_match() == old.inputs_of_the_match():
            return after
        if self._made and self._made[0] == first:
            return self.with_the_rate(after, self._made[1])
        self._waiting = after, first
        return after

    def earlier(self, study: Study) -> Study | None:
        """Return the earlier settings whose rate `study` is to keep, once that is known."""
        return self._waiting[1] if self._waiting and self._waiting[0] == study else None

    def record(self, study: Study, rate: Rate) -> None:
        self._made = study, rate

    def with_the_rate(self, study: Study, rate: Rate) -> Study:
        self._given_up = {key: study.values.get(key) for key in _TARGETS}, rate
        self._waiting = None
        return study.changed(rate.changes)


def _first_point(study: Study) -> Matches | None:
    """Return the parameters at which a study makes its match, if it makes exactly one."""
    if any(key.startswith(("model", "network.", "match.", "vary")) for key in study.varied):
        return None
    swept = {key: grid[0] for key, grid in study.sweep.over.items()} if study.sweep else {}
    try:
        p = study.parameters(next(iter(study.compare.values()), {}), swept)
    except InputError:
        return None
    return p if isinstance(p, Matches) and p.subject_of_the_match() is not None else None


def rate_of(study: Study) -> Rate | None:
    first = _first_point(study)
    return first.matched_rate() if first else None


def implied_r(study: Study) -> dict[str, float | None]:
    """Return the R's that a study's own rate gives, for the panel."""
    p = study.parameters()
    if study.varied or not isinstance(p, Matches) or p.subject_of_the_match() is not None:
        return {}
    shown = [key for key in _TARGETS if study.entries()[key].applies]
    return {key: p.reproduction_number(key) for key in shown}
