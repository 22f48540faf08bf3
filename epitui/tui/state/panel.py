"""The lines of the parameter panel: headings, and under them the parameters not folded away."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from epitui.parameters import sections
from epitui.parameters.settings import Entry, Heading

PanelLine = Entry | Heading


def lines(entries: list[Entry], opened: Collection[str], shown: Collection[str]) -> list[PanelLine]:
    """Return the panel's lines. Sections in `opened` and keys in `shown` are never folded away."""
    found: list[PanelLine] = []
    for title in sections.ORDER:
        own = [entry for entry in entries if entry.section == title]
        visible = own
        if title in sections.FOLDED and title not in opened:
            visible = [entry for entry in own if entry.key in shown or _stands_out(entry)]
        if own:
            is_folded = len(visible) < len(own)
            found += [
                Heading(title, can_fold=is_folded or title in opened, is_folded=is_folded),
                *visible,
            ]
    return found


def _stands_out(entry: Entry) -> bool:
    """Return whether a parameter shows even while its section is folded."""
    return entry.about.lead or (entry.about.physics and not entry.is_default)


def with_what_was_chosen(entry: Entry, chosen: Mapping[str, float | None]) -> Entry:
    """Return the entry with, as its fallback, the number that the run chose for it if it is unset.

    A result's summary gives such a number under the parameter's name.
    """
    is_open = entry.is_number and entry.value is None and entry.fallback is None
    if not is_open:
        return entry
    _, _, name = entry.key.rpartition(".")
    return replace(entry, fallback=chosen.get(entry.key, chosen.get(name)))


def in_its_words(message: str, entries: list[Entry]) -> str:
    """Return an error message with the panel's labels in place of the command line's names."""
    labels = {entry.key: entry.about.label for entry in entries}
    if message.startswith("network: "):  # these name parameters without the prefix `network.`
        labels = {
            key.removeprefix("network."): label for key, label in labels.items() if "." in key
        }
        message = message.removeprefix("network: ")

    def label(word: re.Match[str]) -> str:
        # Elsewhere, a plain word such as "model" may be meant as a word.
        is_a_name = word.start() == 0 or "_" in word[0] or "." in word[0]
        return labels.get(word[0], word[0]) if is_a_name else word[0]

    return re.sub(r"'[^']*'|[a-z_]+(?:\.\w+)?", label, message)
