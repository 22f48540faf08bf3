"""Reads a network from a text, and describes it in a line."""

from pathlib import Path

from epitui.networks.files import reading
from epitui.networks.files.options import Options
from epitui.results import WarningNote


def read(content, name="network", **options):
    """Without content, it reads the file as it is."""
    if content is not None:
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return reading.read(Path(name), Options(**options))


def described(network):
    """Its links as A-B, then its isolated nodes."""
    links = sorted("-".join(sorted(map(network.label, pair))) for pair in network.pairs())
    alone = sorted(network.label(n) for n in range(network.nodes) if not network.degrees[n])
    return " ".join(links + alone)


def warned(network):
    return " ".join(note for note in network.notes if isinstance(note, WarningNote))
