"""Parameter definitions. The panel, the command line, presets and help all derive from them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from epitui.ground.values import Int, to_text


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

    def allows(self, value: float) -> bool:
        return not (
            (self.least is not None and value < self.least)
            or (self.above is not None and value <= self.above)
            or (self.most is not None and value > self.most)
            or (self.under is not None and value >= self.under)
        )

    @property
    def bounds(self) -> str:
        words = {"at least": self.least, "above": self.above}
        words |= {"at most": self.most, "below": self.under}
        return " and ".join(f"{word} {at:,}" for word, at in words.items() if at is not None)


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
) -> Any:
    """Define a parameter.

    The bounds hold for a number, or for each number of a list. An arrow key adds `step`, or
    without one climbs 1, 2, 5, 10. The parameter shows only if `when(parameters)`. With
    `physics=False` a change affects precision or display alone, so a preset's claims still apply.
    Setting it unsets the parameters in `clears`. A tab opens with its last `lead` selected.
    """
    field = Field(default=default)
    field.metadata.append(
        About(label, symbol, help, least, above, most, under, step, when, physics, clears, lead)
    )
    return field


class Group(BaseModel):
    """A validated set of parameters. A rule that spans several goes in a `model_validator`."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True, defer_build=True)

    @classmethod
    def about(cls, name: str) -> About:
        return next(m for m in cls.model_fields[name].metadata if isinstance(m, About))

    @classmethod
    def like(cls, name: str, default: Any) -> Any:
        """The definition of `name` with another default, for a subclass or a sibling."""
        field = Field(default=default)
        field.metadata.append(cls.about(name))
        return field

    @field_validator("*", mode="before")
    @classmethod
    def _empty_is_unset(cls, value: Any, info: ValidationInfo) -> Any:
        annotation = cls.model_fields[info.field_name or ""].annotation
        optional = type(None) in getattr(annotation, "__args__", ())
        return None if optional and isinstance(value, str) and not value.strip() else value

    @field_validator("*")
    @classmethod
    def _within_bounds(cls, value: Any, info: ValidationInfo) -> Any:
        for item in value if isinstance(value, tuple) else [value]:
            if isinstance(item, int | float):
                about = cls.about(info.field_name or "")
                if not about.allows(item):
                    raise ValueError(f"must be {about.bounds}, not {to_text(item)}")
        return value


class Family(Group):
    """A nested group that comes in kinds, each a subclass with parameters of its own."""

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
        """All kinds of the whole family, by name."""
        raise NotImplementedError

    @classmethod
    def kinds(cls) -> dict[str, type[Self]]:
        """The kinds on offer where this class is expected."""
        every = cls.every_kind().items()
        return {name: kind for name, kind in every if issubclass(kind, cls) and kind.offered}


@dataclass(frozen=True)
class Cost:
    """A rough forecast: seconds on one core, and the bytes that one task needs."""

    seconds: float = 0.0
    memory: float = 0.0


class Parameters(Group):
    """An experiment's parameters."""

    #: Parameters of the network that this experiment sets itself.
    overridden: ClassVar[tuple[str, ...]] = ()

    seed: Int = param(
        1, "Seed", help="The same seed gives the same numbers.", least=0, most=2**53, step=1,
        physics=False,
    )  # fmt: skip

    def cost(self) -> Cost:
        return Cost()

    def why_no_error(self) -> str:
        """The end of the note on numbers that were measured without an error."""
        return "too few runs bear on it for an honest one. Raise the runs."
