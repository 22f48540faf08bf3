"""What an arrow key does to a value."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from epitui.parameters.settings import Entry

#: One press scales the range of a list of floats by this factor.
_STRETCH = 1.25
#: The first step up from 0, for a number that has no step of its own.
_LEAST_FLOAT = 0.001
#: The round numbers of a decade, with a neighbor on each side.
_MANTISSAS = (0.5, 1, 2, 5, 10)
_FINE_MANTISSAS = (0.8, 1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
#: The relative tolerance within which two numbers count as equal.
_ROUNDING = 1e-9


def nudged(entry: Entry, direction: int) -> Any:
    """Return a parameter's next value up (+1) or down (−1), or the same one if there is none."""
    if choices := entry.choices or entry.about.examples:
        place = choices.index(entry.value) if entry.value in choices else 0
        return choices[(place + direction) % len(choices)]
    if entry.about.switch:
        return (entry.value or entry.about.switch) if direction > 0 else None
    if entry.key == "data.today" and entry.value:
        return _next_day(entry.value, direction)
    if entry.base is str:
        return entry.value
    shown = entry.fallback if entry.value is None else entry.value
    if isinstance(shown, str):  # a word in place of a number, such as random
        return 0
    if entry.value is None and entry.fallback is not None:
        step = entry.about.step
        entry = replace(
            entry, value=round(entry.fallback / step) * step if step else entry.fallback
        )
    if entry.value is None:
        return 1 if direction > 0 and not entry.is_list else None
    if entry.is_list:
        return _stretched(entry, direction)
    return _stepped(entry, direction)


def _next_day(day: str, direction: int) -> str:
    with suppress(ValueError):
        return f"{float(day) + direction:g}"
    return str(np.datetime64(day).astype("datetime64[D]") + direction)


def _stepped(entry: Entry, direction: int) -> float:
    """Return a number moved by its step, or else to the next round number, within its bounds."""
    if entry.about.step:
        value = entry.value + direction * entry.about.step
    else:
        value = _next_round_number(entry, direction)
    value = round(value) if entry.base is int else _rounded(value, digits=12)
    value = _bounded(entry, _within_its_span(entry, value))
    return entry.base(value) if entry.about.allows(value) else entry.value


def _within_its_span(entry: Entry, value: float) -> float:
    """Return `value`, unless that leads out of the useful range, or further from it."""
    low, high = entry.span or (_LEAST_FLOAT**2, math.inf)
    goes_by_factors = not entry.about.step
    if goes_by_factors and value < min(low, entry.value) and entry.about.allows(0):
        return 0 if entry.about.span is None or entry.value == 0 else min(low, entry.value)
    if entry.span is None:
        return value
    if goes_by_factors and entry.value == 0 < value:
        return low
    return min(max(value, min(low, entry.value)), max(high, entry.value))


def _next_round_number(entry: Entry, direction: int) -> float:
    """Return the next number of the series 1, 2, 5, 10, …; for a model's value, of a finer one."""
    if entry.value <= 0:
        if direction < 0:
            return 0
        return 1 if entry.base is int else _LEAST_FLOAT
    power = 10.0 ** math.floor(math.log10(entry.value) + _ROUNDING)
    mantissas = _FINE_MANTISSAS if entry.is_named else _MANTISSAS
    return _next_of([mantissa * power for mantissa in mantissas], entry.value, direction)


def _next_of(numbers: list[float], value: float, direction: int) -> float:
    if direction > 0:
        return min(number for number in numbers if number > value * (1 + _ROUNDING))
    return max(number for number in numbers if number < value * (1 - _ROUNDING))


def _stretched(entry: Entry, direction: int) -> Any:
    """Return a list scaled: integers double or halve, and floats stretch from their minimum."""
    if entry.base is int:
        return [round(value * 2**direction) for value in entry.value]
    values = np.array(entry.value, float)
    low, high = values.min(), values.max()
    top = _bounded(entry, _rounded(low + (high - low) * _STRETCH**direction, digits=3))
    if top <= low or top == high:
        return entry.value
    is_even = np.allclose(np.diff(values), (high - low) / (len(values) - 1))
    if is_even:
        return f"{low}:{top}:{len(values)}"
    factor = (top - low) / (high - low)
    return [_rounded(low + (value - low) * factor, digits=3) for value in values]


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _bounded(entry: Entry, value: float) -> float:
    if entry.about.least is not None:
        value = max(value, entry.about.least)
    if entry.about.most is not None:
        value = min(value, entry.about.most)
    return value
