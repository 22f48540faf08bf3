"""Finds labels that are probably one name, typed in two ways."""

import unicodedata

from epitui.results import WarningNote
from epitui.tables.fields import quoted
from epitui.text.display import counted


def lookalikes(labels: list[str], noun: str) -> list[str]:
    """Return a warning on labels that differ only in case, width, spaces or a last dot."""
    joined = "\0".join(labels) + "\0"
    folded = unicodedata.normalize("NFKC", joined).casefold()
    folded = folded.replace(".0\0", "\0").replace(".\0", "\0").replace("  ", " ")
    if folded == joined:
        return []
    keys = folded.split("\0")[:-1]
    if len(set(keys)) == len(keys):
        return []
    first_spelling: dict[str, str] = {}
    twins = []
    for key, label in zip(keys, labels, strict=True):
        if first_spelling.setdefault(key, label) != label:
            twins.append((first_spelling[key], label))
    one, other = twins[0]
    said = f"Labels are text, so {quoted(one)} and {quoted(other)} are different {noun}"
    if len(twins) > 1:
        said += f", as are {counted(len(twins) - 1, 'more such pair')}"
    return [WarningNote(f"{said}.")]
