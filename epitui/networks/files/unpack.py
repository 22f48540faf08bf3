"""From a file on disk to UTF-8 text with plain line ends."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import unicodedata
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from epitui.errors import InputError
from epitui.running.machine import require_memory
from epitui.running.progress import checkpoint
from epitui.text import display
from epitui.text.decoding import marked_encoding

MOST_BYTES = 2_000_000_000
_PACKINGS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_ASIDE = re.compile(r"(?i)\.|readme|licen[cs]e|citation|meta\.|ent\.|.*\.(md|html?|pdf|png)$")
_DAMAGE = (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


def content(path: Path) -> bytes:
    try:
        _check_size(path.stat().st_size)
        with path.open("rb") as file:
            data = _drain(file)
    except OSError as error:
        raise InputError(str(error.strerror).lower()) from None
    try:
        for _ in range(3):  # such as a .gz in a .zip
            if (inner := _inside(data)) is None:
                break
            data = inner
    except EOFError:
        raise InputError("the compressed data is truncated; the file was cut short") from None
    except _DAMAGE as error:
        raise InputError(f"the archive is damaged or incomplete ({error})") from None
    except RuntimeError:
        raise InputError("the archive is encrypted or oddly packed; unpack it first") from None
    return data


def _inside(data: bytes) -> bytes | None:
    for sign, opened in _PACKINGS.items():
        if re.match(sign, data):
            return _drain(opened(io.BytesIO(data)))
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = zipfile.ZipFile(io.BytesIO(data))
        sizes = {item.filename: item.file_size for item in archive.infolist() if not item.is_dir()}
        if "[Content_Types].xml" in sizes or "mimetype" in sizes:
            raise InputError("this is a workbook; save the sheet as CSV")
        return _drain(archive.open(_the_network(sizes)))
    if data[257:262] == b"ustar" and b"\0" in data[:257]:
        with tarfile.open(fileobj=io.BytesIO(data)) as bundle:
            sizes = {item.name: item.size for item in bundle if item.isfile()}
            return _drain(bundle.extractfile(_the_network(sizes)))
    return None


def _the_network(sizes: dict[str, int]) -> str:
    wanted = [name for name in sizes if not _ASIDE.match(PurePosixPath(name).name)] or list(sizes)
    if len(wanted) != 1:
        names = f" ({', '.join(wanted[:4])})" if wanted else ""
        raise InputError(f"the archive holds {len(wanted)} files{names}; unpack the one you want")
    _check_size(sizes[wanted[0]])
    return wanted[0]


def _drain(stream: Any) -> bytes:
    out = io.BytesIO()
    while piece := stream.read(1 << 22):
        out.write(piece)
        _check_size(out.tell())
        if len(piece) == 1 << 22 and piece == piece[:1] * len(piece):
            raise InputError(
                "it holds megabytes of one repeated byte: damaged, or over any size limit"
            )
        checkpoint(doing=f"reading the file, {display.size(out.tell())}")
    return out.getvalue()


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"its unpacked size is above the limit of {display.size(MOST_BYTES)}")
    require_memory(3 * size)


def decode(data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    notes = []
    if not (encoding := encoding or marked_encoding(data)) and not data.isascii():
        declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", data)
        encoding = "utf-8"
        if not _is(data, encoding):
            encoding = declared[1].decode() if declared else "utf-8"
        if encoding.lower() == "utf-8" and not _is(data, encoding) and not _has_utf8(data):
            encoding = "cp1252" if _is(data, "cp1252") else "latin-1"
            notes.append(
                f"Not UTF-8, so read as {encoding}; if labels look wrong, set network.encoding."
            )
    if encoding:
        try:
            # An accent is the same letter whether it is saved as one character or as two.
            data = (
                unicodedata.normalize("NFC", data.decode(encoding)).removeprefix("\ufeff").encode()
            )
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(
                f"line {line} is not valid {encoding}: it is damaged, or needs network.encoding"
            ) from None
        except (LookupError, UnicodeError):
            raise InputError(f"unknown encoding '{encoding}'; set network.encoding") from None
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (zero := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, zero) + 1
        raise InputError(
            f"line {line} holds binary data: this is not a network file, or it is damaged"
        )
    if not data or data.isspace():
        raise InputError("the file is empty")
    return data.rstrip(b"\x1a"), notes  # DOS ended its files so


def _is(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _has_utf8(data: bytes) -> bool:
    """Mostly UTF-8 with a few bad bytes is damage; as a code page it would split names in two."""
    read = data[:1_000_000].decode("utf-8", "replace")
    bad = read.count("\ufffd")
    return len(read) - len(read.encode("ascii", "ignore")) - bad >= bad and b"\0" not in data
