"""Parameter definitions. The panel, the command line, presets and help all derive from them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from epitui.parameters.values import Int, to_text


@dataclass(frozen=True)
class About:
    """How a parameter is shown and bounded, and how it depends on others."""

    label: str
    symbol: str = ""
    _: KW_ONLY
    help: str
    #: The bounds hold for a number, or for each number of a list.
    least: float | None = None
    above: float | None = None
    most: float | None = None
    under: float | None = None
    #: What an arrow key adds. Without it, the arrows go 1, 2, 5, 10.
    step: float | None = None
    #: The useful range, which the slider spans and the arrows keep to. Unset, it is the bounds,
    #: or where those are wide, a range around the default.
    span: tuple[float, float] | None = None
    #: Whether it applies, given its group. One that does not is neither shown nor accepted.
    when: Callable[[Any], bool] | None = None
    #: Those of its group that setting it unsets.
    replaces: tuple[str, ...] = ()
    #: What its value names a part of. In the app, it does not outlast that.
    refers_to: Literal["model", "nodes", "times"] | None = None
    #: If not, a change affects precision or display alone, so a preset's claims still apply.
    physics: bool = True
    #: A tab opens with the last such parameter selected.
    lead: bool = False
    #: Text with these is edited in a dialog, and an arrow key steps through them.
    examples: tuple[str, ...] = ()
    #: Without one, it stands under Model, Network or Sampling.
    section: str = ""
    #: Text with this is set to it by one arrow, and unset by the other.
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
        return " and ".join(words.removesuffix(".0") for words in given)


def param(default: Any, label: str, symbol: str = "", **about: Any) -> Any:
    """Define a parameter, with any fields of `About`.

    A default of `{}` makes a table of numbers, switches or texts, whose names come from
    `named_values`.
    """
    return _field(default, About(label, symbol, **about))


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

    def applies(self, key: str) -> bool:
        """Return whether a setting can change the answer. Override it for nested keys."""
        when = None if "." in key else self.about(key).when
        return when is None or when(self)

    @classmethod
    def replaced_by(cls, key: str, settings: Mapping[str, Any]) -> Sequence[str]:
        """Return the keys that setting `key` unsets. Override it where the others decide that."""
        return cls.about(key).replaces if key in cls.model_fields else ()

    @classmethod
    def respelled(cls, changes: dict[str, Any]) -> dict[str, Any]:
        """Return flat changes with each other spelling turned into the parameters that it means."""
        return changes

    def named_values(self, table: str) -> Mapping[str, Any]:
        """Return the names that one of its tables takes, each with its value if unset."""
        return {}

    def while_unset(self, name: str) -> Any:
        """Return the value that holds while a parameter is unset, if the others decide it."""
        return None

    def step_of_value(self, table: str, name: str) -> float | None:
        """Return the step of a named value, unless the arrows are to move it by factors."""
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

    @property
    def is_large(self) -> bool:
        """Whether it holds so much that a cluster should get it only once."""
        return False

    @property
    def main_number(self) -> str | None:
        """The summary number that a sweep draws by default, if not the experiment's first."""
        return None

    @classmethod
    def needed_for(cls, number: str) -> dict[str, Any]:
        """Return the settings without which the summary lacks a number, for a sweep of it."""
        return {}

    def memory(self) -> float:
        """Return roughly the bytes that one task needs."""
        return 0

    def thresholds(self) -> dict[str, float]:
        """Return the values of parameters at which theory has the infection set in."""
        return {}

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
