"""The one way to compile a kernel, with a cache that is never stale and never required."""

import hashlib
import os
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic, is_jitted

from epitui.ground.progress import COMPILING, announce

F = TypeVar("F", bound=Callable[..., Any])
_lock = threading.Lock()


class _Announcer(event.Listener):
    def on_start(self, _: object) -> None:
        announce(COMPILING)

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(function: F) -> F:
    """Compile with numba, free of the interpreter lock.

    numba notices a change only in the kernel's own file. So the cache folder is named after the
    files of the kernels that it imports, which must be imported by name: `from x import helper`.
    """
    with _lock:
        before = numba.config.CACHE_DIR
        root = Path(before) if before else platformdirs.user_cache_path("epitui") / "kernels"
        folder = root / _fingerprint(function)
        numba.config.CACHE_DIR = str(folder)
        try:
            compile_ = numba.njit(nogil=True, cache=_writable(folder), error_model="numpy")
            return cast(F, compile_(function))
        finally:
            numba.config.CACHE_DIR = before


def _fingerprint(function: Callable[..., Any]) -> str:
    files, pending = {__file__}, [function]
    while pending:
        module = pending.pop().__globals__
        if module["__file__"] not in files:
            files.add(module["__file__"])
            pending += [value.py_func for value in module.values() if is_jitted(value)]
    return hashlib.sha256(b"".join(map(_source, sorted(files)))).hexdigest()[:16]


@cache
def _source(file: str) -> bytes:
    return Path(file).read_bytes()


@cache
def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


@intrinsic
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """In a kernel, start loading `array[index]` into the cache. Any index is safe."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], signature.args[1], numba.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        hint = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(hint, [address, word(0), word(3), word(1)])  # read, keep, data
        return context.get_dummy_value()

    return numba.void(array, index), emit
