"""R's data files, Parquet and Feather, through the libraries of the extra `formats`."""

import importlib
import re
from typing import Any

import numpy as np

from epitui.errors import InputError, Stopped
from epitui.running.progress import checkpoint
from epitui.tables.files.limits import check_bytes

_R = re.compile(rb"(RD[XA][23]\r?\n)?(X\n\0\0\0[\x02\x03]|A\r?\n[23]\r?\n\d{6}\s)")
_PARQUET = re.compile(rb"PAR1[\x15\x19]")
_FEATHER = (b"ARROW1\0", b"FEA1\0")


def data_frames(data: bytes) -> dict[str, Any]:
    """Return a file's pandas tables by name. There are none if it is of another format."""
    if _R.match(data):
        what, library, read = "an R data file", "rdata", _read_r
    elif _PARQUET.match(data):
        what, library, read = "a Parquet file", "pyarrow", _read_parquet
    elif data.startswith(_FEATHER):
        what, library, read = "an Arrow or Feather file", "pyarrow", _read_feather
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
        return read(data)
    except (InputError, Stopped, MemoryError):
        raise
    except Exception as error:  # the libraries raise errors of any kind on a damaged file
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(
            f"this is {what} that is damaged, or holds something that is not read ({cause})"
        ) from None


def _read_parquet(data: bytes) -> dict[str, Any]:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
    # A few bytes can stand for any number of equal cells.
    check_bytes(file.metadata.num_rows * file.metadata.num_columns * np.dtype(float).itemsize)
    return _from_arrow(file.read(use_pandas_metadata=True))


def _read_feather(data: bytes) -> dict[str, Any]:
    import pyarrow.feather

    return _from_arrow(pyarrow.feather.read_table(pyarrow.BufferReader(data)))


def _from_arrow(table: Any) -> dict[str, Any]:
    # As floats, which is how pandas holds whole numbers with gaps, long ids would be rounded.
    return {"": table.to_pandas(integer_object_nulls=True)}


def _read_r(data: bytes) -> dict[str, Any]:
    from epitui.tables.files import r_data

    return r_data.data_frames(data)
