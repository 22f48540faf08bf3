"""The data frames and matrices in an .rds or .rda file. It needs the extra `formats`."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas
import rdata
from dateutil.tz import tzlocal
from rdata.parser import RObjectType

from epitui.errors import InputError
from epitui.tables.unpack import parsing

#: Packages keep their tables in lists, such as `ebola_sim$contacts`, and seldom deeper.
_DEEPEST_LIST = 2
#: Lists of these classes hold vectors and matrices that are no tables of the user's.
_GRAPHS = {"igraph", "network"}
_VECTORS = (RObjectType.STR, RObjectType.INT, RObjectType.REAL, RObjectType.LGL)
_UNITS = {"secs": "s", "mins": "min", "hours": "h", "days": "D", "weeks": "W"}


@parsing("R data file")
def data_frames(data: bytes) -> dict[str, Any]:
    """Return a file's data frames and matrices by name, as pandas tables.

    Other objects are not converted, so that none of them can fail.
    """
    with warnings.catch_warnings(action="ignore"):  # of each class that rdata does not know
        top = rdata.parser.parse_data(data).object
        if top.info.type in _VECTORS and "dim" not in _attributes(top):
            return {"": pandas.DataFrame({"label": _converted(top)})}
        objects = _pairs(top) if data.startswith(b"RD") else [("", top)]
        frames = dict(pair for name, value in objects for pair in _frames_in(name, value, depth=0))
    if not frames:
        raise InputError(
            "this R data file holds no data frame or matrix; of a graph, save its table of links,"
            " such as igraph::as_data_frame(g)"
        )
    return frames


def _converted(value: Any) -> Any:
    constructors = dict(rdata.conversion.DEFAULT_CLASS_MAP) | {
        "Date": lambda days, _: pandas.to_datetime(_floats(days), unit="D").array,
        "POSIXct": _moments,
        "difftime": _lengths,
        "integer64": _long_numbers,
    }
    return rdata.conversion.convert(value, constructors, default_encoding="utf-8")


def _pairs(pairlist: Any) -> Iterator[tuple[str, Any]]:
    """Yield the names and the values of one of R's linked lists."""
    while pairlist is not None and pairlist.info.type is RObjectType.LIST:
        value, rest = pairlist.value
        yield str(_converted(pairlist.tag)), value
        pairlist = rest


def _attributes(value: Any) -> dict[str, Any]:
    wanted = ("class", "names", "dim", "dimnames")
    return {name: _converted(own) for name, own in _pairs(value.attributes) if name in wanted}


def _frames_in(name: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """Yield the name and the table of each data frame or matrix in an R object or its lists."""
    attributes = _attributes(value)
    classes = set(attributes.get("class", ()))
    if "data.frame" in classes:
        yield name, _converted(value)
    elif value.info.type in _VECTORS and len(attributes.get("dim", ())) == 2:
        yield name, _matrix(value)
    elif value.info.type is RObjectType.VEC and depth < _DEEPEST_LIST and not classes & _GRAPHS:
        keys = attributes.get("names", range(1, len(value.value) + 1))
        for key, item in zip(keys, value.value, strict=True):
            yield from _frames_in(f"{name}${key}" if name else str(key), item, depth + 1)


def _matrix(value: Any) -> Any:
    """Return an R matrix as a data frame. Rows and columns without names count from 1, as in R."""
    attributes = dict(_pairs(value.attributes))
    shape = _converted(attributes["dim"])
    given = [None, None]
    if "dimnames" in attributes:
        given = [_converted(own) for own in attributes["dimnames"].value]
    rows, columns = (
        range(1, size + 1) if own is None else own for own, size in zip(given, shape, strict=True)
    )
    cells = _converted(replace(value, attributes=None)).reshape(shape, order="F")
    frame = pandas.DataFrame(cells, rows, columns)
    is_a_cross_table = all(own is not None for own in given)
    return frame.rename_axis(columns="") if is_a_cross_table else frame


def _floats(vector: Any) -> Any:
    return np.ma.filled(vector.astype(float), np.nan)


def _moments(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    """Return R's `POSIXct` in its own time zone. Without one, R shows it in the computer's."""
    times = pandas.to_datetime(_floats(seconds), unit="s", utc=True).round("ms")
    return times.tz_convert(str(attributes.get("tzone", [""])[0]) or tzlocal()).array


def _lengths(counts: Any, attributes: Mapping[str, Any]) -> Any:
    """Return R's `difftime` as pandas' timedeltas."""
    return pandas.to_timedelta(_floats(counts), _UNITS[attributes["units"][0]]).array


def _long_numbers(floats: Any, _: Mapping[str, Any]) -> Any:
    """Return the whole numbers that R's package bit64 keeps in the bits of floats."""
    numbers = np.asarray(floats, float).view(np.int64)
    return pandas.arrays.IntegerArray(numbers, numbers == np.iinfo(np.int64).min)
