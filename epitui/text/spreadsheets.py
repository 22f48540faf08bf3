"""Keeps users' text from running as a formula in a spreadsheet (CSV injection)."""

_FORMULA = ("=", "+", "-", "@")


def inert(text: str) -> str:
    """Escape text that starts like a formula with an apostrophe, so that no spreadsheet runs it."""
    return f"'{text}" if _needs_an_apostrophe(text) else text


def restored(text: str) -> str:
    """Undo the escaping of `inert`."""
    return text[1:] if text.startswith("'") and _needs_an_apostrophe(text[1:]) else text


def _needs_an_apostrophe(text: str) -> bool:
    return text.lstrip("'").lstrip().startswith(_FORMULA)
