"""Reads a file's bytes, decompressing it or extracting it from an archive if need be."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from epitui.errors import InputError, Stopped
from epitui.running.file_versions import MOST_BYTES, bytes_seen
from epitui.running.machine import require_memory
from epitui.running.progress import checkpoint
from epitui.text import display

_PACKINGS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
#: A zip archive with one of these is a document, such as a workbook.
_DOCUMENT_PARTS = {"[Content_Types].xml", "mimetype"}
_TAR_SIGN = slice(257, 262)
#: The names of files that accompany the data in an archive, and are ignored.
_ASIDE = re.compile(r"(?i)\.|readme|licen[cs]e|citation|meta\.|ent\.|.*\.(md|html?|pdf|png)$")
#: Packing may be nested this deep, as a .tar.gz in a .zip is.
_MOST_LAYERS = 3
_PIECE_BYTES = 1 << 22
_MOST_NAMED = 4
#: A file is in memory as it came, as text, and as cells.
_COPIES = 3


def check_bytes(size: int) -> None:
    """Raise an error if a file of this unpacked size is over the limit or too large for memory."""
    if size > MOST_BYTES:
        raise InputError(f"its unpacked size is above the limit of {display.size(MOST_BYTES)}")
    require_memory(_COPIES * size)


@contextmanager
def parsing(what: str) -> Iterator[None]:
    """Make one line of a parser's error. Libraries raise errors of any kind on a damaged file."""
    checkpoint(doing=f"reading the {what}")
    try:
        yield
    except (InputError, Stopped, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(f"this {what} is damaged, cut short or not supported ({cause})") from None


def content(path: Path) -> bytes:
    """Return a file's bytes, with its layers of compression and archiving removed."""
    try:
        seen = bytes_seen(path)
        if seen is None:
            check_bytes(path.stat().st_size)
        with path.open("rb") if seen is None else io.BytesIO(seen) as file:
            data = _drain(file)
    except OSError as error:
        raise InputError(str(error.strerror).lower()) from None
    for _ in range(_MOST_LAYERS):
        data = _unpacked(data)
    return data


@parsing("file")
def _unpacked(data: bytes) -> bytes:
    """Return the data with one layer unpacked, or as they are if they are plain or a document."""
    for sign, opened in _PACKINGS.items():
        if re.match(sign, data):
            return _drain(opened(io.BytesIO(data)))
    if data.startswith(_ZIP):
        archive = zipfile.ZipFile(io.BytesIO(data))
        sizes = {item.filename: item.file_size for item in archive.infolist() if not item.is_dir()}
        if _DOCUMENT_PARTS & sizes.keys():
            check_bytes(sum(sizes.values()))
            return data
        return _drain(archive.open(_the_one_file(sizes)))
    if data[_TAR_SIGN] == b"ustar" and b"\0" in data[: _TAR_SIGN.start]:
        with tarfile.open(fileobj=io.BytesIO(data)) as bundle:
            sizes = {item.name: item.size for item in bundle if item.isfile()}
            return _drain(bundle.extractfile(_the_one_file(sizes)))
    return data


def _the_one_file(sizes: dict[str, int]) -> str:
    """Return the name of an archive's only data file, or raise if there is not exactly one."""
    wanted = [name for name in sizes if not _ASIDE.match(PurePosixPath(name).name)] or list(sizes)
    if len(wanted) != 1:
        names = f" ({', '.join(wanted[:_MOST_NAMED])})" if wanted else ""
        raise InputError(f"the archive holds {len(wanted)} files{names}; unpack the one you want")
    check_bytes(sizes[wanted[0]])
    return wanted[0]


def _drain(stream: Any) -> bytes:
    """Read a stream to its end in pieces, within the size limit, so that it can be stopped."""
    out = io.BytesIO()
    while piece := stream.read(_PIECE_BYTES):
        out.write(piece)
        check_bytes(out.tell())
        checkpoint(doing=f"reading the file, {display.size(out.tell())}")
    return out.getvalue()
