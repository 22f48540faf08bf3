"""The one way to compile a kernel, with a cache that is never stale and never required."""

import gc
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic

from epitui.compiling.cache import attach_cache
from epitui.compiling.helpers import inlined
from epitui.running.progress import COMPILING, announce

F = TypeVar("F", bound=Callable[..., Any])


class _WhileCompiling(event.Listener):
    """Reports a compilation as progress. Collecting garbage meanwhile would add a tenth to it."""

    def __init__(self) -> None:
        self._were_collecting: list[bool] = []

    def on_start(self, _: object) -> None:
        self._were_collecting.append(gc.isenabled())
        gc.disable()
        announce(COMPILING)

    def on_end(self, _: object) -> None:
        if self._were_collecting.pop():
            gc.enable()


event.register("numba:compile", _WhileCompiling())


def kernel(function: F) -> F:
    """Compile with numba, free of the interpreter lock, and keep the machine code on disk."""
    return _compiled(function)


def bare_kernel(function: F) -> F:
    """Compile a kernel that allocates no arrays, without numba's reference counting.

    Counting references would cost more than the kernel's own work where it hands many arrays on.
    """
    return _compiled(function, _nrt=False)


def large_kernel(function: F) -> F:
    """Compile a bare kernel that hands named tuples on to many helpers, itself as a helper."""
    helper = inlined(function)

    def call(*arguments: Any) -> Any:
        return helper(*arguments)

    call.__name__ = call.__qualname__ = function.__name__
    return cast(F, bare_kernel(call))


def _compiled(function: F, **tuning: bool) -> F:
    options = _supported(no_cfunc_wrapper=True, **tuning)
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    attach_cache(compiled)
    return cast(F, compiled)


@cache
def _supported(**tuning: bool) -> dict[str, bool]:
    """Return those of numba's private options that this version has. They only add speed."""
    with suppress(AttributeError):
        known = numba.core.cpu.CPUTargetOptions
        return {name: value for name, value in tuning.items() if hasattr(known, name)}
    return {}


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
