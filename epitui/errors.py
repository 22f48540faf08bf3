"""The errors that users see, and help in wording them."""

import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

#: More choices than this do not fit a message of one line.
_MOST_LISTED = 20


class InputError(ValueError):
    """Something the user can put right. The message is one line that names the cause."""


class Stopped(Exception):
    """The run was stopped on request."""


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """Return the error for a name that does not exist, suggesting the nearest one that does."""
    names = list(known)
    nearest = nearest_name(name, names)
    if nearest:
        return InputError(f"unknown {what} '{name}'; did you mean '{nearest}'?")
    if 0 < len(names) <= _MOST_LISTED:
        return InputError(f"unknown {what} '{name}'; choose from {', '.join(names)}")
    return InputError(f"unknown {what} '{name}'")


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that only adds a prefix, as network.m does to m, else the closest."""
    names = list(known)
    with_prefix = [other for other in names if other.endswith(f".{name}")]
    candidates = with_prefix or get_close_matches(name, names, n=1)
    return candidates[0] if candidates else None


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


@contextmanager
def about(name: object) -> Iterator[None]:
    """Start the errors and the questions that the block raises with the name of their file."""
    try:
        yield
    except Unsettled as error:
        raise replace(error, question=f"{name}: {error.question}") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
