"""Labels in one file that may be one name, typed in two ways."""

import unicodedata

import numpy as np

from epitui.networks.files.contacts.people import AttributeSource
from epitui.networks.files.links import NOBODY, Links
from epitui.networks.files.options import Unsettled
from epitui.tables.fields import quoted
from epitui.text.display import counted


def settle(links: Links, source: AttributeSource) -> None:
    """Merge labels that differ only in case, width, spaces or a last dot; or ask whether to."""
    choice = source.options.spellings
    if choice == "different" or not links.has_typed_labels or isinstance(links.labels, np.ndarray):
        return
    first_spelling = _first_spellings(list(links.labels))
    twins = [(first, node) for node, first in enumerate(first_spelling) if first != node]
    if not twins:
        return
    one, other = (quoted(links.labels[node]) for node in twins[0])
    more = f", as do {counted(len(twins) - 1, 'more pair')}" if len(twins) > 1 else ""
    finding = f"the labels {one} and {other} differ only in spelling{more}"
    if choice == "same":
        _merge(links, first_spelling)
        links.notes.append(f"Merged where {finding}.")
        return
    table = source.joined_to(links.as_unlinked())
    if table is None or not set(table.labels.nodes).issuperset(np.ravel(twins).tolist()):
        raise Unsettled(finding, "spellings", ["same", "different"], "for the nodes they name")


def _first_spellings(labels: list[str]) -> list[int]:
    """Return for each node the first that is spelled alike; or nothing, if that is quick to see."""
    joined = "\0".join(labels) + "\0"
    folded = unicodedata.normalize("NFKC", joined).casefold()
    folded = folded.replace(".0\0", "\0").replace(".\0", "\0").replace("  ", " ")
    if folded == joined:
        return []
    first: dict[str, int] = {}
    return [first.setdefault(key, node) for node, key in enumerate(folded.split("\0")[:-1])]


def _merge(links: Links, first_spelling: list[int]) -> None:
    kept, renumbered = np.unique(first_spelling, return_inverse=True)
    links.pairs = np.append(renumbered, NOBODY).astype(np.int32)[links.pairs]
    links.labels = [links.labels[node] for node in kept]
    links.ids = links.ids and [links.ids[node] for node in kept]
