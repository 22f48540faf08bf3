"""Tables from pandas, polars, Arrow, dicts and lists of records. No library is imported."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import scipy

from epitui.errors import InputError
from epitui.tables.fields import as_field, tidy
from epitui.tables.table import Coded, MemoryTable

#: The parts of `to_dict("split")`.
_SPLIT = {"columns", "data"}
#: The name of an index that has none.
_INDEX = "row"


class Frame(MemoryTable):
    """A data frame, with the levels of its index as its first columns.

    An index of numbers that has no name is left out: it is what remains of the rows' order.
    """

    def __init__(
        self,
        columns: Mapping[Any, Any],
        index: Mapping[str | None, Any] | None = None,
        *,
        pivot: str | None = None,
    ) -> None:
        if len({len(values) for values in columns.values()}) > 1:
            raise InputError("the columns of the table differ in length")
        index = index or {}
        #: The index, if it has one level.
        self.row_labels = next(iter(index.values())) if len(index) == 1 else None
        #: In a cross table, the variable whose values are the names of the columns.
        self.pivot = pivot
        levels = {
            name or _INDEX: values
            for name, values in index.items()
            if name not in columns and (name or _holds_labels(values, is_needed=len(columns) == 1))
        }
        self.index_width = len(levels)
        names = [tidy(as_field(name)) for name in (*levels, *columns)]
        super().__init__(names, [*levels.values(), *columns.values()])

    @property
    def is_pivoted(self) -> bool:
        return self.pivot is not None

    @staticmethod
    def of(data: Any) -> "Frame":
        frame = frame_of(data)
        if frame is None:
            raise InputError(f"a table is needed, not a {type(data).__name__}")
        return frame


def frame_of(data: Any) -> Frame | None:
    """Return a Python object as a `Frame`, or None if it is no kind of table."""
    if type(data).__name__.endswith("GroupBy"):
        raise InputError("this is a grouping and not yet a table; end it with .size() or .sum()")
    if hasattr(data, "collect") and hasattr(data, "collect_schema"):  # a lazy table of polars
        data = data.collect()
    if hasattr(data, "to_pydict"):  # a table of Arrow
        data = data.to_pydict()
    if isinstance(data, Mapping) and not scipy.sparse.issparse(data):
        return _from_a_dict(data)
    if isinstance(data, list) and data and all(isinstance(row, Mapping) for row in data):
        return Frame(_columns_of_records(data))
    if hasattr(data, "to_frame") and hasattr(data, "index"):  # a Series of pandas
        is_a_count = data.name is None and data.dtype.kind in "iu"  # as size() gives
        data = data.to_frame("count" if is_a_count else data.name or "value")
    if not hasattr(data, "columns"):
        return None
    if len(set(data.columns)) < len(data.columns):
        raise InputError("two columns of the table have the same name")
    columns = {_flat(name): _values(data[name]) for name in data.columns}
    if not hasattr(data, "index"):
        return Frame(columns)
    levels = [data.index.get_level_values(level) for level in range(data.index.nlevels)]
    index = _named_levels(list(data.index.names), [_values(level) for level in levels])
    pivot = data.columns.name
    return Frame(columns, index, pivot=None if pivot is None else str(pivot))


def _flat(name: Any) -> Any:
    """Return one name for a column that has several levels of them, as `agg` gives."""
    if isinstance(name, tuple) and all(isinstance(level, str) for level in name):
        return "_".join(filter(None, name))
    return name


def _values(column: Any) -> Any:
    """Return a column as an array of numbers or dates, as `Coded` text, or else as a list.

    Integers with missing values go in a list, since they must not become floats.
    """
    if str(column.dtype) in ("str", "string", "category") and hasattr(column, "factorize"):
        codes, distinct = column.factorize()
        return Coded(codes, [*map(as_field, distinct.tolist()), ""])  # a gap has the code −1
    if getattr(column.dtype, "time_zone", None):  # polars would give these in UTC
        return column.to_list()
    array = column.to_numpy()
    is_whole = "int" in str(column.dtype).lower()
    if array.dtype.kind in "biu" or (array.dtype.kind == "f" and not is_whole):
        return array
    if array.dtype.kind == "M" and not np.isnat(array).any():
        return array.astype("datetime64[us]")
    return column.to_list()


def _holds_labels(index: Any, is_needed: bool) -> bool:
    """Whether an index holds words; or, beside a single column, anything but the rows' numbers."""
    if len(index) > 0 and isinstance(index[0], str) and not index[0].isdigit():
        return True
    return is_needed and list(index) != list(range(len(index)))


def _named_levels(names: list[Any], levels: list[Any]) -> dict[str | None, Any]:
    if len(levels) == 1:
        return {None if names[0] is None else str(names[0]): levels[0]}
    return {
        f"level_{place}" if name is None else str(name): values
        for place, (name, values) in enumerate(zip(names, levels, strict=True))
    }


def _index_of(keys: list[Any], names: list[Any] | None = None) -> dict[str | None, Any]:
    """Return the levels of an index that a dict has kept as its keys."""
    if keys and all(isinstance(key, tuple) and len(key) == len(keys[0]) for key in keys):
        levels = [list(level) for level in zip(*keys, strict=True)]
    else:
        levels = [keys]
    return _named_levels(names or [None] * len(levels), levels)


def _columns_of_records(records: Sequence[Mapping[Any, Any]]) -> dict[Any, list[Any]]:
    names = dict.fromkeys(name for record in records for name in record)
    return {name: [record.get(name) for record in records] for name in names}


def _from_a_dict(data: Mapping[Any, Any]) -> Frame:
    """Return the table of any form that pandas' `to_dict` gives."""
    if data.keys() >= _SPLIT and all(isinstance(row, list) for row in data["data"]):
        records = [dict(zip(data["columns"], row, strict=False)) for row in data["data"]]
        keys = list(data.get("index", range(len(records))))
        return Frame(_columns_of_records(records), _index_of(keys, data.get("index_names")))
    if data and all(isinstance(values, Mapping) for values in data.values()):
        return _from_a_dict_of_dicts(data)
    if data and all(isinstance(key, tuple) for key in data):  # of a Series that groupby has made
        return Frame({"value": list(data.values())}, _index_of(list(data)))
    if not all(
        hasattr(values, "__iter__") and not isinstance(values, str) for values in data.values()
    ):
        raise InputError("a table given as a dict needs a list for each column")
    return Frame({name: list(values) for name, values in data.items()})


def _from_a_dict_of_dicts(data: Mapping[Any, Mapping[Any, Any]]) -> Frame:
    """Return the table whose columns are the outer keys, unless only the inner look like names."""
    outer = list(data)
    inner = list(data[outer[0]])
    if any(values.keys() != set(inner) for values in data.values()):
        raise InputError("the dicts in this dict differ in their keys, so it is no table")
    inner_are_names, outer_are_names = (
        all(isinstance(key, str) for key in keys) for keys in (inner, outer)
    )
    if inner_are_names and (not outer_are_names or len(outer) > len(inner)):
        return Frame(_columns_of_records(list(data.values())), _index_of(outer))
    columns = {_flat(name): [values[key] for key in inner] for name, values in data.items()}
    return Frame(columns, {None: inner} if set(inner) == set(outer) else _index_of(inner))
