"""The parameters of a network file. `networks.files` reads it."""

from collections.abc import Hashable
from dataclasses import replace
from os.path import expanduser
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import model_validator

from epitui.errors import InputError
from epitui.networks.kinds.recorded import Recorded
from epitui.networks.network import Network
from epitui.networks.source import Source
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Name, to_text
from epitui.randomness import Stream
from epitui.results import WarningNote
from epitui.running.file_versions import checksum, stamp

Format = Literal[
    "auto",
    "edges",
    "matrix",
    "incidence",
    "neighbors",
    "matrix-market",
    "pajek",
    "gml",
    "graphml",
    "gexf",
    "json",
    "dimacs",
    "konect",
    "metis",
    "sif",
    "tgf",
]
_OTHER_SPELLINGS = {"true": "yes", "false": "no", "1": "yes", "0": "no"}
#: Forecasts go by a file's size alone, and take these formats to be compressed by this factor.
_PACKED = (".gz", ".bz2", ".xz", ".zip", ".xlsx", ".parquet", ".rds", ".rda")
_PACKING_FACTOR = 4
#: Forecasts expect one node, and one link, for this many bytes of an uncompressed file.
_BYTES_FOR_A_NODE, _BYTES_FOR_A_LINK = 80, 16
_WITH_SHEETS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".rds", ".rda", ".rdata")


def _yes_or_no(value: Any) -> Any:
    text = to_text(value)
    return _OTHER_SPELLINGS.get(text.lower(), text)


# `file` has a base class of its own, since a base class's parameters come first in the panel.
class _Path(Source):
    file: str = param("", "File", help="The path of a network file.", replaces=("checksum",))


class File(Recorded, _Path):
    """Your own network: a list of links, contacts or cases, a matrix, a workbook, or a format such
    as GraphML or Pajek, plain or compressed."""

    kind = "file"
    title = "file"
    order = 100
    implied_by = "file"

    format: Format = param(
        "auto", "Format", help="The format, if the content leaves it open.", section=sections.FILE
    )
    header: Literal["auto", "yes", "no"] = param(
        "auto",
        "Header",
        help="Whether the first row is a header and not data.",
        section=sections.FILE,
    )
    separator: Literal["auto", "comma", "semicolon", "tab", "space", "bar"] = param(
        "auto", "Separator", help="What stands between the fields of a row.", section=sections.FILE
    )
    encoding: str | None = param(
        None,
        "Encoding",
        help="The text encoding, such as cp1250, if it is not Unicode.",
        section=sections.FILE,
    )
    sheet: Name | None = param(
        None,
        "Sheet",
        help="The sheet of a workbook, or the data frame of an R file, by name.",
        when=lambda source: bool(source.sheet) or source.file.lower().endswith(_WITH_SHEETS),
        section=sections.FILE,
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
        return super().identity(), stamp(self.file)

    def extent(self) -> tuple[float, float]:
        size = stamp(self.file).size
        if self.path.suffix in _PACKED:
            size *= _PACKING_FACTOR
        return 2 + size / _BYTES_FOR_A_NODE, size / _BYTES_FOR_A_LINK

    def build(self, rng: Stream) -> Network:
        from epitui.networks.files.reading import read  # most runs need no reader

        for file, saved, key in (
            (self.file, self.checksum, "file"),
            (self.groups, self.groups_checksum, "groups"),
            (self.attributes, self.attributes_checksum, "attributes"),
        ):
            if file and saved and not (any(stamp(file)) or Path(expanduser(file)).exists()):
                what = "network file" if key == "file" else f"file of {key}"
                raise InputError(
                    f"{expanduser(file)}: the {what} has moved or is gone since this was saved;"
                    f" point network.{key} at it"
                )
        network = read(self.path, self.options())
        changes = [
            WarningNote(
                f"{Path(file).name} has changed since this was saved, so the numbers may differ."
            )
            for file in self.changed_files()
        ]
        return replace(network, notes=(*changes, *network.notes))

    def changed_files(self) -> list[str]:
        if self.checksum and self.checksum != checksum(self.file):
            return [self.file, *super().changed_files()]
        return super().changed_files()
