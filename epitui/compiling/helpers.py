"""Helpers of kernels, at little cost in compile time.

As ordinary numba functions they would be compiled again for each literal and each width of integer,
be optimized and turned into machine code that is never run, and take a named tuple as hundreds of
arguments. Here each is translated once, and only the kernel that contains it is optimized.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numba
from numba.core import cgutils, codegen, compiler, imputils, registry
from numba.core.typing import templates
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_cast,
    lower_getattr_generic,
    models,
    register_model,
)

F = TypeVar("F", bound=Callable[..., Any])
types: Any = numba.core.types  # its stubs lack most of them


def inlined(function: F) -> F:
    """Let kernels call a function that allocates no arrays. Its code becomes part of theirs."""
    return _helper(function, is_inlined=True)


def subroutine(function: F) -> F:
    """The same without inlining, which compiles sooner: for what is large or seldom called."""
    return _helper(function, is_inlined=False)


def _helper(function: F, *, is_inlined: bool) -> F:
    translated = cache(lambda *arguments: _translated(function, arguments, is_inlined))

    class Typing(templates.AbstractTemplate):
        key = function

        def generic(self, arguments: Any, _: Any) -> Any:
            return translated(*map(_as_passed, arguments)).signature

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        helper = translated(*signature.args)
        context.add_linking_libs([helper.library])
        return context.call_internal(builder, helper.fndesc, signature, arguments)

    templates.infer_global(function, types.Function(Typing))
    return function


def _translated(function: Callable[..., Any], arguments: tuple[Any, ...], is_inlined: bool) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.forceinline, flags.error_model = False, is_inlined, "numpy"
    typing, target = registry.cpu_target.typing_context, registry.cpu_target.target_context
    library = _OnlyForLinking(target.codegen(), function.__name__)
    return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)


class _OnlyForLinking(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _as_passed(kind: Any) -> Any:
    kind = types.unliteral(kind)
    if isinstance(kind, types.Integer) and kind.signed:
        return types.int64
    return _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


class _Reference(types.Type):
    """The address of a named tuple. Its fields read as those of the tuple itself."""

    def __init__(self, target: Any) -> None:
        self.target, self.instance_class = target, target.instance_class
        super().__init__(f"reference to {target}")

    @property
    def key(self) -> Any:
        return self.target

    def field(self, name: str) -> Any:
        kind = self.target[self.target.fields.index(name)]
        return _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager[kind.target].get_value_type().as_pointer())


@lower_cast(types.BaseNamedTuple, _Reference)
def _address_of(context: Any, builder: Any, _: Any, __: Any, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)


@infer_getattr
class _Fields(templates.AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.field(name) if name in kind.target.fields else None


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, kind: _Reference, value: Any, name: str) -> Any:
    address = cgutils.gep_inbounds(builder, value, 0, kind.target.fields.index(name))
    field = kind.field(name)
    found = address if isinstance(field, _Reference) else builder.load(address)
    return imputils.impl_ret_borrowed(context, builder, field, found)
