"""Describes all that can reach a kernel's machine code: its own code, its callees and constants.

It looks at the objects in memory, and so is right even if their files have changed since.
"""

import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def fingerprint(value: Any) -> str:
    return hashlib.sha256("\n".join(_described(value, set())).encode()).hexdigest()


def _described(value: Any, seen: set[FunctionType]) -> Iterator[str]:
    parts: Any = ()
    if isinstance(value, FunctionType):
        yield value.__qualname__
        if value not in seen:
            seen.add(value)
            captured = [cell.cell_contents for cell in value.__closure__ or ()]
            parts = value.__code__, value.__defaults__, captured, _globals_of(value)
    elif isinstance(value, CodeType):
        yield value.co_code.hex()
        parts = value.co_names, value.co_consts
    elif hasattr(value, "py_func"):  # another kernel
        parts = value.py_func, sorted(value.targetoptions.items())
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    elif isinstance(value, tuple | list | dict):
        yield f"{len(value)} items"
        parts = value.items() if isinstance(value, dict) else value
    else:
        # A named tuple's class, and its type in a signature, do not print their fields.
        fields = getattr(value, "_fields", None) or getattr(value, "fields", None)
        yield f"{value!r} {fields}"
        parts = getattr(value, "types", ()) if fields else ()
    for part in parts:
        yield from _described(part, seen)


def _globals_of(function: FunctionType) -> list[Any]:
    """Return the globals that a function names, and of our own modules, what it takes from them."""
    names = _names_in(function.__code__)
    found = [function.__globals__[name] for name in names if name in function.__globals__]
    ours = [
        own for own in found if isinstance(own, ModuleType) and own.__name__.startswith("epitui")
    ]
    taken = [getattr(module, name) for module in ours for name in names if hasattr(module, name)]
    return [own for own in found + taken if not isinstance(own, ModuleType)]


def _names_in(code: CodeType) -> list[str]:
    inner = [_names_in(own) for own in code.co_consts if isinstance(own, CodeType)]
    return [*code.co_names, *(name for names in inner for name in names)]
