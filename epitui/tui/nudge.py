"""What an arrow key does to a value."""

import math
from typing import Any

import numpy as np

from epitui.parameters.settings import Entry


def nudged(entry: Entry, direction: int) -> Any:
    """The next value, or the same one if there is none in that direction."""
    if entry.choices:
        at = entry.choices.index(entry.value) if entry.value in entry.choices else 0
        return entry.choices[(at + direction) % len(entry.choices)]
    if entry.base is str or (entry.value is None and entry.is_list):
        return entry.value
    if entry.is_list:
        return _stretched(entry, direction)
    if entry.value is None:
        return 1 if direction > 0 else None
    about = entry.about
    value = entry.value + direction * about.step if about.step else _rung(entry, direction)
    value = _bounded(entry, float(f"{value:.12g}") if entry.base is float else round(value))
    return entry.base(value) if about.allows(value) else entry.value


def _rung(entry: Entry, direction: int) -> float:
    """The next of 1, 2, 5, 10, …."""
    if entry.value <= 0:
        return (1 if entry.base is int else 0.001) * (direction > 0)
    power = 10.0 ** math.floor(math.log10(entry.value) + 1e-9)
    rungs = [lead * power for lead in (0.5, 1, 2, 5, 10)][::direction]
    return next(rung for rung in rungs if (rung / entry.value - 1) * direction > 1e-9)


def _stretched(entry: Entry, direction: int) -> Any:
    """Sizes all double; other lists stretch away from their lowest value."""
    values = np.array(entry.value, float)
    if entry.base is int:
        return [round(value * 2**direction) for value in entry.value]
    low, high = values.min(), values.max()
    top = _bounded(entry, float(f"{low + (high - low) * 1.25**direction:.3g}"))
    if not low < top != high:
        return entry.value
    if np.allclose(np.diff(values), (high - low) / (len(values) - 1)):
        return f"{low}:{top}:{len(values)}"
    return [float(f"{low + (value - low) * (top - low) / (high - low):.3g}") for value in values]


def _bounded(entry: Entry, value: float) -> float:
    least, most = entry.about.least, entry.about.most
    return min(
        max(value, -math.inf if least is None else least), math.inf if most is None else most
    )
