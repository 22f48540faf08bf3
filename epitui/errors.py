"""The errors that users see, and help in wording them."""

from collections.abc import Iterable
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
