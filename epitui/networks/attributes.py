"""The attributes of nodes: their names in formulas, and the groups that they give."""

import re
from collections.abc import Mapping

import numpy as np

from epitui.networks.arcs import NO_GROUP, Groups
from epitui.tables.column import EMPTY, Column
from epitui.tables.fields import UNKNOWN_WORDS, folded, name_in_formulas, words_in
from epitui.text.display import number

AGE = "age"
#: A measured attribute with more values than this is cut into bands.
_MOST_VALUES = 12
_BANDS = 10
#: What surveys write for a number that is unknown.
_CODES = (-1, -2, -9, -99, -999, -9999, 888, 998, 999, 9999)
_OLDEST = 125


def find(attributes: Mapping[str, Column], name: str) -> Column | None:
    """Return the attribute of that name, in any case if that is unambiguous."""
    wanted = name_in_formulas(name)
    alike = [own for own in attributes if own.casefold() == wanted.casefold()]
    return attributes.get(alike[0] if len(alike) == 1 else wanted)


def without_codes(name: str, column: Column) -> Column:
    """Return a measured attribute with its codes for an unknown value, such as −1, made empty."""
    numbers = column.numbers
    is_a_word = np.isnan(numbers)
    words = [folded(column.texts[code]) for code in np.flatnonzero(is_a_word)[: len(UNKNOWN_WORDS)]]
    if is_a_word.all() or not UNKNOWN_WORDS.issuperset(words):
        return column
    is_a_code = np.isin(numbers, _CODES)
    others = numbers[~is_a_code & ~is_a_word]
    if AGE in words_in(name):
        is_in_years = others.max(initial=0) <= _OLDEST
        is_a_code = (numbers < 0) | (is_a_code & is_in_years)
    elif len(others) > _MOST_VALUES:  # a code stands well apart from the true values
        margin = np.ptp(others) / 2
        is_a_code &= (numbers < others.min() - margin) | (numbers > others.max() + margin)
    else:
        is_a_code[:] = False
    is_unknown = is_a_code | is_a_word
    return column.without(is_unknown) if is_unknown.any() else column


def groups_by(name: str, column: Column) -> Groups:
    """Return a group for each value, or for an age or a measurement, for each band of values."""
    if column.is_numeric and len(column.texts) > _MOST_VALUES:
        is_whole = bool((column.numbers % 1 == 0).all())
        if AGE in words_in(name) or not is_whole:
            return _bands(column, is_whole or AGE in words_in(name))
    return groups_by_value(column)


def groups_by_value(column: Column) -> Groups:
    present = np.unique(column.codes[column.codes != EMPTY]).tolist()
    in_order = sorted(present, key=lambda code: natural_key(column.texts[code]))
    group_of_code = np.full(len(column.texts) + 1, NO_GROUP, np.int32)
    group_of_code[in_order] = range(len(in_order))
    return Groups(tuple(column.texts[code] for code in in_order), group_of_code[column.codes])


def _bands(column: Column, counts_whole_units: bool) -> Groups:
    """Return bands of a round width, such as 10–19 for ages, without the empty ones."""
    least = np.ptp(column.numbers) / _BANDS
    unit = 10.0 ** np.floor(np.log10(least))
    width = next(unit * step for step in (1, 2, 5, 10) if unit * step >= least)
    if 10 < width <= 20:  # a few centenarians should not double the bands of age
        width = 10
    bands, band_of_code = np.unique(np.floor(column.numbers / width), return_inverse=True)
    last_unit = 1 if counts_whole_units and width > 1 else 0
    names = [f"{number(low)}–{number(low + width - last_unit)}" for low in bands * width]
    return Groups(tuple(names), np.append(band_of_code, NO_GROUP).astype(np.int32)[column.codes])


def natural_key(name: str) -> tuple[list[str], str]:
    """Return a key that sorts class 2 before class 10."""
    parts = re.split(r"(\d+)", name.casefold())
    return [part.zfill(20) if part.isdigit() else part for part in parts], name
