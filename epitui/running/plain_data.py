"""Serializes tasks' results to JSON and back, exactly.

Decoding runs no code from the data, and makes only the classes that are marked `storable`.
"""

import base64
import dataclasses
import io
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T", bound=type)
_CLASSES: dict[str, Any] = {}
#: numpy's letters for booleans, integers and floats.
_NUMBERS = "biuf"


def storable(cls: T) -> T:
    """Let a dataclass or a named tuple be part of a task's result."""
    _CLASSES[cls.__name__] = cls
    return cls


def encode(value: Any) -> Any:
    """Convert a value for JSON: all but plain numbers and text become lists tagged by type."""
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in _NUMBERS:
        shape = value.shape if isinstance(value, np.ndarray) else None
        return ["array", value.dtype.str, shape, base64.b64encode(value.tobytes()).decode()]
    if isinstance(value, np.ndarray) and value.dtype.names:
        np.save(file := io.BytesIO(), value, allow_pickle=False)
        return ["records", base64.b64encode(file.getvalue()).decode()]
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if type(value) is dict:
        return ["dict", *([encode(key), encode(item)] for key, item in value.items())]
    if type(value) in (list, tuple):
        return [type(value).__name__, *map(encode, value)]
    name = type(value).__name__
    if _CLASSES.get(name) is not type(value):
        raise TypeError(f"a {name} cannot be stored")
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    return [name, *map(encode, value)]


def decode(data: Any) -> Any:
    """Rebuild the value that `encode` converted."""
    if not isinstance(data, list):
        return data
    kind, *parts = data
    if kind == "array":
        dtype, shape, text = parts
        numbers = np.frombuffer(base64.b64decode(text), dtype)
        return numbers[0] if shape is None else numbers.reshape(shape).copy()
    if kind == "records":
        return np.load(io.BytesIO(base64.b64decode(parts[0])), allow_pickle=False)
    if kind == "dict":
        return {decode(key): decode(item) for key, item in parts}
    items = [decode(part) for part in parts]
    if kind == "list":
        return items
    return tuple(items) if kind == "tuple" else _CLASSES[kind](*items)
