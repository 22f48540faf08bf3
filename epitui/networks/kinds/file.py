import hashlib
from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache
from os.path import expanduser
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

from pydantic import model_validator

from epitui.errors import InputError
from epitui.networks import files
from epitui.networks.files.links import Hints
from epitui.networks.network import Network
from epitui.networks.source import Source
from epitui.parameters.definitions import param
from epitui.parameters.values import Labels, to_text
from epitui.randomness import Stream

Format = Literal[
    "auto", "edges", "matrix", "neighbors", "matrix-market", "pajek", "gml", "graphml", "gexf"
]
_OTHER_SPELLINGS = {"true": "yes", "false": "no", "1": "yes", "0": "no"}
#: For forecasts, from a file's size alone.
_PACKED = (".gz", ".bz2", ".xz", ".zip")
_PACKING_FACTOR = 4
_BYTES_FOR_A_NODE, _BYTES_FOR_A_LINK = 80, 16


def _yes_or_no(value: Any) -> Any:
    text = to_text(value)
    return _OTHER_SPELLINGS.get(text.lower(), text)


class File(Source):
    """Your own network, from an edge list, a contact list, a matrix, Pajek, GML, GraphML or GEXF,
    plain or compressed."""

    kind = "file"
    title = "file"
    order = 100
    implied_by = "file"

    file: str = param("", "File", help="The path of a network file.", clears=("checksum",))
    format: Format = param("auto", "Format", help="The format, if the content leaves it open.")
    columns: Labels | None = param(
        None, "Columns", help="The two columns that hold the nodes, by name or number: 2,3."
    )
    header: Literal["auto", "yes", "no"] = param(
        "auto", "Header", help="Whether the first row is a header and not data."
    )
    separator: Literal["auto", "comma", "semicolon", "tab", "space", "bar"] = param(
        "auto", "Separator", help="What stands between the fields of a row."
    )
    encoding: str | None = param(
        None, "Encoding", help="The text encoding, such as cp1250, if it is not Unicode."
    )
    checksum: str | None = param(
        None,
        "Checksum",
        help="The file's SHA-256 when a preset was saved.",
        physics=False,
        when=lambda _: False,
    )

    @model_validator(mode="before")
    @classmethod
    def _header_in_words(cls, values: Any) -> Any:
        return values | {"header": _yes_or_no(values.get("header", "auto"))}

    @model_validator(mode="after")
    def _has_a_path(self) -> Self:
        if not self.file or "\0" in self.file:
            raise ValueError("kind 'file' needs network.file=PATH")
        return self

    @property
    def path(self) -> Path:
        return Path(expanduser(self.file))

    def identity(self) -> Hashable:
        return self, _stamp(self.path)

    def extent(self) -> tuple[float, float]:
        size = _stamp(self.path).size
        if self.path.suffix in _PACKED:
            size *= _PACKING_FACTOR
        return 2 + size / _BYTES_FOR_A_NODE, size / _BYTES_FOR_A_LINK

    def build(self, rng: Stream) -> Network:
        if self.checksum and not self.path.exists():
            raise InputError(
                f"{self.path}: the network file has moved or is gone since this was saved; point"
                " network.file at it"
            )
        hints = Hints(self.format, self.columns, self.header, self.separator, self.encoding)
        network = files.read(self.path, hints)
        if self.checksum and self.checksum != checksum(self.file):
            changed = (
                f"{self.path.name} has changed since this was saved, so the numbers may differ."
            )
            return replace(network, notes=(changed, *network.notes))
        return network


def checksum(file: str) -> str | None:
    """None for what cannot be read, or, like a pipe, not twice."""
    path = Path(expanduser(file))
    try:
        return _digest(path, _stamp(path)) if path.is_file() else None
    except OSError:
        return None


@lru_cache(16)
def _digest(path: Path, stamp: Hashable) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


class _Stamp(NamedTuple):
    """It changes when the file does. What is missing, or is a pipe, has all zeros."""

    size: int = 0
    modified: int = 0
    inode: int = 0


def _stamp(path: Path) -> _Stamp:
    try:
        status = path.stat()
    except OSError:
        return _Stamp()
    if not path.is_file():
        return _Stamp()
    return _Stamp(status.st_size, status.st_mtime_ns, status.st_ino)
