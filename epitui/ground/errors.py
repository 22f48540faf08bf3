"""The errors that users see, and help in wording them."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user can put right. The message is one line that names the cause."""


class Stopped(Exception):
    """The run was stopped on request."""


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    names = list(known)
    nearest = [n for n in names if n.endswith(f".{name}")] or get_close_matches(name, names, 1)
    if nearest:
        hint = f"; did you mean '{nearest[0]}'?"
    else:
        hint = f"; choose from {', '.join(names)}" if 0 < len(names) <= 20 else ""
    return InputError(f"unknown {what} '{name}'{hint}")
