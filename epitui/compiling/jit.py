"""The one way to compile a kernel, with a cache that is never stale and never required."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic, is_jitted

from epitui.compiling.cache import KernelCache
from epitui.compiling.folder import cache_root
from epitui.running.progress import COMPILING, announce

F = TypeVar("F", bound=Callable[..., Any])


class _Announcer(event.Listener):
    def on_start(self, _: object) -> None:
        announce(COMPILING)

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(function: F) -> F:
    """Compile with numba, free of the interpreter lock.

    The cache folder is named after the kernel's file and the files of the kernels and named tuples
    that it imports, which must be imported by name: `from x import helper`.
    """
    return _compiled(function)


def bare_kernel(function: F) -> F:
    """One that makes no arrays. It counts no references to those that it is given, which would
    cost more than its own work where it hands many of them on."""
    return _compiled(function, _nrt=False)


def inlined(function: F) -> F:
    """A bare kernel that only other kernels call, and that melts into them."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(
        F, numba.njit(error_model="numpy", _nrt=False, forceinline=True, **options)(function)
    )


def _compiled(function: F, **options: Any) -> F:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(
        function
    )
    compiled._cache = KernelCache(function, cache_root() / _fingerprint(function))
    return cast(F, compiled)


def _fingerprint(function: Callable[..., Any]) -> str:
    files = {__file__}
    pending = [function.__globals__]
    while pending:
        module = pending.pop()
        if module["__file__"] in files:
            continue
        files.add(module["__file__"])
        for value in module.values():
            if is_jitted(value):
                pending.append(value.py_func.__globals__)
            elif isinstance(value, type) and hasattr(value, "_fields"):  # a named tuple
                pending.append(vars(sys.modules[value.__module__]))
    sources = b"".join(_source(file) for file in sorted(files))
    return hashlib.sha256(sources).hexdigest()[:16]


@cache
def _source(file: str) -> bytes:
    return Path(file).read_bytes()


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
        for_reading, keep_close, as_data = word(0), word(3), word(1)
        builder.call(hint, [address, for_reading, keep_close, as_data])
        return context.get_dummy_value()

    return numba.void(array, index), emit
