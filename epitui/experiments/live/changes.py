"""The list of what changed when, such as "150 spreading_rate=0.4; 300 infect=1"."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from epitui.errors import InputError
from epitui.parameters.values import to_text

MOST_CHANGES = 1000
#: In place of a parameter: this many new cases.
INFECT = "infect"
_WHOLE_NUMBER = re.compile(r"[0-9]{1,9}")
_MOST_QUOTED = 40


@dataclass(frozen=True)
class Change:
    """What is set once `step` steps have been taken, and the new cases that come then."""

    step: int
    settings: tuple[tuple[str, str], ...] = ()
    cases: int = 0

    @classmethod
    def of(cls, step: int, given: Mapping[str, Any]) -> "Change":
        settings = {key: to_text(value) for key, value in given.items()}
        cases = settings.pop(INFECT, None)
        if cases is not None and not (_WHOLE_NUMBER.fullmatch(cases) and int(cases) > 0):
            raise InputError(f"changes: at step {step}, {INFECT} must be a whole number above 0")
        return cls(step, tuple(settings.items()), int(cases or 0))

    def followed_by(self, later: "Change") -> "Change":
        """Return one change that does what both do, at the step of the later."""
        settings = dict(self.settings + later.settings)
        return Change(later.step, tuple(settings.items()), self.cases + later.cases)

    def __str__(self) -> str:
        words = [f"{key}={value}" for key, value in self.settings]
        if self.cases:
            words.append(f"{INFECT}={self.cases}")
        return " ".join([str(self.step), *words])


def written(changes: Iterable[Change]) -> str | None:
    return "; ".join(map(str, changes)) or None


@lru_cache(4)
def parsed(text: str | None) -> tuple[Change, ...]:
    """Return the changes in order of time, with one for each step that has any."""
    parts = [part.strip() for part in re.split(r"[;\n]", text or "") if part.strip()]
    if len(parts) > MOST_CHANGES:
        raise InputError(f"changes: a run can have at most {MOST_CHANGES:,}, not {len(parts):,}")
    by_step: dict[int, Change] = {}
    for change in (own for part in parts for own in _one_for_each_word(part)):
        earlier = by_step.get(change.step, Change(change.step))
        for key, value in change.settings:
            if dict(earlier.settings).get(key, value) != value:
                raise InputError(f"changes: at step {change.step}, {key} is given two values")
        by_step[change.step] = earlier.followed_by(change)
    return tuple(by_step[step] for step in sorted(by_step))


def _one_for_each_word(part: str) -> list[Change]:
    step, *words = "=".join(side.strip() for side in part.split("=")).split()
    pairs = [word.partition("=") for word in words]
    is_complete = pairs and all(key and value for key, _, value in pairs)
    if not (_WHOLE_NUMBER.fullmatch(step) and is_complete):
        raise InputError(
            f"changes: '{part[:_MOST_QUOTED]}' is not a step followed by NAME=VALUE;"
            " put ; between two changes"
        )
    return [Change.of(int(step), {key: value}) for key, _, value in pairs]
