"""Reads a network file, by running all the stages one after the other."""

from pathlib import Path

from epitui.errors import InputError
from epitui.networks.files import labels
from epitui.networks.files.assemble import assemble
from epitui.networks.files.content import content_of
from epitui.networks.files.options import Options, Unsettled
from epitui.networks.files.recognize import links_of
from epitui.networks.network import Network


def read(path: Path, options: Options) -> Network:
    """Return the network in a file. Errors and questions start with its path."""
    try:
        content, notes = content_of(path, options)
        links = links_of(content, options, ending_of(path))
        if options.missing and not links.has_free_columns:
            labels.drop_missing(links, options.missing)
        return assemble(links, options, path.name, notes)
    except Unsettled as unsettled:
        unsettled.question = f"{path}: {unsettled.question}"
        raise
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def ending_of(path: Path) -> str:
    """Return a file's extension in lower case, ignoring those of compression such as .gz."""
    endings = [ending.lower() for ending in path.suffixes]
    own = [ending for ending in endings if ending not in (".gz", ".bz2", ".xz", ".zip")]
    return own[-1] if own else ""
