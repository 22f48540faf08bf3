"""Chooses the part of a file that holds the links: its text, a sheet or a data frame."""

from pathlib import Path

from epitui.networks.files.options import Options, Unsettled
from epitui.networks.files.roles import names
from epitui.tables import opening
from epitui.tables.files.decode import Encoding, Text
from epitui.tables.opening import Content, Part
from epitui.text.display import listed


def parts_of(path: Path, options: Options) -> list[Part]:
    return opening.parts_of(path, Encoding(options.encoding, "set network.encoding"))


def content_of(path: Path, options: Options) -> tuple[Content, list[str]]:
    """Return the text or the data frame that holds the links, with notes on how it was found."""
    parts = parts_of(path, options)
    part = _chosen(parts, options.sheet)
    content = part.read()
    notes = list(content.notes) if isinstance(content, Text) else []
    if len(parts) > 1:
        notes.append(f"Read the table '{part.name}'; network.sheet chooses another.")
    if hidden := [f"'{other.name}'" for other in parts if other.is_hidden and other is not part]:
        notes.append(f"The workbook hides {listed(hidden)}.")
    return content, notes


def _chosen(parts: list[Part], wanted: str | None) -> Part:
    """Return the only visible part, or the only one whose header names the two ends of a link."""
    if wanted is not None and parts[0].name:
        return opening.named(parts, wanted)
    parts = opening.visible(parts)
    likely = [part for part in parts if any(map(names.names_both_ends, part.head))] or parts
    if len(likely) > 1:
        raise Unsettled("it holds several tables", "sheet", [part.name for part in likely])
    return likely[0]
