"""Tables of draws: a column for each named value, and a row for each set that a run may take."""

from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from epitui.arrays import FloatArray
from epitui.errors import InputError
from epitui.tables.fields import is_number

#: A longer table is thinned evenly. More rows would hardly change an answer, and a preset holds
#: all.
MOST_DRAWS = 4000


def as_text(columns: dict[str, Any]) -> str:
    """Return columns of numbers as the CSV text that the parameter `draws` holds."""
    rows = np.column_stack(list(columns.values()))
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, MOST_DRAWS).round().astype(int))]
    return "\n".join([",".join(columns), *(",".join(f"{x:.6g}" for x in row) for row in rows)])


@lru_cache(8)
def columns_of(text: str) -> dict[str, FloatArray]:
    """Return the columns of what `as_text` gives."""
    header, *rows = text.split("\n")
    numbers = np.array([row.split(",") for row in rows], float)
    return dict(zip(header.split(","), numbers.T.copy(), strict=True))


def to_draws(value: Any) -> str:
    """Validate the parameter `draws`: a file, a table, or text. A file is read now."""
    if isinstance(value, str) and "\n" in value:
        return _from_text(value)
    return _read(value)


@lru_cache(8)
def _from_text(text: str) -> str:
    return _read(text)


def _read(source: Any) -> str:
    """Return the columns whose names a model could use. A cell that is no number is NaN."""
    from epitui.tables import records  # most runs need no reader
    from epitui.tables.numbers import numbers_in

    table, _ = records.read(source, records.heads_numbers)
    columns = {}
    for column, name in enumerate(table.names):
        name = name.removeprefix("values.")
        if name in columns:
            raise InputError(f"two columns are named '{name}'")
        if name.isidentifier() and any(map(is_number, table.sampled(column))):
            columns[name] = numbers_in(table, column)
    if not columns:
        raise InputError("it needs a header that names the values, and rows of numbers below")
    return as_text(columns)


Draws = Annotated[str, BeforeValidator(to_draws)]
