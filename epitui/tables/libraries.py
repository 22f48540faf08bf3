"""R's data files, Parquet and Feather, through the libraries of the extra `formats`."""

import importlib
import re
from typing import Any

from epitui.errors import InputError, Stopped
from epitui.running.progress import checkpoint
from epitui.tables.unpack import check_bytes

_R = re.compile(rb"(RD[XA][23]\r?\n)?(X\n\0\0\0[\x02\x03]|A\r?\n[23]\r?\n\d{6}\s)")
_PARQUET = (b"PAR1\x15", b"PAR1\x19")
_FEATHER = (b"ARROW1\0", b"FEA1\0")
_BYTES_FOR_A_CELL = 8


def data_frames(data: bytes) -> dict[str, Any]:
    """Return a file's pandas tables by name. There are none if it is of another format."""
    if _R.match(data):
        what, library = "an R data file", "rdata"
    elif data.startswith((*_PARQUET, *_FEATHER)):
        what, library = "a Parquet or Feather file", "pyarrow"
    else:
        return {}
    checkpoint(doing=f"reading {what}")
    try:
        importlib.import_module(library)
    except ImportError:
        raise InputError(
            f"this is {what}, which needs the extra `formats`: run `pip install rdata"
            " pyarrow` beside epitui, or `pip install '.[formats]'` in its source folder"
        ) from None
    try:
        return _read_r(data) if library == "rdata" else {"": _read_arrow(data)}
    except (InputError, Stopped, MemoryError):
        raise
    except Exception as error:  # the libraries raise errors of any kind on a damaged file
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(
            f"this is {what} that is damaged, or holds something that is not read ({cause})"
        ) from None


def _read_arrow(data: bytes) -> Any:
    from pyarrow import BufferReader, feather, parquet

    if data.startswith(_PARQUET):  # a few bytes can stand for any number of equal cells
        sizes = parquet.read_metadata(BufferReader(data))
        check_bytes(sizes.num_rows * sizes.num_columns * _BYTES_FOR_A_CELL)
    table = (parquet if data.startswith(_PARQUET) else feather).read_table(BufferReader(data))
    # As floats, which is how pandas holds whole numbers with gaps, long ids would be rounded.
    return table.to_pandas(integer_object_nulls=True)


def _read_r(data: bytes) -> dict[str, Any]:
    from epitui.tables import r_data

    return r_data.data_frames(data)
