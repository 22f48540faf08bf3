"""R's data files, Parquet and Feather, through the libraries of the extra `formats`."""

import importlib.util
import re
from typing import Any

from epitui.errors import InputError
from epitui.tables.unpack import check_bytes, parsing

_R = re.compile(rb"(RD[XA][23]\r?\n)?(X\n\0\0\0[\x02\x03]|A\r?\n[23]\r?\n\d{6}\s)")
_PARQUET = (b"PAR1\x15", b"PAR1\x19")
_FEATHER = (b"ARROW1\0", b"FEA1\0")
_BYTES_FOR_A_CELL = 8


def data_frames(data: bytes) -> dict[str, Any]:
    """Return a file's pandas tables by name. There are none if it is of another format."""
    if _R.match(data):
        _require("rdata", "an R data file")
        from epitui.tables import r_data

        return r_data.data_frames(data)
    return {"": _read_arrow(data)} if data.startswith((*_PARQUET, *_FEATHER)) else {}


def _require(library: str, what: str) -> None:
    if importlib.util.find_spec(library) is None:
        raise InputError(
            f"this is {what}, which needs the extra `formats`: run `pip install rdata"
            " pyarrow` beside epitui, or `pip install '.[formats]'` in its source folder"
        )


@parsing("Parquet or Feather file")
def _read_arrow(data: bytes) -> Any:
    _require("pyarrow", "a Parquet or Feather file")
    from pyarrow import BufferReader, feather, parquet

    if data.startswith(_PARQUET):  # a few bytes can stand for any number of equal cells
        sizes = parquet.read_metadata(BufferReader(data))
        check_bytes(sizes.num_rows * sizes.num_columns * _BYTES_FOR_A_CELL)
    table = (parquet if data.startswith(_PARQUET) else feather).read_table(BufferReader(data))
    # As floats, which is how pandas holds whole numbers with gaps, long ids would be rounded.
    return table.to_pandas(integer_object_nulls=True)
