"""Tables from pandas, polars, Arrow, dicts and lists of records."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from epitui.errors import InputError
from epitui.tables.fields import as_field, tidy
from epitui.tables.table import Table


class Frame(Table):
    """A data frame, with the levels of its index as its first columns.

    An index of numbers that has no name is left out: it is what remains of the rows' order.
    """

    def __init__(self, given: pd.DataFrame) -> None:
        if given.columns.has_duplicates:
            raise InputError("two columns of the table have the same name")
        self.given = given
        levels = [given.index.get_level_values(level) for level in range(given.index.nlevels)]
        levels = [own for own in levels if len(levels) > 1 or _holds_labels(own, given)]
        names = [own.name or "row" for own in levels] + [*map(_flat, given.columns)]
        columns = [own.array for own in levels] + [own.array for _, own in given.items()]
        frame = Table.of_columns([], columns).frame
        super().__init__(frame, [tidy(as_field(name)) for name in names], "row", len(levels))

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
    if hasattr(data, "lazy"):  # a table of polars, whose `to_pandas` would need pyarrow
        data = data.lazy().collect().to_dict(as_series=False)
    if hasattr(data, "to_pydict"):  # a table of Arrow
        data = data.to_pydict()
    if isinstance(data, Mapping) and not hasattr(data, "shape"):  # as a sparse matrix has
        try:
            data = _from_a_dict(data)
        except (ValueError, TypeError):
            raise InputError("a table given as a dict needs lists of one length") from None
    if isinstance(data, list) and data and all(isinstance(row, Mapping) for row in data):
        data = pd.DataFrame(data, dtype=object)
    if isinstance(data, pd.Series):
        is_a_count = data.name is None and data.dtype.kind in "iu"  # as size() gives
        data = data.to_frame("count" if is_a_count else data.name or "value")
    return Frame(data) if isinstance(data, pd.DataFrame) else None


def _flat(name: Any) -> Any:
    """Return one name for a column that has several levels of them, as `agg` gives."""
    if isinstance(name, tuple) and all(isinstance(level, str) for level in name):
        return "_".join(filter(None, name))
    return name


def _holds_labels(index: pd.Index, frame: pd.DataFrame) -> bool:
    """Whether an index has a name, words or times; or, beside one column, other numbers."""
    if index.name is not None:
        return index.name not in frame.columns
    if len(index) > 0 and isinstance(index[0], str) and not index[0].isdigit():
        return True
    if index.inferred_type.startswith(("date", "period", "timedelta")):
        return True
    return len(frame.columns) == 1 and not index.equals(pd.RangeIndex(len(index)))


def _from_a_dict(data: Mapping[Any, Any]) -> pd.DataFrame | pd.Series:
    """Return the table of any form that pandas' `to_dict` gives."""
    if data.keys() >= {"columns", "data"}:
        return pd.DataFrame(data["data"], data.get("index"), data["columns"], dtype=object)
    if data and all(isinstance(values, Mapping) for values in data.values()):
        frame = pd.DataFrame(data, dtype=object)
        inner_are_names, outer_are_names = (own.inferred_type == "string" for own in frame.axes)
        has_more_columns = len(frame.columns) > len(frame)
        return frame.T if inner_are_names and (has_more_columns or not outer_are_names) else frame
    if data and all(isinstance(key, tuple) for key in data):  # of a Series that groupby has made
        return pd.Series(data)
    return pd.DataFrame({name: list(values) for name, values in data.items()}, dtype=object)
