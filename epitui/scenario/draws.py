"""Tables of draws: a column for each named value, and a row for each set that a run may take."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from epitui.arrays import FloatArray
from epitui.errors import InputError
from epitui.tables.fields import is_number, name_in_formulas
from epitui.text.display import listed

#: A longer table is resampled. More rows would hardly change an answer, and a preset holds all.
MOST_DRAWS = 4000
#: A fit may free these values of the counts, and a model may have values of the same names.
OF_THE_COUNTS = ("reported", "dispersion", "lead")
_WEIGHTS = re.compile(
    r"(?i)(?P<log>log_?|ln?_?)?((importance|posterior|sample|particle|norm\w*?)_?)?(w|wt|weights?)"
)
#: Under any name, shares that add up to 1 within this are weights.
_ROUNDING = 1e-4


@dataclass(frozen=True, eq=False)
class Draws:
    """A table of draws as one model reads it."""

    #: The columns of the model's values, by the values' names.
    values: dict[str, FloatArray]
    #: Each row's probability, and the column that gives those unless they are equal.
    weights: FloatArray
    weighted_by: str | None
    #: The names of the columns that are neither.
    others: list[str]


def draws_for(text: str, names: Collection[str]) -> Draws:
    """Return the draws in what `as_text` gives, for a model with values of these names."""
    return _draws_in(columns_of(text), names)


def _draws_in(columns: dict[str, FloatArray], names: Collection[str]) -> Draws:
    column_of_name = {name: _column_of(name, columns, names) for name in names}
    values = {name: columns[column] for name, column in column_of_name.items() if column}
    others = [column for column in columns if column not in column_of_name.values()]
    candidates = [column for column in others if _WEIGHTS.fullmatch(column)] or [
        column for column in others if _adds_up_to_one(columns[column])
    ]
    if len(candidates) > 1:
        raise InputError(f"{listed(candidates)} could each be the rows' weights; keep one")
    weights = np.ones(len(next(iter(columns.values()))))
    if candidates:
        weights = _weights_in(candidates[0], columns[candidates[0]])
        others.remove(candidates[0])
    return Draws(values, weights / weights.sum(), next(iter(candidates), None), others)


def _column_of(name: str, columns: Collection[str], names: Collection[str]) -> str | None:
    """Return the column of a value: `values.NAME`, or else its name in any case."""
    for exact in (f"values.{name}", name):
        if exact in columns:
            return exact
    alike = [own for own in columns if own.casefold() == name.casefold() and own not in names]
    return alike[0] if len(alike) == 1 else None


def _adds_up_to_one(column: FloatArray) -> bool:
    return len(column) > 2 and bool((column >= 0).all()) and abs(column.sum() - 1) < _ROUNDING


def _weights_in(name: str, column: FloatArray) -> FloatArray:
    named = _WEIGHTS.fullmatch(name)
    with np.errstate(invalid="ignore"):
        weights = np.exp(column - column.max()) if named and named["log"] else column
    if not (np.isfinite(weights).all() and (weights >= 0).all() and weights.any()):
        raise InputError(f"the weights in '{name}' must be numbers from 0 up, and not all 0")
    return weights


def as_text(columns: dict[str, Any]) -> str:
    """Return columns of numbers as the CSV text that the parameter `draws` holds."""
    rows = np.column_stack(list(columns.values()))
    return "\n".join([",".join(columns), *(",".join(f"{x:.6g}" for x in row) for row in rows)])


@lru_cache(8)
def columns_of(text: str) -> dict[str, FloatArray]:
    """Return the columns of what `as_text` gives."""
    header, *rows = text.split("\n")
    numbers = np.array([row.split(",") for row in rows], float)
    return dict(zip(header.split(","), numbers.T.copy(), strict=True))


def to_draws(source: Any, names: Collection[str]) -> str:
    """Validate the parameter `draws`: a file, a table, or text. A file is read now."""
    if isinstance(source, str) and "\n" in source:
        return _from_text(source, tuple(names))
    return _shortened(read(source), names)


@lru_cache(8)
def _from_text(text: str, names: tuple[str, ...]) -> str:
    return _shortened(read(text), names)


def _shortened(columns: dict[str, FloatArray], names: Collection[str]) -> str:
    """Return the text of at most `MOST_DRAWS` rows, chosen by systematic resampling."""
    draws = _draws_in(columns, names)
    if len(draws.weights) <= MOST_DRAWS:
        return as_text(columns)
    marks = (np.arange(MOST_DRAWS) + 0.5) / MOST_DRAWS
    rows, counts = np.unique(np.searchsorted(draws.weights.cumsum(), marks), return_counts=True)
    kept = {name: own[rows] for name, own in columns.items()}
    if draws.weighted_by:
        del kept[draws.weighted_by]
        kept["sample_weight"] = counts.astype(float)
    return as_text(kept)


def read(source: Any) -> dict[str, FloatArray]:
    """Return the columns of a table that hold numbers. A cell that is no number is NaN."""
    from epitui.tables import records  # most runs need no reader

    table, _ = records.read(source)
    columns = {}
    for column, title in enumerate(table.names):
        prefix = next((own for own in ("values.", "data.") if title.startswith(own)), "")
        name = title.removeprefix(prefix)
        name = name if name.isidentifier() else name_in_formulas(name)
        if not (name.isidentifier() and any(map(is_number, table.sampled(column)))):
            continue
        if prefix == "data." or name in OF_THE_COUNTS:  # elsewhere, `values.` adds nothing
            name = prefix + name
        if name in columns:
            raise InputError(f"two columns are named '{name}'")
        columns[name] = table.numbers(column)
    if not columns:
        raise InputError("it needs a header that names the values, and rows of numbers below")
    return columns
