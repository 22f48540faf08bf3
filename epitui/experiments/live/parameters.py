"""The parameters of a live run: its starting values, its length and its changes."""

from functools import lru_cache
from typing import ClassVar, Self

from pydantic import model_validator

from epitui.errors import InputError, nearest_name
from epitui.experiments.live.changes import INFECT, MOST_CHANGES, Change, parsed
from epitui.parameters import sections, settings
from epitui.parameters.definitions import Parameters, param
from epitui.parameters.values import Int

MOST_STEPS = 1_000_000


class Live(Parameters):
    #: The parameters that can change during a run.
    levers: ClassVar[tuple[str, ...]]

    steps: Int = param(
        300, "Steps", least=0, most=MOST_STEPS, help="The length of the run.", section=sections.TIME
    )
    changes: str | None = param(
        None,
        "Changes",
        help='What changes after which step, as in "150 NAME=VALUE; 300 NAME=VALUE infect=1", where'
        f" infect brings new cases. At most {MOST_CHANGES:,}.",
        section=sections.TIME,
    )

    @model_validator(mode="after")
    def _changes_are_possible(self) -> Self:
        try:
            changes = parsed(self.changes)
            if changes:
                _at_the_end(self.at_the_start(), self.changes)
        except InputError as error:
            raise ValueError(str(error)) from None
        if changes and changes[-1].step > self.steps:
            raise ValueError(
                f"changes: step {changes[-1].step} comes after the last; raise steps={self.steps}"
            )
        return self

    def at_the_start(self) -> Self:
        return self.model_copy(update={"steps": 0, "changes": None})

    def at_the_end(self) -> Self:
        """Return the values that hold after all changes."""
        return _at_the_end(self.at_the_start(), self.changes)  # type: ignore[return-value]

    def after(self, change: Change) -> Self:
        """Return the values that hold after one more change."""
        return _after(self, change)  # type: ignore[return-value]


@lru_cache(4)
def _at_the_end(p: Live, changes: str | None) -> Live:
    for change in parsed(changes):
        p = p.after(change)
    return p


@lru_cache(2 * MOST_CHANGES)
def _after(p: Live, change: Change) -> Live:
    given = dict(change.settings)
    try:
        for key in given:
            if key not in p.levers:
                names = [*p.levers, INFECT]
                nearest = nearest_name(key, names)
                hint = f"did you mean {nearest}?" if nearest else f"these can: {', '.join(names)}"
                raise InputError(f"'{key}' cannot change during a run; {hint}")
        return settings.build(type(p), settings.overlay(type(p), settings.flatten(p), given))
    except InputError as error:
        raise InputError(f"changes: at step {change.step}, {error}") from None
