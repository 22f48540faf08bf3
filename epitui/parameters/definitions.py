"""Parameter definitions. The panel, the command line, presets and help all derive from them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from epitui.parameters.values import Int, to_text


@dataclass(frozen=True)
class About:
    """How a parameter is shown and bounded; see `param`."""

    label: str
    symbol: str
    help: str
    least: float | None
    above: float | None
    most: float | None
    under: float | None
    step: float | None
    when: Callable[[Any], bool] | None
    physics: bool
    clears: tuple[str, ...]
    lead: bool
    examples: tuple[str, ...] = ()
    section: str = ""
    switch: str = ""

    def allows(self, value: float) -> bool:
        return (
            (self.least is None or value >= self.least)
            and (self.above is None or value > self.above)
            and (self.most is None or value <= self.most)
            and (self.under is None or value < self.under)
        )

    @property
    def bounds(self) -> str:
        """The bounds in words, such as "at least 0 and below 1"."""
        limits = {
            "at least": self.least,
            "above": self.above,
            "at most": self.most,
            "below": self.under,
        }
        given = [f"{word} {limit:,}" for word, limit in limits.items() if limit is not None]
        return " and ".join(given)


def param(
    default: Any,
    label: str,
    symbol: str = "",
    *,
    help: str,
    least: float | None = None,
    above: float | None = None,
    most: float | None = None,
    under: float | None = None,
    step: float | None = None,
    when: Callable[[Any], bool] | None = None,
    physics: bool = True,
    clears: tuple[str, ...] = (),
    lead: bool = False,
    examples: tuple[str, ...] = (),
    section: str = "",
    switch: str = "",
) -> Any:
    """Define a parameter.

    The bounds hold for a number, or for each number of a list. An arrow key adds `step`, or
    without one goes 1, 2, 5, 10. The parameter shows only if `when(parameters)`. With
    `physics=False` a change affects precision or display alone, so a preset's claims still apply.
    Setting it unsets the parameters in `clears`. A tab opens with the last of its `lead`
    parameters selected. Text with `examples` is edited in a dialog, and an arrow key steps through
    those. Text with a `switch` is set to that by one arrow, and unset by the other.
    Without a `section`, it stands under Model, Network or Sampling.

    A default of `{}` makes a table of numbers, switches or texts, whose names come from
    `named_values`.
    """
    about = About(
        label=label,
        symbol=symbol,
        help=help,
        least=least,
        above=above,
        most=most,
        under=under,
        step=step,
        when=when,
        physics=physics,
        clears=clears,
        lead=lead,
        examples=examples,
        section=section,
        switch=switch,
    )
    return _field(default, about)


def _field(default: Any, about: About) -> Any:
    field = Field(default=default)
    field.metadata.append(about)
    return field


class Group(BaseModel):
    """A validated set of parameters. A rule that spans several goes in a `model_validator`."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True, defer_build=True)

    @classmethod
    def about(cls, name: str) -> About:
        """Return how the parameter `name` is shown and bounded."""
        metadata = cls.model_fields[name].metadata
        return next(item for item in metadata if isinstance(item, About))

    @classmethod
    def like(cls, name: str, default: Any, **changes: Any) -> Any:
        """Return the definition of `name` with another default, for a subclass or a sibling."""
        return _field(default, replace(cls.about(name), **changes))

    @classmethod
    def displaced(cls, settings: Mapping[str, Any], changes: Mapping[str, Any]) -> list[str]:
        """Return the keys that these changes unset, where that depends on the other settings."""
        return []

    def named_values(self, table: str) -> Mapping[str, Any]:
        """Return the names that one of its tables takes, each with its value if unset."""
        return {}

    def while_unset(self, name: str) -> Any:
        """Return the value that holds while a parameter is unset, if the others decide it."""
        return None

    def help_on_value(self, table: str, name: str) -> str:
        """Return a sentence on what one of `named_values` stands for."""
        return ""

    @field_validator("*", mode="before")
    @classmethod
    def _empty_is_unset(cls, value: Any, info: ValidationInfo) -> Any:
        annotation = cls.model_fields[info.field_name or ""].annotation
        is_optional = type(None) in get_args(annotation)
        is_empty = isinstance(value, str) and not value.strip()
        return None if is_optional and is_empty else value

    @field_validator("*")
    @classmethod
    def _within_bounds(cls, value: Any, info: ValidationInfo) -> Any:
        items = value if isinstance(value, tuple) else [value]
        for item in items:
            if isinstance(item, int | float):
                about = cls.about(info.field_name or "")
                if not about.allows(item):
                    raise ValueError(f"must be {about.bounds}, not {to_text(item)}")
        return value


class Family(Group):
    """A nested group that comes in kinds (a tagged union), each a subclass with its parameters."""

    kind: ClassVar[str]
    #: The kind's name in words.
    title: ClassVar[str]
    #: Parameters that keep their value when the kind changes.
    shared: ClassVar[tuple[str, ...]] = ()
    #: A parameter that, given alone, implies this kind.
    implied_by: ClassVar[str | None] = None

    #: Whether users can choose the kind by name.
    offered: ClassVar[bool] = True

    @classmethod
    def every_kind(cls) -> dict[str, Any]:
        """Return all kinds of the whole family, by name."""
        raise NotImplementedError

    @classmethod
    def kinds(cls) -> dict[str, type[Self]]:
        """Return the kinds that users can choose where this class is expected, by name."""
        every = cls.every_kind().items()
        return {name: kind for name, kind in every if issubclass(kind, cls) and kind.offered}


class Parameters(Group):
    """An experiment's parameters."""

    #: Parameters of the network that this experiment sets itself.
    overridden: ClassVar[tuple[str, ...]] = ()
    #: Parameters, and groups of them, whose values carry over between the tabs that list them here.
    follows: ClassVar[tuple[str, ...]] = ()

    seed: Int = param(
        1,
        "Seed",
        help="The same seed gives the same numbers.",
        least=0,
        most=2**53,
        step=1,
        physics=False,
        when=lambda p: p.is_random,
    )

    @property
    def is_random(self) -> bool:
        """Whether the seed can change the answer."""
        return True

    def hides(self, key: str) -> bool:
        """Whether a nested parameter, or a named value, cannot change this experiment's answer."""
        return key in self.overridden

    @classmethod
    def needed_for(cls, number: str) -> dict[str, Any]:
        """Return the settings without which the summary lacks a number, for a sweep of it."""
        return {}

    def memory(self) -> float:
        """Return roughly the bytes that one task needs."""
        return 0

    def rule_in_words(self) -> str:
        """Return the model's rule or equation for these settings. Its line breaks are kept."""
        return ""

    def table_names(self) -> tuple[str, ...]:
        """Return the names of the tables that the result will have."""
        return ()

    def default_until(self) -> float | None:
        """Return the cut-off time of runs that may never end, if `until` is unset; else None."""
        return None

    def why_no_error(self) -> str:
        """Return why a measured number has no error bar, to end the note that says so."""
        return "too few runs bear on it for an honest one. Raise the runs."
