"""Binary formats that are known but not read, so that they are refused by name."""

import re

from epitui.errors import InputError

_SIGNS = {
    "an HDF5 file": rb"\x89HDF",
    "a MATLAB file": rb"MATLAB \d\.\d MAT",
    "a NumPy array": rb"\x93NUMPY",
    "a Python pickle": rb"\x80[\x02-\x05][\x95c}\]]",
    "an SQLite database": rb"SQLite format 3",
    "a Stata file": rb"<stata_dta>",
    "an SPSS file": rb"\$FL[23]@",
    "a SAS file": rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIBRARY",
    "a graph-tool file": rb"\xe2\x9b\xbe gt",
    "a PDF document": rb"%PDF-",
    "a Zstandard archive": rb"\x28\xb5\x2f\xfd",
    "a 7-Zip archive": rb"7z\xbc\xaf",
    "a RAR archive": rb"Rar!\x1a",
}


def refuse_binary(data: bytes) -> None:
    """Raise an error that names the format, if the data start with a known signature."""
    for name, sign in _SIGNS.items():
        if re.match(sign, data):
            raise InputError(f"this is {name}, which is not read; save it as CSV")
