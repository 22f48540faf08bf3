"""Keeps users' text from running as a formula in a spreadsheet."""

_FORMULA = ("=", "+", "-", "@")


def inert(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe leads."""
    return f"'{text}" if _needs_an_apostrophe(text) else text


def restored(text: str) -> str:
    """What `inert` was given."""
    return text[1:] if text.startswith("'") and _needs_an_apostrophe(text[1:]) else text


def _needs_an_apostrophe(text: str) -> bool:
    return text.lstrip("'").lstrip().startswith(_FORMULA)
