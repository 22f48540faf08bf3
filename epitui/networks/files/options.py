"""The user's options for reading a file, and the question that is asked if it is ambiguous."""

import shlex
from dataclasses import dataclass, field

from epitui.errors import InputError

#: The value of `missing` that makes every label a name.
NONE_MISSING = ("none",)
#: What `as_written` can vouch for.
ODD_THINGS = ("rows", "labels", "weights", "times", "attributes")


@dataclass(frozen=True)
class Options:
    """The `network.` parameters of the same names."""

    format: str = "auto"
    columns: tuple[str, ...] | None = None
    header: str = "auto"
    separator: str = "auto"
    encoding: str | None = None
    sheet: str | None = None
    missing: tuple[str, ...] | None = None
    weight: str | None = None
    directed: bool = False
    time: str | None = None
    time_unit: str = "auto"
    date_order: str = "auto"
    contact_length: float | None = None
    end: str | None = None
    duration: str | None = None
    groups: str | None = None
    group_column: str | None = None
    attributes: str | None = None
    add_nodes: bool = False
    layer: str | None = None
    places: tuple[str, ...] | None = None
    where: str | None = None
    spellings: str = "auto"
    as_written: tuple[str, ...] | None = None

    def ask(self, subject: str, finding: str, condition: str = "if that is meant") -> None:
        """Ask about something odd that no other option settles, unless `as_written` has it."""
        accepted = self.as_written or ()
        if subject not in accepted:
            raise Unsettled(finding, "as_written", [",".join([*accepted, subject])], condition)


@dataclass(eq=False)
class Unsettled(InputError):
    """An error that asks the user how to read an ambiguous file.

    There is one reading for each of the `values` of `option`, the likeliest first.
    """

    question: str
    option: str
    values: list[str] = field(default_factory=list)
    #: When to take that advice, such as "if they are the nodes".
    condition: str = ""
    #: The group of parameters that has the option.
    group: str = "network"

    def __str__(self) -> str:
        settings = [setting(self.option, value, self.group) for value in self.values]
        lead = f"{self.condition}, set" if self.condition else "set"
        return f"{self.question}; {lead} {' or '.join(settings)}"

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Unsettled, (self.question, self.option, self.values, self.condition, self.group)


def setting(option: str, value: object, group: str = "network") -> str:
    """Return an option with its value, quoted so that it can be pasted into a command line."""
    return f"{group}.{option}={shlex.quote(str(value))}"
